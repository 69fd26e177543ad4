"""Files as each release wrote or read them, which every later release must still open.

A release adds a folder, and the files in it are never renewed. They test reading, not today's numbers.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.formats.results.result_file import result_to_json

HERE = Path(__file__).parent


def released(*patterns):
    paths = [path for pattern in patterns for path in sorted(HERE.glob(f"[0-9]*/{pattern}"))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


@released("deck.dat", "picks.csv", "picks.sgt")
def test_a_survey(path):
    survey = fsip.read(path)
    times = [20.0, 37.4, 41.4, 45.4, 49.4, 53.4]
    assert (survey.title, survey.unit, survey.notes) == ("TWO LAYERS, ONE SPREAD", "ft", ())
    assert survey.shot_x.tolist() == [0] * 6 + [140] * 6
    assert survey.x.tolist() == list(range(20, 121, 20)) * 2
    assert survey.time_ms.tolist() == times + times[::-1]
    assert survey.layer.tolist() == [1, *[2] * 10, 1]
    assert {*survey.z, *survey.shot_z} == {100}


@released("model.json")
def test_a_model(path):
    model = fsip.read_model(path)
    np.testing.assert_allclose(model.depth_at([0, 120]), [[5, 30], [11.5, 35.5]])
    np.testing.assert_allclose(model.velocity_at(240), [500, 2400, 4000])
    np.testing.assert_array_equal(model.layers[2].gradients, [0, np.nan, np.nan])


@released("*.result.json")
def test_a_result_loses_nothing(path):
    saved, again = json.loads(path.read_text()), json.loads(result_to_json(fsip.read_result(path)))
    assert saved["method"] == path.name.removesuffix(".result.json")
    assert again.get("rms_ms") == pytest.approx(saved.pop("rms_ms", None))
    assert {key: again[key] for key in saved} == saved | {"version": again["version"]}
    if "model" in saved:
        assert len(fsip.read_model(path).layers) == len(saved["model"]["layers"])
