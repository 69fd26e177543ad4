"""Reading a table with a row for each geophone and a column of times for each shot, or for each wave."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import MOST_PICKS, Survey
from fsip.formats.picks.gathers import share_borne_out
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.placement import SHOT_COLUMNS, GeometryHints
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.table import body_rows, has_distance
from fsip.formats.picks.time_units import MILLISECONDS, to_milliseconds
from fsip.formats.text.headings import METRES, TimeHeading, heading_of, time_heading_of, unit_in
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import Row, Sheet, quoted
from fsip.formats.text.table_header import Header, headers_in, title_above

_SHOT_ROWS = ("shot_x", "shot_z", "shot_depth")
_GEOPHONES = ("x", "offset", "geophone", "geophone_number")  # the most direct first
_DIGITS = r"[-+]?\d+(?:[ ,.]\d{3}(?!\d))*(?:[.,]\d+)?"
_NUMBER = re.compile(_DIGITS)
_POSITION = re.compile(rf"(?:[=@]|\bat\b|\bx\b)\s*({_DIGITS})|({_DIGITS})\s*(?:m|ft|km|cm)(?![^\W_])", re.IGNORECASE)
_HYPHEN = re.compile(r"(?<=[^\W_])-(?=-?\d)")


class _TimeColumn(NamedTuple):
    at: int
    x_at: int  # the column of geophones that goes with it
    shot: int
    heading: TimeHeading


class _HeadedShots(NamedTuple):
    name: str  # shot_x, or shot if the numbers may only count the shots
    numbers: Floats
    unit: str | None


def recognise(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    header = _header(sheet)
    assert header is not None
    return read_under(sheet, header, options)


def can_read(header: Header) -> bool:
    return bool(header.names & set(_GEOPHONES)) and not header.names & set(SHOT_COLUMNS)


def read_under(sheet: Sheet, header: Header, options: ReadOptions) -> Survey:
    labelled = {} if options.columns else _shot_rows(sheet)
    timed = _time_columns(header, labelled.get("shot_x"))
    names = [heading.name for heading in header.headings]
    kind = names[_x_column(header)] or "x"
    places = {f"{kind} in column {column.x_at + 1}": column.x_at for column in timed}
    places |= {f"time in column {column.at + 1}": column.at for column in timed}
    places |= {f"layer in column {c.at + 2}": c.at + 1 for c in timed if names[c.at + 1 : c.at + 2] == ["layer"]}
    places |= {"z": names.index("z")} if "z" in names else {}
    notes = header.unused(places.values())
    if not header.row.cell(timed[0].x_at):
        notes.append("rows were taken as geophones, and columns as shots")
    below = replace(header, last_line=max([header.last_line, *(row.line for row in labelled.values())]))
    rows = body_rows(sheet, below, notes)
    if kind.startswith("geophone"):
        rows = (_without_prefix(row, timed[0].x_at) for row in rows)
    read_columns = sheet.columns(rows, places, most=10 * MOST_PICKS // len(timed))
    grid = {at: read_columns[name] for name, at in places.items()}
    time_unit = _one_time_unit(sheet, header, timed, grid)
    timed = _without_copies(timed, grid, options)

    firsts = list({column.shot: column for column in reversed(timed)}.values())[::-1]
    times, layers = zip(
        *(_first_arrivals([c for c in timed if c.shot == f.shot], grid, names) for f in firsts), strict=True
    )
    cells, x = np.array(times), np.array([grid[column.x_at] for column in firsts])
    # Most cells of a long line are empty, so they are not counted as picks that lack a time.
    shot, row = np.nonzero(~np.isnan(cells if options.need_times or not np.isnan(cells).all() else x))
    if (unplaced := np.isnan(x[shot, row])).any():
        line, at = read_columns["line"][row[unplaced.argmax()]], firsts[shot[unplaced.argmax()]].x_at
        raise sheet.error("x: found nothing, expected a number", int(line), at)
    if empty := [quoted(header.row.cell(firsts[at].at)) for at in np.setdiff1d(np.arange(len(firsts)), shot)]:
        notes.append(f"no times under {', '.join(empty[:12])}")
    stated = header.headings[timed[0].x_at].unit
    kind = "x" if kind == "offset" or (kind == "geophone" and stated) else kind
    columns = {"line": read_columns["line"][row], kind: x[shot, row], "time": cells[shot, row]}
    columns |= {"layer": np.array(layers)[shot, row], "shot_number": shot.astype(np.float64)}
    columns |= {"z": read_columns["z"][row]} if "z" in places else {}
    units = {kind: stated} | ({"z": header.headings[places["z"]].unit} if "z" in places else {})
    for name, labels in labelled.items():
        columns[name] = np.array([sheet.number(labels, c.at, name, required=name == "shot_x") for c in firsts])[shot]
        units[name] = heading_of(labels.cells[0]).unit or (stated if name == "shot_x" else None)
    headed = None
    if "shot_x" not in columns and not options.columns:
        headed = _headed_shots(
            sheet, header, firsts, lambda at: share_borne_out(at[shot], x[shot, row], cells[shot, row])
        )
    if headed:
        name, positions, unit = headed
        columns[name], units[name] = positions[shot], unit or stated

    first = min([header.row, *labelled.values()])
    picks = RawPicks(sheet, columns, time_unit, title=title_above(sheet, first), notes=notes, first_line=first.line)
    end_on = any(column.heading.end for column in firsts) or (len(firsts) == 2 and not options.columns and not headed)
    picks.hints = GeometryHints(len(firsts), has_distance(header) or names[timed[0].x_at] == "offset", end_on)
    picks.convert_lengths(units, options)
    return picks.survey(options)


def _header(sheet: Sheet) -> Header | None:
    """The row that names the geophones' column, and has a shot beside it."""
    shot_x = _shot_rows(sheet).get("shot_x")
    for header in headers_in(sheet):
        cells = header.row.cells
        named = bool(set(_GEOPHONES) & header.names)
        bare = len(cells) > 1 and not cells[0] and not header.names and header.row.line == sheet.head[0].line
        if (named or bare) and _time_columns(header, shot_x) and _has_body(sheet, header):
            return header
    return None


def _has_body(sheet: Sheet, header: Header) -> bool:
    """Rows follow it that are no wider than it is, each for another geophone."""
    at = _x_column(header)
    rows = (_without_prefix(row, at) for row in sheet.head if row.line > header.last_line)
    below = [row for row in rows if is_number(row.cell(at))]
    widths = sorted(len(row.cells) for row in below)
    distinct = len({row.cells[at] for row in below})
    return bool(below) and widths[len(widths) // 2] <= len(header.row.cells) and distinct > 0.7 * len(below)


def _without_prefix(row: Row, at: int) -> Row:
    """G7 is geophone 7."""
    number = re.fullmatch(r"[^\W\d_]+ ?(\d+)", row.cell(at))
    return Row(row.line, [*row.cells[:at], number[1], *row.cells[at + 1 :]]) if number else row


def _x_column(header: Header) -> int:
    names = [heading.name for heading in header.headings]
    return next((names.index(name) for name in _GEOPHONES if name in names), 0)


def _shot_rows(sheet: Sheet) -> dict[str, Row]:
    rows = (row for row in sheet.head if not is_number(row.cells[0]) and any(map(is_number, row.cells[1:])))
    labels = {heading_of(row.cells[0]).name: row for row in rows}
    return {name: row for name, row in labels.items() if name in _SHOT_ROWS}


def _time_columns(header: Header, shot_x: Row | None) -> list[_TimeColumn]:
    """Each goes with the nearest column of geophones before it. The waves of one shot share its number."""
    x_at = _x_column(header)
    if shot_x:
        filled = [at for at, cell in enumerate(shot_x.cells) if cell and at > x_at]
        return [_TimeColumn(at, x_at, shot, TimeHeading("", "")) for shot, at in enumerate(filled)]
    kind = header.headings[x_at].name
    columns: list[_TimeColumn] = []
    shots: dict[object, int] = {}
    for at, (cell, heading) in enumerate(zip(header.row.cells, header.headings, strict=True)):
        if at == x_at or (kind and heading.name == kind):
            x_at = at
        elif heading.name in ("", "time") and (timed := time_heading_of(cell)):
            shot = (timed.end, *_POSITION.findall(cell), *re.findall(r"(?i)shot\W*(\w+)", cell)) if timed.wave else at
            columns.append(_TimeColumn(at, x_at, shots.setdefault(shot, len(shots)), timed))
    # Beside columns that place their shots, one headed only "time" is something else, such as a mean.
    placed = [column for column in columns if header.headings[column.at].name != "time"]
    return placed if len(placed) > 1 and not any(any(column.heading) for column in columns) else columns


def _one_time_unit(sheet: Sheet, header: Header, timed: list[_TimeColumn], grid: dict[int, Floats]) -> str | None:
    """The unit that the headings state. Where they differ, the columns are brought to milliseconds."""
    stated = {at: heading.unit for at, heading in enumerate(header.headings) if heading.name == "time"}
    own = {c.at: stated.get(c.at) or unit_in(header.row.cell(c.at), MILLISECONDS) for c in timed}
    if header.last_line > header.row.line:
        below = next(sheet.rows(header.row.line))
        own = {at: unit or unit_in(f" {below.cell(at)}", MILLISECONDS) for at, unit in own.items()}
    units = set(own.values()) - {None}
    if len(units) < 2:
        elsewhere = " ".join(header.row.cell(at) for at in range(len(header.row.cells)) if at not in own)
        return next(iter(units), None) or unit_in(elsewhere, ["ms"])
    for at, unit in own.items():
        if unit is None:
            raise sheet.error("found times in several units, expected this heading to state its own", header.row, at)
        grid[at] = to_milliseconds(grid[at], unit)
    return "ms"


def _without_copies(timed: list[_TimeColumn], grid: dict[int, Floats], options: ReadOptions) -> list[_TimeColumn]:
    """A class often gives its times twice, in seconds and in milliseconds."""
    if len(timed) == 2 and not options.shots and timed[0].x_at == timed[1].x_at and not any(timed[1].heading):
        first, second = (grid[column.at] for column in timed)
        if not np.isnan(first).all() and np.allclose(first, second, rtol=1e-3, equal_nan=True):
            return timed[:1]
    return timed


def _first_arrivals(waves: list[_TimeColumn], grid: dict[int, Floats], names: list[str]) -> tuple[Floats, Floats]:
    """One shot's times and layers, from its one column or from a column for each wave."""
    if len(waves) == 1:
        times, after = grid[waves[0].at], waves[0].at + 1
        return times, grid[after] if names[after : after + 1] == ["layer"] else np.full(len(times), np.nan)
    every = np.array([grid[column.at] for column in waves])
    first = np.where(every > 0, every, np.where(np.isnan(every), np.inf, 1e300)).argmin(axis=0)
    direct = np.array([column.heading.wave == "direct" for column in waves])[first]
    return every[first, np.arange(len(first))], np.where(direct, 1.0, np.nan)


def _headed_shots(
    sheet: Sheet, header: Header, shots: list[_TimeColumn], borne_out: Callable[[Floats], float]
) -> _HeadedShots | None:
    cells = [header.row.cell(column.at) for column in shots]
    if all(map(is_number, cells)):
        numbers = np.array([sheet.number(header.row, column.at, "shot_x") for column in shots])
        return _HeadedShots("shot" if np.ptp(numbers) < len(cells) > 1 else "shot_x", numbers, None)
    # In Shot-30m the times tell a hyphen from a minus sign. If they cannot, one in every heading is a hyphen.
    spellings = [cells, [_HYPHEN.sub(" ", cell) for cell in cells]][:: -1 if all(map(_HYPHEN.search, cells)) else 1]
    readings = [found for each in spellings if (found := _numbers_in(sheet, header, shots, each))]
    if len(readings) < 2 or spellings[0] == spellings[1]:
        return next(iter(readings), None)
    return max(readings, key=lambda reading: borne_out(reading.numbers))


def _numbers_in(sheet: Sheet, header: Header, shots: list[_TimeColumn], cells: list[str]) -> _HeadedShots | None:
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
    return _HeadedShots("shot_x" if all(marked) else "shot", np.round(np.array(values) * scales, 9), common)
