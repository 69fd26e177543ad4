"""First arrivals through velocity gradients, against closed forms and an independent search of a fine graph."""

import numpy as np
import pytest
from brute_force import random_model

import fsip
from fsip import Layer, Model, Survey, first_arrivals
from synthetic.fine_graph import graph_times_ms

X = np.arange(1.0, 140, 3)
LEVEL = [[0, 0]]


def times(model, survey):
    return first_arrivals(model, survey, paths=False).picks.computed_ms


def diving_ms(distance, gradient, start_velocity, end_velocity):
    """Between any two points of a linear velocity field."""
    return 1000 / gradient * np.arccosh(1 + (gradient * distance) ** 2 / (2 * start_velocity * end_velocity))


def intercept_ms(p, top, base, gradient):
    """Of one way through a gradient layer, at ray parameter p."""
    above, below = np.sqrt(1 - (p * top) ** 2), np.sqrt(1 - (p * base) ** 2)
    return 1000 / gradient * (np.log(base / top * (1 + above) / (1 + below)) - above + below)


def with_gradients(model, gradients):
    pairs = zip(model.layers, gradients, strict=False)
    return Model(Layer(layer.top, layer.velocity, velocity_gradient=gradient) for layer, gradient in pairs)


def spread(shots, geophones):
    return Survey(*(grid.ravel() for grid in np.meshgrid(shots, geophones, indexing="ij")))


@pytest.mark.parametrize(("velocity", "gradient"), [(400, 60), (150, 400), (2500, 0.5)])
def test_a_half_space(velocity, gradient):
    result = first_arrivals(Model([Layer(LEVEL, velocity, velocity_gradient=gradient)]), Survey(0, X))
    np.testing.assert_allclose(result.picks.computed_ms, diving_ms(X, gradient, velocity, velocity), atol=1e-3)
    turning_depth = np.hypot(X[-1] / 2, velocity / gradient) - velocity / gradient
    assert -result.details["paths"][-1][:, 1].min() == pytest.approx(turning_depth, rel=0.01)


def test_a_sloping_half_space_and_a_buried_shot():
    slope, gradient = 0.3, 50
    model = Model([Layer([[-500, -500 * slope], [500, 500 * slope]], 400, velocity_gradient=gradient)])
    x = np.append(X - 70, 0)
    found = times(model, Survey(0, x, z=slope * x, shot_z=0, shot_depth=5))
    expected = diving_ms(np.hypot(x, slope * x + 5), gradient * np.hypot(1, slope), 400 + 5 * gradient, 400)
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_a_gradient_layer_on_a_refractor():
    model = Model([Layer(LEVEL, 400, velocity_gradient=60), Layer([[0, -8]], 2800)])
    branches = [diving_ms(X, 60, 400, 400), X / 2.8 + 2 * intercept_ms(1 / 2800, 400, 880, 60)]
    picks = first_arrivals(model, Survey(0, X)).picks
    np.testing.assert_allclose(picks.computed_ms, np.min(branches, axis=0), atol=1e-3)
    np.testing.assert_array_equal(picks.layer, np.argmin(branches, axis=0) + 1)


def test_waves_that_dive_in_a_refractor():
    model = Model([Layer(LEVEL, 400, velocity_gradient=60), Layer([[0, -8]], 2000, velocity_gradient=40)])
    p = 1 / np.linspace(2100, 4000, 12)
    cosines = [np.sqrt(1 - (p * velocity) ** 2) for velocity in (400, 880, 2000)]
    x = 2 * (cosines[0] - cosines[1]) / (p * 60) + 2 * cosines[2] / (p * 40)
    expected = 1000 * p * x + 2 * intercept_ms(p, 400, 880, 60) + 2 * intercept_ms(p, 2000, (1 - 1e-15) / p, 40)
    np.testing.assert_allclose(times(model, Survey(0, x)), expected, atol=1e-3)


def test_a_geophone_off_the_line_over_level_layers():
    model = Model([Layer(LEVEL, 400, velocity_gradient=60), Layer([[0, -8]], 2800)])
    expected = np.hypot(X[15:], 12) / 2.8 + 2 * intercept_ms(1 / 2800, 400, 880, 60)
    np.testing.assert_allclose(times(model, Survey(0, X[15:], y=12)), expected, atol=0.01)


@pytest.mark.parametrize("kind", ["lateral", "faults", "pinch", "slow"])
def test_a_vanishing_gradient_gives_the_other_kernels_times(kind):
    model, survey = random_model(3, **{kind: True}), spread([1, 36, 64, 99], np.arange(2, 98, 4))
    difference = times(with_gradients(model, [1e-9] * 5), survey) - times(model, survey)
    assert np.sqrt(np.mean(difference**2)) < 0.05
    assert difference.min() > -0.01


@pytest.mark.parametrize("seed", range(2))
def test_rough_ground_against_a_fine_graph(seed):
    random, x = np.random.default_rng(seed), np.arange(-6.0, 67, 3)
    tops = np.cumsum(random.normal(0, 0.5, len(x))) - np.cumsum(random.uniform(2, 5, (3, len(x))), axis=0) + 3
    tops[0] = tops[1] + 3 + random.uniform(0, 1, len(x))
    speeds = np.array([[450], [1300], [3000]]) * random.uniform(0.85, 1.15, (3, len(x)))
    rows = zip(tops, speeds, (70, 50, 30), strict=True)
    layers = [Layer(np.column_stack([x, z]), np.column_stack([x, v]), velocity_gradient=g) for z, v, g in rows]
    shots, geophones = np.array([-1.5, 28.5, 61.5]), np.arange(0.0, 61, 3)
    laws = [lambda at, depth, each=each: each.velocity_at(at) + each.velocity_gradient * depth for each in layers]
    graph = graph_times_ms([each.elevation_at for each in layers], laws, shots, geophones, step=0.25, floor=12)
    difference = times(Model(layers), spread(shots, geophones)) - graph.ravel()
    assert np.sqrt(np.mean(difference**2)) < 0.1
    assert difference.max() < 0.03  # the graph's paths are real ones, so we may be early but hardly late


def test_derivatives_predict_small_changes():
    x, random = np.arange(-5.0, 90, 6), np.random.default_rng(0)
    tops = [np.sin(x / 15), np.sin(x / 9) - 4, 2 * np.cos(x / 11) - 12]
    slowness, gradients = [np.exp(0.1 * np.sin(x / 7)) * s for s in (2.4, 0.8, 0.3)], np.array([50.0, 30, 20])

    def model(dz=(0, 0, 0), ds=(0, 0, 0), dg=0):
        rows = zip(tops, dz, slowness, ds, gradients + dg, strict=True)
        return Model(
            Layer(np.column_stack([x, z + a]), np.column_stack([x, 1000 / (s + b)]), velocity_gradient=g)
            for z, a, s, b, g in rows
        )

    survey = spread([-1, 40, 83], np.arange(0.0, 82, 3))
    base = first_arrivals(model(), survey, derivatives=True)
    dz, ds = random.normal(0, 1e-3, (3, len(x))) * [[0], [1], [1]], random.normal(0, 1e-4, (3, len(x)))
    dg = np.array([0.02, -0.03, 0.01])
    for changed, predicted in (
        (model(dz=dz), sum(map(np.matmul, base.details["time_by_elevation"], dz))),
        (model(ds=ds), sum(map(np.matmul, base.details["time_by_slowness"], ds))),
        (model(dg=dg), base.details["time_by_velocity_gradient"] @ dg),
    ):
        change = times(changed, survey) - base.picks.computed_ms
        assert np.quantile(np.abs(change - predicted), 0.9) < 0.03 * np.std(change)


def test_times_are_reciprocal_and_free_of_the_origin():
    model = with_gradients(random_model(1), [60, 40, 20, 10, 5])
    x = np.linspace(2, 98, 9)
    found = times(model, spread(x, x)).reshape(9, 9)
    np.testing.assert_allclose(found, found.T, atol=0.02)
    np.testing.assert_allclose(np.diag(found), 0, atol=1e-9)
    far = np.array([5e5, 900])
    moved = Model(
        Layer(each.top + far, each.velocity, velocity_gradient=each.velocity_gradient) for each in model.layers
    )
    np.testing.assert_allclose(times(moved, spread(x + far[0], x + far[0])), found.ravel(), atol=0.02)


def test_the_listing_and_the_saved_result_have_the_gradient(cli, tmp_path):
    model = Model([Layer(LEVEL, 400, velocity_gradient=62.5), Layer([[0, -8]], 2800)])
    fsip.write(model, tmp_path / "model.json")
    run = cli(
        "forward", tmp_path / "model.json", "--shots", 0, "--geophones", "3:60:3", "--json", tmp_path / "out.json"
    )
    assert "GRADIENT" in run.out
    assert "62.5" in run.out
    assert '"version": 2' in (tmp_path / "out.json").read_text()
    assert fsip.read_model(tmp_path / "out.json").sample(10, [0, 4, 8]).tolist() == [400, 650, 2800]
