"""What a column's heading means, in the spellings that people use."""

import re
import unicodedata
from typing import NamedTuple

METRES = {"m": 1.0, "ft": 0.3048, "km": 1000.0, "cm": 0.01, "mm": 0.001}


def _synonyms(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_UNITS = _synonyms(
    m="m masl meter meters metre metres",
    ft="ft feet foot",
    km="km",
    cm="cm",
    mm="mm",
    s="s sec secs second seconds",
    ms="ms msec msecs millisec millisecond milliseconds millis",
    us="us usec microsecond microseconds",
)
_OWNERS = _synonyms(
    shot="shot shots shotpoint source src sou sp s",
    geophone="geophone geophones receiver rec recv rcv geo geoph phone group station sta stn sensor detector g r",
)
_QUANTITIES = _synonyms(
    x="x position pos distance dist location loc chainage",
    offset="offset",
    y="y",
    offline="offline crossline",
    z="z elevation elev height altitude alt topography topo",
    depth="depth",
    easting="easting east e",
    northing="northing north",
    degrees="latitude lat longitude lon long",
    time="time times t tt traveltime traveltimes ttime arrival arrivals pick picks fb fbt firstbreak break tobs",
    error="error err std stdev sd sigma uncertainty unc",
    layer="layer layers refractor",
    spread="spread",
    valid="valid",
    title="title",
    unit="unit units",
    number="number no nr num id index",
)
_FILLERS = _synonyms(
    of_times="first travel observed obs picked",
    of_places="point ground surface coord coordinate utm along line profile horizontal asl amsl msl",
    of_grammar="of the in at from",
)
_WORDS = _UNITS.keys() | _OWNERS.keys() | _QUANTITIES.keys() | _FILLERS.keys()
# In "time error" and "layer number", one word only qualifies the other.
_NARROWER = {"error": "time", "layer": "number", "spread": "number", "offline": "x", "offset": "x"}
_LONGEST_HEADING = 60


class Heading(NamedTuple):
    """`name` is a `RawPicks` column, "shot" or "geophone" alone, or empty for a heading that is not understood."""

    name: str
    unit: str | None = None


def unit_named(text: str) -> str | None:
    """The unit that `text` is, with or without brackets."""
    return _UNITS.get(_folded(text).lower().strip("()[]. "))


def may_name_a_shot(text: str) -> bool:
    """Whether the words around a heading's number fit a column of times, as in "shot at 12 m" but not "depth_1"."""
    if len(text) > _LONGEST_HEADING:
        return False
    meanings = _QUANTITIES | _OWNERS
    words = _words(re.sub(r"\d+", " ", text))
    known = [meanings[word] for word in words if word in meanings and len(word) > 1]
    strange = [word for word in words if word not in _WORDS and len(word) > 1]
    return set(known) <= {"shot", "time", "x"} and (bool(known) or not strange)


def heading_of(text: str) -> Heading:
    words = [word for word in _words(text) if word not in _FILLERS] if len(text) <= _LONGEST_HEADING else []
    # A last "s" is the source in x_s, and seconds in t_s.
    timed = any(_QUANTITIES.get(word) in ("time", "error") for word in words)
    unit = _UNITS[words.pop()] if len(words) > 1 and words[-1] in _UNITS and (timed or words[-1] != "s") else None
    if not all(word in _OWNERS or word in _QUANTITIES for word in words):
        return Heading("")
    owners = {_OWNERS[word] for word in words if word in _OWNERS}
    quantities = {_QUANTITIES[word] for word in words if word in _QUANTITIES}
    name = _column_name(owners, quantities) if len(owners) < 2 else ""
    if name in ("shot", "geophone") and len(words[0]) == 1:
        return Heading("")  # s and g count through a list of positions that a table does not have
    if unit and (unit in METRES) == (name in ("time", "error")):
        return Heading("")
    return Heading(name, unit)


def _column_name(owners: set[str], quantities: set[str]) -> str:
    if not quantities:
        return next(iter(owners), "")
    for narrower, broader in _NARROWER.items():
        if narrower in quantities:
            quantities = quantities - {broader}
    quantities = quantities - {"x"} if quantities & {"y", "z", "easting", "northing"} else quantities
    if len(quantities) > 1:
        return ""
    (quantity,) = quantities
    if quantity == "depth":
        return "shot_depth" if "geophone" not in owners else ""
    if quantity in ("x", "y", "offline", "z", "easting", "northing"):
        return f"shot_{quantity}" if "shot" in owners else quantity
    return "" if quantity in ("time", "offset") and "shot" in owners else quantity


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _folded(text)).lower()
    return [part for word in re.findall(r"[^\W_]+", spaced) for part in _parts(word, 3) or [word]]


def _parts(word: str, most: int) -> list[str]:
    """Known words that were run together, as in SHOTX, xs and timems."""
    if word in _WORDS:
        return [word]
    for cut in range(len(word) - 1, 0, -1) if most > 1 else ():
        # Three letters such as "set" would fall apart into three one-letter words.
        if word[:cut] in _WORDS and (rest := _parts(word[cut:], most - 1 if cut > 1 else 1)):
            return [word[:cut], *rest]
    return []


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u03bc", "u")
