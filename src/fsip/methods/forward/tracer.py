"""The first-arrival kernel set up for one geometry, to be run on many elevations and slownesses."""

import os
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.methods.threads import in_threads

MOST_POSITIONS_IN_REACH = 20_000
_PICKS_WORTH_A_THREAD = 250
_MOST_THREADS = 8
_AMPLE_ROOM = 4_000_000
Indices = NDArray[np.int32]


class Sensors(NamedTuple):
    """Where each pick's charge and geophone are, and how far apart they lie across the line."""

    shot_x: Floats
    shot_z: Floats
    x: Floats
    z: Floats
    across: Floats


class Rows(NamedTuple):
    """A row for each pick, end to end: row i is `start[i]:end[i]` of the columns."""

    start: Indices
    end: Indices
    columns: tuple[NDArray[Any], ...]

    def owners(self) -> Ints:
        """For each entry of the columns, the row that it belongs to."""
        order = np.argsort(self.start, kind="stable")
        return np.repeat(order, (self.end - self.start)[order])


class Arrivals(NamedTuple):
    time_ms: Floats
    layer: Ints
    paths: Rows  # x, z, and the layer of the leg that follows
    derivatives: Rows  # the parameter (from 1: all the tops' elevations, then all the slownesses) and ms per unit


class Tracer:
    """`top_x` and `knot_x` hold the x of each layer's vertices and velocity knots."""

    def __init__(
        self, sensors: Sensors, top_x: Sequence[Floats], knot_x: Sequence[Floats], *, thorough: bool = True
    ) -> None:
        _keep_freed_memory()
        self._thorough = thorough
        count = len(sensors.x)
        x, z = np.concatenate([sensors.shot_x, sensors.x]), np.concatenate([sensors.shot_z, sensors.z])
        # Map coordinates would cost the digits that the polish needs.
        self._origin = ((x.min() + x.max()) / 2, (z.min() + z.max()) / 2)
        x, z = x - self._origin[0], z - self._origin[1]
        longest = float(np.hypot(x[:count] - x[count:], z[:count] - z[count:]).max()) or 1.0
        longest = max(longest, 1e-6 * float(x.max()))
        self._reach = 2 * longest
        size = float(x.max()) + self._reach

        self._top_start, self._top_x = _joined([_sheared(top - self._origin[0], 1e-8 * size) for top in top_x])
        self._knot_start, self._knot_x = _joined([knots - self._origin[0] for knots in knot_x])
        positions = _distinct(x, 1e-10 * size)
        x = positions[np.searchsorted(positions, x, side="right") - 1]
        usual_gap = float(np.median(np.diff(positions))) if len(positions) > 1 else longest
        fine = max(min(longest / 120, usual_gap / 3), longest / 1000)
        self._spacing = fine if thorough else max(min(longest / 40, usual_gap), longest / 200)
        self._breaks = self._find_breaks(positions, 1e-10 * size)

        sensor = group_index(x, -z)
        self._sensor_x, self._sensor_z = np.empty((2, sensor.max() + 1))
        self._sensor_x[sensor], self._sensor_z[sensor] = x, z
        self._order = np.lexsort((sensor[count:], sensor[:count]))
        self._shot, self._geophone = (part[self._order].astype(np.int32) + 1 for part in np.split(sensor, 2))
        self._across = np.asarray(sensors.across, dtype=float)[self._order]
        self._shares = _share_among_threads(self._shot)
        # For a share's path points and derivatives. Too little room means tracing twice, so the first guess is ample.
        each = 24 if all(len(knots) == 1 for knots in knot_x) else max(24, min(160, _AMPLE_ROOM // count))
        self._rooms = {share.start: [each * (share.stop - share.start)] * 2 for share in self._shares}

    def trace(self, top_z: Floats, slowness: Floats, *, paths: bool = False, derivatives: bool = False) -> Arrivals:
        """`top_z` and `slowness` (ms per unit length) run through all the layers, in the order of their x."""
        levelled = top_z - self._origin[1]
        wanted = (paths, derivatives)
        parts = in_threads([partial(self._trace, share, levelled, slowness, wanted) for share in self._shares])
        time, deepest, path_end, path_x, path_z, path_layer, row_end, parameter, value = zip(*parts, strict=True)
        path_rows = self._rows(path_end, path_x, path_z, path_layer)
        for column, origin in zip(path_rows.columns, self._origin, strict=False):
            column += origin
        layer = self._unsorted(deepest).astype(np.int64)
        return Arrivals(self._unsorted(time), layer, path_rows, self._rows(row_end, parameter, value))

    def _trace(self, share: slice, top_z: Floats, slowness: Floats, wanted: tuple[bool, bool]) -> list[NDArray[Any]]:
        rooms = [room * want for room, want in zip(self._rooms[share.start], wanted, strict=True)]
        while True:
            *arrays, status = _core.arrivals_bridge.trace(
                *rooms,
                *(self._top_start, self._top_x, top_z, self._knot_start, self._knot_x, slowness),
                *(self._breaks, self._sensor_x, self._sensor_z),
                *(self._shot[share], self._geophone[share], self._across[share]),
                *(self._spacing, self._reach, self._thorough),
            )
            if status:
                raise InputError("the model has too many points within a shot's reach to be searched; thin them out")
            needed = [int(arrays[2][-1]), int(arrays[6][-1])]
            self._rooms[share.start] = [
                2 * need or room for need, room in zip(needed, self._rooms[share.start], strict=True)
            ]
            if all(need <= room for need, room in zip(needed, rooms, strict=True)):
                return arrays
            rooms = needed

    def _rows(self, ends: Sequence[Indices], *columns: Sequence[NDArray[Any]]) -> Rows:
        sizes = [int(end[-1]) for end in ends]
        end = np.concatenate([end + sum(sizes[:index]) for index, end in enumerate(ends)])
        start = np.concatenate([np.zeros(1, np.int32), end[:-1]])
        filled = (np.concatenate([part[:size] for part, size in zip(parts, sizes, strict=True)]) for parts in columns)
        return Rows(self._unsorted([start]), self._unsorted([end]), tuple(filled))

    def _unsorted(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        values = np.empty(len(self._order), dtype=parts[0].dtype)
        values[self._order] = np.concatenate(parts)
        return values

    def _find_breaks(self, positions: Floats, closest: float) -> Floats:
        """The sensors, the model's points within their reach, and ever wider steps out to that reach."""
        model_x = np.concatenate([self._top_x, self._knot_x])
        first = np.clip(model_x.min(), positions[0] - self._reach, positions[0]) - self._spacing
        last = np.clip(model_x.max(), positions[-1], positions[-1] + self._reach) + self._spacing
        steps = self._spacing * 4.0 ** np.arange(1, 7)
        others = np.concatenate([model_x, positions[0] - steps, positions[-1] + steps])
        others = others[(others > first) & (others < last)]
        breaks = _distinct(np.concatenate([positions, others, [first, last]]), closest / 4)
        crowd = int((np.searchsorted(breaks, breaks + self._reach) - np.arange(len(breaks))).max())
        if crowd > MOST_POSITIONS_IN_REACH:
            raise InputError(
                f"found {crowd:,} model points and sensors within twice the longest offset, "
                f"expected at most {MOST_POSITIONS_IN_REACH:,}"
            )
        return breaks


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system until it has seen a larger block freed.

    Without this one, which is never touched, a quarter of a small trace goes on faulting the same pages in again.
    """
    np.empty(2**24, dtype=np.uint8)


def _joined(curves: Sequence[Floats]) -> tuple[Indices, Floats]:
    return np.cumsum([1, *map(len, curves)]).astype(np.int32), np.concatenate(curves)


def _distinct(values: Floats, closest: float) -> Floats:
    ordered = np.sort(values)
    return ordered[np.concatenate([[True], np.diff(ordered) > closest])]


def _sheared(x: Floats, width: float) -> Floats:
    """A vertical step leaned over by a hair, so that a top has one elevation at each x."""
    if len(x) < 2 or np.diff(x).min() >= width:
        return x
    ramp = width * np.arange(len(x))
    return np.minimum.accumulate((x - ramp)[::-1])[::-1] + ramp


def _share_among_threads(shot: Indices) -> list[slice]:
    """Whole shots, in about equal numbers of picks. The times do not depend on how they are shared."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = max(1, min(cores, _MOST_THREADS, len(shot) // _PICKS_WORTH_A_THREAD))
    starts = np.searchsorted(shot, shot[np.arange(threads) * len(shot) // threads])
    edges = sorted({*starts.tolist(), len(shot)})
    return list(map(slice, edges, edges[1:]))
