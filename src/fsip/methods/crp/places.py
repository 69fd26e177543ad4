"""Places along the line, in words."""

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.runs import run_ends

_RUNS_NAMED = 4


def position(x: float) -> str:
    return f"{round(x, 2) + 0:.12g}"


def stretches(x: Floats, chosen: Flags) -> str:
    """Runs of chosen stations in words, such as "x = 40 to 80, 120"."""
    named, more = np.split(run_ends(chosen), [_RUNS_NAMED])
    words = [position(x[start]) + f" to {position(x[end - 1])}" * bool(end - start > 1) for start, end in named]
    return "x = " + ", ".join(words) + f" and {len(more):,} more" * bool(len(more))
