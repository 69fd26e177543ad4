"""A plane dipping refractor. Equations are numbered as in Okocha and Ofomola, whose V0 and V1 are our V1 and V2."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, require_instance, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import MOST_LAYERS, UNUSED, Survey, require_unit
from fsip.methods.direct_wave import direct_times, direct_velocity, uneven_top_layer
from fsip.methods.line_fit import fit_line
from fsip.methods.pair import reversed_pair
from fsip.methods.pair.reversed_pair import HeadWaveBranch
from fsip.methods.picks.assignment import assign_layers
from fsip.methods.picks.sense import sense_checked

_SHORTEST_INTERCEPT_MS = 0.5  # a few centimetres of soil
_LEVEL = 1e-9  # radians
_LOOSE_RECIPROCAL = 0.05  # of the reciprocal time


class _PlaneWave(NamedTuple):
    """One shot's head wave, as it would be seen on level ground through the charge."""

    angle: float  # radians from the vertical at which it emerges: the critical angle plus or minus the dip
    intercept_ms: float
    x: float = math.nan
    elevation: float = 0.0
    burial: float = 0.0


@sense_checked()
def dip(
    survey: Survey | None = None,
    *,
    v1: float | None = None,
    shots: ArrayLike | None = None,
    layers: int | None = None,
    down: ArrayLike | None = None,
    up: ArrayLike | None = None,
    length: float | None = None,
    unit: str | None = None,
) -> Result:
    """The dip, true velocity and depths of a plane refractor under one uniform layer, from a reversed pair.

    With Vd and Vu the apparent velocities shooting down and up the dip, and T a shot's intercept time:

        dip = (asin(V1 / Vd) - asin(V1 / Vu)) / 2           i = (asin(V1 / Vd) + asin(V1 / Vu)) / 2
        V2 = 2 cos(dip) / (1 / Vd + 1 / Vu)                 vertical depth = V1 T / (2 cos i cos(dip))

    The line runs along the dip. Give either `survey`, or `v1`, `down` and `up`.

    Parameters
    ----------
    survey : Survey, optional
        The picks. Layer 2 is the refractor. Topography and buried shots are allowed for exactly.
    v1 : float, optional
        The top layer's velocity; by default, from the direct arrivals.
    shots : (float, float), optional
        The positions of the two shots; by default, the pair that covers the refractor best.
    layers : int, optional
        How many layers to assign to picks that have none.
    down, up : (float, float), optional
        The apparent velocity and the intercept time in ms, on level ground. Up-dip, the velocity is infinite for
        a level branch and negative for one that slopes backward. The shot that fires down-dip is put at x = 0.
    length : float, optional
        The distance between those two shots; by default, what their depths and the dip imply.
    unit : {"m", "ft"}, optional
        Labels the lengths when there is no survey; by default "m". A survey has its own.

    Returns
    -------
    Result
        `details` holds `dip_degrees`, `deepens_toward` ("+x", "-x" or "level"), `critical_angle_degrees`, `v1`,
        `v2`, and for the shots that fire `down` and `up` the dip, `apparent_velocity`, `intercept_ms`,
        `perpendicular_depth` and `vertical_depth`.

    Examples
    --------
    >>> found = fsip.dip(v1=5000, down=(7778.6, 10.235), up=(14619, 76.403), unit="ft").details
    >>> round(found["dip_degrees"]), round(found["v2"]), round(found["down"]["vertical_depth"])
    (10, 10000, 30)
    """
    v1 = None if v1 is None else require_positive(v1, "v1")
    if survey is not None:
        require_instance(survey, Survey, "survey")
        if down is not None or up is not None or length is not None:
            raise InputError("found picks as well as `down`, `up` or `length`, expected one or the other")
        if unit not in (None, survey.unit):
            raise InputError(f"unit: found {unit!r}, expected none, or the survey's own {survey.unit!r}")
        layers = None if layers is None else require_whole(layers, "layers", 2, MOST_LAYERS)
        try:
            return _from_picks(assign_layers(survey, layers=layers), v1, shots)
        except InputError as error:
            raise error.within(survey.source) from None
    if v1 is None or down is None or up is None:
        raise InputError("expected picks, or else all of `v1=V`, `down=(V, MS)` and `up=(V, MS)`")
    if shots is not None or layers is not None:
        raise InputError("found `shots` or `layers`, expected picks for them to apply to")
    unit = "m" if unit is None else unit
    require_unit(unit)
    length = None if length is None else require_positive(length, "length")
    return _from_numbers(v1, _typed_shot(down, v1, "down"), _typed_shot(up, v1, "up"), length, unit)


def _from_picks(survey: Survey, v1: float | None, shots: ArrayLike | None) -> Result:
    branches = reversed_pair.choose_pair(survey, 2, shots, lambda pair: pair.shorter + pair.overlap * 0.999)
    direct = reversed_pair.direct_picks(survey, *branches)
    top_velocity = v1 or direct_velocity(survey, direct)
    computed = direct_times(survey, direct, top_velocity)
    pair = []
    for branch, other in (branches, branches[::-1]):
        shot = _fitted_shot(branch, other.shot_x, top_velocity)
        rows = branch.rows[branch.direction * (survey.x[branch.rows] - other.shot_x) <= 0]
        computed[rows] = _head_wave_ms(shot, top_velocity, survey.x[rows], survey.z[rows])
        pair.append(shot)
    details = _solve(top_velocity, *pair) | {"v1_picks": 0 if v1 else int(direct.sum())}
    details["reduced_to_level"] = any(np.any(b.z != b.shot_z - b.shot_depth) for b in branches)

    x, ground = reversed_pair.ground_points(survey, *branches)
    depth = ground - _refractor_elevation(details, x)
    between = (x >= pair[0].x) & (x <= pair[1].x)
    used = np.isfinite(computed)
    warnings = [*reversed_pair.unused_note(survey, used, *branches), *_doubts(details)]
    warnings += [] if v1 else uneven_top_layer(survey, direct)
    if (depth[between] < 0).any():
        warnings.append("the plane rises above the ground between the shots; its depth is set to 0 there")
    depth, shown = np.maximum(depth, 0)[:, None], np.isin(x, survey.station_x)
    return Result.of(
        "dip",
        survey,
        stations=_stations(details, x[shown], ground[shown], np.where(between[:, None], depth, np.nan)[shown]),
        picks=Picks.of(survey, np.where(used, survey.layer, UNUSED), computed),
        model=reversed_pair.layered_model(x, ground, depth, [top_velocity, details["v2"]]),
        details=details,
        warnings=warnings,
    )


def _from_numbers(v1: float, down: _PlaneWave, up: _PlaneWave, length: float | None, unit: str) -> Result:
    warnings = []
    if 0 < max(down.intercept_ms, up.intercept_ms) < _SHORTEST_INTERCEPT_MS:
        warnings.append("the intercept times were read as milliseconds; if they are seconds, multiply them by 1000")
    if down.angle < up.angle:
        down, up = up, down
        warnings.append("`down` is the faster of the two, so that shot fires up the dip; the two were exchanged")
    tilt, critical = (down.angle - up.angle) / 2, (down.angle + up.angle) / 2
    deepening = v1 * (up.intercept_ms - down.intercept_ms) / (2000 * math.cos(critical))
    implied = deepening / math.sin(tilt) if tilt > _LEVEL else math.nan
    details = _solve(v1, down._replace(x=0.0), up._replace(x=length or (implied if implied > 0 else math.nan)))
    details |= {"v1_picks": 0, "reduced_to_level": False, "length_implied": length is None}
    if implied <= 0:
        warnings.append(
            "the intercept times contradict the dip: the shot that fires up-dip stands over the deeper end, so it "
            "should have the longer one"
        )
    x = np.array([0.0, details["up"]["x"]])
    if not x[1] <= LARGEST_VALUE:
        return Result("dip", unit, details=details, warnings=tuple(warnings))
    depth = np.array([[details[name]["vertical_depth"]] for name in ("down", "up")])
    return Result(
        "dip",
        unit,
        stations=_stations(details, x, np.zeros(2), depth),
        model=reversed_pair.layered_model(x, np.zeros(2), depth, [v1, details["v2"]]),
        details=details,
        warnings=(*warnings, *_doubts(details)),
    )


def _typed_shot(values: ArrayLike, v1: float, name: str) -> _PlaneWave:
    pair = as_floats(values, name)
    if pair.shape != (2,) or np.isnan(pair[0]) or not 0 <= pair[1] <= LARGEST_VALUE:
        raise InputError(f"--{name}: expected an apparent velocity, and an intercept time in ms of 0 or more")
    if abs(pair[0]) <= v1:
        raise InputError(
            f"--{name}: found an apparent velocity of {pair[0]:g}, expected one above V1 = {v1:g}; "
            "a slower arrival is no head wave, so check V1 and the slope"
        )
    return _PlaneWave(math.asin(v1 / pair[0]), float(pair[1]))


def _fitted_shot(branch: HeadWaveBranch, other_x: float, v1: float) -> _PlaneWave:
    """The head wave is a plane front, t = T + (run sin(angle) + rise cos(angle)) / V1, on any topography.

    So the lines of time and of rise against run give the angle and T in closed form.
    """
    inside = branch.direction * (branch.x - other_x) <= 0
    if inside.sum() < 2:
        raise InputError(
            f"the shot at x = {branch.shot_x:g} has {inside.sum()} layer 2 arrival toward its reverse shot, expected "
            "at least 2 for a slope; lengthen the spread, or check the layers with `fsip.check_picks`"
        )
    run = np.abs(branch.x[inside] - branch.shot_x)
    times = fit_line(run, branch.time_ms[inside])
    ground = fit_line(run, branch.z[inside] - (branch.shot_z - branch.shot_depth))
    sine = times.slope / 1000 * v1 / math.hypot(1, ground.slope)
    if abs(sine) >= 1:
        raise InputError(
            f"V2 is not above V1: the shot at x = {branch.shot_x:g} gives an apparent velocity of {v1 / sine:.6g}, "
            f"expected one above V1 = {v1:.6g}; check `v1`, and the layers with `fsip.check_picks`"
        )
    angle = math.asin(sine) - math.atan(ground.slope)
    intercept = times.intercept - 1000 * ground.intercept * math.cos(angle) / v1
    if intercept < 0:
        raise InputError(
            f"the shot at x = {branch.shot_x:g} gives an intercept time of {intercept:.3g} ms, expected 0 or more; "
            "the refractor is not one plane here, so name another pair with `shots`, or `fsip.hagiwara`"
        )
    return _PlaneWave(angle, intercept, branch.shot_x, branch.shot_z, branch.shot_depth)


def _head_wave_ms(shot: _PlaneWave, v1: float, x: Floats | float, z: Floats | float) -> Any:
    rise = z - (shot.elevation - shot.burial)
    return shot.intercept_ms + 1000 * (np.abs(x - shot.x) * math.sin(shot.angle) + rise * math.cos(shot.angle)) / v1


def _solve(v1: float, left: _PlaneWave, right: _PlaneWave) -> dict[str, Any]:
    down, up = (left, right) if left.angle >= right.angle else (right, left)
    tilt = (down.angle - up.angle) / 2  # eq. 15
    critical = (down.angle + up.angle) / 2  # eq. 13 plus eq. 14
    if not v1 / LARGEST_VALUE < math.sin(critical) < 1 or critical >= math.pi / 2:
        raise InputError(
            "the two slopes give no true velocity above V1: expected the down-dip branch to rise more steeply "
            "than the up-dip branch falls; check the slopes and their signs"
        )
    v2 = 2 * math.cos(tilt) * v1 / (math.sin(down.angle) + math.sin(up.angle))  # eq. 21

    def describe(shot: _PlaneWave, other: _PlaneWave) -> dict[str, float]:
        below_charge = v1 * shot.intercept_ms / (2000 * math.cos(critical) * math.cos(tilt))  # eq. 22 to 25
        return {
            "x": shot.x,
            "elevation": shot.elevation,
            "shot_depth": shot.burial,
            "apparent_velocity": v1 / math.sin(shot.angle) if abs(shot.angle) > _LEVEL else math.inf,
            "intercept_ms": shot.intercept_ms,
            "angle_degrees": math.degrees(shot.angle),
            "vertical_depth": below_charge + shot.burial,
            "perpendicular_depth": (below_charge + shot.burial) * math.cos(tilt),
            "reciprocal_ms": float(_head_wave_ms(shot, v1, other.x, other.elevation - other.burial)),
        }

    return {
        "v1": v1,
        "v2": v2,
        "dip_degrees": math.degrees(tilt),
        "deepens_toward": "level" if tilt <= _LEVEL else "+x" if down is left else "-x",
        "critical_angle_degrees": math.degrees(critical),
        "down": describe(down, up),
        "up": describe(up, down),
    }


def _refractor_elevation(details: dict[str, Any], x: Floats) -> Floats:
    """The line through the depths at the two shots."""
    (x0, z0), (x1, z1) = ((s["x"], s["elevation"] - s["vertical_depth"]) for s in (details["down"], details["up"]))
    return z0 + (z1 - z0) * (x - x0) / (x1 - x0)


def _stations(details: dict[str, Any], x: Floats, ground: Floats, depth: Floats) -> Stations:
    velocity = np.tile([details["v1"], details["v2"]], (len(x), 1))
    return Stations(x, ground, depth, velocity, np.zeros(depth.shape, dtype=bool))


def _doubts(details: dict[str, Any]) -> Iterator[str]:
    down, up = details["down"]["reciprocal_ms"], details["up"]["reciprocal_ms"]
    if abs(down - up) > _LOOSE_RECIPROCAL * (down + up) / 2:
        yield (
            f"the two lines reach the other shot at {down:.1f} and {up:.1f} ms, where one plane would give equal "
            "times; the dip from the slopes and the depths from the intercepts disagree"
        )
