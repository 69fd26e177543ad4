"""The check of sense on where the shots and geophones stand."""

from collections.abc import Iterator

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.groups import group_extremes, group_index
from fsip.core.survey import Survey
from fsip.methods.geometry import station_spacing

LARGEST_COORDINATE = 1e9  # thirty times any map's, in feet
_HIGHEST_GROUND = 30_000.0  # in feet, and so in metres too
_MOST_RELIEF = 10  # line lengths
_LEAST_ABSURD_RELIEF = 500.0
_FEWEST_IN_A_HOLE = 3
_SHALLOWEST_HOLE = 2.0
_FEWEST_STATIONS = 6
_CLIFF = 3.0  # rise over run
_LOWEST_CLIFF = 10.0
_FEET_IN_A_METRE = 1 / 0.3048
_MOST_WINDING = 1.8  # the path through the geophones over its span; a right-angled bend gives 1.41
_SLOPE_WINDOW = 0.25  # of the line's length


def faults(survey: Survey) -> Iterator[InputError]:
    """What no method can interpret."""

    def fault(message: str, pick: int | np.integer) -> InputError:
        return InputError(message, survey.source, int(survey.line[pick]))

    for name in ("x", "shot_x", "y", "shot_y", "z", "shot_z", "shot_depth"):
        values = getattr(survey, name)
        if abs(values[pick := np.abs(values).argmax()]) > LARGEST_COORDINATE:
            what = "the elevation" if name.endswith("z") else "the coordinate"
            yield fault(f"found {what} {name} = {values[pick]:g}, expected at most {LARGEST_COORDINATE:g}", pick)
    if hole := _hole(survey.x, survey.y, survey.z):
        yield fault(
            f"found geophones at {hole[1]}, as down a borehole; expected one elevation for each x, since every "
            "method is for geophones on the ground",
            hole[0],
        )
    z = np.append(survey.z, survey.shot_z)
    length = np.ptp(np.append(survey.x, survey.shot_x))
    off = np.abs(z - np.median(z))
    if off.max() > max(_MOST_RELIEF * length, _LEAST_ABSURD_RELIEF):
        yield fault(
            f"found the elevation {z[off.argmax()]:.10g} among others near {np.median(z):.6g}, on a line "
            f"{length:.6g} {survey.unit} long; expected ground. If it is a code for no value, leave it blank; if it "
            "is a northing or in another unit, name the columns with `columns`",
            off.argmax() % len(survey),
        )


def doubts(survey: Survey) -> Iterator[str]:
    yield from _several_lines(survey)
    if hole := _hole(survey.shot_x, survey.shot_y, survey.shot_z):
        yield f"there are shots at {hole[1]}; shot_z is the ground, and a charge's depth below it is shot_depth"
    elif len(survey.station_x) >= _FEWEST_STATIONS and survey.has_elevations:
        yield from _false_elevations(survey)
        yield from _shots_off_the_ground(survey)


def steep_ground(survey: Survey, steepest_degrees: float) -> Iterator[str]:
    x, z = survey.station_x, survey.station_z
    if len(x) < _FEWEST_STATIONS:
        return
    run = _SLOPE_WINDOW * np.ptp(x)
    start = np.linspace(x[0], x[-1] - run, 31)
    degrees = np.degrees(np.arctan2(np.abs(np.interp(start + run, x, z) - np.interp(start, x, z)), run))
    if degrees.max() > steepest_degrees:
        first = start[degrees.argmax()]
        yield (
            f"the ground slopes at {degrees.max():.0f} degrees from x = {first:.6g} to {first + run:.6g}, too steep "
            "for a method that takes distances as horizontal; `fsip.fit` follows the slope. If the ground is not so "
            "steep, z is a northing, or in another unit than x: name the columns with `columns`"
        )


def _hole(x: Floats, y: Floats, z: Floats) -> tuple[int, str] | None:
    """A pick at a place that has many elevations, and those in words."""
    if np.ptp(z) < _SHALLOWEST_HOLE:
        return None
    place = group_index(x, y)
    count = int(place.max()) + 1
    levels = np.bincount(place[np.unique(group_index(place, z), return_index=True)[1]])
    low, high = group_extremes(place, z, count)
    deep = (levels >= _FEWEST_IN_A_HOLE) & (high - low >= _SHALLOWEST_HOLE)
    if not deep.any():
        return None
    at, pick = deep.argmax(), int(deep[place].argmax())
    return pick, f"{levels[at]:,} elevations under x = {x[pick]:.10g}, from {low[at]:.6g} to {high[at]:.6g}"


def _several_lines(survey: Survey) -> Iterator[str]:
    cure = "the file may hold more than one line, and each needs a file of its own"
    if survey.y.any():
        first = np.unique(group_index(survey.x, survey.y), return_index=True)[1]
        x, y = survey.x[first], survey.y[first]
        winding = np.hypot(np.diff(x), np.diff(y)).sum() > _MOST_WINDING * np.ptp(x)
        if winding and len(x) >= _FEWEST_STATIONS and np.ptp(y) > 0.02 * np.ptp(x):
            yield f"the geophones cover {np.ptp(x):.4g} by {np.ptp(y):.4g} {survey.unit}, and not in one row; {cure}"
            return
    low, high = group_extremes(survey.station, survey.z, len(survey.station_x))
    twice = high - low > station_spacing(survey) / 4
    if twice.sum() >= max(_FEWEST_STATIONS, len(twice) / 2):
        yield f"{twice.sum():,} geophones have two elevations, up to {(high - low).max():.4g} apart; {cure}"


def _false_elevations(survey: Survey) -> Iterator[str]:
    x, z = survey.station_x, survey.station_z
    every = np.append(z, survey.shot_z)
    counts = (every % 1 == 0).all() and every.min() == 1 and np.mean(np.abs(np.diff(z)) == 1) > 0.7
    if counts and len(np.unique(z)) == len(z):
        yield (
            f"the elevations count from 1 to {every.max():.0f}, as the points' labels would; if they are labels, skip "
            "that column with - in `columns`"
        )
    elif np.abs(z).min() > _HIGHEST_GROUND:
        yield (
            f"elevations near {np.median(z):,.0f} {survey.unit} are beyond any ground; if they are northings, or in "
            "cm or mm, say so in the heading or with `columns`"
        )
    else:
        rise = np.abs(np.diff(z))
        if (cliff := (rise > _CLIFF * np.maximum(np.diff(x), station_spacing(survey))) & (rise > _LOWEST_CLIFF)).any():
            at = int(cliff.argmax())
            yield (
                f"the elevation jumps from {z[at]:.10g} to {z[at + 1]:.10g} between x = {x[at]:.10g} and "
                f"{x[at + 1]:.10g}; if one is a code for no value, leave it blank, and if in another unit, convert it"
            )


def _shots_off_the_ground(survey: Survey) -> Iterator[str]:
    first = np.unique(survey.shot, return_index=True)[1]
    x, z = survey.shot_x[first], survey.shot_z[first]
    stations = survey.station_x
    ground = np.interp(x, stations, survey.station_z)
    after = np.clip(np.searchsorted(stations, x), 1, len(stations) - 1)
    away = np.minimum(np.abs(x - stations[after - 1]), np.abs(x - stations[after])) + np.abs(survey.shot_y[first])
    if not (off := np.abs(z - ground) > away + max(_LOWEST_CLIFF, station_spacing(survey))).any():
        return
    at = off.argmax()
    in_feet = np.isclose([z[at], ground[at]], _FEET_IN_A_METRE * np.array([ground[at], z[at]]), rtol=0.05).any()
    cure = "shot_z is the ground's elevation, a charge's depth is shot_depth, and no value is left blank"
    yield (
        f"the elevation of {counted(int(off.sum()), 'shot')} is far from the geophones' ground, such as {z[at]:.6g} "
        f"against {ground[at]:.6g} at x = {x[at]:.10g}; "
        + ("one is in feet and the other in metres, so give each heading its unit" if in_feet else cure)
    )
