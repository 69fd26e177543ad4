"""The textbook formulas of refraction, numbered as in the theory chapter of Thienprasert's thesis.

Lengths are in any one unit and velocities in that unit per second. Times are milliseconds and angles are
degrees. Every argument may be an array, and they broadcast as in NumPy. NaN passes through as a missing
value; an impossible one, such as a slower layer below, raises `fsip.InputError`.

Throughout, a layer of velocity `v1` lies on a faster one of velocity `v2`, and i is the critical angle.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Flags, Floats, as_floats
from fsip.core.errors import InputError
from fsip.core.model import SLOWEST

__all__ = [
    "apparent_velocities",
    "critical_angle",
    "crossover_distance",
    "delay_time",
    "depth_from_crossover",
    "depth_from_delay",
    "depth_from_intercept",
    "elevation_correction",
    "fault_throw",
    "fault_time_step",
    "intercept_time",
    "intercept_times",
    "thicknesses_from_intercepts",
    "travel_times",
]

_MS = 1000.0


def critical_angle(v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The angle from the interface's normal, in degrees, at which a ray is refracted along it.

    sin i = v1 / v2, by Snell's law. The velocities share any unit.

    Parameters
    ----------
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The angle, in degrees.

    Examples
    --------
    >>> fsip.formulas.critical_angle(1000, 2000).round(6).tolist()
    30.0
    """
    upper, lower = _two_layers(v1, v2)
    return np.degrees(np.arcsin(upper / lower))


def delay_time(depth: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The time, in ms, that one slant leg of a head wave takes beyond its run along the refractor (eq. 5).

    delay = depth cos i / v1. The depth is measured normal to the refractor, which is plane under the station.

    Parameters
    ----------
    depth : array_like
        The depth to the refractor.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The delay, in ms.

    Examples
    --------
    >>> fsip.formulas.delay_time(3, 600, 1000).round(6).tolist()
    4.0
    """
    upper, lower, thickness = _two_layers(v1, v2, depth=_not_negative(depth, "depth"))
    return thickness * _delay_per_length(upper, lower)


def depth_from_delay(delay_ms: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The depth, normal to a locally plane refractor, that gives one station's delay time in ms (eq. 5).

    depth = delay v1 / cos i, in the velocities' unit of length.

    Parameters
    ----------
    delay_ms : array_like
        One station's delay time.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The depth.

    Examples
    --------
    >>> fsip.formulas.depth_from_delay(4, 600, 1000).round(6).tolist()
    3.0
    """
    upper, lower, delay = _two_layers(v1, v2, delay_ms=_not_negative(delay_ms, "delay_ms"))
    return delay / _delay_per_length(upper, lower)


def intercept_time(depth: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The time, in ms, at which the head wave's line meets zero offset (eq. 1).

    intercept = 2 depth cos i / v1, for a plane refractor and a shot on the ground. Under dip, the depth is
    normal to the refractor at the shot.

    Parameters
    ----------
    depth : array_like
        The depth to the refractor.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The intercept time, in ms.

    Examples
    --------
    >>> fsip.formulas.intercept_time(3, 600, 1000).round(6).tolist()
    8.0
    """
    return 2 * delay_time(depth, v1, v2)


def depth_from_intercept(intercept_ms: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The depth at the shot, normal to a plane refractor, from the intercept time in ms (eq. 3).

    depth = intercept v1 / (2 cos i), in the velocities' unit of length.

    Parameters
    ----------
    intercept_ms : array_like
        The intercept time.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The depth.

    Examples
    --------
    >>> fsip.formulas.depth_from_intercept([8, 16], 600, 1000).round(6).tolist()
    [3.0, 6.0]
    """
    upper, lower, intercept = _two_layers(v1, v2, intercept_ms=_not_negative(intercept_ms, "intercept_ms"))
    return intercept / (2 * _delay_per_length(upper, lower))


def crossover_distance(depth: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The offset at which the head wave overtakes the direct wave, for level ground and refractor (eq. 2).

    crossover = 2 depth sqrt((v2 + v1) / (v2 - v1)), in the depth's unit. The papers call it the critical
    distance.

    Parameters
    ----------
    depth : array_like
        The depth to the refractor.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The offset.

    Examples
    --------
    >>> fsip.formulas.crossover_distance(3, 600, 1000).round(6).tolist()
    12.0
    """
    upper, lower, thickness = _two_layers(v1, v2, depth=_not_negative(depth, "depth"))
    return 2 * thickness * np.sqrt((lower + upper) / (lower - upper))


def depth_from_crossover(crossover: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The depth of a level refractor under level ground, from the crossover distance (eq. 2).

    depth = (crossover / 2) sqrt((v2 - v1) / (v2 + v1)), in the crossover's unit.

    Parameters
    ----------
    crossover : array_like
        The crossover distance.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The depth.

    Examples
    --------
    >>> fsip.formulas.depth_from_crossover(12, 600, 1000).round(6).tolist()
    3.0
    """
    upper, lower, distance = _two_layers(v1, v2, crossover=_not_negative(crossover, "crossover"))
    return distance / 2 * np.sqrt((lower - upper) / (lower + upper))


def intercept_times(thicknesses: ArrayLike, velocities: ArrayLike) -> Floats:
    """The intercept time, in ms, of each refractor in a stack of level layers (eq. 9).

    intercept[n] = 2 sum over m < n of thickness[m] sqrt(1 / v[m]**2 - 1 / v[n]**2).

    The last axis runs down the layers: N increasing velocities and N - 1 thicknesses give N - 1 times.

    Parameters
    ----------
    thicknesses : array_like
        Of each layer but the last, from the top.
    velocities : array_like
        Of each layer, from the top.

    Returns
    -------
    numpy.ndarray
        The intercept times, in ms.

    Examples
    --------
    >>> fsip.formulas.intercept_times([3], [600, 1000]).round(6).tolist()
    [8.0]
    """
    speeds, thickness = _stack(velocities, thicknesses, "thicknesses")
    return 2 * np.sum(_delay_matrix(speeds) * thickness[..., None, :], axis=-1)


def thicknesses_from_intercepts(intercepts_ms: ArrayLike, velocities: ArrayLike) -> Floats:
    """The thicknesses of level layers from their intercept times in ms: eq. 9, solved from the top down.

    thickness[n-1] = (intercept[n] / 2 - the delays of the layers above) / sqrt(1 / v[n-1]**2 - 1 / v[n]**2).

    The last axis runs down the layers: N increasing velocities and N - 1 times give N - 1 thicknesses, in the
    velocities' unit of length. Every layer is assumed to show in the first arrivals.

    Parameters
    ----------
    intercepts_ms : array_like
        Of each refractor, from the top.
    velocities : array_like
        Of each layer, from the top.

    Returns
    -------
    numpy.ndarray
        The thicknesses.

    Examples
    --------
    >>> fsip.formulas.thicknesses_from_intercepts([8], [600, 1000]).round(6).tolist()
    [3.0]
    """
    speeds, intercepts = _stack(velocities, intercepts_ms, "intercepts_ms")
    delays = _delay_matrix(speeds)
    thickness = np.zeros(np.broadcast_shapes(intercepts.shape, delays.shape[:-1]))
    for n in range(intercepts.shape[-1]):
        left = intercepts[..., n] / 2 - np.sum(delays[..., n, :] * thickness, axis=-1)
        time = np.broadcast_to(intercepts[..., n], left.shape)
        _refuse(left < -1e-9 * time, time, "intercepts_ms", "a time no shorter than the layers above it take")
        thickness[..., n] = np.maximum(left, 0) / delays[..., n, n]
    return thickness


def travel_times(offset: ArrayLike, thicknesses: ArrayLike, velocities: ArrayLike) -> Floats:
    """The time, in ms, of the direct wave and of each head wave through level layers (eq. 9).

    t[n] = |offset| / v[n] + intercept[n], with shot and geophone on level ground.

    The result gains a last axis that runs down the layers, so `.min(axis=-1)` is the first arrival. Short of
    its critical distance a head wave does not exist; its line is given there too, and is never the earliest.

    Parameters
    ----------
    offset : array_like
        The distance from the shot.
    thicknesses : array_like
        Of each layer but the last, from the top.
    velocities : array_like
        Of each layer, from the top.

    Returns
    -------
    numpy.ndarray
        The times, in ms.

    Examples
    --------
    >>> fsip.formulas.travel_times([6, 30], [3], [600, 1000]).round(6).tolist()
    [[10.0, 14.0], [50.0, 38.0]]
    """
    speeds, thickness = _stack(velocities, thicknesses, "thicknesses")
    intercepts = intercept_times(thickness, speeds)
    distance = np.abs(_bounded(offset, "offset"))
    _require_broadcast(offset=distance, layers=intercepts.sum(axis=-1))
    return _MS * distance[..., None] / speeds + np.insert(intercepts, 0, 0.0, axis=-1)


def elevation_correction(height: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The time, in ms, to subtract from a head wave for a shot or geophone `height` above the datum (eq. 10).

    correction = height cos i / v1, negative below the datum. The refractor is level, and the ground between
    the station and the datum has velocity v1.

    Parameters
    ----------
    height : array_like
        The station's elevation less the datum's.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The correction, in ms.

    Examples
    --------
    >>> fsip.formulas.elevation_correction(-1.5, 600, 1000).round(6).tolist()
    -2.0
    """
    upper, lower, above = _two_layers(v1, v2, height=_bounded(height, "height"))
    return above * _delay_per_length(upper, lower)


def apparent_velocities(v1: ArrayLike, v2: ArrayLike, dip: ArrayLike) -> tuple[Floats, Floats]:
    """The head wave's velocities along level ground, shooting down the dip and up it (eq. 12 and 14).

    down = v1 / sin(i + dip) and up = v1 / sin(i - dip), for a plane refractor dipping `dip` degrees along the
    line. Up-dip it is infinite when the dip equals i, and negative beyond.

    Parameters
    ----------
    v1, v2 : array_like
        The velocities above and below the refractor.
    dip : array_like
        In degrees.

    Returns
    -------
    down, up : numpy.ndarray
        The apparent velocities.

    Examples
    --------
    >>> np.round(fsip.formulas.apparent_velocities(5000, 10000, dip=10), 1).tolist()
    [7778.6, 14619.0]
    """
    upper, lower, degrees = _two_layers(v1, v2, dip=_bounded(dip, "dip"))
    critical, angle = np.arcsin(upper / lower), np.radians(degrees)
    limit = "less than 90 degrees minus the critical angle, or no head wave comes back up"
    _refuse(critical + np.abs(angle) >= np.pi / 2, degrees, "dip", limit)
    with np.errstate(divide="ignore"):
        return upper / np.sin(critical + angle), upper / np.sin(critical - angle)


def fault_throw(time_step_ms: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """A fault's throw, normal to the refractor, from the step in ms that it makes in the curve (eq. 21).

    throw = step v1 / cos i, in the velocities' unit of length; positive where the far side is down. The throw
    is small beside the distance from the shot.

    Parameters
    ----------
    time_step_ms : array_like
        The step in the curve; positive if the far side is later.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The throw.

    Examples
    --------
    >>> fsip.formulas.fault_throw(2, 600, 1000).round(6).tolist()
    1.5
    """
    upper, lower, step = _two_layers(v1, v2, time_step_ms=_bounded(time_step_ms, "time_step_ms"))
    return step / _delay_per_length(upper, lower)


def fault_time_step(throw: ArrayLike, v1: ArrayLike, v2: ArrayLike) -> Floats:
    """The step, in ms, that a fault makes in the head wave's curve (eq. 19 less eq. 20).

    step = throw cos i / v1, with the throw normal to the refractor, positive where the far side is down, and
    small beside the distance from the shot.

    Parameters
    ----------
    throw : array_like
        Positive if the far side is down.
    v1, v2 : array_like
        The velocities above and below the refractor.

    Returns
    -------
    numpy.ndarray
        The step, in ms.

    Examples
    --------
    >>> fsip.formulas.fault_time_step(1.5, 600, 1000).round(6).tolist()
    2.0
    """
    upper, lower, drop = _two_layers(v1, v2, throw=_bounded(throw, "throw"))
    return drop * _delay_per_length(upper, lower)


def _delay_per_length(upper: Floats, lower: Floats) -> Floats:
    """cos i / v1, in a form that keeps its digits when the velocities are close."""
    return _MS * np.sqrt((lower - upper) * (lower + upper)) / (upper * lower)


def _delay_matrix(speeds: Floats) -> Floats:
    """A row for each refractor and a column for each layer; 0 for a layer that is not above the refractor."""
    upper, lower = speeds[..., None, :-1], speeds[..., 1:, None]
    return _delay_per_length(upper, np.maximum(lower, upper))


def _two_layers(v1: ArrayLike, v2: ArrayLike, **others: Floats) -> list[Floats]:
    arrays = {"v1": _velocity(v1, "v1"), "v2": _velocity(v2, "v2"), **others}
    _require_broadcast(**arrays)
    upper, lower, *rest = np.broadcast_arrays(*arrays.values())
    _refuse(lower <= upper, lower, "v2", "a velocity above v1, or there is no head wave")
    return [upper, lower, *rest]


def _stack(velocities: ArrayLike, values: ArrayLike, name: str) -> tuple[Floats, Floats]:
    speeds, each = np.atleast_1d(_velocity(velocities, "velocities"), _not_negative(values, name))
    if each.shape[-1] != speeds.shape[-1] - 1:
        raise InputError(f"{name}: found {each.shape[-1]}, expected one fewer than the {speeds.shape[-1]} velocities")
    _require_broadcast(**{"velocities": speeds[..., 1:], name: each})
    _refuse(np.diff(speeds) <= 0, speeds[..., 1:], "velocities", "each to be above the one before")
    return speeds, each


def _require_broadcast(**arrays: Floats) -> None:
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        found = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"found the shapes {found}, expected shapes that broadcast together") from None


def _bounded(values: ArrayLike, name: str) -> Floats:
    array = as_floats(values, name)
    _refuse(np.abs(array) > LARGEST_VALUE, array, name, f"a number no larger than {LARGEST_VALUE:g}")
    return array


def _not_negative(values: ArrayLike, name: str) -> Floats:
    array = _bounded(values, name)
    _refuse(array < 0, array, name, "0 or more")
    return array


def _velocity(values: ArrayLike, name: str) -> Floats:
    array = _bounded(values, name)
    _refuse(array < SLOWEST, array, name, f"a velocity of at least {SLOWEST:g}")
    return array


def _refuse(wrong: Flags, values: Floats, name: str, expected: str) -> None:
    if wrong.any():
        raise InputError(f"{name}: found {values[wrong].flat[0]:g}, expected {expected}")
