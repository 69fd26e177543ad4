from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.testing import Disagreement, crosscheck
from fsip.testing.cases import METHODS
from fsip.testing.lines import WINDOWS, random_line

EXAMPLE = (Path(__file__).parents[2] / "examples" / "differences.py").read_text()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


def caught(function, **options):
    with pytest.raises(Disagreement) as raised:
        crosscheck(function, lines=1, **options)
    return raised.value


def plus_minus(survey, v1):
    """Hagiwara's method for end shots that stand on the end geophones."""
    x = survey.station_x
    a, b = np.full((2, len(x)), np.nan)
    for times, shot in ((a, x[0]), (b, x[-1])):
        mine = (survey.shot_x == shot) & (survey.layer == 2)
        times[survey.station[mine]] = survey.time_ms[mine]
    both = np.isfinite(a + b)
    v2 = 2000 / np.polyfit(x[both], (a - b)[both], 1)[0]
    reciprocal = (a[-1] + b[0]) / 2
    delay = (a + b - reciprocal) / 2
    depth = delay / 1000 / np.sqrt(v1**-2 - v2**-2)
    return {"reciprocal_ms": reciprocal, "delay_ms": delay, "velocity_2": v2, "perpendicular_depth": depth}


def example(right="", wrong=""):
    assert right in EXAMPLE
    names = {"__name__": "example"}
    exec(EXAMPLE.replace(right, wrong), names)
    return names["differences"]


def test_the_example_agrees():
    agreement = crosscheck(example(), method="crp")
    assert str(agreement) == "Agrees with fsip on 40 lines, in x, velocity, delay_ms, thickness, depth."


def test_an_error_that_two_layers_hide_is_caught_on_three_and_its_line_is_saved(tmp_path):
    from_the_next_layer = "np.vstack([velocities[1:], np.full(velocities.shape[1], refractor)]) ** 2"
    found = caught(example("refractor**2", from_the_next_layer), method="crp", folder=".")
    assert (found.line, found.comparison.first.stage) == ("flat-3-layers-1", "thickness_2")
    assert "fsip and yours first differ at thickness_2" in str(found)
    assert len(fsip.read(tmp_path / "crosscheck-flat-3-layers-1.csv").x) == len(found.survey.x)
    assert fsip.compare(fsip.read_result(tmp_path / "crosscheck-flat-3-layers-1.json"), found.result)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "stage"),
    [
        ("refractor = 2 /", "refractor = 2.01 /", "flat-2-layers-1", "velocity_2"),
        ("- t[a, b]) / 2", "- t[a, b - 1]) / 2", "flat-2-layers-1", "delay_ms_1"),
        (" - 1 / refractor**2", "", "flat-2-layers-1", "thickness_1"),
        ("1000 * delay, h", "1000 * delay, h[::-1]", "dipping-2-layers-1", "thickness_1"),
        ("isnan(delay).any()", "isnan(t[a, g] + t[g, b]).any()", "rough-2-layers-1", "velocity_2"),
        ("np.cumsum(thickness, axis=0)", "thickness", "flat-3-layers-1", "depth_2"),
    ],
)
def test_a_planted_error_is_caught_at_its_stage_on_the_simplest_line(right, wrong, line, stage):
    found = caught(example(right, wrong), method="crp", seed=1)
    assert (found.line, found.comparison.first.stage) == (line, stage)


def test_hagiwara_may_go_beyond_the_overlap_but_must_be_right_there():
    def everywhere(survey, scale=1.0):
        stations = fsip.hagiwara(survey).stations
        return {"depth": stations.depth * np.where(stations.filled, scale, 1)}

    assert crosscheck(everywhere, method="hagiwara", kinds="dipping")
    assert caught(lambda survey: everywhere(survey, 1.01), method="hagiwara").comparison.first.beyond > 0


def test_hagiwara_by_hand_agrees_until_a_pick_is_missing():
    assert crosscheck(plus_minus, method="hagiwara", kinds=["flat", "dipping", "undulating", "hilly", "noisy"])
    assert caught(plus_minus, method="hagiwara").line == "rough-2-layers-1"


@pytest.mark.parametrize("stage", ["velocity_1", "reciprocal_ms", "velocity_2"])
def test_a_wrong_number_in_hagiwara_is_blamed_before_the_depth_that_it_spoils(stage):
    def slipped(survey, v1):
        found = plus_minus(survey, v1) | {"velocity_1": v1}
        return found | {name: 1.01 * found[name] for name in (stage, "delay_ms", "perpendicular_depth")}

    assert caught(slipped, method="hagiwara").comparison.first.stage == stage


def test_fsip1_shows_the_v1_that_it_was_given():
    assert crosscheck(lambda survey, v1: {"v1": v1}, method="fsip1", layers=2, kinds="noisy", lines=1)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_its_lines(method):
    outcome = crosscheck(lambda survey, **settings: METHODS[method].run(survey, **settings), method=method, lines=1)
    assert outcome.refused == {}
    assert sum(not name.endswith("-layers-1") for name in outcome.comparisons) >= 4


@pytest.mark.parametrize("kind", ["rough", "shipped"])
@pytest.mark.parametrize("method", ["fsip1", "crp", "hagiwara"])
def test_the_saved_line_gives_the_saved_result(method, kind):
    found = caught(lambda survey: {"velocity_2": 1}, method=method, kinds=kind, folder="kept/here")
    assert found.path.parent == Path("kept/here")
    again = METHODS[method].run(fsip.read(found.path), **found.settings)
    assert fsip.compare(again, found.path.with_suffix(".json"), rtol=1e-9)


def test_an_exception_or_an_empty_answer_disagrees():
    found = caught(lambda survey: 1 / 0, method="dip")
    assert isinstance(found.__cause__, ZeroDivisionError)
    assert found.path.is_file()
    assert "nothing was compared" in str(caught(lambda survey: {}, method="dip"))
    assert "returned None" in str(caught(lambda survey: None, method="dip"))


def test_v1_is_shared_only_if_the_function_names_it():
    assert caught(lambda survey: {}, method="crp").settings.keys() == {"windows"}
    assert caught(lambda survey, v1: {}, method="crp").settings.keys() == {"windows", "v1"}


def test_tolerances_and_stages_that_only_some_lines_have():
    def deeper(survey, windows):
        return fsip.crp(survey, windows=windows).stations.depth * [1, 1.01][: len(windows)]

    options = {"method": "crp", "layers": 3, "kinds": "flat"}
    assert caught(deeper, **options).comparison.first.stage == "depth_2"
    assert len(crosscheck(deeper, tolerances={"depth_2": "1%"}, **options).comparisons) == 4
    assert len(crosscheck(deeper, only="depth_2", rtol=0.01, **options).comparisons) == 2


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"method": "grm"}, "method"),
        ({"kinds": []}, "kinds"),
        ({"lines": 0}, "lines"),
        ({"layers": 3}, "layers"),
        ({"only": ["dpeth"]}, "dpeth"),
        ({"options": {"v1": 1e6}}, "nothing was compared"),
        ({"options": {"colour": 1}}, "colour"),
        ({"rtol": -1}, "rtol"),
    ],
)
def test_a_check_that_could_not_fail_is_refused(options, said):
    with pytest.raises(fsip.InputError, match=said):
        crosscheck(plus_minus, **{"method": "hagiwara", "kinds": "flat"} | options)


def test_lines_follow_their_seed_and_a_flat_one_gives_back_its_model():
    model, survey = random_line("flat", 4, (3,), None)
    assert np.array_equal(survey.time_ms, random_line("flat", 4, (3,), None)[1].time_ms)
    assert not np.array_equal(survey.time_ms, random_line("flat", 4, (4,), None)[1].time_ms)
    result = fsip.crp(survey, windows=WINDOWS)
    np.testing.assert_allclose(result.stations.depth[30], model.depth_at(0.0), rtol=1e-6)
    assert result.warnings == ()
