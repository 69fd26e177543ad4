"""The check of sense on the times, and on whether they bear the positions out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import counted
from fsip.core.groups import group_extremes, group_index, group_medians
from fsip.core.survey import UNUSED, Survey
from fsip.methods.geometry import outward_by_branch, shot_distance, station_spacing

# Typical velocities, which are the median of distance over time, in m/s.
_SLOWEST, _FASTEST = 50.0, 8_500.0
_FASTEST_IN_FEET = 30_000.0
_SLOW_FOR_A_LINE = 250.0  # the slowest of the public lines has 500
_FASTEST_SOIL = 1_000.0
_FEWEST_PICKS = 6
_STANDS_APART = 3.0  # a value this many times any other is not of their kind
_LEAST_SHIFT_MS = 3.0  # the public lines' own intercepts reach this
_LONE_INTERCEPT_MS = 4.0  # what two noisy picks can add to one intercept
_SHEAR_RATIOS = (1.4, 6.0)  # of S time to P time, from hard rock to wet soil


@dataclass(frozen=True)
class _Curves:
    """The usable picks, branch by branch and outward along each."""

    survey: Survey
    rows: Ints
    branch: Ints
    distance: Floats
    time_ms: Floats

    @cached_property
    def velocity(self) -> float:
        return float(np.median(self.distance / np.maximum(self.time_ms, 1e-12))) * 1000

    @property
    def metre(self) -> float:
        """A metre in the survey's unit."""
        return 1 / 0.3048 if self.survey.unit == "ft" else 1.0


def doubts(survey: Survey) -> Iterator[str]:
    rows, branch = outward_by_branch(survey)
    if not len(rows):
        return
    curves = _Curves(survey, rows, branch, shot_distance(survey)[rows], survey.time_ms[rows])
    yield from _errors_in_another_unit(curves)
    if len(rows) < _FEWEST_PICKS:
        yield from _another_unit(curves)
        return
    yield from _codes_for_no_pick(curves)
    # Each of these upsets the tests that follow it, so only the first is told.
    for check in (_another_unit, _stray_positions, _misplaced_shots, _numbers_as_positions, _two_waves, _common_shift):
        if found := next(check(curves), None):
            yield found
            return


def _another_unit(curves: _Curves) -> Iterator[str]:
    velocity, unit = curves.velocity, curves.survey.unit
    found = f"the times give a typical velocity of {velocity:,.{0 if velocity >= 100 else 2}f} {unit}/s"
    if velocity > _FASTEST_IN_FEET:
        yield (
            f"{found}, beyond any rock; check the units. If the times are seconds, read them with `time_unit='s'` or "
            "multiply them by 1000; if the lengths are cm or mm, say so in their headings"
        )
    elif velocity > _FASTEST * curves.metre:
        yield f"{found}, beyond any rock; check the units. If the lengths are feet, give `unit='ft'`"
    elif velocity < _SLOWEST / 5 or (velocity < _SLOWEST and not _is_counted(curves.survey)):
        yield (
            f"{found}, below any soil; check the units. If the times are 1000 times too large, read them with "
            "`time_unit`, as ms for s or us for ms; if the lengths are km, say so in their headings"
        )


def _is_counted(survey: Survey) -> bool:
    return bool((survey.station_x % 1 == 0).all() and len(survey.station_x) > 1 and station_spacing(survey) == 1)


def _numbers_as_positions(curves: _Curves) -> Iterator[str]:
    survey = curves.survey
    first, last = survey.station_x[[0, -1]]
    # Geophones do stand a metre apart, so it takes a slow ground too; a slower one, if they do not count from 1.
    slow = _SLOW_FOR_A_LINE * (1 if first % 100 == 1 else 0.6)
    if _is_counted(survey) and curves.velocity < slow * curves.metre:
        yield (
            f"the geophones stand at {first:.0f}, {survey.station_x[1]:.0f}, ... {last:.0f}, and a typical velocity is "
            f"only {curves.velocity:.0f} {survey.unit}/s; if those are station numbers, give their `spacing`"
        )


def _stray_positions(curves: _Curves) -> Iterator[str]:
    survey = curves.survey
    low, high = np.percentile(survey.x, [10, 90])
    for name, values in (("geophone", survey.x[curves.rows]), ("shot", survey.shot_x[curves.rows])):
        outside = np.maximum(low - values, values - high) > _STANDS_APART * max(high - low, station_spacing(survey))
        stray = outside & (1000 * curves.distance > 1.5 * _FASTEST * curves.metre * curves.time_ms)
        if stray.any():
            yield (
                f"the {name} at x = {values[stray.argmax()]:.10g} is too far from the others for its times; if that is "
                "a code for no value, a label or in another unit, correct it"
            )


def _misplaced_shots(curves: _Curves) -> Iterator[str]:
    """A shot's nearest picks are its earliest. Medians of three keep one bad pick from deciding."""
    survey, shot = curves.survey, curves.survey.shot[curves.rows]
    count = int(shot.max()) + 1
    nearest, earliest = (_first_three(shot, key) for key in (curves.distance, curves.time_ms))
    near_ms, near, early_ms, early, early_x = (
        group_medians(shot[chosen], values[chosen], count, 3)
        for chosen, columns in (
            (nearest, (curves.time_ms, curves.distance)),
            (earliest, (curves.time_ms, curves.distance, survey.x[curves.rows])),
        )
        for values in columns
    )
    wrong = (near_ms > 1.6 * early_ms) & (early - near > 2.5 * station_spacing(survey))
    if wrong.any():
        at = int(wrong.argmax())
        yield (
            f"the nearest picks are not the earliest, at {counted(int(wrong.sum()), 'shot')}: for the shot at x = "
            f"{survey.shot_x[survey.shot == at][0]:.10g}, the times are least near {early_x[at]:.10g}. If the shots' x "
            "are their numbers, or in another unit than the geophones', place them with `shot_x`"
        )


def _first_three(group: Ints, key: Floats) -> Ints:
    order = np.lexsort((key, group))
    return order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < 3]


def _codes_for_no_pick(curves: _Curves) -> Iterator[str]:
    survey, times = curves.survey, curves.time_ms

    def picks(value: float) -> str:
        chosen = (survey.time_ms == value) & (survey.layer != UNUSED)
        line = survey.line[chosen.argmax()]
        return f"the time {value:.10g} ms, on {counted(int(chosen.sum()), 'pick')}" + f" from line {line}" * bool(line)

    cure = "if it is a code for no pick, leave it blank or give it layer 0"
    lowest = float(np.nanmin(survey.time_ms, where=survey.layer != UNUSED, initial=0))
    if lowest < -times.max():
        yield f"{picks(lowest)}, was taken as a code for no pick"
    latest = times == times.max()
    apart = not latest.all() and times.max() > _STANDS_APART * times[~latest].max()
    if apart and curves.distance[latest].min() <= 1.5 * curves.distance[~latest].max():
        yield f"{picks(times.max())}, is far later than any other; {cure}"
        return
    # A picking program's default, or the end of the record, recurs at all distances.
    distinct = np.unique(group_index(times, np.floor(curves.distance / station_spacing(survey))), return_index=True)[1]
    values, counts = np.unique(times[distinct], return_counts=True)
    most = counts.argmax()
    if len(values) > 1 and values[most] % 5 == 0 and counts[most] > _STANDS_APART * np.delete(counts, most).max():
        yield f"{picks(values[most])}, recurs at {counts[most]} distances; {cure}"


def _two_waves(curves: _Curves) -> Iterator[str]:
    """Repeats of a shot agree. Those that do not are another wave, or another line."""
    survey, rows = curves.survey, curves.rows
    trace = group_index(survey.shot_x[rows], survey.shot_y[rows], survey.shot_depth[rows], survey.station[rows])
    first, last = group_extremes(trace, curves.time_ms, int(trace.max()) + 1)
    differing = (last > 1.15 * first) & (last > first + 2)
    if differing.sum() < max(_FEWEST_PICKS, len(first) / 5):
        return
    ratio = float(np.median(last[differing] / np.maximum(first[differing], 1e-12)))
    cause = "P and S waves, or several components" if _SHEAR_RATIOS[0] < ratio < _SHEAR_RATIOS[1] else "later arrivals"
    yield (
        f"{differing.sum():,} traces have two times, one about {ratio:.2g} times the other; the file may hold {cause}, "
        "or more than one line. Keep the first arrivals of one phase on one line, or tell shots apart with `shot_x`"
    )


def _common_shift(curves: _Curves) -> Iterator[str]:
    """The direct wave starts at time 0. A head wave does not, so the nearest picks must look like a direct wave."""
    survey, distance, time = curves.survey, curves.distance, curves.time_ms
    spacing = station_spacing(survey)
    first = np.flatnonzero(np.diff(curves.branch, prepend=-1))
    last = np.append(first[1:], len(time)) - 1
    first, last = (ends[(last - first >= 4) & (distance[first] <= 1.6 * spacing)] for ends in (first, last))
    spans = [(first, first + 1), (first + 1, first + 2), ((first + last + 1) // 2, last)]
    apart = np.all([distance[far] - distance[near] > spacing / 10 for near, far in spans], axis=0)
    if not apart.any():
        return
    slopes = [(time[far] - time[near])[apart] / (distance[far] - distance[near])[apart] for near, far in spans]
    intercepts = time[first][apart] - slopes[0] * distance[first][apart]
    slowness, next_slowness, far_slowness = (float(np.median(each)) for each in slopes)
    steps = float(np.median(intercepts)) / max(slowness * spacing, 1e-12)  # the intercept, in geophones' worth of time
    straight = next_slowness > (0.4 if steps > 1.2 else 0.6) * slowness
    direct = straight and (_FASTEST_SOIL * curves.metre * slowness > 1000 or steps > 2.5)
    at_shot = survey.time_ms[(shot_distance(survey) == 0) & (survey.layer != UNUSED) & ~np.isnan(survey.time_ms)]
    delays = at_shot if len(at_shot) else intercepts
    shift = float(np.median(delays))
    least = float(np.percentile(delays * np.sign(shift), 10))
    floor = _LEAST_SHIFT_MS + (0 if len(at_shot) else _LONE_INTERCEPT_MS / len(intercepts))
    agreed = least > max(floor, 0.4 * abs(shift)) and np.median(intercepts) / shift > 0.5
    if agreed and slowness > 1.5 * far_slowness and (direct or len(at_shot) or shift < 0):
        other = "; otherwise a slow top layer is too thin for the nearest geophones to show" * (shift > 0)
        yield (
            f"the shots' times start from {shift:.1f} ms, not from 0; if a trigger or a recording delay did that, "
            f"give `shift_ms={round(-shift, 1):g}`{other * (not len(at_shot))}"
        )


def _errors_in_another_unit(curves: _Curves) -> Iterator[str]:
    errors = curves.survey.error_ms[curves.rows]
    if np.isnan(errors).all():
        return
    error, time = float(np.nanmedian(errors)), float(np.median(curves.time_ms))
    found = f"the stated errors are about {error:.3g} ms, on times of about {time:.3g} ms"
    if error > time / 2:
        yield f"{found}; if they are in a smaller unit than the times, or relative, head them error_ms or err/%"
    elif error < time / 10_000:
        yield f"{found}; if they are seconds, head them error_s, or multiply them by 1000"
