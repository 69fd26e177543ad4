import shutil

import numpy as np
import pytest

import fsip
import fsip.cli.fit


@pytest.fixture
def line(data):
    return data / "model6-six-shots.csv"


def test_listing_table_and_figure(cli, line, tmp_path):
    outputs = ["--plot", tmp_path / "fit.svg", "--csv", tmp_path / "fit.csv", "--overlay-fsip1"]
    run = cli("fit", line, "--lateral", "--v1", 2000, "--borehole", "60,2,10", *outputs)
    assert run.status == 0
    assert max(map(len, run.out.splitlines())) <= 132
    for said in ("2, CHOSEN FROM THE PICKS", "LAYER 1 AT 2000 M/S", "AT A DEPTH OF 10 M AT X = 60", "LATERAL"):
        assert said in run.out
    assert all(label in (tmp_path / "fit.svg").read_text() for label in ("FSIP1", "Borehole", "standard errors"))
    assert "depth_sigma_1" in (tmp_path / "fit.csv").read_text()


def test_a_result_is_a_start_and_is_never_overwritten(cli, line, tmp_path):
    saved = tmp_path / "fit.json"
    assert cli("fit", line, "--layers", 2, "--lateral", "--json", saved).status == 0
    again = cli("fit", line, "--start", saved, "--lateral", "--json", "-").json
    np.testing.assert_allclose([station["depth"] for station in again["stations"]], 10, rtol=0.1)
    before = saved.read_bytes()
    assert cli("fit", line, "--start", saved, "--json", saved).status == 2
    assert saved.read_bytes() == before


def test_a_saved_result_can_be_drawn_again(cli, line, tmp_path):
    run = cli("fit", line, "--json", tmp_path / "fit.json")
    result = fsip.read_result(tmp_path / "fit.json")
    assert fsip.listing(result) == run.out
    assert len(fsip.plot(result).axes) == 3


def test_one_layer(cli, line, tmp_path):
    run = cli("fit", line, "--layers", 1, "--plot", tmp_path / "fit.png", "--csv", tmp_path / "fit.csv")
    assert run.status == 0
    assert "1, AS ASKED" in run.out


def test_many_lines(cli, line, tmp_path):
    shutil.copy(line, tmp_path / "other.csv")
    assert cli("fit", line, tmp_path / "other.csv", "--layers", 2, "--out", tmp_path / "out", "--jobs", 1).status == 0
    assert fsip.read_result(tmp_path / "out" / "other.result.json").method == "fit"


def test_progress_shows_only_once_a_run_is_long(cli, line, monkeypatch):
    monkeypatch.setattr(fsip.cli.fit, "_PATIENCE_SECONDS", 1e9)
    assert "fitting" not in cli("fit", line, "--layers", 2).err
    monkeypatch.setattr(fsip.cli.fit, "_PATIENCE_SECONDS", -1)
    assert "fsip: fitting 2 layers" in cli("fit", line, "--layers", 2).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--v1", 500, "--velocity", "1,600"], "found 500 and 600 for layer 1"),
        (["--velocity", "2,500", "--velocity", "2,600"], "found 500 and 600 for layer 2"),
        (["--velocity", "1.5,600"], "found 1.5, expected a whole number"),
        (["--borehole", "60,10"], "expected X,LAYER,DEPTH"),
        (["--overlay-fsip1"], "expected --plot"),
        (["--layers", 11], "from 1 to 10"),
    ],
)
def test_bad_flags(cli, line, words, message):
    run = cli("fit", line, *words)
    assert run.status == 2
    assert message in run.err
