"""A module for each file format. A survey's format is told by its content, never by its name."""

from collections.abc import Iterator
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Protocol, cast

from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.picks.options import Options
from fsip.formats.text.sheet import Sheet, read_sheet

# In the order tried. Each is imported only when its turn comes, so the deck is early: its run is the shortest.
_PICK_READERS = ("sgt", "vs", "table", "worksheet", "wide_table", "three_columns", "pyrefra", "unknown")
_READERS = ("deck.read", *(f"picks.{name}" for name in _PICK_READERS))
_KINDS = {".dat": "deck", ".deck": "deck", ".csv": "csv", ".tsv": "tsv", ".txt": "tsv", ".xlsx": "xlsx", ".sgt": "sgt"}


class _Reader(Protocol):
    def recognise(self, sheet: Sheet) -> bool: ...

    def read(self, sheet: Sheet, options: Options) -> Survey: ...


def read(
    path: str | PathLike[str],
    *,
    unit: str | None = None,
    time_unit: str | None = None,
    topography: str | PathLike[str] | None = None,
    need_times: bool = True,
) -> Survey:
    """Read a card deck or a pick file, whichever its content shows it to be.

    The pick files are tables (CSV, TSV or xlsx, with a row for each pick or a column for each shot), pyGIMLi's
    sgt, Geometrics' vs, PyRefra's picks.dat, three bare columns, and Bower's worksheet. What had to be assumed
    is in the survey's `notes`. A file that cannot be used raises `InputError`, with its line.

    Parameters
    ----------
    unit : "m" or "ft". It only labels the lengths. By default it is what the file states, or else feet for a
        deck and metres for the rest.
    time_unit : "s" or "ms", for a file that does not state it. By default, the one that gives seismic velocities.
    topography : a file of x and elevation pairs, which sets the ground at every shot and geophone.
    need_times : if false, a table or an sgt file may give the geometry alone, and missing times are NaN.
    """
    options = Options(unit, time_unit, need_times)
    sheet = read_sheet(path)
    try:
        survey = next(reader for reader in _readers() if reader.recognise(sheet)).read(sheet, options)
    except InputError as error:
        raise error.within(sheet.source) from None
    if topography is None:
        return survey
    from fsip.formats.picks.topography import with_topography

    return with_topography(survey, topography)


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


def _readers() -> Iterator[_Reader]:
    return (cast(_Reader, import_module(f"fsip.formats.{name}")) for name in _READERS)
