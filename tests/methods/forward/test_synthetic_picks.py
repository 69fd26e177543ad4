import numpy as np
import pytest

import fsip

THICKNESSES, VELOCITIES = [3, 9], [400, 1500, 3500]
MODEL = fsip.Model.level(THICKNESSES, VELOCITIES, elevation=100)
LINE = {"shots": [-2, 62], "geophones": np.arange(0, 61, 4)}


def test_times_and_layers_are_the_textbooks():
    survey = fsip.synthetic_picks(MODEL, **LINE)
    times = fsip.formulas.travel_times(survey.x - survey.shot_x, THICKNESSES, VELOCITIES)
    np.testing.assert_allclose(survey.time_ms, times.min(axis=-1), rtol=1e-6)
    np.testing.assert_array_equal(survey.layer, times.argmin(axis=-1) + 1)
    assert set(survey.z) == {100}
    copied = fsip.synthetic_picks(MODEL, fsip.Survey(survey.shot_x, survey.x))
    np.testing.assert_equal(copied.to_dict(), survey.to_dict())


def test_python_saves_what_the_command_saves(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fsip.write(MODEL, "model.json")
    flags = "--shots -2,62 --geophones 0:60:4 --shot-depth 1 --max-offset 50 --noise 0.5 --seed 7 --round 0.25"
    assert cli("forward", "model.json", *flags.split(), "--out", "picks.csv", "--csv", "times.csv").status == 0
    survey = fsip.synthetic_picks(MODEL, **LINE, shot_depth=1, max_offset=50, noise_ms=0.5, seed=7, round_ms=0.25)
    fsip.write(survey.replace(title="model.json"), "ours.csv")
    fsip.write(fsip.first_arrivals(MODEL, survey).picks, "our-times.csv")
    assert (tmp_path / "ours.csv").read_text() == (tmp_path / "picks.csv").read_text()
    assert (tmp_path / "our-times.csv").read_text() == (tmp_path / "times.csv").read_text()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"geophones": None}, "found no geometry"),
        ({"geophones": []}, "found no geophone"),
        ({"survey": fsip.Survey(0, 1)}, "one or the other"),
        ({"shots": [np.nan]}, "shots: found nan"),
        ({"noise_ms": -1}, "noise_ms: found -1"),
        ({"seed": 1.5}, "seed: found 1.5"),
        ({"round_ms": 1e-12}, "round_ms: found 1e-12"),
    ],
)
def test_refusals(options, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.synthetic_picks(MODEL, **LINE | options)
