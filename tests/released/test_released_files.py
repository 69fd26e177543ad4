"""Files as each release wrote or read them, which every later release must still open.

A release adds a folder with the kinds of file that are new or changed in it. They are never renewed, and test
reading, not today's numbers.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.formats.records.geometry_file import with_geometry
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


@released("graded.model.json")
def test_a_model_with_a_velocity_gradient(path):
    np.testing.assert_allclose(fsip.read_model(path).sample(0, [0, 5, 7]), [400, 700, 2500])


@released("fsip-corrections.csv")
def test_corrections(path):
    np.testing.assert_equal(fsip.read_corrections(path), {("1.dat", 2): 12.25, ("2.dat", 5): np.nan})


@released("geometry.csv")
def test_a_geometry(path):
    unplaced = [fsip.Record(np.zeros((6, 10)), 0.25, file=name) for name in ("1.dat", "2.dat")]
    records, notes = with_geometry(unplaced, path)
    assert ([record.shot_x for record in records], notes) == ([-2, 22], [])
    assert all(record.x.tolist() == [0, 4, 8, 12, 16, 20] for record in records)


@released("autopicks.csv")
def test_automatic_picks_keep_their_traces(path):
    survey = fsip.read(path, need_times=False)
    assert survey.extras["file"].tolist() == ["1.dat"] * 6 + ["2.dat"] * 6
    assert survey.extras["channel"].tolist() == [1, 2, 3, 4, 5, 6] * 2
    assert (survey.time_ms[1], survey.extras["status"][1], survey.layer[10]) == (12.25, "corrected", 0)


@released("*.result.json")
def test_a_result_is_listed_and_drawn(path):
    result = fsip.read_result(path)
    assert ("SO IT LACKS" in fsip.listing(result)) == ((path.parent.name, result.method) == ("0.1.0", "fsip1"))
    assert all(axes.lines for axes in fsip.plot(result).axes)


@released("*.result.json")
def test_a_result_loses_nothing(path):
    saved, again = json.loads(path.read_text()), json.loads(result_to_json(fsip.read_result(path)))
    assert saved["method"] == path.name.removesuffix(".result.json")
    assert again.get("rms_ms") == pytest.approx(saved.pop("rms_ms", None))
    assert {key: again[key] for key in saved} == saved | {"version": again["version"]}
    if "model" in saved:
        assert len(fsip.read_model(path).layers) == len(saved["model"]["layers"])
