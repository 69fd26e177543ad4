"""Automatic picking of first breaks: calibrate on a few records, pick each, then pick again beside its neighbours."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.record import Record, as_line
from fsip.core.survey import UNASSIGNED, UNUSED, Survey
from fsip.methods.picking.calibration import calibrate
from fsip.methods.picking.corrections import corrected
from fsip.methods.picking.findings import findings
from fsip.methods.picking.gather import Gather, Wavelet
from fsip.methods.picking.guide import NEIGHBOURS, ShotTimes, expected_times
from fsip.methods.picking.review import PickedRecord, reviewed
from fsip.methods.picking.trace_rows import unpicked
from fsip.methods.picking.triggers import trigger_shifts
from fsip.methods.threads import in_threads

_MOST_THREADS = 8  # each holds a record in memory
_FAR_FROM_GUIDE = 2.5  # leeways
_FEWEST_OTHERS = 3  # shots; fewer could not outvote a record
_DECIMALS = 3


def autopick(
    records: Record | Sequence[Record],
    *,
    guided: bool = True,
    corrections: Mapping[tuple[str, int], float] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Survey:
    """Pick the first break on every trace of a line.

    There is nothing to set: every window is scaled from the period of the line's own first arrivals. Look at the
    picks with `write_gathers` before you trust them, and correct them with `edit_picks`.

    Parameters
    ----------
    records : Record or list of Record
        From `read_records`, or made from arrays. Each needs its positions.
    guided : bool, optional
        Pick a second time where a record disagrees with the neighbouring shots and the reciprocal times.
    corrections : mapping, optional
        Your own times in milliseconds, by (file, channel), as from `read_corrections`. NaN drops a pick.
    progress : callable, optional
        Called with the steps done and the steps in all, as records are finished.

    Returns
    -------
    Survey
        A row for each trace, with `error_ms`, and with "file", "channel" and "status" among its `extras`. A doubtful
        pick keeps its time and has layer 0, and its status says why. The `notes` report faults by file.

    Examples
    --------
    >>> x, time = np.arange(5.0, 65, 5), np.arange(0, 200, 0.25)
    >>> after = np.maximum(time - x[:, None] / 0.8, 0)  # a direct wave at 800 m/s
    >>> traces = -after * np.exp(-after / 8) * np.sin(2 * np.pi * after / 16)
    >>> survey = fsip.autopick(fsip.Record(traces, 0.25, shot_x=0, x=x))
    >>> bool(np.abs(survey.time_ms - x / 0.8).max() < 1)
    True
    """
    records = as_line(records)
    if (wavelet := calibrate(records)) is None:
        raise InputError("found only dead traces about the time of the shot, expected arrivals", records[0].source)
    steps = _Steps(len(records) * (1 + bool(guided)), progress)

    def first_pass(index: int) -> PickedRecord:
        gather = Gather(records[index])
        return reviewed(gather, gather.pick(wavelet), wavelet)

    line = steps.share_out(first_pass, len(records))
    shift_ms = trigger_shifts(line, wavelet.period_ms)
    if guided:
        line = steps.share_out(_SecondPass(line, shift_ms, wavelet), len(records))
        shift_ms = trigger_shifts(line, wavelet.period_ms)
    return corrected(_survey(line, shift_ms, wavelet), {} if corrections is None else corrections)


class _SecondPass:
    """Pick a record again where it strays from what its neighbours expect, and doubt what still does."""

    def __init__(self, line: list[PickedRecord], shift_ms: Floats, wavelet: Wavelet) -> None:
        self._line, self._shift_ms, self._wavelet = line, shift_ms, wavelet
        self._shot_x = np.array([each.record.shot_x for each in line])
        self._along = np.argsort(self._shot_x, kind="stable")
        self._place = np.argsort(self._along)
        self._times = [
            ShotTimes(each.record.shot_x, each.record.x[each.sound], each.time_ms[each.sound] - shift)
            for each, shift in zip(line, shift_ms, strict=True)
        ]

    def __call__(self, index: int) -> PickedRecord:
        picked = self._line[index]
        around = self._along[max(self._place[index] - NEIGHBOURS, 0) : self._place[index] + NEIGHBOURS + 1]
        nearest = around[np.argsort(np.abs(self._shot_x[around] - self._shot_x[index]), kind="stable")]
        others = [self._times[other] for other in nearest if other != index][:NEIGHBOURS]
        if len(others) < _FEWEST_OTHERS:
            return picked
        guide, leeway = expected_times(self._times[index], others, picked.record.x, self._wavelet.period_ms)
        guide += self._shift_ms[index]
        if picked.heard_at is not None or not ((np.abs(picked.time_ms - guide) > leeway) & (leeway > 0)).any():
            return picked
        gather = Gather(picked.record)
        picked = reviewed(gather, gather.pick(self._wavelet, guide, leeway), self._wavelet)
        astray = (np.abs(picked.time_ms - guide) > _FAR_FROM_GUIDE * leeway) & (leeway > 0)
        return replace(picked, unclear=picked.unclear | (astray & ~picked.certain))


class _Steps:
    """Records shared out among threads, and counted as they are done."""

    def __init__(self, total: int, progress: Callable[[int, int], object] | None) -> None:
        self._done, self._total, self._progress = 0, total, progress
        self._lock = threading.Lock()

    def share_out(self, job: Callable[[int], PickedRecord], count: int) -> list[PickedRecord]:
        waiting = list(reversed(range(count)))
        finished = {}

        def work() -> None:
            try:
                while True:
                    with self._lock:
                        if not waiting:
                            return
                        index = waiting.pop()
                    finished[index] = job(index)
                    with self._lock:
                        self._done += 1
                        if self._progress:
                            self._progress(self._done, self._total)
            finally:  # an error or an interrupt stops the other threads too
                with self._lock:
                    waiting.clear()

        in_threads([work] * min(os.cpu_count() or 1, _MOST_THREADS, count))
        return [finished[index] for index in range(count)]


def _survey(line: list[PickedRecord], shift_ms: Floats, wavelet: Wavelet) -> Survey:
    traces = unpicked([each.record for each in line])
    status = np.concatenate([_status(each, shift) for each, shift in zip(line, shift_ms, strict=True)])
    notes = [*traces.notes, *findings(line, shift_ms, wavelet)]
    if doubtful := np.count_nonzero(status != "picked"):
        notes.append(f"set aside {doubtful:,} of {counted(len(status), 'automatic pick')} as doubtful, in layer 0")
    return traces.replace(
        time_ms=np.concatenate([each.time_ms for each in line]).round(_DECIMALS),
        error_ms=np.maximum(np.concatenate([each.error_ms for each in line]).round(_DECIMALS), 10.0**-_DECIMALS),
        layer=np.where(status == "picked", UNASSIGNED, UNUSED),
        extras={**traces.extras, "status": status},
        notes=notes,
    )


def _status(picked: PickedRecord, shift_ms: float) -> NDArray[np.str_]:
    """The first reason to doubt each pick."""
    everywhere = np.ones(len(picked.time_ms), dtype=bool)
    reasons = {
        "dead": picked.dead,
        "misplaced": everywhere & (picked.heard_at is not None),
        "trigger": everywhere & (shift_ms != 0),
        "air wave": picked.air_wave,
        "unclear": picked.unclear,
    }
    return np.select(list(reasons.values()), list(reasons), "picked")
