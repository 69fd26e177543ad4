"""The panels that figures are made of. Importing matplotlib is slow, so import this module only to draw."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from fsip.core.arrays import Floats
from fsip.core.errors import printable
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import UNUSED

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442", "#555555")
INK = "#222222"
_TITLE_WIDTH = 90  # of bold capitals, as on a title card
_MANY_POINTS = 20_000  # beyond this, a vector file would be too heavy to open


def layer_colour(layer: int) -> str:
    return _COLOURS[(layer - 1) % len(_COLOURS)]


def new_figure(
    title: str, heights: Sequence[float] = (1,), share_x: bool = True, *, shown: bool = False
) -> tuple[Figure, list[Axes]]:
    """Panels stacked in the proportions of `heights`. The title is users' text, and is never read as markup."""
    make: Callable[..., Figure] = Figure
    if shown:
        from fsip.report.panels.shown import shown_figure as make
    figure = make(figsize=(11, 1 + 3.6 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), 1, sharex=share_x, height_ratios=heights, squeeze=False)[:, 0].tolist()
    figure.suptitle(_in_two_lines(printable(title)), parse_math=False, fontweight="bold")
    for panel in panels:
        panel.grid(color="#dddddd", linewidth=0.5)
        panel.set_axisbelow(True)
        panel.ticklabel_format(useOffset=False)
    return figure, panels


def _in_two_lines(title: str) -> str:
    """A long title breaks after the line's name, so that the method and the misfit stay whole."""
    name, _, method = title.rpartition(": ")
    if len(title) <= _TITLE_WIDTH or not name or len(method) > _TITLE_WIDTH:
        return textwrap.fill(title, _TITLE_WIDTH, max_lines=2)
    return f"{textwrap.fill(name, _TITLE_WIDTH, max_lines=1)}\n{method}"


def add_legend(panel: Axes) -> None:
    """Beside the panel, where it can hide nothing."""
    if panel.get_legend_handles_labels()[0]:
        legend = panel.legend(loc="upper left", bbox_to_anchor=(1.005, 1), frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D):  # the dots of a crowded panel are too small to show their colour
                handle.set_markersize(max(handle.get_markersize(), 4.5))


class _Exaggeration(Text):
    """It is known only once the figure is laid out."""

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        across, up = np.diag(self.axes.transData.get_matrix())[:2]
        self.set_text(f"Vertical exaggeration {float(f'{up / across:.2g}'):g}")
        super().draw(renderer)


def label_section(panel: Axes, unit: str) -> None:
    """Name the vertical axis, and say how far it is stretched, since dips are true only when that is 1."""
    panel.set_ylabel(f"Elevation ({unit})")
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1.5}
    panel.add_artist(_Exaggeration(0.006, 0.02, transform=panel.transAxes, fontsize="small", bbox=backing, zorder=6))


def render(figure: Figure, suffix: str) -> bytes:
    """The figure as a file of this type. No date is written, so the same input gives the same bytes."""
    kind = suffix.lstrip(".").lower()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "fsip"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=150, metadata=undated)
    return content.getvalue()


def figure_title(result: Result, method_name: str) -> str:
    misfit = "" if result.rms_ms is None else f", misfit {result.rms_ms:.2f} ms"
    return f"{result.title}: {method_name}{misfit}" if result.title else f"{method_name}{misfit}"


def draw_times(panel: Axes, picks: Picks) -> None:
    """Picks as dots, coloured by layer; computed times as lines, or else faint lines through the picks."""
    heavy = len(picks.x) > _MANY_POINTS
    size = float(np.clip(120 / np.sqrt(len(picks.x)), 1.8, 4.5))
    computed = bool(np.isfinite(picks.computed_ms).any())
    timed = np.isfinite(picks.time_ms)
    lines = _branches(picks, picks.computed_ms if computed else picks.time_ms)
    line_colour, label = (INK, "Computed") if computed else ("#aaaaaa", "")
    width = 0.7 if len(lines) < 60 else 0.35
    panel.add_collection(
        LineCollection(lines, colors=line_colour, linewidths=width, label=label, zorder=3, rasterized=heavy)
    )
    for layer in np.unique(picks.layer[timed]).tolist():
        chosen = timed & (picks.layer == layer)
        name = "Not used" if layer == UNUSED else "Direct wave" if layer == 1 else f"Layer {layer}"
        marker, colour = ("x", "#888888") if layer == UNUSED else ("o", layer_colour(layer))
        x, time = picks.x[chosen], picks.time_ms[chosen]
        panel.plot(x, time, marker, color=colour, markersize=size, markeredgewidth=0.6, label=name, rasterized=heavy)
    shots = np.unique(picks.shot_x)
    panel.plot(shots, np.zeros_like(shots), "*", color="#D55E00", markersize=2 * size, label="Shot")
    panel.set_ylabel("Time (ms)")


def draw_section(panel: Axes, stations: Stations, unit: str) -> None:
    """Layers in colour, pale where their base is unknown. An interface is dashed where it was filled in."""
    tops = np.column_stack([stations.elevation, stations.elevation[:, None] - stations.depth])
    high, low = np.nanmax(tops), np.nanmin(tops)
    relief = (high - low) or 1.0
    floor = low - 0.25 * relief
    bases = np.column_stack([tops[:, 1:], np.full(len(tops), floor)])
    for index, velocity in enumerate(stations.velocity.T[: tops.shape[1]]):
        colour, label = layer_colour(index + 1), layer_label(index + 1, velocity, unit)
        panel.fill_between(stations.x, tops[:, index], bases[:, index], color=colour, alpha=0.4, lw=0, label=label)
        baseless = np.isnan(bases[:, index]) & np.isfinite(tops[:, index])
        if index and baseless.any():
            beside = np.convolve(baseless, np.ones(3))[1:-1] > 0  # up to the first station that has a base
            panel.fill_between(stations.x, tops[:, index], floor, beside.tolist(), color=colour, alpha=0.13, lw=0)
    if (np.isnan(bases) & np.isfinite(tops))[:, 1:].any():
        panel.fill_between([], [], color=INK, alpha=0.08, lw=0, label="Pale: base not found")
    panel.plot(stations.x, stations.elevation, color=INK, linewidth=1.2)
    if len(stations.x) <= 200:
        panel.plot(stations.x, stations.elevation, marker=7, linestyle="", color=INK, markersize=3.5, label="Geophone")
    for index, (top, filled) in enumerate(zip(tops.T[1:], stations.filled.T, strict=True)):
        label = "Filled in" if index == 0 and stations.filled.any() else ""
        panel.plot(stations.x, top, "--", color=INK, linewidth=0.7, label=label)
        panel.plot(stations.x, np.where(filled, np.nan, top), ".-", color=INK, linewidth=1.3, markersize=2.5)
    panel.set_ylim(floor, high + 0.1 * relief)
    label_section(panel, unit)


def layer_label(number: int, velocity: Floats, unit: str) -> str:
    known = velocity[np.isfinite(velocity)]
    if not known.size:
        return f"Layer {number}"
    speeds = dict.fromkeys(f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (known.min(), known.max()))
    return f"Layer {number}: {' to '.join(speeds)} {unit}/s"


def _branches(picks: Picks, times: Floats) -> list[Floats]:
    """A polyline for each side of each shot."""
    known = np.flatnonzero(np.isfinite(times))
    order = known[np.lexsort((picks.x[known], picks.shot_x[known]))]
    shot_x, x = picks.shot_x[order], picks.x[order]
    breaks = np.flatnonzero((np.diff(shot_x) != 0) | (np.diff(np.sign(x - shot_x)) != 0)) + 1
    return [branch for branch in np.split(np.column_stack([x, times[order]]), breaks) if len(branch)]
