"""Unbroken runs of true values, such as the stretches of a line that have a depth."""

import numpy as np

from fsip.core.arrays import Flags, Ints


def run_ends(chosen: Flags) -> Ints:
    """A row for each run: its first index, and the one past its last."""
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)


def runs(chosen: Flags) -> list[slice]:
    return [slice(start, end) for start, end in run_ends(chosen)]


def widened(chosen: Flags) -> Flags:
    """With the neighbour on each side of every run."""
    return np.convolve(chosen, np.ones(3))[1:-1] > 0
