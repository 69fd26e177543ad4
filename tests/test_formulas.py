import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsip
from fsip import InputError, Layer, Model, Survey, formulas

DEPTH, V1, V2 = 12.0, 600.0, 2100.0


def arrivals(tops, velocities, x, shot_x=0.0):
    model = Model(Layer(top, velocity) for top, velocity in zip(tops, velocities, strict=True))
    ground = model.layers[0].elevation_at
    return fsip.first_arrivals(model, Survey(shot_x, x, shot_z=ground(shot_x), z=ground(x))).picks


def flat(x):
    return arrivals([[[0, 0]], [[0, -DEPTH]]], [V1, V2], x)


def test_published_values():
    assert np.round(formulas.apparent_velocities(5000, 10000, 10), 1).tolist() == [7778.6, 14619.0]
    assert round(formulas.fault_time_step(100 * np.cos(np.radians(10)), 5000, 10000), 1) == 17.1
    assert formulas.critical_angle(5000, 10000) == pytest.approx(30)


def test_intercept_and_delay_there_and_back():
    intercept = flat([210.0]).computed_ms[0] - 100
    assert formulas.intercept_time(DEPTH, V1, V2) == pytest.approx(intercept)
    assert formulas.delay_time(DEPTH, V1, V2) == pytest.approx(intercept / 2)
    assert formulas.depth_from_intercept(intercept, V1, V2) == pytest.approx(DEPTH)
    assert formulas.depth_from_delay(intercept / 2, V1, V2) == pytest.approx(DEPTH)


def test_critical_angle_is_that_of_the_delay():
    intercept = flat([210.0]).computed_ms[0] - 100
    assert np.cos(np.radians(formulas.critical_angle(V1, V2))) == pytest.approx(intercept * V1 / (2000 * DEPTH))


def test_crossover_there_and_back():
    crossover = formulas.crossover_distance(DEPTH, V1, V2)
    assert flat(crossover * np.array([0.9999, 1.0001])).layer.tolist() == [1, 2]
    assert formulas.depth_from_crossover(crossover, V1, V2) == pytest.approx(DEPTH)


@given(st.lists(st.tuples(st.floats(1, 30), st.floats(1.1, 2.5)), min_size=1, max_size=5))
def test_flat_layers_there_and_back(layers):
    thickness, ratio = np.array(layers).T
    velocity = 400 * np.cumprod([1, *ratio])
    x = np.geomspace(1, 3000, 25)
    exact = arrivals([[[0, -depth]] for depth in np.cumsum([0, *thickness])], velocity, x).computed_ms
    assert formulas.travel_times(x, thickness, velocity).min(axis=-1) == pytest.approx(exact, rel=1e-5)
    intercepts = formulas.intercept_times(thickness, velocity)
    assert formulas.thicknesses_from_intercepts(intercepts, velocity) == pytest.approx(thickness)


def test_elevation_correction_gives_the_time_on_the_datum():
    on_plateau = arrivals([[[100, 0], [120, 4]], [[0, -DEPTH]]], [V1, V2], [210.0]).computed_ms
    assert on_plateau - formulas.elevation_correction(4, V1, V2) == pytest.approx(flat([210.0]).computed_ms)


@pytest.mark.parametrize("dip", [0, 8, 25])
def test_apparent_velocities_are_the_slopes(dip):
    slope = np.tan(np.radians(dip))
    tops = [[[0, 0]], [[-5, -DEPTH + 5 * slope], [900, -DEPTH - 900 * slope]]]
    down = np.diff(arrivals(tops, [V1, V2], [400.0, 500]).computed_ms)[0]
    up = np.diff(arrivals(tops, [V1, V2], [60.0, 40], shot_x=600).computed_ms)[0]
    assert formulas.apparent_velocities(V1, V2, dip) == pytest.approx((1e5 / down, 2e4 / up), rel=1e-5)


def test_up_dip_velocity_passes_through_infinity():
    up = formulas.apparent_velocities(1, 2, [29, formulas.critical_angle(1, 2), 31])[1]
    assert up[0] > 0 > up[2]
    assert abs(up[1]) > 1e12


def test_fault_throw_there_and_back():
    faulted = arrivals([[[0, 0]], [[2000, -DEPTH], [2000, -DEPTH - 5]]], [V1, V2], [4000.0]).computed_ms[0]
    step = faulted - flat([4000.0]).computed_ms[0]
    assert formulas.fault_throw(step, V1, V2) == pytest.approx(5, rel=1e-3)
    assert formulas.fault_time_step(5, V1, V2) == pytest.approx(step, rel=1e-3)


def test_arrays_broadcast_and_nan_passes_through():
    times = formulas.intercept_time([[3], [np.nan]], [300, 400, 500], 2000)
    assert np.isnan(times).tolist() == [[False] * 3, [True] * 3]
    thickness = np.array([[2.0, 5], [3, 8], [1, 1]])
    assert formulas.travel_times(np.zeros((4, 1)), thickness, [1, 2, 3]).shape == (4, 3, 3)
    intercepts = formulas.intercept_times(thickness, [1, 2, 3])
    assert formulas.thicknesses_from_intercepts(intercepts, [1, 2, 3]) == pytest.approx(thickness)


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("critical_angle", (2000, [3000, 1500]), "v2: found 1500"),
        ("critical_angle", (0, 1500), "v1: found 0"),
        ("delay_time", (-1, 1, 2), "depth: found -1"),
        ("delay_time", ("deep", 1, 2), "expected numbers"),
        ("fault_throw", (np.inf, 1, 2), "time_step_ms"),
        ("intercept_time", ([1, 2], [1, 2, 3], 9), "broadcast"),
        ("intercept_times", ([1, 2], [1, 2]), "one fewer"),
        ("travel_times", (5, [1, 2], [1, 3, 2]), "above the one before"),
        ("thicknesses_from_intercepts", ([20, 5], [500, 1500, 4000]), "found 5"),
        ("apparent_velocities", (1, 2, 61), "no head wave"),
    ],
)
def test_impossible_values_are_refused(name, arguments, said):
    with pytest.raises(InputError, match=said):
        getattr(formulas, name)(*arguments)
