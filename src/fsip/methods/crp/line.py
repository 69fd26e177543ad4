"""A survey's picks in the layout of Bower's worksheet, on evenly spaced stations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.errors import InputError
from fsip.core.groups import group_means
from fsip.core.survey import Survey
from fsip.methods.crp.places import position

MOST_CELLS = 30_000_000
_FEWEST_SHOTS = 4  # that a pair and two stations of overlap need
_SLACK = 0.2  # how far a position may lie from its station, in spacings


@dataclass(frozen=True, eq=False)
class CrpLine:
    """A band has a row for each station i and a column for each offset k, and belongs to stations i and i + k."""

    survey: Survey
    spacing: float
    x: Floats  # of every station, occupied or not
    elevation: Floats
    occupied: Flags  # by a geophone or a shot
    shot: Ints  # each pick's stations
    geophone: Ints
    placed: Flags  # false for a pick whose shot or geophone is on no station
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
        return group_means(cell, values[chosen], shape[0] * shape[1]).reshape(shape)


def lay_out(survey: Survey) -> CrpLine:
    """The geophones fix the stations. Shots may stand on them, or beyond the ends at the same spacing."""
    spacing, even, numbers = _number_geophones(survey)
    known = survey.station_x[even]
    ends = np.stack([survey.shot_x, survey.x])
    place = np.interp(ends, known, numbers) + (ends - np.clip(ends, known[0], known[-1])) / spacing
    on_station = np.abs(place - np.round(place)) <= _SLACK
    placed = on_station[0] & on_station[1]
    warnings = _off_station(survey, ends, on_station, spacing)
    place = np.round(place)
    if (stride := _stride(place[:, placed & survey.usable])) > 1:
        origin = place[0, placed & survey.usable][0]
        kept, between = (numbers - origin) % stride == 0, placed & ((place - origin) % stride != 0).any(axis=0)
        even[even] = kept
        origin, spacing, placed = numbers[kept][0], spacing * stride, placed & ~between
        place, numbers = (place - origin) / stride, (numbers[kept] - origin) / stride
        warnings += (
            f"the shots are {position(spacing)} {survey.unit} apart and all fire one way, so only their own stations "
            f"have reverse times; {between.sum():,} picks at the geophones between were set aside",
        )
    place = np.where(placed, place, 0)

    first = min(place.min(), 0)
    stations, channels = max(place.max(), numbers[-1]) - first + 1, np.abs(place[1] - place[0]).max()
    if stations * (channels + 1) > MOST_CELLS:
        raise InputError(
            f"found {stations:,.0f} stations {spacing:g} apart, with offsets of up to {channels:,.0f} stations; "
            f"expected at most {MOST_CELLS:,} in their product",
            survey.source,
        )
    shot, geophone = (place - first).astype(np.int64)
    # Each distinct position counts once, so that a station with one position keeps it to the last bit.
    shot_rows = np.flatnonzero(placed)[np.unique(survey.shot_x[placed], return_index=True)[1]]

    def by_station(of_geophones: Floats, of_shots: Floats) -> Floats:
        found = group_means((numbers - first).astype(np.int64), of_geophones[even], int(stations))
        return np.where(np.isnan(found), group_means(shot[shot_rows], of_shots[shot_rows], int(stations)), found)

    x, elevation = by_station(survey.station_x, survey.shot_x), by_station(survey.station_z, survey.shot_z)
    return CrpLine(
        survey=survey,
        spacing=spacing,
        x=across_gaps(x),
        elevation=across_gaps(elevation),
        occupied=np.isfinite(x),
        shot=shot,
        geophone=geophone,
        placed=placed,
        channels=int(channels),
        warnings=warnings,
    )


def across_gaps(values: Floats) -> Floats:
    """A value for every station: linear between the known ones and level beyond them. All NaN stays so."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else values


def _number_geophones(survey: Survey) -> tuple[float, Flags, Floats]:
    """The spacing, the geophone positions that keep to it, and their station numbers."""
    if not survey.usable.any():
        raise InputError("found no picks with a time above 0, expected first arrivals", survey.source)
    gaps = np.diff(survey.station_x)
    if not gaps.size:
        raise InputError("found one geophone position, expected a line of evenly spaced stations", survey.source)
    # Spreads that overlap may give one station two nearly equal positions.
    apart = gaps[gaps > _SLACK * np.quantile(gaps, 0.75, method="lower")]
    typical = float(np.quantile(apart, 0.5, method="lower"))

    def is_uneven(between: Floats) -> Flags:
        return np.abs(between / typical - np.round(between / typical)) > 2 * _SLACK

    # A geophone that was moved clear of a rock or a shot is out of step with both its neighbours.
    uneven = np.concatenate([[True], is_uneven(gaps), [True]])
    even = ~(uneven[1:] & uneven[:-1])
    x = survey.station_x[even]
    for index in np.flatnonzero(is_uneven(np.diff(x))):
        raise InputError(
            f"found geophones at x = {x[index]:g} and {x[index + 1]:g}, {x[index + 1] - x[index]:g} apart; CRP "
            f"expects evenly spaced stations, here {typical:g} apart (`fsip.fit` takes any layout)",
            survey.source,
        )
    steps = np.round(np.diff(x) / typical)
    return float(np.ptp(x) / steps.sum()), even, np.concatenate([[0], np.cumsum(steps)])


def _stride(place: Floats) -> int:
    """How many stations apart the shots stand, if they fire one way only and into each other's stations."""
    shot, geophone = place.astype(np.int64)
    shots = np.unique(shot)
    if len(shots) < _FEWEST_SHOTS or ((geophone > shot).any() and (geophone < shot).any()):
        return 1
    return int(np.gcd.reduce(np.diff(shots))) if np.isin(geophone[geophone != shot], shots).any() else 1


def _off_station(survey: Survey, ends: Floats, on_station: Flags, spacing: float) -> tuple[str, ...]:
    warnings = []
    for name, x, placed in zip(("shots", "geophones"), ends, on_station, strict=True):
        if placed.all():
            continue
        strays, count = np.unique(x[~placed]), len(np.unique(x))
        found = f"{len(strays)} of {count} {name} stand on no station, the first at x = {strays[0]:g}"
        if 2 * len(strays) > count or not (survey.usable & on_station.all(axis=0)).any():
            raise InputError(
                f"{found}; CRP expects shots and geophones on the same stations, {spacing:g} apart "
                "(`fsip.fit` takes any layout)",
                survey.source,
                int(survey.line[np.argmax(~placed)]),
            )
        warnings.append(f"{found}; their {np.sum(~placed):,} picks were set aside")
    return tuple(warnings)
