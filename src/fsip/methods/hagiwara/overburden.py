"""What lies above the refractor: one layer, or one under weathering as at Toki."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsip import formulas
from fsip.arrays import LARGEST_VALUE, Flags, Floats, as_floats
from fsip.errors import InputError
from fsip.methods.reversed_pair import direct_velocity
from fsip.methods.time_terms import shot_distance
from fsip.survey import Survey, group_index


@dataclass(frozen=True, eq=False)
class Overburden:
    v1: float
    computed_ms: Floats  # for the picks that it was measured from; NaN for the rest
    weathering_velocity: float | None = None
    weathering: Floats | None = None  # (x, thickness) rows

    def weathering_at(self, x: ArrayLike) -> Floats:
        at = np.asarray(x, dtype=np.float64)
        return np.zeros_like(at) if self.weathering is None else np.interp(at, *self.weathering.T)

    def weathering_correction(self, x: ArrayLike, v2: ArrayLike, below: float = 0.0) -> Floats:
        """The time a head wave would save if the weathering under this depth had velocity V1."""
        thickness = np.maximum(self.weathering_at(x) - below, 0)
        slow = formulas.delay_time(thickness, self.weathering_velocity or self.v1, v2)
        return slow - formulas.delay_time(thickness, self.v1, v2)

    def delay_above(self, depth: float, x: float, v2: float) -> float:
        """The delay that a charge at this depth is spared."""
        spared = self.weathering_correction(x, v2) - self.weathering_correction(x, v2, below=depth)
        return float(formulas.delay_time(depth, self.v1, v2) + spared)


def measure_overburden(
    survey: Survey,
    direct: Flags,
    refractor: int,
    v1: float | None,
    weathering_velocity: float | None,
    weathering_thickness: ArrayLike | None,
) -> Overburden:
    """Whatever is not given comes from the picks above the refractor."""
    distance = shot_distance(survey)
    if refractor == 2 and weathering_velocity is None:
        speed = v1 or direct_velocity(survey, direct)
        return Overburden(speed, np.where(direct, 1000 * distance / speed, np.nan))

    # Weathering too thin to give first arrivals leaves the overburden's as layer 1.
    beneath = survey.usable & (survey.layer == refractor - 1)
    direct = direct & (refractor == 3)
    if weathering_velocity is None and not direct.any():
        raise InputError("found no direct arrival to give the weathering's velocity; expected one, or --weathering V")
    slow = weathering_velocity or direct_velocity(survey, direct)
    branch = np.unique(group_index(survey.shot, np.sign(survey.x - survey.shot_x))[beneath], return_inverse=True)[1]

    def branch_mean(values: Floats) -> Floats:
        return np.bincount(branch, values) / np.bincount(branch)

    run, time = distance[beneath], survey.time_ms[beneath]
    speed = v1 or _common_velocity(run - branch_mean(run)[branch], time, refractor - 1)
    if slow >= speed:
        raise InputError(
            f"found weathering of velocity {slow:.6g}, expected it slower than V1 = {speed:.6g}; "
            "check --weathering and --v1, or try --layers 2"
        )
    intercept = branch_mean(time - 1000 * run / speed)
    computed = np.where(direct, 1000 * distance / slow, np.nan)
    computed[beneath] = intercept[branch] + 1000 * run / speed
    if weathering_thickness is not None:
        return Overburden(speed, computed, slow, _given_thickness(weathering_thickness))
    if not beneath.any():
        raise InputError("found no arrival to give the weathering's thickness, expected --weathering V,THICKNESS")
    thickness = formulas.depth_from_intercept(np.maximum(intercept, 0), slow, speed)
    thickness += branch_mean(survey.shot_depth[beneath]) / 2
    # An intercept averages the weathering under the shot and under the geophones, so it is placed between them.
    x, place = np.unique(branch_mean((survey.shot_x + survey.x)[beneath] / 2), return_inverse=True)
    rows = np.column_stack([x, np.bincount(place, thickness) / np.bincount(place)])
    return Overburden(speed, computed, slow, rows)


def _common_velocity(centred_run: Floats, time: Floats, layer: int) -> float:
    """One slope through all the branches, each with its own intercept."""
    if not centred_run @ time > 1e-9 * np.abs(centred_run) @ time:
        raise InputError(f"found too few layer {layer} arrivals to give V1; expected two on one branch, or --v1")
    return float(1000 * (centred_run @ centred_run) / (centred_run @ time))


def _given_thickness(values: ArrayLike) -> Floats:
    array = as_floats(values, "weathering_thickness")
    rows = array if array.ndim else np.array([[0.0, array]])
    shaped = rows.ndim == 2 and rows.shape[1] == 2 and len(rows) > 0 and (np.abs(rows) <= LARGEST_VALUE).all()
    if not (shaped and (rows[:, 1] >= 0).all() and (np.diff(rows[:, 0]) > 0).all()):
        raise InputError("weathering thickness: expected a number of 0 or more, or (x, thickness) rows by increasing x")
    return rows
