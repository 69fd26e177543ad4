"""Exact first arrivals through a layered model."""

from typing import Any

import numpy as np

from fsip.core.arrays import Floats, Ints, require_instance
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import Survey
from fsip.methods.cubic import polyline_model
from fsip.methods.forward.graded import GradedTracer
from fsip.methods.forward.placement import place_sensors
from fsip.methods.forward.tracer import Arrivals, Sensors
from fsip.methods.forward.uniform import UniformTracer
from fsip.methods.picks.sense import sense_checked
from fsip.methods.sparse_rows import SparseRows

MOST_DERIVATIVES = 100_000_000


@sense_checked(steepest_degrees=None, refuse=False)
def first_arrivals(model: Model, survey: Survey, *, paths: bool = True, derivatives: bool = False) -> Result:
    """The least time from each of the survey's shots to each of its geophones.

    The time is the least, over all paths below the ground, of the integral of slowness along the path. So it
    takes in direct waves, head waves, diffractions and paths that cut under a bulge, however weak they are.

    `result.picks.computed_ms` has the times and `result.picks.layer` the deepest layer that each path reaches.
    A survey with no elevations (all 0) is draped over the model's ground. Cubic tops are sampled as polylines.

    Parameters
    ----------
    model : Model
        The ground.
    survey : Survey
        The shots and geophones. It needs no times.
    paths : bool, optional
        Keep each path in `details["paths"]`, as (x, elevation) rows from the shot to the geophone.
    derivatives : bool, optional
        Keep `details["time_by_elevation"]` (ms per unit of length) and `details["time_by_slowness"]`
        (ms per ms/unit, which is a length). Each is a list with an array for each layer: a row for each pick,
        and a column for each point of the layer's top, or each knot of its velocity. The ground counts as fixed.

    Returns
    -------
    Result

    Examples
    --------
    >>> picks = fsip.first_arrivals(fsip.Model.level([3], [600, 1000]), fsip.Survey(0, [6, 30])).picks
    >>> picks.computed_ms.round(3).tolist(), picks.layer.tolist()
    ([10.0, 38.0], [1, 2])
    """
    require_instance(model, Model, "model")
    require_instance(survey, Survey, "survey")
    sampled = polyline_model(model)
    tops = [layer.top for layer in sampled.layers]
    knots = [layer.velocity_knots for layer in sampled.layers]
    if derivatives and (count := len(survey) * sum(map(len, tops + knots))) > MOST_DERIVATIVES:
        raise InputError(f"found {count:,} derivatives to keep, expected at most {MOST_DERIVATIVES:,}")
    sensors, warnings = place_sensors(sampled.layers[0], survey)
    arrivals = trace(sampled, sensors, paths=paths, derivatives=derivatives)

    details: dict[str, Any] = {}
    if paths:
        details["paths"] = paths_of(arrivals, np.arange(len(survey)))
    if derivatives:
        *blocks, by_gradient = _dense(arrivals.derivatives, [*map(len, tops + knots), len(tops)])
        details |= {"time_by_elevation": blocks[: len(tops)], "time_by_slowness": blocks[len(tops) :]}
        if sampled.has_velocity_gradients:
            details["time_by_velocity_gradient"] = by_gradient / 1000
    seen = np.bincount(arrivals.layer, minlength=len(tops) + 1)
    warnings += [
        f"layer {number} gives no first arrival at these shots and geophones, so no refraction method will see it"
        for number in range(1, len(tops) + 1)
        if not seen[number]
    ]
    picks = Picks.of(survey, arrivals.layer, arrivals.time_ms)
    stations = section_at(sampled, survey.station_x)
    return Result.of(
        "forward", survey, stations=stations, picks=picks, model=sampled, details=details, warnings=warnings
    )


def trace(model: Model, sensors: Sensors, *, paths: bool, derivatives: bool = False) -> Arrivals:
    """By the kernel that suits the model, whose tops are polylines."""
    top_x, top_z = zip(*(layer.top.T for layer in model.layers), strict=True)
    knot_x, velocity = zip(*(layer.velocity_knots.T for layer in model.layers), strict=True)
    slowness = [1000 / each for each in velocity]
    gradients = [layer.velocity_gradient / 1000 for layer in model.layers]
    geometry = (sensors, top_x, knot_x)
    tracer = GradedTracer(*geometry, (top_z, slowness)) if any(gradients) else UniformTracer(*geometry)
    return tracer.trace(np.concatenate([*top_z, *slowness, gradients]), paths=paths, derivatives=derivatives)


def paths_of(arrivals: Arrivals, picks: Ints) -> list[Floats]:
    """For each of these picks, (x, elevation) rows from the shot to the geophone."""
    points = np.column_stack(arrivals.paths.columns[:2])
    ends = zip(arrivals.paths.start[picks].tolist(), arrivals.paths.end[picks].tolist(), strict=True)
    return [points[start:end] for start, end in ends]


def section_at(model: Model, x: Floats) -> Stations:
    depth = model.depth_at(x)
    gradients = np.tile([layer.velocity_gradient for layer in model.layers], (len(x), 1))
    extras = {"velocity_gradient": gradients} if model.has_velocity_gradients else {}
    ground, filled = model.layers[0].elevation_at(x), np.zeros(depth.shape, dtype=bool)
    return Stations(x, ground, depth, model.velocity_at(x), filled, extras=extras)


def _dense(rows: SparseRows, widths: list[int]) -> list[Floats]:
    parameter, value = rows.columns
    matrix = np.zeros((len(rows.start), sum(widths)))
    matrix[rows.owners(), parameter - 1] = value
    return np.split(matrix, np.cumsum(widths)[:-1], axis=1)
