"""`listing` and `plot` give what the commands give, from the result alone, saved or not."""

from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import fsip
from fsip.report import figure_plan
from fsip.shipped import shipped_file

ROOT = Path(__file__).parents[2]
DECK = shipped_file("thienprasert", "hills.dat")
FIVE = shipped_file("thienprasert", "five-layers.dat")
MODEL = ROOT / "tests" / "released" / "0.1.0" / "model.json"
BOWER = shipped_file("bower", "synthetic-line.csv")
RUNS = {
    **{f"exit {exit}": ["fsip1", DECK, "--exit", exit] for exit in (0, 1, 2, 6)},
    "fsip1 legacy": ["fsip1", DECK, "--legacy"],
    "five layers": ["fsip1", FIVE],
    "picks": ["picks", DECK],
    "fit": ["fit", DECK, "--layers", 2],
    "crp": ["crp", BOWER, "--conventional"],
    "crp pair": ["crp", BOWER, "--pair", "100,200"],
    "crp legacy": ["crp", BOWER, "--legacy"],
    "hagiwara": ["hagiwara", DECK, "--xy", "auto", "--segments", "auto"],
    "dip": ["dip", DECK],
    "typed dip": ["dip", "--v1", 500, "--down", "2000,10", "--up", "inf,30"],
    "forward": ["forward", MODEL, "--shots", 0, "--geophones", "10:100:10"],
    "rays": ["rays", shipped_file("kunar", "fig9-valley.model.json")],
}


@pytest.mark.parametrize("words", RUNS.values(), ids=RUNS)
def test_a_saved_result_gives_the_listing_and_the_panels_of_its_command(cli, tmp_path, words):
    run = cli(*words, "--json", tmp_path / "saved.json")
    assert run.status == 0, run.err
    saved = fsip.read_result(tmp_path / "saved.json")
    assert fsip.listing(saved) == run.out
    brief = fsip.listing(saved, brief=True)
    assert len(brief.splitlines()) <= 36
    assert "nan" not in brief.split()
    for name in figure_plan(saved).panels:
        figure, ax = plt.subplots()
        assert fsip.plot(saved, ax=ax, panel=name) is figure
        assert figure.axes == [ax]
        assert ax.lines and ax.get_ylabel()
        assert ax.get_xlabel() == f"Distance ({'units' if saved.method == 'rays' else saved.unit})"
        assert np.ptp(ax.get_xlim()) > 1


def test_saved_rays_with_no_arrival(tmp_path):
    result = fsip.rays(fsip.Model.level([5], [2000, 500]), program="headwave")
    fsip.write(result, tmp_path / "none.json")
    saved = fsip.read_result(tmp_path / "none.json")
    assert fsip.listing(saved) == fsip.listing(result)
    assert len(fsip.plot(saved).axes) == 2


def test_python_lists_what_the_command_lists(cli, tmp_path):
    fsip.write(fsip.read(DECK).replace(title="", layer=-1, cards=None), path := tmp_path / "untitled.csv")
    result = fsip.interpret(fsip.read(path))
    assert "untitled.csv" in fsip.listing(result).splitlines()[0]
    assert fsip.listing(result) == cli(path).out == cli("fsip1", path).out
    assert fsip.listing(result, fill=True) == cli(path, "--fill").out != cli(path).out
    assert fsip.listing(result, brief=True) == cli(path, "--brief").out


def test_the_brief_listing_has_the_answer():
    model = fsip.Model([fsip.Layer([[0, 0]], 500), fsip.Layer([[0, -4], [100, -9]], 2000)])
    text = fsip.listing(fsip.first_arrivals(model, fsip.Survey(0, [5, 100])), brief=True)
    assert [line.split() for line in text.splitlines()[-2:]] == [
        ["1", "500", "0"],
        ["2", "2,000", "4.25", "to", "9.00"],
    ]


def test_many_warnings_do_not_overflow_the_brief_listing():
    lines = fsip.listing(fsip.Result("mine", "m", warnings=("word " * 30,) * 50), brief=True).splitlines()
    assert len(lines) <= 36
    assert lines[-1] == f"The full listing has {50 - sum(line.startswith('Warning') for line in lines)} more warnings."


def test_the_figure_is_pyplots_and_a_saved_one_is_not(tmp_path):
    result = fsip.interpret(fsip.read(DECK))
    fsip.write(result, tmp_path / "section.svg")
    assert "Elevation" in (tmp_path / "section.svg").read_text()
    assert plt.get_fignums() == []
    assert [fsip.plot(result).number] == plt.get_fignums()


def test_one_panel_is_the_section_unless_another_is_named():
    result = fsip.interpret(fsip.read(DECK))
    ax = plt.subplots()[1]
    fsip.plot(result, ax=ax)
    assert ax.get_ylabel() == "Elevation (ft)"
    assert [axes.get_ylabel() for axes in fsip.plot(result, panel="times").axes] == ["Time (ms)"]
    with pytest.raises(fsip.InputError, match="found 'depths', expected one of 'times', 'residuals', 'section'"):
        fsip.plot(result, panel="depths")
    with pytest.raises(fsip.InputError, match="ax: found ndarray"):
        fsip.plot(result, ax=plt.subplots(2)[1])


def test_an_overlay_draws_the_other_results_interfaces():
    survey = fsip.read(DECK)
    other = fsip.interpret(survey)
    section = fsip.plot(fsip.hagiwara(survey), overlay=other).axes[-1]
    (line,) = (line for line in section.lines if line.get_label() == "FSIP1")
    np.testing.assert_array_equal(line.get_ydata(), other.stations.elevation - other.stations.depth[:, 0])
    assert section.get_ylim()[0] < np.min(other.stations.elevation[:, None] - other.stations.depth)


def test_first_arrivals_without_paths_draw_the_model():
    result = fsip.first_arrivals(fsip.Model.level([5], [500, 2000]), fsip.Survey(0, [5, 50]), paths=False)
    assert "2,000 m/s" in [text.get_text() for text in fsip.plot(result).axes[-1].texts]


@pytest.mark.parametrize("report", [fsip.listing, fsip.plot])
def test_only_a_methods_result_is_reported(report):
    with pytest.raises(fsip.InputError, match="result: found Survey"):
        report(fsip.Survey(0, [1, 2]))
    with pytest.raises(fsip.InputError, match="found one of 'mine', expected one of fsip1"):
        report(fsip.Result("mine", "m"))
    with pytest.raises(fsip.InputError, match="found no details, expected all that fsip saves"):
        report(fsip.Result("fit", "m"))


@pytest.mark.parametrize(("shifts", "said"), [([-1e-4, 0, 1e-4], ""), ([-1e-4, 0, 1], "0.00 to 1.00 ms")])
def test_the_brief_listing_has_no_shifts_too_small_to_print(graded, shifts, said):
    brief = fsip.listing(replace(graded, shots={**graded.shots, "shift_ms": np.array(shifts)}), brief=True)
    assert brief.partition("shot shifts ")[2].partition(",")[0] == said


def test_kunars_model_is_in_no_real_unit_in_the_brief_listing_too():
    result = fsip.rays(fsip.read_model(shipped_file("kunar", "fig9-valley.model.json")), program="reflection")
    assert "Velocity (units/s)" in fsip.listing(result, brief=True)
