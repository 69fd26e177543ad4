"""An sgt file's positions: columns by name and each in its own unit, with labels and unknown ones skipped."""

from collections.abc import Sequence

import numpy as np

from fsip.core.arrays import Floats
from fsip.formats.picks.map_line import cannot_be_elevation
from fsip.formats.picks.positions import counts_rows, name_coordinates
from fsip.formats.picks.sgt.counted_lists import CountedList
from fsip.formats.text.headings import METRES, heading_of
from fsip.formats.text.sheet import quoted

_AXES = {"x": "x", "y": "y", "z": "z", "easting": "x", "northing": "y"}
_MOST_UNNAMED = 4


def read_coordinates(
    positions: CountedList, stated: Sequence[str] | None, notes: list[str]
) -> tuple[dict[str, Floats], str | None]:
    """The coordinates under `RawPicks`' names, and their unit. The caller may have `stated` the columns' names."""
    width = positions.width(1)
    lines = [list(stated)] if stated else [words for _, words in positions.comments]
    words = next((words for words in lines if _names_positions(words, width)), [])
    if stated and not words:
        message = "found an sgt file, expected `columns` to name those of its positions, as in `columns='-,x,z'`"
        raise positions.sheet.misfit(message, positions.count)
    words = words[: len(positions.first.cells) if positions.first else 1]  # "#x y z" may stand over two values
    places = {axis: at for at, word in enumerate(words) if (axis := _axis(word))}
    # A script may number the points and still head them "#x y".
    is_unheaded = not stated and (len(words), len(places), width) == (2, 2, 3) and _starts_with_labels(positions)
    if "x" not in places or is_unheaded:
        return _told_apart(_unnamed(positions, notes), False, notes), None
    axes = _named(positions, words, places, notes) if not stated else positions.columns(places, list(places))
    units = {axis: heading_of(words[at]).unit for axis, at in places.items() if axis in axes}
    unit = _in_one_unit(axes, units, notes)
    if {"easting", "northing"} & {heading_of(word).name for word in words} and "y" in axes:
        return {"easting": axes["x"], "northing": axes["y"], "z": axes.get("z", np.zeros(len(axes["x"])))}, unit
    return _told_apart(axes, "y" not in places, notes), unit


def _axis(word: str) -> str:
    return _AXES.get(heading_of(word).name, "")


def _names_positions(words: list[str], width: int) -> bool:
    """Whether a comment names the columns, and is not a sentence with an x in it."""
    axes = list(filter(None, map(_axis, words)))
    fits = len(words) <= width + 1 or len(axes) == len(words)
    return "x" in axes and fits and len(set(axes)) == len(axes) and (len(axes) > 1 or len(words) in (1, width))


def _named(positions: CountedList, words: list[str], places: dict[str, int], notes: list[str]) -> dict[str, Floats]:
    """By the file's own names, except where the values show that a script has put them carelessly."""
    width = positions.width(1)
    surplus = (list(places), width) in ((["x"], 2), (["x", "y"], 3)) and max(places.values()) < width - 1
    axes = positions.columns(places | ({"z": width - 1} if surplus else {}), list(places))
    in_y = "y" in axes and np.ptp(axes["y"]) > 0 and not cannot_be_elevation(axes["y"])
    if surplus and (in_y or np.isnan(axes["z"]).any() or _are_labels(axes["z"], axes["x"])):
        del axes["z"]
    elif surplus:
        notes.append(f"the positions' column {width} is not named z, and was taken as the elevation")
        return axes
    elif len(places) == 3 and _are_labels(axes["z"], axes["x"]):
        notes.append("z counts the positions, and was taken as their labels; `columns` overrides this")
        del axes["z"]
    names = [*map(quoted, words), *(f"column {at + 1}" for at in range(len(words), width))]
    if unused := [name for at, name in enumerate(names) if at not in places.values()]:
        notes.append(f"the positions' columns not used: {', '.join(unused[:12])}")
    return axes


def _unnamed(positions: CountedList, notes: list[str]) -> dict[str, Floats]:
    """x, y and z in that order, less a column that only counts the points."""
    width = positions.width(1)
    places = {f"coordinate {at + 1}": at for at in range(min(width, _MOST_UNNAMED))}
    read = positions.columns(places, list(places))
    columns = [read[name] for name in places]
    if width > 2:
        if counts_rows(columns[0]) and (width > 3 or _starts_with_labels(positions)):
            notes.append("the positions' first column counts them, and was taken as labels; `columns` overrides this")
            del columns[0]
        elif _are_labels(columns[-1], columns[0]):
            notes.append("the positions' last column counts them, and was taken as labels; `columns` overrides this")
            del columns[-1]
    if len(columns) > 3 or width > _MOST_UNNAMED:
        message = f"found {width} values for a position, expected a line such as #x y z to name them, or `columns`"
        raise positions.sheet.misfit(message, positions.count)
    return dict(zip("xyz", columns, strict=False))


def _starts_with_labels(positions: CountedList) -> bool:
    """1, 2, 3 may be x, but not beside a coordinate that runs faster."""
    read = positions.columns({"coordinate 1": 0, "coordinate 2": 1}, [])
    return bool(counts_rows(read["coordinate 1"]) and np.median(np.abs(np.diff(read["coordinate 2"]))) > 1)


def _are_labels(values: Floats, x: Floats) -> bool:
    """Evenly spaced points on a plane can rise by 1 each time too, but hardly from 1."""
    return bool(counts_rows(values) and (values.min() == 1 or np.ptp(np.diff(x[values.argsort()])) > 1e-6))


def _in_one_unit(axes: dict[str, Floats], units: dict[str, str | None], notes: list[str]) -> str | None:
    if not any(units.values()):
        return None
    unit = "ft" if (units["x"] or next(filter(None, units.values()))) == "ft" else "m"
    if unit == "ft" and not units["x"]:
        notes.append("a coordinate is in ft and x has no unit, so x was taken as feet too; `columns` can say otherwise")
    for axis, own in units.items():
        if own and own != unit:
            axes[axis] = np.round(axes[axis] * METRES[own] / METRES[unit], 9)
    return unit


def _told_apart(axes: dict[str, Floats], named_z: bool, notes: list[str]) -> dict[str, Floats]:
    """Of two coordinates, the second is the elevation, unless it can only be a northing."""
    others = [axes[axis] for axis in "yz" if axis in axes]
    if len(others) == 1 and (named_z or not cannot_be_elevation(others[0])):
        return {"x": axes["x"], "z": others[0]}
    zeros = np.zeros(len(axes["x"]))
    return name_coordinates(axes["x"], axes.get("y", zeros), axes.get("z", zeros), notes)
