"""Spreads worked out from the geometry, for picks that come without them."""

import numpy as np

from fsip.core.arrays import Ints
from fsip.core.groups import group_extremes, group_index
from fsip.core.survey import Survey

_LEAST_OVERLAP = 0.75  # of the stretch that the two cover together; less than 1 allows for missing picks


def spreads_of(survey: Survey) -> Ints:
    """Each pick's spread. Those that the survey gives are kept, and new ones are numbered after them.

    Shots that were recorded along much the same stretch of the line share a spread.
    """
    spread = survey.spread.copy()
    unknown = spread < 0
    if not unknown.any():
        return spread
    shot = group_index(survey.shot[unknown])
    first, last = group_extremes(shot, survey.x[unknown], shot.max() + 1)

    stretches: list[tuple[float, float]] = []
    number = np.empty(len(first), dtype=np.int64)
    for index in np.lexsort((first, first + last)):
        stretch = (first[index], last[index])
        if not (stretches and _much_the_same(stretches[-1], stretch)):
            stretches.append(stretch)
        number[index] = len(stretches)
    spread[unknown] = spread.max() + number[shot]
    return spread


def _much_the_same(one: tuple[float, float], other: tuple[float, float]) -> bool:
    shared = min(one[1], other[1]) - max(one[0], other[0])
    return shared >= _LEAST_OVERLAP * (max(one[1], other[1]) - min(one[0], other[0]))
