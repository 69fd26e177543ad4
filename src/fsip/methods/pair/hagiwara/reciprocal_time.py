"""The time from one charge to the other, t_AB."""

from typing import Any

import numpy as np

from fsip import formulas
from fsip.methods.line_fit import fit_line
from fsip.methods.pair.hagiwara.overburden import Overburden
from fsip.methods.pair.reversed_pair import HeadWaveBranch

_FEWEST_FOR_TREND = 3


def reciprocal_time(
    forward: HeadWaveBranch, reverse: HeadWaveBranch, cover: Overburden, v2: float, given_ms: float | None
) -> dict[str, Any]:
    """The time to use and how it was had, with each direction's own. A reading beats an extrapolation."""
    (forward_ms, forward_gap), (reverse_ms, reverse_gap) = (
        _time_at_shot(branch, other, cover, v2) for branch, other in ((forward, reverse), (reverse, forward))
    )
    measured = [time for time, gap in ((forward_ms, forward_gap), (reverse_ms, reverse_gap)) if not gap]
    return {
        "time_ms": given_ms or float(np.mean(measured or [forward_ms, reverse_ms])),
        "source": "given" if given_ms else "measured" if measured else "extrapolated",
        "forward_ms": forward_ms,
        "reverse_ms": reverse_ms,
        "mismatch_ms": forward_ms - reverse_ms,
        "forward_extrapolated_over": forward_gap,
        "reverse_extrapolated_over": reverse_gap,
    }


def _time_at_shot(branch: HeadWaveBranch, other: HeadWaveBranch, cover: Overburden, v2: float) -> tuple[float, float]:
    """The branch's time at the other charge, and the distance over which it was extrapolated."""
    # The times are first brought to the other shot's elevation, so that no hill is carried on as a trend.
    time = branch.time_ms - formulas.elevation_correction(branch.z - other.shot_z, cover.v1, v2)
    away = np.abs(branch.x - other.shot_x)
    if branch.x[0] <= other.shot_x <= branch.x[-1]:
        at_ground, gap = float(np.interp(other.shot_x, branch.x, time)), 0.0
    else:
        gap = float(away.min())
        nearest = np.argsort(away)[: max(_FEWEST_FOR_TREND, int(np.sum(away <= 3.001 * gap)))]
        at_ground = fit_line(away[nearest], time[nearest]).intercept
    return at_ground - cover.delay_above(other.shot_depth, other.shot_x, v2), gap
