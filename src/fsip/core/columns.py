"""Tables as named columns."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]


def flattened(columns: Mapping[str, NDArray[Any]]) -> Columns:
    """Copies of the columns. One with a value for each layer becomes name_1, name_2 and so on."""
    flat: Columns = {}
    for name, column in columns.items():
        if column.ndim == 1:
            flat[name] = column.copy()
        else:
            flat |= {f"{name}_{number}": part.copy() for number, part in enumerate(column.T, start=1)}
    return flat
