"""Picks as a file has them, and the steps that every pick format takes to a survey."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.core.survey import UNASSIGNED, UNUSED, Survey
from fsip.formats.picks.gathers import least_of_each
from fsip.formats.picks.map_line import MAP_COLUMNS, project
from fsip.formats.picks.options import ReadOptions, UnstatedError
from fsip.formats.picks.placement import GeometryHints, place
from fsip.formats.picks.time_units import choose_time_unit, to_milliseconds
from fsip.formats.text.headings import METRES, PERCENT
from fsip.formats.text.numerals import shortest
from fsip.formats.text.sheet import Sheet

_WHERE_BLANK = {"shot_depth": 0, "y": 0, "shot_y": 0, "layer": UNASSIGNED}
_CODE_FOR_NO_TIME = re.compile("9{3,}|10{3,}")
_LENGTHS = ("x", "shot_x", "offset", "easting", "shot", "geophone")


@dataclass
class RawPicks:
    """Columns under `Survey`'s names, with NaN for blanks, but `time` and `error` in the file's own unit.

    `MAP_COLUMNS` or those of `placement` may stand in for x and shot_x, and `valid` may mark rows.
    """

    sheet: Sheet
    columns: dict[str, Floats]
    time_unit: str | None = None  # where the file states it
    usual_time_unit: str | None = None  # the format's, where the file does not
    error_unit: str | None = None  # where it may differ from the times'
    unit: str | None = None
    title: str = ""
    notes: list[str] = field(default_factory=list)
    first_line: int = 0  # from which a refusal shows the rows
    hints: GeometryHints = field(default_factory=GeometryHints)
    texts: dict[str, list[str]] = field(default_factory=dict)  # for the columns that count through words

    def survey(self, options: ReadOptions) -> Survey:
        try:
            return self._survey(options)
        except UnstatedError as error:
            raise self.sheet.misfit(error.message, self.first_line or int(self.columns["line"][0])) from None

    def _survey(self, options: ReadOptions) -> Survey:
        unit = options.unit or self.unit or "m"
        if self.unit and unit != self.unit:
            self.notes.append(f"the file gives lengths in {self.unit}; they are labelled {unit}, and not converted")
        self._blank_placeholders()
        self._drop_untimed(options.need_times)
        self.notes += place(self.columns, self.hints, options)
        extras: dict[str, Any] = {name: self.columns.pop(name) for name in MAP_COLUMNS if name in self.columns}
        extras |= {name: np.array(cells)[self.columns.pop(name).astype(np.int64)] for name, cells in self.texts.items()}
        if "channel" in self.columns:
            extras["channel"] = np.nan_to_num(self.columns.pop("channel")).astype(np.int64)
        if "x" not in self.columns:
            on_line, note = project(extras, unit)
            self.columns |= on_line
            self.notes.append(note)
        self._fill_blanks()
        self._mark_invalid()
        self._convert_times(options.time_unit, unit)
        return options.survey(
            self.sheet, self.columns | {"extras": extras}, title=self.title, unit=unit, notes=self.notes
        )

    def convert_lengths(self, units: Mapping[str, str | None], options: ReadOptions) -> None:
        """Bring the columns whose headings state a length unit to one unit: feet if x is in feet, else metres."""
        stated = {name: unit for name, unit in units.items() if unit in METRES and name in self.columns}
        if not stated:
            return
        along = next((stated[name] for name in _LENGTHS if name in stated), None)
        if not along and not (self.unit or options.unit) and "ft" in stated.values():
            self.notes.append(
                "an elevation or a depth is in ft and x has no unit, so x was taken as feet too; if it is in metres, "
                "give `unit='m'`"
            )
        self.unit = "ft" if (along or self.unit or options.unit or next(iter(stated.values()))) == "ft" else "m"
        for name, unit in stated.items():
            if unit != self.unit:
                self.columns[name] = np.round(self.columns[name] * METRES[unit] / METRES[self.unit], 9)
                self.notes.append(f"{name} was converted from {unit} to {self.unit}")

    def add_shots(self, shots: Sequence[tuple[float, int]]) -> None:
        """For a file that lists its picks shot by shot: each one's x, and its number of picks."""
        x, counts = np.array(shots, dtype=np.float64).reshape(-1, 2).T
        number = np.repeat(np.arange(len(x)), counts.astype(np.int64))
        self.columns["shot_number"] = number.astype(np.float64)
        self.hints = replace(self.hints, shot_count=len(x))
        # Refrapy writes 0 for every shot that it cannot place.
        if not np.isnan(x).any() and (x.any() or len(x) < 2):
            self.columns["shot_x"] = x[number]
            trace = group_index(x[number], self.columns["x"], self.columns["time"])
            self._keep_one_of_each(trace, self.columns["line"], "repeats an earlier one")

    def keep(self, chosen: Flags) -> None:
        for name, values in self.columns.items():
            self.columns[name] = values[chosen]

    def keep_earliest(self, trace: Ints | None = None) -> None:
        """For a format that may give one trace several picks, of which the first arrival is the earliest."""
        time = self.columns["time"]
        trace = group_index(self.columns["shot_x"], self.columns["x"]) if trace is None else trace
        self._keep_one_of_each(trace, np.where(time > 0, time, np.inf), "is not the earliest of its trace")

    def _keep_one_of_each(self, group: Ints, key: Floats, reason: str) -> None:
        kept = np.zeros(len(group), dtype=bool)
        kept[least_of_each(group, key)] = True
        if not kept.all():
            self.notes.append(f"left out each pick that {reason}: {self.where(~kept)}")
            self.keep(kept)

    def where(self, chosen: Flags) -> str:
        """Such as "3 rows, from line 12"."""
        count, line = int(chosen.sum()), int(self.columns["line"][chosen.argmax()])
        return f"line {line}" if count == 1 else f"{count:,} rows, from line {line}"

    def _blank_placeholders(self) -> None:
        """A time such as 999, 9.999 or 1000 that is far later than the rest stands for no pick."""
        times = self.columns.get("time", np.empty(0))
        latest = float(np.nanmax(times, initial=0))
        others = times[(times > 0) & (times < latest)]
        enough = others.size > (0 if "9" in (digits := shortest(latest).replace(".", "")) else 5)
        if _CODE_FOR_NO_TIME.fullmatch(digits) and enough and latest > 3 * others.max():
            marked = (times == latest) & np.isnan(self.columns.get("layer", np.nan))
            if marked.any():
                self.notes.append(f"the time {shortest(latest)} was taken to mean no time")
                self.columns["time"] = np.where(marked, np.nan, times)

    def _drop_untimed(self, need_times: bool) -> None:
        count = len(self.columns["line"])
        if not count:
            raise InputError("found no picks, expected at least one", self.sheet.source)
        untimed = np.isnan(self.columns.setdefault("time", np.full(count, np.nan)))
        if need_times and untimed.all():
            raise InputError("found no times, expected a time for at least one pick", self.sheet.source)
        if need_times and untimed.any():
            # The picker writes a row for every trace, and has said already which of them have no pick.
            known = self.columns.get("layer", np.nan) == UNUSED if "status" in self.texts else np.False_
            if (unexplained := untimed & np.logical_not(known)).any():
                self.notes.append(f"no time, and so no pick, on {self.where(unexplained)}")
            self.keep(~untimed)

    def _fill_blanks(self) -> None:
        columns = self.columns
        for name in _WHERE_BLANK.keys() & columns.keys():
            columns[name] = np.nan_to_num(columns[name], nan=_WHERE_BLANK[name])
        if "spread" in columns:
            columns["spread"] = _ranks(columns["spread"])
        for name in ("z", "shot_z"):
            if name in columns and np.isnan(columns[name]).all():
                del columns[name]
        if "z" in columns and "shot_z" not in columns:
            self._note_shots_off_the_ends()
        if "shot_z" in columns and "z" not in columns:
            columns["z"] = np.full(len(columns["x"]), np.nan)
        for name, position in (("z", "x"), ("shot_z", "shot_x")):
            if name in columns and (blank := np.isnan(columns[name])).any():
                columns[name] = np.where(blank, self._ground_at(columns[position], name), columns[name])
                self.notes.append(f"{name} is blank on {self.where(blank)}, and was taken from the elevations given")

    def _note_shots_off_the_ends(self) -> None:
        x, z, shots = self.columns["x"], self.columns["z"], np.unique(self.columns["shot_x"])
        if (beyond := int(((shots < x.min()) | (shots > x.max())).sum())) and np.nanmin(z) < np.nanmax(z):
            self.notes.append(
                f"there is no shot_z, so the ground was taken as level beyond the geophones, at {beyond:,} of "
                f"{len(shots):,} shots"
            )

    def _mark_invalid(self) -> None:
        rejected = self.columns.pop("valid", np.ones(1)) == 0
        if rejected.all() and "layer" not in self.columns:
            self.notes.append("every pick is marked as not valid, so the marks were taken as never set")
        elif rejected.any():
            self.notes.append(f"picks marked as not valid are not used: {self.where(rejected)}")
            self.columns["layer"] = np.where(rejected, UNUSED, self.columns.get("layer", UNASSIGNED))

    def _ground_at(self, positions: Floats, name: str) -> Floats:
        """Elevations between those given. Where a shot and a geophone share an x, `name`'s own kind counts."""
        pairs = [("z", "x"), ("shot_z", "shot_x")][:: 1 if name == "z" else -1]
        z, x = (np.concatenate([self.columns[pair[at]] for pair in pairs if pair[0] in self.columns]) for at in (0, 1))
        known = ~np.isnan(z)
        distinct, first = np.unique(x[known], return_index=True)
        return np.interp(positions, distinct, z[known][first])

    def _convert_times(self, asked: str | None, length_unit: str) -> None:
        columns = self.columns
        times = columns.pop("time")
        distance = np.hypot(columns["x"] - columns["shot_x"], columns.get("y", 0) - columns.get("shot_y", 0))
        unit, notes = choose_time_unit(
            distance, times, stated=self.time_unit, asked=asked, usual=self.usual_time_unit, length_unit=length_unit
        )
        self.notes += notes
        columns["time_ms"] = to_milliseconds(times, unit)
        if "error" in columns:
            errors = self._errors_ms(columns.pop("error"), unit)
            if (negative := errors < 0).any():
                self.notes.append(f"the error is negative on {self.where(negative)}, and was taken as unknown")
            columns["error_ms"] = np.where(errors > 0, errors, np.nan)  # programs write 0 for an error they lack

    def _errors_ms(self, errors: Floats, time_unit: str) -> Floats:
        time_ms = self.columns["time_ms"]
        if self.error_unit == PERCENT:
            return np.round(errors * np.abs(time_ms) / 100, 10)
        if self.error_unit is None and time_unit == "s" and (both := (errors > 0) & (time_ms > 0)).any():
            share = 1000 * np.median(errors[both]) / np.median(time_ms[both])
            if 2 < share < 500:  # no pick is less sure than its own size
                self.notes.append("the errors have no unit and exceed the times in seconds, so they were taken as ms")
                return errors
        return to_milliseconds(errors, self.error_unit or time_unit)


def _ranks(labels: Floats) -> Floats:
    """Spreads counted from 0, however the file numbers them. If any is blank, all are worked out afresh."""
    if not (labels >= 0).all():
        return np.full(len(labels), -1.0)
    return np.unique(labels, return_inverse=True)[1].astype(np.float64)
