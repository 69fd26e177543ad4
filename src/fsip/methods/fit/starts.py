"""Sections to start an inversion from."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.groups import group_index
from fsip.core.model import Layer, Model
from fsip.methods.fit.data import FitData
from fsip.methods.fit.trial_section import TrialSection

_LEAST_CONTRAST = 1.15
_MOST_CONTRAST = 8.0
_BINS = 40
_NODES_TO_A_DEEP_KNOT = 2  # every geophone has its own soil; deeper, rays average over more
_PATCHY_TOP = 0.7  # of log slowness
_STIFF_CURVATURE = 0.002
_SHARP_CHANGE = 0.6  # of log slowness between two knots
_CLOSEST_KNOTS = 0.1  # of the spacing
_FIRST_GRADIENT = 0.3  # of its scale
# A layer is split at this share of its thickness. Its parts take these shares of the contrast with the layer below.
_SPLIT_AT, _SLOWER_ABOVE, _FASTER_BELOW = 0.35, 0.1, 0.2
_GRADIENT_KEPT = 0.5


def flat_layers(data: FitData, layers: int) -> TrialSection:
    """Layers parallel to the ground, from one broken line through all the picks against their distance."""
    order = np.argsort(data.distance, kind="stable")
    # Bins grow with distance: the few near picks are all that tell of the shallow layers.
    edges = np.unique((len(order) * np.linspace(0, 1, _BINS + 1) ** 1.5).astype(int))
    bins = np.split(order, edges[1:-1])
    distance = data.distance[order[(edges[1:] + edges[:-1]) // 2]]
    apparent = data.time_ms / np.maximum(data.distance, 1e-9 * data.spacing)
    time = distance * np.array([np.sort(apparent[rows])[len(rows) // 2] for rows in bins])
    crossovers, slowness = _broken_line(distance, time, np.sqrt(np.diff(edges)), layers)

    thickness = np.zeros(layers - 1)
    intercepts = np.cumsum(-np.diff(slowness) * crossovers)
    slowness = _increasing_velocities(slowness, data.velocities)
    for index, intercept in enumerate(intercepts):
        delay = 2 * np.sqrt(slowness[: index + 1] ** 2 - slowness[index + 1] ** 2)
        thickness[index] = max((intercept - delay[:-1] @ thickness[:index]) / delay[-1], 0.05 * crossovers[index])
    tops = _through_boreholes(data, data.ceiling - np.cumsum(thickness)[:, None])
    return with_gradients(data, TrialSection.uniform(data, tops, slowness))


def _through_boreholes(data: FitData, tops: Floats) -> Floats:
    """A whole interface is moved to its boreholes. Were only their nodes moved, an inversion might keep the spikes."""
    moved = tops.copy()
    for index, top in enumerate(tops):
        if holes := sorted(hole for hole in data.boreholes if hole.layer == index + 2):
            x, _, depth = np.transpose(holes)
            moved[index] += np.interp(data.node_x, x, data.ground_at(x) - depth - np.interp(x, data.node_x, top))
    return moved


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
    rising = slowness.copy()
    for index in range(len(rising)):
        if index + 1 in held:
            rising[index] = 1000 / held[index + 1]
        elif index:
            rising[index] = max(rising[index], rising[index - 1] / _MOST_CONTRAST)
        if index:
            rising[index] = min(rising[index], rising[index - 1] / _LEAST_CONTRAST)
    return rising


def with_gradients(data: FitData, section: TrialSection) -> TrialSection:
    """A layer with little or no gradient gets some, at about the same mean velocity.

    A head wave's time changes only with the square of a gradient, so an inversion could not leave 0.
    """
    if not data.allows_gradients:
        return section
    scale = section.gradient_scale(data)
    added = np.maximum(_FIRST_GRADIENT - section.gradient / scale, 0)
    slowness = tuple(values + share / 4 for values, share in zip(section.log_slowness, added, strict=True))
    return replace(section, gradient=section.gradient + added * scale, log_slowness=slowness).constrained(data)


def splits(data: FitData, section: TrialSection) -> list[TrialSection]:
    """The section with one more layer, in each of the places where it could go."""
    tops = np.vstack([data.ceiling, section.tops])
    velocity = np.log(section.top_velocity(data)).mean(axis=1)
    steps = np.append(np.maximum(np.diff(velocity), 0.3), 0.5)
    starts = []
    for index, step in enumerate(steps):
        if index + 1 < section.layers:
            start = section.split(data, index, tops[index] + _SPLIT_AT * (tops[index + 1] - tops[index]))
        else:
            start = deepened(data, section)
        slowness, gradient = list(start.log_slowness), start.gradient.copy()
        slowness[index] = slowness[index] + _SLOWER_ABOVE * step
        slowness[index + 1] = slowness[index + 1] - _FASTER_BELOW * step
        gradient[index : index + 2] *= _GRADIENT_KEPT
        starts.append(with_gradients(data, replace(start, log_slowness=tuple(slowness), gradient=gradient)))
    return starts


def deepened(data: FitData, section: TrialSection) -> TrialSection:
    """With a new deepest layer, which changes no time."""
    last = np.vstack([data.ceiling, section.tops])[-1]
    depth = np.mean(data.ceiling - last) + data.longest / 15
    return section.split(data, section.layers - 1, np.minimum(data.ceiling - depth, last - depth / 4))


def from_model(data: FitData, model: Model, lateral: bool) -> TrialSection:
    """The model's depths under this line's ground. Unless `lateral`, each layer takes its mean slowness."""
    tops = _through_boreholes(data, data.ground_at(data.node_x) - model.depth_at(data.node_x).T)
    section = TrialSection.uniform(data, tops, np.mean(1000 / model.velocity_at(data.node_x), axis=0))
    gradient = np.array([layer.velocity_gradient / 1000 for layer in model.layers])
    section = replace(section, gradient=gradient).constrained(data)
    if not lateral:
        return with_gradients(data, section)
    usual = with_lateral_knots(data, section).knot_x
    section = section.with_knots(
        tuple(_with_sharp_knots(data, *pair) for pair in zip(usual, model.layers, strict=True))
    )
    values = (np.log(1000 / layer.velocity_at(x)) for layer, x in zip(model.layers, section.knot_x, strict=True))
    return with_gradients(data, replace(section, log_slowness=tuple(values)).constrained(data))


def _with_sharp_knots(data: FitData, knot_x: Floats, layer: Layer) -> Floats:
    """With the layer's own knots beside its steep changes, which the usual ones would blur."""
    x, velocity = layer.velocity_knots.T
    steep = np.flatnonzero(np.abs(np.diff(np.log(velocity))) > _SHARP_CHANGE / 2)
    for each in x[np.union1d(steep, steep + 1)]:
        if knot_x[0] < each < knot_x[-1] and np.abs(knot_x - each).min() > _CLOSEST_KNOTS * data.spacing:
            knot_x = np.sort(np.append(knot_x, each))
    return knot_x


def with_lateral_knots(data: FitData, section: TrialSection) -> TrialSection:
    def knots(number: int) -> Floats:
        every = 1 if number == 1 else _NODES_TO_A_DEEP_KNOT
        count = max(2, round((len(data.node_x) - 1) / every) + 1)
        spread = data.node_x[np.linspace(0, len(data.node_x) - 1, count).round().astype(np.int64)]
        return data.node_x[:1] if number in data.velocities else spread

    return section.with_knots(tuple(map(knots, range(1, section.layers + 1))))


def with_local_top_layer(data: FitData, section: TrialSection) -> TrialSection | None:
    """Layer 1 at the velocity of the picks nearest each shot, and as thick as keeps its delay; None if that
    velocity changes little.

    One velocity for all of it can only mimic a fast stretch by pinching out there, and no inversion undoes that.
    """
    at = data.sensors
    section = section.with_knots((with_lateral_knots(data, section).knot_x[0], *section.knot_x[1:]))
    branch = group_index(at.shot_x, np.sign(at.x - at.shot_x))
    order = np.lexsort((data.distance, branch))
    nearest = order[np.diff(branch[order], prepend=-1) > 0]
    nearest = nearest[data.distance[nearest] <= 2.01 * max(data.spacing, data.distance.min())]
    middle = (at.shot_x + at.x)[nearest] / 2
    apparent = np.log(data.time_ms[nearest] / data.distance[nearest])[np.argsort(middle, kind="stable")]
    if 1 in data.velocities or not len(apparent) or np.ptp(np.quantile(apparent, [0.2, 0.8])) < _PATCHY_TOP:
        return None
    least = section.log_slowness[1].max() + np.log(_LEAST_CONTRAST)
    top = np.maximum(np.interp(section.knot_x[0], np.sort(middle), apparent), least)
    thickness = section.thickness(data)
    thickness[0] *= np.exp(np.interp(data.node_x, section.knot_x[0], section.log_slowness[0] - top))
    tops = data.ceiling - np.cumsum(thickness, axis=0)
    section = replace(section, tops=tops, log_slowness=(top, *section.log_slowness[1:]))
    return _stiffened(section).constrained(data)


def sharpened(data: FitData, section: TrialSection) -> TrialSection | None:
    """With a knot in the middle of each steep change of slowness; None if there is none left to sharpen."""
    knot_x = []
    for x, values in zip(section.knot_x, section.log_slowness, strict=True):
        divided = (np.abs(np.diff(values)) > _SHARP_CHANGE) & (np.diff(x) > 2 * _CLOSEST_KNOTS * data.spacing)
        knot_x.append(np.sort(np.concatenate([x, ((x[1:] + x[:-1]) / 2)[divided]])))
    is_sharper = sum(map(len, knot_x)) > sum(map(len, section.knot_x))
    return _stiffened(section.with_knots(tuple(knot_x))) if is_sharper else None


def _stiffened(section: TrialSection) -> TrialSection:
    """So that the interfaces give up the relief with which they have mimicked a change of velocity."""
    stiff = {("curvature", layer): _STIFF_CURVATURE**-2 for layer in range(1, section.layers)}
    return replace(section, strengths={**section.strengths, **stiff})
