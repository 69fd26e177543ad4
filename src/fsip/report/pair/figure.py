"""The figures of `fsip hagiwara` and `fsip dip`."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.errors import InputError
from fsip.core.result import Result, Stations
from fsip.core.survey import UNUSED
from fsip.report.pair.listing import picks_of_shots
from fsip.report.panels.common import INK, figure_title
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.section import SectionPanel
from fsip.report.panels.times import draw_times, shot_colours

_ACCENT = "#7B3294"
_MOST_ARCS = 400


def hagiwara_figure(result: Result) -> FigurePlan:
    picks, stations, shot_x = result.picks, result.stations, [shot["x"] for shot in result.details["shots"]]
    assert picks is not None and stations is not None

    def times(axes: Axes) -> None:
        draw_pair_times(axes, result)
        axes.plot(stations.x, result.stages["reduced_ms"], "+", color=_ACCENT, markersize=5, label="Reduced time t'")
        axes.plot(stations.x, result.stages["reduced_line_ms"], color=_ACCENT, linewidth=0.8, label="Slope 1 / V2")
        reciprocal = result.details["reciprocal"]
        label = f"Reciprocal time,\n{reciprocal['source']}"
        axes.plot(shot_x, [reciprocal["time_ms"]] * 2, "D:", color=INK, linewidth=0.7, markersize=4, label=label)

    def section(axes: Axes) -> SectionPanel:
        drawn = _section_to_the_shots(axes, result)
        _draw_arcs(axes, stations)
        return drawn

    panels = {"times": Panel(times), "section": Panel(section)}
    return FigurePlan(figure_title(result), result.unit, panels)


def draw_pair_times(panel: Axes, result: Result) -> None:
    """The two shots' picks. Those beyond the overlap give depths, though they have no computed time."""
    assert result.picks is not None and result.stations is not None
    stations, shot_x = result.stations, [shot["x"] for shot in result.details["shots"]]
    picks, beyond = picks_of_shots(result.picks, shot_x), np.zeros(len(stations.x), dtype=bool)
    beyond |= np.asarray(stations.extras.get("beyond_overlap", False), dtype=bool)
    hollow = np.zeros(len(picks.x), dtype=bool)
    for at, name in zip(shot_x, ("forward_ms", "reverse_ms"), strict=True):
        hollow |= (picks.shot_x == at) & np.isin(picks.x, stations.x[beyond & np.isfinite(result.stages[name])])
    hollow &= picks.layer == UNUSED
    draw_times(panel, replace(picks, time_ms=np.where(hollow, np.nan, picks.time_ms)))
    for at, colour in zip(shot_x, shot_colours(np.array(shot_x), np.array(shot_x)), strict=True):
        if (chosen := hollow & (picks.shot_x == at)).any():
            x, time_ms = picks.x[chosen], picks.time_ms[chosen]
            panel.plot(x, time_ms, "o", color=colour, mfc="white", ms=4, mew=0.8, label="Beyond the overlap")


def _section_to_the_shots(panel: Axes, result: Result) -> SectionPanel:
    """However far off they are, since the reciprocal times are drawn above them."""
    drawn = SectionPanel(panel, result)
    x = np.append(drawn.section.x, drawn.section.shots[:, 0])
    panel.set_xlim(x.min() - 0.03 * np.ptp(x), x.max() + 0.03 * np.ptp(x))
    return drawn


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

    def section(axes: Axes) -> SectionPanel:
        drawn = _section_to_the_shots(axes, result)
        _draw_shot_depths(drawn, result)
        return drawn

    panels = {"times": Panel(lambda axes: _draw_branches(axes, result)), "section": Panel(section)}
    return FigurePlan(figure_title(result), result.unit, panels)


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


def _draw_shot_depths(section: SectionPanel, result: Result) -> None:
    panel = section.panel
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
    section.include(np.array([*base, *(shot["elevation"] for shot in shots)]))
