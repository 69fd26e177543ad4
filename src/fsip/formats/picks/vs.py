"""Reading Geometrics' vs file: for each shot a line with its x and a count, then a row for each pick."""

import re
from collections.abc import Iterator

import numpy as np

from fsip.core.survey import Survey
from fsip.formats.picks.options import Options
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import Row, Sheet
from fsip.formats.text.table_header import title_above


def recognise(sheet: Sheet) -> bool:
    rows = sheet.numeric_head
    return (
        len(rows) > 1
        and rows[0].cells[0] == "1996"
        and len(rows[0].cells) == 3
        and typed_number(rows[0].cells[1]) == typed_number(rows[1].cells[0]) == 0
    )


def read(sheet: Sheet, options: Options) -> Survey:
    version, counts = sheet.numeric_head[:2]
    shots: list[tuple[float, int]] = []
    notes: list[str] = []
    columns = sheet.columns(_pick_rows(sheet, counts, shots, notes), {"x": 0, "time": 1, "flag": 2}, required=["x"])
    columns["shot_x"] = np.repeat([x for x, _ in shots], [count for _, count in shots])
    flags = columns.pop("flag")
    picks = RawPicks(sheet, columns, usual_time_unit="ms", title=title_above(sheet, version), notes=notes)
    if (flagged := np.abs(flags - 1) > 0).any():
        notes.append(f"the third value is not 1 on {picks.where(flagged)}; it was not used, and the picks were")
    return picks.survey(options)


def _pick_rows(sheet: Sheet, counts: Row, shots: list[tuple[float, int]], notes: list[str]) -> Iterator[Row]:
    """The rows that are picks. Each shot's x and count go to `shots`."""
    stated = sheet.count(counts, 1, "shots")
    rows = (row for row in sheet.rows(counts.line) if not row.is_comment)
    row = next(rows, None)
    while row and not _ends_shots(row):
        shot = row
        if not _starts_shot(shot):
            raise sheet.error("found no shot line here, expected the shot's x, its number of picks and 0", shot)
        wanted, found = sheet.count(shot, 1, "picks", lowest=0), 0
        while (row := next(rows, None)) and not _ends_shots(row) and not (_starts_shot(row) and _is_whole(row)):
            if not 2 <= len(row.cells) <= 3:
                raise sheet.error(f"found {len(row.cells)} values, expected the geophone's x, the time and 1", row)
            found += 1
            yield row
        if found != wanted:
            raise sheet.error(f"the count says {wanted:,} picks for this shot, but {found:,} follow it", shot, 1)
        shots.append((sheet.number(shot, 0, "shot x", required=True), found))
    if len(shots) != stated:
        raise sheet.error(f"the count says {stated:,} shots, but {len(shots):,} follow it", counts, 1)
    if more := next((row for row in rows if any(map(typed_number, row.cells))), None):
        notes.append(f"the values after the last shot, from line {more.line}, were not used; see --topography")


def _starts_shot(row: Row) -> bool:
    return len(row.cells) == 3 and row.cells[2] != "1" and typed_number(row.cells[2]) == 0 and is_number(row.cells[1])


def _is_whole(row: Row) -> bool:
    """A count has no decimals, and a time does."""
    return bool(re.fullmatch(r"[+-]?\d+", row.cells[1]))


def _ends_shots(row: Row) -> bool:
    return len(row.cells) < 3 and all(typed_number(cell) == 0 for cell in row.cells)
