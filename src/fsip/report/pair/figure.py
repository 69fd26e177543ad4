"""The figures of `fsip hagiwara` and `fsip dip`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.errors import InputError
from fsip.core.result import Result, Stations
from fsip.report.pair.hagiwara_listing import method_name
from fsip.report.pair.listing import picks_of_shots
from fsip.report.panels.common import (
    INK,
    draw_section,
    draw_times,
    figure_title,
)
from fsip.report.panels.plan import FigurePlan, Panel

_ACCENT = "#7B3294"
_MOST_ARCS = 400


def hagiwara_figure(result: Result) -> FigurePlan:
    picks, stations, shot_x = result.picks, result.stations, [shot["x"] for shot in result.details["shots"]]
    assert picks is not None and stations is not None

    def times(axes: Axes) -> None:
        draw_times(axes, picks_of_shots(picks, shot_x))
        axes.plot(stations.x, result.stages["reduced_ms"], "+", color=_ACCENT, markersize=5, label="Reduced time t'")
        axes.plot(stations.x, result.stages["reduced_line_ms"], color=_ACCENT, linewidth=0.8, label="Slope 1 / V2")
        reciprocal = result.details["reciprocal"]
        label = f"Reciprocal time,\n{reciprocal['source']}"
        axes.plot(shot_x, [reciprocal["time_ms"]] * 2, "D:", color=INK, linewidth=0.7, markersize=4, label=label)

    def section(axes: Axes) -> None:
        draw_section(axes, stations, result.unit)
        _draw_arcs(axes, stations)

    panels = {"times": Panel(times), "section": Panel(section)}
    return FigurePlan(figure_title(result, method_name(result)), result.unit, panels)


def _draw_arcs(panel: Axes, stations: Stations) -> None:
    radius = stations.extras["perpendicular_depth"]
    known = np.flatnonzero(np.isfinite(radius))
    known = known[:: 1 + len(known) // _MOST_ARCS]
    angle = np.radians(np.linspace(-40, 40, 41))
    x = stations.x[known, None] + radius[known, None] * np.sin(angle)
    z = stations.elevation[known, None] - radius[known, None] * np.cos(angle)
    arcs = LineCollection(list(np.stack([x, z], axis=-1)), colors=_ACCENT, linewidths=0.5, label="Arcs of radius h")
    panel.add_collection(arcs, autolim=False)


def dip_figure(result: Result) -> FigurePlan:
    if result.stations is None or result.model is None:
        raise InputError("the distance between the shots is unknown, so there is no section to draw; give `length`")
    stations = result.stations

    def section(axes: Axes) -> None:
        draw_section(axes, stations, result.unit)
        for line in axes.lines:
            if result.picks is None and line.get_label() == "Geophone":  # the only stations are the shots
                line.set_label("Shot")
        _draw_shot_depths(axes, result)

    title = figure_title(result, f"Plane refractor dipping {result.details['dip_degrees']:.1f}°")
    panels = {"times": Panel(lambda axes: _draw_branches(axes, result)), "section": Panel(section)}
    return FigurePlan(title, result.unit, panels)


def _draw_branches(panel: Axes, result: Result) -> None:
    shots = [result.details["down"], result.details["up"]]
    shot_x = [shot["x"] for shot in shots]
    if result.picks is None:
        panel.set_ylabel("Time (ms)")
        _draw_direct_waves(panel, result)
    else:
        draw_times(panel, picks_of_shots(result.picks, shot_x))
    for way, shot, ends, style in zip(("Down", "Up"), shots, (shot_x, shot_x[::-1]), ("--", "-."), strict=True):
        speed = shot["apparent_velocity"]
        label = f"{way}-dip: {speed:,.0f} {result.unit}/s" if np.isfinite(speed) else f"{way}-dip: level"
        panel.plot(ends, [shot["intercept_ms"], shot["reciprocal_ms"]], style, color=_ACCENT, lw=0.9, label=label)


def _draw_direct_waves(panel: Axes, result: Result) -> None:
    length, v1 = result.details["up"]["x"], result.details["v1"]
    x = [0, length, np.nan, length, 0]
    panel.plot(x, np.array([0, 1, np.nan, 0, 1]) * 1000 * length / v1, color=INK, linewidth=0.8, label="Direct wave")
    ends = [result.details[way][name] for way in ("down", "up") for name in ("intercept_ms", "reciprocal_ms")]
    panel.set_ylim(0, 1.1 * max(ends) or 1.0)


def _draw_shot_depths(panel: Axes, result: Result) -> None:
    shots = [result.details["down"], result.details["up"]]
    base = [shot["elevation"] - shot["vertical_depth"] for shot in shots]
    panel.plot([shot["x"] for shot in shots], base, ":", color=INK, linewidth=0.8)
    for shot, other, bottom in zip(shots, shots[::-1], base, strict=True):
        panel.plot([shot["x"]] * 2, [shot["elevation"], bottom], "_-", color=_ACCENT, linewidth=1.2)
        side = 1 if other["x"] > shot["x"] else -1
        panel.annotate(
            f"{shot['vertical_depth']:,.2f} {result.unit}",
            (shot["x"], (shot["elevation"] + bottom) / 2),
            (4 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            color=_ACCENT,
        )
    low, high = panel.get_ylim()
    margin = 0.05 * (high - low)
    panel.set_ylim(min(low, min(base) - margin), max(high, *(shot["elevation"] + margin for shot in shots)))
