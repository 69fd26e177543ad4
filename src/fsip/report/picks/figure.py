"""The figure of `fsip picks`: the time-distance curves, and a map of who recorded what, coloured by layer."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from fsip.core.result import Picks, Result
from fsip.core.survey import UNUSED
from fsip.report.panels.common import (
    INK,
    layer_colour,
    layer_label,
)
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.times import draw_times

_ALERT = "#C00000"
_MANY_POINTS = 5_000


def picks_figure(result: Result) -> FigurePlan:
    assert result.picks is not None
    picks, geophones, error = result.picks, result.details["geophones"], result.details["pick_error_ms"]
    title = f"{result.title}: picks" if result.title else "Picks"
    title += "" if error is None else f", good to {error:.2f} ms by their reciprocal times"

    def times(axes: Axes) -> None:
        draw_times(axes, replace(picks, computed_ms=np.full(len(picks.x), np.nan)))
        _mark_findings(axes, result, picks)

    def ground(axes: Axes) -> None:
        axes.plot(geophones["x"], geophones["elevation"], ".-", color=INK, markersize=3, linewidth=1)
        axes.set_ylabel(f"Ground ({result.unit})")

    panels = {"times": Panel(times, 1.4), "coverage": Panel(lambda axes: _draw_coverage(axes, result, picks), 0.7)}
    if np.ptp(geophones["elevation"]):
        panels["ground"] = Panel(ground, 0.35)
    return FigurePlan(title, result.unit, panels)


def _mark_findings(panel: Axes, result: Result, picks: Picks) -> None:
    outlying = np.isfinite(picks.extras["outlier_ms"])
    if outlying.any():
        panel.plot(picks.x[outlying], picks.time_ms[outlying], "o", mfc="none", mec=_ALERT, ms=9, label="Outlier")
    shifted = result.details["shots"]["x"][result.details["shots"]["shifted"]]
    if shifted.size:
        panel.plot(shifted, np.zeros_like(shifted), "s", mfc="none", mec=_ALERT, ms=12, label="Shifted shot")


def _draw_coverage(panel: Axes, result: Result, picks: Picks) -> None:
    """A row for each shot. Breaks that are consistent from shot to shot run parallel to the diagonal."""
    shots, geophones = result.details["shots"]["x"], result.details["geophones"]["x"]
    size = float(np.clip(min(480 / len(geophones), 140 / len(shots)), 1, 6))
    heavy = len(picks.x) > _MANY_POINTS
    for layer in np.unique(picks.layer[picks.layer != UNUSED]).tolist():
        chosen = picks.layer == layer
        label = layer_label(layer, result.details["layers"]["velocity"][layer - 1 : layer], result.unit)
        x, shot_x = picks.x[chosen], picks.shot_x[chosen]
        panel.plot(x, shot_x, "s", color=layer_colour(layer), ms=size, mew=0, label=label, rasterized=heavy)
    panel.plot(shots, shots, "*", color=INK, markersize=size + 1, markeredgewidth=0)
    panel.set_ylabel(f"Shot position ({result.unit})")
