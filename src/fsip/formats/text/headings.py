"""What a column's heading means, in the spellings that people use."""

import re
import unicodedata
from collections.abc import Container
from typing import NamedTuple

METRES = {"m": 1.0, "ft": 0.3048, "km": 1000.0, "cm": 0.01, "mm": 0.001}
PERCENT = "%"


def _synonyms(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_UNITS = _synonyms(
    m="m masl meter meters metre metres",
    ft="ft feet foot",
    km="km",
    cm="cm",
    mm="mm",
    s="s sec secs second seconds",
    ms="ms msec msecs millisec millisecond milliseconds millis milisec mili",
    us="us usec microsecond microseconds",
)
_OWNERS = _synonyms(
    shot="shot shots shotpoint source src sou sp s hammer ffid record direction",
    geophone="geophone geophones receiver rec recv rcv geo geoph phone group station sta stn sensor detector g r "
    "channel chan ch trace geofono geofone geofon",
)
# Alone, these count shots or geophones and never place them.
_COUNTERS = frozenset(["s", "g", "r", "ffid", "record", "direction", "channel", "chan", "ch", "trace"])
_QUANTITIES = _synonyms(
    x="x position pos distance dist location loc chainage distancia distanza jarak entfernung abstand",
    offset="offset",
    tape="tape taped",
    y="y",
    offline="offline crossline",
    z="z elevation elev height altitude alt topography topo",
    depth="depth",
    easting="easting east e",
    northing="northing north",
    degrees="latitude lat longitude lon long",
    time="time times t tt traveltime traveltimes ttime arrival arrivals pick picks fb fbt firstbreak break tobs "
    "tiempo tempo temps zeit laufzeit waktu",
    error="error err std stdev sd sigma uncertainty unc",
    layer="layer layers refractor",
    spread="spread",
    valid="valid",
    title="title",
    unit="unit units",
    phase="phase type mode",
    component="component comp",
    file="file filename",
    status="status",
    number="number no nr num id index name",
)
# A class heads its columns of times by the shot's end of the line, or by the wave.
_KINDS = _synonyms(
    forward="forward fwd normal downdip",
    reverse="reverse reversed rev backward inverse return updip",
    middle="middle mid centre center",
    direct="direct",
    refracted="refracted refraction head headwave",
)
_FILLERS = _synonyms(
    of_times="first travel observed obs picked p wave",
    of_places="point ground surface coord coordinate utm along line profile horizontal asl amsl msl",
    of_grammar="of the in at from to",
)
_WORDS = {*_UNITS, *_OWNERS, *_QUANTITIES, *_KINDS, *_FILLERS}
# In "time error" and "layer number", one word only qualifies the other.
_NARROWER = {"error": "time", "offline": "x", "offset": "x", "tape": "x"}
_NARROWER |= dict.fromkeys(("layer", "spread", "file", "phase", "component"), "number")
_LETTER = re.compile("(t|sp)?([a-df]|ab|ba|left|right)")  # that names a shot
_LONGEST_HEADING = 60


class Heading(NamedTuple):
    """`name` is a `RawPicks` column, or empty for a heading that is not understood."""

    name: str
    unit: str | None = None


def unit_named(text: str) -> str | None:
    """The unit that `text` is, with or without brackets."""
    return _UNITS.get(_folded(text).lower().strip("()[]. "))


def unit_in(text: str, units: Container[str]) -> str | None:
    """The last of `units` that follows a word or a number in any heading, understood or not."""
    words = re.findall(r"(?<=[\d\s(\[_/])[^\W\d_]+(?![^\W_])", text)
    return next((unit for unit in map(unit_named, reversed(words)) if unit and unit in units), None)


def names_p_wave(text: str) -> bool:
    return "p" in _words(text[:_LONGEST_HEADING])


class TimeHeading(NamedTuple):
    """What the heading of one of several columns of times says, apart from its number."""

    end: str  # forward, middle, reverse or nothing
    wave: str  # direct, refracted or nothing


def time_heading_of(text: str) -> TimeHeading | None:
    """For a heading that fits a column of times, as "shot at 12 m", "Shot A" and "Reverse" do, and not "depth_1"."""
    if len(text) > _LONGEST_HEADING:
        return None
    meanings = _QUANTITIES | _OWNERS
    words = _words(re.sub(r"\d+", " ", text))
    known = {meanings[word] for word in words if word in meanings and len(word) > 1}
    strange = [word for word in words if word not in _WORDS and len(word) > 1]
    kinds = [_KINDS[word] for word in words if word in _KINDS]
    if re.search(r"\d", text):
        fits = known <= {"shot", "time", "x", "number", "layer" if kinds else ""} and (known or kinds or not strange)
    else:
        rest = [w for w in words if meanings.get(w) not in ("shot", "time") and _UNITS.get(w, "m") in METRES]
        rest = [word for word in rest if word not in _FILLERS]
        lettered = len(rest) == 1 and bool(_LETTER.fullmatch(rest[0]))
        fits = heading_of(text).name == "time" or (lettered and not heading_of(text).name)
    if not fits:
        return None
    end, wave = (
        next((kind for kind in kinds if kind in pair), "") for pair in ("forward middle reverse", "direct refracted")
    )
    return TimeHeading(end, wave)


def heading_of(text: str) -> Heading:
    every = _words(text) if len(text) <= _LONGEST_HEADING else []
    if every == ["wave"]:
        return Heading("phase")
    words = [word for word in every if word not in _FILLERS and word not in _KINDS]
    kind = bool(_KINDS.keys() & set(every)) or every[:1] == ["p"]
    # A last "s" is the source in x_s, and seconds in t_s.
    timed = kind or any(_QUANTITIES.get(word) in ("time", "error") for word in words)
    has_unit = words and len(words) + timed > 1 and words[-1] in _UNITS and (timed or words[-1] != "s")
    unit = _UNITS[words.pop()] if has_unit else None
    if not all(word in _OWNERS or word in _QUANTITIES for word in words):
        return Heading("")
    owners = {_OWNERS[word] for word in words if word in _OWNERS}
    quantities = {_QUANTITIES[word] for word in words if word in _QUANTITIES}
    if not quantities and owners <= {"shot"} and kind:
        return Heading("x" if unit in METRES else "time", unit)
    # "Distance from shot" and "shot-geophone distance" are no shot's x.
    between = "shot" in owners and (len(owners) > 1 or {"from", "to"} & set(every))
    if between and quantities <= {"x", "offset"} and quantities:
        name = "offset"
    elif len(owners) == 1 and (quantities == {"number"} or (not quantities and words[0] in _COUNTERS and not unit)):
        name = f"{next(iter(owners))}_number"
    else:
        name = _column_name(owners, quantities) if len(owners) < 2 else ""
    if unit and (unit in METRES) == (name in ("time", "error")):
        return Heading("")
    return Heading(name, PERCENT if name == "error" and "%" in text[1:] else unit)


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
    text = re.sub(r"(?<=\w) ?(#|n\u00b0)", " no ", _folded(text), flags=re.IGNORECASE)
    # A capital starts a word in shotX, but not in mS.
    text = re.sub(r"[A-Za-z]+", lambda word: word[0].lower() if word[0].lower() in _UNITS else word[0], text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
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
    """Without accents, and with u for micro."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).replace("\u03bc", "u")
