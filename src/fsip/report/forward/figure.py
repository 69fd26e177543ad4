"""Rays through a model, under their time-distance curves."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.result import Result
from fsip.core.section import lowest_ray
from fsip.report.panels.common import figure_title
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.section import SectionPanel
from fsip.report.panels.times import shot_colours, shots_shown, time_panels
from fsip.report.wording import length_unit

_MOST_RAYS = 600
_MOST_FOR_COVERAGE = 20_000
_COLUMNS = 400


def forward_figure(result: Result) -> FigurePlan:
    panels = time_panels(result) | {"section": Panel(lambda axes: _draw_rays(axes, result))}
    return FigurePlan(figure_title(result), length_unit(result), panels)


def _draw_rays(panel: Axes, result: Result) -> SectionPanel:
    """In the colours of their shots. The model alone, if the paths were not kept."""
    drawn, paths = SectionPanel(panel, result), result.details.get("paths")
    assert result.picks is not None
    if not paths:
        return drawn
    shot_x, shots = result.picks.shot_x, shots_shown(result.picks)
    rows = np.flatnonzero(np.isin(shot_x, shots))
    rows = rows[:: -(-len(rows) // _MOST_RAYS)]
    label = "Ray" if len(rows) == len(paths) else "Rays (a sample)"
    faint = float(np.clip(10 / np.sqrt(len(rows)), 0.4, 0.9))
    rays, colours = [np.asarray(paths[row]) for row in rows], shot_colours(shot_x[rows], shots)
    panel.add_collection(LineCollection(rays, colors=colours, linewidths=0.5, alpha=faint, label=label), autolim=False)

    section = drawn.section
    x = np.union1d(np.linspace(section.x[0], section.x[-1], _COLUMNS), section.x)
    lowest = lowest_ray(x, np.interp(x, section.x, section.tops[0]), paths[:: -(-len(paths) // _MOST_FOR_COVERAGE)])
    drawn.hatch_below(x, lowest, "Below the deepest ray")
    return drawn
