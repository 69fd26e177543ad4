"""Someone's own section: a table of x and depth, and of whatever else its headings name."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.formats.deck import read as deck
from fsip.formats.picks import sgt
from fsip.formats.text.headings import heading_of
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import BLANKS, Row, Sheet, quoted

_UNIT = re.compile(r"\s*[(\[].*[)\]]$|[ _](m|ft)$")
_BY_LAYER = re.compile(r"(depth|thickness|velocity|vel)_?([0-9]{1,2})")
_POSITIONS = {"x": "x", "shot_x": "shot_x", "z": "elevation"}
_EXPECTED = "expected a table of x and depth"


class DepthTable(NamedTuple):
    columns: dict[str, Floats]
    unit: str  # that the heading of x states, if any


def recognise(sheet: Sheet) -> bool:
    """Rows of numbers, alone or under a header that names x."""
    rows = [row for row in sheet.head if not row.is_comment]
    return bool(_header(sheet)) or (bool(rows) and all(map(_is_data, rows)))


def read(sheet: Sheet) -> DepthTable:
    """With no header, the columns are x and then a depth for each interface. Columns of words are passed over."""
    if sgt.recognise(sheet) or (not recognise(sheet) and deck.recognise(sheet)):
        raise InputError(f"found picks, {_EXPECTED}, or a result as --json saves it", sheet.source)
    header = _header(sheet)
    if header:
        names, start = [_name_of(cell) for cell in header.cells], header.line
    else:
        names, start = _bare_names(sheet)
    sample = [row for row in sheet.head if row.line > start and not row.is_comment]
    places: dict[str, int] = {}
    for index, name in enumerate(names):
        cells = [row.cell(index) for row in sample if not is_blank(row.cell(index))]
        wordy = cells and not any(map(is_number, cells)) and not re.fullmatch(r"x|depth(_[0-9]+)?", name)
        if name and not wordy and places.setdefault(name, index) != index:
            raise sheet.error(f"found a second column for {name}, expected one", start, index)

    def rows() -> Iterator[Row]:
        for row in sheet.rows(start):
            if not row.is_comment and set(row.cells[0]) != {"-"}:
                # Between blanks, an empty cell cannot be seen, and the others would move up.
                if row.width > len(names) or (row.width < len(names) and sheet.delimiter == BLANKS):
                    raise sheet.error(f"found {row.width} values, expected {len(names)}; write nan for none", row)
                yield Row(row.line, row.cells[: row.width])

    places.pop("line", None)  # no stage has that name, and the sheet gives it to the rows' numbers
    columns = sheet.columns(rows(), places, required=["x"])
    lines = columns.pop("line")
    if "shot_x" not in columns:
        _refuse_repeats(sheet, columns["x"], lines)
    return DepthTable(columns, (header and heading_of(header.cells[places["x"]]).unit) or "")


def _is_data(row: Row) -> bool:
    return is_number(row.cells[0]) and all(is_number(cell) or is_blank(cell) for cell in row.cells[: row.width])


def _header(sheet: Sheet) -> Row | None:
    """The last row above the numbers that names x and something else. NumPy writes it as a comment."""
    for row in reversed(list(takewhile(lambda row: not _is_data(row), sheet.head))):
        first = row.cells[0].lstrip("#%! ")
        cells = [first] * bool(first or sheet.delimiter != BLANKS) + row.cells[1:]
        if sheet.delimiter == BLANKS:
            cells = re.findall(r"\S+(?: [(\[]\S*)?", " ".join(cells))
        if len(cells) > 1 and "x" in map(_name_of, cells) and not any(map(is_number, cells)):
            return Row(row.line, cells)
    return None


def _name_of(heading: str) -> str:
    if position := _POSITIONS.get(heading_of(heading).name):
        return position
    name = "_".join(re.findall(r"[^\W_]+(?:\.\w+)*", _UNIT.sub("", heading[:100].lower())))
    if numbered := _BY_LAYER.fullmatch(name):
        return f"{'velocity' if numbered[1] == 'vel' else numbered[1]}_{int(numbered[2])}"
    return name


def _bare_names(sheet: Sheet) -> tuple[list[str], int]:
    if not sheet.numeric_head:
        raise InputError(f"found no rows of numbers, {_EXPECTED}", sheet.source)
    rows = [row for row in sheet.head if not row.is_comment]
    first = next((row for row in rows if _is_data(row)), sheet.numeric_head[0])
    width = max(row.width for row in rows if row.line >= first.line)
    if width < 2:
        raise sheet.error(f"found one column, {_EXPECTED}", first)
    above = [row for row in rows if row.line < first.line]
    if above and any(map(is_number, above[-1].cells[:1])):
        first = above[-1]  # a damaged first row is no title
    elif above and above[-1].width == width:
        raise sheet.error(f"found the heading {quoted(above[-1].cells[0])} and none for x, {_EXPECTED}", above[-1])
    return ["x", *(f"depth_{number}" for number in range(1, width))], first.line - 1


def _refuse_repeats(sheet: Sheet, x: Floats, lines: Floats) -> None:
    order = np.argsort(x, kind="stable")
    for row in order[1:][np.diff(x[order]) == 0]:
        raise sheet.error(f"found x = {x[row]:.10g} again, expected one row for each station", int(lines[row]))
