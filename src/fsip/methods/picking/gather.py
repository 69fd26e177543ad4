"""One record through the kernel in fortran/picking: the part to search, its branches, and what ails its traces."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.record import Record, Samples

# Speeds are in lengths a millisecond, and loose enough for metres and for feet, since headers mislabel them.
_FASTEST = 25.0
_SLOWEST = 0.1
_SOUND = {"m": 0.34, "ft": 1.115}
_LATEST_AIR_MS = 200.0  # by then it is far behind any first break
_SHORTEST_SEARCH_MS = 300.0
_LONGEST_SEARCH = 300  # periods
_LEAD = 3  # periods before the shot, to gauge the noise by
_AT_THE_SHOT = 0.2  # of the geophones' spacing
_BESIDE_THE_SHOT = 2.0  # likewise
_SLACK = 0.125  # periods
_LOUD = 0.25  # of a trace's peak
_QUIET = 0.02  # likewise
_NEAR_TOGETHER = 4  # periods
_CLIPPED_LEVEL = 0.998
_CLIPPED_FOR = 0.25  # periods
_FEWEST_SAMPLES = 8


class Wavelet(NamedTuple):
    """What the picker knows of a line's first arrivals."""

    period_ms: float
    polarity: int = 1  # of the first lobe
    lengthening: tuple[Floats, Floats] = (np.zeros(1), np.ones(1))  # offsets, and the period there over `period_ms`
    far_offset: float = np.inf
    far_ms: float = np.inf  # the latest first break to expect within `far_offset`
    is_polarity_sure: bool = True
    noise: float = 0.0  # before the first break of a typical trace, over its peak

    def periods_at(self, offset: Floats) -> Floats:
        return self.period_ms * np.interp(offset, *self.lengthening)


@dataclass(eq=False)
class TracePicks:
    """A value for each trace of a record, as fortran/picking/onset_timing.f90 defines them. NaN if it is blank."""

    time_ms: Floats
    error_ms: Floats
    evidence: Floats
    clarity: Floats
    lobe_clarity: Floats
    lobe_share: Floats
    likeness: Floats
    period_ms: Floats
    polarity: Floats


class Gather:
    """A record's samples, in memory, each without its mean or the air wave, and scaled to a peak of 1."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.offset = np.abs(record.x - record.shot_x)
        self.spacing = geophone_spacing(record)
        time = record.time_ms
        longest_ms = _SHORTEST_SEARCH_MS + self.offset.max() / _SLOWEST
        first, stop = np.searchsorted(time, [-_SHORTEST_SEARCH_MS, longest_ms]).tolist()
        self.time_ms = time[first:stop]
        self.traces, self.peak = _normalized(record.traces[:, first:stop])
        self.live = self.peak > 0
        self.loud_ms = np.full(len(self.live), np.nan)  # when each trace first gets loud
        self.sound_ms = self.offset / _SOUND[record.unit]
        self.air_wave = np.zeros(len(self.live))  # the peak of what was muted
        if self.live.any():
            due, travel = 1 + (self.sound_ms - self.time_ms[0]) / record.interval_ms, self.sound_ms / record.interval_ms
            due[(self.sound_ms > _LATEST_AIR_MS) | (self.offset <= _AT_THE_SHOT * self.spacing)] = 0
            self.air_wave = _core.picking_bridge.mute(self.traces.T, due, travel, 1 / record.interval_ms)
            self.loud_ms[self.live] = self.time_ms[(np.abs(self.traces) > _LOUD).argmax(axis=1)[self.live]]

    def pick(self, wavelet: Wavelet, guide_ms: Floats | None = None, leeway_ms: Floats | None = None) -> TracePicks:
        """Where `leeway_ms` is above 0, times about that near to `guide_ms` are preferred."""
        columns = np.full((len(self.live), len(fields(TracePicks))), np.nan)
        if guide_ms is None or leeway_ms is None:
            guide_ms = leeway_ms = np.zeros(len(self.live))
        for rows in self.branches():
            expected_ms = wavelet.far_ms * max(self.offset[rows[-1]] / wavelet.far_offset, 1)
            end_ms = expected_ms + max(self.loud_ms[rows[0]], 0)
            columns[rows] = self._pick_branch(rows, wavelet, end_ms, guide_ms[rows], leeway_ms[rows])
            if columns[rows, 0].max() > end_ms - wavelet.period_ms:
                columns[rows] = self._pick_branch(rows, wavelet, np.inf, guide_ms[rows], leeway_ms[rows])
        return TracePicks(*columns.T)

    def branches(self) -> list[Ints]:
        """The live traces on each side, outward. One at the shot stands alone, as its onset is like no other."""
        outward = np.argsort(self.offset, kind="stable")
        outward = outward[self.live[outward]]
        side = np.sign(self.record.x - self.record.shot_x)[outward]
        side[self.offset[outward] <= _AT_THE_SHOT * self.spacing] = 0
        return [rows for rows in (outward[side < 0], outward[side > 0], *outward[side == 0, None]) if len(rows)]

    def clipped(self, period_ms: float) -> Flags:
        """The traces that dwell at their highest or lowest value."""
        high, low = (_CLIPPED_LEVEL * end(self.traces, axis=1, keepdims=True, initial=0) for end in (np.max, np.min))
        dwell = np.count_nonzero((self.traces >= high) | (self.traces <= low), axis=1)
        return self.live & (dwell >= max(_CLIPPED_FOR * period_ms / self.record.interval_ms, _FEWEST_SAMPLES))

    def _pick_branch(self, rows: Ints, wavelet: Wavelet, end_ms: float, guide_ms: Floats, leeway_ms: Floats) -> Floats:
        interval = self.record.interval_ms
        period = max(wavelet.period_ms, 2 * interval)
        shot_ms = self._shot_ms(rows, period)
        start_ms = max(shot_ms - _LEAD * period, self.time_ms[0])
        end_ms = min(end_ms + _LEAD * period, start_ms + _LONGEST_SEARCH * period)
        first, stop = np.searchsorted(self.time_ms, [start_ms, end_ms]).tolist()
        if stop - first < _FEWEST_SAMPLES:
            return np.full((len(rows), len(fields(TracePicks))), np.nan)
        origin_ms = self.time_ms[first] - interval  # the kernel counts samples from 1
        offset = np.maximum(self.offset[rows], _AT_THE_SHOT * self.spacing)
        earliest_ms = shot_ms + offset / _FASTEST - _SLACK * period
        # A trace beside the shot has little quiet to tell its break by, but is loud soon after it.
        latest_ms = np.full(len(rows), self.time_ms[-1])
        if offset[0] <= _BESIDE_THE_SHOT * self.spacing and self.loud_ms[rows[0]] >= earliest_ms[0]:
            latest_ms[0] = self.loud_ms[rows[0]] + _SLACK * period
        columns = _core.picking_bridge.pick(
            self.traces[rows, first:stop].T,
            offset,
            (shot_ms - origin_ms) / interval,
            np.maximum(wavelet.periods_at(offset) / interval, 2),
            wavelet.polarity,
            (earliest_ms - origin_ms) / interval,
            (latest_ms - origin_ms) / interval,
            (guide_ms - origin_ms) / interval,
            leeway_ms / interval,
        )
        picks = TracePicks(*columns.T)
        for times in (picks.time_ms, picks.error_ms, picks.period_ms):
            times *= interval
        picks.time_ms += origin_ms
        return columns

    def _shot_ms(self, rows: Ints, period_ms: float) -> float:
        """0, unless the traces nearest the shot break from quiet before that, as after a late trigger."""
        loud_ms = self.loud_ms[rows[:3]]
        if loud_ms[0] >= 0 or np.ptp(loud_ms) > _NEAR_TOGETHER * period_ms:
            return 0.0
        before = self.traces[rows[0], self.time_ms < loud_ms[0] - period_ms / 2]
        return loud_ms[0] - period_ms if len(before) and before.std() < _QUIET else 0.0


def geophone_spacing(record: Record) -> float:
    steps = sorted(step for step in np.diff(np.sort(record.x)).tolist() if step > 0)
    return steps[len(steps) // 2] if steps else 1.0


def _normalized(stored: Samples) -> tuple[Samples, Floats]:
    """The traces, and the peak that each had. A trace that is constant, or is not all numbers, has a peak of 0."""
    if stored.shape[1] < _FEWEST_SAMPLES:
        return np.zeros(stored.shape, np.float32), np.zeros(len(stored))
    with np.errstate(all="ignore"):
        traces: Samples = stored.astype(np.float64 if stored.dtype == np.float64 else np.float32)
        traces -= traces.mean(axis=1, keepdims=True)
        high, low = traces.max(axis=1), traces.min(axis=1)
        peak = np.where(np.isfinite(high - low) & (high > low), np.maximum(high, -low), 0)
        traces /= peak[:, None]
    traces[peak == 0] = 0
    return np.ascontiguousarray(traces, np.float32), peak.astype(np.float64)
