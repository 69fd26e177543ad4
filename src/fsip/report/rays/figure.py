"""Kunar's figure: the time-distance plot over the ray diagram."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.arrays import Floats
from fsip.core.result import Picks, Result
from fsip.report.panels.common import (
    INK,
    label_section,
    layer_colour,
    layer_label,
)
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.rays.listing import PROGRAM_NAMES, clipped, kinds_of_arrival, visible_range
from fsip.report.wording import NO_UNIT, length_unit

_MARKERS = {"reflection": "o", "refraction": "+", "headwave": "^"}
_LABELS = {"reflection": "Reflection", "refraction": "Refraction and reflection", "headwave": "Head wave"}
_MANY_RAYS = 3000


def rays_figure(result: Result) -> FigurePlan:
    picks = result.picks
    assert picks is not None
    programs = "; ".join(PROGRAM_NAMES[name] for name in result.details["programs"]).lower()
    unit = length_unit(result)
    panels = {
        "times": Panel(lambda axes: _draw_arrivals(axes, picks, unit)),
        "section": Panel(lambda axes: _draw_rays(axes, result, picks)),
    }
    return FigurePlan(f"{result.title}: {programs}" if result.title else programs, unit, panels)


def _style(number: int, count: int) -> dict[str, Any]:
    return {"color": layer_colour(number), "rasterized": count > _MANY_RAYS}


def _draw_arrivals(panel: Axes, picks: Picks, unit: str) -> None:
    """A model in Kunar's units has times of seconds."""
    times, time_unit = (picks.computed_ms / 1000, "s") if unit == NO_UNIT else (picks.computed_ms, "ms")
    for number, ((program, boundary), chosen) in enumerate(kinds_of_arrival(picks).items(), start=1):
        style, size = _style(number, len(chosen)), 5 if program == "refraction" else 3
        label = f"{_LABELS[program]},\nboundary {boundary}"
        panel.plot(picks.x[chosen], times[chosen], _MARKERS[program], markersize=size, label=label, **style)
    _ring_multiples(panel, picks, times)
    panel.set(ylabel=f"Time ({time_unit})", ylim=(0, None))


def _draw_rays(panel: Axes, result: Result, picks: Picks) -> None:
    _draw_layers(panel, result)
    for number, chosen in enumerate(kinds_of_arrival(picks).values(), start=1):
        lines = [_line(result.details["rays"][index], result.details["outlines"]) for index in chosen]
        panel.add_collection(LineCollection(lines, linewidths=0.5, alpha=0.85, **_style(number, len(chosen))))
    panel.plot(*result.details["shot"], "*", color="#D55E00", markersize=12, zorder=5, clip_on=False, label="Shot")
    label_section(panel, length_unit(result))


def _ring_multiples(panel: Axes, picks: Picks, times: Floats) -> None:
    """A simple path crosses each boundary above its own twice, and meets its own once."""
    multiple = np.char.count(picks.extras["path"], " ") > 2 * (picks.extras["boundary"] - 1)
    if multiple.any():
        style: dict[str, Any] = {"markersize": 7, "mfc": "none", "mew": 0.5, "rasterized": multiple.sum() > _MANY_RAYS}
        panel.plot(picks.x[multiple], times[multiple], "o", color=INK, label="Met a boundary\nagain", **style)


def _draw_layers(panel: Axes, result: Result) -> None:
    """In greys, which leaves colour to the rays."""
    assert result.model is not None
    first, last = visible_range(result)
    ends = (first - 0.02 * (last - first), last + 0.02 * (last - first))
    tops = [clipped(outline, *ends) for outline in result.details["outlines"]]
    high, low = tops[0][:, 1].max(), tops[-1][:, 1].min()
    floor = low - 0.15 * (high - low)
    for index, (top, layer) in enumerate(zip(tops, result.model.layers, strict=True)):
        grey = str(0.98 - 0.16 * index / (len(tops) - 1))
        label = layer_label(index + 1, layer.velocity_knots[:, 1], length_unit(result))
        panel.fill_between(top[:, 0], top[:, 1], floor, facecolor=grey, edgecolor="#aaaaaa", linewidth=0.3, label=label)
        panel.plot(*top.T, color=INK, linewidth=1.2, zorder=4)
    panel.set(xlim=ends, ylim=(floor, high + 0.05 * (high - low)))


def _line(ray: Mapping[str, Any], outlines: list[Floats]) -> Floats:
    """The ray's vertices, with a head wave's leg laid along its boundary."""
    points = np.column_stack([ray["x"], ray["z"]])
    if "head wave starts" not in ray["event"]:
        return points
    at = ray["event"].index("head wave starts")
    start, end = ray["x"][at : at + 2]
    arc = clipped(outlines[ray["boundary"][at]], min(start, end), max(start, end))[1:-1]
    return np.vstack([points[: at + 1], arc if start < end else arc[::-1], points[at + 1 :]])
