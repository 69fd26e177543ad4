"""One record as wiggles, with its picks: the panel that the printed gathers and the editor share."""

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from fsip.core.arrays import Floats
from fsip.core.errors import printable
from fsip.core.record import Record
from fsip.core.survey import UNUSED, Survey
from fsip.methods.picking.gather import geophone_spacing
from fsip.report.panels.common import INK

_MOST_POINTS = 900  # on a wiggle; more than a page can show
_CLIP = 0.95  # of the geophones' spacing
_HEADROOM = 1.5  # times the latest pick
_SCALED_OVER = 0.08  # of the times shown, from the pick on
_FILTER_ORDER = 4
_KEPT, _DOUBTFUL, _YOURS = "#D7191C", "#E69F00", "#0072B2"


@dataclass(frozen=True)
class Display:
    """How traces are shown. The picks never depend on it."""

    gain: float = 1.0
    low_cut_hz: float = 0.0
    high_cut_hz: float = np.inf


def frame_gather(axes: Axes, record: Record, picks: Survey) -> None:
    """Labels, and limits that take in the first breaks. `picks` has a row for each trace."""
    time = record.time_ms
    trusted = picks.time_ms[(picks.layer != UNUSED) & np.isfinite(picks.time_ms)]
    timed = trusted if 2 * len(trusted) > len(picks) else picks.time_ms[np.isfinite(picks.time_ms)]
    last = min(_HEADROOM * timed.max(), time[-1]) if len(timed) and timed.max() > 0 else time[-1]
    first = max(min(timed.min(initial=0), 0) - 0.05 * abs(last), time[0] - 0.02 * abs(last))
    margin = 1.5 * geophone_spacing(record)
    axes.set(
        xlim=(record.x.min() - margin, record.x.max() + margin), ylim=(max(last, first + record.interval_ms), first)
    )
    axes.set(xlabel=f"Distance ({record.unit})", ylabel="Time (ms)")
    axes.ticklabel_format(useOffset=False)
    axes.set_title(f"{printable(record.file)}: shot at {record.shot_x:g} {record.unit}", parse_math=False)


def balanced(record: Record, pick_ms: Floats, span_ms: float, display: Display) -> Floats:
    """The traces filtered, and each scaled by what follows its pick, since ground roll would dwarf the first break."""
    time = record.time_ms
    with np.errstate(all="ignore"):
        traces = np.nan_to_num(record.traces.astype(np.float64), posinf=0, neginf=0)
        traces /= np.maximum(np.abs(traces).max(axis=1, keepdims=True), np.finfo(float).tiny)
    if display.low_cut_hz or np.isfinite(display.high_cut_hz):
        traces = _filtered(traces, record.interval_ms, display)
    reach = max(_SCALED_OVER * span_ms, 2 * record.interval_ms)
    for trace, pick in zip(traces, pick_ms, strict=True):
        start, at, stop = np.searchsorted(time, [pick - 2 * reach, pick, pick + reach])
        trace -= trace[start:at].mean() if at > start else trace.mean()
        trace /= np.abs(trace[at:stop]).max(initial=0) or np.abs(trace).max() or 1.0
    return traces


def draw_wiggles(axes: Axes, record: Record, traces: Floats, gain: float) -> list[Artist]:
    """Within the axes' limits of time, with the positive lobes filled."""
    first, stop = np.searchsorted(record.time_ms, sorted(axes.get_ylim())).tolist()
    shown = slice(max(first - 1, 0), stop + 1, max((stop - first) // _MOST_POINTS, 1))
    time = record.time_ms[shown]
    swing = geophone_spacing(record) * np.clip(gain * traces[:, shown], -_CLIP, _CLIP)
    lines = [np.column_stack([x + wiggle, time]) for x, wiggle in zip(record.x, swing, strict=True)]
    lobes = [
        np.column_stack([x + np.pad(np.maximum(wiggle, 0), 1), np.pad(time, 1, "edge")])
        for x, wiggle in zip(record.x, swing, strict=True)
    ]
    return [
        axes.add_collection(PolyCollection(lobes, facecolors="#b5b5b5", linewidths=0), autolim=False),
        axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.5), autolim=False),
    ]


def draw_picks(axes: Axes, record: Record, picks: Survey) -> list[Artist]:
    yours, half = picks.extras["status"] == "corrected", 0.4 * geophone_spacing(record)
    drawn: list[Artist] = []
    for chosen, colour, label in (((picks.layer != UNUSED) & ~yours, _KEPT, "Pick"), (yours, _YOURS, "Corrected")):
        bars = [
            [(x - half, time), (x + half, time)] for x, time in zip(picks.x[chosen], picks.time_ms[chosen], strict=True)
        ]
        drawn.append(
            axes.add_collection(
                LineCollection(bars, colors=colour, linewidths=1.8, label=label, zorder=4), autolim=False
            )
        )
    aside = picks.layer == UNUSED
    return [
        *drawn,
        *axes.plot(picks.x[aside], picks.time_ms[aside], "x", color=_DOUBTFUL, mew=1.8, label="Doubtful", zorder=4),
    ]


def _filtered(traces: Floats, interval_ms: float, display: Display) -> Floats:
    """With Butterworth's amplitudes and no phase. The traces are mirrored, so that their ends do not meet."""
    mirrored = np.hstack([traces, traces[:, ::-1]])
    hertz = np.maximum(np.fft.rfftfreq(mirrored.shape[1], interval_ms / 1000), 1e-6)
    power = (1 + (hertz / display.high_cut_hz) ** (2 * _FILTER_ORDER)) * (
        1 + (display.low_cut_hz / hertz) ** (2 * _FILTER_ORDER)
    )
    return np.fft.irfft(np.fft.rfft(mirrored) / np.sqrt(power), mirrored.shape[1])[:, : traces.shape[1]]
