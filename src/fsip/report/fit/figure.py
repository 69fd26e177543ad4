"""A fit's figure: times, residuals, and the section with its error bands and rays."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.result import Picks, Result
from fsip.report.panels.common import (
    INK,
    draw_times,
    figure_title,
    layer_colour,
)
from fsip.report.panels.model import draw_model
from fsip.report.panels.plan import FigurePlan, Panel

_ALERT = "#C1121F"


def fit_figure(result: Result) -> FigurePlan:
    picks = result.picks
    assert picks is not None
    panels = {
        "times": Panel(lambda axes: draw_times(axes, picks)),
        "residuals": Panel(lambda axes: _draw_residuals(axes, picks), 0.4),
        "section": Panel(lambda axes: _draw_fitted_section(axes, result), 1.1),
    }
    return FigurePlan(figure_title(result, "Least-squares fit"), result.unit, panels)


def _draw_residuals(panel: Axes, picks: Picks) -> None:
    residual, wild = picks.residual_ms, np.asarray(picks.extras["wild"], dtype=bool)
    # One blunder must not flatten all the rest, so those beyond the panel are drawn at its edge.
    limit = 1.3 * float(np.nanmax(np.abs(residual[~wild]), initial=1e-3))
    shown = np.clip(residual, -0.94 * limit, 0.94 * limit)
    for layer in np.unique(picks.layer[picks.layer > 0]).tolist():
        chosen = (picks.layer == layer) & ~wild
        panel.plot(picks.x[chosen], shown[chosen], ".", color=layer_colour(layer), markersize=3, rasterized=True)
    if wild.any():
        panel.plot(picks.x[wild], shown[wild], "x", color=_ALERT, markersize=4, label="Wild pick\n(edge: off scale)")
    panel.axhline(0, color=INK, linewidth=0.7)
    panel.set_ylim(-limit, limit)
    panel.set_ylabel("Residual (ms)")


def _draw_fitted_section(panel: Axes, result: Result) -> None:
    model, stations, nodes = result.model, result.stations, result.details["nodes"]
    assert model is not None
    assert stations is not None
    rays = [np.asarray(path) for path in result.details["paths"]]
    lowest = min(ray[:, 1].min() for ray in rays)
    x = np.asarray(nodes["x"])
    draw_model(panel, model, x, result.unit, lowest=lowest)
    panel.add_collection(LineCollection(rays, colors="#555555", linewidths=0.35, alpha=0.3, label="Rays (a sample)"))

    ground, untouched = model.layers[0].elevation_at(x), np.asarray(nodes["rays"]) == 0
    for index, layer in enumerate(model.layers[1:]):
        top, band, first = layer.elevation_at(x), 2 * np.asarray(nodes["depth_sigma"])[:, index], index == 0
        label = "\N{PLUS-MINUS SIGN}2 standard errors" * first
        panel.fill_between(x, top - band, np.minimum(top + band, ground), color=INK, alpha=0.16, lw=0, label=label)
        panel.plot(x, top, "--", color=INK, linewidth=0.8, label="Touched by no ray" * bool(first and untouched.any()))
        panel.plot(x, np.where(untouched[:, index], np.nan, top), color=INK, linewidth=1.5)
    if len(stations.x) <= 200:
        panel.plot(stations.x, stations.elevation, marker=7, linestyle="", color=INK, markersize=3.5)
    for index, (hole_x, _, depth) in enumerate(result.details["boreholes"]):
        collar = float(model.layers[0].elevation_at(hole_x))
        label = "Borehole" * (index == 0)
        panel.plot([hole_x] * 2, [collar, collar - depth], "_-", color="#003f88", linewidth=2, ms=9, label=label)
