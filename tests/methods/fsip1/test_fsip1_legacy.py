import json

import numpy as np
import pytest
from plane_lines import plane_survey, true_depths, velocity_cards
from thesis_in_numpy import thesis_fsip1

import fsip
from fsip import Survey
from fsip.methods.fsip1 import Fsip1Mode, interpret_in_mode
from fsip.testing import Disagreement, crosscheck
from fsip.testing.lines import KINDS, random_line

DIP = [(-30, -np.tan(np.radians(10)))]
GEOPHONES = np.arange(100, 1001, 100)


def assert_same_stages(survey, mode):
    result = interpret_in_mode(survey, mode)
    ours = dict(result.stages) | {"computed_ms": result.picks.computed_ms}
    independent = thesis_fsip1(survey, by_intercepts=mode is Fsip1Mode.LEGACY_BY_INTERCEPTS)
    assert {name for name in ours if name.endswith("_depth")} < independent.keys()
    for name, values in independent.items():
        np.testing.assert_allclose(
            ours[name][..., :1] if "velocity" in name else ours[name], values, 1e-7, 1e-7, err_msg=name
        )


@pytest.mark.parametrize("mode", [Fsip1Mode.LEGACY, Fsip1Mode.LEGACY_BY_INTERCEPTS], ids=["halved", "intercepts"])
@pytest.mark.parametrize("layers", [2, 3, 4])
@pytest.mark.parametrize("kind", KINDS[1:])
def test_numpy_agrees_stage_by_stage_on_random_lines(kind, layers, mode):
    survey = random_line(kind, layers, (14, mode), shots=3)[1]
    assert_same_stages(survey.replace(spread=0), mode)


@pytest.mark.parametrize("deck", ["model1", "model4", "horst", "hills"])
def test_numpy_agrees_with_several_spreads_and_with_shots_buried_or_off_the_ends(data, deck):
    assert_same_stages(fsip.read(data / f"{deck}.dat"), Fsip1Mode.LEGACY)


def test_crosscheck_offers_the_legacy_mode_and_tells_it_from_the_refined(tmp_path):
    def depths(survey):
        return thesis_fsip1(survey.replace(spread=0))["last_pass_depth"]

    options = {"layers": 2, "kinds": ["flat", "dipping", "hilly"], "lines": 1, "folder": tmp_path}
    assert len(crosscheck(depths, method="fsip1-legacy", **options).comparisons) == 3
    with pytest.raises(Disagreement, match="dipping-2-layers"):
        crosscheck(depths, method="fsip1", **options)


def test_level_layers_come_out_exactly():
    planes, velocities = [(-4, 0), (-14, 0), (-40, 0)], [500, 1200, 2500, 5000]
    result = fsip.interpret(plane_survey(planes, velocities, [-5, 120, 245], np.arange(0, 241, 5)), legacy=True)
    assert result.stations.depth == pytest.approx(true_depths(planes, result.stations.x))
    assert result.stations.velocity[0] == pytest.approx(velocities)


def test_a_halved_delay_gives_the_mean_of_the_depths_at_shot_and_geophone():
    """Eq. 6 on times by eq. 19, from one shot over a refractor that deepens from 10 to 20."""
    x, q = np.arange(50.0, 101, 10), np.sqrt(1 - 0.5**2)
    depth = 10 + x / 10
    survey = Survey(0 * x, x, x / 2 + (10 + depth) * q, layer=2, cards=velocity_cards(1000, 2000))
    stages = fsip.interpret(survey, legacy=True, exit=2).stages
    assert stages["layer_1_delay_time_depth"][:, 0] == pytest.approx((10 + depth) / 2)


def test_the_regression_weights_each_branch_by_its_picks():
    survey = plane_survey(DIP, [5000, 10000], [0, 1100], GEOPHONES)
    stages = fsip.interpret(survey, legacy=True).stages
    down, up = np.bincount(survey.shot[survey.layer == 2])
    # The apparent velocities are the thesis's, and Hobson and Overton's formula gives V2 / cos(dip) over a plane.
    regression, opposed = (down + up) / (down / 7778.6 + up / 14619.0), 10000 / np.cos(np.radians(10))
    found = [stages[f"v2{method}"][0] for method in ("_regression", "_hobson_overton", "")]
    assert found == pytest.approx([regression, opposed, (regression + opposed) / 2], rel=1e-5)


def test_shots_oppose_each_other_only_within_a_spread():
    survey = plane_survey(DIP, [5000, 10000], [0, 1100], GEOPHONES)
    result = fsip.interpret(survey.replace(spread=survey.shot), legacy=True)
    assert np.isnan(result.stages["v2_hobson_overton"]).all()
    assert any("both sides of one spread" in warning for warning in result.warnings)


def test_with_two_layers_only_part_2_and_exit_6_move_the_interface(data):
    survey = fsip.read(data / "model1.dat")
    two, three, four, five, six = (fsip.interpret(survey, legacy=True, exit=n).stations.depth for n in range(2, 7))
    assert all(np.array_equal(two, later) for later in (three, four, five))
    assert not np.allclose(five, six)


def test_there_is_no_node_under_a_shot(data):
    result = fsip.interpret(fsip.read(data / "model1.dat"), legacy=True)
    assert result.details["shots"]["depth"] == pytest.approx(result.stations.depth[[0, -1]])


@pytest.mark.parametrize("exit", range(7))
def test_both_modes_have_the_same_stages(data, exit):
    refined, legacy = (fsip.interpret(fsip.read(data / "hills.dat"), exit=exit, legacy=flag) for flag in (False, True))
    assert [(name, value.shape) for name, value in legacy.stages.items()] == [
        (name, value.shape) for name, value in refined.stages.items()
    ]


def test_a_mirrored_line_gives_the_mirrored_section():
    survey = random_line("rough", 3, (3,), shots=5)[1].replace(spread=0)
    there, back = (fsip.interpret(s, legacy=True) for s in (survey, survey.replace(x=-survey.x, shot_x=-survey.shot_x)))
    assert back.stations.depth[::-1] == pytest.approx(there.stations.depth)


def test_the_heading_and_the_result_name_the_mode(cli, data):
    deck = data / "model1.dat"
    assert "FSIP1, LEGACY" in cli(deck, "--legacy").out
    assert "LEGACY" not in cli(deck).out
    assert json.loads(cli(deck, "--legacy", "--json", "-").out)["method"] == "fsip1-legacy"


def test_only_a_survey_beyond_the_limits_of_1972_gets_a_note(data):
    def notes(survey, legacy=True):
        return [text for text in fsip.interpret(survey, legacy=legacy).warnings if "original" in text]

    large = plane_survey([(-5, 0)], [500, 2000], np.arange(-2.5, 70, 10), np.arange(0, 61, 5))
    assert notes(large) == [
        "the original program could not have taken this survey: 8 shots in a spread (its limit was 7), "
        "13 geophones in a spread (its limit was 12)"
    ]
    assert notes(large, legacy=False) == notes(fsip.read(data / "five-layers.dat")) == []


def test_bad_input_is_refused_as_in_the_refined_mode():
    survey = plane_survey(DIP, [5000, 10000], [0, 1100], GEOPHONES, cards=velocity_cards(5000, 4000))
    for legacy in (False, True):
        with pytest.raises(fsip.InputError, match="velocities must increase downward"):
            fsip.interpret(survey, legacy=legacy)
