"""A pick table's columns of words: labels, marks, and what tells one line or one wave from another.

`Sheet.columns` gives each as an index into its distinct cells, so that every rule here runs once for each of those.
"""

import re
from collections.abc import Callable

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats
from fsip.core.errors import InputError
from fsip.core.survey import UNITS
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.headings import unit_named
from fsip.formats.text.numerals import is_blank, is_number, typed_number
from fsip.formats.text.sheet import quoted
from fsip.formats.text.table_header import as_title

SURVEY_LINE = "survey line"
TEXT_COLUMNS = ("file", "status")  # of picks made on shot records
WORD_COLUMNS = (
    *("title", "unit", "valid", "spread", "phase", "component", "shot_number", "geophone_number", SURVEY_LINE),
    *TEXT_COLUMNS,
)
VERTICAL = re.compile(r"(?i)|z|v|vert(ical)?")
_NOT_FIRST_P = re.compile(r"(?i)s[hvgn]?\d?([ _-]?waves?)?|shear.*|refl.*|air.*|surface.*|rayleigh.*|ground.?roll")
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_PREFIX = re.compile(r"^[^\W\d_]+[ _#.-]*(?=\d)")
_FAR_FROM_ANY_STATION = 1e9
_MOST_SURVEY_LINES = 10_000


def read_words(picks: RawPicks, words: dict[str, dict[str, int]], places: dict[str, int], line_heading: str) -> None:
    """Turn the columns of words in `picks` into numbers, labels or a choice of rows."""
    cells = {name: list(seen) for name, seen in words.items()}

    def numbers(name: str, rule: Callable[[list[str]], list[float | None]]) -> None:
        values, index = rule(cells[name]), picks.columns[name].astype(np.int64)
        if None in values:
            line = int(picks.columns["line"][np.argmax(index == values.index(None))])
            found = quoted(cells[name][values.index(None)])
            raise picks.sheet.error(f"{name}: found {found}, expected a number", line, places[name])
        picks.columns[name] = np.array(values, dtype=np.float64)[index]

    rules = {"valid": _marks, "spread": _spread_names, "shot_number": _shot_names, "geophone_number": _numbered}
    for name in sorted(rules.keys() & cells.keys()):
        numbers(name, rules[name])
    # Our own tables have the title and the unit in one row, which sorting may have moved.
    title, unit = (next(filter(None, cells.get(name, [])), "") for name in ("title", "unit"))
    picks.title = as_title(title) or picks.title
    picks.unit = named if (named := unit_named(unit)) in UNITS else None
    picks.texts = {name: [as_title(cell) for cell in cells[name]] for name in TEXT_COLUMNS if name in cells}
    if SURVEY_LINE in cells:
        _require_one_line(picks, cells[SURVEY_LINE], line_heading, places[SURVEY_LINE])
    if "phase" in cells:
        keep_wanted(picks, "phase", cells["phase"], lambda cell: not _NOT_FIRST_P.fullmatch(cell))
    if "component" in cells:
        keep_wanted(picks, "component", cells["component"], lambda cell: bool(VERTICAL.fullmatch(cell)))
    for name in ("title", "unit", SURVEY_LINE):
        picks.columns.pop(name, None)


def keep_wanted(picks: RawPicks, name: str, cells: list[str], is_wanted: Callable[[str], bool]) -> None:
    """Where the column `name` tells several waves or components apart, keep the first P arrivals' and drop it."""
    index = picks.columns.pop(name).astype(np.int64)
    present = np.unique(index).tolist()
    others = sorted({cells[at].upper() for at in present if not is_wanted(cells[at])})
    wanted = np.array([is_wanted(cell) for cell in cells], dtype=bool)[index]
    listed = ", ".join(map(quoted, others[:6]))
    if wanted.any() and others:
        picks.notes.append(f"left out the {name} {listed}, on {picks.where(~wanted)}; it needs a file of its own")
        picks.keep(wanted)
    elif len(others) > 1:
        raise InputError(f"found picks of more than one {name} ({listed}), expected a file for each")


def _marks(cells: list[str]) -> list[float | None]:
    return [np.nan if is_blank(cell) else _TRUTHS.get(cell.lower(), typed_number(cell)) for cell in cells]


def _numbered(cells: list[str]) -> list[float | None]:
    """7, G7 and Ch 07 alike."""
    values = (np.nan if is_blank(cell) else typed_number(_PREFIX.sub("", cell)) for cell in cells)
    return [None if value is None or abs(value) > LARGEST_VALUE else value for value in values]


def _shot_names(cells: list[str]) -> list[float | None]:
    """Their numbers if each has its own, and otherwise the order in which they come."""
    numbers = _numbered(cells)
    prefixes = {"".join(_PREFIX.findall(cell)).casefold() for cell in cells if not is_blank(cell)}
    return numbers if None not in numbers and len(prefixes) < 2 else _ranks(cells, cells, _FAR_FROM_ANY_STATION)


def _spread_names(cells: list[str]) -> list[float | None]:
    if all(is_number(cell) or is_blank(cell) for cell in cells):
        return _numbered(cells)
    return _ranks(cells, sorted(cells, key=lambda cell: (len(cell), cell.casefold())), 0.0)


def _ranks(cells: list[str], ordered: list[str], first: float) -> list[float | None]:
    ranks = {name: first + at for at, name in enumerate(dict.fromkeys(cell.casefold() for cell in ordered))}
    return [np.nan if is_blank(cell) else ranks[cell.casefold()] for cell in cells]


def _require_one_line(picks: RawPicks, cells: list[str], heading: str, at: int) -> None:
    """Two lines read as one give a section of neither. A column that only counts the rows names no lines."""
    firsts: dict[str, int] = {}
    for index, cell in enumerate(cells[:_MOST_SURVEY_LINES]):
        if not is_blank(cell):
            firsts.setdefault(cell.casefold(), index)
    column: Floats = picks.columns[SURVEY_LINE]
    if 1 < len(firsts) < min(len(column) / 2, _MOST_SURVEY_LINES - 1):
        first, second, *_ = firsts.values()
        raise picks.sheet.error(
            f"found {len(firsts):,} survey lines under {quoted(heading)} ({quoted(cells[first])}, "
            f"{quoted(cells[second])}{', ...' * (len(firsts) > 2)}), expected a file for each; "
            "if they are spreads of one line, head the column 'spread'",
            int(picks.columns["line"][np.argmax(column == second)]),
            at,
        )
