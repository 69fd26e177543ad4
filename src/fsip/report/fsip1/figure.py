"""FSIP1's figure: times above the section, with the rays' end points to show how well it is pinned."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from fsip.core.result import Result
from fsip.report.fsip1.listing import plotted_times
from fsip.report.panels.common import (
    draw_section,
    draw_times,
    figure_title,
    layer_colour,
)
from fsip.report.panels.plan import FigurePlan, Panel

_TIMES = ("picks as read", "times corrected to the datum", "layer 1 stripped")
_MOST_END_POINTS = 20_000


def fsip1_figure(result: Result) -> FigurePlan:
    picks, stations, exit = result.picks, result.stations, result.details["exit"]
    assert picks is not None
    if exit < 3:
        x, time_ms = plotted_times(result)
        shown = replace(picks, x=x, time_ms=time_ms)
        title = figure_title(result, f"FSIP1 EXIT {exit}, {_TIMES[exit]}")
        return FigurePlan(title, result.unit, {"times": Panel(lambda axes: draw_times(axes, shown), 1.4)})

    def section(axes: Axes) -> None:
        assert stations is not None
        draw_section(axes, stations, result.unit)
        _draw_ray_ends(axes, result)
        _draw_shots(axes, result)

    panels = {"times": Panel(lambda axes: draw_times(axes, picks)), "section": Panel(section)}
    return FigurePlan(figure_title(result, "FSIP1" if exit == 6 else f"FSIP1 EXIT {exit}"), result.unit, panels)


def _draw_ray_ends(panel: Axes, result: Result) -> None:
    """In the colours of their picks. Only those under the geophones, where the section is drawn."""
    assert result.stations is not None
    assert result.picks is not None
    x, z = np.vstack([result.stages["ray_entry"], result.stages["ray_emergence"]]).T
    layer = np.tile(result.picks.layer, 2)
    shown = np.flatnonzero((x >= result.stations.x[0]) & (x <= result.stations.x[-1]))
    shown = shown[:: len(shown) // _MOST_END_POINTS + 1]
    size = float(np.clip(70 / np.sqrt(len(shown) + 1), 1.5, 4))
    for number in np.unique(layer[shown]).tolist():
        ends, label = shown[layer[shown] == number], f"Ray end points, layer {number}"
        panel.plot(x[ends], z[ends], "o", color=layer_colour(number), markersize=size, mew=0, zorder=1.5, label=label)


def _draw_shots(panel: Axes, result: Result) -> None:
    """Each charge where it lay. The times above have already set the range of x, but not that of elevation."""
    shots = result.details["shots"]
    charge = shots["elevation"] - shots["charge_depth"]
    panel.plot(shots["x"], charge, "*", color="#D55E00", markersize=7, label="Shot")
    low, high = panel.get_ylim()
    panel.set_ylim(low, max(high, charge.max() + 0.05 * (high - low)))
