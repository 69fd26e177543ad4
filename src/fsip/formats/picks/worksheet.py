"""Bower's worksheet (his Fig. 3.2): stations along the top, forward shots in rows, reverse shots in columns."""

import re

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats, Ints
from fsip.core.survey import Survey
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.headings import METRES, heading_of, unit_named
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import BLANKS, Row, Sheet, quoted
from fsip.formats.text.table_header import title_above

_FEWEST_STATIONS = 3
_CELLS_IN_SAMPLE = 30


def recognise(sheet: Sheet) -> bool:
    """By its staircase, or by a corner that says shots. Otherwise the rows may as well be geophones."""
    found = _find_header(sheet)
    if found is None:
        return False
    header, label = found
    places = {typed_number(cell): at for at, cell in enumerate(header.cells) if at > label}
    rows = [row for row in sheet.head if row.line > header.line and is_number(row.cell(label))][:_CELLS_IN_SAMPLE]
    on_stairs = 0
    for row in rows:
        start = next((at for at, cell in enumerate(row.cells) if at > label and is_number(cell)), -1)
        # Only the first shot may stand before the first station.
        own = places.get(typed_number(row.cells[label]), label if row is rows[0] else None)
        on_stairs += own is not None and start - own in (0, 1)
    if on_stairs > 0.7 * len(rows):
        return True
    # Next to a row that heads the column x, shot_x labels its own row, and the columns are the shots.
    labels = {heading_of(row.cell(label)).name for row in sheet.head if not is_number(row.cell(label))}
    return heading_of(header.cells[label]).name in ("shot", "shot_x") and not labels & {"x", "geophone"}


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    found = _find_header(sheet)
    assert found is not None
    header, label = found
    stations = _stations(sheet, header, label)
    parts: list[Floats] = [np.empty((4, 0))]
    shots: dict[float, int] = {}
    elevations, elevation_unit, notes = None, None, []
    for row in sheet.rows(header.line):
        if row.is_comment or row.cells == header.cells:
            continue
        if not any(map(is_number, row.cells)):
            notes.append(f"text without numbers was passed over on line {row.line}")
        elif heading_of(row.cell(label)).name == "z" and elevations is None:
            elevations = _cells(sheet, row, label, len(stations), "elevation")
            elevation_unit = heading_of(row.cell(label)).unit
        else:
            shot = sheet.number(row, label, "the shot's station", required=True)
            if shots.setdefault(shot, row.line) != row.line:
                raise sheet.error(
                    f"found the shot at {shot:g} again, expected it only on line {shots[shot]}", row, label
                )
            at, times = _cells(sheet, row, label, len(stations), "time")
            _check_alignment(sheet, row, label, shot, stations, at, times)
            parts.append(np.array([np.full(len(at), shot), stations[at], times, np.full(len(at), row.line)]))
    columns = dict(zip(("shot_x", "x", "time", "line"), np.concatenate(parts, axis=1), strict=True))
    if elevations is not None:
        heights = dict(zip(stations[elevations[0]].tolist(), elevations[1].tolist(), strict=True))
        columns["z"] = np.array([heights.get(x, np.nan) for x in columns["x"].tolist()])
    units = [unit_named(word) for word in re.findall(r"[^\W_]{1,20}(?<!'s)", header.cell(label))]
    picks = RawPicks(sheet, columns, usual_time_unit="s", title=title_above(sheet, header), notes=notes[:3])
    picks.time_unit = next((unit for unit in units if unit and unit not in METRES), None)
    length_unit = next((unit for unit in units if unit in METRES), None)
    picks.convert_lengths({"x": length_unit, "shot_x": length_unit, "z": elevation_unit or length_unit}, options)
    return picks.survey(options)


def _find_header(sheet: Sheet) -> tuple[Row, int] | None:
    """The row of stations, and the column of shots. Their corner holds no number."""
    if sheet.delimiter == BLANKS:  # blanks cannot mark an empty cell
        return None
    rows = [row for row in sheet.head if not row.is_comment and any(map(is_number, row.cells))]
    for row, *below in (rows[at : at + 5] for at in range(min(len(rows), 10))):
        first = next(at for at, cell in enumerate(row.cells) if is_number(cell))
        cells = row.cells[first : first + _CELLS_IN_SAMPLE]
        values = [value for cell in cells if (value := typed_number(cell)) is not None]
        steps = np.sign(np.diff(np.clip(values, -LARGEST_VALUE, LARGEST_VALUE)))
        in_order = len(steps) + 1 >= _FEWEST_STATIONS and abs(steps.sum()) > 0.7 * (len(cells) - 1)
        # The shots are one column further left when it is the first station that was mistyped.
        shots = {at: sum(is_number(other.cell(at)) for other in below) for at in (first - 1, first - 2) if at >= 0}
        if in_order and any(shots.values()):
            return row, max(shots, key=shots.__getitem__)
        if len(steps) + 1 >= _FEWEST_STATIONS:
            break
    return None


def _stations(sheet: Sheet, header: Row, label: int) -> Floats:
    places = range(label + 1, len(header.cells))
    stations = np.array([sheet.number(header, at, "station", required=True) for at in places])
    steps = np.diff(stations) * np.sign(stations[-1] - stations[0])
    for index in np.flatnonzero(steps <= 0):
        message = f"station: found {stations[index + 1]:g} after {stations[index]:g}, expected each once and in order"
        raise sheet.error(message, header, places[index + 1])
    return stations


def _cells(sheet: Sheet, row: Row, label: int, stations: int, name: str) -> tuple[Ints, Floats]:
    """The station and the value of each cell that holds one."""
    end = label + 1 + stations
    for at, cell in enumerate(row.cells[end:], start=end):
        if is_number(cell):
            raise sheet.error(f"found {quoted(cell)} beyond the last station, expected a station above it", row, at)
    filled = np.array([at for at, cell in enumerate(row.cells[label + 1 : end]) if cell], dtype=np.int64)
    values = np.array([sheet.number(row, label + 1 + at, name) for at in filled.tolist()])
    return filled[~np.isnan(values)], values[~np.isnan(values)]


def _check_alignment(
    sheet: Sheet, row: Row, label: int, shot: float, stations: Floats, at: Ints, times: Floats
) -> None:
    """A row typed a column out would give every time to the wrong station. Its 0 gives it away."""
    zeros, own = at[times == 0], np.flatnonzero(stations == shot)
    if not (own.size and len(zeros) == 1 and zeros[0] == at[0] and zeros[0] != own[0]):
        return
    # A 0 just after an empty diagonal may equally be a pick that was not made; either way, ask.
    raise sheet.error(
        f"found the 0 of the shot at {shot:g} under station {stations[zeros[0]]:g}, expected it under {shot:g}; "
        "each row starts one column to the right of the last",
        row,
        label + 1 + int(zeros[0]),
    )
