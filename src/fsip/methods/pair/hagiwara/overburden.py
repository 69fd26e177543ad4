"""What lies above the refractor: one layer, or one under weathering as at Toki."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsip import formulas
from fsip.core.arrays import LARGEST_VALUE, Flags, Floats, as_floats
from fsip.core.errors import InputError
from fsip.core.groups import group_means
from fsip.core.survey import Survey
from fsip.methods.direct_wave import direct_times, direct_velocity
from fsip.methods.geometry import branch_index, shot_distance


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
    if refractor == 2 and weathering_velocity is None:
        speed = v1 or direct_velocity(survey, direct)
        return Overburden(speed, direct_times(survey, direct, speed))

    # Weathering too thin to give first arrivals leaves the overburden's as layer 1.
    beneath = survey.usable & (survey.layer == refractor - 1)
    direct = direct & (refractor == 3)
    if weathering_velocity is None and not direct.any():
        raise InputError("found no direct arrival from the weathering; expected one, or `weathering_velocity=V`")
    slow = weathering_velocity or direct_velocity(survey, direct)
    branch = np.unique(branch_index(survey)[beneath], return_inverse=True)[1]
    run, time = shot_distance(survey)[beneath], survey.time_ms[beneath]
    speed = v1 or _common_velocity(run - group_means(branch, run)[branch], time, refractor - 1)
    if slow >= speed:
        raise InputError(
            f"found weathering of velocity {slow:.6g}, expected it slower than V1 = {speed:.6g}; "
            "check `weathering_velocity` and `v1`, or try `layers=2`"
        )
    intercept = group_means(branch, time - 1000 * run / speed)
    computed = direct_times(survey, direct, slow)
    computed[beneath] = intercept[branch] + 1000 * run / speed
    if weathering_thickness is not None:
        return Overburden(speed, computed, slow, _given_thickness(weathering_thickness))
    if not beneath.any():
        raise InputError("found no arrival to give the weathering's thickness, expected `weathering_thickness`")
    thickness = formulas.depth_from_intercept(np.maximum(intercept, 0), slow, speed)
    thickness += group_means(branch, survey.shot_depth[beneath]) / 2
    # An intercept averages the weathering under the shot and under the geophones, so it is placed between them.
    x, place = np.unique(group_means(branch, (survey.shot_x + survey.x)[beneath] / 2), return_inverse=True)
    rows = np.column_stack([x, group_means(place, thickness)])
    return Overburden(speed, computed, slow, rows)


def _common_velocity(centred_run: Floats, time: Floats, layer: int) -> float:
    """One slope through all the branches, each with its own intercept."""
    if not centred_run @ time > 1e-9 * np.abs(centred_run) @ time:
        raise InputError(f"found too few layer {layer} arrivals to give V1; expected two on one branch, or `v1`")
    return float(1000 * (centred_run @ centred_run) / (centred_run @ time))


def _given_thickness(values: ArrayLike) -> Floats:
    array = as_floats(values, "weathering_thickness")
    rows = array if array.ndim else np.array([[0.0, array]])
    shaped = rows.ndim == 2 and rows.shape[1] == 2 and len(rows) > 0 and (np.abs(rows) <= LARGEST_VALUE).all()
    if not (shaped and (rows[:, 1] >= 0).all() and (np.diff(rows[:, 0]) > 0).all()):
        raise InputError("weathering thickness: expected a number of 0 or more, or (x, thickness) rows by increasing x")
    return rows
