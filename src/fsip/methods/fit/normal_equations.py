"""Weighted linear least squares over sparse rows. The numerics are in fortran/linalg."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.methods.sparse_rows import Indices, SparseRows

Term = tuple[Ints, Floats | float]  # a parameter from 0 and its factor, for each of some rows


class Factorization(NamedTuple):
    first: Indices
    factor: Floats
    step: Floats
    log_determinant: float

    def variances(self, rows: SparseRows) -> Floats:
        """Of each row's value. The equations must have had room for the rows."""
        return _core.linalg_bridge.row_variances(self.first, self.factor, rows.start, rows.end, *rows.columns)


class NormalEquations(NamedTuple):
    """The matrix is stored by its skyline, so a long line costs only in proportion to its length."""

    first: Indices
    matrix: Floats
    right: Floats

    @classmethod
    def with_room_for(cls, size: int, *row_sets: SparseRows) -> "NormalEquations":
        first = diagonal = np.arange(1, size + 1, dtype=np.int32)
        for rows in (rows for rows in row_sets if len(rows.start)):
            first = _core.linalg_bridge.skyline_of_rows(first, rows.start, rows.end, rows.columns[0])
        return cls(first, np.zeros(int((diagonal - first).sum()) + size), np.zeros(size))

    def plus(self, rows: SparseRows, weight: Floats, misfit: Floats) -> "NormalEquations":
        """With rows that each ask their value to change by its `misfit`."""
        if not weight.any():
            return self
        sums = _core.linalg_bridge.add_rows(*self, rows.start, rows.end, *rows.columns, weight, misfit)
        return NormalEquations(self.first, *sums)

    def solve(self) -> Factorization:
        return Factorization(self.first, *_core.linalg_bridge.factor_and_solve(*self))


def rows_of(blocks: Sequence[Sequence[Term]]) -> SparseRows:
    """Each block gives as many rows as its first term is long."""
    indices, factors, lengths = [], [], []
    for terms in blocks:
        shape = len(terms[0][0]), len(terms)
        index, factor = np.empty(shape, np.int32), np.empty(shape)
        for column, (parameter, value) in enumerate(terms):
            index[:, column], factor[:, column] = parameter, value
        indices.append(index.ravel())
        factors.append(factor.ravel())
        lengths.append(np.full(shape[0], shape[1], np.int32))
    length = np.concatenate(lengths)
    end = np.cumsum(length, dtype=np.int32)
    return SparseRows(end - length, end, (np.concatenate(indices) + np.int32(1), np.concatenate(factors)))


def row_values(rows: SparseRows, parameters: Floats) -> Floats:
    """For rows that are stored in order, as those of `rows_of` are."""
    parameter, factor = rows.columns
    return np.add.reduceat(factor * parameters[parameter - 1], rows.start) if len(rows.start) else np.zeros(0)
