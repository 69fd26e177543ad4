"""A first-arrival kernel set up for one geometry, to be run on many elevations, slownesses and gradients."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.methods.sparse_rows import Indices, SparseRows
from fsip.methods.threads import in_threads

MOST_POSITIONS_IN_REACH = 20_000
_PICKS_WORTH_A_THREAD = 250
_MOST_THREADS = 8
_AMPLE_ROOM = 4_000_000


class Sensors(NamedTuple):
    """Where each pick's charge and geophone are, and how far apart they lie across the line."""

    shot_x: Floats
    shot_z: Floats
    x: Floats
    z: Floats
    across: Floats


class Arrivals(NamedTuple):
    time_ms: Floats
    layer: Ints
    paths: SparseRows  # x, z, and the layer of the leg that follows
    derivatives: SparseRows  # ms for a unit of each parameter


class Tracer(ABC):
    """What the kernels share. `top_x` and `knot_x` hold the x of each layer's vertices and velocity knots.

    The parameters are all the tops' elevations, then all the slownesses in ms per unit of length, then each layer's
    velocity gradient in 1/ms.
    """

    def __init__(self, sensors: Sensors, top_x: Sequence[Floats], knot_x: Sequence[Floats]) -> None:
        _keep_freed_memory()
        count = len(sensors.x)
        x, z = np.concatenate([sensors.shot_x, sensors.x]), np.concatenate([sensors.shot_z, sensors.z])
        # Map coordinates would cost the digits that ray bending needs.
        self._origin = ((x.min() + x.max()) / 2, (z.min() + z.max()) / 2)
        x, z = x - self._origin[0], z - self._origin[1]
        longest = float(np.hypot(x[:count] - x[count:], z[:count] - z[count:]).max()) or 1.0
        self._longest = max(longest, 1e-6 * float(x.max()))
        self._reach = 2 * self._longest
        self._size = float(x.max()) + self._reach

        self._top_x = [sheared(top - self._origin[0], 1e-8 * self._size) for top in top_x]
        self._knot_x = [knots - self._origin[0] for knots in knot_x]
        self._vertices = sum(map(len, top_x))
        self._positions = _distinct(x, 1e-10 * self._size)
        x = self._positions[np.searchsorted(self._positions, x, side="right") - 1]
        self._usual_gap = float(np.median(np.diff(self._positions))) if len(self._positions) > 1 else self._longest

        sensor = group_index(x, -z)
        self._sensor_x, self._sensor_z = np.empty((2, sensor.max() + 1))
        self._sensor_x[sensor], self._sensor_z[sensor] = x, z
        self._order = np.lexsort((sensor[count:], sensor[:count]))
        self._shot, self._geophone = (part[self._order].astype(np.int32) + 1 for part in np.split(sensor, 2))
        self._across = np.asarray(sensors.across, dtype=float)[self._order]
        self._shares = _share_among_threads(self._shot)
        # For a share's path points and derivatives. Too little room means tracing twice, so the first guess is ample.
        each = max(24, min(self._ample_row(), _AMPLE_ROOM // count))
        self._rooms = {share.start: [each * (share.stop - share.start)] * 2 for share in self._shares}

    def trace(self, parameters: Floats, *, paths: bool = False, derivatives: bool = False) -> Arrivals:
        levelled = parameters.copy()
        levelled[: self._vertices] -= self._origin[1]
        parts = in_threads([partial(self._trace, share, levelled, (paths, derivatives)) for share in self._shares])
        time, deepest, path_end, path_x, path_z, path_layer, row_end, parameter, value = zip(*parts, strict=True)
        path_rows = self._rows(path_end, path_x, path_z, path_layer)
        for column, origin in zip(path_rows.columns, self._origin, strict=False):
            column += origin
        layer = self._unsorted(deepest).astype(np.int64)
        return Arrivals(self._unsorted(time), layer, path_rows, self._rows(row_end, parameter, value))

    @abstractmethod
    def _ample_row(self) -> int:
        """More points than most paths have, and more entries than most rows of derivatives."""

    @abstractmethod
    def _run_kernel(self, rooms: list[int], parameters: Floats, picks: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
        """`picks` are the shots, the geophones and the distances across the line."""

    def _trace(self, share: slice, parameters: Floats, wanted: tuple[bool, bool]) -> list[NDArray[Any]]:
        rooms = [room * want for room, want in zip(self._rooms[share.start], wanted, strict=True)]
        while True:
            arrays = self._run_kernel(
                rooms, parameters, (self._shot[share], self._geophone[share], self._across[share])
            )
            needed = [int(arrays[2][-1]), int(arrays[6][-1])]
            self._rooms[share.start] = [
                3 * need // 2 or room for need, room in zip(needed, self._rooms[share.start], strict=True)
            ]
            if all(need <= room for need, room in zip(needed, rooms, strict=True)):
                return arrays
            rooms = needed

    def _rows(self, ends: Sequence[Indices], *columns: Sequence[NDArray[Any]]) -> SparseRows:
        sizes = [int(end[-1]) for end in ends]
        end = np.concatenate([end + sum(sizes[:index]) for index, end in enumerate(ends)])
        start = np.concatenate([np.zeros(1, np.int32), end[:-1]])
        filled = (np.concatenate([part[:size] for part, size in zip(parts, sizes, strict=True)]) for parts in columns)
        return SparseRows(self._unsorted([start]), self._unsorted([end]), tuple(filled))

    def _unsorted(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        values = np.empty(len(self._order), dtype=parts[0].dtype)
        values[self._order] = np.concatenate(parts)
        return values

    def _breaks(self, spacing: float) -> Floats:
        """The sensors, the model's points within their reach, and ever wider steps out to that reach."""
        positions, model_x = self._positions, np.concatenate([*self._top_x, *self._knot_x])
        first = np.clip(model_x.min(), positions[0] - self._reach, positions[0]) - spacing
        last = np.clip(model_x.max(), positions[-1], positions[-1] + self._reach) + spacing
        steps = spacing * 4.0 ** np.arange(1, 7)
        others = np.concatenate([model_x, positions[0] - steps, positions[-1] + steps])
        others = others[(others > first) & (others < last)]
        breaks = _distinct(np.concatenate([positions, others, [first, last]]), 1e-10 * self._size / 4)
        crowd = int((np.searchsorted(breaks, breaks + self._reach) - np.arange(len(breaks))).max())
        if crowd > MOST_POSITIONS_IN_REACH:
            raise InputError(
                f"found {crowd:,} model points and sensors within twice the longest offset, "
                f"expected at most {MOST_POSITIONS_IN_REACH:,}"
            )
        return breaks


def _distinct(values: Floats, closest: float) -> Floats:
    ordered = np.sort(values)
    return ordered[np.concatenate([[True], np.diff(ordered) > closest])]


def sheared(x: Floats, width: float) -> Floats:
    """A vertical step leaned over by a hair, so that a curve has one value at each x."""
    if len(x) < 2 or np.diff(x).min() >= width:
        return x
    ramp = width * np.arange(len(x))
    return np.minimum.accumulate((x - ramp)[::-1])[::-1] + ramp


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system until it has seen a larger block freed.

    Without this one, which is never touched, a quarter of a small trace goes on faulting the same pages in again.
    """
    np.empty(2**24, dtype=np.uint8)


def _share_among_threads(shot: Indices) -> list[slice]:
    """Whole shots, in about equal numbers of picks. The times do not depend on how they are shared."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = max(1, min(cores, _MOST_THREADS, len(shot) // _PICKS_WORTH_A_THREAD))
    starts = np.searchsorted(shot, shot[np.arange(threads) * len(shot) // threads])
    edges = sorted({*starts.tolist(), len(shot)})
    return list(map(slice, edges, edges[1:]))
