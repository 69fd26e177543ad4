"""A module for each file format. A survey's format is told by its content, never by its name."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

from numpy.typing import ArrayLike

from fsip.core.arrays import require_positive
from fsip.core.errors import InputError
from fsip.core.survey import Survey, require_unit
from fsip.formats.picks.options import ReadOptions, ShotPositions
from fsip.formats.text.decoding import Readable
from fsip.formats.text.sheet import Sheet, read_sheet

if TYPE_CHECKING:
    from fsip.formats.picks.unit15 import RollAlong

# In the order tried. Each is imported only when its turn comes, so the deck is early: its run is the shortest.
_HEADED = ("table", "worksheet", "wide_table")
_PICK_READERS = ("sgt", "vs", "refrapy", *_HEADED, "rayinvr", "bare_columns", "pyrefra", "unknown")
_READERS = ("deck.read", *(f"picks.{name}" for name in _PICK_READERS))
_KINDS = {".dat": "deck", ".deck": "deck", ".csv": "csv", ".tsv": "tsv", ".txt": "tsv", ".xlsx": "xlsx", ".sgt": "sgt"}


class _Reader(Protocol):
    def recognise(self, sheet: Sheet) -> bool: ...

    def read(self, sheet: Sheet, options: ReadOptions) -> Survey: ...


def read(
    path: Readable | Sequence[Readable],
    *,
    unit: str | None = None,
    time_unit: str | None = None,
    topography: Readable | None = None,
    need_times: bool = True,
    columns: str | Sequence[str] | None = None,
    shot_x: ArrayLike | None = None,
    spacing: float | None = None,
    shift_ms: float = 0.0,
    along_slope: bool = False,
    sheet: str | int | None = None,
    shot_count: int | None = None,
    channels: int | None = None,
    first_station: float | None = None,
) -> Survey:
    """Read a card deck or a pick file, whichever its content shows it to be.

    The pick files are tables (CSV, TSV or xlsx, with a row for each pick or a column for each shot), Bower's
    worksheet, and the files of pyGIMLi, Geometrics, Refrapy, PyRefra, ReflexW and rayinvr.

    Parameters
    ----------
    path : str, path, open file, or a list of them
        A file may be open as text or as bytes. The files of a list are joined into one line.
    unit : {"m", "ft"}, optional
        Labels the lengths. By default it is what the file states, or else feet for a deck and metres for the rest.
    time_unit : {"s", "ms", "us"}, optional
        For a file that does not state it. By default, the one that gives seismic velocities.
    topography : str, path or open file, optional
        A table of x and elevation, which sets the ground at every shot and geophone. Eastings and northings in it
        are kept in the survey's `extras`.
    need_times : bool, default True
        If false, a table or an sgt file may give the geometry alone, and missing times are NaN.
    columns : str or list of str, optional
        A name for each column in turn, such as "shot_x,x,-,time_ms", where - skips one. They replace the file's own
        header. Several columns of times are several shots. In an sgt file, they name the positions' columns.
    shot_x : float or array_like, optional
        The x of each shot: in the order of the files, and within one, of its columns or blocks, or else of the
        shots' numbers.
    spacing : float, optional
        The distance between stations, for a file that numbers them. Station 1 (or 0, or 101) is at x = 0.
    shift_ms : float, default 0
        Added to every time.
    along_slope : bool, default False
        The distances were taped along the ground, and are to be made horizontal.
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 1. By default, the first visible one that holds picks.
    shot_count, channels : int, optional
        With `spacing`, these read the file as Bower's unit 15: one time a line, for each shot a 0 and its channels.
    first_station : float, optional
        The x of unit 15's first shot; by default 0.

    Returns
    -------
    Survey
        Its `notes` say what had to be assumed, and every method repeats them among its warnings.

    Raises
    ------
    InputError
        If the file cannot be used. The message gives the line, and the argument that would help.

    Examples
    --------
    >>> import io
    >>> fsip.read(io.StringIO("shot_x,x,time_ms\\n0,5,10.0\\n0,10,17.5\\n")).time_ms
    array([10. , 17.5])

    Channel numbers, and a column of times for each of two shots:

    >>> table = io.StringIO("1 10 25\\n2 20 20\\n3 25 10\\n")
    >>> survey = fsip.read(table, columns="channel,time_ms,time_ms", spacing=5, shot_x=[-5, 15])
    >>> survey.shot_x, survey.x
    (array([-5., -5., -5., 15., 15., 15.]), array([ 0.,  5., 10.,  0.,  5., 10.]))
    """
    if unit is not None:
        require_unit(unit)
    if columns is not None:
        from fsip.formats.picks.named_columns import column_names

        columns = column_names(columns)
    shots = None if shot_x is None else ShotPositions(shot_x)
    spacing = None if spacing is None else require_positive(spacing, "`spacing`")
    options = ReadOptions(unit, time_unit, need_times, columns, shots, spacing)
    files = list(path) if isinstance(path, list | tuple) else [cast(Readable, path)]
    if not files:
        raise InputError("found an empty list, expected at least one file")
    roll_along = None
    if (shot_count, channels, first_station) != (None, None, None):
        from fsip.formats.picks.unit15 import RollAlong

        roll_along = RollAlong.checked(shot_count, channels, spacing, first_station)
    survey, *others = (_read_one(file, None if sheet is None else str(sheet), options, roll_along) for file in files)
    if others:
        from fsip.formats.picks.join import joined

        survey = joined([survey, *others])
    if shots:
        shots.require_all_taken(survey.source)
    if topography is None and not along_slope and isinstance(shift_ms, float) and not shift_ms:
        return survey
    from fsip.formats.picks.adjustments import adjusted

    return adjusted(survey, shift_ms=shift_ms, along_slope=along_slope, topography=topography)


def kind_for(path: str | PathLike[str]) -> str:
    """The kind of file that an output's name asks for, for `render_survey`."""
    if (kind := _KINDS.get(Path(path).suffix.lower())) is None:
        expected = "a name ending in .dat or .deck (a deck), .csv, .tsv, .txt or .xlsx (a table), or .sgt"
        raise InputError(f"found the output {str(path)!r}, expected {expected}")
    return kind


def render_survey(survey: Survey, kind: str) -> tuple[str | bytes, list[str]]:
    """The survey as a file of `kind` (deck, csv, tsv, xlsx or sgt), and a warning for what that cannot hold."""
    from fsip.formats.deck import write as deck_writer
    from fsip.formats.picks import write as pick_writers

    if kind in ("csv", "tsv"):
        return pick_writers.table_text(survey, "," if kind == "csv" else "\t")
    if kind == "xlsx":
        return pick_writers.table_workbook(survey)
    if kind == "sgt":
        return pick_writers.sgt_text(survey)
    if kind == "deck":
        return deck_writer.deck_text(survey)
    raise InputError(f"kind: found {kind!r}, expected deck, csv, tsv, xlsx or sgt")


def _read_one(file: Readable, sheet_name: str | None, options: ReadOptions, roll_along: RollAlong | None) -> Survey:
    try:
        sheet = read_sheet(file, sheet_name, wanted=lambda each: _has_picks(each, options))
    except InputError:
        from fsip.formats.records import holds_records

        if isinstance(file, str | PathLike) and holds_records(file):
            found = "a folder" if Path(file).is_dir() else "shot records"
            message = f"cannot be read as picks: found {found}; records need fsip.autopick(fsip.read_records(path))"
            raise InputError(message, str(file)) from None
        raise
    try:
        if roll_along:
            from fsip.formats.picks import unit15

            return unit15.read(sheet, options, roll_along)
        if options.columns and not _reader("picks.sgt").recognise(sheet):
            return _read_named(sheet, options.columns, options)
        return next(reader for reader in map(_reader, _READERS) if reader.recognise(sheet)).read(sheet, options)
    except InputError as error:
        raise error.within(sheet.source) from None


def _read_named(sheet: Sheet, columns: Sequence[str], options: ReadOptions) -> Survey:
    from fsip.formats.picks import named_columns, table, wide_table

    header = named_columns.named_header(sheet, columns)
    return (wide_table if wide_table.can_read(header) else table).read_under(sheet, header, options)


def _has_picks(sheet: Sheet, options: ReadOptions) -> bool:
    """For the choice among a workbook's sheets, where others hold the geometry, the ground or notes."""
    from fsip.formats.text.table_header import find_header

    if options.columns:
        return any(len(row.cells) >= len(options.columns) for row in sheet.numeric_head)
    name = next((name for name in ("sgt", "vs", *_HEADED) if _reader(f"picks.{name}").recognise(sheet)), None)
    return name is not None and (name != "table" or bool((header := find_header(sheet)) and "time" in header.names))


def _reader(name: str) -> _Reader:
    return cast(_Reader, import_module(f"fsip.formats.{name}"))
