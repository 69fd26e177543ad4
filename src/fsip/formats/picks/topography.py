"""Elevations from a file of their own, for picks that have none."""

from itertools import permutations

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.picks.adjustments import levelled, with_cards_changed, with_level_x
from fsip.formats.picks.gathers import spacing_of
from fsip.formats.picks.map_line import MAP_COLUMNS, cannot_be_elevation, is_mapped, project
from fsip.formats.picks.positions import counts_rows, name_coordinates
from fsip.formats.picks.table import body_rows
from fsip.formats.text.decoding import Readable
from fsip.formats.text.headings import METRES
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import Row, Sheet, read_sheet
from fsip.formats.text.table_header import Header, find_header

_EXPECTED = "x and elevation pairs, or a header that names x and elevation among other columns"
_WIDEST = 6
_SAME_LENGTH, _SAME_STEP = 0.04, 0.1  # the shares by which two measures of the line, and of a step, may differ

_Columns = dict[str, Floats]  # z and line, with x or easting and northing or both, and perhaps tape


def with_topography(survey: Survey, path: Readable, *, along_slope: bool = False) -> Survey:
    """`survey` with its shots and geophones set on the ground that the file gives, straight between its points.

    With `along_slope`, the survey's x are distances on a tape. So are the file's, unless it has both kinds.
    """
    sheet = read_sheet(path, wanted=lambda each: bool((header := find_header(each)) and _is_ground(header)))
    notes = list(sheet.notes)
    ground = _ground(sheet, survey, notes)
    is_numbered = _numbers_stations(ground["x"], survey.station_x)
    if is_numbered and len(ground["x"]) == len(survey.station_x):
        notes.append("the topography's first column was taken as the geophones' numbers, in the order of their x")
        ground["x"] = survey.station_x
    x, z = ground["x"], ground["z"]
    if "tape" in ground and along_slope:
        order = np.argsort(ground["tape"])
        survey = with_level_x(survey, ground["tape"][order], x[order])
    elif "tape" in ground and _share_on(survey.station_x, ground["tape"]) > _share_on(survey.station_x, x) + 0.5:
        notes.append("the geophones stand at the topography's taped distances, not at its x; see `along_slope`")
    if x[-1] < survey.x.min() or x[0] > survey.x.max():
        line = f"{survey.x.min():.10g} to {survey.x.max():.10g}"
        message = f"found x from {x[0]:.10g} to {x[-1]:.10g}, expected it to cover the line, {line}"
        raise InputError(message, sheet.source)
    positions = np.unique(np.concatenate([survey.station_x, survey.shot_x]))
    if beyond := int(((positions < x[0] - 1e-6) | (positions > x[-1] + 1e-6)).sum()):
        notes.append(
            f"the topography ends at x = {x[0]:.10g} and {x[-1]:.10g}; the ground was taken as level beyond, "
            f"at {beyond:,} of {len(positions):,} positions"
            + ". If its x are station numbers, give it distances"
            * (is_numbered and len(x) != len(survey.station_x))
        )
    if survey.z.any():
        notes.append("the topography replaced the elevations that came with the picks")
    extras = dict(survey.extras)
    if "easting" in ground and "easting" not in extras and len(x) > 1:
        for name in MAP_COLUMNS:
            at = survey.shot_x if name.startswith("shot_") else survey.x
            extras[name] = _extended(at, x, ground[name.removeprefix("shot_")])
    survey = with_cards_changed(survey, "elevation", lambda at: np.interp(at, x, z)).replace(
        z=np.interp(survey.x, x, z), shot_z=np.interp(survey.shot_x, x, z), extras=extras, notes=(*survey.notes, *notes)
    )
    return levelled(survey, (x, z)) if along_slope and "tape" not in ground else survey


def _numbers_stations(x: Floats, stations: Floats) -> bool:
    """Whether x counts from 1, or 101, along geophones that are not 1 apart."""
    return bool(counts_rows(x) and x[0] % 100 == 1 and not np.isclose(spacing_of(stations), 1, rtol=0.1))


def _is_ground(header: Header) -> bool:
    return "z" in header.names and "time" not in header.names


def _share_on(stations: Floats, points: Floats) -> float:
    return float(np.isin(stations.round(2), points.round(2)).mean())


def _extended(at: Floats, x: Floats, values: Floats) -> Floats:
    """Between the points, and on the line's own bearing beyond them."""
    beyond = at - np.clip(at, x[0], x[-1])
    return np.round(np.interp(at, x, values) + beyond * (values[-1] - values[0]) / (x[-1] - x[0]), 6)


def _ground(sheet: Sheet, survey: Survey, notes: list[str]) -> _Columns:
    """The file's columns, by distinct and increasing x along the line."""
    mapped = is_mapped(survey)
    columns = _headed(sheet, survey.unit, notes) or _bare(sheet, mapped, notes)
    if not len(columns["z"]):
        raise InputError(f"found no points, expected {_EXPECTED}", sheet.source)
    if mapped and "northing" in columns and columns["northing"].any():
        points = {"shot_easting": columns["easting"], "shot_northing": columns["northing"]}
        on_line = project({**survey.extras, **points}, survey.unit)[0]
        # The picks' own x may start elsewhere, or run the other way.
        sense = 1 if np.ptp(survey.x - on_line["x"]) <= np.ptp(survey.x + on_line["x"]) else -1
        columns["x"] = sense * on_line["shot_x"] + np.mean(survey.x - sense * on_line["x"])
    elif "x" not in columns:
        named = name_coordinates(columns.pop("easting"), columns.pop("northing"), columns["z"], notes)
        if "x" not in named:
            message = "found map coordinates alone, expected a column of x along the line too, as the picks have none"
            raise sheet.misfit(message, int(columns["line"][0]))
        columns |= named
    order = np.argsort(columns["x"], kind="stable")
    x, z, lines = (columns[name][order] for name in ("x", "z", "line"))
    if len(again := np.flatnonzero((np.diff(x) == 0) & (np.diff(z) != 0))):
        message = f"found x = {x[again[0]]:.10g} on line {lines[again[0]]:.0f} too, expected one elevation for each x"
        raise sheet.error(message, int(lines[again[0] + 1]))
    first = order[np.unique(x, return_index=True)[1]]
    return {name: values[first] for name, values in columns.items()}


def _headed(sheet: Sheet, unit: str, notes: list[str]) -> _Columns | None:
    if (header := find_header(sheet)) is None:
        return None
    names = [heading.name for heading in header.headings]
    # "Distance, X, Y, Z" has two columns that may be x, of which the one beside y is the easting.
    if "y" in names and "z" in names and names[names.index("y") - 1] == "x":
        at = names.index("y")
        names[at - 1 : at + 1] = "easting", "northing"
    meanings = {"x": ("x", "offset", "tape"), "z": ("z", "y"), "easting": ("easting",), "northing": ("northing",)}
    if not {"easting", "northing"} <= set(names):
        meanings = {"x": (*meanings["x"], "geophone"), "z": meanings["z"]}
    places = {
        name: names.index(found[0]) for name, each in meanings.items() if (found := [n for n in each if n in names])
    }
    if "tape" in names and names[places["x"]] != "tape":
        places["tape"] = names.index("tape")
    if "z" not in places or len(places) < 2:
        if (
            "z" in names
            and len(names) == len(sheet.numeric_head[0].cells if sheet.numeric_head else ())
            and names[-1] != "z"
        ):
            raise sheet.error("found no column for x, expected the headings x and elevation", header.row)
        return None
    columns = sheet.columns(body_rows(sheet, header, notes), places, required=list(places))
    for name, at in places.items():
        if (stated := header.headings[at].unit) and stated != unit:
            columns[name] = columns[name] * METRES[stated] / METRES[unit]
            notes.append(f"the topography's {name} was converted from {stated} to {unit}")
    return columns


def _bare(sheet: Sheet, mapped: bool, notes: list[str]) -> _Columns:
    """Columns with no header, told apart by how their steps agree."""
    points = [row for row in sheet.head if not row.is_comment and _is_point(row)]
    first = next(iter(points), None)
    numeric = [
        at
        for at in range(first.width if first else 0)
        if 2 * sum(is_number(row.cell(at)) for row in points) > len(points)
    ]
    if first is None or not 2 <= len(numeric) <= _WIDEST:
        raise sheet.misfit(
            f"found no rows of 2 to {_WIDEST} numbers, expected {_EXPECTED}", sheet.head[0] if sheet.head else 1
        )
    places = {f"column {at + 1}": at for at in numeric}
    header = Header(Row(first.line, [""] * first.width), [], first.line - 1)
    read = sheet.columns(body_rows(sheet, header, notes), places, required=list(places))
    values = [read[name] for name in places]
    names = _bare_names(values, mapped)
    if names is None:
        raise sheet.misfit(
            f"found {len(values)} columns of numbers that cannot be told apart, expected {_EXPECTED}", first
        )
    if len(names) > 2 and names != ["easting", "northing", "z"]:
        notes.append(f"the topography's columns were taken as {', '.join(names)}".replace(" z", " elevation"))
    return {name: column for name, column in zip(names, values, strict=True) if name != "label"} | {
        "line": read["line"]
    }


def _is_point(row: Row) -> bool:
    numbers = sum(map(is_number, row.cells[: row.width]))
    return numbers >= 2 and numbers >= row.width - 1 and (is_number(row.cells[0]) or row.width > 2)


def _bare_names(columns: list[Floats], mapped: bool) -> list[str] | None:
    if len(columns) == 2:
        return ["x", "z"]
    steps = [np.abs(np.diff(column)) for column in columns]
    if len(columns) == 3 and _agree(steps[2], np.hypot(steps[0], steps[1])) and _is_monotonic(columns[2]):
        return ["x", "z", "tape"]
    if len(columns) == 3 and _agree(steps[1], np.hypot(steps[0], steps[2])) and _is_monotonic(columns[1]):
        return ["x", "tape", "z"]
    for x, at, z in permutations(range(4), 3) if len(columns) == 4 else ():
        across = np.hypot(steps[at], steps[at + 1]) if {x, z, at, at + 1} == {0, 1, 2, 3} else None
        if across is None or cannot_be_elevation(columns[z]) or not _is_monotonic(columns[x]):
            continue
        if _agree(steps[x], across) or _agree(steps[x], np.hypot(across, steps[z])):
            return [{x: "x", z: "z", at: "easting", at + 1: "northing"}[each] for each in range(4)]
    numbered = np.array_equal(columns[0], np.arange(len(columns[0])) + 1) and len(columns[0]) > 2
    if len(columns) == 3:
        if numbered and not mapped and columns[2].any() and _is_monotonic(columns[1]):
            return ["label", "x", "z"]
        return (
            ["x", "z", "label"] if counts_rows(columns[2]) and columns[2].min() == 1 else ["easting", "northing", "z"]
        )
    if counts_rows(columns[0]) and (rest := _bare_names(columns[1:], mapped)):
        return ["label", *rest]
    if counts_rows(columns[-1]) and (rest := _bare_names(columns[:-1], mapped)):
        return [*rest, "label"]
    return None


def _agree(steps: Floats, others: Floats) -> bool:
    if not others.sum() or abs(steps.sum() / others.sum() - 1) > _SAME_LENGTH:
        return False
    return bool(np.median(np.abs(steps - others)) <= _SAME_STEP * np.median(others))


def _is_monotonic(values: Floats) -> bool:
    return bool(abs(np.sign(np.diff(values)).sum()) == len(values) - 1)
