"""The least-squares problem for one arrangement of layers and knots: its parameters, and the rows beside the picks."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.methods.fit.line import Line
from fsip.methods.fit.section import Section
from fsip.methods.forward.tracer import Arrivals, Rows, Tracer

# Standard deviations of what is expected before the picks are seen.
_THICKENING = 1.0  # slope of an interface against the one above
_FOLLOWING = 0.5
_LOG_SLOWNESS = 1.0
_LIMIT = 0.03
_HELD = 1e-5

# Beyond the geophones an interface runs on nearly straight. Left free, it would rise under the end shots and sink
# under every geophone to match, which the picks cannot gainsay.
_STIFFER_BEYOND = 10.0
_LEAST_CONTRAST = 0.05  # of log slowness between a layer and the next


class Prior(NamedTuple):
    """Rows that each say: this combination of parameters should be near this value."""

    rows: Rows
    target: Floats
    weight: Floats  # of the rows whose weight is fixed
    bends: list[slice]  # for each interface, the rows weighted by its smoothing
    changes: list[slice]  # for each layer, the rows weighted by its variation
    limits: slice  # these count only while the combination is above the value
    thickness_steps: slice  # these two only damp a step
    slowness_steps: slice


class Problem:
    """Parameters are numbered along the line, and those that belong to all of it come last."""

    def __init__(self, line: Line, section: Section) -> None:
        self.line = line
        interfaces, nodes = section.tops.shape
        self._top_x = [line.ground[:, 0], *[line.node_x] * interfaces]
        self._knot_x = section.knot_x
        self._tracer = Tracer(line.sensors, self._top_x, section.knot_x, thorough=False)
        knot_places = [x if len(x) > 1 else [np.inf] for x in section.knot_x]
        places = np.concatenate([np.tile(line.node_x, interfaces), *knot_places, np.full(interfaces, np.inf)])
        self.size = len(places)
        index = np.argsort(np.argsort(places, kind="stable"))
        self.top_index = index[: interfaces * nodes].reshape(interfaces, nodes)
        self.slowness_index = index[interfaces * nodes : self.size - interfaces]
        self.knot_index = np.split(self.slowness_index, np.cumsum(list(map(len, section.knot_x)))[:-1])
        self._following_index = index[self.size - interfaces :]
        self._index = index
        # The kernel counts from 1, and counts the ground's vertices, which no derivative names.
        self._from_kernel = np.concatenate([np.zeros(len(line.ground) + 1), index + 1]).astype(np.int32)
        self.prior = self._make_prior(section)
        self._prior_owner = self.prior.rows.owners()

    def pack(self, section: Section) -> Floats:
        values = np.empty(self.size)
        values[self._index] = np.concatenate([section.tops.ravel(), *section.log_slowness, section.following])
        return values

    def unpack(self, values: Floats, like: Section) -> Section:
        slowness = tuple(values[index] for index in self.knot_index)
        return replace(
            like, tops=values[self.top_index], log_slowness=slowness, following=values[self._following_index]
        )

    def trace(self, values: Floats, *, exact: bool = False) -> Arrivals:
        """The derivatives are by this problem's parameters."""
        slowness = np.exp(values[self.slowness_index])
        tops = np.concatenate([self.line.ground[:, 1], values[self.top_index].ravel()])
        arrivals = (self._exact_tracer if exact else self._tracer).trace(tops, slowness, paths=exact, derivatives=True)
        parameter, derivative = arrivals.derivatives.columns
        derivative *= np.concatenate([np.ones(len(tops) + 1), slowness])[parameter]
        rows = arrivals.derivatives._replace(columns=(self._from_kernel[parameter], derivative))
        return arrivals._replace(derivatives=rows)

    def prior_misfit(self, values: Floats) -> Floats:
        parameter, factor = self.prior.rows.columns
        return self.prior.target - np.bincount(self._prior_owner, factor * values[parameter - 1])

    def weigh(self, rows: Rows, factors: Floats) -> Floats:
        return _core.linalg_bridge.weigh_rows(self.size, rows.start, rows.end, *rows.columns, factors)

    def solve(self, picks: Rows, pick_weights: Floats, prior_weights: Floats, pull: Floats) -> Floats:
        return self._solve(picks, np.concatenate([pick_weights, prior_weights]), pull, assess=False)[0]

    def variances(self, picks: Rows, pick_weights: Floats, prior_weights: Floats) -> tuple[Floats, Floats]:
        """Of each parameter, and of each of the prior's rows."""
        return self._solve(picks, np.concatenate([pick_weights, prior_weights]), np.zeros(self.size), assess=True)[1:]

    def _solve(self, picks: Rows, weights: Floats, pull: Floats, *, assess: bool) -> tuple[Floats, Floats, Floats]:
        prior, offset = self.prior.rows, np.int32(len(picks.columns[0]))
        return _core.linalg_bridge.solve_rows(
            len(prior.start) * assess,
            np.concatenate([picks.start, prior.start + offset]),
            np.concatenate([picks.end, prior.end + offset]),
            *map(np.concatenate, zip(picks.columns, prior.columns, strict=True)),
            weights,
            pull,
        )

    @cached_property
    def _exact_tracer(self) -> Tracer:
        return Tracer(self.line.sensors, self._top_x, self._knot_x)

    def _make_prior(self, section: Section) -> Prior:
        line, rows = self.line, _RowList()
        width = np.diff(line.node_x)
        ground = line.ground_at(line.node_x)
        # Scaled so that the penalty on a curve does not depend on how closely it is sampled.
        per_bend = np.sqrt(2 * line.spacing / (width[1:] + width[:-1]))
        inner = line.node_x[1:-1]
        per_bend[(inner <= line.sensors.x.min()) | (inner >= line.sensors.x.max())] *= _STIFFER_BEYOND
        before, after = per_bend / width[:-1], per_bend / width[1:]
        ground_bend = per_bend * np.diff(np.diff(ground) / width)
        bends = [
            rows.add([top[:-2], top[1:-1], top[2:], following], [before, -before - after, after, -ground_bend])
            for top, following in zip(self.top_index, self._following_index, strict=True)
        ]
        changes = [rows.add([knots[:-1], knots[1:]], [-1.0, 1.0]) for knots in self.knot_index]

        per_slope = 1 / np.sqrt(width * line.spacing)
        for top in self.top_index:
            rows.add([top[:-1], top[1:]], [-per_slope, per_slope], per_slope * np.diff(ground), _THICKENING**-2)
        rows.add([self._following_index], [1.0], 0.5, _FOLLOWING**-2)
        longest = float(line.distance.max())
        for top, start in zip(self.top_index, section.tops, strict=True):
            rows.add([top], [1.0], start, 1 / (len(top) * (longest / 4) ** 2))
        for number, (knots, start) in enumerate(zip(self.knot_index, section.log_slowness, strict=True), start=1):
            rows.add([knots], [1.0], start, _HELD**-2 if number in line.velocities else _LOG_SLOWNESS**-2 / len(knots))
        for hole in line.boreholes:
            if hole.layer <= section.layers:
                place = hole.layer - 2, [np.searchsorted(line.node_x, hole.x)]
                rows.add([self.top_index[place]], [1.0], section.tops[place], (_HELD * line.spacing) ** -2)

        limits = self._add_limits(rows)
        first = rows.add([self.top_index[:1].ravel()], [1.0])
        others = rows.add([self.top_index[1:].ravel(), self.top_index[:-1].ravel()], [1.0, -1.0])
        slowness_steps = rows.add([self.slowness_index], [1.0])
        return Prior(*rows.finish(), bends, changes, limits, slice(first.start, others.stop), slowness_steps)

    def _add_limits(self, rows: "_RowList") -> slice:
        """First arrivals cannot show a slow layer under a fast one, so only a held velocity may make one."""
        weight, held = _LIMIT**-2, self.line.velocities
        first = last = rows.add([self.knot_index[0]], [1.0], np.log(self.line.most_slowness), weight * (1 not in held))
        for upper in range(len(self._knot_x) - 1):
            if upper + 1 not in held and upper + 2 not in held:
                x = np.union1d(*self._knot_x[upper : upper + 2])
                above, below = (
                    self.knot_index[layer][_nearest(self._knot_x[layer], x)] for layer in (upper, upper + 1)
                )
                last = rows.add([below, above], [1.0, -1.0], -_LEAST_CONTRAST, weight)
        return slice(first.start, last.stop)


def _nearest(knots: Floats, x: Floats) -> Ints:
    return np.searchsorted((knots[1:] + knots[:-1]) / 2, x)


class _RowList:
    def __init__(self) -> None:
        self._parts: list[tuple[Ints, Floats, Ints, Floats, Floats]] = []
        self._count = 0

    def add(
        self,
        parameters: list[Ints],
        factors: list[Floats | float],
        target: Floats | float = 0.0,
        weight: float = 0.0,
    ) -> slice:
        """As many rows as the first of `parameters` is long, with a term for each of them."""
        count, terms = len(parameters[0]), len(parameters)
        index, factor = np.empty((count, terms), np.int64), np.empty((count, terms))
        for term in range(terms):
            index[:, term], factor[:, term] = parameters[term], factors[term]
        self._parts.append(
            (index.ravel(), factor.ravel(), np.full(count, terms), np.zeros(count) + target, np.full(count, weight))
        )
        self._count += count
        return slice(self._count - count, self._count)

    def finish(self) -> tuple[Rows, Floats, Floats]:
        index, factor, terms, target, weight = map(np.concatenate, zip(*self._parts, strict=True))
        end = np.cumsum(terms).astype(np.int32)
        return Rows(end - terms.astype(np.int32), end, (index.astype(np.int32) + 1, factor)), target, weight
