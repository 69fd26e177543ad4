"""First arrivals by Dijkstra's algorithm on a fine grid of straight legs. It shares nothing with fsip's kernels.

Every time is that of a real path, so it is late, by about 0.1 % with the default grid.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

Floats = NDArray[np.float64]
Top = Callable[[Floats], Floats]
Velocity = Callable[[Floats, Floats], Floats]  # of x, and of the depth below the layer's top

_MOST_COLUMNS, _MOST_ROWS, _SAMPLES = 12, 7, 6


def graph_times_ms(
    tops: Sequence[Top],
    velocities: Sequence[Velocity],
    shot_x: Floats,
    x: Floats,
    *,
    step: float = 0.5,
    floor: float = 45.0,
) -> Floats:
    """A row for each shot and a column for each geophone. All stand on the first top, at multiples of `step`.

    The grid's rows follow the layers, and reach `floor` below the last top.
    """
    left, right = min(shot_x.min(), x.min()), max(shot_x.max(), x.max())
    columns = left + step * np.arange(-6, round((right - left) / step) + 7)
    faces = [*tops, lambda at: np.full(np.shape(at), tops[-1](columns).min() - floor)]
    legs, first_row = [], 0
    for top, base, velocity in zip(faces, faces[1:], velocities, strict=False):
        thickness = top(columns) - base(columns)
        rows = int(np.clip(thickness.max() / step, 4, 36))
        z = top(columns) - np.linspace(0, 1, rows + 1)[:, None] ** 1.3 * thickness
        node = first_row * len(columns) + np.arange(z.size).reshape(z.shape)
        for across in range(_MOST_COLUMNS + 1):
            for down in range(-min(rows, _MOST_ROWS), min(rows, _MOST_ROWS) + 1):
                if math.gcd(across, down) == 1 or (down == 0 and across in (2, 4, 8)):
                    legs.append(_legs(columns, z, node, across, down, top, base, velocity))
        first_row += rows
    start, end, time = map(np.concatenate, zip(*legs, strict=True))
    # Legs along an interface come from both of its layers, and scipy would add the two.
    order = np.argsort(time)
    kept = order[np.unique((start * (end.max() + 1) + end)[order], return_index=True)[1]]
    graph = coo_array((time[kept], (start[kept].astype(np.int32), end[kept].astype(np.int32))), (end.max() + 1,) * 2)
    shot, geophone = (np.round((at - columns[0]) / step).astype(int) for at in (shot_x, x))
    return dijkstra(graph.tocsr(), directed=False, indices=shot)[:, geophone]


def _legs(
    columns: Floats, z: Floats, node: NDArray[np.int64], across: int, down: int, top: Top, base: Top, velocity: Velocity
) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]:
    """All the legs of one shape that stay inside the layer."""
    here = np.s_[max(-down, 0) : len(z) - max(down, 0), : len(columns) - across]
    there = np.s_[max(down, 0) : len(z) - max(-down, 0), across:]
    run, rise = columns[across] - columns[0], z[there] - z[here]
    slowness, inside = np.zeros(rise.shape), np.ones(rise.shape, dtype=bool)
    for share in (np.arange(_SAMPLES) + 0.5) / _SAMPLES:
        at, level = columns[here[1]] + share * run, z[here] + share * rise
        slowness += 1000 / _SAMPLES / velocity(at, np.maximum(top(at) - level, 0))
        inside &= (across < 2) | ((level < top(at) + 1e-9) & (level > base(at) - 1e-9))
    return node[here][inside], node[there][inside], (np.hypot(run, rise) * slowness)[inside] + 1e-12
