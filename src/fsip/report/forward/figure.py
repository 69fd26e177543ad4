"""Rays through a model, under their time-distance curves."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.result import Picks, Result
from fsip.report.panels.common import (
    INK,
    draw_times,
    figure_title,
)
from fsip.report.panels.model import draw_model
from fsip.report.panels.plan import FigurePlan, Panel

_MOST_RAYS = 3000


def forward_figure(result: Result) -> FigurePlan:
    picks = result.picks
    assert picks is not None
    shown = picks if result.rms_ms is not None else replace(picks, time_ms=picks.computed_ms)
    panels = {
        "times": Panel(lambda axes: draw_times(axes, shown)),
        "section": Panel(lambda axes: _draw_rays(axes, result, picks)),
    }
    return FigurePlan(figure_title(result, "First arrivals"), result.unit, panels)


def _draw_rays(panel: Axes, result: Result, picks: Picks) -> None:
    """The model alone, if the paths were not kept."""
    assert result.model is not None
    every = -(-len(picks.x) // _MOST_RAYS)
    rays = [np.asarray(path) for path in result.details.get("paths", [])[::every]]
    lowest = min((ray[:, 1].min() for ray in rays), default=np.inf)
    span = np.concatenate([picks.shot_x, picks.x, *(ray[:, 0] for ray in rays)])
    x, tops = draw_model(panel, result.model, span, result.unit, lowest=lowest)
    panel.plot(x, tops[1:].T, color=INK, linewidth=0.8)
    if rays:
        label = "Ray" if every == 1 else f"One ray in {every}"
        faint = float(np.clip(8 / np.sqrt(len(rays)), 0.15, 0.8))
        panel.add_collection(LineCollection(rays, colors=INK, linewidths=0.5, alpha=faint, label=label))
        charges = np.unique([ray[0] for ray in rays], axis=0)
        panel.plot(*charges.T, "*", color="#D55E00", markersize=9, label="Shot")
