"""A text file or a workbook as rows of cells, and cells as numbers."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats
from fsip.core.errors import InputError, counted, printable
from fsip.core.survey import MOST_PICKS
from fsip.formats.text.decoding import ZIP_MARK, Readable, decode, name_of, read_bytes, split_lines
from fsip.formats.text.numerals import Marks, doubtful_mark, is_blank, is_number, marks_in, typed_number

BLANKS = " "  # as a delimiter: any run of blanks and tabs
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # not a spreadsheet's #N/A or #DIV/0!
_WITH_UNIT = re.compile(r"[-+]?[0-9.,]+ ?(m|ft|s|ms|sec|msec)", re.IGNORECASE)
_ONE_CELL = re.compile(r'"([^"]*)"[,;\s]*')
_CLOSES_A_CELL = re.compile(r'[^",;\t]+"([,;\t]|$)')
_DELIMITERS = ("\t", ";", "|", ",")
_WORKBOOK = "xlsx"
_HEAD_ROWS = 200
_CELLS_IN_SAMPLE = 50
_ROWS_SHOWN, _COLUMNS_SHOWN = 4, 100
UNSAVED_FORMULA = "=formula"  # stands in a workbook's cell that has no saved value
_ROWS_AT_ONCE = 500  # few enough to be freed before the garbage collector looks at them


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, without the empty cells at the end

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("%", "!", "//")) or bool(COMMENT.match(self.cells[0]))

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.cells))

    @property
    def width(self) -> int:
        """The number of cells before a closing comment."""
        comments = (at for at, cell in enumerate(self.cells) if COMMENT.match(cell))
        return next(comments, len(self.cells))


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's lines. Rows are split from them as they are asked for, so a large file is never held as cells."""

    source: str
    lines: list[str]
    delimiter: str = BLANKS
    encoding: str = ""
    notes: tuple[str, ...] = ()

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after` that hold anything."""
        for line, text in enumerate(islice(self.lines, after, None), start=after + 1):
            if cells := split_cells(text, self.delimiter):
                yield Row(line, cells)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, by which a format is recognised."""
        return list(islice(self.rows(), _HEAD_ROWS))

    @cached_property
    def numeric_head(self) -> list[Row]:
        """`head` from its first row of numbers on, without comments."""
        rows = (row for row in self.head if not row.is_comment)
        return list(dropwhile(lambda row: 2 * sum(map(is_number, row.cells)) <= len(row.cells), rows))

    def count(self, row: Row, index: int, what: str, lowest: int = 1) -> int:
        """A cell that says how many of `what` follow."""
        count = typed_number(row.cell(index))
        if count is None or not (lowest <= count <= MOST_PICKS and count.is_integer()):
            message = f"number of {what}: found {quoted(row.cell(index))}, expected {lowest} to {MOST_PICKS:,}"
            raise self.error(message, row, index)
        return int(count)

    def number(self, row: Row, index: int, name: str, *, required: bool = False) -> float:
        """One cell as a number. An empty cell, or a mark such as n/a, is NaN unless a number is `required`."""
        text = row.cell(index)
        value = typed_number(text)
        if value is None:
            if is_blank(text) and not required:
                return math.nan
            if text == UNSAVED_FORMULA:
                cure = "open the workbook in a spreadsheet and save it"
                raise self.error(f"{name}: found a formula with no saved value, expected a number; {cure}", row, index)
            hint = "; its unit belongs in the heading" if _WITH_UNIT.fullmatch(text) else ""
            raise self.error(f"{name}: found {quoted(text)}, expected a number{hint}", row, index)
        if (mark := doubtful_mark(text)) and mark not in self._decimal_marks:
            if mark not in self._grouping_marks:
                readings = f"{value:g} or {1000 * value:.0f}"
                message = f"{name}: found {text!r}, which may be {readings}; expected numbers without thousands marks"
                raise self.error(message, row, index)
            value = float(text.replace(mark, ""))
        if abs(value) > LARGEST_VALUE:
            raise self.error(f"{name}: found {quoted(text)}, expected no more than {LARGEST_VALUE:g}", row, index)
        return value

    def columns(
        self,
        rows: Iterable[Row],
        places: Mapping[str, int],
        *,
        required: Sequence[str] = (),
        words: Mapping[str, dict[str, int]] | None = None,
        most: int = MOST_PICKS,
    ) -> dict[str, Floats]:
        """The named columns of `rows` as numbers, and each row's line under "line".

        A column in `words` is text: its distinct cells are gathered there, and its numbers count through them.
        """
        parts: dict[str, list[Floats]] = {name: [np.empty(0)] for name in (*places, "line")}
        remaining, count = iter(rows), 0
        while block := list(islice(remaining, _ROWS_AT_ONCE)):
            count += len(block)
            if count > most:
                raise InputError(f"found more than {most:,} rows, expected at most that many", self.source)
            parts["line"].append(np.array([row.line for row in block], dtype=np.float64))
            for name, index in places.items():
                if words and (seen := words.get(name)) is not None:
                    values = np.array([seen.setdefault(row.cell(index), len(seen)) for row in block], np.float64)
                elif (plain := self._plain_column(block, index)) is not None:
                    values = plain
                else:
                    values = np.array([self.number(row, index, name, required=name in required) for row in block])
                parts[name].append(values)
        return {name: np.concatenate(parts.pop(name)) for name in list(parts)}

    def bare_columns(
        self, names: Sequence[str], *, required: Sequence[str], more_allowed: bool = False
    ) -> dict[str, Floats]:
        """`columns` of a file that has no header, from its first row of numbers on."""
        expected = f"expected {len(names)}: {', '.join(names)}"
        if not self.numeric_head:
            raise InputError(f"found no rows of numbers, {expected}", self.source)

        def rows() -> Iterator[Row]:
            for row in self.rows(self.numeric_head[0].line - 1):
                if not row.is_comment:
                    # Between blanks, an empty cell cannot be seen, and the others would move up.
                    short = len(row.cells) < len(names) and self.delimiter == BLANKS
                    if short or (len(row.cells) > len(names) and row.width > len(names) and not more_allowed):
                        raise self.error(f"found {counted(row.width, 'value')}, {expected}", row)
                    yield row

        return self.columns(rows(), {name: at for at, name in enumerate(names)}, required=required)

    def error(self, message: str, row: Row | int, index: int | None = None) -> InputError:
        """An error that shows the row, given as such or by its line, with cell `index` underlined."""
        line = row.line if isinstance(row, Row) else int(row)
        text, start = self.lines[line - 1], 0
        cells = split_cells(text, self.delimiter)
        if index is None or index >= len(cells) or not cells[index]:
            return InputError(message, self.source, line, None, text)
        if self.encoding == _WORKBOOK:
            from fsip.formats.text.workbook import cell_name

            return InputError(f"cell {cell_name(line, index)}, {message}", self.source, line)
        for cell in cells[:index]:
            start = max(start, text.find(cell, start) + len(cell))
        start = text.find(cells[index], start)
        columns = (start + 1, start + len(cells[index])) if start >= 0 else None
        return InputError(message, self.source, line, columns, text)

    def misfit(self, message: str, row: Row | int) -> InputError:
        """An error about the layout as a whole, which shows the rows from `row` on."""
        line = row.line if isinstance(row, Row) else int(row)
        texts = (self.lines[each.line - 1] for each in islice(self.rows(line - 1), _ROWS_SHOWN))
        shown = (printable(text[:_COLUMNS_SHOWN].replace("\t", "  ")).rstrip() for text in texts)
        return InputError("\n    ".join([message, *shown]), self.source, line)

    def is_thousands(self, text: str) -> bool:
        """Whether the mark in a number such as 1,000 parts thousands, where it stands among words."""
        mark = doubtful_mark(text)
        return bool(mark) and (mark == ",") != (self._decimal_marks == {","})

    def _plain_column(self, block: list[Row], index: int) -> Floats | None:
        """The quick way, for a column that holds ordinary numbers only."""
        try:
            text = "\n".join([row.cells[index] for row in block])
            if "_" in text or not text.isascii() or any(m in text and m not in self._decimal_marks for m in ".,"):
                return None
            if "," in text and ",\n" in text + "\n":
                return None
            values = np.array(list(map(float, text.replace(",", ".").split("\n"))))
        except (IndexError, ValueError):
            return None
        return values if (np.abs(values) <= LARGEST_VALUE).all() else None

    @cached_property
    def _marks(self) -> Marks:
        suspects = (text for text in self.lines if ('"' if self.delimiter == "," else ",") in text)
        if not any("," in cell and is_number(cell) for text in suspects for cell in split_cells(text, self.delimiter)):
            return Marks(frozenset("."), frozenset())
        return marks_in(cell for row in self.rows() if not row.is_comment for cell in row.cells)

    @cached_property
    def _decimal_marks(self) -> frozenset[str]:
        if self._marks.decimal:
            return self._marks.decimal
        # Semicolons go with decimal commas. So does a column with a comma in every number, small ones too.
        rows = [row for row in self.head if sum(map(is_number, row.cells)) > 1]
        always = any(all("," in row.cell(index) for row in rows) for index in range(_CELLS_IN_SAMPLE))
        return frozenset("," if self.delimiter == ";" or always else "")

    @cached_property
    def _grouping_marks(self) -> frozenset[str]:
        # A comma-separated file quotes "1,234" beside its decimal points.
        return self._marks.grouping | frozenset("," if self.delimiter == "," and self._decimal_marks == {"."} else "")


def read_sheet(file: Readable, name: str | None = None, wanted: Callable[[Sheet], bool] | None = None) -> Sheet:
    """Any text file, with its delimiter worked out, or one sheet of an xlsx workbook.

    That is the sheet of this `name`, or else the first visible one that is `wanted`, or else that holds numbers.
    """
    source, data = name_of(file), read_bytes(file)
    if data.startswith(ZIP_MARK):
        return _one_of_workbook(data, source, name, wanted)
    if name is not None:
        raise InputError("found `sheet` with a text file, expected it only with an xlsx workbook", source)
    text, encoding = decode(data, source)
    del data
    lines = _unwrapped(split_lines(text, source))
    _join_broken_headings(lines)
    return Sheet(source, lines, _delimiter_of(lines), encoding)


def _one_of_workbook(data: bytes, source: str, name: str | None, wanted: Callable[[Sheet], bool] | None) -> Sheet:
    from fsip.formats.text.workbook import workbook_lines

    sheets = {}
    for title, lines in workbook_lines(data, source, name, UNSAVED_FORMULA).items():
        in_columns = any("\t" in text for text in lines)  # and not text pasted into one
        sheets[title] = Sheet(source, lines, *(("\t", _WORKBOOK) if in_columns else (_delimiter_of(lines), "")))
    tables = [title for title, each in sheets.items() if sum(_holds_numbers(row) for row in each.head) > 1]
    tables = [title for title in tables if wanted and wanted(sheets[title])] or tables
    if (chosen := next(iter(tables or sheets), None)) is None:
        raise InputError("found no visible sheet with anything on it; `sheet` names a hidden one", source)
    note = f"read the sheet {chosen!r}, and not {', '.join(map(repr, tables[1:10]))}; `sheet` names another"
    return replace(sheets[chosen], notes=(note,) if tables[1:] else ())


def _holds_numbers(row: Row) -> bool:
    return sum(is_number(cell) or cell == UNSAVED_FORMULA for cell in row.cells[:_CELLS_IN_SAMPLE]) > 1


def split_cells(text: str, delimiter: str) -> list[str]:
    if '"' in text:
        cells = _quoted_cells(text, delimiter)
    elif delimiter == BLANKS:
        return text.split()
    else:
        cells = text.split(delimiter)
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    return "nothing" if not cell else repr(cell if len(cell) <= 40 else cell[:37] + "...")


def _unwrapped(lines: list[str]) -> list[str]:
    """A spreadsheet that did not know the delimiter keeps each line in one cell, and saves it in quotes."""
    top = list(islice(filter(str.strip, lines), _HEAD_ROWS))
    if 2 * sum(bool(_ONE_CELL.fullmatch(text)) for text in top) <= len(top):
        return lines
    return [cell[1] if (cell := _ONE_CELL.fullmatch(text)) else text for text in lines]


def _join_broken_headings(lines: list[str]) -> None:
    """A quoted heading may hold line breaks. It is put on its first line, and the others are left blank."""
    first = 0
    for at, text in enumerate(lines[1:_HEAD_ROWS], start=1):
        if re.match(r"\W*\d", text):  # a row of numbers is never swallowed, whatever quote was left open
            return
        if lines[first].count('"') % 2 and _CLOSES_A_CELL.match(text):
            lines[first], lines[at] = f"{lines[first]} {text}", ""
        else:
            first = at


def _quoted_cells(text: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', text)]
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return text.split(delimiter)


def _delimiter_of(lines: list[str]) -> str:
    """The delimiter that yields the most numbers."""
    top = [text[:1000] for text in islice((text for text in lines if text.strip()), _HEAD_ROWS)]
    sample = [text for text in top if re.match(r"\W*\d", text)] or top  # a long preamble must not outvote the rows

    def cells(delimiter: str) -> list[str]:
        rows = (split_cells(text, delimiter) for text in sample if delimiter == BLANKS or delimiter in text)
        return [cell for row in rows for cell in row[:_CELLS_IN_SAMPLE]]

    present = [delimiter for delimiter in _DELIMITERS if 2 * sum(delimiter in text for text in sample) >= len(sample)]
    if not (sample and present):
        return BLANKS
    counts = {delimiter: sum(map(is_number, cells(delimiter))) for delimiter in present}
    best = max(present, key=counts.__getitem__)
    if best != "," and min(text.count(best) for text in sample) == max(2, *(text.count(best) for text in sample)):
        return best
    # Blanks win only where they part numbers from each other, and not words in a column of remarks.
    run_together = any(len(words := cell.split()) > 1 and all(map(is_number, words)) for cell in cells(best))
    return BLANKS if run_together and sum(map(is_number, cells(BLANKS))) > counts[best] else best
