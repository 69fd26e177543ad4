"""Lines of equal velocity in a section: those that the fit was asked for, and round ones where velocity varies."""

from typing import Literal, NamedTuple

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.result import Stations
from fsip.core.runs import runs, widened
from fsip.core.section import Body, Section

_ROUND_STEPS = (1, 2, 2.5, 5, 10)
# Of the velocity; a smaller change is not worth a line. Along a layer it is known less well than down a gradient.
_LEAST_STEP_DOWN, _LEAST_STEP_ALONG = 0.04, 0.1
_MOST_LEVELS = 9  # in a layer that fills the section
_MOST_UPRIGHT = 12  # lines across a layer without a gradient
_IN_BLOCKS, _NARROWEST_BLOCK = 0.8, 0.06  # of a layer's length


class Contour(NamedTuple):
    velocity: float
    lines: list[Floats]  # each has rows of x and elevation


def unseen_contours(stations: Stations) -> Flags:
    """Where a `contour_depth` lies below the rays, and so only continues a gradient."""
    return np.asarray(stations.extras.get("contour_unseen", np.zeros_like(stations.extras["contour_depth"])), bool)


def asked_contours(section: Section, part: Literal["whole", "seen", "inferred"] = "whole") -> list[Contour]:
    """Through the stations' `contour_depth`, so that they agree with the table. The two parts meet."""
    stations, found = section.stations, []
    if stations is not None and "contour_depth" in stations.extras:
        columns = stations.extras["contour_depth"].T, unseen_contours(stations).T
        for velocity, depth, unseen in zip(section.asked_contours, *columns, strict=True):
            points = np.column_stack([stations.x, stations.elevation - depth])
            chosen = np.isfinite(depth) & {"whole": True, "seen": ~unseen, "inferred": widened(unseen)}[part]
            found.append(Contour(float(velocity), [points[run] for run in runs(chosen)]))
    return found


def round_contours(section: Section, thinnest: float = 0.0) -> list[Contour]:
    """Within each layer that is on average thicker than `thinnest`, and never along an interface.

    Velocities that were asked for are left to `asked_contours`.
    """
    lines: dict[float, list[Floats]] = {}
    whole = sum(map(_area, section.bodies))
    for layer in range(1, len(section.tops) + 1):
        bodies = [body for body in section.bodies if body.layer == layer]
        area, length = sum(map(_area, bodies)), sum(np.ptp(body.x) for body in bodies)
        if area > thinnest * length and (bodies[0].gradient or not blocks_of(bodies)):
            most = int(np.clip(1 + _MOST_LEVELS * area / whole, 3, _MOST_LEVELS))
            for velocity, found in _in_layer(bodies, *section.velocity_limits(layer), most).items():
                lines.setdefault(velocity, []).extend(found)
    return [Contour(v, lines[v]) for v in sorted(lines) if lines[v] and v not in section.asked_contours]


def blocks_of(bodies: list[Body]) -> list[Body]:
    """A layer's stretches of one velocity each, if it is made of a few such; otherwise nothing."""
    blocks: list[Body] = []
    for body in bodies:
        for run in runs(np.isclose(body.velocity[1:], body.velocity[:-1], rtol=1e-9)):
            columns = slice(run.start, run.stop + 1)
            x, top, base, velocity = (values[columns] for values in (body.x, body.top, body.base, body.velocity))
            if np.ptp(x):
                blocks.append(Body(body.layer, x, top, base, velocity, body.gradient))
    shares = np.array([np.ptp(block.x) for block in blocks]) / sum(np.ptp(body.x) for body in bodies)
    return blocks if shares.sum() > _IN_BLOCKS and shares.min() > _NARROWEST_BLOCK else []


def _area(body: Body) -> float:
    thickness = body.top - body.base
    return float(np.diff(body.x) @ (thickness[1:] + thickness[:-1]) / 2)


def _in_layer(bodies: list[Body], slowest: float, fastest: float, most: int) -> dict[float, list[Floats]]:
    """The closest round spacing that does not crowd the layer."""
    from contourpy import contour_generator

    # Velocity is linear down each column, so its two ends are all that it takes.
    tracers = [contour_generator(*body.grid(1), line_type="Separate") for body in bodies]
    least = slowest * (_LEAST_STEP_DOWN if bodies[0].gradient else _LEAST_STEP_ALONG)
    if fastest - slowest < least:
        return {}
    least = max((fastest - slowest) / (most + 1), least)
    steps = np.unique(np.outer(10.0 ** (np.floor(np.log10(least)) + np.arange(2)), _ROUND_STEPS))
    for step in steps[steps >= least]:
        levels = step * np.arange(np.floor(slowest / step) + 1, np.ceil(fastest / step))
        found = {
            float(f"{level:.6g}"): [np.asarray(line) for tracer in tracers for line in tracer.lines(level)]
            for level in levels
        }
        if bodies[0].gradient or sum(map(len, found.values())) <= _MOST_UPRIGHT:
            return {v: [line for line in lines if np.ptp(line, axis=0).any()] for v, lines in found.items()}
    return {}
