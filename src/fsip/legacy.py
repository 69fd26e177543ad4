"""The routines of Bower's 1989 program under their own names, for cross-checking. Their defects are kept.

`data` is his array of that name: a row for each shot and a column for each station, with the time in
seconds from shot i to station j in `data[i, j]`, and 0 or NaN where there is none. `window` is (DELSP,
FOLAP, NOLAP). Each table has a row for each shot: the distance from the first, then for each interface the
thickness of the layer above it and the velocity below it.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import Floats, as_floats, require_positive
from fsip.core.errors import InputError
from fsip.methods.crp.legacy import BOWERS_V1, next_table
from fsip.methods.crp.window import WindowLike, as_window
from fsip.methods.line_fit import fit_line as fit

__all__ = ["findh1", "findh2", "findh3", "fit"]


def findh1(data: ArrayLike, window: WindowLike, spacing: float, *, v1: float = BOWERS_V1) -> Floats:
    """FINDH1: the thickness of layer 1 and the velocity below it, along the line.

    Parameters
    ----------
    data : array_like
        The time in seconds from shot i to station j, in `data[i, j]`.
    window : tuple of int
        DELSP, FOLAP and NOLAP.
    spacing : float
        Between stations.
    v1 : float, optional
        The velocity of layer 1.

    Returns
    -------
    numpy.ndarray
        H1X, with a row for each shot: distance, h1, V2.

    Examples
    --------
    >>> offset = 10 * (np.arange(40) - np.arange(40)[:, None])
    >>> times = fsip.formulas.travel_times(offset, [3], [700, 2000]).min(axis=-1)
    >>> data = np.triu(times) / 1000
    >>> fsip.legacy.findh1(data, (5, 2, 3), 10)[5].round(1).tolist()
    [50.0, 3.0, 2000.0]
    """
    return _findh(data, window, spacing, v1, None, 1)


def findh2(data: ArrayLike, window: WindowLike, spacing: float, h1x: ArrayLike, *, v1: float = BOWERS_V1) -> Floats:
    """FINDH2: the thickness of layer 2 and the velocity below it, along the line.

    Parameters
    ----------
    data : array_like
        The time in seconds from shot i to station j, in `data[i, j]`.
    window : tuple of int
        DELSP, FOLAP and NOLAP.
    spacing : float
        Between stations.
    h1x : array_like
        From `findh1`.
    v1 : float, optional
        The velocity of layer 1.

    Returns
    -------
    numpy.ndarray
        H2X, with a row for each shot: distance, h1, V2, h2, V3.

    Examples
    --------
    >>> offset = 10 * (np.arange(40) - np.arange(40)[:, None])
    >>> times = fsip.formulas.travel_times(offset, [3, 15], [700, 2000, 5000]).min(axis=-1)
    >>> data = np.triu(times) / 1000
    >>> h1x = fsip.legacy.findh1(data, (5, 2, 3), 10)
    >>> round(fsip.legacy.findh2(data, (13, 6, 3), 10, h1x)[10, 4])
    5000
    """
    return _findh(data, window, spacing, v1, as_floats(h1x, "h1x"), 2)


def findh3(data: ArrayLike, window: WindowLike, spacing: float, h2x: ArrayLike, *, v1: float = BOWERS_V1) -> Floats:
    """FINDH3: the thickness of layer 3 and the velocity below it, along the line.

    Parameters
    ----------
    data : array_like
        The time in seconds from shot i to station j, in `data[i, j]`.
    window : tuple of int
        DELSP, FOLAP and NOLAP.
    spacing : float
        Between stations.
    h2x : array_like
        From `findh2`.
    v1 : float, optional
        The velocity of layer 1.

    Returns
    -------
    numpy.ndarray
        H3X, with a row for each shot: distance, h1, V2, h2, V3, h3, V4.

    Examples
    --------
    >>> offset = 10 * (np.arange(40) - np.arange(40)[:, None])
    >>> times = fsip.formulas.travel_times(offset, [3, 15, 30], [700, 2000, 5000, 12000]).min(axis=-1)
    >>> data = np.triu(times) / 1000
    >>> h2x = fsip.legacy.findh2(data, (13, 6, 3), 10, fsip.legacy.findh1(data, (5, 2, 3), 10))
    >>> round(fsip.legacy.findh3(data, (25, 12, 3), 10, h2x)[14, 6])
    12000
    """
    return _findh(data, window, spacing, v1, as_floats(h2x, "h2x"), 3)


def _findh(
    data: ArrayLike, window: WindowLike, spacing: float, v1: float, previous: Floats | None, interface: int
) -> Floats:
    seconds, span = as_floats(data, "data"), as_window(window, legacy=True)
    if seconds.ndim != 2 or not 1 <= len(seconds) <= seconds.shape[1]:
        raise InputError(f"data: found shape {seconds.shape}, expected a row a shot and at least as many columns")
    shape = len(seconds), 2 * interface - 1
    if previous is not None and previous.shape != shape:
        raise InputError(f"h{interface - 1}x: found shape {previous.shape}, expected {shape}")
    band = np.zeros((len(seconds), min(span.delsp, seconds.shape[1])))
    for offset in range(band.shape[1]):
        diagonal = seconds.diagonal(offset)
        band[: len(diagonal), offset] = 1000 * np.where(np.isnan(diagonal), 0, diagonal)
    return next_table(band, span, require_positive(spacing, "spacing"), require_positive(v1, "v1"), previous)
