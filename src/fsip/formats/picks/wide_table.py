"""Reading a table with a row for each geophone and a column of times for each shot, or for each wave."""

import re
from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import MOST_PICKS, Survey
from fsip.formats.picks.gathers import share_borne_out
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.placement import SHOT_COLUMNS, GeometryHints
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.table import body_rows, has_distance
from fsip.formats.picks.time_columns import TimeColumn, headed_shots, stated_time_units, time_columns
from fsip.formats.picks.time_units import to_milliseconds
from fsip.formats.text.headings import heading_of
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import Row, Sheet, quoted
from fsip.formats.text.table_header import Header, headers_in, title_above

_SHOT_ROWS = ("shot_x", "shot_z", "shot_depth")
_GEOPHONES = ("x", "offset", "geophone", "geophone_number")  # the most direct first


def recognise(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    header = _header(sheet)
    assert header is not None
    return read_under(sheet, header, options)


def can_read(header: Header) -> bool:
    """Whether there are several columns of times, and the geophones beside them."""
    several = [heading.name for heading in header.headings].count("time") > 1
    return several and bool(header.names & set(_GEOPHONES)) and not header.names & set(SHOT_COLUMNS)


def read_under(sheet: Sheet, header: Header, options: ReadOptions) -> Survey:
    labelled = {} if options.columns else _shot_rows(sheet)
    timed = time_columns(header, _x_column(header), labelled.get("shot_x"))
    first = min([header.row, *labelled.values()])
    picks = RawPicks(
        sheet, {}, title=title_above(sheet, first, overridden=bool(options.columns)), first_line=first.line
    )
    below = replace(header, last_line=max([header.last_line, *(row.line for row in labelled.values())]))
    lines, grid = _grid(sheet, below, timed, picks.notes)
    time_units = stated_time_units(sheet, header, timed)
    picks.time_unit = time_units[timed[0].at]
    if len(set(time_units.values())) > 1:
        picks.time_unit = "ms"
        grid |= {at: to_milliseconds(grid[at], unit or "ms") for at, unit in time_units.items()}
    waves: dict[int, list[TimeColumn]] = {}
    for column in _without_copies(timed, grid, options):
        waves.setdefault(column.shot, []).append(column)
    shots = [columns[0] for columns in waves.values()]

    names = [heading.name for heading in header.headings]
    times, layers = np.swapaxes([_first_arrivals(columns, grid, names) for columns in waves.values()], 0, 1)
    x = np.array([grid[column.x_at] for column in shots])
    # Most cells of a long line are empty, so they are not counted as picks that lack a time.
    shot, row = np.nonzero(~np.isnan(times if options.need_times or not np.isnan(times).all() else x))
    x, times = x[shot, row], times[shot, row]
    for pick in np.flatnonzero(np.isnan(x)):
        raise sheet.error("x: found nothing, expected a number", int(lines[row[pick]]), shots[shot[pick]].x_at)
    if empty := [quoted(header.row.cell(shots[at].at)) for at in np.setdiff1d(np.arange(len(shots)), shot)]:
        picks.notes.append(f"no times under {', '.join(empty[:12])}")

    heading = header.headings[shots[0].x_at]
    kind = heading.name if heading.name.startswith("geophone") and not heading.unit else "x"
    picks.columns = {"line": lines[row], kind: x, "time": times, "layer": layers[shot, row]}
    picks.columns["shot_number"] = shot.astype(np.float64)
    units = {kind: heading.unit}
    if "z" in names:
        picks.columns["z"], units["z"] = grid[names.index("z")][row], header.headings[names.index("z")].unit
    for name, labels in labelled.items():
        values = [sheet.number(labels, column.at, name, required=name == "shot_x") for column in shots]
        picks.columns[name] = np.array(values)[shot]
        units[name] = heading_of(labels.cells[0]).unit or (heading.unit if name == "shot_x" else None)
    headed = None
    if "shot_x" not in labelled and not options.columns:
        headed = headed_shots(sheet, header, shots, lambda at: share_borne_out(at[shot], x, times))
    if headed:
        picks.columns[headed.name], units[headed.name] = headed.numbers[shot], headed.unit or heading.unit
    end_on = any(column.heading.end for column in shots) or (len(shots) == 2 and not options.columns and not headed)
    picks.hints = GeometryHints(len(shots), has_distance(header) or heading.name == "offset", end_on)
    picks.convert_lengths(units, options)
    return picks.survey(options)


def _grid(sheet: Sheet, header: Header, timed: list[TimeColumn], notes: list[str]) -> tuple[Floats, dict[int, Floats]]:
    """Each row's line, and the columns that are used, by their place."""
    names = dict(enumerate(heading.name for heading in header.headings))
    used = {column.x_at: "x" for column in timed} | {column.at: "time" for column in timed}
    used |= {column.at + 1: "layer" for column in timed if names.get(column.at + 1) == "layer"}
    used |= {at: "z" for at, name in names.items() if name == "z"}
    notes += header.unused(used)
    if not header.row.cell(timed[0].x_at):
        notes.append("rows were taken as geophones, and columns as shots")
    rows = body_rows(sheet, header, notes)
    if names[timed[0].x_at].startswith("geophone"):
        rows = (_without_prefix(row, timed[0].x_at) for row in rows)
    places = {f"{name} in column {at + 1}": at for at, name in used.items()}
    columns = sheet.columns(rows, places, most=10 * MOST_PICKS // len(timed))
    return columns["line"], {at: columns[name] for name, at in places.items()}


def _header(sheet: Sheet) -> Header | None:
    """The row that names the geophones' column, and has a shot beside it."""
    shot_x = _shot_rows(sheet).get("shot_x")
    for header in headers_in(sheet):
        cells = header.row.cells
        named = bool(set(_GEOPHONES) & header.names)
        bare = len(cells) > 1 and not cells[0] and not header.names and header.row.line == sheet.head[0].line
        if (named or bare) and time_columns(header, _x_column(header), shot_x) and _has_body(sheet, header):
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


def _without_copies(timed: list[TimeColumn], grid: dict[int, Floats], options: ReadOptions) -> list[TimeColumn]:
    """A class often gives its times twice, in seconds and in milliseconds."""
    if len(timed) == 2 and not options.shots and timed[0].x_at == timed[1].x_at and not any(timed[1].heading):
        first, second = (grid[column.at] for column in timed)
        if not np.isnan(first).all() and np.allclose(first, second, rtol=1e-3, equal_nan=True):
            return timed[:1]
    return timed


def _first_arrivals(waves: list[TimeColumn], grid: dict[int, Floats], names: list[str]) -> tuple[Floats, Floats]:
    """One shot's times and layers, from its one column or from a column for each wave."""
    if len(waves) == 1:
        times, after = grid[waves[0].at], waves[0].at + 1
        return times, grid[after] if names[after : after + 1] == ["layer"] else np.full(len(times), np.nan)
    every = np.array([grid[column.at] for column in waves])
    first = np.lexsort((every, ~(every > 0)), axis=0)[0]
    direct = np.array([column.heading.wave == "direct" for column in waves])[first]
    return every[first, np.arange(len(first))], np.where(direct, 1.0, np.nan)
