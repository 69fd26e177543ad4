"""The period and the polarity of a line's first arrivals, from a few of its records.

Every window of the picker is a share of this period, so one setting serves all lines. The polarity matters because a
picker that takes a lobe of either sign slips to the second wherever the first is lost in noise.
"""

from collections.abc import Sequence

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.record import Record
from fsip.methods.picking.gather import Gather, TracePicks, Wavelet

_SAMPLE_RECORDS = 5
_SAMPLE_TRACES = 20  # of each record
_FIRST_GUESS = 0.6  # of the whole record's period, which is the ground roll's
_MOST_ROUNDS = 3
_SETTLED = 1.3  # the ratio of two rounds' periods
_UNCLEAR_SHARE = 0.25
_OFFSET_BANDS = 4
_FEWEST_IN_BAND = 10
_MOST_LENGTHENING = 1.5
_CLEAR_LOBE = 8.0  # times the noise
_VISIBLE_LOBE = 0.04  # of the fall to the second lobe
_EARLIER_LOBE_WORTH = 0.8  # in the kernel's units of evidence
_USUAL_POLARITY = 0.05  # likewise; by SEG's convention, a first break is negative
_SURE = 0.1  # likewise
_NOISE_WINDOW = np.array([2.5, 0.5])  # periods before the pick
_FEWEST_QUIET = 8  # samples
_LATERAL_ALLOWANCE = 1.5  # times the latest first break of the sample


def calibrate(records: Sequence[Record]) -> Wavelet | None:
    """None if no trace of the line is live."""
    gathers = _sample(records)
    if not gathers:
        return None
    period = _FIRST_GUESS * _interquartile_mean(np.concatenate([_whole_periods(gather) for gather in gathers]))
    offset = np.concatenate([gather.offset for gather in gathers])
    wavelet = Wavelet(period)
    for _ in range(_MOST_ROUNDS):
        up = _picks(gathers, wavelet._replace(polarity=1))
        if not np.isfinite(up.time_ms).any():
            return wavelet
        wavelet = _bounded(wavelet, offset, up.time_ms)
        down = _picks(gathers, wavelet._replace(polarity=-1))
        lead = _case_for(up, down) - _case_for(down, up) - _USUAL_POLARITY
        polarity = 1 if lead > 0 else -1
        best = up if polarity > 0 else down
        wavelet, before = _bounded(_measured(best, offset, polarity), offset, best.time_ms), wavelet
        wavelet = wavelet._replace(is_polarity_sure=abs(lead) > _SURE)
        if wavelet.is_polarity_sure and 1 / _SETTLED < wavelet.period_ms / before.period_ms < _SETTLED:
            break
    return wavelet._replace(noise=_noise(gathers, best.time_ms, wavelet.period_ms))


def _noise(gathers: list[Gather], time_ms: Floats, period_ms: float) -> float:
    """The median over the traces that have enough samples before their picks; 0 if none has."""
    traces = [(gather.time_ms, trace) for gather in gathers for trace in gather.traces]
    quiet = [
        trace[slice(*np.searchsorted(time, pick - period_ms * _NOISE_WINDOW))]
        for (time, trace), pick in zip(traces, time_ms, strict=True)
    ]
    return float(np.median([each.std() for each in quiet if len(each) >= _FEWEST_QUIET] or [0.0]))


def _measured(picks: TracePicks, offset: Floats, polarity: int) -> Wavelet:
    """The period on the clearer traces, in bands of offset, since the ground absorbs the high notes first."""
    known = np.flatnonzero(np.isfinite(picks.clarity))
    clear = known[np.argsort(picks.clarity[known], kind="stable")[int(_UNCLEAR_SHARE * len(known)) :]]
    period = _interquartile_mean(picks.period_ms[clear])
    outward = clear[np.argsort(offset[clear], kind="stable")]
    bands = np.array_split(outward, min(max(len(clear) // _FEWEST_IN_BAND, 1), _OFFSET_BANDS))
    middles = np.array([_interquartile_mean(offset[band]) for band in bands])
    ratios = np.array([_interquartile_mean(picks.period_ms[band]) for band in bands]) / period
    ratios = np.clip(np.maximum.accumulate(ratios), 1 / _MOST_LENGTHENING, _MOST_LENGTHENING)
    return Wavelet(period, polarity, (middles, ratios))


def _sample(records: Sequence[Record]) -> list[Gather]:
    """Records from all along the line, each thinned to a few dozen traces."""
    stride = -(-len(records) // _SAMPLE_RECORDS)
    gathers = []
    for first in range(stride):
        for record in records[first::stride]:
            thinned = np.argsort(record.x, kind="stable")[:: max(len(record.x) // _SAMPLE_TRACES, 1)]
            gather = Gather(record.select(thinned))
            gathers += [gather] * bool(gather.live.any())
        if gathers:
            break
    return gathers


def _picks(gathers: list[Gather], wavelet: Wavelet) -> TracePicks:
    each = [vars(gather.pick(wavelet)).values() for gather in gathers]
    return TracePicks(*map(np.concatenate, zip(*each, strict=True)))


def _bounded(wavelet: Wavelet, offset: Floats, time_ms: Floats) -> Wavelet:
    far_ms = _LATERAL_ALLOWANCE * max(float(np.nanmax(time_ms)), wavelet.period_ms)
    return wavelet._replace(far_offset=float(offset[np.isfinite(time_ms)].max()) or np.inf, far_ms=far_ms)


def _case_for(one: TracePicks, other: TracePicks) -> float:
    """A polarity's mean evidence on the clearer half of the traces, and more where it finds a real lobe sooner."""
    clarity = np.nan_to_num(np.fmax(one.clarity, other.clarity))
    clear = clarity >= np.sort(clarity[clarity > 0])[np.count_nonzero(clarity) // 2]
    is_real = np.minimum(one.lobe_clarity / _CLEAR_LOBE, 1) ** 2 * (one.lobe_share > _VISIBLE_LOBE)
    worth = one.evidence + _EARLIER_LOBE_WORTH * is_real * (one.time_ms < other.time_ms)
    return float(np.nansum(worth[clear]) / clear.sum())


def _whole_periods(gather: Gather) -> Floats:
    """Four times the lag at which each trace's autocorrelation first falls to 0."""
    traces = gather.traces[gather.live][::2]
    size = 1 << (3 * traces.shape[1] // 2).bit_length()
    correlation = np.fft.irfft(np.abs(np.fft.rfft(traces, size)) ** 2)
    return 4 * gather.record.interval_ms * np.maximum((correlation < 0).argmax(axis=1) - 0.5, 1)


def _interquartile_mean(values: Floats) -> float:
    quarter = len(values) // 4
    return float(np.sort(values)[quarter : len(values) - quarter].mean())
