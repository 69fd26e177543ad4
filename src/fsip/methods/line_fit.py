"""FIT: the least-squares straight line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsip import _core
from fsip.core.arrays import as_floats
from fsip.core.errors import InputError


class FittedLine(NamedTuple):
    intercept: float
    slope: float
    intercept_error: float
    slope_error: float
    chi_square: float


def fit_line(x: ArrayLike, y: ArrayLike, sigma: ArrayLike | None = None) -> FittedLine:
    """Fit y = intercept + slope x, minimising chi-square = sum(((y - intercept - slope x) / sigma)**2).

    Without `sigma` every point has unit weight and the standard errors come from the scatter about the
    line, so two points give NaN for them.
    """
    xs, ys = as_floats(x, "x"), as_floats(y, "y")
    sigmas = np.ones_like(xs) if sigma is None else as_floats(sigma, "sigma")
    if xs.ndim != 1 or ys.shape != xs.shape or sigmas.shape != xs.shape:
        raise InputError(
            f"found shapes {xs.shape}, {ys.shape} and {sigmas.shape}, expected x, y and sigma as one length"
        )
    if not (np.isfinite([xs, ys, sigmas]).all() and (sigmas > 0).all()):
        raise InputError("expected finite x and y, and every sigma above 0")
    if len(xs) >= 2:
        values, status = _core.common_bridge.fit_line(xs, ys, sigmas, sigma is not None)
        if status == 0:
            return FittedLine(*values.tolist())
    raise InputError(f"found {len(np.unique(xs))} distinct x, expected at least 2 for a line")
