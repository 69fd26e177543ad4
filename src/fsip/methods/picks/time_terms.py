"""Picks laid out for the time-term search in fortran/picks, free of row order, origin and length unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.groups import group_index
from fsip.core.survey import Survey
from fsip.methods.geometry import shot_distance

_MOST_KNOTS_SPANNED = 48  # by one pick; it bounds the width of the normal matrix
_KNEE = 0.04  # of the median time
_RELIEF_DAMPING = 0.05
# Few picks fix the top layer's velocity, and a free one would swallow the refractor below it.
_DIRECT_STIFFNESS = {False: 200.0, True: 10.0}
_SMALLEST = 1e-9  # time or length to scale by; it keeps absurd input from overflowing


@dataclass(frozen=True, eq=False)
class LayerSplit:
    """Layers and their time terms after settling. Arrays by pick are in the order of `TimeTerms.rows`."""

    layer: Ints
    computed_ms: Floats
    velocity: Floats  # of each layer; NaN for one that never had a pick
    misfit_ms: float  # robust, with the roughness of the terms counted in


class TimeTerms:
    """A survey's usable picks, branch by branch and outward along each. A branch is one side of one shot."""

    def __init__(self, survey: Survey) -> None:
        offset = survey.x - survey.shot_x
        distance = shot_distance(survey)
        branch = group_index(survey.shot_x, survey.shot, np.sign(offset))
        order = np.lexsort((survey.layer, survey.time_ms, distance, np.abs(offset), branch))
        self.rows = rows = order[survey.usable[order]]
        self.branch = branch[rows]
        self.given = np.maximum(survey.layer[rows], 0)
        self.fold = len(rows) / len(np.unique(survey.x[rows]))  # picks at a geophone
        self.time_ms = survey.time_ms[rows]
        self.typical_ms = max(float(np.median(self.time_ms)), _SMALLEST)

        self._length = max(float(np.median(distance[rows])), _SMALLEST)
        self.distance = np.maximum(distance[rows] / self._length, 1e-6)
        x = np.stack([survey.shot_x[rows], survey.x[rows]])
        z = np.stack([survey.shot_z[rows], survey.z[rows]])
        self._place, self._link = _knots(x)
        relief, self._relief_damping = _relief(self._place, x / self._length, z / self._length, self._link)
        time = np.maximum(self.time_ms / self.typical_ms, _SMALLEST)
        self._columns = np.asfortranarray([time, self.distance, relief, survey.shot_depth[rows] / self._length])
        self._branch_start = np.flatnonzero(np.diff(self.branch, prepend=-1))

    def settle(
        self, guess: Ints, layers: int, stiffness: Sequence[float] = (1.0,), lateral: bool = False
    ) -> LayerSplit:
        """Alternate between time terms and earliest arrivals, from a guess at each pick's layer.

        It settles at each `stiffness` in turn: the weight, in picks, of the change in delay between geophones.
        With `lateral`, each layer's velocity may change along the line.
        """
        layer, slowness, computed, cost = _core.picks_bridge.settle(
            layers,
            2 if lateral else 1,
            self._columns,
            self._place,
            self._branch_start,
            self.given,
            self._link,
            self._relief_damping,
            [[_DIRECT_STIFFNESS[lateral]] * len(stiffness), stiffness],
            _KNEE,
            np.where(self.given > 0, self.given, guess),
        )
        velocity = 1000 * self._length / self.typical_ms / np.where(slowness > 0, slowness, np.nan)
        misfit = self.typical_ms * float(np.sqrt(cost / len(layer)))
        return LayerSplit(layer.astype(np.int64), computed * self.typical_ms, velocity, misfit)


def _knots(x: Floats) -> tuple[Floats, Floats]:
    """The place of each x, counted in knots, and the weight of the penalty between neighbouring knots.

    Knots are spaced evenly in the rank of the positions, so that a distant shot costs one knot only.
    """
    positions = np.unique(x)
    if len(positions) == 1:
        return np.zeros_like(x, order="F"), np.ones(1)
    rank = np.searchsorted(positions, x)
    widest = max(int(np.abs(rank[1] - rank[0]).max()), _MOST_KNOTS_SPANNED)
    links = -(-(len(positions) - 1) * _MOST_KNOTS_SPANNED // widest)
    knot_x = np.interp(np.linspace(0, len(positions) - 1, links + 1), np.arange(len(positions)), positions)
    spacing = np.median(np.diff(np.unique(x[1]) if np.ptp(x[1]) else positions))
    link = spacing / np.clip(np.diff(knot_x), spacing / 10, spacing * 1000)
    return np.asfortranarray(np.interp(x, knot_x, np.arange(links + 1))), link


def _relief(place: Floats, x: Floats, z: Floats, link: Floats) -> tuple[Floats, float]:
    """Shot plus geophone height above the ground's straight trend, and the damping of its factor."""
    along, height = x - x.mean(), z - z.mean()
    height -= along * np.sum(along * height) / (np.sum(along**2) or 1.0)
    places, index = np.unique(place.ravel(), return_inverse=True)
    mean_height = np.bincount(index, height.ravel()) / np.bincount(index)
    at_knots = np.interp(np.arange(len(link) + 1), places, mean_height)
    return height.sum(axis=0), _RELIEF_DAMPING * float(link @ np.diff(at_knots) ** 2) + 1e-9
