"""Reading Refrapy's rp file: rows of geophone x, milliseconds and 1, and after each shot's rows, / and its x."""

from collections.abc import Iterator

import numpy as np

from fsip.core.survey import Survey
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import Row, Sheet
from fsip.formats.text.table_header import title_above

_ROWS_IN_SAMPLE = 2000


def recognise(sheet: Sheet) -> bool:
    """By a shot's line below a pick's, or by the two lines that head the picks."""
    rows = sheet.numeric_head
    if len(rows) > 2 and _is_count(rows[0]) and len(rows[1].cells) == 2 and all(map(_is_pick, rows[2:6])):
        return True
    if not any(map(_is_pick, rows[:3])):
        return False
    return any(_shot_text(row) for row, _ in zip(sheet.rows(), range(_ROWS_IN_SAMPLE), strict=False))


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    first = sheet.numeric_head[0]
    shots: list[tuple[float, int]] = []
    notes: list[str] = []
    columns = sheet.columns(_pick_rows(sheet, first, options, shots, notes), {"x": 0, "time": 1}, required=["x"])
    picks = RawPicks(sheet, columns, usual_time_unit="ms", title=title_above(sheet, first), notes=notes)
    picks.add_shots(shots)
    return picks.survey(options)


def _pick_rows(
    sheet: Sheet, first: Row, options: ReadOptions, shots: list[tuple[float, int]], notes: list[str]
) -> Iterator[Row]:
    """The rows that are picks. Each shot's x and count go to `shots`. Saving twice appends a second file."""
    stated, waiting, start = 0, 0, first
    rows = (row for row in sheet.rows(first.line - 1) if not row.is_comment)
    for row in rows:
        if text := _shot_text(row):
            shots.append((sheet.number(Row(row.line, [text]), 0, "shot x", required=True), waiting))
            waiting = 0
        elif not waiting and _is_count(row):
            stated += sheet.count(row, 0, "shots")
            next(rows, None)  # the first geophone's x and the spacing
        elif len(row.cells) == 3:
            start, waiting = start if waiting else row, waiting + 1
            yield row
        else:
            raise sheet.error(f"found {len(row.cells)} values, expected the geophone's x, the time and 1", row)
    if waiting:
        if not options.shots:
            message = "found picks with no shot after them, expected a line of / and its x, or all shots' x as `shot_x`"
            raise sheet.misfit(message, start)
        shots.append((np.nan, waiting))
    if stated and stated != len(shots):
        notes.append(f"the file's count says {stated:,} shots, but it holds {len(shots):,}")


def _shot_text(row: Row) -> str:
    text = "".join(row.cells) if row.cells[0].startswith("/") and len(row.cells) <= 2 else ""
    return text[1:].strip() if not text.startswith("//") else ""


def _is_count(row: Row) -> bool:
    return len(row.cells) == 2 and all(cell.isdecimal() for cell in row.cells)


def _is_pick(row: Row) -> bool:
    return bool(_shot_text(row)) or (len(row.cells) == 3 and row.cells[2] == "1" and is_number(row.cells[0]))
