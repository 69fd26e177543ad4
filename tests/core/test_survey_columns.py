import numpy as np
import pytest

from fsip import InputError, Survey


def test_a_survey_is_a_frozen_copy_of_what_it_was_given():
    x = np.array([10.0, 20.0])
    survey = Survey(0, x, 5)
    x[0] = 99
    assert (survey.x.tolist(), survey.time_ms.tolist()) == ([10, 20], [5, 5])
    with pytest.raises(ValueError, match="read-only"):
        survey.x[0] = 99


def test_shots_stand_on_the_geophones_ground_and_follow_it():
    survey = Survey([5, -30], [0, 10], z=[100, 104])
    assert survey.shot_z.tolist() == [102, 100]
    assert survey.replace(z=[50, 60]).shot_z.tolist() == [55, 50]


def test_a_surveyed_shot_keeps_its_elevation():
    assert Survey(5, [0, 10], z=[100, 104], shot_z=90).replace(z=0).shot_z.tolist() == [90, 90]


def test_another_depth_or_spread_makes_another_shot():
    survey = Survey([0, 0, 0, 0, -5], 10, shot_depth=[0, 0, 2, 0, 0], spread=[0, 0, 0, 1, 0])
    assert survey.shot.tolist() == [1, 1, 2, 3, 0]


def test_a_station_lies_midway_between_elevations_that_differ():
    survey = Survey(0, [20, 10, 20], z=[1, 7, 2])
    assert (survey.station_x.tolist(), survey.station_z.tolist()) == ([10, 20], [7, 1.5])
    assert survey.station.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("changes", "usable"),
    [
        ({}, True),
        ({"time_ms": 0}, False),
        ({"time_ms": np.nan}, False),
        ({"layer": 0}, False),
        ({"x": 0}, False),
        ({"x": 0, "shot_depth": 2}, True),
        ({"x": 0, "y": 2}, True),
    ],
)
def test_which_picks_are_usable(changes, usable):
    assert Survey(0, 10, 5).replace(**changes).usable.tolist() == [usable]


def test_a_selection_takes_its_lines_and_extras_along():
    chosen = Survey(0, [1, 2, 3], line=[4, 5, 6], extras={"easting": [7, 8, 9]}).select(np.array([2, 0]))
    assert (chosen.x.tolist(), chosen.line.tolist(), chosen.extras["easting"].tolist()) == ([3, 1], [6, 4], [9, 7])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": [1, np.nan]}, "x of pick 2: found nan"),
        ({"time_ms": [1, 2, 3]}, "time_ms: found shape"),
        ({"time_ms": np.inf}, "time_ms of pick 1: found inf"),
        ({"shot_depth": -1}, "measured down from the ground"),
        ({"error_ms": 0}, "error_ms of pick 1: found 0"),
        ({"layer": [1, 2.5]}, "layer of pick 2: found 2.5"),
        ({"layer": [1, 2.5], "source": "a.csv", "line": [3, 8]}, "a.csv, line 8: layer: found 2.5"),
        ({"unit": "km"}, "unit: found 'km'"),
        ({"x": []}, "found 0 picks"),
    ],
)
def test_a_bad_column_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        Survey(**{"shot_x": 0, "x": [1, 2]} | changes)
