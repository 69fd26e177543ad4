"""A result's stations or picks as a table: CSV, TSV or xlsx."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.columns import flattened
from fsip.core.errors import InputError, printable
from fsip.core.result import Picks, Result, Stations
from fsip.formats.results.json_text import plain
from fsip.formats.whole_files import Pathish


def table_of(result: Result) -> Stations | Picks:
    """The stations, or the picks of a result that has none."""
    if (table := result.stations or result.picks) is None:
        raise InputError(f"this {result.method} result has no table to save; JSON holds what it has")
    return table


def render_table(columns: Mapping[str, NDArray[Any]], path: Pathish) -> str | bytes:
    """In the format that the name's ending asks for; CSV unless that is .tsv or .xlsx."""
    ending = Path(path).suffix.lower()
    if ending != ".xlsx":
        return columns_to_csv(columns, "\t" if ending == ".tsv" else ",")
    from fsip.formats.text.workbook import MOST_ROWS, workbook_bytes

    if (count := max(map(len, columns.values()))) >= MOST_ROWS:
        raise InputError(f"found {count:,} rows, expected fewer than {MOST_ROWS:,} for a workbook; use CSV")
    return workbook_bytes(_rows(columns))


def columns_to_csv(columns: Mapping[str, NDArray[Any]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(_rows(columns))
    return text.getvalue()


def as_text(cell: str) -> str:
    """Users' text in a form that no spreadsheet takes for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else str(cell)


def _rows(columns: Mapping[str, NDArray[Any]]) -> Iterator[Sequence[Any]]:
    """The headings first. A flag is 0 or 1, and a missing value is None."""
    flat = flattened(columns)
    yield [as_text(printable(name)) for name in flat]
    yield from zip(*map(_cells, flat.values()), strict=True)


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype.kind == "U":
        return [as_text(printable(cell)) for cell in column.tolist()]
    return list(plain(column.astype(np.int64) if column.dtype == bool else column))
