"""A fit's figure: times, residuals and shifts, and the section with its errors and rays."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fsip.core.result import Result
from fsip.report.panels.common import figure_title
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.section import SectionPanel
from fsip.report.panels.times import time_panels

_MOST_RAYS = 150  # more would hide the contours


def fit_figure(result: Result) -> FigurePlan:
    panels = time_panels(result) | {"section": Panel(lambda axes: _draw_section(axes, result), 1.1)}
    return FigurePlan(figure_title(result), result.unit, panels)


def _draw_section(panel: Axes, result: Result) -> SectionPanel:
    section = SectionPanel(panel, result)
    if paths := result.details.get("paths"):
        rays = [np.asarray(path) for path in paths[:: -(-len(paths) // _MOST_RAYS)]]
        lines = LineCollection(rays, colors="#1B5E9E", linewidths=0.35, alpha=0.35, label="Rays (a sample)")
        panel.add_collection(lines, autolim=False)
    return section
