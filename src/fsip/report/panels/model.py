"""A model's layers in a figure's panel."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm

from fsip.core.arrays import Floats
from fsip.core.model import Model
from fsip.report.panels.common import INK, label_section, layer_colour, layer_label

# Light throughout, so that rays and error bands show on it; it darkens steadily, so that it survives grey print.
_SLOW_TO_FAST = LinearSegmentedColormap.from_list("fsip", ["#fff7c2", "#f9cf7e", "#9fd0a5", "#62a8d1", "#8a76b8"])
_ROOM_IN_LEGEND = 6  # layers, above the colour bar


def draw_model(panel: Axes, model: Model, span: Floats, unit: str, *, lowest: float = np.inf) -> tuple[Floats, Floats]:
    """Fill the layers across the x of `span` and draw the ground. Returns the x drawn at, and a row for each top.

    Uniform layers take their own colours. If any velocity changes along the line, colour shows velocity instead.
    """
    corners = np.concatenate([rows[:, 0] for layer in model.layers for rows in (layer.top, layer.velocity_knots)])
    corners = corners[(corners > span.min()) & (corners <= span.max())]
    # A point just before each corner keeps a step upright.
    x = np.unique([*np.linspace(span.min(), span.max(), 400), *corners, *np.nextafter(corners, -np.inf)])
    tops = np.array([layer.elevation_at(x) for layer in model.layers])
    velocity = model.velocity_at(x).T
    high, low = tops.max(), min(tops.min(), lowest)
    relief = (high - low) or 0.1 * np.ptp(x) or 1.0
    bases = np.vstack([tops[1:], np.full(len(x), low - 0.2 * relief)])
    if np.ptp(velocity, axis=1).any():
        _shade_by_velocity(panel, x, np.vstack([tops, bases[-1]]), velocity, unit)
        for number, speed in enumerate(velocity if len(velocity) <= _ROOM_IN_LEGEND else (), start=1):
            typical = _SLOW_TO_FAST(LogNorm(velocity.min(), velocity.max())(np.median(speed)))
            panel.fill_between([], [], color=typical, linewidth=0, label=layer_label(number, speed, unit))
    else:
        for number, (top, base, speed) in enumerate(zip(tops, bases, velocity, strict=True), start=1):
            label = layer_label(number, speed, unit)
            panel.fill_between(x, top, base, color=layer_colour(number), alpha=0.4, linewidth=0, label=label)
    panel.plot(x, tops[0], color=INK, linewidth=1.2)
    panel.set_ylim(bases[-1, 0], high + 0.1 * relief)
    label_section(panel, unit)
    panel.set_xlabel(f"Distance ({unit})")
    return x, tops


def _shade_by_velocity(panel: Axes, x: Floats, edges: Floats, velocity: Floats, unit: str) -> None:
    scale = LogNorm(velocity.min(), velocity.max())
    across = np.broadcast_to(x, edges.shape)
    cells = panel.pcolormesh(across, edges, velocity[:, :-1], norm=scale, cmap=_SLOW_TO_FAST, rasterized=True)
    cells.sticky_edges.x.clear()
    assert panel.figure is not None
    bar = panel.figure.colorbar(cells, cax=panel.inset_axes((1.02, 0.0, 0.02, 0.42)), label=f"Velocity ({unit}/s)")
    wide = velocity.max() > 4 * velocity.min()
    bar.set_ticks(ticker.LogLocator(subs=(1, 2, 3, 5)) if wide else ticker.MaxNLocator(5))
    bar.ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    bar.minorticks_off()
