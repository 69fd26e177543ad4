"""The kernel in fortran/graded, for layers whose velocity rises with depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip import _core
from fsip.core.arrays import Floats
from fsip.methods.forward.tracer import Sensors, Tracer, sheared
from fsip.methods.sparse_rows import Indices

_CHANGE_IN_A_CELL = 0.04  # of log slowness along a layer
_MOST_CUTS = 16
_MOST_SPANS = 9


class GradedTracer(Tracer):
    """With `refined_for`, each layer's elevations and slownesses, the search is thorough. Without, it is quick.

    `blend_ms` lets branches that arrive about that close together share a pick's derivatives, so that these do not
    jump when one overtakes the other.
    """

    blend_ms = 0.0

    def __init__(
        self,
        sensors: Sensors,
        top_x: Sequence[Floats],
        knot_x: Sequence[Floats],
        refined_for: tuple[Sequence[Floats], Sequence[Floats]] | None = None,
    ) -> None:
        super().__init__(sensors, top_x, knot_x)
        self._thorough = refined_for is not None
        self._knot_x = [sheared(knots, 1e-8 * self._size) for knots in self._knot_x]
        longest, gap = self._longest, self._usual_gap
        if refined_for is None:
            spacing = max(min(longest / 10, 2 * gap), longest / 100)
        else:
            spacing = max(min(longest / 60, gap / 2), longest / 300)
        breaks = self._breaks(spacing)
        parts = np.minimum(np.diff(breaks), longest) / spacing
        if refined_for is not None:
            parts = np.maximum(parts, np.minimum(self._parts_for(breaks, spacing, *refined_for), _MOST_CUTS))
        place = np.concatenate([[0], np.cumsum(np.maximum(np.ceil(parts - 0.01), 1).astype(np.int64))])
        columns = np.interp(np.arange(place[-1] + 1), place, breaks)
        self._column_x = np.concatenate([columns[:1] - spacing, columns, columns[-1:] + spacing])
        self._maps = (*self._map(self._top_x, 1), *self._map(self._knot_x, 1 + self._vertices))
        self._sensor_column = np.searchsorted(self._column_x, self._sensor_x, side="right").astype(np.int32)
        # The graph's longest edges must be long beside the gaps between its rows, or it could not follow a flat ray.
        crowd = np.searchsorted(columns, columns + longest / (6 if self._thorough else 14)) - np.arange(len(columns))
        self._spans = int(np.clip(1 + np.ceil(np.log2(np.median(crowd))), 2, _MOST_SPANS))

    def _ample_row(self) -> int:
        return 120

    def _run_kernel(self, rooms: list[int], parameters: Floats, picks: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
        return list(
            _core.graded_bridge.trace(
                *(*rooms, self._column_x, *self._maps, parameters, self._sensor_column, self._sensor_z, *picks),
                *(self._spans, self._longest, self.blend_ms, self._thorough),
            )
        )

    def _parts_for(self, x: Floats, spacing: float, top_z: Sequence[Floats], slowness: Sequence[Floats]) -> Floats:
        """Into how many cells each gap must be cut. A ray can enter a layer only where the graph has a node, so a
        steep face is cut by its height; and it turns with a change of velocity along the line only at a column.
        """
        rise = np.diff([np.interp(x, *curve) for curve in zip(self._top_x, top_z, strict=True)])
        change = np.diff(np.log([np.interp(x, *curve) for curve in zip(self._knot_x, slowness, strict=True)]))
        is_ramp = np.diff(x) > 1e-6 * self._size
        return np.abs(np.vstack([rise / spacing, is_ramp * change / _CHANGE_IN_A_CELL])).max(axis=0)

    def _map(self, curves: Sequence[Floats], first: int) -> tuple[Indices, Floats]:
        """For each column and layer, the parameter at or before it, and how far it lies toward the next."""
        places = np.array([np.interp(self._column_x, x, np.arange(len(x))) for x in curves])
        whole = np.floor(places + 1e-9)
        starts = first + np.cumsum([0, *map(len, curves[:-1])])
        share = np.where(places - whole < 1e-9, 0.0, places - whole)
        return (whole + starts[:, None]).astype(np.int32).T, share.T
