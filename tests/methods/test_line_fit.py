import numpy as np
import pytest

from fsip import InputError
from fsip.methods.line_fit import fit_line


def test_a_double_survives_the_bridge():
    assert fit_line([0, 1], [0, 1 + 2**-50]).slope == 1 + 2**-50


def test_unweighted_line_by_hand():
    line = fit_line([0, 1, 2], [0, 2, 1])
    assert line == pytest.approx((0.5, 0.5, np.sqrt(1.25), np.sqrt(0.75), 1.5))


def test_weighted_line_agrees_with_numpy():
    random = np.random.default_rng(1)
    x, y, sigma = random.uniform(0.5, 3, (3, 20))
    (slope, intercept), covariance = np.polyfit(x, y, 1, w=1 / sigma, cov="unscaled")
    chi_square = np.sum(((y - intercept - slope * x) / sigma) ** 2)
    assert fit_line(x, y, sigma) == pytest.approx((intercept, slope, *np.sqrt(np.diag(covariance))[::-1], chi_square))


@pytest.mark.parametrize("x", [[], [1], [1, 1], [1, np.nan]])
def test_a_line_needs_two_positions(x):
    with pytest.raises(InputError):
        fit_line(x, x)
