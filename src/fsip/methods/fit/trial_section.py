"""A trial section: what the inversion adjusts. Velocities are lengths per millisecond here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Layer, Model
from fsip.methods.fit.data import FitData

PenaltyKey = tuple[str, int]  # its kind, and the index of its layer


@dataclass(frozen=True, eq=False)
class TrialSection:
    tops: Floats  # elevation: a row for each interface, a column for each node
    knot_x: tuple[Floats, ...]  # for each layer; a single knot makes it uniform
    log_slowness: tuple[Floats, ...]  # at the knots, of the layer's top
    gradient: Floats  # for each layer; one that is 0 stays so
    following: Floats  # for each interface, the share of the ground's bends that it repeats
    shift_ms: Floats | None  # for each shot
    strengths: Mapping[PenaltyKey, float] = field(default_factory=dict)  # of the regularization, as learnt so far
    seamless: tuple[int, ...] = ()  # the indices of layers whose velocity runs on from that above, with no jump

    @classmethod
    def uniform(cls, data: FitData, tops: Floats, slowness: Floats) -> "TrialSection":
        count = len(slowness)
        section = cls(
            tops=tops,
            knot_x=(data.node_x[:1],) * count,
            log_slowness=tuple(np.log(slowness)[:, None]),
            gradient=np.zeros(count),
            following=np.full(count - 1, 0.5),
            shift_ms=np.zeros(len(data.shot_x)) if data.allows_shifts else None,
        )
        return section.constrained(data)

    @property
    def layers(self) -> int:
        return len(self.knot_x)

    @property
    def is_lateral(self) -> bool:
        return any(len(knots) > 1 for knots in self.knot_x)

    def thickness(self, data: FitData) -> Floats:
        """Of each layer but the last, at each node."""
        return np.vstack([data.ceiling, self.tops])[:-1] - self.tops

    def top_velocity(self, data: FitData) -> Floats:
        """A row for each layer, a column for each node."""
        pairs = zip(self.knot_x, self.log_slowness, strict=True)
        return 1 / np.array([np.interp(data.node_x, x, np.exp(values)) for x, values in pairs])

    def base_velocity(self, data: FitData) -> Floats:
        """Of each layer but the last, at each node."""
        return self.top_velocity(data)[:-1] + self.gradient[:-1, None] * self.thickness(data)

    def gradient_scale(self, data: FitData) -> Floats:
        """For each layer, the gradient that would double its velocity over the depth that its rays cover."""
        depth = np.append(self.thickness(data).mean(axis=1) + 0.3 * data.spacing, data.longest / 5)
        return np.exp([-values.mean() for values in self.log_slowness]) / depth

    def constrained(self, data: FitData) -> "TrialSection":
        """With the held values in place and no layer thinner than allowed."""
        tops = self.tops.copy()
        room = data.thinnest * np.arange(1, self.layers)[:, None]
        for hole in data.boreholes:
            if hole.layer <= self.layers:
                node, index = np.searchsorted(data.node_x, hole.x), hole.layer - 2
                held = data.ground_at(data.node_x[node]) - hole.depth
                tops[index, node] = held
                tops[:index, node] = np.maximum(tops[:index, node], held + room[:index, 0][::-1])
        tops = np.minimum.accumulate(np.minimum(tops + room, data.ceiling), axis=0) - room
        slowness = tuple(
            np.full_like(values, np.log(1000 / data.velocities[number])) if number in data.velocities else values
            for number, values in enumerate(self.log_slowness, start=1)
        )
        is_free = [data.allows_gradients and number not in data.velocities for number in range(1, self.layers + 1)]
        return replace(self, tops=tops, log_slowness=slowness, gradient=self.gradient * is_free)

    def with_knots(self, knot_x: tuple[Floats, ...]) -> "TrialSection":
        pairs = zip(knot_x, self.knot_x, self.log_slowness, strict=True)
        values = tuple(np.log(np.interp(new, old, np.exp(slowness))) for new, old, slowness in pairs)
        return replace(self, knot_x=knot_x, log_slowness=values)

    def split(self, data: FitData, layer: int, top: Floats) -> "TrialSection":
        """With a new interface inside the layer of this index, and all but the same velocities."""
        above = np.vstack([data.ceiling, self.tops])[layer]
        x, old = self.knot_x[layer], self.log_slowness[layer]
        lower = -np.log(np.exp(-old) + self.gradient[layer] * np.interp(x, data.node_x, above - top).mean())
        return TrialSection(
            tops=np.insert(self.tops, layer, top, axis=0),
            knot_x=(*self.knot_x[: layer + 1], *self.knot_x[layer:]),
            log_slowness=(*self.log_slowness[: layer + 1], lower, *self.log_slowness[layer + 1 :]),
            gradient=np.insert(self.gradient, layer, self.gradient[layer]),
            following=np.insert(self.following, layer, 0.5),
            shift_ms=self.shift_ms,
            strengths={(kind, index + (index > layer)): value for (kind, index), value in self.strengths.items()},
        ).constrained(data)

    def model(self, data: FitData) -> Model:
        tops = [data.ground, *(np.column_stack([data.node_x, top]) for top in self.tops)]
        speeds = [
            np.full(1, data.velocities[number]) if number in data.velocities else 1000 / np.exp(values)
            for number, values in enumerate(self.log_slowness, start=1)
        ]
        return Model(
            Layer(top, np.column_stack([x, speed]) if np.ptp(speed) else speed[0], velocity_gradient=1000 * gradient)
            for top, x, speed, gradient in zip(tops, self.knot_x, speeds, self.gradient, strict=True)
        )
