"""A result's section as geometry, the same for every method. Figures and exports are both made from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats, require_instance, subdivided
from fsip.core.errors import InputError
from fsip.core.model import Layer, Model, interpolate
from fsip.core.result import Result, Stations
from fsip.core.runs import runs, widened
from fsip.core.survey import UNUSED

# A head wave samples only the top of its refractor, which is therefore shown as a band.
_BAND_OF_DEPTH = 0.3
_BAND_OF_LENGTH = 0.03  # where there is no depth to go by
_SMOOTH_COLUMNS = 240  # along the line, where velocity changes
_GIVEN_MODEL = ("forward", "rays")


class Body(NamedTuple):
    """An unbroken stretch of one layer, as columns. A repeated x is a step."""

    layer: int  # from 1
    x: Floats
    top: Floats
    base: Floats
    velocity: Floats  # at the top
    gradient: float

    def grid(self, rows: int) -> tuple[Floats, Floats, Floats]:
        """x, elevation and velocity at nodes that follow the layer, in `rows` + 1 rows from its top down."""
        z = np.linspace(self.top, self.base, rows + 1)
        return np.broadcast_to(self.x, z.shape), z, self.velocity + self.gradient * (self.top - z)


@dataclass(frozen=True, eq=False)
class Section:
    """Layers as columns along the line. NaN is unknown, and a repeated x is a step."""

    unit: str
    x: Floats
    tops: Floats  # elevations: a row for each layer, the ground first
    bases: Floats  # where each layer ends, or is no longer seen
    velocity: Floats  # at each layer's top
    gradients: Floats  # one for each layer
    is_given: bool  # a model that the user gave, of which nothing is unseen
    stations: Stations | None
    geophones: Floats  # rows of x and elevation
    shots: Floats  # rows of x, the ground's elevation and the charge's
    boreholes: Floats  # rows of x, the ground's elevation and that of the layer top that was met
    asked_contours: Floats  # velocities, a column each in the stations' `contour_depth`

    @classmethod
    def of(cls, result: Result) -> "Section":
        """Between the first geophone and the last; a given model reaches the shots too."""
        require_instance(result, Result, "result")
        stations, model, given = result.stations, result.model, result.method in _GIVEN_MODEL
        if model is not None and "outlines" in result.details:  # Kunar's cubic tops, sampled
            outlines = zip(result.details["outlines"], model.layers, strict=True)
            model = Model(Layer(top, layer.velocity) for top, layer in outlines)
        shot_x = _shot_positions(result)
        reach = np.concatenate([stations.x if stations else [], *([shot_x, _ray_x(result)] if given else [])])
        if result.method == "fit" and stations and not np.ptp(reach):
            reach = np.append(reach, shot_x)
        if not (stations or (given and model)):
            raise InputError(f"this {result.method} result has no section; expected one with depths and velocities")
        if not reach.size or not np.ptp(reach):
            raise InputError("found geophones at one place only, expected two or more for a section")

        if model is not None and (given or result.method == "fit"):
            x, tops, velocity = _model_columns(model, reach.min(), reach.max())
            gradients = np.array([layer.velocity_gradient for layer in model.layers])
        else:
            assert stations is not None
            x, tops, velocity = _station_columns(stations)
            gradients = np.zeros(len(tops))
        if given:
            floor = np.full(len(x), _floor_of_model(result, x, tops, gradients))
        elif stations and "seen_depth" in stations.extras:
            floor = _floor(x, tops, np.interp(x, stations.x, stations.extras["seen_depth"]))
        else:
            floor = lowest_ray(x, _floor(x, tops, None), result.details.get("paths", ()))
        x, tops, velocity, floor = _with_crossings(x, tops, velocity, floor)

        def ground_at(places: Floats) -> Floats:
            return interpolate(places, x, tops[0]) if model is None else model.layers[0].elevation_at(places)

        holes = np.reshape(result.details.get("boreholes", []), (-1, 3)).astype(float)
        collars = ground_at(holes[:, 0])
        has_geophones = stations is not None and result.picks is not None
        return cls(
            result.unit,
            x,
            tops,
            np.fmax(np.vstack([np.minimum.accumulate(tops)[1:], floor]), floor),
            velocity,
            gradients,
            given,
            stations,
            np.column_stack([stations.x, stations.elevation]) if stations and has_geophones else np.empty((0, 2)),
            _shots(result, shot_x, ground_at(shot_x)),
            np.column_stack([holes[:, 0], collars, collars - holes[:, 2]]),
            np.array(result.details.get("contours", []), dtype=float),
        )

    @property
    def floor(self) -> Floats:
        """The elevation below which nothing was seen."""
        return self.bases[-1]

    @cached_property
    def bodies(self) -> list[Body]:
        """Whatever has a known top, velocity and thickness, from the ground down."""
        found = []
        tops = np.maximum(np.minimum.accumulate(self.tops), self.floor)  # so that no layer overlaps another
        for index, (top, base, velocity) in enumerate(zip(tops, self.bases, self.velocity, strict=True)):
            for run in runs(np.isfinite(top + velocity)):
                if np.ptp(self.x[run]) and (top > base)[run].any():
                    columns = self.x[run], top[run], base[run], velocity[run]
                    found.append(Body(index + 1, *columns, float(self.gradients[index])))
        return found

    def velocity_limits(self, layer: int | None = None) -> tuple[float, float]:
        """The least and greatest velocity in the ground that was seen, in one layer or in all. NaN if none was."""
        speeds = []
        for body in self.bodies:
            if layer in (None, body.layer):
                thick = widened(body.top > body.base)  # up to where it pinches out
                speeds.append(body.grid(1)[2][:, thick].ravel())
        return (float(min(map(np.min, speeds))), float(max(map(np.max, speeds)))) if speeds else (np.nan, np.nan)

    def measured(self, interface: int) -> Floats:
        """An interface's elevation, from 1, with NaN where it was only inferred."""
        top = self.tops[interface]
        if self.stations is None:
            return top
        filled = np.interp(self.x, self.stations.x, self.stations.filled[:, interface - 1].astype(float)) > 0
        return np.where(filled | (top < self.floor), np.nan, top)

    def on_map(self, x: Floats) -> Floats:
        """Rows of easting and northing: through the geophones, and straight on beyond the last."""
        extras = self.stations.extras if self.stations else {}
        if self.stations and "easting" in extras and "northing" in extras:
            points = np.column_stack([extras["easting"], extras["northing"]])
            known = np.isfinite(points).all(axis=1)
            along, points = self.stations.x[known], points[known]
            if len(along) > 1:
                beyond = x - np.clip(x, along[0], along[-1])
                between = np.column_stack([np.interp(x, along, column) for column in points.T])
                return between + beyond[:, None] * (points[-1] - points[0]) / np.ptp(along)
        raise InputError("found no map coordinates, which `map_coordinates` needs; expected eastings and northings")


def lowest_ray(x: Floats, ground: Floats, paths: Sequence[Floats]) -> Floats:
    """The elevation of the lowest path at each x, or of the ground where there is none."""
    lowest = ground.copy()
    for path in map(np.asarray, paths):
        along, z = (path if path[0, 0] <= path[-1, 0] else path[::-1]).T
        under = slice(np.searchsorted(x, along[0]), np.searchsorted(x, along[-1], "right"))
        lowest[under] = np.minimum(lowest[under], np.interp(x[under], np.maximum.accumulate(along), z))
    return lowest


def _model_columns(model: Model, first: float, last: float) -> tuple[Floats, Floats, Floats]:
    slowness = [np.column_stack([layer.velocity_knots[:, 0], 1 / layer.velocity_knots[:, 1]]) for layer in model.layers]
    curves = [*(layer.top for layer in model.layers), *slowness]
    varies = model.has_velocity_gradients or any(np.ptp(knots[:, 1]) for knots in slowness)
    corners = np.unique(np.clip(np.concatenate([[first, last], *(curve[:, 0] for curve in curves)]), first, last))
    x = (
        subdivided(corners, np.ceil(np.diff(corners) / np.ptp(corners) * _SMOOTH_COLUMNS).astype(int))
        if varies
        else corners
    )
    left, right = (np.array([interpolate(x, c[:, 0], c[:, 1], side) for c in curves]) for side in (True, False))
    x, values = _with_steps(x, left, right)
    count = len(model.layers)
    return x, values[:count], 1 / values[count:]


def _station_columns(stations: Stations) -> tuple[Floats, Floats, Floats]:
    """What a station has and its neighbour lacks ends at that station, in a step."""
    tops = np.vstack([stations.elevation, stations.elevation - stations.depth.T])
    velocity = np.where(stations.velocity.T > 0, stations.velocity.T, np.nan)
    values = np.vstack([tops, velocity])
    values[~(np.abs(values) <= LARGEST_VALUE)] = np.nan
    unknown = np.pad(np.isnan(values), ((0, 0), (1, 1)), mode="edge")
    x, values = _with_steps(
        stations.x, np.where(unknown[:, :-2], np.nan, values), np.where(unknown[:, 2:], np.nan, values)
    )
    return x, values[: len(tops)], values[len(tops) :]


def _with_steps(x: Floats, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """A column at each x, or two where the values on its left and its right differ."""
    step = ~np.isclose(left, right, rtol=1e-12, atol=1e-12, equal_nan=True).all(axis=0)
    keep = np.column_stack([step, np.ones_like(step)])
    keep[0], keep[-1] = (False, True), (True, False)
    return np.repeat(x, 2)[keep.ravel()], np.stack([left, right], axis=-1)[:, keep]


def _floor(x: Floats, tops: Floats, seen_depth: Floats | None) -> Floats:
    """A band under the deepest top that was found, or the depth of the deepest ray where that is greater."""
    tops = np.minimum.accumulate(tops)
    depths = [depth[np.isfinite(depth)] for depth in tops[0] - tops]
    typical = np.array([np.median(depth) if depth.size else 0.0 for depth in depths])
    band = _BAND_OF_DEPTH * typical.max() or _BAND_OF_LENGTH * np.ptp(x)
    # Where a layer's base was not found, its band must not look thicker than the layer is elsewhere.
    bands = np.array([min(band, gap / 2) if gap > 0 else band for gap in np.diff(typical, append=0)])
    if seen_depth is None:
        return np.nanmin(tops - bands[:, None], axis=0)
    deepest_ray = tops[0] - np.nan_to_num(seen_depth)
    # A band thins out as the rays leave its top, so that the floor has no steps.
    reached = np.clip(2 - 2 * (deepest_ray - tops) / bands[:, None], 0, 1)
    return np.min(deepest_ray - reached * np.maximum(deepest_ray - (tops - bands[:, None]), 0), axis=0)


def _with_crossings(x: Floats, tops: Floats, velocity: Floats, floor: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """A column wherever the floor cuts a top, so that the layer below ends exactly there."""
    above = tops - floor
    layer, column = np.nonzero((above[:, :-1] * above[:, 1:] < 0) & (np.diff(x) > 0))
    share = above[layer, column] / (above[layer, column] - above[layer, column + 1])
    order = np.lexsort((share, column))
    column, share, rows = column[order], share[order], np.vstack([x, floor, tops, velocity])
    rows = np.insert(rows, column + 1, rows[:, column] + share * np.diff(rows)[:, column], axis=1)
    return rows[0], rows[2 : 2 + len(tops)], rows[2 + len(tops) :], rows[1]


def _floor_of_model(result: Result, x: Floats, tops: Floats, gradients: Floats) -> float:
    lowest = min([tops.min(), *(np.min(np.asarray(path)[:, 1]) for path in result.details.get("paths", ()))])
    relief = tops.max() - lowest
    return float(lowest - (0.2 * relief or (0.25 if gradients.any() else 0.1) * np.ptp(x)))


def _ray_x(result: Result) -> Floats:
    rays = (ray["x"] for ray in result.details.get("rays", ()))
    return np.concatenate([result.details.get("detectors", []), *rays])


def _shot_positions(result: Result) -> Floats:
    """Of the shots that the method used."""
    picks = result.picks
    if "shot" in result.details:
        return np.array(result.details["shot"][:1], dtype=float)
    if picks is None:  # a dip worked from numbers has its stations at the shots
        return result.stations.x if result.stations and result.method == "dip" else np.empty(0)
    return np.unique(picks.shot_x[picks.layer != UNUSED])


def _shots(result: Result, x: Floats, ground: Floats) -> Floats:
    details = result.details
    if result.method.startswith("fsip1") and "shots" in details:
        x, ground, depth = (np.asarray(details["shots"][name], float) for name in ("x", "elevation", "charge_depth"))
        return np.unique(np.column_stack([x, ground, ground - depth]), axis=0)
    starts = [details["shot"]] if "shot" in details else [path[0] for path in details.get("paths", ())]
    charges = {float(at): float(z) for at, z in starts}
    return np.column_stack([x, ground, [charges.get(at, z) for at, z in zip(x.tolist(), ground, strict=True)]])
