"""Reading the pick table: a header, and a row for each pick."""

import re
from collections.abc import Iterator

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import MOST_PICKS, UNITS, Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, cannot_be_elevation, runs_along_x
from fsip.formats.picks.options import Options
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.headings import unit_named
from fsip.formats.text.numerals import is_blank, is_number
from fsip.formats.text.sheet import BLANKS, Row, Sheet, quoted
from fsip.formats.text.table_header import Header, as_title, find_header, title_above

_NOT_READ = ("degrees", "shot", "geophone")
_TRUTHS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_SURVEY_LINE = re.compile(r"(survey|seismic)?(line|profile|transect|survey)(name|id|no|nr|num|number)?")
_MOST_SURVEY_LINES = 10_000
_EXPECTED = "the columns shot_x, x and time_ms (or time_s)"


def recognise(sheet: Sheet) -> bool:
    header = find_header(sheet)
    return header is not None and (_is_one_shot(header) or not _missing(header.names, need_times=False))


def read(sheet: Sheet, options: Options) -> Survey:
    header = find_header(sheet)
    assert header is not None
    notes: list[str] = []
    places = _places(sheet, header, notes)
    if not _is_one_shot(header) and (missing := _missing(set(places), options.need_times)):
        raise sheet.error(f"found no column for {' or '.join(missing)}, expected {_EXPECTED}", header.row)
    labels: dict[str, int] = {name: places.pop(name) for name in ("title", "unit") if name in places}
    rows = body_rows(sheet, header, notes)
    if (at := _survey_line_column(header)) is not None:
        rows = _of_one_survey_line(sheet, rows, header.row.cells[at], at)
    texts: dict[str, str] = {}
    rows = _with_words_as_numbers(rows, places) if places.keys() & {"valid", "spread"} else rows
    columns = sheet.columns(_noting_labels(rows, labels, texts) if labels else rows, places)
    units = {name: header.headings[index].unit for name, index in places.items()}
    title = as_title(texts.get("title", "")) or title_above(sheet, header.row)
    picks = RawPicks(sheet, columns, units.get("time"), error_unit=units.get("error"), title=title, notes=notes)
    picks.unit = unit if (unit := unit_named(texts.get("unit", ""))) in UNITS else None
    picks.convert_lengths(units)
    if not len(columns["line"]):
        raise sheet.error("found a header and no picks, expected a row for each pick below it", header.row)
    _refuse_numbering(sheet, header, places, columns)
    if _is_one_shot(header):
        _place_one_shot(picks, header)
    elif "offset" in columns:
        _add_offsets(picks, header)
    if "offset" in places:
        places["x"] = places.pop("offset")
    _require_positions(picks, places, options.need_times)
    if len(picks.columns["line"]):
        _place_y(picks)
    return picks.survey(options)


def body_rows(sheet: Sheet, header: Header, notes: list[str]) -> Iterator[Row]:
    """The rows below the header, less comments, repeats of the header, and remarks."""
    width, remarks = len(header.row.cells), []
    for row in sheet.rows(header.last_line):
        if not row.cells[0][:1].isdigit():
            if row.is_comment or row.cells == header.row.cells:
                continue
            if not any(map(is_number, row.cells)) and not all(map(is_blank, row.cells)):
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


def _of_one_survey_line(sheet: Sheet, rows: Iterator[Row], heading: str, at: int) -> Iterator[Row]:
    """Two lines read as one give a section of neither. A column that only counts the rows names no lines."""
    firsts: dict[str, Row] = {}
    count = 0
    for row in rows:
        count += 1
        if len(firsts) < _MOST_SURVEY_LINES and not is_blank(name := row.cell(at)):
            firsts.setdefault(name.casefold(), row)
        yield row
    if 1 < len(firsts) < min(count / 2, _MOST_SURVEY_LINES):
        first, second, *_ = firsts.values()
        raise sheet.error(
            f"found {len(firsts):,} survey lines under {quoted(heading)} ({quoted(first.cell(at))}, "
            f"{quoted(second.cell(at))}{', ...' * (len(firsts) > 2)}), expected a file for each; "
            "if they are spreads of one line, head the column 'spread'",
            second,
            at,
        )


def _noting_labels(rows: Iterator[Row], places: dict[str, int], texts: dict[str, str]) -> Iterator[Row]:
    """Our own tables have the title and the unit in one row, which sorting may have moved."""
    for row in rows:
        if len(row.cells) > min(places.values()):
            texts |= {name: row.cell(at) for name, at in places.items() if row.cell(at) and name not in texts}
        yield row


def _with_words_as_numbers(rows: Iterator[Row], places: dict[str, int]) -> Iterator[Row]:
    """TRUE and FALSE under valid, and letters under spread, which keep their alphabetical order."""
    for row in rows:
        if "valid" in places and (word := row.cell(places["valid"]).lower()) in _TRUTHS:
            row.cells[places["valid"]] = _TRUTHS[word]
        name = row.cell(places["spread"]) if "spread" in places else ""
        if re.fullmatch("[A-Za-z][A-Za-z0-9]{0,6}", name) and not is_blank(name):
            row.cells[places["spread"]] = str(int(name, 36) + MOST_PICKS)
        yield row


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
    wanted = {"the shot's x": {"shot_x", "shot"}, "the geophone's x": {"x", "geophone", "offset"}}
    wanted |= {"the time": {"time"}} if need_times else {}
    return [what for what, spellings in wanted.items() if not spellings & names]


def _has_distance(header: Header) -> bool:
    cells = [cell for heading, cell in zip(header.headings, header.row.cells, strict=True) if heading.name == "x"]
    return bool(cells) and all("dist" in cell.lower() for cell in cells)


def _is_one_shot(header: Header) -> bool:
    """Distances and times with no word of a shot, as a class notes down one record."""
    timed = [heading.name for heading in header.headings].count("time") == 1
    spaced = "x" not in header.names if "offset" in header.names else _has_distance(header)
    plain = header.names <= {"x", "offset", "z", "time", "error", "layer", "number"}
    return timed and spaced and plain and not any(character.isdigit() for character in "".join(header.row.cells))


def _place_one_shot(picks: RawPicks, header: Header) -> None:
    columns = picks.columns
    x = columns.setdefault("x", columns.pop("offset", np.empty(0)))
    if len(np.unique(x[~np.isnan(x)])) < np.count_nonzero(~np.isnan(x)):
        message = f"found no column for the shot's x, and distances that repeat; expected {_EXPECTED}"
        raise picks.sheet.error(message, header.row)
    columns["shot_x"] = np.zeros(len(x))
    picks.notes.append("there is no column for the shot's x, so the picks were taken as one shot's, at x = 0")


def _add_offsets(picks: RawPicks, header: Header) -> None:
    """Offsets place the geophones only if they have a sign, for a shot may be recorded on either side."""
    _fill_shots_down(picks)
    shot_x, offset = picks.columns["shot_x"], picks.columns.pop("offset")
    if not (offset < 0).any() and len(np.unique(shot_x[~np.isnan(shot_x)])) > 1:
        message = "found offsets that do not say on which side of the shot; expected a column x, or - before some"
        raise picks.sheet.error(message, header.row)
    picks.columns["x"] = np.round(shot_x + offset, 9)
    picks.notes.append("the geophone's x was taken as the shot's x plus the offset")


def _places(sheet: Sheet, header: Header, notes: list[str]) -> dict[str, int]:
    """The index of each column that is used."""
    places = {name: _column_for(name, sheet, header) for name in sorted(header.names - {"number"})}
    if places.keys() & {"x", "geophone", "easting"}:
        places.pop("offset", None)
    if _has_distance(header) and not _is_one_shot(header):
        notes.append(f"{quoted(header.row.cells[places['x']])} was taken as x along the line, not as the offset")
    if not places.keys() >= set(MAP_COLUMNS):
        places = {name: index for name, index in places.items() if name not in MAP_COLUMNS}
        for alone, name in (("shot", "shot_x"), ("geophone", "x")):
            if alone in places and name not in places:
                places[name] = index = places[alone]
                if not header.headings[index].unit:
                    notes.append(f"the column {quoted(header.row.cells[index])} was taken as positions, not as labels")
    if "degrees" in places and _missing(set(places), need_times=False):
        message = "found latitude and longitude, expected distances, or map coordinates such as UTM"
        raise sheet.error(message, header.row, places["degrees"])
    places = {name: index for name, index in places.items() if name not in _NOT_READ}
    notes += header.unused(places.values())
    if "computed_ms" in header.row.cells and "z" not in places:
        notes.append("a table saved by --csv has no elevations or shot depths; fsip picks FILE --out FILE2 keeps them")
    return places


def _column_for(name: str, sheet: Sheet, header: Header) -> int:
    """Of several columns that may mean `name`, the one with our own spelling, or else the one with a unit."""
    cells = [cell.lower().replace(" ", "_") for cell in header.row.cells]
    ranks = {
        at: (cells[at].partition("_(")[0] in (name, f"{name}_ms"), heading.unit is not None)
        for at, heading in enumerate(header.headings)
        if heading.name == name
    }
    first, *rivals = (at for at, rank in ranks.items() if rank == max(ranks.values()))
    if rivals and name not in _NOT_READ:
        both = f"{quoted(header.row.cells[first])} and {quoted(header.row.cells[rivals[0]])}"
        raise sheet.error(f"found two columns for {name}, {both}; expected one", header.row, rivals[0])
    return first


def _refuse_numbering(sheet: Sheet, header: Header, places: dict[str, int], columns: dict[str, Floats]) -> None:
    """A column headed only "shot" or "geophone" that runs 1, 2, 3 counts them, and does not place them."""
    for name in sorted({"shot_x", "x"} & places.keys()):
        heading, values = header.headings[places[name]], np.unique(columns[name][~np.isnan(columns[name])])
        if heading.name != name and not heading.unit and np.array_equal(values, np.arange(len(values)) + 1):
            message = f"found {heading.name}s numbered from 1, expected their positions in a column named {name}"
            raise sheet.error(message, header.row, places[name])


def _require_positions(picks: RawPicks, places: dict[str, int], need_times: bool) -> None:
    columns = picks.columns
    if "shot_x" in columns:
        _fill_shots_down(picks)
    needed = ("shot_x", "x") if {"shot_x", "x"} <= columns.keys() else MAP_COLUMNS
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
        picks.columns = {name: values[kept] for name, values in columns.items()}


def _fill_shots_down(picks: RawPicks) -> None:
    """A shot may be named on its first row only, as merged cells leave it."""
    given = ~np.isnan(picks.columns["shot_x"])
    if given.mean() > 0.5 or not given[0] or (np.diff(picks.columns["shot_x"][given]) == 0).any():
        return
    first_row = np.flatnonzero(given)[np.cumsum(given) - 1]
    for name, values in picks.columns.items():
        if name.startswith("shot_"):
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
    else:
        pairs = (columns.pop("x"), given["y"], columns.pop("shot_x"), given.get("shot_y", np.full(len(x), np.nan)))
        if (blank := np.isnan(pairs).any(axis=0)).any():
            message = "found map coordinates without both y and shot_y, expected the two for every pick"
            raise picks.sheet.error(message, int(columns["line"][blank.argmax()]))
        columns |= dict(zip(MAP_COLUMNS, pairs, strict=True))
