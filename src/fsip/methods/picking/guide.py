"""The times that the neighbouring shots lead one to expect, to guide a second pass.

The model is one of time terms on a smooth curve, t = f(offset) + w(offset) (d(shot) + d(geophone)), where w rises
from 0 at the shot to 1 beyond the direct wave. A shot and a geophone share their delay d, so the model obeys
reciprocity. It is fitted afresh for each record, to the nearest shots, by least squares with Cauchy's weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats

NEIGHBOURS = 6
_FEWEST_PICKS = 12
_CURVE_KNOTS = 8
_DELAY_KNOTS = 14
_OWN_WEIGHT = 0.2  # of the record's own picks, which are on trial
_ROUNDS = 5
_CURVE_STIFFNESS = 0.05
_DELAY_STIFFNESS = 0.3
_DELAY_DAMPING = 0.05
_LATE_KNEE = 0.12  # periods. A wrong pick is far more often late than early
_EARLY_KNEE = 0.25
_LEAST_LEEWAY = 0.2  # periods
_MEDIAN_TO_LEEWAY = 3.0


class ShotTimes(NamedTuple):
    """The picks of one shot that are fit to guide."""

    shot_x: float
    x: Floats
    time_ms: Floats


def expected_times(own: ShotTimes, others: Sequence[ShotTimes], x: Floats, period_ms: float) -> tuple[Floats, Floats]:
    """Times at `x` for the shot `own`, and the leeway about each: 0 at offsets where the other shots have no picks."""
    shots = [own, *others]
    counts = [len(shot.x) for shot in shots]
    if sum(counts[1:]) < _FEWEST_PICKS:
        return np.zeros(len(x)), np.zeros(len(x))
    time = np.concatenate([shot.time_ms for shot in shots])
    # The places asked about go last, as rows with no time.
    shot_x = np.repeat([*(shot.shot_x for shot in shots), own.shot_x], [*counts, len(x)])
    every_x = np.concatenate([*(shot.x for shot in shots), x])
    offset = np.abs(every_x - shot_x)
    known, asked = slice(len(time)), slice(len(time), None)

    curve = _hats(np.sqrt(offset), np.sqrt(offset.min()), np.sqrt(offset.max()), _CURVE_KNOTS)
    ends = every_x.min(), every_x.max()
    delays = _hats(shot_x, *ends, _DELAY_KNOTS) + _hats(every_x, *ends, _DELAY_KNOTS)
    crossover = offset[known][np.abs(time - 0.5 * time.max()).argmin()] or 1.0
    design = np.hstack([curve, np.minimum(offset / crossover, 1)[:, None] * delays])
    penalty = _penalty()
    trust = np.where(np.arange(len(time)) < counts[0], _OWN_WEIGHT, 1.0)
    weight = trust
    for _ in range(_ROUNDS):
        weighted = design[known].T * weight
        model_ms = design @ np.linalg.solve(weighted @ design[known] + penalty, weighted @ time)
        residual = time - model_ms[known]
        weight = trust / (1 + (residual / (period_ms * np.where(residual > 0, _LATE_KNEE, _EARLY_KNEE))) ** 2)

    leeway = max(_LEAST_LEEWAY * period_ms, _MEDIAN_TO_LEEWAY * np.sort(np.abs(residual))[len(time) // 2])
    theirs = offset[counts[0] : len(time)]
    covered = (offset[asked] >= theirs.min()) & (offset[asked] <= 1.1 * theirs.max())
    return model_ms[asked], leeway * covered


def _hats(values: Floats, low: float, high: float, knots: int) -> Floats:
    """The weights of linear interpolation between even knots, with a row for each value."""
    place = np.clip((values - low) / ((high - low) or 1.0), 0, 1) * (knots - 1)
    return np.maximum(1 - np.abs(place[:, None] - np.arange(knots)), 0)


def _penalty() -> Floats:
    """On the bends of the curve, and on the slope and the size of the delays."""
    curve, delays = np.split(np.eye(_CURVE_KNOTS + _DELAY_KNOTS), [_CURVE_KNOTS])
    bends, slopes = np.diff(curve, 2, axis=0), np.diff(delays, axis=0)
    damping = _DELAY_DAMPING * delays.T @ delays + 1e-9 * curve.T @ curve
    return _CURVE_STIFFNESS * bends.T @ bends + _DELAY_STIFFNESS * slopes.T @ slopes + damping
