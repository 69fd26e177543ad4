"""Rows gathered into numbered groups, such as the picks of a shot or of a geophone."""

import numpy as np

from fsip.core.arrays import Floats, Ints


def group_index(*keys: Floats | Ints) -> Ints:
    """For each row, the rank of its combination of keys; the first key counts most."""
    order = np.lexsort(keys[::-1])
    changes = np.zeros(len(order), dtype=np.int64)
    for key in keys:
        changes[1:] |= key[order][1:] != key[order][:-1]
    index = np.empty_like(changes)
    index[order] = np.cumsum(changes)
    return index


def group_means(group: Ints, values: Floats | Ints, count: int = 0) -> Floats:
    """The mean of each group, of at least `count`; NaN for an empty one."""
    sizes = np.bincount(group, minlength=count)
    return np.bincount(group, values, count) / np.where(sizes, sizes, np.nan)


def group_medians(group: Ints, values: Floats, count: int, fewest: int) -> Floats:
    """The median of each group; NaN for one with fewer than `fewest` values."""
    sizes = np.bincount(group, minlength=count)
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    start = np.cumsum(sizes) - sizes
    middle = (ordered[start + np.maximum(sizes - 1, 0) // 2] + ordered[start + sizes // 2]) / 2
    return np.where(sizes >= fewest, middle, np.nan)


def group_extremes(group: Ints, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest of each group; NaN for an empty one."""
    least, greatest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(greatest, group, values)
    empty = least > greatest
    least[empty] = greatest[empty] = np.nan
    return least, greatest
