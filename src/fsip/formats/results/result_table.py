"""A result's stations, or else its picks, as CSV."""

import csv
import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.formats.results.json_text import plain
from fsip.formats.results.result_file import columns_of


def result_to_csv(result: Result) -> str:
    table = result.stations or result.picks
    if table is None:
        raise InputError(f"this {result.method} result has no table for --csv; --json saves what it has")
    return columns_to_csv(columns_of(table))


def picks_to_csv(result: Result) -> str:
    return result_to_csv(replace(result, stations=None))


def columns_to_csv(columns: Mapping[str, NDArray[Any]]) -> str:
    """A column with a value for each layer becomes name_1, name_2 and so on. A missing value is an empty cell."""
    flat: dict[str, NDArray[Any]] = {}
    for name, column in columns.items():
        values = column.astype(np.int64) if column.dtype == bool else column
        if values.ndim == 1:
            flat[name] = values
        else:
            flat |= {f"{name}_{index + 1}": values[:, index] for index in range(values.shape[1])}
    cells = [[as_text(cell) for cell in part] if part.dtype.kind == "U" else plain(part) for part in flat.values()]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, flat))
    writer.writerows(zip(*cells, strict=True))
    return text.getvalue()


def as_text(cell: str) -> str:
    """Users' text in a form that no spreadsheet takes for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else str(cell)
