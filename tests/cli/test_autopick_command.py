"""From the example's records to a section."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.cli import records as records_cli

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLES / "records", tmp_path / "line")


def test_the_script_makes_the_records(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "make_records.py", tmp_path], check=True)
    for made, kept in zip(fsip.read_records(tmp_path), fsip.read_records(EXAMPLES / "records"), strict=True):
        assert np.corrcoef(made.traces.ravel(), kept.traces.ravel())[0, 1] > 0.999


def test_the_picks_are_the_models_first_arrivals(cli, folder, tmp_path):
    run = cli("autopick", folder, "--out", tmp_path / "picks.csv", "--json", "-")
    assert run.json["picks"][0].keys() >= {"file", "channel", "shot_x", "x", "time_ms", "error_ms", "layer"}
    assert {pick["channel"] for pick in run.json["picks"] if pick["status"] == "dead"} == {31}
    assert re.search(r"reversed polarity.*shot1.sg2 \(12\)", run.err)
    survey = fsip.read(tmp_path / "picks.csv")
    true_ms = fsip.first_arrivals(fsip.read_model(EXAMPLES / "line.model.json"), survey).picks.computed_ms
    assert survey.usable.mean() > 0.9
    assert np.quantile(np.abs(survey.time_ms - true_ms)[survey.usable], 0.95) < 1.5


def test_a_method_takes_the_folder_with_its_corrections(cli, folder):
    (folder / "fsip-corrections.csv").write_text("file,channel,time_ms\nshot1.sg2,5,\n")
    result = cli("fit", folder, "--layers", 3, "--json", "-").json
    assert (result["picks"][4]["file"], result["picks"][4]["layer"]) == ("shot1.sg2", 0)
    x, depth = (np.array([station[key] for station in result["stations"]]) for key in ("x", "depth"))
    true = fsip.read_model(EXAMPLES / "line.model.json").depth_at(x)
    assert np.sqrt(np.mean((depth - true)[:, 1] ** 2)) < 0.15 * true[:, 1].mean()


@pytest.mark.parametrize("name", ["picks.csv", "picks.sgt"])
def test_saved_picks_open_again(cli, folder, tmp_path, name):
    first = cli("autopick", folder, "--out", tmp_path / name, "--json", "-").json["picks"]
    again = cli("autopick", folder, "--picks", tmp_path / name, "--json", "-").json["picks"]
    kept = [[(pick["channel"], pick["time_ms"]) for pick in picks if pick["layer"]] for picks in (first, again)]
    assert np.array(kept[1]) == pytest.approx(np.array(kept[0]))


def test_the_pdf_has_a_page_for_each_shot(cli, folder, tmp_path):
    run = cli("autopick", *sorted(folder.iterdir())[:3], "--plot", tmp_path / "gathers.pdf")
    assert re.search(r"shot3.sg2 +43.50 +48", run.out)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "gathers.pdf").read_bytes())) == 3


def test_a_record_is_drawn_with_its_own_picks(folder):
    record = fsip.read_records(folder)[1]
    axes = fsip.plot_record(record, picks=fsip.Survey([16.5, 16.5, 0], [3, 6, 3], [20, 18, 7])).axes[0]
    bars = next(each for each in axes.collections if each.get_label() == "Pick").get_segments()
    assert [bar.mean(axis=0).tolist() for bar in bars] == [[3, 20], [6, 18]]


def test_a_saved_result_lists_and_plots_as_it_did(folder, tmp_path):
    result = fsip.summarize_picking(fsip.autopick(fsip.read_records(folder)))
    fsip.write(result, tmp_path / "picks.json")
    saved = fsip.read_result(tmp_path / "picks.json")
    assert fsip.listing(saved).splitlines()[1:] == fsip.listing(result).splitlines()[1:]
    assert fsip.plot(saved).axes[0].get_ylabel() == "Time (ms)"


@pytest.mark.parametrize("name", ["shot1.dat", "fsip-corrections.csv"])
def test_no_output_overwrites_a_record_or_the_corrections(cli, folder, name):
    (folder / "shot1.sg2").rename(folder / "shot1.dat")
    (folder / "fsip-corrections.csv").write_text("file,channel,time_ms\n")
    before = (folder / name).read_bytes()
    assert "would be overwritten" in cli("autopick", folder, "--out", folder / name).err
    assert (folder / name).read_bytes() == before


def test_a_long_run_shows_progress(cli, folder, monkeypatch):
    assert "% done" not in cli("autopick", folder / "shot1.sg2").err
    monkeypatch.setattr(records_cli, "_QUIET_FOR_S", 0)
    assert "picking, 100 % done" in cli("autopick", folder / "shot1.sg2").err


def test_a_folder_without_records_is_refused(cli, tmp_path):
    (tmp_path / "picks.txt").write_text("1 2 3")
    run = cli("autopick", tmp_path)
    assert run.status == 2
    assert "found no records" in run.err
    assert "picks.txt" in run.err
