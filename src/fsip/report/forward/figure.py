"""Rays through a model, under their time-distance curves."""

from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fsip.core.result import Result
from fsip.report.panels.common import INK, add_legend, draw_times, figure_title, new_figure
from fsip.report.panels.model import draw_model

_MOST_RAYS = 3000


def forward_figure(result: Result) -> Figure:
    picks = result.picks
    assert picks is not None
    assert result.model is not None
    figure, (times, section) = new_figure(figure_title(result, "First arrivals"), (1, 1))
    draw_times(times, picks if result.rms_ms is not None else replace(picks, time_ms=picks.computed_ms))

    every = -(-len(picks.x) // _MOST_RAYS)
    rays = [np.asarray(path) for path in result.details["paths"][::every]]
    points = np.vstack(rays)
    x, tops = draw_model(section, result.model, points[:, 0], result.unit, lowest=points[:, 1].min())
    section.plot(x, tops[1:].T, color=INK, linewidth=0.8)
    label = "Ray" if every == 1 else f"One ray in {every}"
    faint = float(np.clip(8 / np.sqrt(len(rays)), 0.15, 0.8))
    section.add_collection(LineCollection(rays, colors=INK, linewidths=0.5, alpha=faint, label=label))
    charges = np.unique([ray[0] for ray in rays], axis=0)
    section.plot(*charges.T, "*", color="#D55E00", markersize=9, label="Shot")
    for panel in (times, section):
        add_legend(panel)
    return figure
