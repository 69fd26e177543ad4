"""Sections to start a descent from."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.groups import group_index
from fsip.core.model import Model
from fsip.methods.fit.line import Line
from fsip.methods.fit.section import FIRST_SMOOTHING, Section

_LEAST_CONTRAST = 1.15
_MOST_CONTRAST = 8.0
_BINS = 40
_SHARP_CHANGE = 0.3  # of log slowness between two knots


def flat_layers(line: Line, layers: int) -> Section:
    """Layers parallel to the ground, from one broken line through all the picks against their distance."""
    order = np.argsort(line.distance, kind="stable")
    # Bins grow with distance: the few near picks are all that tell of the shallow layers.
    edges = np.unique((len(order) * np.linspace(0, 1, _BINS + 1) ** 1.5).astype(int))
    bins = np.split(order, edges[1:-1])
    distance = line.distance[order[(edges[1:] + edges[:-1]) // 2]]
    apparent = line.time_ms / np.maximum(line.distance, 1e-9 * line.spacing)
    time = distance * np.array([np.sort(apparent[rows])[len(rows) // 2] for rows in bins])
    crossovers, slowness = _broken_line(distance, time, np.sqrt(np.diff(edges)), layers)

    thickness = np.zeros(layers - 1)
    intercepts = np.cumsum(-np.diff(slowness) * crossovers)
    slowness = _increasing_velocities(slowness, line.velocities)
    for index, intercept in enumerate(intercepts):
        delay = 2 * np.sqrt(slowness[: index + 1] ** 2 - slowness[index + 1] ** 2)
        thickness[index] = max((intercept - delay[:-1] @ thickness[:index]) / delay[-1], 0.05 * crossovers[index])
    return Section.uniform(line, line.ceiling - np.cumsum(thickness)[:, None], slowness)


def _broken_line(distance: Floats, time: Floats, weight: Floats, layers: int) -> tuple[Floats, Floats]:
    """Crossover distances and slownesses. Each crossover in turn is moved to its best place on a grid."""
    grid = np.geomspace(max(distance[0], 1e-3 * distance[-1]), 0.85 * distance[-1], max(24, 2 * layers))
    basis = np.minimum(distance, np.append(grid, np.inf)[:, None]) * weight / distance[-1]
    gram, moment = basis @ basis.T + 1e-9 * np.eye(len(basis)), basis @ (time * weight) / distance[-1]
    chosen = np.linspace(0, len(grid), layers + 1).astype(int)[1:]
    for moving in list(range(layers - 1)) * 3:
        trials = np.tile(chosen, (len(grid), 1))
        trials[:, moving] = np.arange(len(grid))
        grams = gram[trials[:, :, None], trials[:, None, :]] + 1e-9 * np.eye(layers)
        drops = np.maximum(np.linalg.solve(grams, moment[trials][..., None])[..., 0], 0)
        misfit = np.einsum("ti,tij,tj->t", drops, grams, drops) - 2 * (drops * moment[trials]).sum(axis=1)
        misfit[np.delete(chosen, [moving, layers - 1])] = np.inf
        chosen = trials[np.argmin(misfit)]
    chosen = np.sort(chosen)
    drops = np.linalg.solve(gram[np.ix_(chosen, chosen)], moment[chosen])
    slowness = np.cumsum(drops[::-1])[::-1]
    slowness[0] = max(slowness[0], time[-1] / distance[-1])
    return grid[chosen[:-1]], slowness


def _increasing_velocities(slowness: Floats, held: Mapping[int, float]) -> Floats:
    """With the held ones in place, as far as each layer stays faster than the one above."""
    lawful = slowness.copy()
    for index in range(len(lawful)):
        if index + 1 in held:
            lawful[index] = 1000 / held[index + 1]
        elif index:
            lawful[index] = max(lawful[index], lawful[index - 1] / _MOST_CONTRAST)
        if index:
            lawful[index] = min(lawful[index], lawful[index - 1] / _LEAST_CONTRAST)
    return lawful


def splits(line: Line, section: Section) -> list[Section]:
    """The section with one more layer, in each of the places where it could go."""
    tops = np.vstack([line.ceiling, section.tops])
    steps = -np.diff([values.mean() for values in section.log_slowness])
    inside = [
        section.split(line, index, 0.6 * tops[index] + 0.4 * tops[index + 1], (0.2 * step, -0.3 * step))
        for index, step in enumerate(np.maximum(steps, 0.3))
    ]
    return [*inside, deepened(line, section, contrast=(0.1, -0.25))]


def deepened(line: Line, section: Section, contrast: tuple[float, float] = (0.0, 0.0)) -> Section:
    """With a new deepest layer. Without a contrast it changes no time."""
    last = np.vstack([line.ceiling, section.tops])[-1]
    depth = np.mean(line.ceiling - last) + line.distance.max() / 15
    return section.split(line, section.layers - 1, np.minimum(line.ceiling - depth, last - depth / 4), contrast)


def from_model(line: Line, model: Model, lateral: bool) -> Section:
    """The model's depths under this line's ground. Unless `lateral`, each layer takes its mean slowness."""
    tops = line.ground_at(line.node_x) - model.depth_at(line.node_x).T
    section = Section.uniform(line, tops, np.mean(1000 / model.velocity_at(line.node_x), axis=0))
    if not lateral:
        return section
    section = with_lateral_knots(line, section)
    values = (np.log(1000 / layer.velocity_at(x)) for layer, x in zip(model.layers, section.knot_x, strict=True))
    return replace(section, log_slowness=tuple(values)).lawful(line)


def with_lateral_knots(line: Line, section: Section) -> Section:
    def knots(number: int) -> Floats:
        every = 1 if number == 1 else 2  # every geophone has its own soil; deeper, rays average over more
        count = max(2, round((len(line.node_x) - 1) / every) + 1)
        spread = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(line.node_x)), line.node_x)
        return line.node_x[:1] if number in line.velocities else spread

    return section.with_knots(tuple(map(knots, range(1, section.layers + 1))))


def with_local_top_layer(line: Line, section: Section) -> Section:
    """Layer 1 at the velocity of the picks nearest each shot, and as thick as keeps its delay.

    One velocity for all of it can only mimic a fast stretch by pinching out there, and no descent undoes that.
    """
    at = line.sensors
    section = section.with_knots((with_lateral_knots(line, section).knot_x[0], *section.knot_x[1:]))
    branch = group_index(at.shot_x, np.sign(at.x - at.shot_x))
    order = np.lexsort((line.distance, branch))
    nearest = order[np.diff(branch[order], prepend=-1) > 0]
    nearest = nearest[line.distance[nearest] <= 2.01 * max(line.spacing, line.distance.min())]
    middle = (at.shot_x + at.x)[nearest] / 2
    apparent = np.log(line.time_ms[nearest] / line.distance[nearest])[np.argsort(middle, kind="stable")]
    least = section.log_slowness[1].max() + np.log(_LEAST_CONTRAST)
    top = np.maximum(np.interp(section.knot_x[0], np.sort(middle), apparent), least)
    thickness = section.thickness(line)
    thickness[0] *= np.exp(np.interp(line.node_x, section.knot_x[0], section.log_slowness[0] - top))
    tops = line.ceiling - np.cumsum(thickness, axis=0)
    section = replace(section, tops=tops, log_slowness=(top, *section.log_slowness[1:]))
    return replace(section, smoothing=np.maximum(section.smoothing, line.smoothing or FIRST_SMOOTHING)).lawful(line)


def sharpened(line: Line, section: Section) -> Section | None:
    """With a knot in the middle of each steep change of slowness; None if there is none left to sharpen."""
    knot_x = []
    for x, values in zip(section.knot_x, section.log_slowness, strict=True):
        steep = np.abs(np.diff(values)) > _SHARP_CHANGE
        divided = steep & (np.diff(x) > 0.2 * line.spacing)
        knot_x.append(np.sort(np.concatenate([x, ((x[1:] + x[:-1]) / 2)[divided]])))
    return section.with_knots(tuple(knot_x)) if sum(map(len, knot_x)) > sum(map(len, section.knot_x)) else None
