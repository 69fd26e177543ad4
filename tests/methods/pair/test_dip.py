import pickle

import numpy as np
import pytest

import fsip
from fsip import InputError, Survey
from fsip.shipped import shipped_file

X = np.arange(5.0, 200, 5)


def plane(depth, degrees):
    slope = np.tan(np.radians(degrees))
    return [[-10, -depth + 10 * slope], [400, -depth - 400 * slope]]


def test_model_1_of_the_thesis(data):
    result = fsip.dip(fsip.read(data / "model1.csv"))
    details = result.details
    assert round(details["down"]["apparent_velocity"], 1) == 7778.6
    assert round(details["up"]["apparent_velocity"], 1) == 14619.0
    assert [details[key] for key in ("dip_degrees", "critical_angle_degrees", "v1", "v2")] == pytest.approx(
        [10, 30, 5000, 10000], rel=1e-4
    )
    assert details["deepens_toward"] == "+x"
    assert details["down"]["perpendicular_depth"] == pytest.approx(30 * np.cos(np.radians(10)), rel=1e-4)
    truth = fsip.read_model(data / "model1.model.json").depth_at(result.stations.x)
    assert result.stations.depth == pytest.approx(truth, rel=1e-4)
    assert result.warnings == ()
    assert pickle.loads(pickle.dumps(result)).details == details


def test_mirrored_and_without_layer_numbers(data):
    survey = fsip.read(data / "model1.csv")
    details = fsip.dip(survey.replace(shot_x=-survey.shot_x, x=-survey.x, layer=-1)).details
    assert (details["deepens_toward"], details["down"]["x"]) == ("-x", 0)
    assert details["dip_degrees"] == pytest.approx(10, rel=1e-4)


def test_exact_under_sloping_hills_with_buried_shots(shoot):
    ground = [[0, 0], [60, 5], [110, 4], [200, 11]]
    survey, model = shoot([(ground, 700), (plane(8, 3), 2600)], [0, 200], X, shot_depth=1.5)
    result = fsip.dip(survey, v1=700)
    assert (result.details["dip_degrees"], result.details["v2"]) == pytest.approx((3, 2600), rel=1e-5)
    assert result.stations.depth == pytest.approx(model.depth_at(X), rel=1e-5)


@pytest.mark.parametrize(("degrees", "said"), [(np.degrees(np.arcsin(0.2)), "IS LEVEL"), (16, "SLOPES BACKWARD")])
def test_level_and_backward_branches(shoot, cli, degrees, said):
    survey, model = shoot([([[0, 0]], 800), (plane(6, degrees), 4000)], [0, 200], X)
    result = fsip.dip(survey.replace(layer=-1))
    assert result.stations.depth == pytest.approx(model.depth_at(X), rel=1e-4)
    down, up = (result.details[way] for way in ("down", "up"))
    speed = up["apparent_velocity"] if said != "IS LEVEL" else "inf"
    lines = "--down", f"{down['apparent_velocity']},{down['intercept_ms']}", "--up", f"{speed},{up['intercept_ms']}"
    listing = cli("dip", "--v1", 800, *lines).out
    assert said in listing
    assert "TRUE VELOCITY                           4000.0 M/S" in listing
    assert "/ SIN(DIP) = 200.00 M" in listing


def test_toki_by_the_plane_formulas():
    details = fsip.dip(v1=2200, down=(3700, 40), up=(5500, 140)).details
    assert (round(details["v2"]), round(details["dip_degrees"], 1)) == (4396, 6.5)


def test_doubtful_numbers_are_warned_of():
    assert "exchanged" in fsip.dip(v1=1000, down=(4000, 30), up=(2500, 10)).warnings[0]
    assert "contradict" in fsip.dip(v1=1000, down=(2500, 30), up=(4000, 10)).warnings[0]
    assert "disagree" in fsip.dip(v1=1000, down=(2500, 10), up=(4000, 30), length=400).warnings[0]


def test_a_level_refractor_needs_a_length_only_for_its_figure(cli, tmp_path):
    words = "dip", "--v1", 600, "--down", "1000,16", "--up", "1000,16"
    details = cli(*words, "--json", "-").json["details"]
    assert (details["deepens_toward"], details["up"]["vertical_depth"]) == ("level", pytest.approx(6))
    assert "--length" in cli(*words, "--plot", tmp_path / "a.png").err
    assert cli(*words, "--length", 50, "--plot", tmp_path / "a.png").status == 0


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"v1": 1000, "down": (900, 5), "up": (3000, 9)}, "above V1"),
        ({"v1": 1000, "down": (3000, 5), "up": (-2000, 9)}, "no true velocity"),
        ({"v1": 1000, "down": (2000, -5), "up": (3000, 9)}, "intercept"),
        ({"v1": 1000, "down": (2000, 5)}, "`up="),
        ({"survey": Survey(0, [5, 10, 15], [5, 7, 9], layer=[1, 2, 2])}, "no reversed pair"),
        ({"survey": Survey([0, 0, 20], [5, 10, 5], [5, 7, 9], layer=[1, 2, 2])}, "at least 2 for a slope"),
        ({"survey": Survey(0, 5, 5), "up": (3000, 9)}, "one or the other"),
    ],
)
def test_refusals(options, said):
    with pytest.raises(InputError, match=said):
        fsip.dip(**options)


def test_v1_too_high_for_the_picks(data):
    with pytest.raises(InputError, match="V2 is not above V1"):
        fsip.dip(fsip.read(data / "model1.csv"), v1=8000)


@pytest.mark.parametrize(("options", "said"), [({"unit": "ft"}, "the survey's own 'm'"), ({"layers": 1}, "from 2 to")])
def test_options_that_picks_cannot_heed_are_refused(data, options, said):
    with pytest.raises(InputError, match=said):
        fsip.dip(fsip.read(data / "model1.csv"), **options)


def test_flags_for_a_file_are_refused_without_one(cli):
    run = cli("dip", "--v1", "500", "--down", "1500,20", "--up", "3000,40", "--time-unit", "s")
    assert run.status == 2
    assert "expected FILE" in run.err


def test_command_shows_the_working(cli):
    run = cli("dip", shipped_file("okocha-ofomola", "dipping-bed.csv"))
    for words in ("(EQ. 15)", "(EQ. 21)", "8.00 DEGREES, DEEPENING TOWARD GREATER X", "5.00 M VERTICAL, 4.95 M PERP"):
        assert words in run.out
