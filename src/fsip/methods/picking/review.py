"""Which of a record's picks to doubt, and why. Each is judged by its own trace, never by agreement with a guide."""

from dataclasses import dataclass

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.record import Record
from fsip.methods.picking.gather import Gather, TracePicks, Wavelet

# A wavelet's clarity is its size over the noise before it.
_FAINT = 2.0  # enough, if it is like its neighbours and all have good evidence
_CLEAR = 10.0  # enough alone
_CERTAIN = 20.0  # whatever the other shots say
_LEAST_LIKENESS = 0.4
_LEAST_EVIDENCE = 0.3
_GOOD_EVIDENCE = 0.6
_READING_ERROR = 0.06  # periods: people differ by this much on where a clean lobe begins
_FLAT_ENVELOPE = 2.5  # the loudest stretch of a dead trace, over its median one
_ENVELOPE_STRETCH = 2  # periods
_SOUND_RANGE = 0.06  # from frost to heat, with some wind
_FEWEST_IN_AIR = 2
_MISPLACED = 3.0  # geophone spacings
_LOUDER = 4.0


@dataclass(frozen=True, eq=False)
class PickedRecord:
    """All that is kept of a record once its samples are let go."""

    record: Record
    time_ms: Floats
    error_ms: Floats
    certain: Flags
    unclear: Flags
    dead: Flags
    clipped: Flags
    reversed: Flags
    air_wave: Flags  # the pick lies on it
    muted: Flags  # it came before or across the first break
    heard_at: float | None  # where the shot seems to be, if that is not where it is said to be

    @property
    def sound(self) -> Flags:
        return ~(self.unclear | self.dead | self.air_wave) & (self.heard_at is None)


def reviewed(gather: Gather, picks: TracePicks, wavelet: Wavelet) -> PickedRecord:
    period = wavelet.period_ms
    is_supported = (picks.evidence >= _LEAST_EVIDENCE) & (picks.likeness >= _LEAST_LIKENESS)
    is_supported &= _evidence_nearby(gather, picks) >= _GOOD_EVIDENCE
    clear = picks.clarity >= np.where(is_supported, _FAINT, _CLEAR)
    muted = (gather.air_wave > 0) & (gather.sound_ms < picks.time_ms + period / 2)
    return PickedRecord(
        gather.record,
        picks.time_ms,
        np.hypot(picks.error_ms, _READING_ERROR * period),
        certain=picks.clarity >= _CERTAIN,
        unclear=~clear,
        dead=~gather.live | _only_noise(gather, ~clear & (picks.evidence < _LEAST_EVIDENCE), period),
        clipped=gather.clipped(period),
        reversed=clear & (picks.polarity * wavelet.polarity < 0),
        air_wave=_on_air_wave(gather, picks, period),
        muted=muted & (muted.sum() >= _FEWEST_IN_AIR),
        heard_at=_heard_elsewhere(gather),
    )


def _evidence_nearby(gather: Gather, picks: TracePicks) -> Floats:
    """The median over five traces. Noise mimics an onset now and then, but not on one trace after another."""
    nearby = np.zeros(len(picks.evidence))
    for rows in gather.branches():
        width = min(len(rows), 5)
        starts = np.clip(np.arange(len(rows)) - width // 2, 0, len(rows) - width)
        nearby[rows] = np.sort(picks.evidence[rows][starts[:, None] + np.arange(width)])[:, width // 2]
    return nearby


def _only_noise(gather: Gather, suspects: Flags, period_ms: float) -> Flags:
    """Those on which nothing ever arrives, not even ground roll."""
    length = max(round(_ENVELOPE_STRETCH * period_ms / gather.record.interval_ms), 1)
    stretches = gather.traces.shape[1] // length
    flat = np.zeros(len(suspects), dtype=bool)
    if stretches >= 4 and suspects.any():
        envelope = np.sort(gather.traces[suspects, : stretches * length].reshape(-1, stretches, length).std(axis=2))
        flat[suspects] = envelope[:, -1] < _FLAT_ENVELOPE * envelope[:, stretches // 4]
    return flat


def _on_air_wave(gather: Gather, picks: TracePicks, period_ms: float) -> Flags:
    """Picks on what muting left of it. Dry soil can have the speed of sound too, but then a larger lobe follows."""
    on_time = np.abs(picks.time_ms - gather.sound_ms) < _SOUND_RANGE * gather.sound_ms + period_ms / 4
    in_air = np.zeros(len(on_time), dtype=bool)
    for row in np.flatnonzero(on_time & (gather.air_wave > 0)):
        start, stop = np.searchsorted(gather.time_ms, picks.time_ms[row] + period_ms * np.array([0, 0.6]))
        in_air[row] = stop > start and np.ptp(gather.traces[row, start:stop]) < gather.air_wave[row]
    return in_air


def _heard_elsewhere(gather: Gather) -> float | None:
    """The place where the traces are loudest and soonest, if that is well away from the shot."""
    order = np.argsort(gather.record.x)
    order = order[gather.live[order]]
    if len(order) < 2 * _MISPLACED:
        return None
    x = gather.record.x[order]
    peak, loud_ms = (_running_median(values[order]) for values in (gather.peak, gather.loud_ms))
    stated = int(gather.offset[order].argmin())
    heard = int(np.where(peak >= peak.max() / 2, loud_ms, np.inf).argmin())
    is_apart = abs(x[heard] - x[stated]) > _MISPLACED * gather.spacing
    is_there = peak[heard] > _LOUDER * peak[stated] and loud_ms[heard] < loud_ms[stated]
    return float(x[heard]) if is_apart and is_there else None


def _running_median(values: Floats) -> Floats:
    """Of three, so that no one geophone decides."""
    medians = np.sort([values[:-2], values[1:-1], values[2:]], axis=0)[1]
    return np.concatenate([medians[:1], medians, medians[-1:]])
