"""Lining up the stations and the picks of two sides."""

from collections.abc import Iterator

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.verify.compare.checks import Places
from fsip.verify.compare.sides import Side

_SAME_STATION = 0.05  # of the least distance between stations


class RowPairing:
    """Which station or pick of one side is which of the other's."""

    def __init__(self, a: Side, b: Side) -> None:
        self._sides = a, b
        self._matched = dict(self._match())

    def ragged(self, stage: str) -> str:
        """Says so if a table's array is not as long as its x, though it belongs to the stations."""
        for side, other in (self._sides, self._sides[::-1]):
            values, x = side.stages[stage], side.stages.get("x")
            if not side.method and x is not None and values.ndim and other.rows_of(stage) == "x" != side.rows_of(stage):
                return f"{side.name} has {len(x):,} values of x, but {stage} has shape {values.shape}"
        return ""

    def paired(self, stage: str) -> tuple[Floats, Floats, Places]:
        """Both sides' values row for row, with NaN where a side has no such station."""
        a, b = self._sides
        first, second = a.stages[stage], b.stages[stage]
        key = a.rows_of(stage)
        if key in self._matched and key == b.rows_of(stage):
            left, right, places = self._matched[key]
            first, second = np.append(first, np.nan)[left], np.append(second, np.nan)[right]
            if stage == "x" and not (a.method and b.method):
                # A table may leave out stations; any value that it lacks there fails in its own stage.
                listed = (np.isfinite(first) | bool(a.method)) & (np.isfinite(second) | bool(b.method))
                return first[listed], second[listed], Places(np.fmax(first, second)[listed])
            return first, second, places
        # One number stands for all of the other side's values.
        if first.ndim == 0:
            first = np.where(np.isfinite(second) | np.isnan(second).all(), first, np.nan)
        if second.ndim == 0:
            second = np.where(np.isfinite(first) | np.isnan(first).all(), second, np.nan)
        return first, second, _places(a, key) if key else _places(b, b.rows_of(stage))

    def _match(self) -> Iterator[tuple[str, tuple[Ints, Ints, Places]]]:
        a, b = (side.stages for side in self._sides)
        if "x" in a and "x" in b:
            left, right = _pair_stations(a["x"], b["x"])
            x = np.where(left >= 0, np.append(a["x"], 0)[left], np.append(b["x"], 0)[right])
            order = np.argsort(x, kind="stable")
            yield "x", (left[order], right[order], Places(x[order]))
        keys = [key for key in ("time_ms", "geophone_x", "shot_x") if key in a and key in b]
        if "geophone_x" in keys and "shot_x" in keys and len({side[key].shape for side in (a, b) for key in keys}) == 1:
            left, right = (np.lexsort([side[key] for key in keys]) for side in (a, b))
            yield "shot_x", (left, right, Places(a["geophone_x"][left], a["shot_x"][left]))


def _places(side: Side, key: str) -> Places:
    if key == "shot_x":
        return Places(side.stages["geophone_x"], side.stages["shot_x"])
    return Places(side.stages["x"]) if key == "x" else Places()


def _pair_stations(a: Floats, b: Floats) -> tuple[Ints, Ints]:
    """For every station of either side, its row in each; -1 for none. Rounding must not part two stations."""
    partner = np.full(len(a), -1)
    if a.size and b.size:
        gaps = np.concatenate([np.diff(np.unique(x)) for x in (a, b)])
        order = np.argsort(b, kind="stable")
        nearest = order[np.searchsorted(b[order][1:] / 2 + b[order][:-1] / 2, a)]
        close = np.abs(b[nearest] - a) <= (_SAME_STATION * gaps.min() if gaps.size else np.inf)
        partner[close] = nearest[close]
    unpaired = np.setdiff1d(np.arange(len(b)), partner)
    return np.append(np.arange(len(a)), np.full(len(unpaired), -1)), np.append(partner, unpaired)
