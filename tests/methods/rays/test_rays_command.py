import csv
import json

import pytest

import fsip
from fsip.shipped import shipped_file

PLANES = shipped_file("kunar", "fig11-tilted-planes.model.json")


def test_overlaid_programs_are_the_separate_runs_together(cli):
    def arrivals(*words):
        return cli("rays", PLANES, *words, "--json", "-").json["picks"]

    both = arrivals("--program", "refraction") + arrivals("--program", "headwave")
    assert arrivals("--program", "refraction", "--program", "headwave") == both
    assert arrivals("--program", "head-wave,refraction") == both


def test_the_listing_has_a_row_for_each_arrival_and_both_plots(cli, tmp_path):
    run = cli("rays", PLANES, "--program", "headwave", "--csv", tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (run.status, run.err) == (0, "")
    assert sum(line.endswith(("  H1", "T1 H2 T1")) for line in run.out.split("\n")) == len(rows) > 100
    assert "TIME-DISTANCE PLOT" in run.out
    assert "RAY DIAGRAM" in run.out
    assert max(len(line.lstrip("\f")) for line in run.out.split("\n")) <= 132
    assert "LAYER 1: 2 UNITS/S" in run.out


def test_a_saved_result_reads_back_and_serves_as_a_model(cli, tmp_path):
    saved = tmp_path / "rays.json"
    assert cli("rays", PLANES, "--json", saved).status == 0
    again = cli("rays", saved, "--json", "-").json["picks"]
    assert fsip.read_result(saved).picks.computed_ms.tolist() == [pick["computed_ms"] for pick in again]


def test_a_result_file_gives_its_unit_unless_told_otherwise(cli, tmp_path):
    saved = tmp_path / "rays.json"
    assert cli("rays", PLANES, "--unit", "ft", "--json", saved).status == 0
    assert cli("rays", saved, "--json", "-").json["unit"] == "ft"
    assert cli("rays", saved, "--unit", "m", "--json", "-").json["unit"] == "m"


def test_a_run_in_which_nothing_arrives_says_so(cli, tmp_path):
    run = cli("rays", PLANES, "--program", "headwave", "--detectors", "0,0.5", "--plot", tmp_path / "a.svg")
    assert run.status == 0
    assert "no head wave arrives from boundary 1: the detectors are too near" in run.err


@pytest.mark.parametrize(
    ("top", "words", "message"),
    [
        ({"cubic": [[0, -0.2, 1], [2, -0.2, -1]]}, [], "layer 2: its top crosses the top of layer 1; at x = "),
        ({"cubic": [[0, -1], [3, -1], [2, -1]]}, [], "layer 2: top, point 3: x goes backward"),
        ([[0, -1]], ["--shot-depth", "-2"], "2 above the ground"),
    ],
)
def test_a_bad_model_gets_one_line_with_the_file(cli, tmp_path, top, words, message):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps({"layers": [{"top": [[0, 0]], "velocity": 2}, {"top": top, "velocity": 3}]}))
    run = cli("rays", path, *words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "bad.json" in run.err
    assert message in run.err
