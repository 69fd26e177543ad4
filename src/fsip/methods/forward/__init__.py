"""Exact first arrivals through a layered model."""

from typing import Any

import numpy as np

from fsip.core.arrays import Floats, require_instance
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import Survey
from fsip.methods.cubic import polyline_model
from fsip.methods.forward.placement import place_sensors
from fsip.methods.forward.tracer import Rows, Tracer

MOST_DERIVATIVES = 100_000_000


def first_arrivals(model: Model, survey: Survey, *, paths: bool = True, derivatives: bool = False) -> Result:
    """The least time from each of the survey's shots to each of its geophones.

    The time is the least, over all paths below the ground, of the integral of slowness along the path. So it
    takes in direct waves, head waves, diffractions and paths that cut under a bulge, however weak they are.

    `result.picks.computed_ms` has the times and `result.picks.layer` the deepest layer that each path reaches.
    A survey with no elevations (all 0) is draped over the model's ground. Cubic tops are sampled as polylines.

    Parameters
    ----------
    paths : keep each path in `details["paths"]`, as (x, elevation) rows from the shot to the geophone.
    derivatives : keep `details["time_by_elevation"]` (ms per unit of length) and `details["time_by_slowness"]`
        (ms per ms/unit, which is a length). Each is a list with an array for each layer: a row for each pick,
        and a column for each point of the layer's top, or each knot of its velocity. The ground counts as fixed.
    """
    require_instance(model, Model, "model")
    require_instance(survey, Survey, "survey")
    sampled = polyline_model(model)
    tops = [layer.top for layer in sampled.layers]
    knots = [layer.velocity_knots for layer in sampled.layers]
    if derivatives and (count := len(survey) * sum(map(len, tops + knots))) > MOST_DERIVATIVES:
        raise InputError(f"found {count:,} derivatives to keep, expected at most {MOST_DERIVATIVES:,}")
    sensors, warnings = place_sensors(sampled.layers[0], survey)
    tracer = Tracer(sensors, [top[:, 0] for top in tops], [rows[:, 0] for rows in knots])
    arrivals = tracer.trace(np.vstack(tops)[:, 1], 1000 / np.vstack(knots)[:, 1], paths=paths, derivatives=derivatives)

    details: dict[str, Any] = {}
    if paths:
        points = np.column_stack(arrivals.paths.columns[:2])
        ends = zip(arrivals.paths.start.tolist(), arrivals.paths.end.tolist(), strict=True)
        details["paths"] = [points[start:end] for start, end in ends]
    if derivatives:
        blocks = _dense(arrivals.derivatives, list(map(len, tops + knots)))
        details |= {"time_by_elevation": blocks[: len(tops)], "time_by_slowness": blocks[len(tops) :]}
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


def section_at(model: Model, x: Floats) -> Stations:
    depth = model.depth_at(x)
    return Stations(x, model.layers[0].elevation_at(x), depth, model.velocity_at(x), np.zeros(depth.shape, dtype=bool))


def _dense(rows: Rows, widths: list[int]) -> list[Floats]:
    parameter, value = rows.columns
    matrix = np.zeros((len(rows.start), sum(widths)))
    matrix[rows.owners(), parameter - 1] = value
    return np.split(matrix, np.cumsum(widths)[:-1], axis=1)
