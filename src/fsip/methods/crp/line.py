"""A survey's picks in the layout of Bower's worksheet, on evenly spaced stations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsip import _core
from fsip.arrays import Flags, Floats, Ints
from fsip.errors import InputError
from fsip.methods.crp.window import Window
from fsip.survey import Survey

MOST_CELLS = 30_000_000
_SLACK = 0.2  # how far a position may lie from its station, in spacings


@dataclass(frozen=True, eq=False)
class Line:
    """A band has a row for each station i and a column for each offset k, and belongs to stations i and i + k."""

    survey: Survey
    spacing: float
    x: Floats  # of every station, occupied or not
    elevation: Floats
    occupied: Flags  # by a geophone or a shot
    shot: Ints  # each pick's stations
    geophone: Ints
    placed: Flags  # false for a pick whose shot is on no station
    channels: int  # the greatest offset
    warnings: tuple[str, ...]

    @cached_property
    def left(self) -> Ints:
        return np.minimum(self.shot, self.geophone)

    @cached_property
    def offset(self) -> Ints:
        return np.abs(self.geophone - self.shot)

    @cached_property
    def usable(self) -> Flags:
        return self.survey.usable & self.placed & (self.shot != self.geophone)

    def band(self, values: Floats | Ints, chosen: Flags) -> Floats:
        """The mean over the chosen picks in each cell, so of both directions where both were shot; NaN for none."""
        shape = len(self.x), self.channels + 1
        cell = (self.left * shape[1] + self.offset)[chosen]
        return _means(cell, values[chosen], shape[0] * shape[1]).reshape(shape)


def lay_out(survey: Survey) -> Line:
    """The geophones fix the stations. Shots may stand on them, or beyond the ends at the same spacing."""
    spacing, numbers = _number_geophones(survey)
    beyond = survey.shot_x - np.clip(survey.shot_x, survey.station_x[0], survey.station_x[-1])
    place = np.interp(survey.shot_x, survey.station_x, numbers) + beyond / spacing
    placed = np.abs(place - np.round(place)) <= _SLACK
    warnings = _shots_off_station(survey, placed, spacing)
    place = np.where(placed, np.round(place), numbers[survey.station])

    first = min(place.min(), 0)
    stations, channels = max(place.max(), numbers[-1]) - first + 1, np.abs(place - numbers[survey.station]).max()
    if stations * (channels + 1) > MOST_CELLS:
        raise InputError(
            f"found {stations:,.0f} stations {spacing:g} apart, with offsets of up to {channels:,.0f} stations; "
            f"expected at most {MOST_CELLS:,} in their product",
            survey.source,
        )
    shot, at_geophones = (place - first).astype(np.int64), (numbers - first).astype(np.int64)
    # Each distinct position counts once, so that a station with one position keeps it to the last bit.
    shot_rows = np.flatnonzero(placed)[np.unique(survey.shot_x[placed], return_index=True)[1]]

    def by_station(of_geophones: Floats, of_shots: Floats) -> Floats:
        found = _means(at_geophones, of_geophones, int(stations))
        return np.where(np.isnan(found), _means(shot[shot_rows], of_shots[shot_rows], int(stations)), found)

    x, elevation = by_station(survey.station_x, survey.shot_x), by_station(survey.station_z, survey.shot_z)
    return Line(
        survey=survey,
        spacing=spacing,
        x=across_gaps(x),
        elevation=across_gaps(elevation),
        occupied=np.isfinite(x),
        shot=shot,
        geophone=at_geophones[survey.station],
        placed=placed,
        channels=int(channels),
        warnings=warnings,
    )


def across_gaps(values: Floats) -> Floats:
    """A value for every station: linear between the known ones and level beyond them. All NaN stays so."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else values


def complete_pairs(times: Floats, window: Window) -> Ints:
    """The forward shot's station for each pair that has every pick it needs."""
    return np.flatnonzero(_core.crp_bridge.find_complete_pairs(times.T, window))


def cells_of(window: Window, lefts: Ints) -> tuple[Ints, Ints]:
    """Row and column in a band of each pair's forward times, reverse times and, last, its reciprocal time."""
    far = window.delsp - 1
    rows = np.concatenate([np.zeros(window.nolap, dtype=np.int64), window.overlap, [0]])
    columns = np.concatenate([window.overlap, far - window.overlap, [far]])
    needed = len(rows) - window.phantom
    return lefts[:, None] + rows[:needed], np.broadcast_to(columns[:needed], (len(lefts), needed))


def stretches(x: Floats, chosen: Flags) -> str:
    """Runs of chosen stations in words, such as "x = 40 to 80, 120"."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{x[start]:.10g}" + f" to {x[end - 1]:.10g}" * bool(end - start > 1) for start, end in edges[:4]]
    return "x = " + ", ".join(runs) + f" and {len(edges) - 4:,} more" * (len(edges) > 4)


def _means(index: Ints, values: Floats | Ints, size: int) -> Floats:
    counts = np.bincount(index, minlength=size)
    return np.bincount(index, values, size) / np.where(counts, counts, np.nan)


def _number_geophones(survey: Survey) -> tuple[float, Floats]:
    if not survey.usable.any():
        raise InputError("found no picks with a time above 0, expected first arrivals", survey.source)
    gaps = np.diff(survey.station_x)
    if not gaps.size:
        raise InputError("found one geophone position, expected a line of evenly spaced stations", survey.source)
    # Spreads that overlap may give one station two nearly equal positions.
    apart = gaps[gaps > _SLACK * np.quantile(gaps, 0.75, method="lower")]
    typical = float(np.quantile(apart, 0.5, method="lower"))
    steps = np.round(gaps / typical)
    for index in np.flatnonzero(np.abs(gaps / typical - steps) > 2 * _SLACK):
        left, right = survey.station_x[index : index + 2]
        raise InputError(
            f"found geophones at x = {left:g} and {right:g}, {gaps[index]:g} apart; CRP expects evenly spaced "
            f"stations, here {typical:g} apart (fsip fit takes any layout)",
            survey.source,
        )
    return float(np.ptp(survey.station_x) / steps.sum()), np.concatenate([[0], np.cumsum(steps)])


def _shots_off_station(survey: Survey, placed: Flags, spacing: float) -> tuple[str, ...]:
    strays, shots = np.unique(survey.shot_x[~placed]), np.unique(survey.shot_x)
    if not strays.size:
        return ()
    found = f"{len(strays)} of {len(shots)} shots stand on no station, the first at x = {strays[0]:g}"
    if 2 * len(strays) > len(shots) or not (survey.usable & placed).any():
        raise InputError(
            f"{found}; CRP expects shots on the geophone stations, {spacing:g} apart (fsip fit takes any layout)",
            survey.source,
            int(survey.line[np.argmax(~placed)]),
        )
    return (f"{found}; their {np.sum(~placed):,} picks were set aside",)
