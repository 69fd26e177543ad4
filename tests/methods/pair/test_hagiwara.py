import pickle

import numpy as np
import pytest

import fsip
from fsip import InputError, Survey
from fsip.shipped import shipped_file

X = np.arange(0.0, 201, 5)
LEVEL = [[0, 0]]
FLAT = [(LEVEL, 600), ([[0, -8]], 2400)]
HILLS = [[0, 0], [50, 2], [100, -1], [150, 2.5], [200, 1]]


def error(result, model):
    return np.sqrt(np.nanmean((result.stations.depth - model.depth_at(result.stations.x))[:, -1] ** 2))


def test_a_table_worked_by_hand():
    # 3 : 4 : 5, so cos i = 0.8; the delays are (20 + 40 - 50) / 2 and (32 + 32 - 50) / 2 ms.
    survey = Survey([0, 0, 70, 70], [30, 40, 30, 40], [20, 32, 40, 32], layer=2)
    result = fsip.hagiwara(survey, v1=600, reciprocal_ms=50)
    assert result.stages["reduced_ms"].tolist() == [15, 25]
    assert result.stations.velocity[0] == pytest.approx([600, 1000])
    assert result.stations.extras["perpendicular_depth"] == pytest.approx([3.75, 5.25])


@pytest.mark.parametrize("xy", [0, 5, 10, 7.5, "auto"])
def test_exact_over_a_level_refractor_under_hills(shoot, xy):
    survey, model = shoot([(HILLS, 600), FLAT[1]], [0, 200], X, shot_depth=1.0)
    result = fsip.hagiwara(survey, v1=600, xy=xy)
    assert error(result, model) < 1e-4
    assert result.details["reciprocal"]["source"] == "measured"
    assert [shot["depth"] for shot in result.details["shots"]] == pytest.approx([8, 9], abs=1e-4)
    assert np.nanmax(np.abs(result.picks.residual_ms[result.picks.layer == 2])) < 1e-4


def test_the_envelope_undoes_the_dip(shoot):
    survey, model = shoot([(LEVEL, 600), ([[-20, -10], [220, -46]], 3000)], [0, 200], X)
    result = fsip.hagiwara(survey)
    inner = np.flatnonzero(~result.stations.filled[:, 0])[:-1]
    truth = model.depth_at(result.stations.x[inner])[:, 0]
    assert result.stations.extras["perpendicular_depth"][inner] == pytest.approx(truth / np.hypot(1, 0.15), rel=1e-3)
    assert result.stations.depth[inner, 0] == pytest.approx(truth, rel=1e-3)


def test_extrapolates_the_reciprocal_time_and_says_so(data):
    result = fsip.hagiwara(fsip.read(data / "model1.csv"))
    assert result.details["reciprocal"]["time_ms"] == pytest.approx(10.2346 + 1100 / 7.7786, abs=1e-3)
    assert "extrapolated" in result.warnings[0]
    assert result.stations.velocity[2, 1] == pytest.approx(10000 / np.cos(np.radians(10)), rel=1e-4)
    assert np.array_equal(pickle.loads(pickle.dumps(result)).stations.depth, result.stations.depth, equal_nan=True)


def test_reports_how_far_the_directions_disagree(shoot):
    survey, _ = shoot(FLAT, [0, 200], X)
    result = fsip.hagiwara(survey.replace(time_ms=survey.time_ms + 5 * (survey.shot_x == 0)), v1=600)
    assert result.details["reciprocal"]["mismatch_ms"] == pytest.approx(5)
    assert "two directions" in result.warnings[-1]


def test_chooses_the_widest_measured_pair_unless_told(shoot):
    survey, _ = shoot(FLAT, [-100, 0, 50, 100, 200, 300], X)
    assert [shot["x"] for shot in fsip.hagiwara(survey).details["shots"]] == [0, 200]
    assert [shot["x"] for shot in fsip.hagiwara(survey, shots=(300, 50.01)).details["shots"]] == [50, 300]


def test_a_missing_pick_is_bridged_and_marked(shoot):
    survey, model = shoot(FLAT, [0, 200], X)
    result = fsip.hagiwara(survey.select((survey.x != 100) | (survey.shot_x != 0)))
    stations = result.stations
    assert stations.x[stations.filled[:, 0] & ~stations.extras["beyond_overlap"]].tolist() == [100]
    assert error(result, model) < 1e-4


@pytest.mark.parametrize("xy", [0, 10])
def test_beyond_the_overlap_one_time_gives_a_marked_depth(shoot, xy):
    """The hills lie where only one shot's head wave arrives, and geophones stand behind both shots."""
    survey, model = shoot([(HILLS, 600), FLAT[1]], [40, 160], X)
    result = fsip.hagiwara(survey, v1=600, xy=xy)
    stations = result.stations
    assert stations.depth == pytest.approx(model.depth_at(X), abs=0.02)
    assert stations.extras["beyond_overlap"][(X < 55) | (X > 145)].all()
    assert not stations.extras["beyond_overlap"][(X > 70) & (X < 130)].any()
    assert np.array_equal(stations.filled[:, 0], stations.extras["beyond_overlap"])
    assert np.array_equal(np.isnan(result.stages["reduced_ms"]), stations.extras["beyond_overlap"])


def test_a_late_time_beyond_the_overlap_moves_no_depth_within_it(shoot):
    survey, _ = shoot(FLAT, [0, 200], X)
    late = survey.replace(time_ms=survey.time_ms + 10 * ((survey.shot_x == 0) & (survey.x == 180)))
    before, after = (fsip.hagiwara(each).stations for each in (survey, late))
    # 10 ms of delay at 600 over 2,400 m/s, by eq. 10.
    assert after.extras["perpendicular_depth"][X == 180] == pytest.approx(8 + 6 / np.sqrt(1 - 0.25**2))
    assert after.depth[~after.filled] == pytest.approx(before.depth[~before.filled])


def test_a_geophone_that_no_head_wave_reaches_has_no_depth(shoot):
    survey, _ = shoot(FLAT, [0, 200], X)
    result = fsip.hagiwara(survey.select((survey.shot_x == 0) | (survey.x > 10)))
    assert result.stations.x[np.isnan(result.stations.depth[:, 0])].tolist() == [0, 5, 10]


@pytest.mark.parametrize("segments", [[100], "auto"])
def test_segments_give_each_side_its_velocity(shoot, segments):
    survey, model = shoot([(LEVEL, 2000), ([[0, -5]], [[100, 4200], [100, 3300]])], [0, 200], X)
    result = fsip.hagiwara(survey, segments=segments)
    assert [part["velocity"] for part in result.details["segments"]] == pytest.approx([4200, 3300], rel=0.01)
    assert error(result, model) < error(fsip.hagiwara(survey), model) / 2
    assert result.model.velocity_at([60, 140])[:, 1] == pytest.approx([4200, 3300], rel=0.01)


def test_xy_is_not_misled_by_uneven_ground(shoot):
    x = np.arange(0.0, 521, 5)
    ground = np.column_stack([x, 2.0 * (np.arange(len(x)) % 5 == 2)])
    survey, _ = shoot([(ground, 1500), ([[220, -30], [260, -42], [300, -30]], 4000)], [0, 520], x)
    assert fsip.hagiwara(survey, xy="auto").details["xy"] == pytest.approx(27, abs=8)


def test_a_short_reach_of_the_lower_refractor_is_pointed_out():
    toki = fsip.read(shipped_file("syed-hirasawa", "toki-like.csv"))
    assert "layer 3 reaches 25 of 69 geophones" in " ".join(fsip.hagiwara(toki).warnings)
    assert "layer 3 reaches" not in " ".join(fsip.hagiwara(toki, layers=3).warnings)


def test_takes_the_upper_refractor_when_the_lower_has_no_overlap(shoot):
    survey, _ = shoot([(LEVEL, 600), ([[0, -4]], 2400), ([[0, -40]], 5000)], [0, 200], X)
    result = fsip.hagiwara(survey)
    assert np.nanmean(result.stations.depth) == pytest.approx(4)
    assert "took layer 2 as the refractor" in " ".join(result.warnings)
    with pytest.raises(InputError, match="no overlap: layer 3"):
        fsip.hagiwara(survey, layers=3)


@pytest.mark.parametrize("method", [fsip.hagiwara, fsip.dip])
def test_a_top_layer_that_changes_is_warned_of(shoot, method):
    survey, _ = shoot([(LEVEL, [[90, 500], [110, 800]]), FLAT[1]], [0, 200], X)
    assert "500 to 800 m/s" in " ".join(method(survey).warnings)
    assert "from shot to shot" not in " ".join(method(survey, v1=650).warnings)


def test_noise_makes_no_segments(data):
    assert len(fsip.hagiwara(fsip.read(data / "noisy1.csv"), segments="auto").details["segments"]) == 1


def test_xy_sharpens_a_deep_channel(shoot):
    channel = [[220, -30], [260, -42], [300, -30]]
    survey, model = shoot([(LEVEL, 1500), (channel, 4000)], [0, 520], np.arange(0.0, 521, 5))
    result = fsip.hagiwara(survey, xy="auto")
    assert result.details["xy"] == pytest.approx(2 * 34 * np.tan(np.arcsin(1500 / 4000)), abs=5)
    assert error(result, model) < error(fsip.hagiwara(survey), model)


@pytest.mark.parametrize(
    "known", [{}, {"weathering_velocity": 750}, {"weathering_velocity": 750, "weathering_thickness": 8}]
)
def test_weathering_from_the_picks_or_as_given(known):
    survey = fsip.read(shipped_file("syed-hirasawa", "toki-like.csv"))
    stations = fsip.hagiwara(survey, **known).stations
    reached = np.isfinite(stations.depth[:, 1])
    assert stations.depth[:, 0] == pytest.approx(8, rel=1e-3)
    assert stations.depth[reached, 1] == pytest.approx(50 + stations.x[reached] * np.tan(np.radians(6.5)), rel=0.01)


def test_weathering_too_thin_for_first_arrivals(shoot):
    layers = [(LEVEL, 300), ([[0, -0.5], [200, -1.5]], 1500), ([[0, -15]], 4000)]
    survey, model = shoot(layers, [0, 200], X)
    survey = survey.replace(layer=np.maximum(survey.layer - 1, 0))
    corrected = fsip.hagiwara(survey, weathering_velocity=300, weathering_thickness=[[0, 0.5], [200, 1.5]])
    assert error(corrected, model) < 0.2 < 2 < error(fsip.hagiwara(survey, v1=1500), model)


@pytest.mark.parametrize(("demo", "reciprocal", "seismic_unix"), [(1, 99, 1.17), (2, 110.1, 0.43)])
def test_grm_demos(field, demo, reciprocal, seismic_unix):
    result = fsip.hagiwara(fsip.read(field / f"grm-demo-{demo}.csv"), v1=1500, reciprocal_ms=reciprocal, xy="auto")
    true = fsip.read_model(field / f"grm-demo-{demo}.model.json").depth_at(result.stations.x)
    in_overlap = (result.stations.depth - true)[~result.stations.extras["beyond_overlap"]]
    assert np.sqrt(np.mean(in_overlap**2)) < seismic_unix


@pytest.mark.parametrize(
    ("shots", "options", "said"),
    [
        ([0], {}, "no reversed pair: found only one shot"),
        ([-20, 0], {}, "no reversed pair.*toward smaller x"),
        ([0, 40], {}, "no overlap.*farther apart"),
        ([0, 200], {"xy": 400}, "no overlap.*smaller `xy`"),
        ([0, 200], {"v1": 3000}, "V2 is not above V1.*2400"),
        ([0, 200], {"shots": (0, 150)}, "no shot at x = 150, expected one of 0, 200"),
        ([0, 200], {"shots": (0, 0)}, "twice"),
        ([0, 200], {"segments": [500]}, "inside the overlap"),
        ([0, 200], {"xy": -1}, "xy"),
        ([0, 200], {"layers": 4}, "layers"),
        ([0, 200], {"weathering_velocity": 900}, "slower than V1"),
        ([0, 200], {"weathering_thickness": 2}, "weathering_velocity"),
    ],
)
def test_refusals_name_the_cause(shoot, shots, options, said):
    with pytest.raises(InputError, match=said):
        fsip.hagiwara(shoot(FLAT, shots, X)[0], **options)


def test_command(cli, tmp_path):
    toki = shipped_file("syed-hirasawa", "toki-like.csv")
    words = "--shots", "0,1200", "--xy", "auto", "--segments", "auto", "--weathering", "750,8"
    run = cli("hagiwara", toki, *words)
    for said in ("GENERALIZED RECIPROCAL METHOD", "CHOICE OF XY", "UNDER WEATHERING OF 750.0 M/S", "MEASURED"):
        assert said in run.out
    assert cli("hagiwara", toki, "--json", tmp_path / "toki.json").status == 0
    forward = fsip.first_arrivals(fsip.read_model(tmp_path / "toki.json"), fsip.read(toki))
    assert forward.rms_ms < 1.5


def test_shots_recorded_on_interleaved_geophones():
    offset = np.tile(np.arange(4, 52, 4), 2)
    shot_x = np.repeat([0, 50], 12)
    time = np.minimum(offset / 0.5, 10 * np.sqrt(1 / 0.5**2 - 1 / 2**2) + offset / 2)
    result = fsip.hagiwara(fsip.Survey(shot_x, np.abs(shot_x - offset), time))
    np.testing.assert_allclose(result.stations.depth, 5)
    assert any("different geophones" in warning for warning in result.warnings)
