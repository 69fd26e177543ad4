import pickle

import numpy as np
import pytest
from brute_force import all_pairs, brute_force_ms, random_model

import fsip
from fsip import InputError, Layer, Model, Survey, first_arrivals

SENSORS = np.linspace(2, 98, 13)


def times(model, survey):
    return first_arrivals(model, survey, paths=False).picks.computed_ms


def flat(depths, velocities):
    return Model(Layer([[0, -depth]], velocity) for depth, velocity in zip([0, *depths], velocities, strict=True))


def test_flat_layers_follow_the_intercept_time_formula():
    thickness, v = np.array([3.0, 8, 15]), np.array([400.0, 1100, 2300, 5000])
    x = np.arange(1.0, 200, 2)
    branches = [x / v[n] + np.sum(2 * thickness[:n] * np.sqrt(v[:n] ** -2 - v[n] ** -2)) for n in range(4)]
    picks = first_arrivals(flat(thickness.cumsum(), v), Survey(0, x)).picks
    np.testing.assert_allclose(picks.computed_ms, 1000 * np.min(branches, axis=0), rtol=1e-9)
    np.testing.assert_array_equal(picks.layer, np.argmin(branches, axis=0) + 1)


@pytest.mark.parametrize("degrees", [-20, -5, 10, 25])
@pytest.mark.parametrize("origin", [0, 500_000])
def test_a_dipping_plane_follows_its_formula(degrees, origin):
    dip, critical, x = np.radians(degrees), np.arcsin(0.4), np.arange(5.0, 400, 5)
    depth = 20 + max(0, -420 * np.tan(dip)) + 40 * abs(np.tan(dip))
    ends = np.array([-40, 420])
    model = Model([Layer([[0, 0]], 1000), Layer(np.column_stack([origin + ends, -depth - ends * np.tan(dip)]), 2500)])
    head = x * np.sin(critical + dip) + 2 * depth * np.cos(dip) * np.cos(critical)
    inside = x < 330  # further on, the ray would leave the plane where it levels out
    np.testing.assert_allclose(times(model, Survey(origin, origin + x))[inside], np.minimum(x, head)[inside], rtol=1e-9)


def test_a_buried_shot_skips_its_share_of_the_delay():
    got = times(flat([10], [600, 1000]), Survey(0, [0, 3, 100], shot_depth=4))
    np.testing.assert_allclose(got, [4 / 0.6, 5 / 0.6, 100 + 16 * 0.8 / 0.6], rtol=1e-9)


def test_a_shot_inside_the_refractor_sends_its_ray_straight_up():
    assert times(flat([6], [600, 2000]), Survey(0, 0, shot_depth=10))[0] == pytest.approx(12)


def test_the_corner_of_a_fault_diffracts():
    model = Model([Layer([[0, 0]], 1000), Layer([[100, -10], [100, -60]], 2000)])
    picks = first_arrivals(model, Survey(0, [110, 120])).picks
    to_corner = 50 + 10 * np.sqrt(0.75)
    np.testing.assert_allclose(picks.computed_ms, to_corner + np.hypot([10, 20], 10), rtol=1e-6)


def test_a_direct_wave_goes_around_a_valley_and_under_a_hill():
    valley, hill = (Model([Layer([[0, 0], [40, height], [80, 0]], 1000)]) for height in (-30, 30))
    assert times(valley, Survey(0, 80))[0] == pytest.approx(100)
    assert times(hill, Survey(0, 80))[0] == pytest.approx(80)


def test_a_layer_that_has_pinched_out_carries_no_wave():
    model = Model([Layer([[0, 0]], 500), Layer([[0, -5]], 9000), Layer([[0, -5]], 1000)])
    result = first_arrivals(model, Survey(0, [5, 100]))
    np.testing.assert_allclose(result.picks.computed_ms, [10, 100 + 10 * np.sqrt(3)], rtol=1e-8)
    assert [text[:24] for text in result.warnings] == ["layer 2 gives no first a"]


def test_a_wave_runs_along_the_fast_face_of_a_velocity_step():
    model = Model([Layer([[0, 0]], [[3, 600], [3, 1000]])])
    assert times(model, Survey(0, 0, shot_depth=50))[0] == pytest.approx(50 + 6 * 0.8 / 0.6, rel=1e-7)


@pytest.mark.parametrize("vertical_slowness", [0.2, 0.6, 0.9])
def test_a_ray_curves_in_a_slowness_gradient(vertical_slowness):
    q, x = vertical_slowness, np.linspace(0, 100, 100_001)
    s = 1 + (x[1:] + x[:-1]) / 200
    depth, time = (np.mean(part / np.sqrt(s**2 - q**2)) * 100 for part in (q, s**2))
    model = Model([Layer([[0, 0]], [[0, 1000], [100, 500]])])
    assert times(model, Survey(0, 100, shot_depth=depth))[0] == pytest.approx(time, rel=1e-5)


def test_a_shot_off_the_line_is_timed_over_its_true_distance():
    got = times(flat([10], [600, 1000]), Survey(0, [0, 4, 200], shot_y=3))
    np.testing.assert_allclose(got, [5, 5 / 0.6, np.hypot(200, 3) + 20 * 0.8 / 0.6], rtol=1e-7)


@pytest.mark.parametrize("name", [*(f"model{n}" for n in range(1, 7)), "hills", "rough", "slow-layer"])
def test_times_match_a_shortest_path_solver(data, name):
    survey = fsip.read(data / f"{name}.csv")
    error = times(fsip.read_model(data / f"{name}.model.json"), survey) / survey.time_ms - 1
    # The solver's times are real paths through a fine graph, so exact ones are a little earlier.
    assert -5e-4 < error.min() <= error.max() < 2e-6


@pytest.mark.parametrize("kind", [{}, {"pinch": True}, {"slow": True}])
def test_no_brute_force_path_is_earlier(kind):
    model = random_model(3, **kind)
    late = times(model, all_pairs(model, SENSORS)) - brute_force_ms(model, SENSORS)
    assert late.max() < 1e-4
    assert np.median(late) > -0.05


@pytest.mark.parametrize(
    ("kind", "limit_ms"),
    [({}, 1e-4), ({"slow": True}, 1e-4), ({"pinch": True}, 1e-3), ({"faults": True}, 0.01), ({"lateral": True}, 0.01)],
)
@pytest.mark.parametrize("seed", range(8))
def test_reciprocity(seed, kind, limit_ms):
    model = random_model(seed, **kind)
    table = times(model, all_pairs(model, SENSORS)).reshape(len(SENSORS), -1)
    assert np.abs(table - table.T).max() < limit_ms


def test_each_path_takes_its_time():
    model = random_model(1)
    result = first_arrivals(model, all_pairs(model, SENSORS[::4]))
    for path, time in zip(result.details["paths"], result.picks.computed_ms, strict=True):
        x, z = (path[1:] + path[:-1]).T / 2
        tops = np.array([layer.elevation_at(x) for layer in model.layers])
        speed = np.array([layer.velocity for layer in model.layers])[(tops >= z - 1e-6).sum(axis=0) - 1]
        assert 1000 * np.sum(np.hypot(*np.diff(path, axis=0).T) / speed) == pytest.approx(time)


@pytest.mark.parametrize("lateral", [False, True])
def test_derivatives_match_finite_differences(lateral):
    model = random_model(2, lateral=lateral)
    survey = all_pairs(model, SENSORS[::3])
    details = first_arrivals(model, survey, derivatives=True).details
    random = np.random.default_rng(0)
    lifts = [random.normal(size=len(layer.top)) * (number > 0) for number, layer in enumerate(model.layers)]
    slowings = [0.1 * random.normal(size=len(layer.velocity_knots)) for layer in model.layers]

    def changed(step):
        for layer, lift, slowing in zip(model.layers, lifts, slowings, strict=True):
            x, velocity = layer.velocity_knots.T
            top = layer.top + step * np.outer(lift, [0, 1])
            yield Layer(top, np.column_stack([x, 1000 / (1000 / velocity + step * slowing)]))

    differences = (times(Model(changed(1e-3)), survey) - times(Model(changed(-1e-3)), survey)) / 2e-3
    blocks = details["time_by_elevation"] + details["time_by_slowness"]
    predicted = sum(block @ change for block, change in zip(blocks, lifts + slowings, strict=True))
    assert np.abs(predicted).max() > 1
    np.testing.assert_allclose(predicted, differences, atol=0.03 if lateral else 1e-4)


def test_the_order_of_picks_does_not_matter(data):
    model, survey = fsip.read_model(data / "rough.model.json"), fsip.read(data / "rough.csv")
    order = np.random.default_rng(0).permutation(len(survey))
    np.testing.assert_array_equal(times(model, survey.select(order)), times(model, survey)[order])


def test_arguments_and_results_pickle():
    model, survey = pickle.loads(pickle.dumps((flat([10], [600, 1000]), Survey(0, [6, 12]))))
    assert pickle.loads(pickle.dumps(first_arrivals(model, survey))).picks.computed_ms == pytest.approx([10, 20])


def test_a_shot_above_the_ground_is_refused():
    with pytest.raises(InputError, match=r"shot at x = 7 is above the ground.*found elevation 2, expected 0"):
        first_arrivals(flat([], [500]), Survey(7, 50, shot_z=2))


def test_too_crowded_a_model_is_refused():
    x = np.linspace(0, 100, 30_000)
    with pytest.raises(InputError, match="at most 20,000"):
        first_arrivals(Model([Layer(np.column_stack([x, np.sin(x)]), 500)]), Survey(0, 100))
