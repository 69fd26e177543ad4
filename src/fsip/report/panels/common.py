"""What all figures share. Importing matplotlib is slow, so import this module only to draw."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.text import Text

from fsip.core.arrays import Floats
from fsip.core.errors import printable
from fsip.core.result import Result
from fsip.report.wording import method_and_misfit, velocity_text

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442", "#555555")
INK = "#222222"
_FIRST_ASIAN = "\N{DEVANAGARI SIGN INVERTED CANDRABINDU}"
_MORE_SCRIPTS = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Leelawadee UI", "Nirmala UI"),  # Windows
    "Arial Unicode MS",  # macOS
    *("Noto Sans CJK JP", "Noto Sans Thai", "Noto Sans Devanagari", "WenQuanYi Micro Hei"),  # Linux
)
_TITLE_WIDTH = 90  # of bold capitals, as on a title card


def layer_colour(layer: int) -> str:
    return _COLOURS[(layer - 1) % len(_COLOURS)]


def fonts_for(text: str) -> list[str]:
    """matplotlib's own font lacks the scripts of Asia, so users' text falls back on any installed that has them."""
    installed = set() if max(text, default="") < _FIRST_ASIAN else {font.name for font in fontManager.ttflist}
    return [*matplotlib.rcParams["font.family"], *(name for name in _MORE_SCRIPTS if name in installed)]


def title_font(title: str) -> dict[str, Any]:
    """Bold, unless it needs a font that may have no bold. It is users' text, and is never read as markup."""
    fonts = fonts_for(title)
    return {"family": fonts, "fontweight": "bold" if fonts == fonts_for("") else "normal", "parse_math": False}


def blank_figure(shown: bool = False, **options: Any) -> Figure:
    """One that is to be `shown` is pyplot's; any other needs no display."""
    if not shown:
        return Figure(**options)
    from fsip.report.panels.shown import shown_figure

    return shown_figure(**options)


def new_figure(
    title: str, heights: Sequence[float] = (1,), share_x: bool = True, *, shown: bool = False
) -> tuple[Figure, list[Axes]]:
    """Panels stacked in the proportions of `heights`."""
    figure = blank_figure(shown, figsize=(11, 1 + 3.6 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), 1, sharex=share_x, height_ratios=heights, squeeze=False)[:, 0].tolist()
    if title:
        figure.suptitle(_in_two_lines(printable(title)), **title_font(title))
    for panel in panels:
        panel.grid(color="#dddddd", linewidth=0.5)
        panel.set_axisbelow(True)
        panel.ticklabel_format(useOffset=False)
    return figure, panels


def _in_two_lines(title: str) -> str:
    """A long title breaks after the line's name, so that the method and the misfit stay whole."""
    name, _, method = title.rpartition(": ")
    if len(title) <= _TITLE_WIDTH or not name or len(method) > _TITLE_WIDTH:
        return textwrap.fill(title, _TITLE_WIDTH, max_lines=2)
    return f"{textwrap.fill(name, _TITLE_WIDTH, max_lines=1)}\n{method}"


def key_entries(panel: Axes) -> tuple[list[Artist], list[str]]:
    """The first thing drawn under each label."""
    first: dict[str, Artist] = {}
    for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
        first.setdefault(label, handle)
    return list(first.values()), list(first)


def add_legend(panel: Axes) -> None:
    """Beside the panel, where it can hide nothing."""
    if (entries := key_entries(panel))[0]:
        legend = panel.legend(*entries, loc="upper left", bbox_to_anchor=(1.005, 1), frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D):  # the dots of a crowded panel are too small to show their colour
                handle.set_markersize(max(handle.get_markersize(), 4.5))


class _Exaggeration(Text):
    """It is known only once the figure is laid out."""

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        across, up = np.diag(self.axes.transData.get_matrix())[:2]
        self.set_text(f"Vertical exaggeration {float(f'{up / across:.2g}'):g}")
        super().draw(renderer)


def label_section(panel: Axes, unit: str) -> Text:
    """Name the vertical axis, and say how far it is stretched, since dips are true only when that is 1."""
    panel.set_ylabel(f"Elevation ({unit})")
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1.5}
    note = _Exaggeration(0.006, 0.02, transform=panel.transAxes, fontsize="small", bbox=backing, zorder=6)
    panel.add_artist(note)
    return note


def render(figure: Figure, suffix: str, dpi: int = 150) -> bytes:
    """The figure as a file of this type. No date is written, so the same input gives the same bytes."""
    kind = suffix.lstrip(".").lower()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "fsip"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=dpi, metadata=undated)
    return content.getvalue()


def figure_title(result: Result, method_name: str = "") -> str:
    return ": ".join(filter(None, [result.title, method_and_misfit(result, method_name)]))


def layer_label(number: int, velocity: Floats, unit: str) -> str:
    return ": ".join(filter(None, [f"Layer {number}", velocity_text(velocity, unit)]))
