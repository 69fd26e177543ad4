"""The kernel in fortran/arrivals, for layers whose velocity does not change with depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip import _core
from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.methods.forward.tracer import Sensors, Tracer
from fsip.methods.sparse_rows import Indices


class UniformTracer(Tracer):
    def __init__(self, sensors: Sensors, top_x: Sequence[Floats], knot_x: Sequence[Floats]) -> None:
        super().__init__(sensors, top_x, knot_x)
        self._spacing = max(min(self._longest / 120, self._usual_gap / 3), self._longest / 1000)
        self._tops, self._knots = _joined(self._top_x), _joined(self._knot_x)
        self._break_x = self._breaks(self._spacing)

    def _ample_row(self) -> int:
        return 24 if all(len(knots) == 1 for knots in self._knot_x) else 160

    def _run_kernel(self, rooms: list[int], parameters: Floats, picks: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
        top_z, slowness = parameters[: self._vertices], parameters[self._vertices : -len(self._top_x)]
        *arrays, status = _core.arrivals_bridge.trace(
            *(*rooms, *self._tops, top_z, *self._knots, slowness),
            *(self._break_x, self._sensor_x, self._sensor_z, *picks, self._spacing, self._reach),
        )
        if status:
            raise InputError("the model has too many points within a shot's reach to be searched; thin them out")
        return arrays


def _joined(curves: Sequence[Floats]) -> tuple[Indices, Floats]:
    return np.cumsum([1, *map(len, curves)]).astype(np.int32), np.concatenate(curves)
