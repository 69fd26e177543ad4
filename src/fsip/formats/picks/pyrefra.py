"""Reading PyRefra's picks.dat, with the shots.geo and receivers.geo beside it."""

from pathlib import Path

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.groups import group_index
from fsip.core.survey import Survey
from fsip.formats.picks.companions import GEOMETRY_NAMES, geometry_paths
from fsip.formats.picks.named_columns import advice_on_columns
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.positions import at_picks, name_coordinates
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.word_columns import VERTICAL, keep_wanted
from fsip.formats.text.sheet import Sheet, read_sheet
from fsip.formats.text.table_header import find_header, title_above

_COLUMNS = ("shot", "receiver", "time", "lower bound", "upper bound")
_GEOMETRY_COLUMNS = ("number", "x", "y", "z")


def recognise(sheet: Sheet) -> bool:
    """Mostly rows of two whole numbers and three more, under no header unless the geometry is there."""
    rows = sheet.numeric_head
    fitting = [len(row.cells) == len(_COLUMNS) and row.cells[0].isdigit() and row.cells[1].isdigit() for row in rows]
    if not (rows and fitting[0] and sum(fitting) > 0.8 * len(rows)):
        return False
    return find_header(sheet) is None or geometry_paths(sheet.source)[0].exists()


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    columns = sheet.bare_columns(_COLUMNS, required=_COLUMNS[:2])
    lists = []
    components: dict[str, int] = {}
    for name, path in zip(GEOMETRY_NAMES, geometry_paths(sheet.source), strict=True):
        if not path.exists():
            raise sheet.misfit(
                f"found five bare columns, as in PyRefra's picks.dat, and expected {name} in the same folder; for a "
                f"table of another kind, {advice_on_columns(sheet)}",
                sheet.numeric_head[0],
            )
        lists.append(_geometry(path, components))
    shots, receivers = (
        _find(sheet, columns, what, listed, name)
        for what, listed, name in zip(_COLUMNS, lists, GEOMETRY_NAMES, strict=False)
    )
    x, y, z = (np.concatenate([listed[axis] for listed in lists]) for axis in "xyz")
    notes = ["z in the .geo files was taken as positive upward; some PyRefra versions count it downward"] * bool(
        z.any()
    )
    coordinates = name_coordinates(x, y, z, notes, y_may_be_elevation=False)
    picked = at_picks(coordinates, shots, receivers + len(lists[0]["x"]))
    picked |= {"line": columns["line"], "time": columns["time"]}
    picked["error"] = (columns["upper bound"] - columns["lower bound"]) / 2
    title = title_above(sheet, sheet.numeric_head[0])
    picked["component"] = lists[1]["component"][receivers]
    picks = RawPicks(sheet, picked, usual_time_unit="s", title=title, notes=notes)
    picks.keep_earliest(group_index(shots, receivers))
    keep_wanted(picks, "component", list(components), lambda cell: not cell.isalpha() or bool(VERTICAL.fullmatch(cell)))
    return picks.survey(options)


def _geometry(path: Path, components: dict[str, int]) -> dict[str, Floats]:
    sheet = read_sheet(path)
    columns = sheet.bare_columns(_GEOMETRY_COLUMNS, required=_GEOMETRY_COLUMNS, more_allowed=True)
    rows = (row for row in sheet.rows(int(columns["line"][0]) - 1) if not row.is_comment)
    columns |= sheet.columns(rows, {"component": len(_GEOMETRY_COLUMNS)}, words={"component": components})
    order = np.argsort(columns["number"], kind="stable")
    columns = {name: values[order] for name, values in columns.items()}
    moved = np.any([np.diff(columns[axis]) != 0 for axis in "xyz"], axis=0)
    if len(again := np.flatnonzero((np.diff(columns["number"]) == 0) & moved)):
        first, second = columns["line"][again[0] : again[0] + 2].astype(int)
        raise sheet.error(f"found the number of line {first} again, expected one position for each number", second, 0)
    return columns


def _find(sheet: Sheet, columns: dict[str, Floats], what: str, listed: dict[str, Floats], name: str) -> Ints:
    numbers, known = columns[what], listed["number"]
    index = np.minimum(np.searchsorted(known, numbers), len(known) - 1)
    if (absent := known[index] != numbers).any():
        message = (
            f"{what} number: found {numbers[absent.argmax()]:.15g}, expected one of the {len(known):,} in {name}, "
            f"which run from {known[0]:.15g} to {known[-1]:.15g}"
        )
        raise sheet.error(message, int(columns["line"][absent.argmax()]), _COLUMNS.index(what))
    return index
