"""Reading pyGIMLi's unified data format: counted lists of positions and of picks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import printable
from fsip.core.survey import UNITS, Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, cannot_be_elevation
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.positions import at_picks, counts_rows, name_coordinates
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.headings import METRES, heading_of
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import BLANKS, COMMENT, Row, Sheet, quoted, split_cells
from fsip.formats.text.table_header import Header

_KEPT = ("time", "error", "valid", "layer", "spread", "shot_depth", "offline", "shot_offline", *MAP_COLUMNS)
_AXES = {"x": "x", "y": "y", "z": "z", "easting": "x", "northing": "y"}
_INDICES = {"shot": "s", "geophone": "g"}
_UNNAMED = ("s", "g", "t", "err")


@dataclass(frozen=True)
class _CountedList:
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
    placed = (len(rows[1].cells) in (2, 3, 4) and any(map(is_number, rows[1].cells))) or _is_bare_names(rows[1])
    return commented or (rows[0].cells[0].isdigit() and placed)


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    sheet = _tidied(sheet)
    notes: list[str] = []
    positions, data, *rest = _blocks(sheet)
    title, unit = _title_and_unit(sheet, positions)
    coordinates, units = _positions(sheet, positions, options, notes)
    columns, data_units = _data(sheet, data, options.need_times, notes)
    count = len(coordinates["z"])
    if (numbers := np.append(columns["s"], columns["g"])).min() == 0 and numbers.max() == count - 1:
        notes.append(
            f"s and g run from 0 to {count - 1:,}, and were taken as counting the positions from 0, not from 1"
        )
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


def _rows(sheet: Sheet, after: int = 0, end: int | None = None) -> Iterator[Row]:
    for line, text in enumerate(islice(sheet.lines, after, end), start=after + 1):
        if cells := split_cells(COMMENT.split(text, 1)[0] if "#" in text else text, sheet.delimiter):
            yield Row(line, cells)


def _is_bare_names(row: Row) -> bool:
    """Some scripts leave the # off the line that names the columns."""
    names = {cell.lower() for cell in row.cells}
    return ("x" in names and len(names) > 1 and names <= set("xyz")) or names >= set("sgt")


def _blocks(sheet: Sheet) -> list[_CountedList]:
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
    return [
        _CountedList(*parts) for parts in zip(counts, ends, ("positions", "picks", "topography points"), strict=False)
    ]


def _names(sheet: Sheet, block: _CountedList) -> tuple[list[tuple[int, list[str]]], Row | None]:
    """The words of each comment between the count and the first row, last first; and that row."""
    first = next(_body(sheet, block), None)
    comments = []
    for line in range(block.count.line + 1, first.line if first else block.end + 1):
        # A second # starts a comment on the names.
        text = sheet.lines[line - 1].lstrip("# \t").partition("#")[0].replace("\\s", " ").replace("\\t", " ")
        comments.append((line, re.findall(r"[^\s,;\"#(\[]+(?:\s*[(\[][\w%]+[)\]])?", text)))
    return comments[::-1], first


def _body(sheet: Sheet, block: _CountedList) -> Iterator[Row]:
    return dropwhile(_is_bare_names, _rows(sheet, block.count.line, block.end))


def _numbers(
    sheet: Sheet, block: _CountedList, places: dict[str, int], width: int, required: list[str]
) -> dict[str, Floats]:
    """Every row has `width` values. More are ignored, if they are words: one more number may be a slip of the hand."""
    stated = sheet.count(block.count, 0, block.what)

    def rows() -> Iterator[Row]:
        for row in _body(sheet, block):
            if len(row.cells) != width and _width(row, max(places.values()) + 1) != width:
                message = f"found {len(row.cells)} values, expected {width} for each of the {stated:,} {block.what}"
                raise sheet.error(message, row)
            yield row

    columns = sheet.columns(rows(), places, required=required)
    if (found := len(columns["line"])) != stated:
        message = f"the count says {stated:,} {block.what}, but {found:,} follow it, up to line {block.end}"
        raise sheet.error(message, block.count, 0)
    return columns


def _width(row: Row, needed: int) -> int:
    """Without the words that end the row."""
    numbered = (
        at
        for at in range(len(row.cells), needed, -1)
        if not row.cells[at - 1][:1].isalpha() or is_blank(row.cells[at - 1])
    )
    return next(numbered, min(needed, len(row.cells)))


def _positions(
    sheet: Sheet, block: _CountedList, options: ReadOptions, notes: list[str]
) -> tuple[dict[str, Floats], str | None]:
    """The coordinates under `RawPicks`' names, and their unit."""
    comments, first = _names(sheet, block)
    width = _width(first, 1) if first else 2
    lines = [list(options.columns)] if options.columns else [words for _, words in comments]
    words = next((words for words in lines if _names_positions(words, width)), [])
    if options.columns and not words:
        message = "found an sgt file, expected `columns` to name those of its positions, as in `columns='-,x,z'`"
        raise sheet.misfit(message, block.count)
    if not words and width > 4:
        raise sheet.misfit(
            f"found {width} values for a position, expected a line such as #x z to name them", block.count
        )
    headings = [heading_of(word) for word in words[: len(first.cells) if first else width]]
    axes = [_AXES.get(heading.name, "") for heading in headings]
    if axes == ["x", ""] and not options.columns and heading_of(words[1]).name != "number":
        notes.append(f"the positions' {quoted(words[1])} was taken as the elevation")
        axes[1] = "z"
    places = {axis: axes.index(axis) for axis in axes if axis}
    spare = {f"column {at + 1}": at for at in range(len(axes), width)} if not options.columns else {}
    columns = _numbers(sheet, block, places | spare, max(width, max(places.values(), default=0) + 1), list(places))
    unnamed = [columns.pop(name) for name in spare]
    if not words:
        columns |= _unnamed_positions(sheet, block, unnamed, notes)
    elif unnamed and axes == ["x", "y"] and np.ptp(columns["y"]) == 0 and not counts_rows(unnamed[0]):
        columns["z"] = np.nan_to_num(unnamed[0])  # a header of two names over x, y and z
    elif unused := [quoted(word) for word, axis in zip(words, axes, strict=False) if not axis and word != "-"] + list(
        spare
    ):
        notes.append(f"the positions' columns not used: {', '.join(unused[:12])}")
    if words and len(places) == 3 and not options.columns and _are_labels(columns["z"], columns["x"]):
        notes.append("z counts the positions, and was taken as their labels")
        del columns["z"], places["z"]

    units = {axis: headings[at].unit for axis, at in places.items()}
    unit = (
        ("ft" if units.get("x") == "ft" or set(units.values()) == {"ft", None} else "m")
        if any(units.values())
        else None
    )
    for axis, own in units.items():
        if unit and own and own != unit:
            columns[axis] = np.round(columns[axis] * METRES[own] / METRES[unit], 9)
    if unit == "ft" and not units["x"]:
        notes.append("a coordinate is in ft and x has no unit, so x was taken as feet too; `columns` can say otherwise")
    x, zeros = columns["x"], np.zeros(len(columns["x"]))
    if {"easting", "northing"} & {heading.name for heading in headings} and "y" in columns:
        return {"easting": x, "northing": columns["y"], "z": columns.get("z", zeros)}, unit
    others = [columns[axis] for axis in "yz" if axis in columns]
    if len(others) == 1 and ("z" in places or not cannot_be_elevation(others[0])):
        return {"x": x, "z": others[0]}, unit
    return name_coordinates(x, columns.get("y", zeros), columns.get("z", zeros), notes), unit


def _are_labels(z: Floats, x: Floats) -> bool:
    """Evenly spaced points on a plane can rise by 1 each time, too."""
    return bool(counts_rows(z) and z.min() == 1 and np.ptp(np.diff(x[z.argsort()])) > 0)


def _names_positions(words: list[str], width: int) -> bool:
    """Whether a comment names the columns, and is not a sentence with an x in it."""
    axes = [axis for word in words if (axis := _AXES.get(heading_of(word).name))]
    among_the_values = "x" in [_AXES.get(heading_of(word).name) for word in words[: width + 1]]
    fits = len(words) <= width + 1 or len(axes) == len(words)
    return among_the_values and fits and len(set(axes)) == len(axes) and (len(axes) > 1 or len(words) in (1, width))


def _unnamed_positions(sheet: Sheet, block: _CountedList, columns: list[Floats], notes: list[str]) -> dict[str, Floats]:
    """x, y and z in that order, less a column that only counts the points."""
    if np.isnan(columns).any():
        raise sheet.misfit("found a position with a blank coordinate, expected numbers", block.count)
    if len(columns) > 2:
        # 1, 2, 3 may be x, but not beside a coordinate that runs faster.
        outrun = np.median(np.abs(np.diff(columns[1]))) > 1 if len(columns[1]) > 1 else False
        at = 0 if counts_rows(columns[0]) and (outrun or len(columns) > 3) else -1 if counts_rows(columns[-1]) else None
        if at is not None:
            notes.append(f"the positions' {'last' if at else 'first'} column counts them, and was taken as labels")
            del columns[at]
    if len(columns) > 3:
        message = "found 4 values for a position, expected a line such as #x y z to name them, or `columns`"
        raise sheet.misfit(message, block.count)
    return dict(zip("xyz", columns, strict=False))


def _data(
    sheet: Sheet, block: _CountedList, need_times: bool, notes: list[str]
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
    needed = max(places.values()) + 1
    width = max(_width(first, needed), needed) if first else needed
    if width > len(words):
        notes.append(f"the picks have {width} columns and {len(words)} names; those with no name were not used")
    return _numbers(sheet, block, places, width, ["s", "g"]), units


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


def _title_and_unit(sheet: Sheet, positions: _CountedList) -> tuple[str, str | None]:
    """Our own files carry both in their last lines. Others may have a title above the first count."""
    ours = dict(re.findall(r"^# (title|unit): (.*)", "\n".join(sheet.lines[-5:]), re.MULTILINE))
    above = (text.strip("#,; \t") for text in sheet.lines[: positions.count.line - 1])
    unit = ours.get("unit", "").strip()
    return printable(ours.get("title") or next(filter(None, above), "")).strip(), unit if unit in UNITS else None
