"""FIT: the least-squares straight line."""

from __future__ import annotations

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

    Parameters
    ----------
    x, y : array_like
        The points, with at least two distinct x.
    sigma : array_like, optional
        The standard error of each y. Without it every point has unit weight and the standard errors come from
        the scatter about the line, so two points give NaN for them.

    Returns
    -------
    FittedLine
        A named tuple of `intercept`, `slope`, `intercept_error`, `slope_error` and `chi_square`.

    Examples
    --------
    A head wave's times in ms give its intercept time and its velocity:

    >>> from fsip.legacy import fit
    >>> line = fit([20, 40, 60], [25, 35, 45])
    >>> line.intercept, 1000 / line.slope
    (15.0, 2000.0)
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
