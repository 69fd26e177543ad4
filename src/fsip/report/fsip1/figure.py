"""FSIP1's figure: times above the section, with the rays' end points to show how well it is pinned."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from fsip.core.result import Result
from fsip.report.fsip1.listing import plotted_times
from fsip.report.panels.common import figure_title
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.section import SectionPanel
from fsip.report.panels.times import draw_times, layer_marker, time_panels
from fsip.report.wording import method_name

_TIMES = ("picks as read", "times corrected to the datum", "layer 1 stripped")
_END_POINT = "#2A7FC1"
_MOST_END_POINTS = 20_000


def fsip1_figure(result: Result) -> FigurePlan:
    picks, exit = result.picks, result.details["exit"]
    assert picks is not None
    if exit < 3:
        x, time_ms = plotted_times(result)
        shown = replace(picks, x=x, time_ms=time_ms)
        title = figure_title(result, f"{method_name(result)}, {_TIMES[exit]}")
        return FigurePlan(title, result.unit, {"times": Panel(lambda axes: draw_times(axes, shown), 1.4)})

    panels = time_panels(result) | {"section": Panel(lambda axes: _draw_section(axes, result))}
    return FigurePlan(figure_title(result), result.unit, panels)


def _draw_section(panel: Axes, result: Result) -> SectionPanel:
    """End points have the shapes of their picks. Only those under the geophones, where the section is drawn."""
    section = SectionPanel(panel, result)
    assert result.stations is not None
    assert result.picks is not None
    x, z = np.vstack([result.stages["ray_entry"], result.stages["ray_emergence"]]).T
    layer = np.tile(result.picks.layer, 2)
    shown = np.flatnonzero((x >= result.stations.x[0]) & (x <= result.stations.x[-1]))
    shown = shown[:: len(shown) // _MOST_END_POINTS + 1]
    size = float(np.clip(70 / np.sqrt(len(shown) + 1), 1.5, 4))
    for number in np.unique(layer[shown]).tolist():
        ends, label = shown[layer[shown] == number], f"Ray end points, layer {number}"
        panel.plot(x[ends], z[ends], layer_marker(number), color=_END_POINT, ms=size, mew=0, zorder=3, label=label)
    return section
