"""Records that triggered early or late, found by their reciprocal times and by their direct waves."""

from collections.abc import Sequence

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import UNASSIGNED, Survey
from fsip.methods.picking.gather import geophone_spacing
from fsip.methods.picking.review import PickedRecord
from fsip.methods.picks.reciprocity import reciprocal_pairs
from fsip.methods.picks.trigger_errors import trigger_errors

_DIRECT_REACH = 3.2  # geophone spacings
# The rest are in periods.
_DIRECT_SCATTER = 0.15  # about a straight line, which a soil's curve is not
_LEAST_SHIFT = 0.3
# Of an early and of a late trigger. A soil that stiffens downward gives a positive intercept too.
_UNUSUAL_INTERCEPTS = (1.0, -0.3)  # enough, if the other shots lack it
_IMPOSSIBLE_INTERCEPTS = (2.0, -0.5)


def trigger_shifts(line: Sequence[PickedRecord], period_ms: float) -> Floats:
    """By how much each record's times are too late; 0 where nothing shows."""
    shifts = np.zeros(len(line))
    counts = [int(each.sound.sum()) for each in line]
    if not any(counts):
        return shifts
    shot_x = np.repeat([each.record.shot_x for each in line], counts)
    x = np.concatenate([each.record.x[each.sound] for each in line])
    time = np.concatenate([each.time_ms[each.sound] for each in line])
    reach = _DIRECT_REACH * np.repeat([geophone_spacing(each.record) for each in line], counts)
    lead = max(period_ms - time.min(), 0)  # a survey would set aside the times before 0
    layer = np.where(np.abs(x - shot_x) <= reach, 1, UNASSIGNED)
    survey = Survey(shot_x, x, time + lead, layer=layer, shot=np.repeat(np.arange(len(line)), counts))
    if not survey.usable.any():
        return shifts
    found = trigger_errors(survey, reciprocal_pairs(survey), period_ms, _DIRECT_SCATTER * period_ms)
    for shot, intercept in enumerate(found["direct_intercept_ms"] - lead):
        if found["shifted"][shot] and abs(found["shift_ms"][shot]) > _LEAST_SHIFT * period_ms:
            shifts[shot] = found["shift_ms"][shot]
            continue
        early, late = _UNUSUAL_INTERCEPTS if found["shifted"][shot] else _IMPOSSIBLE_INTERCEPTS
        if intercept > early * period_ms or intercept < late * period_ms:
            shifts[shot] = intercept if _is_shifted_throughout(survey, shot, intercept) else 0
    return shifts


def _is_shifted_throughout(survey: Survey, shot: int, shift_ms: float) -> bool:
    """One wrong pick beside the shot gives an intercept too, but leaves the rest level with the other shots'."""
    offset, own = np.abs(survey.x - survey.shot_x), survey.shot == shot
    if own.all():
        return True
    order = np.argsort(offset[~own], kind="stable")
    excess = survey.time_ms[own] - np.interp(offset[own], offset[~own][order], survey.time_ms[~own][order])
    return bool(np.median(excess) / shift_ms > 0.5)
