import pickle
from dataclasses import replace

import numpy as np
import pytest

import fsip
from fsip.core.result import Stations
from fsip.shipped import shipped_file

X = np.arange(6) * 10.0
DEPTH = np.array([[2, 10], [3, 12], [5, 11], [4, 15], [3, 13], [np.nan, np.nan]])


def section(depth=DEPTH, x=X, **parts):
    velocity = np.tile([500.0, 1500.0, 3000.0][: depth.shape[1] + 1], (len(x), 1))
    stations = Stations(x, 0 * x + 2000, depth, velocity, np.zeros(depth.shape, dtype=bool))
    return fsip.Result(**{"method": "crp", "unit": "m", "stations": stations} | parts)


def changed(array, index, value):
    copy = np.array(array)
    copy[index] = value
    return copy


def test_the_first_stage_its_worst_station_and_the_size():
    delay = np.array([4, 6, 10, 8, 6, np.nan])
    a = section(stages={"v2": np.array([1500.0]), "delay_ms": delay})
    late = delay + np.array([0, 0.1, 0, -0.5, 0, 0])
    b = section(DEPTH * 2, stages={"v2": np.array([1500.0]), "delay_ms": late})
    comparison = fsip.compare(a, b)
    first = comparison.first
    assert not comparison
    assert (first.stage, first.x, first.size, first.compared, first.beyond) == ("delay_ms", 30, -0.5, 5, 2)
    assert [check.stage for check in comparison.checks if not check.agrees] == ["delay_ms", "depth_1", "depth_2"]
    assert "x = 30, where A has 8 and B has 7.5, a difference of -0.5 (-6.25 %)" in " ".join(str(comparison).split())
    assert str(pickle.loads(pickle.dumps(comparison))) == str(comparison)


@pytest.mark.parametrize(
    "table",
    [
        (X, DEPTH),
        (X[::-1], DEPTH[::-1]),
        (X[:5], DEPTH[:5]),
        (X + 1e-3, DEPTH),
        DEPTH,
        np.column_stack([X, DEPTH]).tolist(),
        np.ma.array(np.nan_to_num(DEPTH), mask=np.isnan(DEPTH)),
        np.rec.fromarrays([X, *DEPTH.T], names="x,depth_1,depth_2"),
        {"velocity_2": 1500},
    ],
)
def test_forms_of_a_table_that_agree(table):
    assert fsip.compare(section(), table)
    assert fsip.compare(table, section())


@pytest.mark.parametrize(
    ("other", "stage", "said"),
    [
        (section(DEPTH[:, :1]), "velocity_3", "A has velocity_3 and B does not"),
        (section(DEPTH[:4], X[:4]), "x", "B lacks 2 values that A has, the first at x = 40"),
        (section(x=X + 5), "x", "B lacks 6 values"),
        (section(changed(DEPTH, (2, 1), np.nan)), "depth_2", "B lacks 1 value that A has, the first at x = 20"),
        (section(changed(DEPTH, (5, 0), 0)), "depth_1", "A lacks 1 value that B has, the first at x = 50"),
        (section(stages={"v2": np.ones(1)}), "v2", "B has v2 and A does not"),
        ((X, changed(DEPTH, (2, 0), np.inf)), "depth_1", "B lacks 1 value"),
        ((X, DEPTH[:, 0]), "depth_2", "A has depth_2 and B does not; it has depth_1"),
        ((X, np.column_stack([DEPTH, DEPTH[:, 1]])), "depth_3", "B has depth_3 and A does not"),
        ((X[:3], DEPTH[:3]), "depth_1", "B lacks 2 values that A has, the first at x = 30"),
        ((X[:5], DEPTH), "depth_1", "B has 5 values of x, but depth_1 has shape (6,)"),
        ((X + (X == 50), DEPTH), "x", "A lacks 1 value that B has, the first at x = 51"),
        (DEPTH[:5], "depth_1", "A has 6 values and B has 5 values"),
        ((X, DEPTH * np.nan), "depth_1", "B lacks 5 values"),
        (([], np.empty((0, 2))), "depth_1", "B lacks 5 values"),
        ({"depth": DEPTH, "velocty_2": 1500}, "velocty_2", "B has velocty_2 and A does not"),
        ({"velocity_2": np.nan}, "velocity_2", "B lacks 6 values"),
        ({"x": X, "elevation": 0 * X + 2000}, "values", "nothing was compared"),
        ({"depth": DEPTH, "elevation": 0 * X + 2000.1}, "elevation", "a difference of +0.1"),
        ({}, "values", "nothing was compared"),
    ],
)
def test_shapes_gaps_and_empty_comparisons_fail_at_any_tolerance(other, stage, said):
    comparison = fsip.compare(section(), other, rtol=10)
    assert comparison.first.stage == stage
    assert said in comparison.first.problem
    assert not fsip.compare(other, section(), rtol=10)


def test_two_sides_with_no_values_do_not_agree():
    assert not fsip.compare(section(DEPTH * np.nan), (X, DEPTH * np.nan))
    assert not fsip.compare(fsip.Result("crp", "m"), fsip.Result("crp", "m"))
    assert not fsip.compare(section(), section(), only=[])


@pytest.mark.parametrize(
    ("options", "agrees"),
    [
        ({}, False),
        ({"atol": 0.31}, True),
        ({"atol": 0.29}, False),
        ({"rtol": 0.0197}, True),
        ({"rtol": 0.0195}, False),
        ({"tolerances": {"depth": "2%"}}, True),
        ({"tolerances": {"depth_1": 1}}, False),
        ({"tolerances": {"depth": 1, "depth_2": 0.1}}, False),
        ({"atol": 1, "tolerances": {"depth": 0}}, False),
        ({"only": ["depth_1", "velocity"]}, True),
        ({"only": "depth"}, False),
    ],
)
def test_tolerances(options, agrees):
    assert fsip.compare(section(), section(changed(DEPTH, (3, 1), 15.3)), **options).agrees == agrees


@pytest.mark.parametrize(
    ("depth", "said"),
    [
        (DEPTH * 2, "A times 2"),
        (DEPTH - 1.5, "A less 1.5"),
        (np.roll(DEPTH, 1, axis=0), "A moved one station toward greater x"),
        (np.roll(DEPTH, -1, axis=0), "A moved one station toward smaller x"),
        (DEPTH[::-1], "A in reverse order"),
        (DEPTH**2, ""),
    ],
)
def test_common_slips_are_named(depth, said):
    assert fsip.compare(section(), depth).first.problem.partition("Throughout, B is ")[2] == said


@pytest.mark.parametrize(
    ("other", "options", "said"),
    [
        (None, {}, "found NoneType"),
        ({"depth": "deep"}, {}, "expected numbers"),
        ({"depth": DEPTH + 0j}, {}, "complex"),
        ({"depth": DEPTH, "depth_1": DEPTH[:, 0] + 1}, {}, "depth_1 twice"),
        ({"depth_1": DEPTH[:, 0], "depth": DEPTH + 1}, {}, "depth twice"),
        ((X // 20, DEPTH), {}, "an x twice"),
        ((X * np.nan, DEPTH), {}, "none missing"),
        (DEPTH, {"rtol": np.nan}, "rtol"),
        (DEPTH, {"tolerances": {"depth": "-1%"}}, "tolerance for depth"),
        (DEPTH, {"tolerances": {"dpeth": 1}}, "found the stage 'dpeth'"),
        (DEPTH, {"tolerances": 0.1}, "a tolerance for each stage"),
        (DEPTH, {"names": ["mine"]}, "each of the two sides"),
        (DEPTH, {"last_digit": 1}, "for two listings"),
    ],
)
def test_bad_arguments(other, options, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.compare(section(), other, **options)


def test_two_methods_compare_by_their_sections():
    other = section(method="fsip1", unit="ft", stages={"v1": np.ones(1)})
    comparison = fsip.compare(section(), other)
    assert comparison
    assert ["only their sections" in comparison.notes[0], "labelled m and B ft" in comparison.notes[1]] == [True, True]
    assert not fsip.compare(section(DEPTH + 1), other)


def test_picks_are_matched_in_any_order_and_a_changed_one_is_found():
    survey = fsip.read(shipped_file("okocha-ofomola", "dipping-bed.csv"))
    backward = survey.select(np.arange(len(survey))[::-1])
    assert fsip.compare(fsip.interpret(survey), fsip.interpret(backward))
    late = backward.replace(time_ms=backward.time_ms + 0.25 * ((backward.shot_x == 0) & (backward.x == 50)))
    first = fsip.compare(fsip.interpret(survey), fsip.interpret(late)).first
    assert (first.stage, first.where, first.size) == ("time_ms", "x = 50, shot at 0", pytest.approx(0.25))
    assert fsip.compare(fsip.interpret(survey), fsip.interpret(survey.select(survey.x != 50))).first.stage == "x"


def test_details_are_compared_on_request_or_when_there_is_no_section():
    dip = fsip.dip(v1=5000, down=(7778.6, 10), up=(14619.0, 40))
    assert fsip.compare(dip, {"dip_degrees": 10, "v2": 10_000, "down.intercept_ms": 10})
    assert fsip.compare(dip, {"dip_degrees": 10.1}).first.stage == "dip_degrees"
    bare = replace(dip, stations=None)
    assert fsip.compare(bare, replace(bare, details={**dip.details, "v2": 1.0})).first.stage == "v2"
