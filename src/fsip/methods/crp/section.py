"""Thicknesses and velocities at the stations, as the parts of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import LARGEST_VALUE, Floats
from fsip.core.model import SLOWEST, Layer, Model
from fsip.core.result import Stations
from fsip.methods.crp.line import CrpLine, across_gaps


def stations_of(line: CrpLine, thickness: Floats, velocity: Floats, extras: Mapping[str, NDArray[Any]]) -> Stations:
    rows = line.occupied
    return Stations(
        x=line.x[rows],
        elevation=line.elevation[rows],
        depth=np.cumsum(thickness[rows], axis=1),
        velocity=velocity[rows],
        filled=np.zeros(thickness[rows].shape, dtype=bool),
        extras={name: column[rows] for name, column in extras.items()},
    )


def model_through(line: CrpLine, thickness: Floats, velocity: Floats) -> Model | None:
    """The layers that have a value somewhere, carried across the uncovered stations."""
    top = line.elevation
    layers = []
    for number, speeds in enumerate(velocity.T):
        if number:
            top = top - across_gaps(np.maximum(thickness[:, number - 1], 0))
        known = (speeds >= SLOWEST) & (speeds <= LARGEST_VALUE)
        if not (known.any() and (np.abs(top) <= LARGEST_VALUE).all()):
            break
        knots = np.column_stack([line.x, speeds])[known]
        layers.append(Layer(np.column_stack([line.x, top]), knots if np.ptp(knots[:, 1]) else knots[0, 1]))
    return Model(layers) if len(layers) > 1 else None
