"""Shots whose times are all shifted, as by a late trigger."""

from typing import Any

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.groups import group_index, group_medians
from fsip.core.survey import Survey
from fsip.methods.geometry import shot_distance, station_spacing
from fsip.methods.picks.reciprocity import FEWEST_PAIRS, ReciprocalPairs, robust_sigma

_SHIFT_SIGMAS = 4
_LEAST_SHIFT = 0.02  # of the median time
_LEAST_INTERCEPT = 0.05  # likewise; a soil that stiffens downward gives an intercept too
_MOST_SHIFTED = 50
_AGREEING = 0.75  # the share of its pairs that must show at least half of a shot's shift
_FEWEST_DIRECT = 3


def trigger_errors(survey: Survey, pairs: ReciprocalPairs, typical_ms: float, noise_ms: float) -> dict[str, Any]:
    """Columns of the shot table. Reciprocal times decide where there are enough; elsewhere, the direct wave."""
    count = int(survey.shot.max()) + 1
    shift, shifted = _reciprocal_shifts(pairs, count, _LEAST_SHIFT * typical_ms)
    intercept, gain = _direct_intercepts(survey, count)
    limit = np.maximum(_SHIFT_SIGMAS * noise_ms * gain, _LEAST_INTERCEPT * typical_ms)
    off = np.isnan(shift) & _stands_out(intercept, limit)
    throughout = np.zeros(count, dtype=bool)
    for shot in np.flatnonzero(off)[:_MOST_SHIFTED]:
        throughout[shot] = _shift_helps(survey, shot, intercept[shot])
    return {
        "pairs": np.bincount(np.append(pairs.shot_a, pairs.shot_b), minlength=count),
        "shift_ms": shift,
        "direct_intercept_ms": intercept,
        "shifted": shifted | throughout,
        "near_picks_off": off & ~throughout,
    }


def error_without_shifts(pairs: ReciprocalPairs, shift_ms: Floats) -> float | None:
    """The pick error that is left if every shot is corrected; None unless pairs far outnumber shots."""
    # A shift is measured against the others' mean, so among n shots it is n / (n - 1) times too large.
    pair_count = np.bincount(np.append(pairs.shot_a, pairs.shot_b), minlength=len(shift_ms))
    own = shift_ms * pair_count / (pair_count + 1)
    left = (pairs.mismatch_ms - own[pairs.shot_a] + own[pairs.shot_b]) / pairs.noise_gain
    left, shots = left[np.isfinite(left)], int(np.isfinite(shift_ms).sum())
    if len(left) <= 2 * shots:
        return None
    return robust_sigma(left) * float(np.sqrt(len(left) / (len(left) - shots + 1)))


def _reciprocal_shifts(pairs: ReciprocalPairs, count: int, least_ms: float) -> tuple[Floats, Flags]:
    """A shot's shift is the median by which its times exceed their reciprocals.

    The worst shot is judged against the scatter of the pairs that it is not in. If it is shifted, its pairs
    are taken out, so that it casts no blame on the others, and the next worst is judged.
    """
    shot, other = np.append(pairs.shot_a, pairs.shot_b), np.append(pairs.shot_b, pairs.shot_a)
    excess, error = np.append(pairs.mismatch_ms, -pairs.mismatch_ms), np.tile(pairs.error_ms, 2)
    shifted = np.zeros(count, dtype=bool)
    for _ in range(_MOST_SHIFTED):
        trusted = ~shifted[other]
        shift = group_medians(shot[trusted], excess[trusted], count, FEWEST_PAIRS)
        # A trigger moves every pair; a fault beside the shot moves only those that cross it.
        agreeing = np.bincount(shot[trusted], (excess * shift[shot] > shift[shot] ** 2 / 2)[trusted], count)
        common = agreeing >= _AGREEING * np.bincount(shot[trusted], minlength=count)
        size = np.where(common & ~shifted, np.nan_to_num(np.abs(shift)), 0.0)
        worst = int(size.argmax())
        rest = trusted & ~shifted[shot] & (shot != worst) & (other != worst)
        if rest.sum() < 2 * FEWEST_PAIRS or size[worst] <= max(_SHIFT_SIGMAS * robust_sigma(error[rest]), least_ms):
            break
        shifted[worst] = True
    return shift, shifted


def _direct_intercepts(survey: Survey, count: int) -> tuple[Floats, Floats]:
    """Where each shot's direct-wave line meets zero distance, and its standard error if a pick's is 1."""
    direct = survey.usable & (survey.layer == 1)
    shot, distance, time = survey.shot[direct], shot_distance(survey)[direct], survey.time_ms[direct]
    picks, run, square, total, moment = (
        np.bincount(shot, values, count) for values in (None, distance, distance**2, time, distance * time)
    )
    spread = picks * square - run**2
    spread = np.where((picks >= _FEWEST_DIRECT) & (spread > 1e-3 * run**2), spread, np.nan)
    return (square * total - run * moment) / spread, np.sqrt(square / spread)


def _shift_helps(survey: Survey, shot: np.integer, shift_ms: float) -> bool:
    """Whether taking the shift off brings most of the shot's picks nearer to the others' at the same distances."""
    distance = shot_distance(survey)
    own, others = (survey.usable & which for which in (survey.shot == shot, survey.shot != shot))
    band = np.round(distance[others] / station_spacing(survey))
    index = group_index(band)
    typical_distance, typical_ms = (
        group_medians(index, values[others], index.max() + 1, 1) for values in (distance, survey.time_ms)
    )
    excess = survey.time_ms[own] - np.interp(distance[own], typical_distance, typical_ms, left=np.nan, right=np.nan)
    return bool(np.sum(np.abs(excess - shift_ms) < np.abs(excess)) >= np.isfinite(excess).sum() / 2)


def _stands_out(intercept: Floats, limit: Floats) -> Flags:
    """From 0, and from what the other shots show: an intercept that all share is the soil's."""
    known = intercept[np.isfinite(intercept)]
    if len(known) < 2:
        return np.zeros(len(intercept), dtype=bool)
    usual = np.median(known) if len(known) > 2 else known[np.abs(known).argmin()]
    return np.minimum(np.abs(intercept), np.abs(intercept - usual)) > limit
