"""Figures of Continuous Refraction Profiling: the section, and one shot pair."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fsip.core.result import Result, Stations
from fsip.report.crp.listing import conventional_section, covered_part
from fsip.report.panels.common import INK, figure_title, layer_colour
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.section import SectionPanel
from fsip.report.panels.times import layer_marker

_CONVENTIONAL = "#0A58CA"


def crp_figure(result: Result) -> FigurePlan:
    """The section with the pairs' spread, above each refractor's velocity; or else the pair that was asked for."""
    if "pair" in result.details:
        return _pair_figure(result)
    assert result.stations is not None
    stations = covered_part(result.stations)
    conventional = conventional_section(stations) if "spreads" in result.details else None
    panels = {
        "section": Panel(lambda axes: _draw_depths(axes, replace(result, stations=stations), conventional), 1.2),
        "velocity": Panel(lambda axes: _draw_velocities(axes, stations, conventional, result.unit), 0.6),
    }
    return FigurePlan(figure_title(result), result.unit, panels)


def _draw_depths(panel: Axes, result: Result, conventional: Stations | None) -> SectionPanel:
    section = SectionPanel(panel, result)
    if conventional is not None:
        tops = conventional.elevation[:, None] - conventional.depth
        measured = np.where(conventional.filled, np.nan, tops)
        panel.plot(conventional.x, tops, "--", color=_CONVENTIONAL, zorder=5)[0].set_label("Conventional")
        dots = panel.plot(conventional.x, measured, "o", color=_CONVENTIONAL, markersize=4, zorder=5)
        dots[0].set_label("Conventional, measured")
        section.include(tops)
    return section


def _draw_velocities(panel: Axes, stations: Stations, conventional: Stations | None, unit: str) -> None:
    """Markers tell the layers apart, since colour stands for velocity in the section."""
    spreads = stations.extras.get("velocity_spread", np.full(stations.velocity.shape, np.nan))
    style: dict[str, Any] = {"color": INK, "lw": 1, "ms": 4.5, "mfc": "white", "markevery": 1 + len(stations.x) // 20}
    for layer, speed in enumerate(stations.velocity.T, start=1):
        panel.plot(stations.x, speed, marker=layer_marker(layer), label=f"Layer {layer}", **style)
    for speed, spread in zip(stations.velocity.T, spreads.T, strict=True):
        if np.isfinite(spread).any():
            label = "Spread of the shot pairs"
            panel.fill_between(stations.x, speed - spread, speed + spread, color="#CCCCCC", lw=0, label=label)
    if conventional is not None:
        panel.plot(conventional.x, conventional.velocity[:, 1:], "--", color=_CONVENTIONAL)[0].set_label("Conventional")
    panel.set(ylabel=f"Velocity ({unit}/s)", ylim=(0, None))


def _pair_figure(result: Result) -> FigurePlan:
    """The forward and reverse times, above their differences and the velocity that those give."""
    pair = result.details["pair"]
    name = f"Shots at x = {pair['x'][0]:.10g} and {pair['x'][-1]:.10g}"
    panels = {
        "times": Panel(lambda axes: _draw_pair(axes, pair)),
        "differences": Panel(lambda axes: _draw_differences(axes, pair, result.unit), 0.7),
    }
    return FigurePlan(f"{result.title}: {name}" if result.title else name, result.unit, panels)


def _draw_pair(panel: Axes, pair: Mapping[str, Any]) -> None:
    x = pair["x"]
    for name, marker in (("forward", ">"), ("reverse", "<")):
        values, layers = pair[f"{name}_ms"], pair[f"{name}_layer"]
        panel.plot(x, values, marker=marker, color=INK, markerfacecolor="white", linewidth=0.7, label=name.capitalize())
        for layer in np.unique(layers[layers > 0]).tolist():
            panel.plot(x[layers == layer], values[layers == layer], marker, color=layer_colour(layer), markersize=8)
    for layer in sorted({*pair["forward_layer"].tolist(), *pair["reverse_layer"].tolist()} - {0}):
        panel.plot([], [], "s", color=layer_colour(layer), label=f"Layer {layer}" if layer > 1 else "Direct wave")
    _shade_overlaps(panel, pair)
    panel.set_ylabel("Time (ms)")


def _draw_differences(panel: Axes, pair: Mapping[str, Any], unit: str) -> None:
    panel.plot(pair["x"], pair["difference_ms"], "o", color=INK, markersize=4, zorder=3, label="Forward less reverse")
    for overlap in pair["overlaps"]:
        colour, label = layer_colour(overlap["layer"]), f"Layer {overlap['layer']}: {overlap['velocity']:,.0f} {unit}/s"
        panel.plot(overlap["x"], overlap["difference_ms"], color=colour, linewidth=2.5, label=label)
    _shade_overlaps(panel, pair)
    panel.set_ylabel("Difference time (ms)")


def _shade_overlaps(panel: Axes, pair: Mapping[str, Any]) -> None:
    for overlap in pair["overlaps"]:
        panel.axvspan(*overlap["x"], color=layer_colour(overlap["layer"]), alpha=0.12, lw=0)
