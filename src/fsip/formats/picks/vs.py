"""Reading Geometrics' vs file: for each shot a line with its x and a count, then a row for each pick."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fsip.core.survey import Survey
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.numerals import is_number, typed_number
from fsip.formats.text.sheet import Row, Sheet
from fsip.formats.text.table_header import title_above

_VERSION = "1996"


def recognise(sheet: Sheet) -> bool:
    rows = sheet.numeric_head
    return len(rows) > 1 and _starts_file(rows[0], rows[1])


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    first = sheet.numeric_head[0]
    reader = _ShotReader(sheet, (row for row in sheet.rows(first.line) if not row.is_comment))
    columns = sheet.columns(reader.pick_rows(), {"x": 0, "time": 1, "flag": 2}, required=["x"])
    flags = columns.pop("flag")
    picks = RawPicks(sheet, columns, usual_time_unit="ms", title=title_above(sheet, first), notes=reader.notes)
    if (flagged := np.abs(flags - 1) > 0).any():
        picks.notes.append(f"the third value is not 1 on {picks.where(flagged)}; it was not used, and the picks were")
    picks.add_shots(reader.shots)
    return picks.survey(options)


@dataclass
class _ShotReader:
    sheet: Sheet
    rows: Iterator[Row]  # below the first line
    shots: list[tuple[float, int]] = field(default_factory=list)  # each one's x and number of picks
    notes: list[str] = field(default_factory=list)
    _last: Row | None = None  # the row that ended a file's shots

    def pick_rows(self) -> Iterator[Row]:
        """Of every file that was appended to the first, too."""
        counts = next(self.rows, None)
        while counts:
            yield from self._one_file(counts)
            counts = self._after_trailer()

    def _one_file(self, counts: Row) -> Iterator[Row]:
        sheet, stated = self.sheet, self.sheet.count(counts, 1, "shots")
        tallies: list[tuple[Row, int, int]] = []
        row = next(self.rows, None)
        while row and not _ends_shots(row):
            shot, found = row, 0
            if not _starts_shot(shot):
                raise sheet.error("found no shot line here, expected the shot's x, its number of picks and 0", shot)
            wanted = sheet.count(shot, 1, "picks", lowest=0)
            while (row := next(self.rows, None)) and not _ends_shots(row) and not _starts_next(row, found == wanted):
                if not 2 <= len(row.cells) <= 3:
                    raise sheet.error(f"found {len(row.cells)} values, expected the geophone's x, the time and 1", row)
                found += 1
                yield row
            tallies.append((shot, wanted, found))
            self.shots.append((sheet.number(shot, 0, "shot x", required=True), found))
        self._last = row
        self._check_counts(tallies, whole=row is not None)
        if len(tallies) < stated and row:
            self.notes.append(f"the count says {stated:,} shots, but the file holds {len(tallies):,} of them")
        elif len(tallies) != stated:
            raise sheet.error(f"the count says {stated:,} shots, but {len(tallies):,} follow it", counts, 1)

    def _check_counts(self, tallies: list[tuple[Row, int, int]], whole: bool) -> None:
        """Refrapy counts every shot's channels, picked or not. A file that was cut short has no trailer."""
        channels = len({wanted for _, wanted, _ in tallies}) == 1
        for shot, wanted, found in tallies:
            if found > wanted or (found < wanted and not (channels and (whole or shot is not tallies[-1][0]))):
                raise self.sheet.error(
                    f"the count says {wanted:,} picks for this shot, but {found:,} follow it", shot, 1
                )
        if unpicked := sum(wanted - found for _, wanted, found in tallies):
            self.notes.append(f"the counts include {unpicked:,} more than the rows, taken as traces with no pick")
        if raised := next((shot for shot, _, _ in tallies if typed_number(shot.cells[2])), None):
            self.notes.append(f"a shot's third value is not 0, on line {raised.line}; it was not used")

    def _after_trailer(self) -> Row | None:
        """The counts of an appended file, if there is one."""
        previous, told = self._last, False
        for row in self.rows:
            if previous and _starts_file(previous, row):
                return row
            if not told and any(map(typed_number, row.cells)) and row.cells[0] != _VERSION:
                self.notes.append(
                    f"the values after the last shot, from line {row.line}, were not used; see `topography`"
                )
                told = True
            previous = row
        return None


def _starts_file(row: Row, below: Row) -> bool:
    return _is_version(row) and typed_number(below.cells[0]) == 0 and below.cell(1).isdecimal()


def _is_version(row: Row) -> bool:
    return row.cells[0] == _VERSION and len(row.cells) == 3 and _is_whole(row.cells[1]) and row.cells[2] not in "01"


def _starts_shot(row: Row) -> bool:
    return len(row.cells) == 3 and is_number(row.cells[1]) and (typed_number(row.cells[2]) == 0 or _has_real_third(row))


def _starts_next(row: Row, due: bool) -> bool:
    """A count has no decimals, and a time does. A pick's third value is a whole number."""
    if len(row.cells) != 3 or row.cells[2] == "1" or not _is_whole(row.cells[1]):
        return False
    return _starts_shot(row) if due else typed_number(row.cells[2]) == 0 and typed_number(row.cells[1]) not in (0, -1)


def _has_real_third(row: Row) -> bool:
    return _is_whole(row.cells[1]) and is_number(row.cells[2]) and not _is_whole(row.cells[2])


def _is_whole(text: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+", text))


def _ends_shots(row: Row) -> bool:
    """The trailer, or an appended file that follows without one."""
    if len(row.cells) < 3:
        return all(typed_number(cell) == 0 for cell in row.cells)
    return row.cells[0] == _VERSION and _is_version(row) and typed_number(row.cells[2]) == 3
