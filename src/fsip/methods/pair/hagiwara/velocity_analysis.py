"""The refractor's velocity from the reduced times (eq. 12 to 15), and Palmer's generalization of them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fsip import formulas
from fsip.core.arrays import LARGEST_VALUE, Flags, Floats
from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.methods.line_fit import fit_line
from fsip.methods.pair.reversed_pair import HeadWaveBranch

_FEWEST_IN_SEGMENT = 5
_MOST_SEGMENTS = 6
_SEGMENT_GAIN = 0.5  # a break must leave no more than this share of the squared misfit
_SEGMENT_CONTRAST = 1.1
_MOST_XY_TRIED = 40
_GAP = 1.5  # of a shot's own geophone spacing: a pick is missing


class CurveReadings(NamedTuple):
    """The two curves at each station G that either reaches. They are read XY apart where both allow it."""

    station: Flags  # which of the survey's stations
    x: Floats
    overlap: Flags  # elsewhere they are read at G itself, and one may be NaN
    forward_ms: Floats  # from A, at Y = G + XY / 2
    reverse_ms: Floats  # from B, at X = G - XY / 2
    bridged: Flags  # read across a missing pick

    @property
    def paired(self) -> Flags:
        """Where both times were picked. Only these give V2."""
        return self.overlap & ~self.bridged

    @property
    def half_difference_ms(self) -> Floats:
        """The reduced time t' of eq. 12, less the constant t_AB / 2."""
        return np.where(self.overlap, (self.forward_ms - self.reverse_ms) / 2, np.nan)


class VelocitySegment(NamedTuple):
    first_x: float
    last_x: float
    velocity: float
    velocity_error: float
    intercept_ms: float  # of the half difference, at x = 0


def are_interleaved(forward: HeadWaveBranch, reverse: HeadWaveBranch) -> bool:
    """Whether each shot had geophones of its own, so that its curve must be read between them."""
    return (
        min(len(forward.x), len(reverse.x)) > 1
        and len(np.intersect1d(forward.x, reverse.x)) < 2
        and all(np.sum((a.x > b.x[0]) & (a.x < b.x[-1])) >= 2 for a, b in ((forward, reverse), (reverse, forward)))
    )


def read_curves(
    survey: Survey, forward: HeadWaveBranch, reverse: HeadWaveBranch, xy: float, v1: float, v2: float | None
) -> CurveReadings:
    """With `v2`, each reading is brought from its own ground level to the station's."""
    x = survey.station_x
    slack = 1e-9 * np.ptp(x)

    def on_curve(branch: HeadWaveBranch, apart: float | Floats) -> Flags:
        at = x + branch.direction * apart / 2
        ahead = branch.direction * (x - branch.shot_x) >= 0
        return ahead & (at >= branch.x[0] - slack) & (at <= branch.x[-1] + slack)

    overlap = on_curve(forward, xy) & on_curve(reverse, xy)
    apart = xy * overlap.astype(float)
    times, bridged = [], np.zeros(len(x), dtype=bool)
    for branch in (forward, reverse):
        at = x + branch.direction * apart / 2
        time = np.interp(at, branch.x, branch.time_ms)
        if v2 and xy:
            time -= formulas.elevation_correction(np.interp(at, branch.x, branch.z) - survey.station_z, v1, v2)
        times.append(np.where(on_curve(branch, apart), time, np.nan))
        unpicked = np.interp(at, x, ~np.isin(x, branch.x)) > 1 - 1e-6
        if are_interleaved(forward, reverse):
            steps = np.diff(branch.x)
            unpicked &= steps[np.clip(np.searchsorted(branch.x, at) - 1, 0, len(steps) - 1)] > _GAP * np.median(steps)
        bridged |= on_curve(branch, apart) & unpicked
    reached = np.isfinite(times[0]) | np.isfinite(times[1])
    return CurveReadings(reached, x[reached], overlap[reached], times[0][reached], times[1][reached], bridged[reached])


def fit_segments(readings: CurveReadings, breaks: Floats, v1: float) -> list[VelocitySegment]:
    """A line through the reduced times between each break and the next. A station on a break counts for both."""
    x, time = readings.x[readings.paired], readings.half_difference_ms[readings.paired]
    segments = []
    for first, last in pairwise([x[0], *breaks, x[-1]]):
        inside = (x >= first) & (x <= last)
        if inside.sum() < 2:
            raise InputError(
                f"the segment from x = {first:g} to {last:g} holds {inside.sum()} of the 2 geophones that a slope "
                f"needs; the breaks must lie inside the overlap, x = {x[0]:g} to {x[-1]:g}"
            )
        line = fit_line(x[inside], time[inside])
        if not 1000 / LARGEST_VALUE < line.slope < 1000 / v1 * (1 - 1e-9):
            found = f"V2 = {1000 / line.slope:.6g}" if line.slope > 1000 / LARGEST_VALUE else "times that do not rise"
            raise InputError(
                f"V2 is not above V1: from x = {first:g} to {last:g} the reduced times give {found}, expected a "
                f"velocity above V1 = {v1:.6g}; check `v1`, and the layers with `fsip.check_picks`"
            )
        velocity = 1000 / line.slope
        error = velocity * line.slope_error / line.slope
        segments.append(VelocitySegment(float(first), float(last), velocity, error, line.intercept))
    return segments


def find_breaks(readings: CurveReadings, v1: float) -> Floats:
    """Cut the reduced times where two lines fit far better than one, then each part again."""
    x, time = readings.x[readings.paired], readings.half_difference_ms[readings.paired]
    breaks: list[float] = []
    parts = [(0, len(x))]
    while parts and len(breaks) < _MOST_SEGMENTS - 1:
        start, stop = parts.pop(0)
        if cut := _best_cut(x[start:stop], time[start:stop], v1):
            breaks.append(x[start + cut])
            parts += [(start, start + cut + 1), (start + cut, stop)]
    return np.sort(breaks)


def _best_cut(x: Floats, time: Floats, v1: float) -> int:
    """The index at which a line with one bend fits best; 0 if the bend does not pay."""
    cuts = np.arange(_FEWEST_IN_SEGMENT - 1, len(x) - _FEWEST_IN_SEGMENT + 1)
    if not cuts.size:
        return 0
    whole = fit_line(x, time)
    centred, residual = x - x.mean(), time - whole.intercept - whole.slope * x

    def beyond(values: Floats) -> Floats:
        return np.cumsum(values[::-1])[::-1][cuts]

    # The gain from adding the hinge max(x - x[cut], 0) to the line, for every cut at once.
    knee, count, first, second = centred[cuts], len(x) - cuts, beyond(centred), beyond(centred**2)
    spread = second - 2 * knee * first + count * knee**2
    spread -= (first - count * knee) ** 2 / len(x) + (second - knee * first) ** 2 / (centred @ centred)
    gain = (beyond(centred * residual) - knee * beyond(residual)) ** 2 / np.where(spread > 0, spread, np.inf)
    cut = int(cuts[gain.argmax()])
    low, high = sorted(fit_line(x[part], time[part]).slope for part in (slice(cut + 1), slice(cut, None)))
    pays = gain.max() > (1 - _SEGMENT_GAIN) * whole.chi_square
    return cut if pays and 0 < _SEGMENT_CONTRAST * low < high < 1000 / v1 else 0


def scan_xy(
    forward: HeadWaveBranch, reverse: HeadWaveBranch, v1: float, v2: float, spacing: float, expected: float
) -> tuple[float, Floats]:
    """The XY whose reduced times are smoothest, and the (XY, roughness in ms) of each one tried.

    Whole geophone spacings are tried, up to twice the `expected` 2 h tan i, since reading between geophones
    would itself smooth the times. Of those within the best's sampling error, the nearest to `expected` wins.
    """
    # Uneven ground cancels only at XY = 0, which would then always seem the smoothest.
    forward_ms, reverse_ms = (b.time_ms - formulas.elevation_correction(b.z, v1, v2) for b in (forward, reverse))
    steps = int(np.ceil(2 * expected / spacing))
    tried = []
    for xy in spacing * np.unique(np.round(np.linspace(0, steps, min(steps, _MOST_XY_TRIED) + 1))):
        at = reverse.x + xy
        inside = (at >= forward.x[0] - 1e-6 * spacing) & (at <= forward.x[-1] + 1e-6 * spacing)
        if inside.sum() >= _FEWEST_IN_SEGMENT:
            x = reverse.x[inside]
            time = (np.interp(at[inside], forward.x, forward_ms) - reverse_ms[inside]) / 2
            chord = time[:-2] + (time[2:] - time[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
            tried.append((xy, np.sqrt(np.mean((time[1:-1] - chord) ** 2))))
    scan = np.array(tried).reshape(-1, 2)
    if not tried:
        return 0.0, scan
    limit = scan[:, 1].min() * (1 + 1 / np.sqrt(min(len(forward.x), len(reverse.x)))) + 1e-4 * forward.time_ms.mean()
    smooth = scan[scan[:, 1] <= limit, 0]
    return float(smooth[np.abs(smooth - expected).argmin()]), scan
