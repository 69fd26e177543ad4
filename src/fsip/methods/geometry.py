"""Distances and orders along a survey that several methods need."""

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.groups import group_index
from fsip.core.survey import Survey


def shot_distance(survey: Survey) -> Floats:
    """The straight distance from each pick's shot to its geophone."""
    rise = survey.z - (survey.shot_z - survey.shot_depth)
    return np.hypot(np.hypot(survey.x - survey.shot_x, survey.y - survey.shot_y), rise)


def station_spacing(survey: Survey) -> float:
    """The median distance between neighbouring geophones; 1 if there is only one."""
    return float(np.median(np.diff(survey.station_x))) if len(survey.station_x) > 1 else 1.0


def branch_index(survey: Survey) -> Ints:
    """Each pick's branch, which is one side of one shot."""
    return group_index(survey.shot, np.sign(survey.x - survey.shot_x))


def outward_by_branch(survey: Survey) -> tuple[Ints, Ints]:
    """The usable picks, branch by branch and outward along each, and the branch of each of them."""
    branch = branch_index(survey)
    order = np.lexsort((survey.time_ms, np.abs(survey.x - survey.shot_x), branch))
    rows = order[survey.usable[order]]
    return rows, branch[rows]
