"""The files of Bower's program: times on unit 15, and tables on units 20, 21 and 22.

Unit 15 has one time a line, in seconds: for each shot, its own station and then each channel. The file
says nothing of the geometry, so it cannot be recognised, and is read only on request.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, require_whole
from fsip.core.errors import InputError
from fsip.core.survey import MOST_PICKS, Survey
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.sheet import Row, Sheet

TIMES_FILE = "fort.15"
TABLE_FILES = {"h1x": "fort.22", "h2x": "fort.21", "h3x": "fort.20"}


class RollAlong(NamedTuple):
    """A line on which the shot and the whole spread move up one station at a time."""

    shots: int
    channels: int
    spacing: float
    first_station: float = 0.0

    @classmethod
    def checked(
        cls, shots: int | None, channels: int | None, spacing: float | None, first_station: float | None
    ) -> "RollAlong":
        if shots is None or channels is None or spacing is None:
            raise InputError("found part of a unit 15 file's layout, expected `shot_count`, `channels` and `spacing`")
        first = as_floats(first_station or 0, "first_station")
        if first.ndim or not abs(first) <= LARGEST_VALUE:
            raise InputError(f"first_station: found {first_station!r}, expected a number")
        counts = require_whole(shots, "shot_count", 1, MOST_PICKS), require_whole(channels, "channels", 1, MOST_PICKS)
        return cls(*counts, spacing, float(first))

    def count_times(self) -> int:
        count = self.shots * (self.channels + 1)
        if count > MOST_PICKS:
            raise InputError(
                f"found {self.shots:,} shots of {self.channels:,} channels, expected at most {MOST_PICKS:,} times"
            )
        return count


def recognise(sheet: Sheet) -> bool:
    """Whether the file looks like one, so that a message can ask for its layout."""
    rows = _below_title(sheet.head)
    return len(rows) > 3 and all(len(row.cells) == 1 and row.is_numeric for row in rows)


def read(sheet: Sheet, options: ReadOptions, layout: RollAlong) -> Survey:
    count = layout.count_times()
    rows = _below_title(sheet.rows())
    for row in rows:
        if len(row.cells) > 1:
            raise sheet.error(f"found {len(row.cells)} values, expected one time a line as on unit 15", row, 1)
    columns = sheet.columns(rows, {"time": 0})
    if len(rows) < count:
        raise InputError(
            f"found {len(rows):,} times, expected {count:,}: {layout.shots} shots, each with a 0 and "
            f"{layout.channels} channels",
            sheet.source,
        )
    _check_shot_starts(sheet, columns, layout)
    notes = [f"the last {len(rows) - count:,} times are beyond shot {layout.shots}, and were not read"] * (
        len(rows) > count
    )
    shot, offset = np.divmod(np.arange(count), layout.channels + 1)
    columns = {name: values[:count] for name, values in columns.items()}
    # Rounding keeps 3 * 0.1 from printing as 0.30000000000000004.
    columns["shot_x"], columns["x"] = (
        np.round(layout.first_station + layout.spacing * at, 9) for at in (shot, shot + offset)
    )
    return RawPicks(sheet, columns, usual_time_unit="s", unit=options.unit or "ft", notes=notes).survey(
        replace(options, spacing=None)
    )


def render_times(seconds: Iterable[float]) -> str:
    return "".join(f"{time:14.6E}\n" for time in seconds)


def render_tables(tables: Mapping[str, Floats]) -> dict[str, str]:
    """Each table under the name that a Fortran compiler gives its unit, a row to a line."""
    return {
        TABLE_FILES[name]: "".join("".join(f"{cell:16.7E}" for cell in row) + "\n" for row in table.tolist())
        for name, table in tables.items()
    }


def _below_title(rows: Iterable[Row]) -> list[Row]:
    """A title has a word in it, which a mistyped first time does not."""
    uncommented = (row for row in rows if not row.is_comment)
    return list(dropwhile(lambda row: re.search(r"(?i)(?!nan\b)\b[^\W\d]{3}", " ".join(row.cells)), uncommented))


def _check_shot_starts(sheet: Sheet, columns: Mapping[str, Floats], layout: RollAlong) -> None:
    """Times start afresh with each shot, so a wrong number of channels, or a lost line, shows."""
    times = np.nan_to_num(columns["time"][: layout.count_times()]).reshape(layout.shots, -1)
    earliest = np.where(times[:, 1:] > 0, times[:, 1:], np.inf).min(axis=1)
    for shot in np.flatnonzero(times[:, 0] >= earliest):
        raise sheet.error(
            f"found {times[shot, 0]:g} where shot {shot + 1} should start, expected its 0; "
            f"check that each shot has {layout.channels} channels after its 0",
            int(columns["line"][shot * (layout.channels + 1)]),
            0,
        )
