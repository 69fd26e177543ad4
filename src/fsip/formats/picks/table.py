"""Reading the pick table: a header, and a row for each pick."""

import re
from collections.abc import Iterator

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, cannot_be_elevation, runs_along_x
from fsip.formats.picks.named_columns import advice_on_columns
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.placement import GEOPHONE_COLUMNS, SHOT_COLUMNS, GeometryHints
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.word_columns import SURVEY_LINE, TEXT_COLUMNS, WORD_COLUMNS, read_words
from fsip.formats.text.headings import names_p_wave, time_heading_of
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import BLANKS, UNSAVED_FORMULA, Row, Sheet, quoted
from fsip.formats.text.table_header import Header, find_header, title_above

_NOT_READ = ("degrees", "number", "tape")
_SURVEY_LINE = re.compile(r"(survey|seismic)?(line|profile|transect|survey)(name|id|no|nr|num|number)?")
_EXPECTED = "the columns shot_x, x and time_ms (or time_s)"


def recognise(sheet: Sheet) -> bool:
    header = find_header(sheet)
    return header is not None and (_is_one_shot(header) or not _missing(header.names, need_times=False))


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    header = find_header(sheet)
    assert header is not None
    return read_under(sheet, header, options)


def read_under(sheet: Sheet, header: Header, options: ReadOptions) -> Survey:
    notes: list[str] = []
    places = _places(sheet, header, notes)
    one_shot = _is_one_shot(header) or options.columns is not None or options.shots is not None
    if missing := _missing(set(places) | ({"shot"} if one_shot else set()), options.need_times):
        advice = "" if options.columns else f"; {advice_on_columns(sheet)}"
        message = f"found no column for {' or '.join(missing)}, expected {_EXPECTED} ({header.understood}){advice}"
        raise sheet.misfit(message, header.row)
    words: dict[str, dict[str, int]] = {name: {} for name in WORD_COLUMNS if name in places}
    columns = sheet.columns(body_rows(sheet, header, notes), places, words=words)
    if not len(columns["line"]):
        raise sheet.error("found a header and no picks, expected a row for each pick below it", header.row)
    units = {name: header.headings[index].unit for name, index in places.items()}
    picks = RawPicks(sheet, columns, units.get("time"), error_unit=units.get("error"), notes=notes)
    picks.title, picks.first_line = title_above(sheet, header.row, overridden=bool(options.columns)), header.row.line
    shot_names = [time_heading_of(cell) for cell in words.get("shot_number", ()) if cell]
    end_on = len(shot_names) == 2 and all(name and name.end for name in shot_names)
    picks.hints = GeometryHints(may_be_offsets=has_distance(header), end_on=end_on)
    read_words(picks, words, places, header.row.cell(places.get(SURVEY_LINE, 0)))
    picks.convert_lengths(units, options)
    _require_positions(picks, places, options.need_times)
    if len(columns["line"]):
        _place_y(picks)
    return picks.survey(options)


def body_rows(sheet: Sheet, header: Header, notes: list[str]) -> Iterator[Row]:
    """The rows below the header, less comments, repeats of the header, and remarks."""
    width, remarks = len(header.row.cells), []
    for row in sheet.rows(header.last_line):
        if not row.cells[0][:1].isdigit():
            if row.is_comment or row.cells == header.row.cells:
                continue
            wordy = not any(map(is_number, row.cells)) and UNSAVED_FORMULA not in row.cells
            if wordy and not all(map(is_blank, row.cells)):
                if not _is_remark(sheet, row):
                    raise sheet.error("found a row of words, expected numbers, or the header as it is above", row)
                remarks.append(row.line)
                continue
        if len(row.cells) != width:
            _check_width(sheet, row, width)
        yield row
    if remarks:
        more = f" and {len(remarks) - 1:,} more" if remarks[1:] else ""
        notes.append(f"text without numbers was passed over on line {remarks[0]}{more}")


def _survey_line_column(header: Header) -> int | None:
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in header.row.cells]
    if "outlierms" in words:  # the table of `fsip picks --csv`, where `line` is a line of the file
        return None
    return next((at for at, word in enumerate(words) if _SURVEY_LINE.fullmatch(word)), None)


def _is_remark(sheet: Sheet, row: Row) -> bool:
    """A second header in another order is no remark: the rows below it would be misread."""
    return len(Header.of(sheet, row).names) < 3 and sum(any(map(str.isdigit, cell)) for cell in row.cells) < 3


def _check_width(sheet: Sheet, row: Row, width: int) -> None:
    count = row.width
    if sheet.delimiter == BLANKS and count < width:
        raise sheet.error(f"found {count} values, expected {width} as in the header; type - for an empty one", row)
    if any(map(is_number, row.cells[width:count])):
        hint = "; decimal commas need semicolons between the columns" if sheet.delimiter == "," else ""
        raise sheet.error(f"found {count} values, expected {width} as in the header{hint}", row, width)


def _missing(names: set[str], need_times: bool) -> list[str]:
    if names >= set(MAP_COLUMNS):
        names = names | {"shot_x", "x"}
    wanted = {"the shot's x": set(SHOT_COLUMNS), "the geophone's x": set(GEOPHONE_COLUMNS)}
    wanted |= {"the time": {"time"}} if need_times else {}
    return [what for what, spellings in wanted.items() if not spellings & names]


def has_distance(header: Header) -> bool:
    """Whether x is headed in a way that leaves open where it is measured from."""
    cells = [cell for heading, cell in zip(header.headings, header.row.cells, strict=True) if heading.name == "x"]
    return bool(cells) and all(re.search("dist|jarak|entfernung|abstand", cell.lower()) for cell in cells)


def _is_one_wave(cell: str) -> bool:
    """Beside a plain column of times, one headed "direct" or "refracted" is a class's own working."""
    return bool((heading := time_heading_of(cell)) and heading.wave)


def _is_one_shot(header: Header) -> bool:
    """Distances and times with no word of a shot, as a class notes down one record."""
    times = [cell for cell, heading in zip(header.row.cells, header.headings, strict=True) if heading.name == "time"]
    timed = len([cell for cell in times if not _is_one_wave(cell)] or times) == 1
    others = (cell for cell, heading in zip(header.row.cells, header.headings, strict=True) if not heading.name)
    plain = header.names <= {*GEOPHONE_COLUMNS, "z", "time", "error", "layer", "number", "valid", "phase"}
    return timed and plain and bool(header.names & set(GEOPHONE_COLUMNS)) and not any(map(time_heading_of, others))


def _places(sheet: Sheet, header: Header, notes: list[str]) -> dict[str, int]:
    """The index of each column that is used."""
    names = header.names
    mapped = names >= set(MAP_COLUMNS)
    # Of the columns that may place a shot or a geophone, the most direct one counts.
    geophone_columns = ("x", "geophone", "offset", "geophone_number")
    if "offset" in names and "geophone" in names and not names & set(SHOT_COLUMNS):
        geophone_columns = ("x", "offset", "geophone", "geophone_number")
    for rivals in (SHOT_COLUMNS, geophone_columns):
        names -= set([name for name in rivals if name in names or (mapped and name == rivals[0])][1:])
    names -= {*_NOT_READ, *TEXT_COLUMNS, *(() if mapped else MAP_COLUMNS)}
    places = {name: _column_for(name, sheet, header) for name in sorted(names)}
    if "degrees" in header.names and _missing(names, need_times=False):
        message = "found latitude and longitude, expected distances, or map coordinates such as UTM"
        raise sheet.error(message, header.row, [heading.name for heading in header.headings].index("degrees"))
    for position, alone, number in (SHOT_COLUMNS, GEOPHONE_COLUMNS[:3]):
        if alone in places and header.headings[places[alone]].unit:
            places[position] = places.pop(alone)
        elif alone in places and _holds_names(sheet, header, places[alone]):
            places[number] = places.pop(alone)
    cells = [cell.lower() for cell in header.row.cells]
    if {"file", "channel"} <= set(cells) and "x" in places:
        places |= {name: cells.index(name) for name in (*TEXT_COLUMNS, "channel") if name in cells}
    if has_distance(header) and "x" in places and places.keys() & set(SHOT_COLUMNS):
        notes.append(f"{quoted(header.row.cells[places['x']])} was taken as x along the line, if the times allow")
    notes += header.unused(places.values())
    if "computed_ms" in cells and "z" not in places:
        notes.append("a result's table has no elevations or shot depths; a pick file, as `fsip.check_picks` saves, has")
    return places if (at := _survey_line_column(header)) is None else places | {SURVEY_LINE: at}


def _holds_names(sheet: Sheet, header: Header, at: int) -> bool:
    rows = (row for row in sheet.head if row.line > header.last_line and any(map(is_number, row.cells)))
    cells = [row.cell(at) for row in rows if not is_blank(row.cell(at))]
    return bool(cells) and all(cell[0].isalpha() for cell in cells)


def _column_for(name: str, sheet: Sheet, header: Header) -> int:
    """Of several that may mean `name`: ours by spelling, or else a plain one, the P wave's, or one with a unit."""
    cells = [cell.lower().replace(" ", "_") for cell in header.row.cells]
    ranks = {
        at: (
            cells[at].partition("_(")[0] in (name, f"{name}_ms"),
            not any(time_heading_of(cells[at]) or ()),
            names_p_wave(cells[at]),
            heading.unit is not None,
        )
        for at, heading in enumerate(header.headings)
        if heading.name == name
    }
    first, *rivals = (at for at, rank in ranks.items() if rank == max(ranks.values()))
    if rivals and name not in ("phase", "component"):
        both = f"{quoted(header.row.cells[first])} and {quoted(header.row.cells[rivals[0]])}"
        raise sheet.error(
            f"found two columns for {name}, {both}; expected one, or `columns` to say which", header.row, rivals[0]
        )
    return first


def _require_positions(picks: RawPicks, places: dict[str, int], need_times: bool) -> None:
    columns = picks.columns
    for name in columns.keys() & set(SHOT_COLUMNS):
        _fill_shots_down(picks, name)
    given = tuple(name for name in (*SHOT_COLUMNS, *GEOPHONE_COLUMNS) if name in columns)
    needed = MAP_COLUMNS if len(given) < 2 and MAP_COLUMNS[0] in columns else given
    timed = ~np.isnan(columns["time"]) if "time" in columns else np.zeros(len(columns["line"]), dtype=bool)
    placed = ~np.isnan([columns[name] for name in needed])
    for name, known in zip(needed, placed, strict=True):
        if (wrong := ~known & (timed | (not need_times and placed.any(axis=0)))).any():
            line = int(columns["line"][wrong.argmax()])
            raise picks.sheet.error(f"{name}: found no value, expected a position for every pick", line, places[name])
    if needed is MAP_COLUMNS:
        columns.pop("x", None)
    if not (kept := np.logical_and.reduce(placed)).all():
        picks.notes.append(f"no position and no time on {picks.where(~kept)}")
        picks.keep(kept)


def _fill_shots_down(picks: RawPicks, shot: str) -> None:
    """A shot may be named on its first row only, as merged cells leave it."""
    given = ~np.isnan(picks.columns[shot])
    if given.mean() > 0.5 or not given[0] or (np.diff(picks.columns[shot][given]) == 0).any():
        return
    first_row = np.flatnonzero(given)[np.cumsum(given) - 1]
    for name, values in picks.columns.items():
        if name.startswith("shot"):
            picks.columns[name] = np.where(np.isnan(values), values[first_row], values)
    picks.notes.append(f"the shot is blank on {picks.where(~given)}, and was taken from the row above")


def _place_y(picks: RawPicks) -> None:
    """A column named y may be the distance off the line, the northing, or the elevation."""
    columns = picks.columns
    given: dict[str, Floats] = {name: columns.pop(name) for name in ("y", "shot_y") if name in columns}
    columns |= {
        name.replace("offline", "y"): columns.pop(name) for name in ("offline", "shot_offline") if name in columns
    }
    if not given or "x" not in columns:
        return
    x, y = columns["x"], np.nan_to_num(given.get("y", np.zeros(1)))
    if y.any() and "z" not in columns and not cannot_be_elevation(y) and np.ptp(y) <= np.ptp(x):
        columns |= {name.replace("y", "z"): values for name, values in given.items()}
        picks.notes.append("y was taken as the elevation, as there is no z; for a map, name it northing and x easting")
    elif runs_along_x(x, y):
        columns |= given
    elif "shot_x" not in columns:
        raise picks.sheet.misfit("found map coordinates for the geophones, expected the shots' too", picks.first_line)
    else:
        pairs = (columns.pop("x"), given["y"], columns.pop("shot_x"), given.get("shot_y", np.full(len(x), np.nan)))
        if (blank := np.isnan(pairs).any(axis=0)).any():
            message = "found map coordinates without both y and shot_y, expected the two for every pick"
            raise picks.sheet.error(message, int(columns["line"][blank.argmax()]))
        columns |= dict(zip(MAP_COLUMNS, pairs, strict=True))
