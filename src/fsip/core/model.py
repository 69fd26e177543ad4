"""A layered model of the ground."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, frozen
from fsip.core.errors import InputError
from fsip.core.survey import MOST_LAYERS

MOST_POINTS = 1_000_000
SLOWEST = 1e-6


@dataclass(frozen=True, eq=False, init=False)
class Layer:
    """One layer: its top and its velocity.

    Parameters
    ----------
    top : array_like
        (x, elevation) points of a polyline that is level beyond its ends. A repeated x is a step.
    velocity : float or array_like
        A number, or (x, velocity) knots with the slowness linear between them and constant beyond. A repeated x
        is a step.
    gradients : array_like, optional
        Makes the top one of Kunar's cubic boundaries, with this dz/dx at each point. A NaN is estimated from the
        neighbouring points.
    velocity_gradient : float, optional
        The rise of velocity for each unit of depth below the layer's top, in 1/s. `velocity` is then that at the top.

    Examples
    --------
    >>> fsip.Layer([[0, 96], [50, 90]], 2000).elevation_at([25, 80]).tolist()
    [93.0, 90.0]
    """

    top: Floats
    velocity: float | Floats
    gradients: Floats | None
    velocity_gradient: float

    def __init__(
        self, top: ArrayLike, velocity: ArrayLike, *, gradients: ArrayLike | None = None, velocity_gradient: float = 0.0
    ) -> None:
        points = _points(top, "top", "elevation")
        speeds = as_floats(velocity, "velocity")
        knots = _points(speeds, "velocity", "velocity") if speeds.ndim else np.array([[0.0, speeds]])
        for x, value in knots[~((knots[:, 1] >= SLOWEST) & (knots[:, 1] <= LARGEST_VALUE))]:
            place = f" at x = {x:g}" if speeds.ndim else ""
            raise InputError(f"velocity{place}: found {value:g}, expected {SLOWEST:g} to {LARGEST_VALUE:g}")
        self.__dict__.update(
            top=points,
            velocity=knots if speeds.ndim else float(speeds),
            gradients=None if gradients is None else _gradients(gradients, points),
            velocity_gradient=_velocity_gradient(velocity_gradient),
        )

    @property
    def velocity_knots(self) -> Floats:
        """The velocity as (x, velocity) rows, however it was given."""
        return self.velocity if isinstance(self.velocity, np.ndarray) else np.array([[self.top[0, 0], self.velocity]])

    def elevation_at(self, x: ArrayLike) -> Floats:
        """The polyline through the top's points; at a step, its right side."""
        return interpolate(x, self.top[:, 0], self.top[:, 1])

    def velocity_at(self, x: ArrayLike) -> Floats:
        """The velocity at the layer's top."""
        knots = self.velocity_knots
        if len(knots) == 1:
            return np.full(np.shape(x), knots[0, 1])
        return 1 / interpolate(x, knots[:, 0], 1 / knots[:, 1])


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """Layers from the ground down. The first top is the ground. Layers may pinch out but not cross.

    Parameters
    ----------
    layers : iterable of Layer
        From the top. `Model.level` makes level ones from thicknesses and velocities.

    Examples
    --------
    >>> model = fsip.Model([fsip.Layer([[0, 100]], 500), fsip.Layer([[0, 96], [50, 90]], 2000)])
    >>> model.depth_at([0, 25]).tolist()
    [[4.0], [7.0]]
    """

    layers: tuple[Layer, ...]

    def __init__(self, layers: Iterable[Layer]) -> None:
        stack = tuple(layers)
        if not 1 <= len(stack) <= MOST_LAYERS:
            raise InputError(f"found {len(stack)} layers, expected 1 to {MOST_LAYERS}")
        if not all(isinstance(layer, Layer) for layer in stack):
            raise InputError("found something else among the layers, expected fsip.Layer objects")
        for number, (upper, lower) in enumerate(pairwise(stack), start=2):
            # A cubic leaves the polyline through its points, so it is checked once it has been sampled.
            if upper.gradients is None and lower.gradients is None:
                _refuse_crossing(upper.top, lower.top, number)
        self.__dict__["layers"] = stack

    @classmethod
    def level(cls, thicknesses: ArrayLike, velocities: ArrayLike, *, elevation: float = 0.0) -> Model:
        """Level layers of uniform velocity.

        Parameters
        ----------
        thicknesses : array_like
            Of each layer but the last, from the top.
        velocities : array_like
            Of each layer, so one more.
        elevation : float, optional
            Of the ground.

        Returns
        -------
        Model

        Examples
        --------
        >>> fsip.Model.level([3, 9], [400, 1500, 3500]).depth_at(0).tolist()
        [3.0, 12.0]
        """
        thick, speeds = np.atleast_1d(as_floats(thicknesses, "thicknesses"), as_floats(velocities, "velocities"))
        if speeds.ndim != 1 or thick.shape != (len(speeds) - 1,):
            found = f"found {thick.size} thicknesses and {speeds.size} velocities"
            raise InputError(f"{found}, expected a list of each, with one more velocity for the layer beneath")
        for value in thick[~((thick >= 0) & (thick <= LARGEST_VALUE))]:
            raise InputError(f"thicknesses: found {value:g}, expected 0 or more")
        if (ground := as_floats(elevation, "elevation")).ndim:
            raise InputError("elevation: found several, expected one number")
        tops = ground - np.cumsum([0, *thick])
        return cls(Layer([[0, top]], speed) for top, speed in zip(tops, speeds, strict=True))

    def depth_at(self, x: ArrayLike) -> Floats:
        """Vertical depth from the ground: a row for each x, a column for each interface."""
        tops = np.stack([layer.elevation_at(x) for layer in self.layers], axis=-1)
        return np.maximum(tops[..., :1] - tops[..., 1:], 0.0)

    def velocity_at(self, x: ArrayLike) -> Floats:
        """The velocity at each layer's top: a row for each x, a column for each layer."""
        return np.stack([layer.velocity_at(x) for layer in self.layers], axis=-1)

    def sample(self, x: ArrayLike, depth: ArrayLike) -> Floats:
        """The velocity at any depth below the ground.

        Parameters
        ----------
        x, depth : array_like
            Distance along the line and vertical depth. They broadcast against each other.

        Returns
        -------
        numpy.ndarray
            On an interface, the velocity below it; above the ground, NaN.

        Examples
        --------
        >>> soil = fsip.Layer([[0, 0]], 400, velocity_gradient=50)
        >>> fsip.Model([soil, fsip.Layer([[0, -6]], 2500)]).sample(0, [0, 4, 8]).tolist()
        [400.0, 600.0, 2500.0]
        """
        x, depth = as_floats(x, "x"), as_floats(depth, "depth")
        try:
            velocity = np.full(np.broadcast_shapes(x.shape, depth.shape), np.nan)
        except ValueError:
            raise InputError(f"found x of shape {x.shape} and depth of {depth.shape}, expected them to match") from None
        ground = self.layers[0].elevation_at(x)
        for layer in self.layers:
            below_top = depth - np.maximum(ground - layer.elevation_at(x), 0.0)
            velocity = np.where(below_top >= 0, layer.velocity_at(x) + layer.velocity_gradient * below_top, velocity)
        return velocity

    @property
    def has_velocity_gradients(self) -> bool:
        return any(layer.velocity_gradient for layer in self.layers)


def interpolate(x: ArrayLike, known_x: Floats, known: Floats, from_left: bool = False) -> Floats:
    """Linear interpolation that knows steps: at a repeated x it gives the right side, or else the left."""
    at = np.asarray(x, dtype=np.float64)
    if from_left:
        return np.interp(-at, -known_x[::-1], known[::-1])
    return np.interp(at, known_x, known)


def _points(values: ArrayLike, name: str, second: str) -> Floats:
    points = as_floats(values, name)
    if points.ndim != 2 or points.shape[1] != 2 or not 1 <= len(points) <= MOST_POINTS:
        raise InputError(f"{name}: found shape {points.shape}, expected 1 to {MOST_POINTS:,} [x, {second}] pairs")
    for index in np.flatnonzero(~(np.abs(points) <= LARGEST_VALUE).all(axis=1)):
        raise InputError(
            f"{name}, point {index + 1}: found {points[index].tolist()}, "
            f"expected numbers no larger than {LARGEST_VALUE:g}"
        )
    for index in np.flatnonzero(np.diff(points[:, 0]) < 0):
        raise InputError(
            f"{name}, point {index + 2}: x goes backward, from {points[index, 0]:g} to {points[index + 1, 0]:g}; "
            "expected x to increase"
        )
    return frozen(points)


def _velocity_gradient(value: float) -> float:
    gradient = as_floats(value, "velocity_gradient")
    if gradient.ndim or not 0 <= gradient <= LARGEST_VALUE:
        raise InputError(f"velocity_gradient: found {gradient}, expected one number, 0 or more")
    return float(gradient)


def _gradients(values: ArrayLike, points: Floats) -> Floats:
    gradients = as_floats(values, "gradients")
    if gradients.shape != (len(points),) or (np.abs(gradients) > LARGEST_VALUE).any():
        raise InputError(f"gradients: expected a number, or none, for each of the top's {len(points)} points")
    if len(points) < 2:
        raise InputError("top: found one point, expected at least 2 for a cubic boundary")
    for index in np.flatnonzero(np.diff(points[:, 0]) == 0):
        raise InputError(f"top, point {index + 2}: x = {points[index, 0]:g} is repeated; a cubic boundary has no steps")
    return frozen(gradients)


def _refuse_crossing(upper: Floats, lower: Floats, number: int) -> None:
    x = np.concatenate([upper[:, 0], lower[:, 0]])
    # Points that were rounded when saved must still be allowed to touch.
    slack = 1e-9 * max(np.abs(upper).max(), np.abs(lower).max())
    for from_left in (False, True):
        above, below = (interpolate(x, top[:, 0], top[:, 1], from_left) for top in (upper, lower))
        worst = int(np.argmax(below - above))
        if below[worst] - above[worst] > slack:
            raise InputError(
                f"layer {number}: its top crosses the top of layer {number - 1}; at x = {x[worst]:g} found "
                f"elevation {below[worst]:g}, expected {above[worst]:g} or lower"
            )
