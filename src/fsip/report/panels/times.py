"""Travel times and residuals in a figure's panels. A marker's shape is its layer, and its colour is its shot."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.arrays import Flags, Floats
from fsip.core.result import Picks, Result
from fsip.core.survey import UNUSED
from fsip.report.panels.common import INK, layer_colour
from fsip.report.panels.plan import Panel

# Cool, as sections are warm; dark and light by turns, so that neighbours differ in grey too.
_SHOT_COLOURS = ("#08306B", "#35A7D9", "#006B3C", "#A883D8", "#222222", "#5DB85B", "#5E2A8A", "#20B2AA")
_LAYER_MARKERS = "os^Dvph<>"
_UNUSED_COLOUR = "#888888"
_MANY_POINTS = 5_000  # beyond this, a vector file would be too heavy to open
_MOST_SHOTS = 24  # whose curves can be told apart


def layer_marker(layer: int) -> str:
    return _LAYER_MARKERS[(layer - 1) % len(_LAYER_MARKERS)]


def shot_colours(shot_x: Floats, all_shots: Floats) -> list[str]:
    """By the shot's place along the line."""
    rank = np.searchsorted(np.unique(all_shots), shot_x)
    return np.array(_SHOT_COLOURS)[rank % len(_SHOT_COLOURS)].tolist()


def shots_shown(picks: Picks) -> Floats:
    """Of very many shots, some stand for all."""
    shots = np.unique(picks.shot_x)
    return shots[:: -(-len(shots) // _MOST_SHOTS)]


def time_panels(result: Result) -> dict[str, Panel]:
    """The times, and their residuals if there are any. Where nothing was picked, markers show the computed times."""
    picks = result.picks
    assert picks is not None
    if result.rms_ms is None:
        shown = picks if np.isfinite(picks.time_ms).any() else replace(picks, time_ms=picks.computed_ms)
        return {"times": Panel(lambda axes: draw_times(axes, shown))}
    return {
        "times": Panel(lambda axes: draw_times(axes, picks)),
        "residuals": Panel(lambda axes: draw_residuals(axes, result), 0.4),
    }


def draw_times(panel: Axes, picks: Picks) -> None:
    """Each pick is tied to its shot's computed curve."""
    if not np.isfinite(picks.computed_ms).any():
        _draw_picks_alone(panel, picks)
        return
    shots, count = shots_shown(picks), len(np.unique(picks.shot_x))
    shown = np.isin(picks.shot_x, shots)
    size, heavy = _marker_size(shown), bool(shown.sum() > _MANY_POINTS)

    curves = list(_branches(picks, np.where(shown, picks.computed_ms, np.nan)))
    colours = shot_colours(np.array([shot_x for shot_x, _ in curves]), shots)
    lines = [line for _, line in curves]
    panel.add_collection(LineCollection(lines, colors=colours, linewidths=0.8, rasterized=heavy, gid="computed"))
    panel.plot([], [], color=INK, linewidth=0.8, label="Computed")
    tied = shown & np.isfinite(picks.time_ms + picks.computed_ms)
    ties = np.stack([np.column_stack([picks.x, times])[tied] for times in (picks.time_ms, picks.computed_ms)], axis=1)
    colours = shot_colours(picks.shot_x[tied], shots)
    panel.add_collection(LineCollection(list(ties), colors=colours, linewidths=0.5, rasterized=heavy, gid="ties"))
    _draw_markers(panel, picks, picks.time_ms, shown, shots, size)

    colours = shot_colours(shots, shots)
    panel.scatter(shots, np.zeros(len(colours)), 80, colours, marker="*", linewidths=0, zorder=4, gid="shots")
    label = "Shot, in the colour\nof its picks" + f" ({len(shots)} of\n{count} are shown)" * (len(shots) < count)
    panel.plot([], [], "*", color=INK, markersize=9, markeredgewidth=0, label=label)
    panel.set_ylabel("Time (ms)")


def draw_residuals(panel: Axes, result: Result) -> None:
    """Observed less computed, and the shots' shifts on the same scale."""
    picks = result.picks
    assert picks is not None
    residual, shots = picks.residual_ms, np.unique(picks.shot_x)
    outlier = np.asarray(picks.extras.get("wild", np.zeros(len(residual))), dtype=bool) & np.isfinite(residual)
    shift = np.asarray(result.shots.get("shift_ms", []), dtype=float)
    # One outlier must not flatten all the rest, so those beyond the panel are drawn at its edge.
    limit = 1.3 * float(np.nanmax(np.abs(np.append(residual[~outlier], shift)), initial=1e-3))
    shown = np.clip(residual, -0.94 * limit, 0.94 * limit)
    colour_as = shots if len(shots) <= _MOST_SHOTS else None
    _draw_markers(panel, picks, shown, ~outlier, colour_as, 0.7 * _marker_size(~outlier), labelled=False)
    if outlier.any():
        label = "Outlier" + "\n(at the edge if off scale)" * bool((shown != residual)[outlier].any())
        panel.plot(picks.x[outlier], shown[outlier], "x", color=INK, markersize=4.5, mew=0.8, label=label)
    if np.nan_to_num(shift).any():
        error = 2 * np.asarray(result.shots["shift_sigma_ms"], dtype=float)
        style: dict[str, Any] = {"color": INK, "mfc": "white", "mew": 0.7, "elinewidth": 0.7, "capsize": 2, "zorder": 5}
        label = "Shot's shift,\n\N{PLUS-MINUS SIGN}2 standard errors"
        panel.errorbar(result.shots["x"], shift, error, fmt="*", ms=9 if len(shift) <= 30 else 6, label=label, **style)
    panel.axhline(0, color=INK, linewidth=0.7)
    panel.set_ylim(-limit, limit)
    panel.set_ylabel("Residual (ms)")


def _marker_size(shown: Flags) -> float:
    return float(np.clip(90 / np.sqrt(max(shown.sum(), 1)), 1.6, 4.5))


def _layer_name(layer: int) -> str:
    return "Not used" if layer == UNUSED else "Direct wave" if layer == 1 else f"Layer {layer}"


def _draw_markers(
    panel: Axes, picks: Picks, times: Floats, shown: Flags, shots: Floats | None, size: float, labelled: bool = True
) -> None:
    shown = shown & np.isfinite(times)
    for layer in np.unique(picks.layer[shown]).tolist():
        chosen = shown & (picks.layer == layer)
        marker, width = ("x", 0.6) if layer == UNUSED else (layer_marker(layer), 0)
        colours = _UNUSED_COLOUR if layer == UNUSED or shots is None else shot_colours(picks.shot_x[chosen], shots)
        style: dict[str, Any] = {"linewidths": width, "zorder": 3, "rasterized": shown.sum() > _MANY_POINTS}
        area = (size * (1.2 if marker in "^v<>" else 0.9 if marker in "sD" else 1)) ** 2
        panel.scatter(picks.x[chosen], times[chosen], area, colours, marker=marker, gid=f"picks-{layer}", **style)
        if labelled:
            panel.plot([], [], marker, color=INK if layer else _UNUSED_COLOUR, mew=width, label=_layer_name(layer))


def _draw_picks_alone(panel: Axes, picks: Picks) -> None:
    """With nothing computed, a line joins each shot's picks, which leaves colour to the layers."""
    timed = np.isfinite(picks.time_ms)
    size, heavy = 1.2 * _marker_size(timed), bool(timed.sum() > _MANY_POINTS)
    lines = [line for _, line in _branches(picks, picks.time_ms)]
    width = 0.7 if len(lines) < 60 else 0.35
    panel.add_collection(LineCollection(lines, colors="#999999", linewidths=width, rasterized=heavy, gid="joined"))
    for layer in np.unique(picks.layer[timed]).tolist():
        chosen = timed & (picks.layer == layer)
        marker, colour = ("x", _UNUSED_COLOUR) if layer == UNUSED else (layer_marker(layer), layer_colour(layer))
        style: dict[str, Any] = {"color": colour, "ms": size, "mew": 0.6 * (layer == UNUSED), "rasterized": heavy}
        panel.plot(picks.x[chosen], picks.time_ms[chosen], marker, label=_layer_name(layer), **style)
    shots = np.unique(picks.shot_x)
    panel.plot(shots, np.zeros_like(shots), "*", color=INK, markersize=max(2 * size, 5), mew=0, label="Shot")
    panel.set_ylabel("Time (ms)")


def _branches(picks: Picks, times: Floats) -> Iterator[tuple[float, Floats]]:
    """A shot's x and a polyline, for each side of each shot."""
    known = np.flatnonzero(np.isfinite(times))
    order = known[np.lexsort((picks.x[known], picks.shot_x[known]))]
    shot_x, x = picks.shot_x[order], picks.x[order]
    breaks = np.flatnonzero((np.diff(shot_x) != 0) | (np.diff(np.sign(x - shot_x)) != 0)) + 1
    for rows in np.split(order, breaks):
        if rows.size:
            yield float(picks.shot_x[rows[0]]), np.column_stack([picks.x[rows], times[rows]])
