"""A result whose every number is known, in the shape that the fit gives."""

import numpy as np
import pytest

import fsip


@pytest.fixture
def graded():
    """Soil of 400 m/s, rising by 50 for each metre, on rock of 2,500 m/s that deepens from 6 m to 10 m.

    The ground rises from 100 m to 102 m. The rays stop at 3 m under the first four geophones, and reach the rock under
    the rest. The line runs north-east, and the second of three shots is 1 ms late. The contour is marked as unseen
    under the last three geophones.
    """
    x = np.arange(0.0, 101, 5)
    model = fsip.Model(
        [fsip.Layer([[0, 100], [100, 102]], 400, velocity_gradient=50), fsip.Layer([[0, 94], [100, 92]], 2500)]
    )
    depth, ones = model.depth_at(x), np.ones((len(x), 1))
    extras = {
        "seen_depth": np.where(x < 20, 3, depth[:, 0]),
        "contour_depth": 2 * ones,
        "contour_depth_sigma": 0.1 * ones,
        "contour_unseen": x[:, None] > 85,
        "easting": 500_000 + 0.6 * x,
        "northing": 5_000_000 + 0.8 * x,
    }
    stations = fsip.Stations(x, 100 + x / 50, depth, model.velocity_at(x), x[:, None] < 20, 0.25 * ones, extras)
    shots = np.array([-2.0, 52, 102])
    shot_x, at = np.repeat(shots, len(x)), np.tile(x, 3)
    computed, layer = 10 + 0.4 * np.abs(at - shot_x), 1 + (np.abs(at - shot_x) > 15)
    picks = fsip.Picks(shot_x, at, computed + 0.5 * np.cos(at), layer, computed)
    return fsip.Result(
        "fit",
        "m",
        title="Line 7",
        stations=stations,
        picks=picks,
        model=model,
        details={"contours": [500], "boreholes": [[70, 2, 8.8]]},
        shots={"x": shots, "shift_ms": np.array([0.0, 1, 0]), "shift_sigma_ms": np.full(3, 0.2)},
        warnings=("the picks are few",),
    )
