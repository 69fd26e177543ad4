"""The shot pairs that a window has along the line, their picks, and the stations that they cover."""

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.methods.crp.line import CrpLine
from fsip.methods.crp.window import Window


def complete_pairs(times: Floats, window: Window) -> Ints:
    """The forward shot's station for each pair that has every pick it needs."""
    return np.flatnonzero(_core.crp_bridge.find_complete_pairs(times.T, window))


def cells_of(window: Window, lefts: Ints) -> tuple[Ints, Ints]:
    """Row and column in a band of each pair's forward times, reverse times and, last, its reciprocal time."""
    far = window.delsp - 1
    rows = np.concatenate([np.zeros(window.nolap, dtype=np.int64), window.overlap, [0]])
    columns = np.concatenate([window.overlap, far - window.overlap, [far]])
    needed = len(rows) - window.phantom
    return lefts[:, None] + rows[:needed], np.broadcast_to(columns[:needed], (len(lefts), needed))


def pairs_over(line: CrpLine, window: Window, lefts: Ints) -> Ints:
    """For each station, how many of these pairs have it in their overlap."""
    return np.bincount((lefts[:, None] + window.overlap).ravel(), minlength=len(line.x))
