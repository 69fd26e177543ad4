"""Reading pyGIMLi's unified data format: counted lists of positions and of picks."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import printable
from fsip.core.survey import UNITS, Survey
from fsip.formats.picks.map_line import MAP_COLUMNS
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.positions import at_picks
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.sgt.coordinates import read_coordinates
from fsip.formats.picks.sgt.counted_lists import CountedList, counted_lists, is_bare_names, uncommented_rows
from fsip.formats.text.headings import heading_of
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import BLANKS, COMMENT, Row, Sheet
from fsip.formats.text.table_header import Header

_KEPT = ("time", "error", "valid", "layer", "spread", "shot_depth", "offline", "shot_offline", *MAP_COLUMNS)
_INDICES = {"shot": "s", "geophone": "g"}
_UNNAMED = ("s", "g", "t", "err")


def recognise(sheet: Sheet) -> bool:
    """A count on a line of its own, then a comment or a position."""
    rows = list(islice(uncommented_rows(_tidied(sheet, lines=200)), 3))
    if rows and not is_number(rows[0].cells[0]):  # a title, or the header of a table whose first row is short
        if len(rows[0].cells) > 1 and all(heading_of(cell).name for cell in rows[0].cells):
            return False
        rows = rows[1:]
    if len(rows) < 2 or len(rows[0].cells) != 1 or not is_number(rows[0].cells[0]):
        return False
    commented = any(COMMENT.search(text) for text in sheet.lines[rows[0].line - 1 : rows[1].line - 1])
    placed = (len(rows[1].cells) in (2, 3, 4) and any(map(is_number, rows[1].cells))) or is_bare_names(rows[1])
    return commented or (rows[0].cells[0].isdigit() and placed)


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    sheet = _tidied(sheet)
    notes: list[str] = []
    positions, data, *rest = counted_lists(sheet)
    title, unit = _title_and_unit(sheet, positions)
    coordinates, units = read_coordinates(positions, options.columns, notes)
    columns, data_units = _data(sheet, data, options.need_times, notes)
    count = len(coordinates["z"])
    if (numbers := np.append(columns["s"], columns["g"])).min() == 0 and numbers.max() == count - 1:
        notes.append(f"s and g run from 0 to {count - 1:,}, and were taken as counting from 0")
        columns |= {name: columns[name] + 1 for name in "sg"}
    shots, geophones = (_indices(sheet, columns, name, count) for name in "sg")
    if rest and rest[0].count.cells != ["0"]:
        notes.append(
            f"the topography points from line {rest[0].count.line} were not used; the positions give the ground"
        )

    if not columns.keys() >= set(MAP_COLUMNS):
        columns = {name: values for name, values in columns.items() if name not in MAP_COLUMNS}
    columns = at_picks(coordinates, shots, geophones) | {name.replace("offline", "y"): v for name, v in columns.items()}
    picks = RawPicks(sheet, columns, data_units.get("time"), "s", data_units.get("error"), unit, title, notes)
    picks.first_line = positions.count.line
    if picks.time_unit and not picks.error_unit:
        picks.error_unit = "s"
    picks.convert_lengths({prefix + name: units for name in coordinates for prefix in ("", "shot_")}, options)
    return picks.survey(options)


def _tidied(sheet: Sheet, lines: int | None = None) -> Sheet:
    """Blanks part the fields, unless a spreadsheet has been through the file."""
    return replace(sheet, lines=sheet.lines[:lines], delimiter=BLANKS if sheet.delimiter == "\t" else sheet.delimiter)


def _data(
    sheet: Sheet, block: CountedList, need_times: bool, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, str | None]]:
    comments, first = block.comments, block.first
    line, words = next((each for each in comments if {"s", "g"} <= set(map(_index_name, each[1]))), (0, []))
    if not words:
        width = len(first.cells) if first else 3
        others = next((at for at, names in comments if len(names) == width), 0)
        if others or not 3 <= width <= len(_UNNAMED):
            message = "found no line that names the shot and geophone columns, expected one such as #s g t"
            raise sheet.error(message, others or block.count)
        line, words = block.count.line, list(_UNNAMED[:width])
        notes.append(f"the picks' columns are not named, and were taken as {' '.join(words)}")
    places: dict[str, int] = {}
    units: dict[str, str | None] = {}
    for index, word in enumerate(words):
        name, unit = (_index_name(word), None) if _index_name(word) else heading_of(word)
        if name in places:
            raise sheet.error(f"found two columns for {name}, expected one", line)
        if name in ("s", "g", *_KEPT):
            places[name], units[name] = index, unit
    if need_times and "time" not in places:
        raise sheet.error("found no column of times, expected s, g and t", line)
    notes += Header(Row(line, words), [], line).unused(places.values())
    if (width := block.width(max(places.values()) + 1)) > len(words):
        notes.append(f"the picks have {width} columns and {len(words)} names; those with no name were not used")
    return block.columns(places, ["s", "g"]), units


def _index_name(word: str) -> str:
    return {"s": "s", "g": "g"}.get(word.lower()) or _INDICES.get(heading_of(word).name.removesuffix("_number"), "")


def _indices(sheet: Sheet, columns: dict[str, Floats], name: str, count: int) -> Ints:
    numbers = columns.pop(name)
    if (wrong := (numbers < 1) | (numbers > count) | (numbers != np.floor(numbers))).any():
        what = "shot" if name == "s" else "geophone"
        message = (
            f"{what} index: found {numbers[wrong.argmax()]:.15g}, expected 1 to {count:,}, the number of positions"
        )
        raise sheet.error(message, int(columns["line"][wrong.argmax()]))
    return numbers.astype(np.int64) - 1


def _title_and_unit(sheet: Sheet, positions: CountedList) -> tuple[str, str | None]:
    """Our own files carry both in their last lines. Others may have a title above the first count."""
    ours = dict(re.findall(r"^# (title|unit): (.*)", "\n".join(sheet.lines[-5:]), re.MULTILINE))
    above = (text.strip("#,; \t") for text in sheet.lines[: positions.count.line - 1])
    unit = ours.get("unit", "").strip()
    return printable(ours.get("title") or next(filter(None, above), "")).strip(), unit if unit in UNITS else None
