"""FSIP1's figure: times above the section, with the rays' end points to show how well it is pinned."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fsip.report.figures import INK, add_legend, section_figure
from fsip.report.fsip1.listing import plotted_times
from fsip.result import Result

_TIMES = ("picks as read", "times corrected to the datum", "layer 1 stripped")
_MOST_END_POINTS = 20_000


def fsip1_figure(result: Result) -> Figure:
    exit = result.details["exit"]
    if exit < 3:
        assert result.picks is not None
        x, time_ms = plotted_times(result)
        shown = replace(result, picks=replace(result.picks, x=x, time_ms=time_ms), stations=None)
        return section_figure(shown, f"FSIP1 EXIT {exit}, {_TIMES[exit]}")
    figure = section_figure(result, "FSIP1" if exit == 6 else f"FSIP1 EXIT {exit}")
    _draw_ends(figure.axes[-1], result)
    return figure


def _draw_ends(panel: Axes, result: Result) -> None:
    """Only what lies under the geophones, so that a distant shot cannot change the section's scale."""
    assert result.stations is not None
    left, right = result.stations.x[[0, -1]]
    x, z = result.stages["ray_emergence"].T
    inside = np.flatnonzero((x >= left) & (x <= right))
    inside = inside[:: len(inside) // _MOST_END_POINTS + 1]
    alpha = float(np.clip(10 / np.sqrt(len(inside) + 1), 0.12, 0.6))
    panel.plot(x[inside], z[inside], ".", color=INK, alpha=alpha, markersize=3, mew=0, label="Ray end point")
    shots = result.details["shots"]
    near = (shots["x"] >= left - 0.03 * (right - left)) & (shots["x"] <= right + 0.03 * (right - left))
    charge = shots["elevation"] - shots["charge_depth"]
    panel.plot(shots["x"][near], charge[near], "*", color="#D55E00", markersize=7, label="Shot")
    add_legend(panel)
