"""Gradients, shots' shifts and contours. The picks come from closed forms, or from an independent fine graph."""

import numpy as np
import pytest

import fsip
from synthetic.grounds import JUDGED_X, contour_depth, picks_on

SHOTS, GEOPHONES = np.arange(-1.5, 75, 9), np.arange(0.0, 72, 3)


def soil_on_rock(noise=0.0, shifts=0.0, gradient=60.0):
    """Soil of 400 m/s at the surface, on rock of 2,800 m/s at 8 m."""
    shot_x, x = (grid.ravel() for grid in np.meshgrid(SHOTS, GEOPHONES, indexing="ij"))
    offset, base = np.abs(x - shot_x), 400 + 8 * gradient
    above, below = np.sqrt(1 - (400 / 2800) ** 2), np.sqrt(1 - (base / 2800) ** 2)
    intercept = 2000 / gradient * (np.log(base / 400 * (1 + above) / (1 + below)) - above + below)
    time = np.minimum(2000 / gradient * np.arcsinh(gradient * offset / 800), offset / 2.8 + intercept)
    time += np.repeat(np.zeros(len(SHOTS)) + shifts, len(GEOPHONES))
    return fsip.Survey(shot_x, x, time + noise * np.random.default_rng(0).standard_normal(len(x)))


def level_layers(velocities, depths, offset):
    v, thickness = np.array(velocities) / 1000, np.diff(depths, prepend=0)
    delays = [np.sum(2 * thickness[:n] * np.sqrt(v[:n] ** -2 - v[n] ** -2)) for n in range(len(v))]
    return np.min([offset / speed + delay for speed, delay in zip(v, delays, strict=True)], axis=0)


def test_a_gradient_is_found_and_no_layer_stands_in_for_it():
    result = fsip.fit(soil_on_rock(noise=0.2))
    np.testing.assert_allclose(result.stations.depth, np.full((24, 1), 8.0), rtol=0.03)
    assert result.model.layers[0].velocity_gradient == pytest.approx(60, rel=0.1)
    assert result.model.layers[0].velocity == pytest.approx(400, rel=0.03)


def test_gradients_and_shifts_can_be_turned_off():
    result = fsip.fit(soil_on_rock(0.2, np.linspace(-1, 1, 9)), layers=2, velocity_gradients=False, shot_shifts=False)
    assert not result.model.has_velocity_gradients
    assert not result.shots["shift_ms"].any()
    assert result.stations.depth.mean() < 7.6  # what uniform layers make of compacting soil


def test_a_late_trigger_is_found_and_warned_of_and_leaves_the_section_alone():
    shifts = np.zeros(9)
    shifts[3] = 4
    result = fsip.fit(soil_on_rock(0.2, shifts))
    np.testing.assert_array_equal(result.shots["x"], SHOTS)
    np.testing.assert_allclose(result.shots["shift_ms"], shifts, atol=0.3)
    np.testing.assert_allclose(result.stations.depth, 8, rtol=0.04)
    assert any("time shift" in each and "x = 25.5 (+" in each for each in result.warnings)


def test_a_shift_that_all_shots_share_is_named_once():
    result = fsip.fit(soil_on_rock(0.2, -2.0))
    np.testing.assert_allclose(result.stations.depth, 8, rtol=0.05)
    (warning,) = (each for each in result.warnings if "shift" in each)
    assert "share a time shift of -2." in warning or "share a time shift of -1.9" in warning


def test_thin_slow_soil_is_not_taken_for_a_delay_at_every_shot():
    survey = soil_on_rock()
    offset, white = np.abs(survey.x - survey.shot_x), np.random.default_rng(1).normal(0, 0.67, len(survey))
    noise = np.convolve(white, np.ones(5), "same")  # errors that run together make a layer harder to earn
    result = fsip.fit(survey.replace(time_ms=level_layers([250, 800, 3000], [0.7, 8], offset) + noise))
    assert result.stations.depth.shape[1] == 2
    assert abs(result.shots["shift_ms"].mean()) < 0.7
    assert result.stations.depth[:, 1].mean() == pytest.approx(8, rel=0.05)


def test_contours_in_a_layer_in_a_jump_and_out_of_reach():
    result = fsip.fit(soil_on_rock(noise=0.1), contours=[300, 640, 2000, 7000])
    depth, sigma = (result.stations.extras[key] for key in ("contour_depth", "contour_depth_sigma"))
    np.testing.assert_allclose(depth[12, :3], [0, (640 - 400) / 60, 8], atol=0.15)
    assert 0 < sigma[12, 1] < 0.2
    assert sigma[12, 2] == pytest.approx(result.stations.depth_sigma[12, 0], rel=0.2)
    assert np.isnan(depth[:, 3]).all()
    assert "the velocity does not reach 7000 m/s" in result.warnings


def test_ground_below_the_deepest_ray_is_marked():
    shot_x, x = (grid.ravel() for grid in np.meshgrid(SHOTS, GEOPHONES, indexing="ij"))
    survey = fsip.Survey(shot_x, x, 2000 / 40 * np.arcsinh(40 * np.abs(x - shot_x) / 1000))
    result = fsip.fit(survey, contours=[800, 1800])
    extras = result.stations.extras
    assert len(result.model.layers) == 1
    assert extras["seen_depth"].max() == pytest.approx(np.hypot(70.5 / 2, 12.5) - 12.5, rel=0.02)
    assert extras["contour_unseen"][12].tolist() == [False, True]
    assert any("1800 m/s lies below the deepest ray" in each for each in result.warnings)


def test_picks_that_are_held_out_are_predicted():
    shifts = np.random.default_rng(1).normal(0, 1, 9)
    survey, true = soil_on_rock(0.2, shifts), soil_on_rock(0, shifts).time_ms
    out = np.arange(len(survey)) % 5 == 0
    picks = fsip.fit(survey.replace(time_ms=np.where(out, 1.0, survey.time_ms), layer=np.where(out, 0, -1))).picks
    assert (picks.layer[out] == 0).all()
    assert np.sqrt(np.mean((picks.computed_ms - true)[out] ** 2)) < 0.15


@pytest.mark.parametrize(("kind", "limit"), [("weathered", 0.04), ("sharp", 0.04), ("rugged", 0.04), ("fault", 0.05)])
def test_known_ground_blind(kind, limit):
    ground, columns, shifts = picks_on(kind, 1)
    result = fsip.fit(fsip.Survey(**columns), lateral=ground.lateral, contours=[ground.contour])
    true, judged = contour_depth(ground.sample, ground.contour), np.isin(result.stations.x, JUDGED_X)
    depth, sigma = (result.stations.extras[key][judged, 0] for key in ("contour_depth", "contour_depth_sigma"))
    assert len(result.model.layers) == len(ground.tops)
    assert result.model.has_velocity_gradients == (kind != "sharp")
    assert np.sqrt(np.mean((depth - true) ** 2)) < limit * true.mean()
    assert np.mean(np.abs(depth - true) < 2 * sigma) > 0.85
    assert np.median(sigma / true) < (0.09 if kind == "rugged" else 0.08)
    assert np.std(result.shots["shift_ms"] - shifts) < 0.45


def test_a_smooth_rise_of_velocity_is_left_without_jumps():
    # The closed form for v = v0 exp(z / scale).
    shot_x, x = (grid.ravel() for grid in np.meshgrid(SHOTS, GEOPHONES, indexing="ij"))
    time = 2000 * 30 / 500 * np.sin(np.abs(x - shot_x) / 60)
    model = fsip.fit(fsip.Survey(shot_x, x, time + np.random.default_rng(0).normal(0, 0.1, len(x)))).model
    depth = np.linspace(0, 18, 37)
    np.testing.assert_allclose(model.sample(35, depth), 500 * np.exp(depth / 30), rtol=0.06)


@pytest.mark.parametrize(("velocities", "depths"), [([500, 2000], [5]), ([400, 1200, 3000], [3, 12])])
def test_a_single_shot(velocities, depths):
    x = np.arange(2.0, 74, 3)
    stations = fsip.fit(fsip.Survey(0, x, level_layers(velocities, depths, x))).stations
    np.testing.assert_allclose(stations.velocity.mean(axis=0), velocities, rtol=0.01)
    np.testing.assert_allclose(stations.depth.mean(axis=0), depths, rtol=0.01)


@pytest.mark.parametrize("first_shot", [0, 1.5, -4])
def test_shots_that_are_buried_by_their_elevation_alone(first_shot):
    shot_x, x = (grid.ravel() for grid in np.meshgrid(first_shot + np.array([0, 33, 66]), GEOPHONES, indexing="ij"))
    offset = np.abs(x - shot_x)
    time = np.minimum(np.hypot(offset, 2) / 0.5, offset / 2 + (10 - 2) * np.sqrt(0.5**-2 - 2.0**-2))
    result = fsip.fit(fsip.Survey(shot_x, x, time, z=100, shot_z=98))
    np.testing.assert_allclose(result.stations.depth, np.full((24, 1), 5.0), rtol=0.01)
    assert any("3 shots as buried, up to 2 m" in each for each in result.warnings)


def test_a_line_with_a_bend():
    along = np.arange(0.0, 72, 3)
    across = 0.35 * np.abs(along - 36)
    shot, geophone = (grid.ravel() for grid in np.meshgrid([0, 8, 16, 23], np.arange(24), indexing="ij"))
    time = level_layers([500, 2000], [5], np.hypot(along[geophone] - along[shot], across[geophone] - across[shot]))
    result = fsip.fit(fsip.Survey(along[shot], along[geophone], time, shot_y=across[shot], y=across[geophone]))
    np.testing.assert_allclose(result.stations.depth, np.full((24, 1), 5.0), rtol=0.01)
    assert result.rms_ms < 0.1


def test_a_velocity_that_no_rock_has_is_warned_of():
    survey = soil_on_rock()
    result = fsip.fit(survey.replace(time_ms=level_layers([500, 30_000], [6], np.abs(survey.x - survey.shot_x))))
    assert any("too fast for any rock" in each for each in result.warnings)


def test_a_velocity_that_the_picks_do_not_determine_is_warned_of():
    survey = soil_on_rock(noise=1.5)
    result = fsip.fit(survey.select(np.abs(survey.x - survey.shot_x) < 24), layers=2)
    assert any("layer 2" in each and ("not determined" in each or "guesses" in each) for each in result.warnings)


def test_a_poor_search_is_rescued_by_fsip1(data, monkeypatch):
    survey = fsip.read(data / "noisy0.csv")
    monkeypatch.setattr("fsip.methods.fit.layer_count._MOST_CHOSEN_LAYERS", 2)
    result = fsip.fit(survey)
    assert result.stations.depth.shape[1] == 2
    assert result.rms_ms < 1.1 * fsip.interpret(survey).rms_ms


def test_a_hundredth_of_a_millisecond_does_not_change_the_section(field):
    survey = fsip.read(field / "refrapy-1.sgt")
    noisy = survey.replace(time_ms=survey.time_ms + np.random.default_rng(0).normal(0, 0.01, len(survey)))
    at = survey.station_x[:, None], np.linspace(0.2, 10, 50)
    first, second = (fsip.fit(each, lateral=True).model.sample(*at) for each in (survey, noisy))
    assert np.mean(np.abs(np.log(first / second))) < 0.03


def test_the_command_lists_and_saves_contours_and_shifts(cli, tmp_path):
    fsip.write(soil_on_rock(0.1, np.linspace(-1, 1, 9)), tmp_path / "line.csv")
    run = cli("fit", tmp_path / "line.csv", "--contour", 640, "--contour", 2000, "--csv", tmp_path / "out.csv")
    for said in ("640 M/S", "2000 M/S", "THE SHOTS' TIME SHIFTS", "GRADIENTS    IN LAYER 1", "RAY, M"):
        assert said in run.out
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["contour_depth_1"], 4, atol=0.2)
    plain = cli(
        "fit", tmp_path / "line.csv", "--layers", 2, "--no-velocity-gradients", "--no-shot-shifts", "--json", "-"
    )
    assert plain.json["version"] == 1
    assert {shot["shift_ms"] for shot in plain.json["shots"]} == {0}
