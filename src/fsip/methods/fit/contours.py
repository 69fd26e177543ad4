"""The depth at which the velocity first reaches a given value."""

from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.model import Model
from fsip.methods.fit.uncertainty import Covariance


class Crossing(NamedTuple):
    """Under each x."""

    depth: Floats  # NaN where the velocity is not reached
    layer: Ints  # the index of the layer in which it is
    below_top: Floats  # 0 where it is passed in the jump at that layer's top


def crossing(model: Model, x: Floats, velocity: Floats | float, deepest: float) -> Crossing:
    top = np.column_stack([np.zeros(len(x)), model.depth_at(x)])
    base = np.column_stack([top[:, 1:], np.maximum(top[:, -1], deepest)])
    lacking = np.reshape(velocity, (-1, 1)) - model.velocity_at(x)
    gradient = np.array([layer.velocity_gradient for layer in model.layers])
    below_top = np.maximum(lacking, 0) / np.maximum(gradient, 1e-100)
    # The film that is left of a layer that has pinched out does not count.
    is_reached = below_top < base - top - 2e-5 * deepest * (np.arange(len(gradient)) < len(gradient) - 1)
    is_reached[:, -1] |= lacking[:, -1] <= 0
    layer = is_reached.argmax(axis=1)
    at = np.arange(len(x)), layer
    return Crossing(np.where(is_reached[at], (top + below_top)[at], np.nan), layer, below_top[at] * is_reached[at])


def crossing_sigma(covariance: Covariance, model: Model, x: Floats, found: Crossing) -> Floats:
    """Inside a layer, depth = top + (velocity - that at the top) / gradient. In a jump, it is the top's own."""
    blocks = []
    for index, layer in enumerate(model.layers):
        is_inside = (found.layer == index) & (found.below_top > 0)
        per_gradient = is_inside / (layer.velocity_gradient or 1.0)
        by_gradient = np.repeat(covariance.parameters.gradient[index], len(x)), -1000 * found.below_top * per_gradient
        by_slowness = covariance.slowness_terms(index, x, layer.velocity_at(x) * per_gradient)
        blocks.append([by_gradient, *by_slowness, *covariance.top_terms(index, x, -1.0)])
    sigma = np.array(covariance.sigmas(blocks))[found.layer, np.arange(len(x))]
    return np.where(np.isnan(found.depth), np.nan, sigma)
