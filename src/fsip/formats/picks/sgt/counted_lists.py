"""An sgt file's lists: each a count on a line of its own, a comment that names the columns, and the rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, islice

from fsip.core.arrays import Floats
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import COMMENT, Row, Sheet, split_cells


@dataclass(frozen=True)
class CountedList:
    sheet: Sheet
    count: Row
    end: int  # its last line
    what: str

    def rows(self) -> Iterator[Row]:
        return dropwhile(is_bare_names, uncommented_rows(self.sheet, self.count.line, self.end))

    @cached_property
    def first(self) -> Row | None:
        return next(self.rows(), None)

    @cached_property
    def comments(self) -> list[tuple[int, list[str]]]:
        """The line and the words of each comment above the first row, last first."""
        found = []
        for line in range(self.count.line + 1, self.first.line if self.first else self.end + 1):
            # A second # starts a comment on the names.
            text = self.sheet.lines[line - 1].lstrip("# \t").partition("#")[0].replace("\\s", " ").replace("\\t", " ")
            found.append((line, re.findall(r"[^\s,;\"#(\[]+(?:\s*[(\[][\w%]+[)\]])?", text)))
        return found[::-1]

    def width(self, needed: int) -> int:
        """The number of values in a row, which is at least as many as are `needed`."""
        return max(_width(self.first, needed), needed) if self.first else needed

    def columns(self, places: dict[str, int], required: list[str]) -> dict[str, Floats]:
        """Rows may end in words. They must agree in their numbers, as one more may be a slip of the hand."""
        sheet, needed = self.sheet, max(places.values()) + 1
        stated, width = sheet.count(self.count, 0, self.what), self.width(needed)

        def rows() -> Iterator[Row]:
            for row in self.rows():
                if len(row.cells) != width and _width(row, needed) != width:
                    message = f"found {len(row.cells)} values, expected {width} for each of the {stated:,} {self.what}"
                    raise sheet.error(message, row)
                yield row

        columns = sheet.columns(rows(), places, required=required)
        if (found := len(columns["line"])) != stated:
            message = f"the count says {stated:,} {self.what}, but {found:,} follow it, up to line {self.end}"
            raise sheet.error(message, self.count, 0)
        return columns


def counted_lists(sheet: Sheet) -> list[CountedList]:
    """Split the file at its counts. They are checked against the rows, and never trusted to say where a list ends."""
    rows = uncommented_rows(sheet)
    first = next(row for row in rows if len(row.cells) == 1 and is_number(row.cells[0]))
    stated = sheet.count(first, 0, "positions")
    if len(next(rows).cells) == 1:  # positions of x alone look like counts
        rows = islice(rows, max(0, stated - 1), None)
    counts = [first, *islice((row for row in rows if len(row.cells) == 1), 3)]
    if len(counts) < 2:
        message = f"found no count of picks on a line of its own, expected one after the {stated:,} positions"
        raise sheet.error(message, first)
    ends = [row.line - 1 for row in counts[1:]] + [len(sheet.lines)]
    kinds = ("positions", "picks", "topography points")
    return [CountedList(sheet, *parts) for parts in zip(counts, ends, kinds, strict=False)]


def uncommented_rows(sheet: Sheet, after: int = 0, end: int | None = None) -> Iterator[Row]:
    for line, text in enumerate(islice(sheet.lines, after, end), start=after + 1):
        if cells := split_cells(COMMENT.split(text, 1)[0] if "#" in text else text, sheet.delimiter):
            yield Row(line, cells)


def is_bare_names(row: Row) -> bool:
    """Some scripts leave the # off the line that names the columns."""
    names = {cell.lower() for cell in row.cells}
    return ("x" in names and len(names) > 1 and names <= set("xyz")) or names >= set("sgt")


def _width(row: Row, needed: int) -> int:
    width = len(row.cells)
    while width > needed and row.cells[width - 1][:1].isalpha() and not is_blank(row.cells[width - 1]):
        width -= 1
    return width
