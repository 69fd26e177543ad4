"""Picks as a file has them, and the steps that every pick format takes to a survey."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.errors import InputError
from fsip.core.survey import UNASSIGNED, UNUSED, Survey
from fsip.formats.picks.map_line import MAP_COLUMNS, project
from fsip.formats.picks.options import Options
from fsip.formats.picks.time_units import choose_time_unit, to_milliseconds
from fsip.formats.text.headings import METRES
from fsip.formats.text.numerals import shortest
from fsip.formats.text.sheet import Sheet

_WHERE_BLANK = {"shot_depth": 0, "y": 0, "shot_y": 0, "layer": UNASSIGNED}


@dataclass
class RawPicks:
    """Columns under `Survey`'s names, with NaN for blanks, but `time` and `error` in the file's own unit.

    `MAP_COLUMNS` may stand in for x and shot_x, and `valid` may mark rows.
    """

    sheet: Sheet
    columns: dict[str, Floats]
    time_unit: str | None = None  # where the file states it
    usual_time_unit: str | None = None  # the format's, where the file does not
    error_unit: str | None = None  # where it may differ from the times'
    unit: str | None = None
    title: str = ""
    notes: list[str] = field(default_factory=list)

    def survey(self, options: Options) -> Survey:
        unit = options.unit or self.unit or "m"
        if self.unit and unit != self.unit:
            self.notes.append(f"the file gives lengths in {self.unit}; they are labelled {unit}, and not converted")
        self._blank_placeholders()
        self._drop_untimed(options.need_times)
        extras = {name: self.columns.pop(name) for name in MAP_COLUMNS if name in self.columns}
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

    def convert_lengths(self, units: Mapping[str, str | None]) -> None:
        """Bring the columns whose headings state a length unit to one unit: feet if x is in feet, else metres."""
        stated = {name: unit for name, unit in units.items() if unit in METRES and name in self.columns}
        if stated:
            self.unit = "ft" if stated.get("x", next(iter(stated.values()))) == "ft" else "m"
            for name, unit in stated.items():
                if unit != self.unit:
                    self.columns[name] = np.round(self.columns[name] * METRES[unit] / METRES[self.unit], 9)
                    self.notes.append(f"{name} was converted from {unit} to {self.unit}")

    def where(self, chosen: Flags) -> str:
        """Such as "3 rows, from line 12"."""
        count, line = int(chosen.sum()), int(self.columns["line"][chosen.argmax()])
        return f"line {line}" if count == 1 else f"{count:,} rows, from line {line}"

    def _blank_placeholders(self) -> None:
        """A time of all nines, such as 999 or 9.999, that is far later than the rest stands for no pick."""
        times = self.columns.get("time", np.empty(0))
        latest = float(np.nanmax(times, initial=0))
        others = times[(times > 0) & (times < latest)]
        if re.fullmatch("9{3,}", shortest(latest).replace(".", "")) and others.size and latest > 3 * others.max():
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
            self.notes.append(f"no time, and so no pick, on {self.where(untimed)}")
            self.columns = {name: values[~untimed] for name, values in self.columns.items()}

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
            errors = to_milliseconds(columns.pop("error"), self.error_unit or unit)
            if (negative := errors < 0).any():
                self.notes.append(f"the error is negative on {self.where(negative)}, and was taken as unknown")
            columns["error_ms"] = np.where(errors > 0, errors, np.nan)  # programs write 0 for an error they lack


def _ranks(labels: Floats) -> Floats:
    """Spreads counted from 0, however the file numbers them. If any is blank, all are worked out afresh."""
    if not (labels >= 0).all():
        return np.full(len(labels), -1.0)
    return np.unique(labels, return_inverse=True)[1].astype(np.float64)
