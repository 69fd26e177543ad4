"""The skyline solver against numpy's dense one."""

import numpy as np
import pytest

from fsip.methods.fit.normal_equations import NormalEquations, row_values, rows_of


@pytest.mark.parametrize(("size", "reach"), [(3, 2), (8, 3), (37, 5), (61, 50)])
def test_solution_variances_and_determinant(size, reach):
    random = np.random.default_rng(size)
    first = random.integers(0, size - 2, 4 * size)
    second = np.minimum(first + random.integers(1, reach, len(first)), size - 2)
    terms = [(index, random.normal(size=len(first))) for index in (second, first, np.full(len(first), size - 1))]
    rows = rows_of([terms, [(np.arange(size), 0.1)]])
    dense = np.array([row_values(rows, unit) for unit in np.eye(size)]).T
    weight, misfit = random.uniform(0.5, 2, len(dense)), random.normal(size=len(dense))

    solution = NormalEquations.with_room_for(size, rows).plus(rows, weight, misfit).solve()
    normal = dense.T @ (weight[:, None] * dense)
    np.testing.assert_allclose(solution.step, np.linalg.solve(normal, dense.T @ (weight * misfit)), rtol=1e-8)
    np.testing.assert_allclose(solution.variances(rows), np.diag(dense @ np.linalg.solve(normal, dense.T)), rtol=1e-8)
    assert solution.log_determinant == pytest.approx(np.linalg.slogdet(normal)[1])
