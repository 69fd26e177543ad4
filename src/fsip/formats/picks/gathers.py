"""What the times say of where a shot stood: they are least beside it, and fall to 0 at it."""

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.groups import group_index

_NEAR = 2.0  # geophone spacings
_SNAP = 0.15  # of a spacing: how far from a whole or half spacing an extrapolated shot may fall


def share_borne_out(shot_x: Floats, x: Floats, time: Floats) -> float:
    """The share of the shots whose earliest pick is among their nearest; 1 if there are no times to tell by."""
    timed = time > 0
    if not timed.any():
        return 1.0
    shot, distance = group_index(shot_x[timed]), np.abs(x - shot_x)[timed]
    earliest, nearest = (distance[least_of_each(shot, key)] for key in (time[timed], distance))
    return float(np.mean(earliest - nearest <= _NEAR * spacing_of(x)))


def least_of_each(group: Ints, key: Floats) -> Ints:
    """For each group, the row with the least key; the first of equals."""
    order = np.lexsort((key, group))
    return order[np.flatnonzero(np.diff(group[order], prepend=-1))]


def spacing_of(x: Floats) -> float:
    steps = np.diff(np.unique(x))
    return float(np.median(steps)) if len(steps) else 1.0


def shot_at_zero_time(x: Floats, time: Floats) -> float | None:
    """The geophone with the only time of 0, unless that is a pick that was not made."""
    zero = np.unique(x[time == 0])
    return float(zero[0]) if len(zero) == 1 and share_borne_out(np.full(len(x), zero[0]), x, time) else None


def shot_of_gather(x: Floats, time: Floats) -> float | None:
    """Where one gather's shot stood: at a time of 0, at x = 0, or where the nearest picks' line reaches time 0."""
    if (at_zero := shot_at_zero_time(x, time)) is not None:
        return at_zero
    x, time = x[time > 0], time[time > 0]
    if len(np.unique(x)) < max(len(x), 2):
        return None
    spacing, apex = spacing_of(x), x[time.argmin()]
    # Of the earliest pick's two neighbours, the later is on its side of the shot.
    before, after = (time[part][np.abs(x[part] - apex).argmin()] if part.any() else 0 for part in (x < apex, x > apex))
    side = 1 if after >= before else -1
    outward = np.flatnonzero(side * x >= side * apex)
    near, far = outward[np.argsort(side * x[outward])[:2]]
    if time[far] <= time[near]:
        return None
    start = x[near] - time[near] * (x[far] - x[near]) / (time[far] - time[near])
    # A head wave's line starts behind its shot, but no wave's starts well ahead of it.
    from_origin = np.abs(x).min() > 0 and time.max() > 1.5 * time.min() and side * start < max(spacing, abs(apex) / 3)
    if from_origin and side * apex > 0 and share_borne_out(np.zeros(len(x)), x, time):
        return 0.0
    halves = 2 * (start - apex) / spacing
    if abs(halves - round(halves)) <= 2 * _SNAP and 0 < abs(round(halves)) <= 2 * _NEAR:
        return round(float(apex + round(halves) * spacing / 2), 9)
    return None
