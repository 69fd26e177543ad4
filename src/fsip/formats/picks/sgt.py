"""Reading pyGIMLi's unified data format: counted lists of positions and of picks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import printable
from fsip.core.survey import UNITS, Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, cannot_be_elevation
from fsip.formats.picks.options import Options
from fsip.formats.picks.positions import at_picks, name_coordinates
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.headings import heading_of
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import BLANKS, COMMENT, Row, Sheet, split_cells
from fsip.formats.text.table_header import Header

_KEPT = ("time", "error", "valid", "layer", "spread", "shot_depth", "offline", "shot_offline", *MAP_COLUMNS)
_UNNAMED = ("s", "g", "t", "err")


@dataclass(frozen=True)
class _Block:
    """A count, and the rows between it and the next count."""

    count: Row
    end: int  # its last line
    what: str


def recognise(sheet: Sheet) -> bool:
    """A count on a line of its own, then a comment or a position."""
    rows = list(islice(_rows(_tidied(sheet, lines=200)), 3))
    if rows and not is_number(rows[0].cells[0]):  # a title
        rows = rows[1:]
    if len(rows) < 2 or len(rows[0].cells) != 1 or not is_number(rows[0].cells[0]):
        return False
    commented = any(COMMENT.search(text) for text in sheet.lines[rows[0].line - 1 : rows[1].line - 1])
    placed = len(rows[1].cells) in (2, 3) and any(map(is_number, rows[1].cells))
    return commented or (rows[0].cells[0].isdigit() and placed)


def read(sheet: Sheet, options: Options) -> Survey:
    sheet = _tidied(sheet)
    notes: list[str] = []
    positions, data, *rest = _blocks(sheet)
    title, unit = _title_and_unit(sheet, positions)
    coordinates, units = _positions(sheet, positions, notes)
    columns, data_units = _data(sheet, data, options.need_times, notes)
    shots, geophones = (_indices(sheet, columns, name, len(coordinates["z"])) for name in ("s", "g"))
    if rest and rest[0].count.cells != ["0"]:
        notes.append(
            f"the topography points from line {rest[0].count.line} were not used; the positions give the ground"
        )

    if not columns.keys() >= set(MAP_COLUMNS):
        columns = {name: values for name, values in columns.items() if name not in MAP_COLUMNS}
    columns = at_picks(coordinates, shots, geophones) | {name.replace("offline", "y"): v for name, v in columns.items()}
    picks = RawPicks(sheet, columns, data_units.get("time"), "s", data_units.get("error"), unit, title, notes)
    if picks.time_unit and not picks.error_unit:
        picks.error_unit = "s"
    picks.convert_lengths({prefix + name: units for name in coordinates for prefix in ("", "shot_")})
    return picks.survey(options)


def _tidied(sheet: Sheet, lines: int | None = None) -> Sheet:
    """Blanks part the fields, unless a spreadsheet has been through the file."""
    return replace(sheet, lines=sheet.lines[:lines], delimiter=BLANKS if sheet.delimiter == "\t" else sheet.delimiter)


def _rows(sheet: Sheet, after: int = 0, end: int | None = None) -> Iterator[Row]:
    for line, text in enumerate(islice(sheet.lines, after, end), start=after + 1):
        if cells := split_cells(COMMENT.split(text, 1)[0] if "#" in text else text, sheet.delimiter):
            yield Row(line, cells)


def _blocks(sheet: Sheet) -> list[_Block]:
    """Split the file at its counts. They are checked against the rows, and never trusted to say where a list ends."""
    rows = _rows(sheet)
    first = next(row for row in rows if len(row.cells) == 1 and is_number(row.cells[0]))
    stated = sheet.count(first, 0, "positions")
    second = next(rows)
    if len(second.cells) == 1:  # positions of x alone look like counts
        rows = islice(rows, max(0, stated - 1), None)
    counts = [first, *islice((row for row in rows if len(row.cells) == 1), 3)]
    if len(counts) < 2:
        message = f"found no count of picks on a line of its own, expected one after the {stated:,} positions"
        raise sheet.error(message, first)
    ends = [row.line - 1 for row in counts[1:]] + [len(sheet.lines)]
    return [_Block(*parts) for parts in zip(counts, ends, ("positions", "picks", "topography points"), strict=False)]


def _names(sheet: Sheet, block: _Block) -> tuple[list[tuple[int, list[str]]], Row | None]:
    """The words of each comment between the count and the first row, last first; and that row."""
    first = next(_rows(sheet, block.count.line, block.end), None)
    comments = []
    for line in range(block.count.line + 1, first.line if first else block.end + 1):
        text = sheet.lines[line - 1].partition("#")[2].replace("\\s", " ").replace("\\t", " ")
        comments.append((line, re.findall(r"[^\s,;\"#(\[]+(?:\s*[(\[]\w+[)\]])?", text)))
    return comments[::-1], first


def _numbers(sheet: Sheet, block: _Block, places: dict[str, int], width: int, required: list[str]) -> dict[str, Floats]:
    stated = sheet.count(block.count, 0, block.what)

    def rows() -> Iterator[Row]:
        for row in _rows(sheet, block.count.line, block.end):
            if len(row.cells) != width:
                message = f"found {len(row.cells)} values, expected {width} for each of the {stated:,} {block.what}"
                raise sheet.error(message, row)
            yield row

    columns = sheet.columns(rows(), places, required=required)
    if (found := len(columns["line"])) != stated:
        message = f"the count says {stated:,} {block.what}, but {found:,} follow it, up to line {block.end}"
        raise sheet.error(message, block.count, 0)
    return columns


def _positions(sheet: Sheet, block: _Block, notes: list[str]) -> tuple[dict[str, Floats], str | None]:
    comments, first = _names(sheet, block)
    width = len(first.cells) if first else 2
    names, unit = ["x", "y", "z"][:width], None
    for _, words in comments:
        headings = [heading_of(word) for word in words]
        named = [{"easting": "x", "northing": "y"}.get(heading.name, heading.name) for heading in headings]
        if len(set(named) & {"x", "y", "z"}) == len(named) == width and "x" in named:
            names, unit = named, headings[named.index("x")].unit
            break
    if first and width > 3:
        raise sheet.error(f"found {width} values, expected a position: x, and up to two more coordinates", first)
    columns = _numbers(sheet, block, {name: at for at, name in enumerate(names)}, width, names)
    if width == 2 and not cannot_be_elevation(second := columns.get("y", columns.get("z", np.zeros(0)))):
        return {"x": columns["x"], "z": second}, unit
    zeros = np.zeros(len(columns["x"]))
    return name_coordinates(columns["x"], columns.get("y", zeros), columns.get("z", zeros), notes), unit


def _data(
    sheet: Sheet, block: _Block, need_times: bool, notes: list[str]
) -> tuple[dict[str, Floats], dict[str, str | None]]:
    comments, first = _names(sheet, block)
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
    return _numbers(sheet, block, places, len(words), ["s", "g"]), units


def _index_name(word: str) -> str:
    return {"s": "s", "g": "g"}.get(word.lower()) or {"shot": "s", "geophone": "g"}.get(heading_of(word).name, "")


def _indices(sheet: Sheet, columns: dict[str, Floats], name: str, count: int) -> Ints:
    numbers = columns.pop(name)
    if (wrong := (numbers < 1) | (numbers > count) | (numbers != np.floor(numbers))).any():
        what = "shot" if name == "s" else "geophone"
        message = (
            f"{what} index: found {numbers[wrong.argmax()]:.15g}, expected 1 to {count:,}, the number of positions"
        )
        raise sheet.error(message, int(columns["line"][wrong.argmax()]))
    return numbers.astype(np.int64) - 1


def _title_and_unit(sheet: Sheet, positions: _Block) -> tuple[str, str | None]:
    """Our own files carry both in their last lines. Others may have a title above the first count."""
    ours = dict(re.findall(r"^# (title|unit): (.*)", "\n".join(sheet.lines[-5:]), re.MULTILINE))
    above = (text.strip("#,; \t") for text in sheet.lines[: positions.count.line - 1])
    unit = ours.get("unit", "").strip()
    return printable(ours.get("title") or next(filter(None, above), "")).strip(), unit if unit in UNITS else None
