"""Reciprocal times: from shot A to B's position must take as long as from shot B to A's."""

from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.survey import Survey
from fsip.methods.geometry import outward_by_branch, station_spacing

FEWEST_PAIRS = 3
_WIDEST_GAP = 2.5  # geophone spacings; a curve is not read across more than one missing pick
_MOST_SHOTS_IN_GAP = 8  # keeps the number of pairs in proportion to the number of picks
_MEDIAN_TO_SIGMA = 1.4826


class ReciprocalPairs(NamedTuple):
    """A row for each pair of shots that reach each other; A lies before B along the line."""

    shot_a: Ints
    shot_b: Ints
    a_x: Floats
    b_x: Floats
    forward_ms: Floats  # from A, at B
    reverse_ms: Floats  # from B, at A
    noise_gain: Floats  # the mismatch's standard deviation, where each pick's is 1

    @property
    def mismatch_ms(self) -> Floats:
        return self.forward_ms - self.reverse_ms

    @property
    def error_ms(self) -> Floats:
        """Each mismatch as the error of one pick."""
        return self.mismatch_ms / self.noise_gain


def pick_error_ms(survey: Survey) -> float | None:
    """The standard error of one pick that the reciprocal times imply, above 0; None with too few pairs.

    Gross mismatches are left out. The estimate is never below what the rounding of the times causes.
    """
    pairs = reciprocal_pairs(survey)
    if len(pairs.shot_a) < FEWEST_PAIRS:
        return None
    return max(robust_sigma(pairs.error_ms), rounding_error_ms(survey)) or None


def robust_sigma(errors: Floats) -> float:
    """The root mean square, without what lies beyond four standard deviations as the median gauges them."""
    size = np.abs(errors)
    # Times read to a coarse step often agree exactly, and a median of 0 would call all the rest gross.
    limit = 4 * _MEDIAN_TO_SIGMA * np.median(size) or np.quantile(size, 0.9)
    return float(np.sqrt(np.mean(size[size <= limit] ** 2)))


def rounding_error_ms(survey: Survey) -> float:
    steps = np.diff(np.unique(survey.time_ms[survey.usable]))
    repeats = survey.usable.sum() > len(steps) + 1
    # Exact times on a regular line also come in steps; no one rounds to more than a millisecond.
    return float(min(steps.min(), 1.0) / np.sqrt(12)) if steps.size and repeats else 0.0


def reciprocal_pairs(survey: Survey) -> ReciprocalPairs:
    """Where no geophone stands at a shot, the curve is read between its neighbours, or one spacing past its end."""
    first_pick = np.unique(survey.shot, return_index=True)[1]
    by_x = first_pick[np.argsort(survey.shot_x[first_pick], kind="stable")]
    shot, shot_x, depth = survey.shot[by_x], survey.shot_x[by_x], survey.shot_depth[by_x]
    rank = np.zeros(shot.max() + 1, dtype=np.int64)
    rank[shot] = np.arange(len(shot))
    spacing = station_spacing(survey)
    pick, target, time, variance = _readings(survey, shot_x, spacing)
    source = rank[survey.shot[pick]]

    # Of several readings of one time, the least noisy comes first and is kept.
    order = np.lexsort((time, variance))
    keys, first = np.unique((source * len(shot) + target)[order], return_index=True)
    a, b = np.divmod(keys, len(shot))
    _, forward, reverse = np.intersect1d(keys, b * len(shot) + a, assume_unique=True, return_indices=True)
    a, b, forward, reverse = a[forward], b[forward], order[first[forward]], order[first[reverse]]
    # A deeper charge has a head start that the other does not share.
    kept = (shot_x[a] < shot_x[b]) & (np.abs(depth[a] - depth[b]) <= 0.1 * spacing)
    a, b, forward, reverse = a[kept], b[kept], forward[kept], reverse[kept]
    gain = np.sqrt(variance[forward] + variance[reverse])
    return ReciprocalPairs(shot[a], shot[b], shot_x[a], shot_x[b], time[forward], time[reverse], gain)


def _readings(survey: Survey, shot_x: Floats, spacing: float) -> tuple[Ints, Ints, Floats, Floats]:
    """Each curve's time at other shots: a pick of the curve, the index into `shot_x`, the time, its variance."""
    rows, branch = outward_by_branch(survey)
    slack = 1e-6 * spacing
    gap = np.abs(np.diff(survey.x[rows]))
    joined = (np.diff(branch) == 0) & (gap > slack) & (gap <= _WIDEST_GAP * spacing + slack)
    is_last = np.diff(branch, append=-1)[1:] != 0
    near, far = rows[:-1][joined], rows[1:][joined]
    end = survey.x[far] + is_last[joined] * (survey.x[far] - survey.x[near])
    # A pick also stands for itself, as a span of no length.
    near, far, end = np.append(rows, near), np.append(rows, far), np.append(survey.x[rows], end)

    low = np.searchsorted(shot_x, np.minimum(survey.x[near], end) - slack, "left")
    count = np.searchsorted(shot_x, np.maximum(survey.x[near], end) + slack, "right") - low
    count[count > _MOST_SHOTS_IN_GAP] = 0
    target = np.arange(count.sum()) + np.repeat(low - (np.cumsum(count) - count), count)
    near, far = np.repeat(near, count), np.repeat(far, count)
    length = survey.x[far] - survey.x[near]
    share = np.divide(shot_x[target] - survey.x[near], length, out=np.zeros(len(near)), where=near != far)
    time = survey.time_ms[near] + share * (survey.time_ms[far] - survey.time_ms[near])
    return near, target, time, (1 - share) ** 2 + share**2
