import numpy as np
import pytest

from fsip import InputError, Layer, Model

GROUND = Layer([[0, 0]], 500)


def test_a_top_is_level_beyond_its_ends_and_takes_the_right_of_a_step():
    layer = Layer([[0, -2], [10, -4], [10, -9], [20, -9]], 2000)
    assert layer.elevation_at([-5, 5, 10, 30]).tolist() == [-2, -3, -9, -9]


def test_it_is_slowness_that_is_linear_between_knots():
    layer = Layer([[0, 0]], [[0, 1000], [10, 3000]])
    assert layer.velocity_at([-1, 5, 11]) == pytest.approx([1000, 1500, 3000])


def test_depth_is_measured_from_the_ground_and_a_layer_may_pinch_out():
    model = Model([Layer([[0, 10], [10, 4]], 500), Layer([[0, 4]], 2000)])
    assert model.depth_at([0, 5, 10]).tolist() == [[6], [3], [0]]


def test_tops_that_cross_only_on_the_left_of_a_step_are_refused():
    with pytest.raises(InputError, match=r"layer 2: its top crosses .* at x = 10 found elevation 1"):
        Model([GROUND, Layer([[0, -5], [10, 1], [10, -5]], 2000)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"top": [0, 1]}, "top: found shape"),
        ({"top": [[5, 0], [4, 0]]}, "point 2: x goes backward"),
        ({"top": [[0, np.nan]]}, "top, point 1"),
        ({"velocity": 0}, "velocity: found 0"),
        ({"velocity": [[0, 500], [7, -1]]}, "velocity at x = 7"),
        ({"top": [[0, 0], [0, 1]], "gradients": [0, 0]}, "a cubic boundary has no steps"),
    ],
)
def test_a_bad_layer_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Layer(**{"top": [[0, 0]], "velocity": 500} | changes)
