"""Two sides of a comparison, one over the other."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, printable
from fsip.report.panels.common import INK, add_legend, layer_colour, new_figure
from fsip.verify.compare.checks import Check
from fsip.verify.compare.comparison import Comparison
from fsip.verify.compare.sides import POSITIONS, family

_FAILED = "#B2182B"
_MOST_MARKERS = 2_000


def comparison_figure(comparison: Comparison, *, shown: bool = False) -> Figure:
    """The depths, their differences and, if it is no depth, the first stage that differs."""
    drawable = [check for check in comparison.checks if check.values and check.stage not in POSITIONS]
    depths = [check for check in drawable if family(check.stage) == "depth"]
    differing = [check for check in drawable if not check.agrees]
    overlaid = depths or differing[:1] or drawable[-1:]
    if not overlaid:
        raise InputError("found no values that the two sides share, expected two results or tables to plot")
    earlier = [check for check in differing[:1] if check not in overlaid]
    figure, panels = new_figure(comparison.verdict, (1, 0.55, *[0.7] * len(earlier)), share_x=False, shown=shown)
    unit = f" ({comparison.unit})" * bool(comparison.unit)
    _overlay(panels[0], overlaid, comparison.names)
    for number, check in enumerate(overlaid, start=1):
        assert check.values is not None
        difference = (check.values[1] - check.values[0]).ravel()
        panels[1].plot(_along(check), difference, _style(check), color=layer_colour(number), label=check.stage)
    panels[1].axhline(0, color=INK, linewidth=0.6)
    panels[1].set_ylabel("Difference" + unit * bool(depths))
    panels[1].set_title(printable(" less ".join(comparison.names[::-1])), fontsize="medium", parse_math=False)
    panels[1].sharex(panels[0])
    if depths:
        panels[0].set_ylabel(f"Depth{unit}")
        panels[0].set_ylim(max(panels[0].get_ylim()), min(0, *panels[0].get_ylim()))
    for check in earlier:
        _overlay(panels[2], [check], comparison.names)
        if (check.places.x is None) == (overlaid[0].places.x is None):
            panels[2].sharex(panels[0])
    for panel, check in zip(panels, [overlaid[0], overlaid[0], *earlier], strict=True):
        panel.set_xlabel("Index" if check.places.x is None else f"Distance{unit}")
        add_legend(panel)
    return figure


def _overlay(panel: Axes, checks: list[Check], names: tuple[str, str]) -> None:
    for number, check in enumerate(checks, start=1):
        assert check.values is not None
        assert check.failed is not None
        x, colour, (first, second) = _along(check), layer_colour(number), (v.ravel() for v in check.values)
        heavy = len(x) > _MOST_MARKERS
        panel.plot(x, first, _style(check), color=colour, linewidth=2, rasterized=heavy)
        panel.plot(x, second, "o", color=colour, markerfacecolor="none", markersize=1 if heavy else 7, rasterized=heavy)
        failed = check.failed.ravel()
        marked = np.where(np.isfinite(second), second, first)[failed]
        panel.plot(x[failed], marked, "x", color=_FAILED, markersize=1 if heavy else 4, rasterized=heavy)
    # A legend leaves out any label that starts with an underscore.
    labels = [" " + printable(name if len(name) <= 35 else f"...{name[-32:]}") for name in names]
    panel.plot([], [], _style(checks[0]), color=layer_colour(1) if len(checks) == 1 else INK, label=labels[0])
    panel.plot([], [], "o", color=INK, markerfacecolor="none", markersize=7, label=labels[1])
    if not all(check.agrees for check in checks):
        panel.plot([], [], "x", color=_FAILED, markersize=4, label=" Differs, or is missing")
    panel.set_ylabel(printable(checks[0].stage), parse_math=False)


def _along(check: Check) -> Floats:
    assert check.values is not None
    return np.arange(check.values[0].size, dtype=float) if check.places.x is None else check.places.x


def _style(check: Check) -> str:
    """Stations are joined by a line, and picks are not."""
    return ".-" if check.places.x is not None and check.places.shot_x is None else "."
