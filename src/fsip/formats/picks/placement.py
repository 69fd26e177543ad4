"""Positions along the line, for a file that only numbers its shots or geophones, or gives offsets.

The columns that stand in for shot_x and x are `shot_number`, `geophone_number` and `offset`; and `shot` and
`geophone`, whose headings do not say whether they hold numbers or positions.
"""

from dataclasses import dataclass

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.groups import group_extremes, group_index
from fsip.formats.picks.gathers import least_of_each, share_borne_out, shot_at_zero_time, shot_of_gather, spacing_of
from fsip.formats.picks.options import ReadOptions, UnstatedError

SHOT_COLUMNS = ("shot_x", "shot", "shot_number")
GEOPHONE_COLUMNS = ("x", "geophone", "geophone_number", "offset")
_MOST_SHOTS = 0.75  # the share that must bear a reading out
_MOST_LOCATED = 1000


@dataclass(frozen=True)
class GeometryHints:
    """What a file's headings say beyond the columns' names."""

    shot_count: int = 0  # if the shot's number is its place in the file from 0, and some may have no picks
    may_be_offsets: bool = False  # x is headed "distance", which may be from the shot
    end_on: bool = False  # the shots are a forward and a reverse one, whose times may place them


def place(columns: dict[str, Floats], hints: GeometryHints, options: ReadOptions) -> list[str]:
    """Leave shot_x and x in `columns` in place of what stood for them, and say what was assumed."""
    if not columns.keys() & set(GEOPHONE_COLUMNS):
        if options.shots or options.spacing:
            raise InputError("found map coordinates, expected no `shot_x` or `spacing` with them")
        return []
    placement = _Placement(columns, hints, options)
    placement.run()
    return placement.notes


def _listed(values: Floats) -> str:
    distinct = np.unique(values)
    return ", ".join(f"{value:.10g}" for value in distinct[:4]) + ", ..." * (len(distinct) > 4)


def _in_steps_of_one(values: Floats) -> bool:
    return bool((values % 1 == 0).all() and spacing_of(values) == 1)


class _Placement:
    def __init__(self, columns: dict[str, Floats], hints: GeometryHints, options: ReadOptions) -> None:
        self.columns, self.hints, self.options = columns, hints, options
        self.time = columns["time"]
        self.notes: list[str] = []
        self.geophone_kind = next(name for name in GEOPHONE_COLUMNS if name in columns)
        self.shot_kind = next((name for name in SHOT_COLUMNS if name in columns), "")
        self.x = columns[self.geophone_kind]
        self.shot = columns.get(self.shot_kind, np.zeros(len(self.x)))
        self.first_number: float | None = None  # of the geophone at x = 0, if they are numbered

    def run(self) -> None:
        self._place_geophones()
        shot_x = self._place_shots()
        x = self._from_shots(shot_x) if self.geophone_kind == "offset" or self._are_offsets(shot_x) else self.x
        for name in (*SHOT_COLUMNS, *GEOPHONE_COLUMNS):
            self.columns.pop(name, None)
        self.columns |= {"shot_x": shot_x, "x": x}

    def _place_geophones(self) -> None:
        kind, numbers, spacing = self.geophone_kind, self.x, self.options.spacing
        lowest = numbers.min()
        counting = _in_steps_of_one(numbers)
        if spacing is None:
            if kind == "geophone_number" or (kind == "geophone" and counting and lowest > 0 and lowest % 100 <= 2):
                raise UnstatedError(
                    f"found geophones numbered from {lowest:.10g}, expected their positions in a column named x, or "
                    "the distance between them as `spacing`"
                    + " and the shots' positions as `shot_x`"
                    * (self.shot_kind == "shot_number" and not self._shared())
                )
            if kind == "geophone":
                self.notes.append("the geophones' column was taken as positions; if it numbers them, give `spacing`")
            return
        if kind == "offset" or not (counting or kind == "geophone_number"):
            raise UnstatedError(f"found geophones at {_listed(numbers)}, expected station numbers to go with `spacing`")
        # The first channels may be dead, so the count starts where such counts do: at 0, 1, 100, 101 and so on.
        first = self.first_number = 0.0 if lowest < 0 else lowest - max(lowest % 100 - 1, 0)
        self.x = np.round((numbers - first) * spacing, 9)
        self.notes.append(f"geophone {first:.10g} was taken as x = 0, and the others as {spacing:.10g} apart")

    def _shared(self) -> bool:
        """Whether the shots are numbered by the geophones' stations."""
        numbers = self.columns[self.geophone_kind]
        by_place = self.hints.shot_count and self.shot_kind == "shot_number"
        return not by_place and share_borne_out(self.shot, numbers, self.time) > _MOST_SHOTS

    def _place_shots(self) -> Floats:
        kind, shot = self.shot_kind, self.shot
        if self.options.shots:
            if self.hints.shot_count:
                return self.options.shots.take(self.hints.shot_count)[self.columns["shot_number"].astype(np.int64)]
            index = group_index(shot)
            return self.options.shots.take(int(index.max()) + 1)[index]
        several = bool(np.ptp(shot))
        if self.first_number is not None and self.options.spacing and kind and self._at_stations(several):
            self.notes.append("the shots were taken as numbered by the geophones' stations")
            return np.round((shot - self.first_number) * self.options.spacing, 9)
        if kind == "shot_x":
            return shot
        if kind == "shot" and not self._counts_shots():
            self.notes.append("the shots' labels were taken as positions; if they only number them, give `shot_x`")
            return shot
        return self._located() if several else self._one_shot()

    def _at_stations(self, several: bool) -> bool:
        """A column headed shot_x holds distances, unless one headed x did not, or the times say otherwise."""
        if not self._shared():
            return False
        if self.shot_kind == "shot_number":
            return several
        as_distances = share_borne_out(self.shot, self.x, self.time) > _MOST_SHOTS
        return not as_distances or self.geophone_kind == "x" or (self.shot_kind == "shot" and several)

    def _counts_shots(self) -> bool:
        labels = np.unique(self.shot)
        if (labels % 1).any():
            return False
        if np.array_equal(labels, np.arange(len(labels)) + 1):
            return True
        share = 1.0 if self.geophone_kind == "offset" else share_borne_out(self.shot, self.x, self.time)
        return not self._rise_from_the_least() and share <= (_MOST_SHOTS if spacing_of(labels) == 1 else 0.5)

    def _one_shot(self) -> Floats:
        from_origin = share_borne_out(np.zeros(len(self.x)), self.x, self.time) > 0
        distances = self.geophone_kind == "offset" or self.hints.may_be_offsets
        repeats = len(np.unique(self.x)) < len(self.x)
        at = None if repeats else 0.0 if distances and from_origin else shot_of_gather(self.x, self.time)
        if at is None:
            raise UnstatedError(
                "found no column for the shot's x, and "
                + (
                    "distances that repeat; expected a column shot_x, which `columns` can name"
                    if repeats
                    else "times that do not show it; expected its position as `shot_x`"
                )
            )
        self.geophone_kind = "x"
        self.notes.append(f"the picks were taken as one shot's, at x = {at:.10g}; `shot_x` places it elsewhere")
        return np.full(len(self.x), at)

    def _located(self) -> Floats:
        index = group_index(self.shot)
        count = int(index.max()) + 1
        locate = shot_of_gather if self.hints.end_on else shot_at_zero_time
        tried = range(count if count <= _MOST_LOCATED and self.geophone_kind != "offset" else 0)
        found = [locate(self.x[index == each], self.time[index == each]) for each in tried]
        if len(set(found) - {None}) < count:
            raise UnstatedError(
                f"found {counted(count, 'shot')} with a name or a number and no position, since a shot's number is not "
                "its x; expected their positions as `shot_x`, in a column shot_x, or in headings such as 'shot at 12.5'"
            )
        at = np.array(found, dtype=np.float64)
        self.notes.append(f"from their times, the shots were taken as at x = {_listed(at)}; `shot_x` overrides this")
        return at[index]

    def _rise_from_the_least(self) -> bool:
        """Whether every shot's times start at its least distance, as they do if that is measured from the shot."""
        timed = self.time > 0
        if not (self.hints.may_be_offsets and timed.any()) or self.x.min() < 0:
            return False
        shot, x = group_index(self.shot[timed]), self.x[timed]
        least, greatest = group_extremes(shot, x, int(shot.max()) + 1)
        return bool((x[least_of_each(shot, self.time[timed])] - least < (greatest - least) / 4).all())

    def _are_offsets(self, shot_x: Floats) -> bool:
        return self._rise_from_the_least() and share_borne_out(shot_x, self.x, self.time) <= _MOST_SHOTS

    def _from_shots(self, shot_x: Floats) -> Floats:
        """Offsets with no sign place the geophones only for one shot, or for two that face each other."""
        shots = np.unique(self.options.shots.x if self.options.shots else shot_x)
        side: Floats | float = 1.0
        if len(shots) > 1 and not (self.x < 0).any():
            if len(shots) > 2 or len(self.x) < 3 * len(np.unique(shot_x)) or self.x.max() > 1.001 * np.ptp(shots):
                raise UnstatedError(
                    "found offsets that do not say on which side of the shot; expected a column x, or - before some"
                )
            side = np.sign(shots.mean() - shot_x)
            self.notes.append("the distances were taken as offsets from each shot, toward the other")
        else:
            self.notes.append("the geophone's x was taken as the shot's x plus the offset")
        return np.round(shot_x + side * self.x, 9)
