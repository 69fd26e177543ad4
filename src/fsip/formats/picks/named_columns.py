"""The columns as the caller names them, and a guess at them for a refusal to offer."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats
from fsip.core.errors import InputError, counted
from fsip.formats.picks.gathers import share_borne_out
from fsip.formats.text.headings import Heading, heading_of
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import BLANKS, Row, Sheet, quoted
from fsip.formats.text.table_header import Header

SKIP = "-"
_NAMES = "shot_x, x, time_ms, time_s, z, shot_z, error_ms, layer, offset, channel, shot_number, or - to skip one"
_NUMERIC = ("x", "geophone", "offset", "easting", "time")
_WIDEST_GUESS = 10
_LEAST_CORRELATION = 0.7  # of time with distance


def column_names(columns: str | Sequence[str]) -> tuple[str, ...]:
    try:
        names = tuple(name.strip() for name in (columns.split(",") if isinstance(columns, str) else columns))
    except (TypeError, AttributeError):
        raise InputError(f"`columns`: found {type(columns).__name__}, expected names such as {_NAMES}") from None
    for name in names or [""]:
        if name != SKIP and not heading_of(name).name:
            raise InputError(f"`columns`: found {quoted(name)}, expected names such as {_NAMES}")
    return names


def named_header(sheet: Sheet, names: Sequence[str]) -> Header:
    """A header that stands just above the first row of numbers, in place of any that the file has."""
    headings = [heading_of(name) for name in names]
    names_read = [heading.name for heading in headings]
    telling = next((names_read.index(name) for name in _NUMERIC if name in names_read), 0)
    rows = [row for row in sheet.head if not row.is_comment and sum(map(is_number, row.cells)) > (len(names) > 1)]
    widths = sorted(row.width for row in rows)
    if not rows or widths[-1] < len(names):
        found = f"{counted(widths[-1] if rows else 0, 'column')} of numbers"
        raise sheet.misfit(f"found {found}, expected the {len(names)} that `columns` names", rows[0] if rows else 1)
    # Above the table, a program may put counts on rows of their own.
    shortest = min(len(names), widths[len(widths) // 2]) if sheet.delimiter == BLANKS else 0
    first = next((row for row in rows if row.width >= shortest and is_number(row.cell(telling))), rows[0])
    spare = [f"column {at + 1}" for at in range(len(names), first.width)]
    cells = ["" if name == SKIP else name for name in names]
    return Header(Row(first.line, cells + spare), headings + [Heading("")] * len(spare), first.line - 1)


def sample_of(sheet: Sheet) -> Floats:
    """The first rows of numbers that have the commonest width, as columns."""
    rows = [row.cells[: row.width] for row in sheet.numeric_head]
    width = max(set(widths := [len(row) for row in rows]), key=widths.count, default=0)
    values = [[typed_number(cell) for cell in row] for row in rows if len(row) == width]
    return np.clip(np.array(values, dtype=np.float64).reshape(len(values), width).T, -LARGEST_VALUE, LARGEST_VALUE)


def rise_with_distance(shot_x: Floats, x: Floats, time: Floats) -> float:
    """The correlation of time with distance, which is high for any real picks; 0 if there is none to take."""
    distance = np.abs(x - shot_x)
    known = (time > 0) & ~np.isnan(distance)
    # Ranks, so that a code for no pick does not outweigh the picks.
    ranks = [np.unique(values[known], return_inverse=True)[1] for values in (distance, time)]
    return float(np.asarray(np.corrcoef(ranks))[0, 1]) if all(each.any() for each in ranks) else 0.0


def advice_on_columns(sheet: Sheet) -> str:
    """How to say what the columns are, with the naming that fits the first rows best."""
    sample = sample_of(sheet)
    names = [SKIP] * len(sample)
    if 3 <= len(sample) <= _WIDEST_GUESS:
        filled: Floats = np.where(np.isnan(sample), 0.0, sample)
        distinct = [len(np.unique(column)) for column in sample]
        ways = [way for way in permutations(range(len(sample)), 3) if 2 * distinct[way[0]] <= distinct[way[1]]]
        ways = [way for way in ways if share_borne_out(filled[way[0]], filled[way[1]], filled[way[2]]) > 0.5]
        scores = {way: rise_with_distance(*sample[list(way)]) for way in ways}
        # One shot's times rise with anything that counts the rows, so several shots are better evidence.
        likely = [way for way, score in scores.items() if score > _LEAST_CORRELATION]
        if best := max(likely, key=lambda way: (distinct[way[0]] > 1, scores[way]), default=None):
            for at, name in zip(best, ("shot_x", "x", "time"), strict=True):
                names[at] = name
            return f"name them with `columns`, perhaps as `columns='{','.join(names)}'`"
        if distinct[0] == sample.shape[1] > 3:
            counter = np.array_equal(sample[0], np.arange(sample.shape[1]) + 1)
            names = [SKIP] * counter + ["x"] + ["time" if count > 1 else SKIP for count in distinct[counter + 1 :]]
            return f"name them with `columns`, perhaps as `columns='{','.join(names)}'` with the shots' x as `shot_x`"
    example = "x,time_ms" if len(sample) == 2 else "shot_x,x,time_ms"
    return f"name them in order with `columns`, as in `columns='{example}'`"
