"""Finding a table's header, its units and the title above it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from fsip.core.errors import printable
from fsip.formats.text.headings import Heading, heading_of, unit_named
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import BLANKS, Row, Sheet, quoted

_heading_of = lru_cache(maxsize=1024)(heading_of)
_LONE_N = re.compile("(?<![a-z])n(?![a-z])")
_COMMENT_MARKS = "#%!/ \t"


@dataclass(frozen=True)
class Header:
    row: Row
    headings: list[Heading]
    last_line: int  # below `row` if the units have a row of their own

    @classmethod
    def of(cls, sheet: Sheet, row: Row, below: Row | None = None) -> "Header":
        cells = _header_cells(sheet, row, below)
        headings = _with_northings(cells, [_heading_of(cell) for cell in cells])
        units = [unit_named(cell) for cell in _uncommented(sheet, below.cells)] if below else []
        if below is None or any(map(is_number, below.cells)) or not (any(units) or all(map(is_blank, below.cells))):
            return cls(Row(row.line, cells), headings, row.line)
        for at, unit in enumerate(units[: len(cells)]):
            if unit and unit != headings[at].unit:
                headings[at] = _heading_of(f"{cells[at]} {unit}")
        return cls(Row(row.line, cells), headings, below.line)

    @property
    def names(self) -> set[str]:
        return {heading.name for heading in self.headings if heading.name}

    @property
    def understood(self) -> str:
        """What each column was taken for, in words."""
        pairs = [(cell, heading.name) for cell, heading in zip(self.row.cells, self.headings, strict=True) if cell]
        said = [f"{quoted(cell)} as {name.replace('_number', ' number') or 'nothing'}" for cell, name in pairs[:8]]
        return f"read {', '.join(said)}{', ...' * (len(pairs) > 8)}"

    def unused(self, used: Iterable[int]) -> list[str]:
        """A note of the columns that are not among `used`, if there are any."""
        taken = set(used)
        names = [quoted(cell) for at, cell in enumerate(self.row.cells) if cell and at not in taken]
        return [f"columns not used: {', '.join(names[:12])}{', ...' * (len(names) > 12)}"] if names else []


def _with_northings(cells: list[str], headings: list[Heading]) -> list[Heading]:
    """N may head a number, but not where the same heading with E stands beside it."""
    eastings = {cell.lower(): each for cell, each in zip(cells, headings, strict=True) if "easting" in each.name}
    twins = [eastings.get(_LONE_N.sub("e", cell.lower())) if eastings else None for cell in cells]
    return [
        twin._replace(name=twin.name.replace("easting", "northing")) if twin and not heading.name else heading
        for heading, twin in zip(headings, twins, strict=True)
    ]


def headers_in(sheet: Sheet) -> Iterator[Header]:
    """Each row at the top that is not all numbers, read as a header: with the row below it, under merged cells."""
    for row, below in zip(sheet.head, [*sheet.head[1:], None], strict=False):
        if not all(map(is_number, row.cells[:20])):
            yield (below and _stacked(sheet, row, below)) or Header.of(sheet, row, below)


def _stacked(sheet: Sheet, upper: Row, lower: Row) -> Header | None:
    """A heading merged over several columns is saved in the first of them, and the row below tells them apart."""
    width = len(lower.cells)
    merged = any(lower.cells[at] and not upper.cell(at) and any(upper.cells[:at]) for at in range(min(width, 50)))
    first = next(at for at, cell in enumerate(upper.cells) if cell)
    titled = sum(map(bool, upper.cells)) < 2 and first == 0
    if sheet.delimiter == BLANKS or not merged or titled or is_number(lower.cell(first)):
        return None
    if (lower.cell(first) and any(map(is_number, lower.cells[:50]))) or any(map(is_number, upper.cells[:50])):
        return None
    cells, above = [], ""
    for at in range(max(width, len(upper.cells))):
        above = upper.cell(at) or (above if lower.cell(at) else "")
        cell = lower.cell(at)
        cells.append(f"{above} at {cell}" if above and is_number(cell) else f"{above} {cell}".strip())
    headings = [_heading_of(cell) for cell in cells]
    return Header(Row(upper.line, cells), headings, lower.line) if any(each.name for each in headings) else None


def find_header(sheet: Sheet) -> Header | None:
    """Of the rows at the top, the first that names the most columns."""
    headers = headers_in(sheet)
    # Among words parted by blanks, a sentence in the title may name as many columns as the header does.
    best = max(headers, key=_merit, default=None)
    return best if best and best.names else None


def _merit(header: Header) -> tuple[int, int]:
    return len(header.names), len(header.names) - len(header.headings)


def title_above(sheet: Sheet, row: Row, *, overridden: bool = False) -> str:
    """The first line of words above `row`, unless that is a header which the caller has `overridden`."""
    for above in sheet.head:
        text = sheet.lines[above.line - 1].strip(f" \t{sheet.delimiter}")
        text = printable(above.cells[0] if len(above.cells) == 1 else text).lstrip(_COMMENT_MARKS).strip()
        if overridden and len(above.cells) == len(row.cells):
            break
        if above.line < row.line and text and not re.fullmatch("sep=.?", text):
            return as_title(text)
    return ""


def as_title(cell: str) -> str:
    """Without the quote that keeps a spreadsheet from taking it for a formula."""
    return printable(cell[1:] if re.match("'[=+@-]", cell) else cell).strip()


def _uncommented(sheet: Sheet, cells: list[str]) -> list[str]:
    first = cells[0].lstrip(_COMMENT_MARKS)
    return [first, *cells[1:]] if first or sheet.delimiter != BLANKS else cells[1:]


def _header_cells(sheet: Sheet, row: Row, below: Row | None) -> list[str]:
    """Where blanks part the columns, a heading such as "Shot X (m)" has to be put together again."""
    cells = _uncommented(sheet, row.cells)
    if sheet.delimiter != BLANKS and len(cells) > 1:
        return cells
    text = sheet.lines[row.line - 1].lstrip(_COMMENT_MARKS).strip()
    if sheet.delimiter == BLANKS and (below is None or len(cells) == len(below.cells)):
        return cells
    ways = (re.split(r"\s*[,;\t]\s*|\s{2,}", text), re.split(r"\s+(?![\s(\[])", text), re.split(r"(?<=[)\]])\s+", text))
    return next((way for way in ways if below and len(way) == len(below.cells)), cells)
