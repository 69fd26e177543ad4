"""Shot gathers with their picks, on the screen and on paper."""

import io
import warnings
from collections.abc import Sequence
from os import PathLike

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fsip.core.arrays import require_instance, require_positive
from fsip.core.errors import InputError
from fsip.core.record import Record, as_line
from fsip.core.survey import Survey
from fsip.formats.whole_files import FIGURE_ENDINGS, ending_of, save_all
from fsip.methods.picking.trace_rows import on_traces, record_rows, unpicked
from fsip.report.autopick.wiggles import Display, balanced, draw_picks, draw_wiggles, frame_gather
from fsip.report.panels.common import render

_PAGE = (11.0, 8.0)  # inches; it fits A4 and Letter
_MOST_ON_A_SHEET = 36
_SHEET_COLUMNS = 3
_SHEET_PANEL = (6.0, 4.5)


def plot_record(record: Record, *, picks: Survey | None = None, ax: Axes | None = None, gain: float = 1.0) -> Figure:
    """Draw one record as wiggles, with its picks.

    Parameters
    ----------
    record : Record
        With its positions.
    picks : Survey, optional
        Picks of the line. They are matched to the traces by file and channel, or else by position.
    ax : matplotlib.axes.Axes, optional
        Draw into these axes.
    gain : float, optional
        At 1, what follows each pick swings as far as the next trace.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure of pyplot's, or that of `ax`.

    Examples
    --------
    >>> traces = np.random.default_rng(0).normal(size=(12, 400))
    >>> fsip.plot_record(fsip.Record(traces, 0.25, shot_x=-2, x=4 * np.arange(12), file="1.dat")).axes[0].get_title()
    '1.dat: shot at -2 m'
    """
    require_instance(record, Record, "record")
    (record,), gain = as_line(record), require_positive(gain, "gain")
    own = None if picks is None else on_traces([record], picks)
    if ax is None:
        from fsip.report.panels.shown import shown_figure

        ax = shown_figure(figsize=_PAGE, layout="constrained").subplots()
    _draw(ax, record, own, gain)
    return ax.figure.figure  # the first may be a subfigure


def write_gathers(records: Sequence[Record], picks: Survey, path: str | PathLike[str]) -> None:
    """Save every record as wiggles, with its picks.

    Parameters
    ----------
    records : list of Record
        With their positions.
    picks : Survey
        From `autopick`, `edit_picks` or a pick file.
    path : str or path
        A .pdf gets a page for each shot. A .png or an .svg gets up to 36 shots on one sheet.

    Returns
    -------
    None

    Examples
    --------
    >>> traces = np.random.default_rng(0).normal(size=(3, 400))
    >>> record = fsip.Record(traces, 0.25, shot_x=0, x=[4, 8, 12])
    >>> fsip.write_gathers([record], fsip.Survey(0, [4, 8, 12], [10, 20, 26]), "gathers.pdf")
    """
    save_all({path: render_gathers(records, picks, path)})


def render_gathers(records: Sequence[Record], picks: Survey, path: str | PathLike[str]) -> bytes:
    records, ending = as_line(records), ending_of(path, FIGURE_ENDINGS)
    picks = on_traces(records, picks)
    shots = [(record, picks.select(rows)) for record, rows in zip(records, record_rows(records), strict=True)]
    return _pages(shots) if ending == ".pdf" else render(_sheet(shots), ending)


def _pages(shots: list[tuple[Record, Survey]]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    content = io.BytesIO()
    with PdfPages(content, metadata={"CreationDate": None}) as pages, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=_PAGE)
        for record, picks in shots:
            figure.clear()
            _draw(figure.add_axes((0.07, 0.075, 0.91, 0.83)), record, picks)
            pages.savefig(figure)
    return content.getvalue()


def _sheet(shots: list[tuple[Record, Survey]]) -> Figure:
    if len(shots) > _MOST_ON_A_SHEET:
        raise InputError(f"found {len(shots):,} shots, expected at most {_MOST_ON_A_SHEET} on one sheet; use a .pdf")
    columns = min(len(shots), _SHEET_COLUMNS)
    rows = -(-len(shots) // columns)
    figure = Figure(figsize=(_SHEET_PANEL[0] * columns, _SHEET_PANEL[1] * rows), layout="constrained")
    for place, (record, picks) in enumerate(shots, 1):
        _draw(figure.add_subplot(rows, columns, place), record, picks)
    return figure


def _draw(axes: Axes, record: Record, picks: Survey | None, gain: float = 1.0) -> None:
    shown = unpicked([record]) if picks is None else picks
    frame_gather(axes, record, shown)
    draw_wiggles(axes, record, balanced(record, shown.time_ms, np.ptp(axes.get_ylim()), Display()), gain)
    every = -(-len(record.x) // 12)
    channels = axes.secondary_xaxis("top")
    channels.set_xticks(record.x[::every], map(str, record.channel[::every]), fontsize="small")
    channels.set_xlabel("Channel", fontsize="small", loc="left")
    if picks is not None:
        draw_picks(axes, record, picks)
        axes.legend(loc="lower right", fontsize="small", framealpha=0.9, ncols=3)
