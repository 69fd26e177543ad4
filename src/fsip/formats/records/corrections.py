"""The user's own picks, which are kept apart from the automatic ones so that they outlast any new run."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from fsip.formats.records.trace_table import TraceName, read_trace_table, trace_table_text
from fsip.formats.whole_files import save_all

CORRECTIONS_NAME = "fsip-corrections.csv"


def corrections_path(records_path: str | PathLike[str]) -> Path:
    """Where corrections are kept unless the user names a file: in the records' folder."""
    path = Path(records_path)
    return (path if path.is_dir() else path.parent) / CORRECTIONS_NAME


def read_corrections(path: str | PathLike[str]) -> dict[TraceName, float]:
    """Read the corrections that the editor saved, for `autopick`.

    Parameters
    ----------
    path : str or path
        A table with the columns file, channel and time_ms. An empty time drops that trace's pick.

    Returns
    -------
    dict
        A time in milliseconds, or NaN, for each (file, channel).

    Examples
    --------
    >>> import pathlib
    >>> path = pathlib.Path("fsip-corrections.csv")
    >>> _ = path.write_text("file,channel,time_ms\\n1.dat,7,21.5\\n1.dat,8,\\n")
    >>> fsip.read_corrections(path)
    {('1.dat', 7): 21.5, ('1.dat', 8): nan}
    """
    table = read_trace_table(path, ("time_ms",), may_be_blank=("time_ms",))
    return {trace: row["time_ms"] for trace, row in table.items()}


def save_corrections(corrections: Mapping[TraceName, float], path: str | PathLike[str]) -> None:
    save_all({path: trace_table_text(["time_ms"], ((trace, [corrections[trace]]) for trace in sorted(corrections)))})
