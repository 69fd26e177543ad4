"""Elevations from a file of their own, for picks that have none."""

from dataclasses import replace
from os import PathLike

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.cards import Cards
from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, project
from fsip.formats.picks.positions import name_coordinates
from fsip.formats.picks.table import body_rows
from fsip.formats.text.headings import METRES
from fsip.formats.text.sheet import Sheet, read_sheet
from fsip.formats.text.table_header import find_header

_EXPECTED = "x and elevation pairs, or easting, northing and elevation"


def with_topography(survey: Survey, path: str | PathLike[str]) -> Survey:
    """`survey` with its shots and geophones set on the ground that the file gives, straight between its points."""
    sheet = read_sheet(path)
    notes = list(sheet.notes)
    x, z = _ground(sheet, survey, notes)
    if x[-1] < survey.x.min() or x[0] > survey.x.max():
        line = f"{survey.x.min():.10g} to {survey.x.max():.10g}"
        raise InputError(
            f"found x from {x[0]:.10g} to {x[-1]:.10g}, expected it to cover the line, {line}", sheet.source
        )
    positions = np.unique(np.concatenate([survey.station_x, survey.shot_x]))
    if beyond := int(((positions < x[0] - 1e-6) | (positions > x[-1] + 1e-6)).sum()):
        notes.append(
            f"the topography ends at x = {x[0]:.10g} and {x[-1]:.10g}; the ground was taken as level beyond, "
            f"at {beyond:,} of {len(positions):,} positions"
        )
    if survey.z.any():
        notes.append("the topography replaced the elevations that came with the picks")
    return survey.replace(
        z=np.interp(survey.x, x, z),
        shot_z=np.interp(survey.shot_x, x, z),
        cards=survey.cards and _on_ground(survey.cards, x, z),
        notes=(*survey.notes, *notes),
    )


def _ground(sheet: Sheet, survey: Survey, notes: list[str]) -> tuple[Floats, Floats]:
    """Distinct, increasing x along the line, and the elevations there."""
    columns = _columns(sheet, survey.unit, survey.extras.keys() >= set(MAP_COLUMNS), notes)
    if "x" not in columns:
        points = {"shot_easting": columns["easting"], "shot_northing": columns["northing"]}
        on_line = project({**survey.extras, **points}, survey.unit)[0]
        # The picks' own x may start elsewhere, or run the other way.
        sense = 1 if np.ptp(survey.x - on_line["x"]) <= np.ptp(survey.x + on_line["x"]) else -1
        columns["x"] = sense * on_line["shot_x"] + np.mean(survey.x - sense * on_line["x"])
    order = np.argsort(columns["x"], kind="stable")
    x, z, lines = (columns[name][order] for name in ("x", "z", "line"))
    if len(again := np.flatnonzero((np.diff(x) == 0) & (np.diff(z) != 0))):
        message = f"found x = {x[again[0]]:.10g} on line {lines[again[0]]:.0f} too, expected one elevation for each x"
        raise sheet.error(message, int(lines[again[0] + 1]))
    x, first = np.unique(x, return_index=True)
    return x, z[first]


def _columns(sheet: Sheet, unit: str, mapped: bool, notes: list[str]) -> dict[str, Floats]:
    header = find_header(sheet)
    names = [heading.name for heading in header.headings] if header else []
    meanings = (
        {"x": "x", "z": "z"} if "y" not in names else {"easting": "x", "northing": "y", "z": "z"},
        {"easting": "easting", "northing": "northing", "z": "z"},
        {"x": "x", "z": "y"},
        {"x": "geophone", "z": "z"},
    )
    meaning = next((each for each in meanings if set(each.values()) <= set(names)), None)
    if header and meaning:
        places = {name: names.index(heading) for name, heading in meaning.items()}
        columns = sheet.columns(body_rows(sheet, header, notes), places, required=list(places))
        for name, at in places.items():
            if (stated := header.headings[at].unit) and stated != unit:
                columns[name] = columns[name] * METRES[stated] / METRES[unit]
                notes.append(f"the topography's {name} was converted from {stated} to {unit}")
    else:
        width = len(sheet.numeric_head[0].cells) if sheet.numeric_head else 0
        if width not in (2, 3):
            raise InputError(f"found {width} columns of numbers, expected {_EXPECTED}", sheet.source)
        if "z" in names and len(names) == width and names[-1] != "z":
            assert header is not None
            raise sheet.error("found no column for x, expected the headings x and elevation", header.row)
        bare = ("x", "z") if width == 2 else ("easting", "northing", "z")
        columns = sheet.bare_columns(bare, required=bare)
    if not len(columns["z"]):
        raise InputError(f"found no points, expected {_EXPECTED}", sheet.source)
    if "x" in columns or (mapped and columns["northing"].any()):
        return columns
    return _along_the_line(sheet, columns, bool(meaning), notes)


def _along_the_line(sheet: Sheet, columns: dict[str, Floats], headed: bool, notes: list[str]) -> dict[str, Floats]:
    """x and the elevation from three columns, for picks that are not on a map."""
    first, second, third = (columns[name] for name in ("easting", "northing", "z"))
    if (
        not headed
        and len(first) > 2
        and np.array_equal(first, np.arange(len(first)) + 1)
        and third.any()
        and _is_monotonic(second)
    ):
        notes.append("the topography's three columns were taken as a point's number, its x and its elevation")
        return {"x": second, "z": third, "line": columns["line"]}
    named = name_coordinates(first, second, third, notes)
    if "x" not in named:
        raise InputError("found map coordinates, expected x and elevation, as the picks have none", sheet.source)
    return named | {"line": columns["line"]}


def _is_monotonic(values: Floats) -> bool:
    return bool(abs(np.sign(np.diff(values)).sum()) == len(values) - 1)


def _on_ground(cards: Cards, x: Floats, z: Floats) -> Cards:
    spreads = []
    for spread in cards.spreads:
        shots, geophones = (
            [float(np.interp(card.x + spread.shift, x, z)) for card in each]
            for each in (spread.shots, spread.geophones)
        )
        spreads.append(
            replace(
                spread,
                shots=tuple(replace(card, elevation=at) for card, at in zip(spread.shots, shots, strict=True)),
                geophones=tuple(
                    replace(card, elevation=at) for card, at in zip(spread.geophones, geophones, strict=True)
                ),
            )
        )
    return replace(cards, spreads=tuple(spreads))
