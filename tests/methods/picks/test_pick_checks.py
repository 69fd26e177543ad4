import numpy as np
import pytest

import fsip
from fsip import Survey, formulas
from fsip.methods.picks.checks import check_picks
from fsip.methods.picks.reciprocity import pick_error_ms, reciprocal_pairs


def line(shots, noise_ms=0.0):
    shot_x, x = (column.ravel() for column in np.meshgrid(shots, np.arange(0.0, 241, 2), indexing="ij"))
    time = formulas.travel_times(x - shot_x, [5], [500, 2200]).min(axis=-1)
    return Survey(shot_x, x, time + np.random.default_rng(1).normal(0, noise_ms, len(x)))


def test_a_pair_by_hand():
    # A's curve is read midway between two picks, and B's one spacing past its end.
    survey = Survey([0, 0, 0, 25, 25], [10, 20, 30, 10, 20], [11, 20, 30, 17, 7])
    pairs = reciprocal_pairs(survey)
    assert (pairs.forward_ms.tolist(), pairs.reverse_ms.tolist()) == ([25], [27])
    assert pairs.noise_gain == pytest.approx(np.sqrt(0.5 + 5))
    assert pick_error_ms(survey) is None


@pytest.mark.parametrize("first_shot", [0, 1], ids=["on geophones", "between geophones"])
def test_pick_error_is_the_noise_put_in_despite_blunders(first_shot):
    survey = line(np.arange(first_shot, 240, 8), 0.7)
    assert pick_error_ms(survey) == pytest.approx(0.7, rel=0.1)
    assert pick_error_ms(survey.replace(time_ms=survey.time_ms + 30 * (survey.shot == 4))) == pytest.approx(
        0.7, rel=0.1
    )


def test_whole_milliseconds_that_agree_still_have_an_error():
    survey = line(np.arange(0, 240, 20))
    assert pick_error_ms(survey.replace(time_ms=survey.time_ms.round())) == pytest.approx(1 / np.sqrt(12))


def test_charges_at_different_depths_are_no_pair():
    survey = line([0, 100, 200])
    pairs = reciprocal_pairs(survey.replace(shot_depth=2.0 * (survey.shot_x == 100)))
    assert (pairs.a_x.tolist(), pairs.b_x.tolist()) == ([0], [200])


@pytest.mark.parametrize("name", ["noisy0.csv", "noisy1.csv", "hills.csv", "model4.csv", "five-layers.dat"])
def test_sound_picks_raise_no_alarm(data, name):
    result = check_picks(fsip.read(data / name))
    assert not result.details["shots"]["shifted"].any()
    assert np.isnan(result.picks.extras["outlier_ms"]).all()


def test_a_fault_beside_a_shot_is_no_trigger_error(data):
    details = check_picks(fsip.read(data / "horst.dat")).details
    assert np.abs(details["reciprocal"]["mismatch_ms"]).max() > 10
    assert not details["shots"]["shifted"].any()


def test_finds_shifted_shots_and_blames_no_other(data):
    survey = fsip.read(data / "noisy0.csv")
    time = survey.time_ms - 3 * (survey.shot == 4) + 6 * (survey.shot == 9)
    result = check_picks(survey.replace(time_ms=time))
    shots = result.details["shots"]
    assert np.flatnonzero(shots["shifted"]).tolist() == [4, 9]
    assert shots["shift_ms"][[4, 9]] == pytest.approx([-3, 6], abs=0.5)
    assert any("x = 40.5" in warning and "earlier" in warning for warning in result.warnings)


@pytest.mark.parametrize("shots", [[-1, 241], [-1, 121, 241]])
def test_with_few_shots_the_direct_wave_shows_a_late_trigger(shots):
    survey = line(shots, 0.3)
    assert not check_picks(survey).details["shots"]["shifted"].any()
    result = check_picks(survey.replace(time_ms=survey.time_ms - 5 * (survey.shot == 0)))
    assert np.flatnonzero(result.details["shots"]["shifted"]).tolist() == [0]
    assert result.details["shots"]["direct_intercept_ms"][0] == pytest.approx(-5, abs=0.7)
    assert "earlier than a direct wave" in " ".join(result.warnings)


def test_a_flagged_shot_does_not_swell_the_pick_error():
    survey = line(np.arange(0, 241, 60), 0.3)
    details = check_picks(survey.replace(time_ms=survey.time_ms - 6 * (survey.shot == 2))).details
    assert details["shots"]["shifted"].tolist() == [False, False, True, False, False]
    assert details["pick_error_ms"] < 0.6


def test_pick_error_is_given_with_and_without_the_shots_own_shifts():
    survey = line(np.arange(0, 240, 10), 0.5)
    shifts = np.random.default_rng(2).normal(0, 1.2, 24)
    details = check_picks(survey.replace(time_ms=survey.time_ms + shifts[survey.shot])).details
    assert details["pick_error_ms"] == pytest.approx(np.hypot(0.5, shifts.std()), rel=0.1)
    assert details["pick_error_without_shifts_ms"] == pytest.approx(0.5, rel=0.2)


def test_a_slow_geophone_that_every_shot_sees_is_no_outlier():
    survey = line(np.r_[-100:0:10, 250:350:10], 0.2)
    result = check_picks(survey.replace(time_ms=survey.time_ms + 12 * (survey.x == 100)))
    assert np.isnan(result.picks.extras["outlier_ms"]).all()


def test_finds_outliers_inside_and_at_the_end_of_a_curve(data):
    survey = fsip.read(data / "noisy0.csv")
    time = survey.time_ms.copy()
    time[[47, 130, 400]] += [7, -6, 300]
    spike = check_picks(survey.replace(time_ms=time)).picks.extras["outlier_ms"]
    assert np.flatnonzero(np.isfinite(spike)).tolist() == [47, 130, 400]
    assert spike[[47, 130, 400]] == pytest.approx([7, -6, 300], abs=1.5)


def test_coverage_by_hand():
    survey = Survey([0, 0, 0, 40, 40], [10, 20, 30, 20, 30], [10, 20, 0, 20, 10])
    details = check_picks(survey).details
    assert details["geophones"]["forward"].tolist() == [1, 1, 0]
    assert details["geophones"]["reverse"].tolist() == [0, 1, 1]
    assert details["shots"]["used"].tolist() == [2, 2]


def test_command_lists_every_pick(cli, data):
    assert len(cli("picks", data / "crp-long.csv", "--json", "-").json["picks"]) == len(
        fsip.read(data / "crp-long.csv")
    )
    run = cli("picks", data / "noisy0.csv")
    assert "PICK ERROR OF 0.49 MS" in run.out  # the noise in this file is 0.5 ms
    assert max(map(len, run.out.splitlines())) <= 132


def test_command_runs_on_a_file_that_no_method_can_use(cli, tmp_path):
    path = tmp_path / "dead.csv"
    path.write_text("shot_x,x,time_ms\n0,5,0\n0,10,-1\n")
    run = cli("picks", path, "--plot", tmp_path / "dead.png")
    assert run.status == 0
    assert "no pick is usable" in run.err


@pytest.mark.parametrize("suffix", [".csv", ".sgt", ".dat"])
def test_layers_are_written_only_on_request(cli, data, tmp_path, suffix):
    source, plain, assigned = data / "noisy1.csv", tmp_path / f"plain{suffix}", tmp_path / f"assigned{suffix}"
    assert cli("picks", source, "--out", plain).status == 0
    assert set(fsip.read(plain).layer) == {-1}
    assert sorted(fsip.read(plain).time_ms) == pytest.approx(sorted(fsip.read(source).time_ms))
    assert cli("picks", source, "--out", assigned, "--assign").status == 0
    assert set(fsip.read(assigned).layer) == {1, 2}


def test_layers_can_be_written_edited_and_run_again(cli, data, tmp_path):
    path = tmp_path / "layers.csv"
    first = cli("picks", data / "noisy1.csv", "--assign", "--out", path, "--json", "-").json["picks"]
    header, *rows = (line.split(",") for line in path.read_text().splitlines() if "," in line)
    edits = {10: "0", 11: "1", 12: ""}
    for row, layer in edits.items():
        rows[row][header.index("layer")] = layer
    path.write_text("\n".join(",".join(row) for row in [header, *rows]))
    expected = [pick["layer"] for pick in first]
    assert expected[10:13] == [2, 2, 2]
    expected[10:12] = [0, 1]
    for command in (["picks", path], [path]):
        assert [pick["layer"] for pick in cli(*command, "--json", "-").json["picks"]] == expected


def test_command_refusals(cli, data, tmp_path):
    source = tmp_path / "line.csv"
    source.write_bytes((data / "model1.csv").read_bytes())
    for words, said in (
        (["--assign"], "--out"),
        (["--out", source], "overwritten"),
        (["--out", tmp_path / "line.xyz"], ".sgt"),
    ):
        run = cli("picks", source, *words)
        assert run.status == 2
        assert said in run.err
