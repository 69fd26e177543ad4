"""The line as the fit sees it: the picks to be used, the ground, and the nodes that carry each interface."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.core.survey import Survey
from fsip.methods.fit.constraints import Borehole
from fsip.methods.fit.ground import Ground
from fsip.methods.forward.tracer import Sensors
from fsip.methods.picks.reciprocity import pick_error_ms, rounding_error_ms

FEWEST_PICKS = 4
MOST_PICKS = 200_000
MOST_NODES = 5_000
_MOST_NODES_IN_OFFSET = 100
_SLOWER_THAN_SEEN = 3.0
_CLOSEST_NODES = 0.4  # of the spacing


@dataclass(frozen=True, eq=False)
class FitOptions:
    velocities: Mapping[int, float]
    boreholes: tuple[Borehole, ...]
    smoothing: float | None
    allows_gradients: bool
    allows_shifts: bool


@dataclass(frozen=True, eq=False)
class FitData(FitOptions):
    used: Ints  # the survey's index of each pick
    sensors: Sensors
    time_ms: Floats
    errors_given: bool
    relative_error: Floats  # the given errors, or else 1
    least_scale: float  # times `relative_error`, the smallest error that a pick is ever credited with
    reciprocal_ms: float | None
    neighbours: tuple[Ints, Ints]  # picks that follow one another along a shot's curve
    ground: Floats  # (x, elevation) rows
    spacing: float
    node_x: Floats
    ceiling: Floats  # the highest that a node can be with its interface nowhere above the ground
    shot_x: Floats  # of each shot, increasing
    shot_of_every_pick: Ints  # of the survey, used or not

    def __len__(self) -> int:
        return len(self.time_ms)

    @cached_property
    def distance(self) -> Floats:
        at = self.sensors
        return np.sqrt((at.x - at.shot_x) ** 2 + (at.z - at.shot_z) ** 2 + at.across**2)

    @cached_property
    def shot(self) -> Ints:
        return self.shot_of_every_pick[self.used]

    @cached_property
    def dip_is_seen(self) -> bool:
        """It is not from one shot point at the end of a spread."""
        offsets = self.sensors.x - self.sensors.shot_x
        return bool(np.ptp(self.sensors.shot_x) > 0 or offsets.min() < 0 < offsets.max())

    @cached_property
    def longest(self) -> float:
        return float(self.distance.max())

    @cached_property
    def typical_ms(self) -> float:
        return float(np.median(self.time_ms))

    @cached_property
    def typical_error(self) -> float:
        return float(np.median(self.relative_error))

    @cached_property
    def most_slowness(self) -> float:
        """A thin skin that was far slower than any pick shows would only stand in for a late trigger."""
        apparent = np.sort(self.time_ms / np.maximum(self.distance, 0.1 * self.spacing))
        return _SLOWER_THAN_SEEN * float(apparent[-1 - len(apparent) // 200])

    @property
    def fewest_layers(self) -> int:
        """That the held values call for."""
        return max([1, *self.velocities, *(hole.layer for hole in self.boreholes)])

    @property
    def thinnest(self) -> float:
        """What is left of a layer that the fit pinches out."""
        return 1e-3 * self.spacing

    def ground_at(self, x: Floats) -> Floats:
        return np.interp(x, *self.ground.T)


def fit_data(survey: Survey, ground: Ground, options: FitOptions) -> FitData:
    """The picks' order does not depend on the file's."""
    order = np.lexsort((survey.time_ms, survey.shot_depth, survey.x, survey.shot_x))
    used = order[survey.usable[order]]
    if not FEWEST_PICKS <= len(used) <= MOST_PICKS:
        raise InputError(
            f"found {len(used):,} picks with a time above 0 and away from their shot, "
            f"expected {FEWEST_PICKS} to {MOST_PICKS:,} for a fit",
            survey.source,
        )
    picks = survey.select(used)
    longest = float(np.abs(picks.x - picks.shot_x).max())
    if longest <= 1e-9 * np.abs(picks.x).max() or longest < 1e-6:
        raise InputError("found every geophone at its shot's x, expected picks spread along the line", survey.source)
    if (typical := float(np.median(picks.time_ms))) < 1e-6:
        raise InputError(f"found times of about {typical:.2g} ms, expected seismic ones; check the unit", survey.source)

    gaps = np.diff(picks.station_x)
    spacing = float(np.clip(np.median(gaps) if gaps.size else longest, longest / _MOST_NODES_IN_OFFSET, longest))
    node_x = _nodes(picks, spacing, [hole.x for hole in options.boreholes], ground.points)
    given = np.isfinite(picks.error_ms)
    errors = np.where(given, picks.error_ms, np.median(picks.error_ms[given])) if given.any() else np.ones(len(used))
    errors = np.maximum(errors, 1e-6 * typical * given.any())  # a smaller error would swamp the arithmetic
    least = 1.0 if given.any() else max(rounding_error_ms(picks), 1e-3 * typical)
    shot = group_index(survey.shot_x, survey.shot)
    follows = np.flatnonzero(np.diff(picks.shot_x) == 0)
    return FitData(
        **vars(options),
        used=used,
        sensors=Sensors(*(column[used] for column in ground.sensors)),
        time_ms=picks.time_ms,
        errors_given=bool(given.any()),
        relative_error=errors,
        least_scale=least,
        reciprocal_ms=None if given.any() else pick_error_ms(picks),
        neighbours=(follows, follows + 1),
        shot_x=survey.shot_x[np.unique(shot, return_index=True)[1]],
        shot_of_every_pick=shot,
        ground=ground.points,
        spacing=spacing,
        node_x=node_x,
        ceiling=_ceiling(ground.points, node_x),
    )


def _nodes(picks: Survey, spacing: float, borehole_x: list[float], ground: Floats) -> Floats:
    """At the geophones, thinned where they crowd; across gaps and out to far shots, ever further apart."""
    kept = [float(picks.station_x[0])]
    for x in picks.station_x.tolist():
        if x - kept[-1] > _CLOSEST_NODES * spacing:
            kept.append(x)
    ends = [x for x in (ground[0, 0], ground[-1, 0]) if not kept[0] <= x <= kept[-1]]
    ends = [min(x, kept[0] - spacing) if x < kept[0] else max(x, kept[-1] + spacing) for x in ends]
    nodes = sorted({*kept, *ends} if len(kept) + len(ends) > 1 else {kept[0], kept[0] + spacing})
    for left, right in list(pairwise(nodes)):
        parts = min(round((right - left) / (1.4 * spacing)), round(2 * np.sqrt((right - left) / spacing)), 30)
        nodes += np.linspace(left, right, parts + 1)[1:-1].tolist()
    if len(nodes) > MOST_NODES:
        raise InputError(
            f"the line needs {len(nodes):,} nodes, expected at most {MOST_NODES:,}; split it", picks.source
        )
    apart = [x for x in nodes if all(abs(x - hole) > 0.3 * spacing for hole in borehole_x)]
    return np.unique([*apart, *borehole_x])


def _ceiling(ground: Floats, node_x: Floats) -> Floats:
    at_nodes = np.interp(node_x, *ground.T)
    hollow = np.zeros(len(node_x) + 1)
    np.maximum.at(
        hollow, np.searchsorted(node_x, ground[:, 0]), np.interp(ground[:, 0], node_x, at_nodes) - ground[:, 1]
    )
    return at_nodes - np.maximum(hollow[:-1], hollow[1:])
