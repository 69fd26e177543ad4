"""Reading a table with a row for each geophone and a column of times for each shot."""

import re
from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import MOST_PICKS, Survey
from fsip.formats.picks.options import Options
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.table import body_rows
from fsip.formats.picks.time_units import MILLISECONDS
from fsip.formats.text.headings import METRES, heading_of, may_name_a_shot, unit_named
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import Row, Sheet, quoted
from fsip.formats.text.table_header import Header, headers_in, title_above

_SHOT_ROWS = ("shot_x", "shot_z", "shot_depth")
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_POSITION = re.compile(r"(?:[=@]|\bat\b|\bx\b)\s*([-+]?\d+(?:[.,]\d+)?)|([-+]?\d+(?:[.,]\d+)?)\s*(?:m|ft)\b", re.I)
_EXPECTED = "expected each shot's x in its heading, as in 'shot at 12.5', or in a row labelled shot_x"


def recognise(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read(sheet: Sheet, options: Options) -> Survey:
    header = _header(sheet)
    assert header is not None
    labelled = _shot_rows(sheet)
    shots = _shot_columns(header, labelled.get("shot_x"))
    per_shot = {
        name: np.array([sheet.number(row, at, name, required=name == "shot_x") for at in shots])
        for name, row in labelled.items()
    }
    if "shot_x" not in per_shot:
        per_shot["shot_x"] = _positions(sheet, header, shots)

    names = [heading.name for heading in header.headings]
    geophones = {"x": _x_column(header)} | ({"z": names.index("z")} if "z" in names else {})
    times = {f"time in column {at + 1}": at for at in shots}
    layers = {f"layer in column {at + 2}": at + 1 for at in shots if names[at + 1 : at + 2] == ["layer"]}
    places = geophones | times | layers
    notes = header.unused(places.values())
    if not header.row.cell(geophones["x"]):
        notes.append("rows were taken as geophones, and columns as shots")
    below = replace(header, last_line=max([header.last_line, *(row.line for row in labelled.values())]))
    grid = sheet.columns(body_rows(sheet, below, notes), places, required=["x"], most=10 * MOST_PICKS // len(shots))

    # Most cells of a long line are empty, so they are not counted as picks that lack a time.
    cells = np.array([grid[name] for name in times])
    shot, row = np.nonzero(~np.isnan(cells) if options.need_times or not np.isnan(cells).all() else np.isnan(cells))
    if empty := sorted(set(range(len(shots))) - set(shot.tolist())):
        notes.append(f"no times from the shots at x = {', '.join(f'{x:g}' for x in per_shot['shot_x'][empty])}")
    columns = {name: grid[name][row] for name in ("line", *geophones)} | {"time": cells[shot, row]}
    columns |= {name: values[shot] for name, values in per_shot.items()}
    if layers:
        blank = np.full(len(grid["x"]), np.nan)
        columns["layer"] = np.array([grid.get(f"layer in column {at + 2}", blank) for at in shots])[shot, row]
    first = min([header.row, *labelled.values()])
    picks = RawPicks(sheet, columns, _time_unit(sheet, header), title=title_above(sheet, first), notes=notes)
    units = {name: header.headings[at].unit for name, at in geophones.items()}
    units |= {name: heading_of(row.cells[0]).unit for name, row in labelled.items()}
    picks.convert_lengths(units | {"shot_x": units.get("shot_x") or _length_unit(header, shots) or units["x"]})
    return picks.survey(options)


def _header(sheet: Sheet) -> Header | None:
    """The row that names the geophones' column, and has a shot beside it."""
    shot_x = _shot_rows(sheet).get("shot_x")
    for header in headers_in(sheet):
        cells = header.row.cells
        named = bool({"x", "geophone"} & header.names)
        bare = len(cells) > 1 and not cells[0] and not header.names and header.row.line == sheet.head[0].line
        if (named or bare) and _shot_columns(header, shot_x) and _has_body(sheet, header):
            return header
    return None


def _has_body(sheet: Sheet, header: Header) -> bool:
    """Rows follow it that are no wider than it is, each for another geophone."""
    at = _x_column(header)
    below = [row for row in sheet.head if row.line > header.last_line and is_number(row.cell(at))]
    widths = sorted(len(row.cells) for row in below)
    distinct = len({row.cells[at] for row in below})
    return bool(below) and widths[len(widths) // 2] <= len(header.row.cells) and distinct > 0.7 * len(below)


def _x_column(header: Header) -> int:
    names = [heading.name for heading in header.headings]
    return next((names.index(name) for name in ("x", "geophone") if name in names), 0)


def _shot_rows(sheet: Sheet) -> dict[str, Row]:
    rows = (row for row in sheet.head if not is_number(row.cells[0]) and any(map(is_number, row.cells[1:])))
    labels = {heading_of(row.cells[0]).name: row for row in rows}
    return {name: row for name, row in labels.items() if name in _SHOT_ROWS}


def _shot_columns(header: Header, shot_x: Row | None) -> list[int]:
    if shot_x:
        return [at for at, cell in enumerate(shot_x.cells) if cell and at > _x_column(header)]
    cells = enumerate(header.row.cells)
    return [at for at, cell in cells if _NUMBER.search(cell) and may_name_a_shot(cell)]


def _positions(sheet: Sheet, header: Header, shots: list[int]) -> Floats:
    cells = [header.row.cells[at] for at in shots]
    marked = [_POSITION.findall(cell) for cell in cells]
    texts = []
    for at, cell, marks in zip(shots, cells, marked, strict=True):
        numbers = [cell] if is_number(cell) else ["".join(mark) for mark in marks] or _NUMBER.findall(cell)
        if len(numbers) > 1:
            raise sheet.error(f"found several numbers in {quoted(cell)}; {_EXPECTED}", header.row, at)
        texts.append(numbers[0])
    if all(map(is_number, cells)):
        positions = np.array([sheet.number(header.row, at, "shot_x") for at in shots])
    else:
        positions = np.array([typed_number(text) for text in texts], dtype=np.float64)
    counted = abs(positions[0]) <= 1 and (np.diff(np.abs(positions)) == 1).all() and positions.any()
    hyphens = all(re.search(r"[A-Za-z]-\d", cell) for cell in cells)
    if not all(marked) and (counted or hyphens):
        raise sheet.error(
            f"found {quoted(cells[0])}, which looks like a shot's number; {_EXPECTED}", header.row, shots[0]
        )
    return positions


def _units_in(texts: list[str]) -> set[str | None]:
    return {unit_named(word) for text in texts for word in re.findall(r"(?<=[\d\s(\[_/])[^\W\d_]+(?!\d)\b", text)}


def _time_unit(sheet: Sheet, header: Header) -> str | None:
    units = _units_in(sheet.lines[header.row.line - 1 : header.last_line]) & MILLISECONDS.keys()
    return next(iter(units)) if len(units) == 1 else None


def _length_unit(header: Header, shots: list[int]) -> str | None:
    units = _units_in([header.row.cell(at) for at in shots]) & METRES.keys()
    return next(iter(units)) if len(units) == 1 else None
