"""A section as one vector of parameters, and the travel times and their derivatives by it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.methods.fit.data import FitData
from fsip.methods.fit.trial_section import TrialSection
from fsip.methods.forward.graded import GradedTracer
from fsip.methods.sparse_rows import SparseRows


class Response(NamedTuple):
    time_ms: Floats  # with the shots' shifts
    layer: Ints
    derivatives: SparseRows


class Parameters:
    """Each array gives its quantity's places in the vector, which runs along the line; what belongs to all of the line
    comes last. That keeps the normal equations narrow.
    """

    def __init__(self, data: FitData, section: TrialSection) -> None:
        self.data = data
        interfaces, nodes = section.tops.shape
        self._tracer = GradedTracer(data.sensors, [data.ground[:, 0], *[data.node_x] * interfaces], section.knot_x)
        places = [
            np.tile(data.node_x, interfaces),
            np.concatenate([x if len(x) > 1 else [np.inf] for x in section.knot_x]),
            np.full(section.layers, np.inf),
            np.full(interfaces, np.inf),
            data.shot_x,
        ]
        self._index = np.argsort(np.argsort(np.concatenate(places), kind="stable"))
        self.size = len(self._index)
        tops, self.slowness, self.gradient, self.following, self.shift = np.split(
            self._index, np.cumsum([len(each) for each in places[:-1]])
        )
        self.tops = tops.reshape(interfaces, nodes)
        self.knots = np.split(self.slowness, np.cumsum([len(x) for x in section.knot_x[:-1]]))
        self.held = self._held(section)
        # The kernel counts from 1, and counts the ground's vertices, which no derivative names.
        self._from_kernel = np.concatenate([np.zeros(len(data.ground) + 1), self._index + 1]).astype(np.int32)

    def pack(self, section: TrialSection) -> Floats:
        shifts = np.zeros(len(self.shift)) if section.shift_ms is None else section.shift_ms
        values = np.empty(self.size)
        parts = [section.tops.ravel(), *section.log_slowness, section.gradient, section.following, shifts]
        values[self._index] = np.concatenate(parts)
        return values

    def unpack(self, values: Floats, like: TrialSection) -> TrialSection:
        return replace(
            like,
            tops=values[self.tops],
            log_slowness=tuple(values[index] for index in self.knots),
            gradient=values[self.gradient],
            following=values[self.following],
            shift_ms=None if like.shift_ms is None else values[self.shift],
        )

    def respond(self, values: Floats, blend_ms: float) -> Response:
        slowness = np.exp(values[self.slowness])
        tops = np.concatenate([self.data.ground[:, 1], values[self.tops].ravel()])
        self._tracer.blend_ms = blend_ms
        arrivals = self._tracer.trace(np.concatenate([tops, slowness, values[self.gradient]]), derivatives=True)
        start, end, (parameter, derivative) = arrivals.derivatives
        derivative *= np.concatenate([np.ones(len(tops) + 1), slowness, np.ones(len(self.gradient))])[parameter]
        shift = self.shift[self.data.shot]
        rows = _with_unit_entry(SparseRows(start, end, (self._from_kernel[parameter], derivative)), shift)
        return Response(arrivals.time_ms + values[shift], arrivals.layer, rows)

    def _held(self, section: TrialSection) -> Ints:
        data = self.data
        held = [self.gradient[section.gradient == 0], self.shift[: len(self.shift) * (section.shift_ms is None)]]
        held += [knots for number, knots in enumerate(self.knots, start=1) if number in data.velocities]
        holes = [hole for hole in data.boreholes if hole.layer <= section.layers]
        held += [self.tops[hole.layer - 2, np.searchsorted(data.node_x, [hole.x])] for hole in holes]
        return np.concatenate(held)


def _with_unit_entry(rows: SparseRows, parameter: Ints) -> SparseRows:
    order = np.argsort(rows.start, kind="stable")
    before = np.empty_like(rows.start)
    before[order] = np.arange(len(order))
    index, value = rows.columns
    columns = np.insert(index, rows.end[order], parameter[order] + 1), np.insert(value, rows.end[order], 1.0)
    return SparseRows(rows.start + before, rows.end + before + 1, columns)
