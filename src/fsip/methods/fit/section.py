"""A trial section: what the fit adjusts."""

from dataclasses import dataclass, replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Layer, Model
from fsip.methods.fit.line import Line

FIRST_SMOOTHING = 10.0
FIRST_VARIATION = 0.03
NO_CONTRAST = 0.07  # of log slowness; with less, two layers are as good as one


@dataclass(frozen=True, eq=False)
class Section:
    tops: Floats  # elevation: a row for each interface, a column for each node
    knot_x: tuple[Floats, ...]  # for each layer; a single knot makes it uniform
    log_slowness: tuple[Floats, ...]  # at the knots, of ms per unit length
    following: Floats  # for each interface, the share of the ground's bends that it repeats
    smoothing: Floats  # for each interface, 1 over the expected change of its slope from node to node
    variation: Floats  # for each layer, the expected change of log slowness from knot to knot

    @classmethod
    def uniform(cls, line: Line, tops: Floats, slowness: Floats) -> "Section":
        count = len(slowness)
        section = cls(
            tops=tops,
            knot_x=(line.node_x[:1],) * count,
            log_slowness=tuple(np.log(slowness)[:, None]),
            following=np.full(count - 1, 0.5),
            smoothing=np.full(count - 1, line.smoothing or FIRST_SMOOTHING),
            variation=np.full(count, FIRST_VARIATION),
        )
        return section.lawful(line)

    @property
    def layers(self) -> int:
        return len(self.knot_x)

    @property
    def is_lateral(self) -> bool:
        return any(len(knots) > 1 for knots in self.knot_x)

    def contrasts(self, line: Line) -> Floats:
        """Across each interface, the largest difference of log slowness anywhere along the line."""
        pairs = zip(self.knot_x, self.log_slowness, strict=True)
        return np.abs(np.diff([np.interp(line.node_x, x, values) for x, values in pairs], axis=0)).max(axis=1)

    def thickness(self, line: Line) -> Floats:
        """Of each layer but the last, at each node."""
        return -np.diff(self.tops, axis=0, prepend=line.ceiling[None])

    def lawful(self, line: Line) -> "Section":
        """With the held values in place and no layer thinner than allowed."""
        tops = self.tops.copy()
        room = line.thinnest * np.arange(1, self.layers)[:, None]
        for hole in line.boreholes:
            if hole.layer <= self.layers:
                node, index = np.searchsorted(line.node_x, hole.x), hole.layer - 2
                held = line.ground_at(line.node_x[node]) - hole.depth
                tops[index, node] = held
                tops[:index, node] = np.maximum(tops[:index, node], held + room[:index, 0][::-1])
        tops = np.minimum.accumulate(np.minimum(tops + room, line.ceiling), axis=0) - room
        slowness = tuple(
            np.full_like(values, np.log(1000 / line.velocities[number])) if number in line.velocities else values
            for number, values in enumerate(self.log_slowness, start=1)
        )
        return replace(self, tops=tops, log_slowness=slowness)

    def with_knots(self, knot_x: tuple[Floats, ...]) -> "Section":
        pairs = zip(knot_x, self.knot_x, self.log_slowness, strict=True)
        values = tuple(np.log(np.interp(new, old, np.exp(slowness))) for new, old, slowness in pairs)
        return replace(self, knot_x=knot_x, log_slowness=values)

    def split(self, line: Line, layer: int, top: Floats, changes: tuple[float, float]) -> "Section":
        """A new interface inside the layer of this index. `changes` are added to the log slowness above and below."""
        old = self.log_slowness[layer]
        near = min(layer, self.layers - 2)
        return Section(
            tops=np.insert(self.tops, layer, top, axis=0),
            knot_x=(*self.knot_x[: layer + 1], *self.knot_x[layer:]),
            log_slowness=(
                *self.log_slowness[:layer],
                old + changes[0],
                old + changes[1],
                *self.log_slowness[layer + 1 :],
            ),
            following=np.insert(self.following, layer, 0.5),
            smoothing=np.insert(
                self.smoothing, layer, self.smoothing[near] if near >= 0 else line.smoothing or FIRST_SMOOTHING
            ),
            variation=np.insert(self.variation, layer, self.variation[layer]),
        ).lawful(line)

    def model(self, line: Line) -> Model:
        tops = [line.ground, *(np.column_stack([line.node_x, top]) for top in self.tops)]
        speeds = [
            np.full(1, line.velocities[number]) if number in line.velocities else 1000 / np.exp(values)
            for number, values in enumerate(self.log_slowness, start=1)
        ]
        return Model(
            Layer(top, np.column_stack([x, speed]) if np.ptp(speed) else speed[0])
            for top, x, speed in zip(tops, self.knot_x, speeds, strict=True)
        )
