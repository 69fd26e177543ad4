"""A figure as a plan: named panels, each of which can be drawn into any axes."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fsip.core.errors import InputError
from fsip.core.result import Stations

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fsip.report.panels.section import SectionPanel

SECTION = "section"
_OVERLAY = "#0A58CA"
_COLOUR_BAR = (1.02, 0.0, 0.02, 0.42)  # under the legend


class Panel(NamedTuple):
    draw: Callable[["Axes"], "SectionPanel | None"]  # a section is lettered once the figure is laid out
    height: float = 1.0


class FigurePlan(NamedTuple):
    """Panels from the top down. They share their x axis, which is distance along the line."""

    title: str
    unit: str
    panels: Mapping[str, Panel]

    def only(self, name: str | None) -> "FigurePlan":
        """One panel: by default the section, or else the first."""
        name = name or (SECTION if SECTION in self.panels else next(iter(self.panels)))
        if name not in self.panels:
            raise InputError(f"panel: found {name!r}, expected one of {', '.join(map(repr, self.panels))}")
        return self._replace(panels={name: self.panels[name]._replace(height=1.0)})

    def overlaid(self, stations: Stations, label: str) -> "FigurePlan":
        """With another result's interfaces drawn over the section."""
        if (section := self.panels.get(SECTION)) is None:
            raise InputError("overlay: found no section to draw it in, expected a result that has depths")

        def draw(axes: "Axes") -> "SectionPanel | None":
            drawn = section.draw(axes)
            tops = stations.elevation[:, None] - stations.depth
            for line in axes.plot(stations.x, tops, color=_OVERLAY, linewidth=1.2, zorder=4)[:1]:
                line.set_label(label)
            floor, ceiling = axes.get_ylim()
            axes.set_ylim(np.min(tops - 0.05 * (ceiling - floor), initial=floor, where=np.isfinite(tops)), ceiling)
            return drawn

        return self._replace(panels={**self.panels, SECTION: section._replace(draw=draw)})

    def figure(self, *, shown: bool = False) -> "Figure":
        """A new figure. One that is to be `shown` is pyplot's; any other needs no display."""
        from fsip.report.panels.common import new_figure

        figure, axes = new_figure(self.title, [panel.height for panel in self.panels.values()], shown=shown)
        self.draw(axes)
        return figure

    def draw(self, axes: list["Axes"]) -> None:
        from fsip.report.panels.common import add_legend

        sections = [panel.draw(into) for panel, into in zip(self.panels.values(), axes, strict=True)]
        for into in axes:
            into.set_xlabel(f"Distance ({self.unit})" if into is axes[-1] else "")
            add_legend(into)
        for section in filter(None, sections):
            section.add_colour_bar(_COLOUR_BAR)
            section.letter()
            add_legend(section.panel)  # now with any layer that had no room for its label
