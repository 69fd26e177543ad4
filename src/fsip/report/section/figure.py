"""The section alone. Its margins are fixed, so that lines drawn at one size and with the same ranges share a scale."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fsip.core.errors import InputError, printable
from fsip.core.result import Result
from fsip.core.section import Section
from fsip.report.section.style import Pair, SectionStyle
from fsip.report.wording import line_title, method_and_misfit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

_CM = 1 / 2.54  # in inches
_WIDTH, _PANEL_HEIGHT, _TALLEST_PANEL = 25.0, 8.5, 24.0  # in cm, as are the margins
_LEFT, _RIGHT, _TOP, _BOTTOM = 1.8, 2.5, 1.4, 1.35
_KEY_ROW, _KEY_LENGTH = 0.42, 25.0  # the latter of the usual entries, end to end
_BAR_GAP, _BAR_WIDTH = 0.3, 0.3
_TITLE_LETTERS = 3.7  # to the cm
_ROUND_EXAGGERATIONS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50, 75, 100)


def plot_section(
    result: Result,
    *,
    ax: "Axes | None" = None,
    title: str | None = None,
    layer_names: Sequence[str] = (),
    size: Pair | None = None,
    exaggeration: float | None = None,
    distance_range: Pair | None = None,
    depth_range: Pair | None = None,
    elevation_range: Pair | None = None,
    velocity_range: Pair | None = None,
) -> "Figure":
    """Draw the section alone, for a report.

    Velocities are written on the layers, with labelled contours where they vary. Ground that no ray saw is blank.
    Lines drawn with the same `size` and ranges share a scale.

    Parameters
    ----------
    result : Result
        Of any method that gives a section.
    ax : matplotlib.axes.Axes, optional
        Draw into this, and not into a new figure.
    title : str, optional
        By default the result's. An empty one leaves out the line that names the method, too.
    layer_names : list of str, optional
        From the ground down.
    size : (float, float), optional
        The figure's width and height in centimetres. By default it is 25 cm wide.
    exaggeration : float, optional
        The vertical scale over the horizontal; 1 shows true dips. By default a round number, or whatever fills `size`.
    distance_range, elevation_range : (float, float), optional
        The ends of the axes.
    depth_range : (float, float), optional
        In place of `elevation_range`: depths below the line's highest ground. From 0, some sky is added.
    velocity_range : (float, float), optional
        The velocities of the palest and the darkest colour.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> result = fsip.dip(v1=500, down=(1500, 10), up=(2500, 20))
    >>> figure = fsip.plot_section(result, layer_names=["Clay", "Shale"], exaggeration=2)
    >>> "Clay: 500 m/s" in [text.get_text() for text in figure.axes[0].texts]
    True
    """
    ranges = distance_range, depth_range, elevation_range, velocity_range
    style = SectionStyle(title, layer_names, size, exaggeration, *ranges)
    if ax is None:
        return section_alone(result, style, shown=True)
    from fsip.report.panels.section import SectionPanel

    if not hasattr(ax, "inset_axes"):
        raise InputError(f"`ax`: found {type(ax).__name__}, expected one matplotlib Axes")
    if size is not None:
        raise InputError("found `size` with `ax`, expected one of them: the panel has its size already")
    drawn = SectionPanel(ax, result, style)
    ax.set_title(line_title(result) if style.title is None else style.title, loc="left", parse_math=False)
    drawn.add_colour_bar((1.015, 0, 0.015, 1))
    _add_key(ax, ax.bbox.width)  # so that a layout leaves room for it
    drawn.letter()
    _add_key(ax, ax.bbox.width)
    return ax.figure.figure


def section_alone(result: Result, style: SectionStyle, width: float = _WIDTH, shown: bool = False) -> "Figure":
    from fsip.report.panels.common import blank_figure
    from fsip.report.panels.section import SectionPanel

    style.check_against(Section.of(result))  # before pyplot is left holding an empty figure
    figure = blank_figure(shown)
    panel = figure.add_subplot()
    panel.ticklabel_format(useOffset=False, style="plain")
    panel.tick_params(labelsize="small")
    drawn = SectionPanel(panel, result, style)
    for axis in (panel.xaxis, panel.yaxis):
        axis.label.set_fontsize(9)

    width = style.size[0] if style.size else width
    wide = width - _LEFT - _RIGHT
    top = _TOP if style.title != "" else _TOP / 2
    bottom = _BOTTOM + _KEY_ROW * np.ceil(_KEY_LENGTH / width)
    if style.size:
        height = style.size[1]
    else:
        true_height = wide * np.ptp(panel.get_ylim()) / np.ptp(panel.get_xlim())
        usual = min(_ROUND_EXAGGERATIONS, key=lambda each: abs(np.log(each * true_height / _PANEL_HEIGHT)))
        panel.set_aspect(style.exaggeration or usual)
        height = top + bottom + min((style.exaggeration or usual) * true_height, _TALLEST_PANEL)
    figure.set_size_inches(width * _CM, height * _CM)
    panel.set_position((_LEFT / width, bottom / height, wide / width, 1 - (top + bottom) / height))
    panel.set_anchor("NW")
    panel.apply_aspect()

    across = panel.get_position().width * width
    drawn.add_colour_bar((1 + _BAR_GAP / across, 0, _BAR_WIDTH / across, 1))
    _add_heading(panel, result, style, width - _LEFT)
    # Above the panel's right end, where it hides nothing.
    drawn.exaggeration_note.set(position=((wide / across), 1 + 0.17 / (panel.get_position().height * height)))
    drawn.exaggeration_note.set(ha="right", va="baseline", bbox=None, clip_on=False, color="#555555")
    drawn.letter()
    key = _add_key(panel, 0.98 * figure.bbox.width, centre=(width / 2 - _LEFT) / across)
    if (overhang := -key.get_window_extent().y0) > 0:
        _lengthen(figure, panel, overhang)
    return figure


def _add_heading(panel: "Axes", result: Result, style: SectionStyle, room: float) -> None:
    from fsip.report.panels.common import title_font

    if style.title == "":
        return
    title, method = style.title or line_title(result), printable(method_and_misfit(result))
    size = float(np.clip(12 * _TITLE_LETTERS * room / max(len(title), 1), 8, 12))
    title = textwrap.fill(title, int(_TITLE_LETTERS * room * 12 / size), max_lines=1, placeholder="...")
    panel.set_title(title, loc="left", pad=19, fontsize=size, **title_font(title))
    if len(method) < 5.5 * (room - _RIGHT - 4.5):  # beside the exaggeration
        offset: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        panel.annotate(method, (0, 1), (0, 4.8), fontsize="small", color="#555555", parse_math=False, **offset)


def _add_key(panel: "Axes", width: float, centre: float = 0.5) -> "Legend":
    """Under the axis's label, in as few rows as fit in `width` pixels."""
    from matplotlib.transforms import offset_copy

    from fsip.report.panels.common import fonts_for, key_entries

    under = offset_copy(panel.transAxes, panel.figure.figure, y=-28, units="points")
    handles, labels = key_entries(panel)
    style: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (centre, 0), "bbox_transform": under}
    style |= {"frameon": False, "fontsize": 8, "columnspacing": 1.3, "handletextpad": 0.5, "labelspacing": 0.35}
    for rows in range(1, len(labels) + 2):
        key = panel.legend(handles, labels, ncols=max(-(-len(labels) // rows), 1), **style)
        for text in key.get_texts():
            text.set(parse_math=False, family=fonts_for(text.get_text()))
        if key.get_window_extent().width <= width:
            break
    return key


def _lengthen(figure: "Figure", panel: "Axes", pixels: float) -> None:
    """Add to the foot of the figure, leaving the panel its size."""
    left, bottom, width, height = panel.get_position().bounds
    share = figure.bbox.height / (figure.bbox.height + pixels)
    figure.set_figheight(figure.get_figheight() / share)
    panel.set_position((left, 1 - (1 - bottom) * share, width, height * share))
