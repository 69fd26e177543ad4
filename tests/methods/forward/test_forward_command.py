import json

import numpy as np
import pytest

import fsip

LINE = ["--shots", "-2.5,117.5", "--geophones", "0:115:5"]
GROUND = {"top": [[0, 0]], "velocity": 500}


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"layers": [GROUND, {"top": [[0, -8]], "velocity": 2000}]}))
    return path


@pytest.mark.parametrize("name", ["study.dat", "study.csv"])
def test_a_model_study_is_two_commands(cli, model, tmp_path, name):
    assert cli("forward", model, *LINE, "--out", tmp_path / name).status == 0
    depths = [station["depth"] for station in cli(tmp_path / name, "--json", "-").json["stations"]]
    np.testing.assert_allclose(depths, 8, rtol=1e-3)


def test_noise_is_seeded_and_times_are_rounded(cli, model):
    def picks(seed):
        result = cli("forward", model, *LINE, "--noise", 1, "--round", 0.25, "--seed", seed, "--json", "-").json
        assert 0.7 < result["rms_ms"] < 1.3
        return np.array([pick["time_ms"] for pick in result["picks"]])

    assert (picks(1) == picks(1)).all()
    assert (picks(1) != picks(2)).any()
    assert (picks(1) % 0.25 == 0).all()


def test_a_roll_along_line_records_only_near_geophones(cli, model):
    picks = cli("forward", model, "--shots", "0:100:50", "--geophones", "0:100:10", "--max-offset", 20, "--json", "-")
    assert [pick["x"] for pick in picks.json["picks"]] == [10, 20, 30, 40, 60, 70, 80, 90]


def test_a_result_serves_as_a_model(cli, model, tmp_path):
    assert cli("forward", model, *LINE, "--json", tmp_path / "result.json").status == 0
    assert fsip.read_model(tmp_path / "result.json").depth_at([3]).tolist() == [[8]]


def test_a_result_in_feet_keeps_its_unit(cli, model, tmp_path):
    assert cli("forward", model, *LINE, "--unit", "ft", "--json", tmp_path / "result.json").status == 0
    assert cli("forward", tmp_path / "result.json", *LINE, "--json", "-").json["unit"] == "ft"


def test_listing_and_table(cli, data, tmp_path):
    outputs = ["--csv", tmp_path / "times.csv"]
    run = cli("forward", data / "model5.model.json", "--like", data / "model5.csv", *outputs)
    assert "RMS MISFIT 0.000 MS" in run.out
    assert max(map(len, run.out.split("\n"))) <= 132
    assert (tmp_path / "times.csv").read_text().startswith("shot_x,x,time_ms,layer,computed_ms\n")


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ({"top": [[0, -5], [50, 1]], "velocity": 900}, "layer 2: its top crosses the top of layer 1; at x = 50"),
        ({"top": [[9, -5], [3, -5]], "velocity": 900}, "layer 2: top, point 2: x goes backward, from 9 to 3"),
        ({"top": [[0, -5]], "velocity": 0}, "layer 2: velocity: found 0"),
        ({"top": [[0, -5]], "velocity": [[0, 900], [40, -1]]}, "layer 2: velocity at x = 40: found -1"),
        ({"top": [[0, "5"]], "velocity": 900}, 'layer 2: top, point 1: found [0, "5"]'),
        ({"top": [[0, -5]], "speed": 900}, 'layer 2: found the keys ["top", "speed"]'),
    ],
)
def test_a_bad_model_is_refused_with_the_layer_and_the_place(cli, model, second, said):
    model.write_text(json.dumps({"layers": [GROUND, second]}))
    run = cli("forward", model, *LINE)
    assert run.status == 2
    assert f"model.json: {said}" in run.err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ([], "found no geometry"),
        (["--shots", "0", "--geophones", "10:0:5"], "FIRST:LAST:STEP"),
        (["--shots", "0:1e4:1", "--geophones", "0:1e4:1"], "at most 5,000,000"),
        (["--shots", "0", "--geophones", "0"], "no geophone away from a shot"),
    ],
)
def test_bad_geometry_is_refused(cli, model, flags, said):
    run = cli("forward", model, *flags)
    assert run.status == 2
    assert said in run.err


def test_the_model_is_never_overwritten(cli, model):
    before = model.read_text()
    assert cli("forward", model, *LINE, "--json", model).status == 2
    assert model.read_text() == before
