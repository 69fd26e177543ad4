"""The headings of a table with several columns of times: which shot and wave each is, where, and in what unit."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.formats.picks.time_units import MILLISECONDS
from fsip.formats.text.headings import METRES, TimeHeading, time_heading_of, unit_in
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import Row, Sheet, quoted
from fsip.formats.text.table_header import Header

_DIGITS = r"[-+]?\d+(?:[ ,.]\d{3}(?!\d))*(?:[.,]\d+)?"
_NUMBER = re.compile(_DIGITS)
_POSITION = re.compile(rf"(?:[=@]|\bat\b|\bx\b)\s*({_DIGITS})|({_DIGITS})\s*(?:m|ft|km|cm)(?![^\W_])", re.IGNORECASE)
_HYPHEN = re.compile(r"(?<=[^\W_])-(?=-?\d)")


class TimeColumn(NamedTuple):
    at: int
    x_at: int  # the column of geophones that goes with it
    shot: int  # which the waves of one shot share
    heading: TimeHeading


class HeadedShots(NamedTuple):
    name: str  # shot_x, or shot if the numbers may only count the shots
    numbers: Floats
    unit: str | None


def time_columns(header: Header, x_at: int, shot_x: Row | None) -> list[TimeColumn]:
    """Those with a value in the row `shot_x`, or else by their headings, each with the nearest x before it."""
    if shot_x:
        filled = [at for at, cell in enumerate(shot_x.cells) if cell and at > x_at]
        return [TimeColumn(at, x_at, shot, TimeHeading("", "")) for shot, at in enumerate(filled)]
    kind = header.headings[x_at].name
    columns: list[TimeColumn] = []
    shots: dict[object, int] = {}
    for at, (cell, heading) in enumerate(zip(header.row.cells, header.headings, strict=True)):
        if at == x_at or (kind and heading.name == kind):
            x_at = at
        elif heading.name in ("", "time") and (timed := time_heading_of(cell)):
            shot = (timed.end, *_POSITION.findall(cell), *re.findall(r"(?i)shot\W*(\w+)", cell)) if timed.wave else at
            columns.append(TimeColumn(at, x_at, shots.setdefault(shot, len(shots)), timed))
    # Beside columns that place their shots, one headed only "time" is something else, such as a mean.
    placed = [column for column in columns if header.headings[column.at].name != "time"]
    return placed if len(placed) > 1 and not any(any(column.heading) for column in columns) else columns


def stated_time_units(sheet: Sheet, header: Header, columns: list[TimeColumn]) -> dict[int, str | None]:
    """By column. One unit anywhere in the header holds for them all."""
    cells, below = header.row.cell, next(sheet.rows(header.row.line), None)
    units = {}
    for at in (column.at for column in columns):
        in_a_row = below.cell(at) if below and header.last_line > header.row.line else ""
        units[at] = unit_in(f"{cells(at)} {in_a_row}", MILLISECONDS)
        if at < len(header.headings) and header.headings[at].name == "time":
            units[at] = header.headings[at].unit or units[at]
    stated = set(units.values()) - {None}
    if len(stated) < 2:
        return dict.fromkeys(units, next(iter(stated), None) or unit_in(" ".join(header.row.cells), ["ms"]))
    for at in (at for at, unit in units.items() if unit is None):
        raise sheet.error("found times in several units, expected this heading to state its own", header.row, at)
    return units


def headed_shots(
    sheet: Sheet, header: Header, shots: list[TimeColumn], borne_out: Callable[[Floats], float]
) -> HeadedShots | None:
    """The number in each shot's heading, if all have one. `borne_out` says how well the times agree with them."""
    cells = [header.row.cell(column.at) for column in shots]
    if all(map(is_number, cells)):
        numbers = np.array([sheet.number(header.row, column.at, "shot_x") for column in shots])
        return HeadedShots("shot" if np.ptp(numbers) < len(cells) > 1 else "shot_x", numbers, None)
    # In Shot-30m the times tell a hyphen from a minus sign. If they cannot, one in every heading is a hyphen.
    spellings = [cells, [_HYPHEN.sub(" ", cell) for cell in cells]][:: -1 if all(map(_HYPHEN.search, cells)) else 1]
    readings = [found for each in spellings if (found := _numbers_in(sheet, header, shots, each))]
    if len(readings) < 2 or spellings[0] == spellings[1]:
        return next(iter(readings), None)
    return max(readings, key=lambda reading: borne_out(reading.numbers))


def _numbers_in(sheet: Sheet, header: Header, shots: list[TimeColumn], cells: list[str]) -> HeadedShots | None:
    marked = [["".join(mark) for mark in _POSITION.findall(cell)] for cell in cells]
    values = []
    for column, cell, marks in zip(shots, cells, marked, strict=True):
        texts = [cell] if is_number(cell) else marks or ([] if column.heading.wave else _NUMBER.findall(cell))
        if not texts:
            return None
        value = typed_number(re.sub("[.,]", "", texts[0]) if sheet.is_thousands(texts[0]) else texts[0])
        if len(texts) > 1 or value is None:
            message = f"found several numbers in {quoted(cell)}, expected the shot's x alone, as in 'shot at 12.5'"
            raise sheet.error(message, header.row, column.at)
        values.append(value)
    units = [unit_in(cell, METRES) for cell in cells]
    common = next(filter(None, units), None)
    scales = [METRES[unit] / METRES[common] if unit and common else 1.0 for unit in units]
    return HeadedShots("shot_x" if all(marked) else "shot", np.round(np.array(values) * scales, 9), common)
