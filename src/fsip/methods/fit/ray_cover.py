"""Which parts of a section the rays pass through."""

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.model import Model
from fsip.methods.fit.data import FitData
from fsip.methods.sparse_rows import SparseRows

_LEGS_AT_ONCE = 200_000


def seen_depth(x: Floats, ground: Floats, paths: SparseRows, used: Ints) -> Floats:
    """Under each x, the depth of the deepest ray that passes between it and midway to its neighbours."""
    edges = (x[1:] + x[:-1]) / 2
    is_used, _ = _of_used_picks(paths, used)
    path_x, path_z = paths.columns[:2]
    lowest = ground.copy()
    is_near = is_used & (path_x >= x[0]) & (path_x <= x[-1])
    np.minimum.at(lowest, np.searchsorted(edges, path_x[is_near]), path_z[is_near])

    is_used[paths.end - 1] = False
    legs = np.flatnonzero(is_used)
    for start in range(0, len(legs), _LEGS_AT_ONCE):
        a = legs[start : start + _LEGS_AT_ONCE]
        first = np.searchsorted(x, np.minimum(path_x[a], path_x[a + 1]), side="right")
        count = np.maximum(np.searchsorted(x, np.maximum(path_x[a], path_x[a + 1])) - first, 0)
        station = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
        a = np.repeat(a, count)
        share = (x[station] - path_x[a]) / (path_x[a + 1] - path_x[a])
        np.minimum.at(lowest, station, path_z[a] + share * (path_z[a + 1] - path_z[a]))
    return ground - lowest


def rays_at_nodes(model: Model, paths: SparseRows, data: FitData) -> Ints:
    """How many rays cross or touch each interface between a node's neighbours: a column for each interface."""
    is_used, pick = _of_used_picks(paths, data.used)
    x, z, pick = paths.columns[0][is_used], paths.columns[1][is_used], pick[is_used]
    nodes = len(data.node_x)
    counts = np.zeros((nodes, len(model.layers) - 1), dtype=np.int64)
    for index, layer in enumerate(model.layers[1:]):
        is_on = np.abs(z - layer.elevation_at(x)) < data.thinnest / 4
        place = np.interp(x[is_on], data.node_x, np.arange(nodes))
        beside = np.concatenate([np.floor(place + 0.01), np.ceil(place - 0.01)]).astype(np.int64)
        counts[:, index] = np.bincount(np.unique(np.tile(pick[is_on], 2) * nodes + beside) % nodes, minlength=nodes)
    return counts


def _of_used_picks(paths: SparseRows, used: Ints) -> tuple[Flags, Ints]:
    """For each point of the paths, whether its pick is used, and that pick."""
    pick, is_used = paths.owners(), np.zeros(len(paths.start), dtype=bool)
    is_used[used] = True
    return is_used[pick], pick
