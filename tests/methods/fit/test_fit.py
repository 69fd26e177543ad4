"""The fit against known models. The times in tests/data come from an independent solver; `flat` is a formula."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fsip

GROUND = [[0, 0]]
PLAIN = {"velocity_gradients": False, "shot_shifts": False}


def flat(noise=0.0, seed=0, shots=(-2, 30, 58, 86, 118), depth=8.0):
    shot_x, x = (grid.ravel() for grid in np.meshgrid(np.array(shots, float), np.arange(0.0, 117, 4)))
    offset = np.abs(x - shot_x)
    time = np.minimum(offset / 0.5, offset / 2 + 2 * depth * np.sqrt(1 / 0.5**2 - 1 / 2**2))
    return fsip.Survey(shot_x, x, time + noise * np.random.default_rng(seed).standard_normal(len(x)))


def depth_error(result, model):
    true = model.depth_at(result.stations.x)
    return (np.sqrt(np.mean((result.stations.depth - true) ** 2, axis=0)) / true.mean(axis=0)).max()


def test_a_flat_layer_is_recovered_and_no_more_are_invented():
    result = fsip.fit(flat())
    np.testing.assert_allclose(result.stations.depth, np.full((30, 1), 8.0), rtol=1e-3)
    np.testing.assert_allclose(result.stations.velocity[0], [500, 2000], rtol=1e-3)
    assert result.warnings == ()


def test_uniform_ground_gets_one_layer():
    survey = flat(noise=0.3, depth=1e3)
    assert not fsip.fit(survey).model.has_velocity_gradients
    result = fsip.fit(survey, **PLAIN)
    assert result.stations.depth.shape == (30, 0)
    # The standard error of a slope through the origin.
    sigma = 0.3 / np.linalg.norm(survey.x - survey.shot_x) * 500**2 / 1000
    assert result.stations.extras["velocity_sigma"][0, 0] == pytest.approx(sigma, rel=0.2)
    assert abs(result.stations.velocity[0, 0] - 500) < 3 * sigma


def test_three_layers_under_hills(data):
    result = fsip.fit(fsip.read(data / "hills.csv").replace(layer=-1))
    assert depth_error(result, fsip.read_model(data / "hills.model.json")) < 0.01
    np.testing.assert_allclose(result.stations.velocity[0], [500, 1600, 4200], rtol=0.005)


@pytest.mark.parametrize(("name", "limit"), [("noisy0", 0.05), ("noisy1", 0.025)])
def test_noisy_lines(data, name, limit):
    result = fsip.fit(fsip.read(data / f"{name}.csv"))
    assert depth_error(result, fsip.read_model(data / f"{name}.model.json")) < limit
    assert result.details["pick_error_ms"] == pytest.approx(0.5, rel=0.1)


def test_error_bars_hold_the_truth_about_as_often_as_they_should():
    fits = [fsip.fit(flat(noise=0.5, seed=seed), layers=2, **PLAIN).stations for seed in range(25)]
    depths = np.concatenate([(each.depth - 8) / each.depth_sigma for each in fits])
    speeds = np.array([(each.velocity[0] - [500, 2000]) / each.extras["velocity_sigma"][0] for each in fits])
    for sigmas in (depths, speeds):
        assert 0.6 < np.sqrt(np.mean(sigmas**2)) < 1.3


@pytest.mark.parametrize("name", ["model5", "model6"])
def test_a_lateral_step_is_found_without_being_told(data, name):
    survey, model = fsip.read(data / f"{name}-six-shots.csv"), fsip.read_model(data / f"{name}.model.json")
    result = fsip.fit(survey, layers=2, lateral=True)
    assert depth_error(result, model) < 0.1
    np.testing.assert_allclose(result.model.velocity_at([110, 150]), model.velocity_at([110, 150]), rtol=0.15)
    assert depth_error(fsip.fit(survey, layers=2), model) > 0.2


def test_the_computed_times_are_the_first_arrivals_of_the_model(data):
    survey = fsip.read(data / "noisy1.csv")
    result = fsip.fit(survey, layers=2, lateral=True)
    forward = fsip.first_arrivals(result.model, survey)
    shift = np.interp(survey.shot_x, result.shots["x"], result.shots["shift_ms"])
    np.testing.assert_allclose(result.picks.computed_ms, forward.picks.computed_ms + shift, atol=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_more_freedom_fits_no_worse(seed):
    survey = flat(noise=0.8, seed=seed)
    misfits = np.array([[fsip.fit(survey, layers=n, lateral=on).rms_ms for n in (1, 2, 3, 4)] for on in (False, True)])
    assert (np.diff(misfits, axis=0) < 0.02 * misfits[0]).all()
    assert (np.diff(misfits, axis=1) < 0.03 * misfits[:, 1:]).all()


def test_outliers_are_named_and_do_not_bend_the_model():
    clean = flat(noise=0.3)
    blunders = np.zeros(len(clean))
    blunders[[20, 75, 131]] = [25, -12, 400]
    result = fsip.fit(clean.replace(time_ms=clean.time_ms + blunders))
    assert np.flatnonzero(result.picks.extras["wild"]).tolist() == [20, 75, 131]
    assert f"shot {clean.shot_x[131]:g} to geophone {clean.x[131]:g}" in " ".join(result.warnings)
    np.testing.assert_allclose(result.stations.depth, 8, rtol=0.03)


def test_a_pick_with_a_large_stated_error_has_little_say():
    survey = flat(noise=0.1)
    late = survey.shot_x == 58
    survey = survey.replace(time_ms=survey.time_ms + 3 * late)
    weighted = fsip.fit(survey.replace(error_ms=np.where(late, 5, 0.1)), layers=2, **PLAIN)
    np.testing.assert_allclose(weighted.stations.depth, 8, rtol=0.01)
    assert np.abs(fsip.fit(survey, layers=2, **PLAIN).stations.depth - 8).max() > 0.2


def test_unusable_picks_stay_in_the_result_as_layer_0():
    survey = flat(shots=(0, 58, 116))
    time, layer = survey.time_ms.copy(), np.full(len(survey), -1)
    time[survey.x == survey.shot_x], time[10], layer[11] = 0.4, -1, 0
    result = fsip.fit(survey.replace(time_ms=time, layer=layer))
    assert np.flatnonzero(result.picks.layer == 0).tolist() == [0, 10, 11, len(survey) - 1]
    assert result.warnings[0] == "set aside 3 of 90 picks: 1 with a zero or negative time, 2 at the shot itself"


def test_held_values_are_kept_even_against_the_picks():
    result = fsip.fit(flat(noise=0.3), layers=2, velocities={2: 2100}, boreholes=[(41.5, 2, 8.6)])
    assert (result.stations.velocity[:, 1] == 2100).all()
    assert result.model.depth_at([41.5])[0, 0] == pytest.approx(8.6, abs=1e-9)


def test_a_held_velocity_stands_in_for_missing_direct_waves():
    survey = flat(noise=0.2)
    result = fsip.fit(survey.select(np.abs(survey.x - survey.shot_x) > 25), v1=500)
    np.testing.assert_allclose(result.stations.depth, np.full((30, 1), 8.0), rtol=0.03)


def test_a_borehole_narrows_the_error_bars_around_it(data):
    survey = fsip.read(data / "noisy1.csv")
    at = survey.station_x[20]
    depth = fsip.read_model(data / "noisy1.model.json").depth_at([at])[0, 0]
    free, held = (fsip.fit(survey, layers=2, boreholes=holes).stations.depth_sigma for holes in ([], [(at, 2, depth)]))
    assert held[20, 0] < 0.01 * free[20, 0]
    assert held[21, 0] < free[21, 0]


def test_a_slow_layer_is_found_once_its_velocity_and_top_are_held(data):
    model = fsip.read_model(data / "slow-layer.model.json")
    top, base = model.depth_at([50])[0]
    result = fsip.fit(fsip.read(data / "slow-layer.csv"), layers=3, velocities={2: 700}, boreholes=[(50, 2, top)])
    assert result.model.depth_at([50])[0, 1] == pytest.approx(base, rel=0.01)


def test_a_starting_model_sets_the_layers_and_is_improved_on():
    start = fsip.Model([fsip.Layer(GROUND, 700), fsip.Layer([[0, -4], [116, -14]], 1500)])
    np.testing.assert_allclose(fsip.fit(flat(), start=start).stations.depth, 8, rtol=2e-3)


def test_smoothing_can_be_set():
    def roughness(smoothing):
        return np.std(np.diff(fsip.fit(flat(noise=1), layers=2, smoothing=smoothing).stations.depth[:, 0], 2))

    assert roughness(1000) < 0.01 * roughness(1)


def test_depths_that_no_ray_touches_are_marked_and_less_certain():
    survey = flat(noise=0.2, shots=(-2, 30, 118))
    direct = (survey.shot_x == 118) & (survey.x > 100)
    stations = fsip.fit(survey.select(direct | ((survey.shot_x < 50) & (survey.x < 70))), layers=2, **PLAIN).stations
    assert (stations.filled[:, 0] == (stations.x > 70)).all()
    assert stations.depth_sigma[-1, 0] > 3 * stations.depth_sigma[8, 0]


def test_the_result_depends_on_neither_order_nor_threads():
    survey = flat(noise=0.5)
    order = np.random.default_rng(1).permutation(len(survey))
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda each: fsip.fit(each, lateral=True), [survey, survey.select(order)])
    second = pickle.loads(pickle.dumps(second))
    assert (first.stations.depth == second.stations.depth).all()
    assert (first.picks.computed_ms[order] == second.picks.computed_ms).all()


def test_the_length_unit_and_the_origin_change_nothing_that_matters():
    survey = flat(noise=0.5)
    metres = fsip.fit(survey).stations
    feet = fsip.fit(survey.replace(x=survey.x / 0.3048 + 5e5, shot_x=survey.shot_x / 0.3048 + 5e5)).stations
    assert (np.abs(feet.depth * 0.3048 - metres.depth) < 0.2 * metres.depth_sigma).all()


def test_weak_geometry_is_warned_of():
    assert any("one direction" in each for each in fsip.fit(flat(shots=(-2,)), layers=2).warnings)
    assert any("2 shot points" in each for each in fsip.fit(flat(shots=(-2, 118)), layers=2, lateral=True).warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": 2.5}, "layers: found 2.5"),
        ({"contours": [1800, -1]}, "contours: found -1"),
        ({"smoothing": 1e9}, "smoothing: found 1e"),
        ({"layers": 2, "velocities": {3: 900}}, "found 3, expected a whole number from 1 to 2"),
        ({"velocities": {1: -5}}, "layer 1: found -5"),
        ({"boreholes": [(500, 2, 5)]}, "off the line"),
        ({"boreholes": [(50, 1, 5)]}, "from 2 to"),
        ({"boreholes": [(50, 2, 5), (50, 3, 4)]}, "increasing downward"),
        ({"boreholes": [(50, 5)]}, "three numbers"),
        ({"layers": 3, "start": fsip.Model([fsip.Layer(GROUND, 700)])}, "has 1 layers, expected 3"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(fsip.InputError, match=message):
        fsip.fit(flat(), **options)


def test_too_few_picks():
    with pytest.raises(fsip.InputError, match="found 3 picks"):
        fsip.fit(fsip.Survey(0, [5, 10, 15], [10, 20, 30]))


@pytest.mark.parametrize(("name", "tomography"), [("koenigsee.sgt", 0.736), ("refrapy-2.sgt", 1.238)])
def test_field_lines_come_within_a_tenth_of_tomography(field, name, tomography):
    assert fsip.fit(fsip.read(field / name), lateral=True).rms_ms < 1.1 * tomography
