import argparse
import csv
import json
import os
import shutil

import pytest

from fsip.cli.batch import _output_names, run_batch
from fsip.cli.fsip1 import add_arguments, interpret_file


def test_many_lines_go_on_past_a_bad_one(cli, data, tmp_path):
    (tmp_path / "=bad.dat").write_text((data / "model1.dat").read_text().replace("200.0", "2OO.0"))
    files = [data / "model1.dat", tmp_path / "=bad.dat", data / "model1.csv"]
    run = cli(*files, "--out", tmp_path / "new" / "out", "--jobs", 2)
    assert run.status == 2
    assert "[3/3]" in run.err
    assert "2 of 3 lines interpreted" in run.out and "line 7" in run.out

    out = tmp_path / "new" / "out"
    rows = list(csv.DictReader((out / "summary.csv").read_text().splitlines()))
    assert [(row["outputs"], row["picks"]) for row in rows] == [("model1-dat", "20"), ("", ""), ("model1-csv", "20")]
    assert len(list(out.iterdir())) == 2 * 4 + 2
    assert json.loads((out / "model1-dat.result.json").read_text()) == cli(files[0], "--json", "-").json


def test_without_a_folder_only_the_summary_is_shown(cli, data):
    run = cli(data / "model1.dat", data / "model2.dat", "--jobs", 1, "--exit", 0)
    assert run.status == 0
    assert "2 of 2 lines interpreted" in run.out


def test_a_run_that_stops_early_saves_what_it_has(cli, data, tmp_path):
    assert cli(data / "model1.dat", "--exit", 0, "--out", tmp_path).status == 0
    assert "MODEL 1" in (tmp_path / "model1.listing.txt").read_text()


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["a/north.sgt", "a/south.sgt"], ["north", "south"]),
        (["a/line.sgt", "b/line.sgt", "b/other.sgt"], ["a-line", "b-line", "other"]),
        (["a/line.sgt", "a/LINE.vs"], ["line-sgt", "LINE-vs"]),
        (["x/a/picks.dat", "y/a/picks.dat"], ["picks", "picks-2"]),
    ],
)
def test_names_that_would_collide_are_told_apart(paths, names):
    assert _output_names(paths) == names


def test_an_input_is_never_overwritten(cli, data, tmp_path):
    shutil.copy(data / "model1.csv", tmp_path / "summary.csv")
    run = cli(data / "model2.dat", tmp_path / "summary.csv", "--out", tmp_path)
    assert run.status == 2 and "would be overwritten" in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["summary.csv"]


def test_one_output_cannot_serve_many_lines(cli, data):
    assert "--out-dir DIR" in cli(data / "model1.dat", data / "model2.dat", "--json", "-").err


def test_a_file_name_is_not_made_a_folder(cli, data, tmp_path):
    assert "expected a folder" in cli(data / "model1.dat", "--out", tmp_path / "depths.csv").err
    assert not any(tmp_path.iterdir())


def test_a_pattern_that_the_shell_left_is_expanded(cli, data):
    assert "2 of 2 lines" in cli(data / "model[12].dat", "--jobs", 1, "--exit", 0).out
    assert "none*.dat: cannot be read" in cli(data / "none*.dat").err


def dies_on_one(path, args):
    if path == "fatal":
        os._exit(1)
    return interpret_file(path, args)


def test_a_worker_that_dies_costs_one_line(data, capsys):
    add_arguments(parser := argparse.ArgumentParser())
    args = parser.parse_args(["fatal", str(data / "model1.dat"), "--jobs", "2"])
    assert run_batch(args, dies_on_one) == 2
    assert "fatal: its process was ended" in (out := capsys.readouterr().out)
    assert "1 of 2 lines" in out
