"""A line printer's listing: 132 columns, in pages with headings."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fsip.core.errors import printable
from fsip.core.flags import with_flags

WIDTH = 132
PAGE_LINES = 66
_GAP = "  "
_WIDEST_CELL = 40


class Column(NamedTuple):
    """A table's column. A newline in `heading` stacks it; NaN and None print as blanks."""

    heading: str
    values: Iterable[Any]
    decimals: int = 0
    marks: Iterable[str] | None = None  # a short text after each value, such as a flag or a layer


class Listing:
    def __init__(self, program: str, title: str) -> None:
        self._heading = f"{program}    {printable(title).strip()}"[: WIDTH - 12]
        self._lines: list[str] = []
        self._page = 0
        self._room = 0
        self._pending: list[str] = []
        self._section = ""

    def section(self, heading: str) -> None:
        """A heading, which stays on the same page as what follows it."""
        shown = self._section = printable(heading)[:WIDTH]
        self._pending += [*([] if self._pending else [""]), "", shown, "=" * len(shown)]

    def text(self, paragraph: str) -> None:
        self.block(textwrap.wrap(printable(paragraph), WIDTH, break_on_hyphens=False))

    def block(self, lines: Sequence[str]) -> None:
        """Lines kept on one page, such as a plot. One that is longer than a page runs on."""
        self._open(len(lines))
        self._put(lines)

    def table(self, columns: Sequence[Column], keys: int = 1) -> None:
        """A table too wide for the page goes on in further parts, each repeating the first `keys` columns."""
        depth = max(column.heading.count("\n") for column in columns) + 1
        set_columns = [_set_column(column, depth) for column in columns]
        for part in _parts(set_columns, keys):
            lines = [_GAP.join(cells) for cells in zip(*part, strict=True)]
            header, rows = lines[: depth + 1], lines[depth + 1 :]
            self._open(len(header) + (len(rows) if len(rows) <= 12 else 6))
            self._put(header)
            for row in rows:
                if self._room <= 0:
                    self._turn_page()
                    self._put(["", *self._continued(), *header])
                self._put([row])

    def warnings(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.section("WARNINGS")
            for warning in warnings:
                self.text(with_flags(warning))

    def render(self) -> str:
        return "\n".join(line.rstrip() for line in [*self._lines, *self._pending]) + "\n"

    def _open(self, length: int) -> None:
        lead, self._pending = [*self._pending, ""], []
        if self._room < len(lead) + length:
            self._turn_page()
            lead += self._continued() if lead == [""] and length < PAGE_LINES - 4 else []
        self._put(lead[1:] if self._room == PAGE_LINES - 1 and lead[:2] == ["", ""] else lead)

    def _continued(self) -> list[str]:
        return [f"{self._section} (CONTINUED)", ""] if self._section else []

    def _turn_page(self) -> None:
        self._page += 1
        if self._page > 1:
            self._lines += ["", "\f" + self._heading_line()[:-1]]
        else:
            self._lines.append(self._heading_line()[:-1])
        self._room = PAGE_LINES - 1

    def _heading_line(self) -> str:
        page = f"PAGE {self._page} "
        return self._heading.ljust(WIDTH - len(page)) + page

    def _put(self, lines: Sequence[str]) -> None:
        self._lines += [line[:WIDTH] for line in lines]
        self._room -= len(lines)


def format_number(value: float | None, decimals: int) -> str:
    if value is None or not math.isfinite(value):
        return ""
    if abs(value) >= 1e12:
        return f"{value:.3E}"
    text = f"{value:.{decimals}f}"
    return text[1:] if text[0] == "-" and not text.strip("-0.") else text


def _set_column(column: Column, depth: int) -> list[str]:
    """The heading, a rule and the cells, all of one width."""
    values = column.values.tolist() if isinstance(column.values, np.ndarray) else list(column.values)
    cells = [
        printable(value)[:_WIDEST_CELL] if isinstance(value, str) else format_number(value, column.decimals)
        for value in values
    ]
    if column.marks is not None:
        marks = list(column.marks)
        mark_width = max(map(len, marks), default=0)
        cells = [cell + mark.ljust(mark_width) for cell, mark in zip(cells, marks, strict=True)]
    heading = [printable(line)[:_WIDEST_CELL] for line in column.heading.split("\n")]
    width = max(map(len, [*heading, *cells]))
    is_prose = max(map(len, cells), default=0) > 8 and all(isinstance(value, str) for value in values)
    align = str.ljust if is_prose else str.rjust
    return [align(cell, width) for cell in [*[""] * (depth - len(heading)), *heading, "-" * width, *cells]]


def _parts(columns: list[list[str]], keys: int) -> Iterator[list[list[str]]]:
    part = columns[:keys]
    for column in columns[keys:]:
        if len(part) > keys and sum(len(cells[0]) + len(_GAP) for cells in part) + len(column[0]) > WIDTH:
            yield part
            part = columns[:keys]
        part.append(column)
    yield part
