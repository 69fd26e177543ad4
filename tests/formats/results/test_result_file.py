import csv
import json
import random
from dataclasses import replace

import numpy as np
import pytest

import fsip
from fsip.core.result import Picks, Stations, columns_of
from fsip.formats.results.result_file import result_to_json
from fsip.formats.results.result_table import columns_to_csv, table_of

RESULT = fsip.Result(
    method="demo",
    unit="ft",
    title='K\u00f6nigssee "1"\u2028',
    stations=Stations(
        x=np.array([0.0, 0.1 + 0.2]),
        elevation=np.array([100.0, 1e-300]),
        depth=np.array([[1.0, 4.0], [2.0, np.nan]]),
        velocity=np.array([[500.0, 1500.0, np.nan]] * 2),
        filled=np.array([[False, True], [False, False]]),
        depth_sigma=np.array([[0.5, 0.25], [0.5, np.nan]]),
        extras={"pairs": np.array([3, 4]), "remark": np.array(["=1+1", "clay, wet"])},
    ),
    picks=Picks(*map(np.array, ([0.0, 0.0], [5.0, 9.0], [10.0, np.nan], [1, 0], [7.0, 8.0]))),
    model=fsip.Model([fsip.Layer([[0, 100]], 500)]),
    stages={"z_first": np.array([[1.0, np.nan]]), "a_second": np.array(2.5)},
    tables={"h1x": np.zeros((2, 0))},
    details={"shots": {"x": np.array([1.0, np.inf]), "count": np.int64(2)}},
    warnings=("one", "two"),
)


@pytest.fixture
def read_result(tmp_path):
    def read_document(document):
        (tmp_path / "result").write_text(json.dumps(document))
        return fsip.read_result(tmp_path / "result")

    return read_document


@pytest.fixture
def document():
    return json.loads(result_to_json(RESULT), parse_constant=pytest.fail)


def test_every_part_comes_back(tmp_path):
    fsip.write(RESULT, tmp_path / "result.json")
    back = fsip.read_result(tmp_path / "result.json")
    assert (back.method, back.unit, back.title, back.warnings) == ("demo", "ft", RESULT.title, ("one", "two"))
    assert back.rms_ms == 3
    assert back.details == {"shots": {"x": [1, None], "count": 2}}
    assert back.model.layers[0].velocity == 500
    for part in (lambda r: columns_of(r.stations), lambda r: columns_of(r.picks), lambda r: r.stages | r.tables):
        assert list(part(back)) == list(part(RESULT))
        for found, expected in zip(part(back).values(), part(RESULT).values(), strict=True):
            np.testing.assert_array_equal(found, expected, strict=True)


def test_null_stands_for_what_is_not_finite(document):
    assert document["stations"][1]["depth"] == [2, None]
    assert document["picks"][1]["time_ms"] is None


def test_another_program_may_leave_out_what_it_lacks(read_result):
    station = {"velocity": [500, 2000], "depth": [3], "elevation": 0, "x": 1}
    pick = {"shot_x": 0, "x": 1, "time_ms": 2, "layer": 1.0}
    result = read_result(
        {"format": "fsip-result", "method": "mine", "unit": "m", "title": None, "stations": [station], "picks": [pick]}
    )
    assert result.stations.depth.tolist() == [[3.0]] and result.stations.filled.tolist() == [[False]]
    assert (result.title, result.rms_ms, result.picks.layer.dtype) == ("", None, np.int64)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["version"], 3, "found version 3 of the format, expected at most 2; upgrade fsip"),
        (["version"], "1", '"version": found "1"'),
        (["format"], "other", 'found "format": "other"'),
        (["unit"], "km", '"unit": found "km"'),
        (["method"], None, 'no "method"'),
        (["warnings"], "one", '"warnings": found "one", expected a list'),
        (["stations", 1], 7, "stations, row 2: found 7"),
        (["stations", 1, "depth"], [1], r'stations, row 2, "depth": found \[1\]'),
        (["stations", 1, "elevation"], "1.5", 'stations, row 2, "elevation": found "1.5"'),
        (["stations", 1, "x"], -1, 'stations, row 2, "x": found -1, expected a number, increasing'),
        (["stations", 1, "remark"], 5, 'stations, row 2, "remark"'),
        (["picks", 1, "x"], None, 'picks, row 2, "x": found null'),
        (["picks", 1, "layer"], 1.5, 'picks, row 2, "layer": found 1.5'),
        (["picks"], [{"x": 1}], 'picks: found no "shot_x"'),
        (["stages", "z_first"], [[1], [1, 2]], 'stages, "z_first"'),
        (["model", "layers", 0, "velocity"], -5, "layer 1: velocity"),
    ],
)
def test_damage_is_refused_with_its_place(read_result, document, place, value, message):
    holder = document
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    with pytest.raises(fsip.InputError, match=f"result: .*{message}"):
        read_result(document)


def test_any_damage_gives_a_result_or_our_own_error(read_result, document):
    strays = [None, True, "", "a", -1, 10**400, float("inf"), float("nan"), [], [[]], [None], [1, [2]], {}, {"x": 1}]
    chance, refused = random.Random(0), 0
    for _ in range(400):
        holder = damaged = json.loads(json.dumps(document))
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.8):
                break
            holder = holder[key]
        holder[key] = chance.choice(strays)
        if chance.random() < 0.2:
            del holder[key]
        try:
            json.loads(result_to_json(read_result(damaged)), parse_constant=pytest.fail)
        except fsip.InputError:
            refused += 1
    assert 100 < refused < 400


def test_the_station_table_has_a_column_for_each_layer_and_no_formula():
    assert columns_to_csv(RESULT.stations.to_dict()).splitlines() == [
        "x,elevation,depth_1,depth_2,velocity_1,velocity_2,velocity_3,filled_1,filled_2,depth_sigma_1,depth_sigma_2,"
        "pairs,remark",
        "0.0,100.0,1.0,4.0,500.0,1500.0,,0,1,0.5,0.25,3,'=1+1",
        '0.30000000000000004,1e-300,2.0,,500.0,1500.0,,0,0,0.5,,4,"clay, wet"',
    ]


def test_without_stations_the_table_is_the_picks(tmp_path):
    fsip.write(replace(RESULT, stations=None), tmp_path / "picks.CSV")
    rows = list(csv.DictReader((tmp_path / "picks.CSV").read_text().splitlines()))
    assert [(row["x"], row["time_ms"]) for row in rows] == [("5.0", "10.0"), ("9.0", "")]
    with pytest.raises(fsip.InputError, match="no table"):
        table_of(replace(RESULT, stations=None, picks=None))


@pytest.mark.parametrize(
    ("content", "message"),
    [(RESULT, r"ending in \.json, \.csv"), (RESULT.model, r"ending in \.json$"), ([1], "found a list")],
)
def test_write_refuses_what_has_no_such_format(tmp_path, content, message):
    with pytest.raises(fsip.InputError, match=message):
        fsip.write(content, tmp_path / "out.sgt")
