"""The ground surface, and where each shot and geophone is on it or under it."""

from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import counted
from fsip.core.survey import Survey
from fsip.methods.forward.tracer import Sensors
from fsip.methods.geometry import station_spacing

_STEEPEST_HOLLOW = 0.5  # a shot that is lower than this slope from its neighbours stands in a hole
_WORTH_A_WORD = 0.1  # of the spacing


class Ground(NamedTuple):
    points: Floats  # (x, elevation) rows
    sensors: Sensors  # for every pick of the survey
    notes: list[str]


def ground_of(survey: Survey) -> Ground:
    """Through every geophone and shot; where both stand at one x, through the geophone.

    Some formats can give a buried charge only by its elevation. The ground passes over such a shot.
    """
    burial = _burial(survey)
    x, first = np.unique(np.concatenate([survey.station_x, survey.shot_x]), return_index=True)
    points = np.column_stack([x, np.concatenate([survey.station_z, survey.shot_z + burial])[first]])
    shot_z, z = (np.interp(x, *points.T) for x in (survey.shot_x, survey.x))
    sensors = Sensors(survey.shot_x, shot_z - burial - survey.shot_depth, survey.x, z, survey.y - survey.shot_y)
    buried = len(np.unique(survey.shot[burial > _WORTH_A_WORD * station_spacing(survey)]))
    note = (
        f"took {counted(buried, 'shot')} as buried, up to {burial.max():.3g} {survey.unit} below the geophones' ground"
    )
    return Ground(points, sensors, [note] if buried else [])


def _burial(survey: Survey) -> Floats:
    """How far each pick's shot stands below the ground, beyond its stated depth."""
    x, z = survey.station_x, survey.station_z
    left = np.maximum(np.searchsorted(x, survey.shot_x, side="right") - 1, 0)
    right = np.minimum(np.searchsorted(x, survey.shot_x), len(x) - 1)
    away = np.hypot(np.minimum(np.abs(survey.shot_x - x[left]), np.abs(survey.shot_x - x[right])), survey.shot_y)
    is_within = (survey.shot_x >= x[0]) & (survey.shot_x <= x[-1])
    is_in_a_hole = is_within & (np.minimum(z[left], z[right]) - survey.shot_z > _STEEPEST_HOLLOW * away)
    below = np.interp(survey.shot_x, x, z) - survey.shot_z
    # Off the ends nothing shows where the ground is, but a crew that drilled all the other holes drilled those too.
    usual = float(np.median(below[is_within])) if is_within.any() and is_in_a_hole[is_within].all() else 0.0
    return np.where(is_within, below * is_in_a_hole, usual)
