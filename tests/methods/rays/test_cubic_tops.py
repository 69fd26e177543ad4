import numpy as np
import pytest

from fsip import InputError, Layer, Model
from fsip.methods.cubic import CHORD_ERROR, cubic_tops, polyline_model

GROUND = Layer([[0, 0]], 2)
X = np.array([0, 0.7, 2, 2.4, 4, 6])
EVERYWHERE = np.linspace(0, 6, 2001)


def cubic(x, z, gradients=np.nan, velocity=3):
    return Layer(np.column_stack([x, z]), velocity, gradients=np.broadcast_to(gradients, len(x)))


def test_given_gradients_reproduce_a_cubic_exactly():
    curve = np.polynomial.Polynomial([-3, 0.4, -0.3, 0.04])
    top = cubic_tops(Model([GROUND, cubic(X, curve(X), curve.deriv()(X))]))[1]
    assert top.elevation_at(EVERYWHERE) == pytest.approx(curve(EVERYWHERE), abs=1e-12)


def test_estimated_gradients_are_exact_on_a_parabola_and_given_ones_are_kept():
    curve = np.polynomial.Polynomial([-3, 0.4, -0.1])
    given = np.where(X == 2, 9.0, np.nan)
    top = cubic_tops(Model([GROUND, cubic(X, curve(X), given)]))[1]
    assert top.gradients == pytest.approx(np.where(X == 2, 9.0, curve.deriv()(X)), abs=1e-12)


def test_two_points_without_gradients_make_a_plane():
    assert polyline_model(Model([GROUND, cubic([0, 6], [-1, -2])])).layers[1].top.tolist() == [[0, -1], [6, -2]]


def test_the_polyline_follows_the_cubic_and_leaves_other_tops_alone():
    model = Model([GROUND, cubic(X, np.sin(2 * X) - 3), Layer([[0, -6], [3, -6], [3, -7]], 6)])
    sampled = polyline_model(model)
    exact = cubic_tops(model)[1].elevation_at(EVERYWHERE)
    assert np.abs(sampled.layers[1].elevation_at(EVERYWHERE) - exact).max() <= CHORD_ERROR * 7
    assert sampled.layers[2] is model.layers[2]
    assert polyline_model(sampled) is sampled


def test_a_crossing_between_the_points_is_refused_with_layer_and_place():
    arch = cubic([0, 2], [-0.2, -0.2], [1, -1])
    with pytest.raises(InputError, match=r"layer 2: its top crosses .* at x = (0\.99|1).* elevation 0\.(299|3)"):
        polyline_model(Model([GROUND, arch]))


def test_cubics_through_different_points_may_touch():
    curve = np.polynomial.Polynomial([-3, 0.4, -0.1])
    other = np.array([0, 1.1, 3.3, 6])
    sampled = polyline_model(Model([GROUND, cubic(X, curve(X)), cubic(other, curve(other), velocity=6)]))
    assert np.ptp(sampled.depth_at(EVERYWHERE), axis=1).max() < 1e-12


def test_a_wild_cubic_is_refused():
    with pytest.raises(InputError, match="layer 2: its cubic top swings"):
        polyline_model(Model([GROUND, cubic([0, 1e-300, 1], [-1, -2, -1])]))
