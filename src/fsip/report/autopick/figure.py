"""The figure of a picking's result: its time-distance curves. The gathers need the records, and are in gathers.py."""

from fsip.core.result import Result
from fsip.report.panels.common import figure_title
from fsip.report.panels.plan import FigurePlan, Panel
from fsip.report.panels.times import draw_times


def autopick_figure(result: Result) -> FigurePlan:
    picks = result.picks
    assert picks is not None
    times = Panel(lambda axes: draw_times(axes, picks), 1.4)
    return FigurePlan(figure_title(result, "First breaks"), result.unit, {"times": times})
