"""Figures of Continuous Refraction Profiling: the section, and one shot pair."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fsip.core.result import Result, Stations
from fsip.report.crp.listing import conventional_section, covered_part
from fsip.report.panels.common import INK, add_legend, draw_section, figure_title, layer_colour, new_figure

_CONVENTIONAL = "#B2182B"


def crp_figure(result: Result) -> Figure:
    """The section with the pairs' spread, above each refractor's velocity. Conventional depths are dashed."""
    assert result.stations is not None
    stations = covered_part(result.stations)
    name = "Bower's 1989 program, defects included" if result.tables else "Continuous Refraction Profiling"
    figure, (section, speeds) = new_figure(figure_title(result, name), (1.2, 0.6))
    draw_section(section, stations, result.unit)
    unknown = np.full(stations.velocity.shape, np.nan)
    tops = stations.elevation[:, None] - stations.depth
    for index, (top, spread) in enumerate(zip(tops.T, stations.extras.get("depth_spread", unknown).T, strict=False)):
        label = "Spread of the pairs" if index == 0 and "depth_spread" in stations.extras else None
        section.fill_between(stations.x, top - spread, top + spread, color=INK, alpha=0.25, lw=0, label=label)
    for index, (speed, spread) in enumerate(
        zip(stations.velocity.T, stations.extras.get("velocity_spread", unknown).T, strict=True)
    ):
        colour = layer_colour(index + 1)
        speeds.plot(stations.x, speed, color=colour, label=f"Layer {index + 1}")
        speeds.fill_between(stations.x, speed - spread, speed + spread, color=colour, alpha=0.3, lw=0)
    if "spreads" in result.details:
        _overlay(section, speeds, conventional_section(stations))
    speeds.set(xlabel=f"Distance ({result.unit})", ylabel=f"Velocity ({result.unit}/s)", ylim=(0, None))
    add_legend(section)
    add_legend(speeds)
    return figure


def pair_figure(result: Result) -> Figure:
    """The forward and reverse times, above their differences and the velocity that those give."""
    pair = result.details["pair"]
    x = pair["x"]
    name = f"Shots at x = {x[0]:.10g} and {x[-1]:.10g}"
    figure, (times, differences) = new_figure(f"{result.title}: {name}" if result.title else name, (1, 0.7))
    for name, marker in (("forward", ">"), ("reverse", "<")):
        values, layers = pair[f"{name}_ms"], pair[f"{name}_layer"]
        times.plot(x, values, marker=marker, color=INK, markerfacecolor="white", linewidth=0.7, label=name.capitalize())
        for layer in np.unique(layers[layers > 0]).tolist():
            times.plot(x[layers == layer], values[layers == layer], marker, color=layer_colour(layer), markersize=8)
    for layer in sorted({*pair["forward_layer"].tolist(), *pair["reverse_layer"].tolist()} - {0}):
        times.plot([], [], "s", color=layer_colour(layer), label=f"Layer {layer}" if layer > 1 else "Direct wave")
    differences.plot(x, pair["difference_ms"], "o", color=INK, markersize=4, zorder=3, label="Forward less reverse")
    for overlap in pair["overlaps"]:
        colour, label = (
            layer_colour(overlap["layer"]),
            f"Layer {overlap['layer']}: {overlap['velocity']:,.0f} {result.unit}/s",
        )
        differences.plot(overlap["x"], overlap["difference_ms"], color=colour, linewidth=2.5, label=label)
        for panel in (times, differences):
            panel.axvspan(*overlap["x"], color=colour, alpha=0.12, lw=0)
    times.set_ylabel("Time (ms)")
    differences.set(xlabel=f"Distance ({result.unit})", ylabel="Difference time (ms)")
    add_legend(times)
    add_legend(differences)
    return figure


def _overlay(section: Axes, speeds: Axes, conventional: Stations) -> None:
    tops = conventional.elevation[:, None] - conventional.depth
    measured = np.where(conventional.filled, np.nan, tops)
    section.plot(conventional.x, tops, "--", color=_CONVENTIONAL)[0].set_label("Conventional")
    section.plot(conventional.x, measured, "o", color=_CONVENTIONAL, markersize=4)[0].set_label(
        "Conventional, measured"
    )
    speeds.plot(conventional.x, conventional.velocity[:, 1:], "--", color=_CONVENTIONAL)[0].set_label("Conventional")
    floor, ceiling = section.get_ylim()
    section.set_ylim(np.min(tops - 0.03 * (ceiling - floor), initial=floor, where=np.isfinite(tops)), ceiling)
