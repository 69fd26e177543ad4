"""A model, a shot and a range of detectors, checked and laid out for the ray programs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, require_instance
from fsip.core.errors import InputError
from fsip.core.model import Layer, Model
from fsip.methods.cubic import Cubics, cubic_tops, polyline_model

# Kunar's detectors lie from 0 to 6. A model with no width of its own gets this many times its depth.
_WIDTH_TO_DEPTH = 6
_ROUNDING = 1e-9
_MARGIN = 100  # the tops run on, level, for one part in so many of the extent


@dataclass(frozen=True)
class RayScene:
    """`knots` and `coefficients` describe each top, measured from the shot; all else is in the model's frame."""

    outline: Model  # the model with its cubic tops sampled
    cubics: dict[int, Cubics]
    velocity: Floats
    shot: Floats  # x and elevation
    detectors: tuple[float, float]
    span: tuple[float, float]  # of the model, the shot and the detectors: all is level beyond, so no ray returns
    extent: float
    knots: list[Floats]
    coefficients: list[Floats]

    @property
    def slack(self) -> float:
        """A length that is only rounding."""
        return _ROUNDING / 10 * self.extent


def set_scene(model: Model, shot_x: float | None, shot_depth: float, detectors: ArrayLike | None) -> RayScene:
    require_instance(model, Model, "model")
    if len(model.layers) < 2:
        raise InputError("found 1 layer, expected at least 2: rays need a boundary to meet")
    outline, cubics = polyline_model(model), cubic_tops(model)
    corners = np.concatenate([layer.top for layer in outline.layers])
    given_x = None if shot_x is None else _number(shot_x, "shot_x")
    first, last = _default_detectors(corners, given_x) if detectors is None else _range(detectors)
    shot = _shot(model, cubics, first if given_x is None else given_x, _number(shot_depth, "shot_depth"))

    places = np.append(corners[:, 0], [first, last, shot[0]])
    span = (float(places.min()), float(places.max()))
    extent = float(max(span[1] - span[0], np.ptp(corners[:, 1])))
    frame = (span[0] - shot[0] - extent / _MARGIN, span[1] - shot[0] + extent / _MARGIN)
    pieces = [_pieces(layer, cubics.get(index), shot, frame) for index, layer in enumerate(model.layers)]
    knots, coefficients = map(list, zip(*pieces, strict=True))
    return RayScene(outline, cubics, _uniform_velocities(model), shot, (first, last), span, extent, knots, coefficients)


def _number(value: float, name: str) -> float:
    number = as_floats(value, name)
    if number.ndim or not abs(number) <= LARGEST_VALUE:
        raise InputError(f"{name}: found {value!r:.40}, expected a number")
    return float(number)


def _range(detectors: ArrayLike) -> tuple[float, float]:
    ends = as_floats(detectors, "detectors")
    if ends.shape != (2,) or not (np.abs(ends) <= LARGEST_VALUE).all() or not _has_width(*ends):
        raise InputError(f"detectors: found {ends.tolist()!r:.60}, expected the first x and a larger last x")
    return float(ends[0]), float(ends[1])


def _has_width(first: float, last: float) -> bool:
    return last - first > _ROUNDING * max(abs(first), abs(last), 1)


def _default_detectors(corners: Floats, shot_x: float | None) -> tuple[float, float]:
    first, last = float(corners[:, 0].min()), float(corners[:, 0].max())
    if _has_width(first, last):
        return first, last
    start = first if shot_x is None else shot_x
    return start, start + _WIDTH_TO_DEPTH * float(np.ptp(corners[:, 1]) or 1)


def _shot(model: Model, cubics: dict[int, Cubics], x: float, depth: float) -> Floats:
    ground, boundary = (float(cubics.get(k, model.layers[k]).elevation_at(np.array(x))) for k in (0, 1))
    if depth < 0:
        raise InputError(f"the shot at x = {x:g} is {-depth:g} above the ground, expected a depth of 0 or more")
    if ground - depth - boundary <= _ROUNDING * max(abs(ground), abs(boundary)):
        raise InputError(
            f"the shot at x = {x:g} is not in layer 1: found it at depth {depth:g}, where layer 1 is "
            f"{max(ground - boundary, 0):g} thick; expected it above the first boundary, at which the rays are aimed"
        )
    return np.array([x, ground - depth])


def _uniform_velocities(model: Model) -> Floats:
    for number, layer in enumerate(model.layers, start=1):
        if layer.velocity_gradient:
            raise InputError(
                f"layer {number}: found a velocity_gradient of {layer.velocity_gradient:g}; expected none, since "
                "Kunar's rays are straight and cannot follow a velocity that rises with depth "
                "(`fsip.first_arrivals` takes this model)"
            )
        knots = layer.velocity_knots
        for x, value in knots[knots[:, 1] != knots[0, 1]]:
            raise InputError(
                f"layer {number}: its velocity changes from {knots[0, 1]:g} to {value:g} at x = {x:g}; expected one "
                "velocity, since Kunar's layers are uniform (`fsip.first_arrivals` takes this model)"
            )
    return np.array([layer.velocity_knots[0, 1] for layer in model.layers])


def _pieces(layer: Layer, cubics: Cubics | None, shot: Floats, frame: tuple[float, float]) -> tuple[Floats, Floats]:
    """Knots, and a column of a, b, c and d for each, with level pieces out to the frame."""
    x, z = (layer.top - shot).T
    x, z = np.concatenate([frame[:1], x, frame[1:]]), np.concatenate([z[:1], z, z[-1:]])
    coefficients = np.zeros((4, len(x)))
    coefficients[0], coefficients[1, :-1] = z, np.diff(z)
    if cubics is not None:
        coefficients[1:, 1:-2] = cubics.coefficients[1:]
    has_length = np.append((np.diff(x) != 0) | (np.diff(z) != 0), True)
    return x[has_length], coefficients[:, has_length]
