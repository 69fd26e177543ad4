"""The pick editor: a matplotlib window over the gathers."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

from fsip.core.errors import InputError
from fsip.core.record import Record, as_line
from fsip.core.survey import Survey
from fsip.editor.edits import PickEdits
from fsip.formats.records.corrections import corrections_path
from fsip.methods.picking.trace_rows import on_traces

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WINDOW = (13.0, 7.5)  # inches


def edit_picks(records: Sequence[Record], picks: Survey, *, corrections: str | PathLike[str] | None = None) -> Survey:
    """Open a window in which to correct picks with the mouse, and wait until it is closed.

    Every change is saved at once in the file of corrections, and those that it holds already are shown. The window
    lists its keys. It needs a display, and one of matplotlib's toolkits, such as Tk or Qt.

    Parameters
    ----------
    records : list of Record
        With their positions.
    picks : Survey
        From `autopick` or a pick file. They are matched to the traces by file and channel, or else by position.
    corrections : str or path, optional
        A CSV file. By default it is fsip-corrections.csv in the records' folder, where the commands look.

    Returns
    -------
    Survey
        A row for each trace, with the corrections made.

    Examples
    --------
    >>> record = fsip.Record(np.random.default_rng(0).normal(size=(3, 400)), 0.25, shot_x=0, x=[4, 8, 12])
    >>> picks = fsip.Survey(0, [4, 8, 12], [10, 20, 26])
    >>> picks = fsip.edit_picks([record], picks, corrections="mine.csv")  # doctest: +SKIP
    """
    from matplotlib import pyplot

    from fsip.editor.window import PickWindow

    records = as_line(records)
    if corrections is None and not records[0].source:
        raise InputError("corrections: found none, expected a CSV file to save them in, as the records have no folder")
    edits = PickEdits(on_traces(records, picks), corrections or corrections_path(records[0].source))
    window = PickWindow(_new_window(), records, edits)
    try:
        pyplot.show(block=True)
    finally:
        pyplot.close(window.figure)
    return edits.finished()


def _new_window() -> "Figure":
    from matplotlib import pyplot

    try:
        figure = pyplot.figure("fsip: first breaks", figsize=_WINDOW, clear=True)
        if figure.canvas.required_interactive_framework is not None:
            return figure
        pyplot.close(figure)
    except ImportError:  # a toolkit was asked for by name, and cannot start
        pass
    raise InputError(
        "the editor found no display to open its window on, or no toolkit such as Tk or Qt (pip install PySide6); "
        "without one, `fsip.write_gathers` draws the picks, and the file of corrections can be typed"
    )
