"""A module for each file format. A survey's format is told by its content, never by its name."""

from collections.abc import Iterator
from importlib import import_module
from os import PathLike
from typing import Protocol, cast

from fsip.errors import InputError
from fsip.formats.options import Options
from fsip.formats.sheet import Sheet, read_sheet
from fsip.survey import Survey

# The formats with the most telling marks come first. Each is imported only when its turn comes.
_READERS = ("sgt", "table", "deck")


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
    """Read a card deck or a pick file."""
    options = Options(unit, time_unit, need_times)
    sheet = read_sheet(path)
    try:
        for reader in _readers():
            if reader.recognise(sheet):
                return reader.read(sheet, options)
        raise InputError("found no format that fsip knows, expected a card deck or a pick file")
    except InputError as error:
        raise error.within(sheet.source) from None


def _readers() -> Iterator[_Reader]:
    return (cast(_Reader, import_module(f"fsip.formats.{name}")) for name in _READERS)
