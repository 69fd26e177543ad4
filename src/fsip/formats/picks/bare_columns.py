"""Reading columns that have no header, in the few layouts that the numbers themselves bear out."""

from itertools import pairwise

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.survey import Survey
from fsip.formats.picks.gathers import shot_of_gather
from fsip.formats.picks.named_columns import advice_on_columns, rise_with_distance, sample_of
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.picks.time_units import MILLISECONDS
from fsip.formats.text.headings import METRES, unit_in
from fsip.formats.text.sheet import Sheet
from fsip.formats.text.table_header import Header, find_header, title_above

_REFLEXW = ("x", "time", "shot_x", "4", "5", "x again", "7")
_LAYOUTS = {2: ("x", "time"), 3: ("shot_x", "x", "time"), len(_REFLEXW): _REFLEXW}
_FEWEST_TO_JUDGE = 8
_LEAST_CORRELATION = 0.3


def recognise(sheet: Sheet) -> bool:
    """Mostly rows of one width, under no header that says they are something else."""
    rows, sample = sheet.numeric_head, sample_of(sheet)
    names = _LAYOUTS.get(len(sample))
    if names is None or sample.shape[1] <= 0.6 * len(rows) or rows[0].width > len(names):
        return False
    if names is _REFLEXW and not np.array_equal(sample[0], sample[5]):
        return False
    header = find_header(sheet)
    if header is None or len(header.headings) != len(names):
        return True
    return all(
        heading.name in ("", name, "offset" if len(names) == 2 and name == "x" else "")
        for heading, name in zip(header.headings, names, strict=True)
    )


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    names = _LAYOUTS[len(sample_of(sheet))]
    columns = sheet.bare_columns(names, required=[name for name in names if name != "time"])
    above = [row for row in sheet.head if row.line < sheet.numeric_head[0].line][-2:]
    headers = (Header.of(sheet, row, below) for row, below in pairwise([*above, sheet.numeric_head[0]]))
    header = next(
        (each for each in headers if len(each.headings) == len(names) and each.last_line == above[-1].line), None
    )
    first = header.row if header else sheet.numeric_head[0]
    taken = ", ".join(name for name in names if name.isidentifier())
    if doubt := _doubt(columns, options):
        message = f"found {len(names)} columns with no names that fsip knows, which are not {taken}, as {doubt}"
        raise sheet.misfit(f"{message}; {advice_on_columns(sheet)}", first)
    picks = RawPicks(sheet, columns, title=title_above(sheet, first), first_line=first.line)
    picks.notes.append(
        f"the columns were taken as {taken}{', as in ReflexW' * (names is _REFLEXW)}; `columns` names others"
    )
    if len(names) == 3 and (shots := len(np.unique(columns["shot_x"]))) > 2 * len(np.unique(columns["x"])) > 2:
        # Times are reciprocal, so they cannot tell the shots from the geophones.
        picks.notes.append(
            f"that gives {shots:,} shots and far fewer geophones; if the geophone comes first, give "
            "`columns='x,shot_x,time'`"
        )
    if header:
        time, x = (names.index(name) for name in ("time", "x"))
        picks.time_unit = header.headings[time].unit or unit_in(header.row.cell(time), MILLISECONDS)
        unit = header.headings[x].unit or unit_in(f" {header.row.cell(x)}", METRES)
        picks.convert_lengths({"x": unit, "shot_x": unit}, options)
    if names is _REFLEXW:
        del columns["x again"]
        if filled := [name for name in "457" if columns.pop(name).any()]:
            picks.notes.append(
                f"column {' and '.join(filled)} is not all 0; what it holds is unknown, and it was not used"
            )
        picks.keep_earliest()
    elif len(names) == 2 and np.array_equal(columns["x"], np.arange(len(columns["x"])) + 1):
        columns["geophone"] = columns.pop("x")
    return picks.survey(options)


def _doubt(columns: dict[str, Floats], options: ReadOptions) -> str:
    x, time = columns["x"], columns["time"]
    if "shot_x" not in columns:
        even_x, even_time = (len(x) > 3 and np.ptp(np.diff(values)) == 0 for values in (x, time))
        if even_time and not even_x:
            return "it is the second that goes in even steps"
        return "" if options.shots or shot_of_gather(x, time) is not None else "the times do not start from a shot"
    if len(x) > 3 and len(np.unique(columns["shot_x"])) == len(x) and np.ptp(x) > 0:
        return "no shot comes twice"
    placed = options.shots or options.spacing
    if (
        not placed
        and len(x) >= _FEWEST_TO_JUDGE
        and rise_with_distance(columns["shot_x"], x, time) < _LEAST_CORRELATION
    ):
        return "the times do not rise with distance (if shots or geophones are numbered, give `shot_x` or `spacing`)"
    return ""
