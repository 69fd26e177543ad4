"""Rows of different lengths, stored end to end: rays' paths, and the rows of a sparse matrix."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Ints

Indices = NDArray[np.int32]


class SparseRows(NamedTuple):
    """Row i is `start[i]:end[i]` of the columns. A matrix has two: the parameter, from 1, and the value."""

    start: Indices
    end: Indices
    columns: tuple[NDArray[Any], ...]

    def owners(self) -> Ints:
        """For each entry of the columns, the row that it belongs to."""
        order = np.argsort(self.start, kind="stable")
        return np.repeat(order, (self.end - self.start)[order])
