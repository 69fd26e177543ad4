"""Grouped statistics against numpy's, taken one group at a time."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fsip.core.groups import group_extremes, group_index, group_means, group_medians

GROUPS = 5
ROWS = st.lists(st.tuples(st.integers(0, GROUPS - 1), st.integers(-9, 9)), max_size=20)


@given(ROWS)
def test_the_index_ranks_combinations_of_keys(rows):
    first, second = np.array(rows, dtype=np.int64).reshape(-1, 2).T
    assert group_index(first, second).tolist() == [sorted(set(rows)).index(row) for row in rows]


@given(ROWS, st.integers(1, 3))
def test_statistics_are_those_of_each_group_and_nan_for_too_few(rows, fewest):
    group, whole = np.array(rows, dtype=np.int64).reshape(-1, 2).T
    values = whole / 4

    def each(statistic, fewest=1):
        return [statistic(values[group == k]) if np.sum(group == k) >= fewest else np.nan for k in range(GROUPS)]

    assert_allclose(group_means(group, values, GROUPS), each(np.mean))
    assert_allclose(group_medians(group, values, GROUPS, fewest), each(np.median, fewest))
    assert_allclose(group_extremes(group, values, GROUPS), [each(np.min), each(np.max)])
