"""Kunar's cubic boundaries, and the polylines that stand for them in the other methods."""

from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import LARGEST_VALUE, Floats, Ints, subdivided
from fsip.core.errors import InputError
from fsip.core.model import MOST_POINTS, Layer, Model

# How far a chord may stray from its cubic, as a fraction of the model's height.
CHORD_ERROR = 1e-4


class Cubics(NamedTuple):
    """z = a + b s + c s**2 + d s**3 in each interval of `x`, where s runs from 0 to 1."""

    x: Floats
    gradients: Floats  # at each x, the estimated ones included
    coefficients: Floats  # rows a, b, c and d, with a column for each interval

    def elevation_at(self, x: Floats) -> Floats:
        interval = np.clip(np.searchsorted(self.x, x, side="right") - 1, 0, len(self.x) - 2)
        s = np.clip((x - self.x[interval]) / np.diff(self.x)[interval], 0, 1)
        a, b, c, d = self.coefficients[:, interval]
        return a + s * (b + s * (c + s * d))


def cubic_tops(model: Model) -> dict[int, Cubics]:
    """The cubics of each layer that has them, by the layer's index."""
    tops = {}
    for index, layer in enumerate(model.layers):
        if layer.gradients is not None:
            x, z = layer.top.T
            tops[index] = Cubics(x, *_core.rays_bridge.fit_cubics(x, z, layer.gradients))
            for interval in np.flatnonzero(~(np.abs(tops[index].coefficients) <= LARGEST_VALUE).all(axis=0)):
                raise InputError(
                    f"layer {index + 1}: its cubic top swings beyond {LARGEST_VALUE:g} after x = {x[interval]:g}; "
                    "expected gentler gradients"
                )
    return tops


def polyline_model(model: Model) -> Model:
    """The model with each cubic top sampled to within `CHORD_ERROR`. Tops that cross are refused."""
    cubics = cubic_tops(model)
    if not cubics:
        return model
    grid = _shared_grid(model, cubics)
    layers = list(model.layers)
    for index, top in cubics.items():
        x = grid[(grid >= top.x[0]) & (grid <= top.x[-1])]
        points, layer = np.column_stack([x, top.elevation_at(x)]), layers[index]
        layers[index] = Layer(points, layer.velocity, velocity_gradient=layer.velocity_gradient)
    return Model(layers)


def _shared_grid(model: Model, cubics: dict[int, Cubics]) -> Floats:
    """One grid for all, with the neighbours' corners in it, so that tops which only touch do not seem to cross."""
    heights = [layer.top[:, 1] for layer in model.layers]
    heights += [top.elevation_at(subdivided(top.x, np.full(len(top.x) - 1, 3))) for top in cubics.values()]
    tolerance = CHORD_ERROR * (np.ptp(np.concatenate(heights)) or 1.0)
    counts = {index: _chords_needed(top, tolerance) for index, top in cubics.items()}
    if (total := sum(count.sum() for count in counts.values())) > MOST_POINTS // 2:
        raise InputError(
            f"found cubic tops that take {total:,} points to follow, expected at most {MOST_POINTS // 2:,}"
        )
    beside = [layer for index, layer in enumerate(model.layers) if {index - 1, index, index + 1} & cubics.keys()]
    corners = np.unique(np.concatenate([layer.top[:, 0] for layer in beside]))
    between = np.unique(np.concatenate([subdivided(cubics[index].x, count) for index, count in counts.items()]))
    # Samples that differ only by rounding would make slivers with no direction of their own.
    sliver = 1e-9 * np.ptp(between)
    between = between[np.diff(between, prepend=-np.inf) > sliver]
    apart = np.searchsorted(corners, between - sliver) == np.searchsorted(corners, between + sliver)
    return np.union1d(corners, between[apart])


def _chords_needed(top: Cubics, tolerance: float) -> Ints:
    """A chord of length h strays by at most h**2 z'' / 8, and a cubic's z'' is greatest at an end."""
    _, _, c, d = top.coefficients
    bend = np.maximum(np.abs(2 * c), np.abs(2 * c + 6 * d))
    return np.maximum(np.ceil(np.sqrt(bend / (8 * tolerance))), 1).astype(np.int64)
