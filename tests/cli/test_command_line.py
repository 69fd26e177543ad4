"""What all commands do alike."""

import sys
from pathlib import Path

import pytest

import fsip
from fsip.cli import COMMANDS
from fsip.report.panels.common import render
from fsip.shipped import shipped_file

DECK = shipped_file("thienprasert", "model1.dat")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_a_command_too(cli, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        cli("help", *command.split())
    assert capsys.readouterr().out.startswith(f"usage: fsip {command}")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ((DECK, "--lateral"), "found --lateral, which goes only with fsip fit "),
        (("fit", DECK, "--exit=3"), "found --exit, which goes only with fsip fsip1 "),
        (("fit", DECK, "--shot-depth", 1), "goes only with fsip forward, fsip rays "),
        ((DECK, "--latteral"), "is no flag of fsip"),
        ((DECK, "fit"), "expected the command first: fsip fit FILE"),
        (("picks", DECK, "more.dat"), "found 'more.dat', expected no more files"),
        (("interpret", DECK), "expected a file to run FSIP1 on"),
        (("picks", "."), "found no records, expected SEG-2"),
    ],
)
def test_a_slip_is_told_how_to_mend(cli, words, said):
    run = cli(*words)
    assert (run.status, run.out) == (2, "")
    assert said in run.err


@pytest.mark.parametrize(("down", "up", "warned"), [(0.02, 0.05, True), (20, 50, False), (0, 50, False)])
def test_intercepts_typed_in_seconds_are_queried(cli, down, up, warned):
    run = cli("dip", "--v1", 500, "--down", f"1500,{down}", "--up", f"2500,{up}")
    assert (run.status, "if they are seconds" in run.err) == (0, warned)


@pytest.mark.parametrize("command", ["", "picks", "fit", "hagiwara", "dip"])
def test_a_line_without_a_title_goes_by_its_file(cli, command):
    fsip.write(fsip.read(DECK).replace(title="", cards=None), "quarry.csv")
    assert "quarry.csv" in cli(*command.split(), "quarry.csv", "--json", "r.json").out.splitlines()[0]
    assert fsip.read_result("r.json").title == ""


def test_a_paper_goes_by_its_method_too(cli):
    assert cli("reproduce", "dip") == cli("reproduce", "okocha-ofomola")


def test_a_screen_shows_each_warning_once(cli, monkeypatch):
    fsip.write(fsip.read(DECK).replace(layer=-1, cards=None), "bare.csv")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "automatically" in cli("bare.csv").err
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    run = cli("bare.csv")
    assert (run.out.count("automatically"), run.err) == (1, "")
    assert "automatically" in cli("bare.csv", "--json", "-").err


def test_a_section_states_its_exaggeration():
    figure = fsip.plot(fsip.interpret(fsip.read(DECK)))
    Path("s.svg").write_bytes(render(figure, ".svg"))
    panel = figure.axes[-1]
    (left, right), (low, high) = panel.get_xlim(), panel.get_ylim()
    stretch = (panel.bbox.height / (high - low)) / (panel.bbox.width / (right - left))
    assert f"Vertical exaggeration {stretch:.2g} " in Path("s.svg").read_text()


def test_a_pairs_figure_has_the_misfit_of_its_listing():
    result = fsip.hagiwara(fsip.read(shipped_file("thienprasert", "hills.dat")))
    assert fsip.plot(result).get_suptitle().endswith(f"{result.rms_ms:.2f} ms")
