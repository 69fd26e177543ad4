"""The editor's window: one gather, the time-distance curves beside it, and what the mouse and the keys do."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import KeyEvent, MouseButton, MouseEvent
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, printable
from fsip.core.record import Record
from fsip.core.survey import UNUSED
from fsip.editor.edits import PickEdits
from fsip.methods.picking.gather import geophone_spacing
from fsip.methods.picking.trace_rows import record_rows
from fsip.methods.picks.reciprocity import reciprocal_pairs
from fsip.report.autopick.wiggles import Display, balanced, draw_picks, draw_wiggles, frame_gather

_HELP = (
    "Click: pick    Drag: pick a run    Right button: drop    Wheel: zoom time (with Ctrl, distance)    h: whole view\n"
    "n, p: next, previous shot    Up, Down: gain    f, l: high cut, low cut    u, y: undo, redo    "
    "a: accept doubtful    r: restore shot    q: close"
)
_HIGH_CUTS_HZ = (np.inf, 400.0, 200.0, 100.0, 50.0)
_LOW_CUTS_HZ = (0.0, 15.0, 30.0, 70.0)
_GAIN_STEP = 1.5
_GAIN_RANGE = (1e-3, 1e4)
_ZOOM_STEP = 1.3
_DECIMALS = 3
_RECIPROCAL: dict[str, Any] = {"marker": "D", "ls": "", "mfc": "none", "mec": "#009E73", "mew": 1.5, "zorder": 5}


class PickWindow:
    """Keep a reference while the figure is open: matplotlib holds its handlers weakly."""

    def __init__(self, figure: Figure, records: Sequence[Record], edits: PickEdits) -> None:
        self.figure, self.edits = figure, edits
        self.index, self.display = 0, Display()
        self._records, self._rows = records, record_rows(records)
        self.gather = figure.add_axes((0.055, 0.18, 0.61, 0.77))
        self.curves = figure.add_axes((0.72, 0.18, 0.265, 0.77))
        figure.text(0.01, 0.012, _HELP, fontsize="small", color="#444444", linespacing=1.5)
        self.status = figure.text(0.01, 0.08, "", fontsize="small", parse_math=False)
        (self._trail,) = self.gather.plot([], [], color="#0072B2", linewidth=1, zorder=6)
        self._stroke: list[tuple[float, float]] = []
        self._traces = np.zeros((0, 0))
        self._wiggles: list[Artist] = []
        self._marks: list[Artist] = []

        canvas = figure.canvas
        if canvas.manager is not None and canvas.manager.key_press_handler_id is not None:
            canvas.mpl_disconnect(canvas.manager.key_press_handler_id)  # its keys would fight ours
        handlers: dict[Any, Callable[[Any], None]] = {
            "button_press_event": self._press,
            "motion_notify_event": self._drag,
            "button_release_event": self._release,
            "scroll_event": self._zoom,
            "key_press_event": self._key,
        }
        for name, handler in handlers.items():
            canvas.mpl_connect(name, handler)
        self.gather.callbacks.connect("ylim_changed", lambda _: self._draw_wiggles())
        self.show(0)

    @property
    def record(self) -> Record:
        return self._records[self.index]

    def show(self, index: int) -> None:
        self.index = min(max(index, 0), len(self._records) - 1)
        self._traces, self._stroke = np.zeros((0, 0)), []
        frame_gather(self.gather, self.record, self.edits.current.select(self._rows[self.index]))
        self._span_ms = float(np.ptp(self.gather.get_ylim()))
        self._balance()

    # The mouse

    def _press(self, event: MouseEvent) -> None:
        is_ours = not self.figure.canvas.widgetlock.locked()  # the toolbar holds it to zoom and pan
        if is_ours and event.button in (MouseButton.LEFT, MouseButton.RIGHT) and (point := self._point(event)):
            self._stroke = [point]

    def _drag(self, event: MouseEvent) -> None:
        if self._stroke and (point := self._point(event)):
            self._stroke.append(point)
            self._trail.set_data(*np.transpose(self._stroke))
            self.figure.canvas.draw_idle()

    def _release(self, event: MouseEvent) -> None:
        self._drag(event)
        if not self._stroke:
            return
        times = _stroke_times(self._stroke, self.record.x, geophone_spacing(self.record) / 2)
        self._stroke = []
        self._trail.set_data([], [])
        rows, is_dropping = self._rows[self.index], event.button == MouseButton.RIGHT
        self.edits.change({rows[at]: np.nan if is_dropping else round(time, _DECIMALS) for at, time in times.items()})
        self._draw_picks()

    def _zoom(self, event: MouseEvent) -> None:
        if point := self._point(event):
            scale = _ZOOM_STEP ** -np.sign(event.step)
            if "ctrl" in event.modifiers:
                self.gather.set_xlim(*(point[0] + scale * (np.array(self.gather.get_xlim()) - point[0])))
            else:
                self.gather.set_ylim(*(point[1] + scale * (np.array(self.gather.get_ylim()) - point[1])))
            self.figure.canvas.draw_idle()

    def _point(self, event: MouseEvent) -> tuple[float, float] | None:
        if event.inaxes is not self.gather or event.xdata is None or event.ydata is None:
            return None
        return float(event.xdata), float(event.ydata)

    # The keys

    def _key(self, event: KeyEvent) -> None:
        display, rows, picks = self.display, self._rows[self.index], self.edits.current
        match event.key:
            case "n" | "right" | "pagedown":
                self.show(self.index + 1)
            case "p" | "left" | "pageup":
                self.show(self.index - 1)
            case "h" | "home":
                self.show(self.index)
            case "up" | "+" | "down" | "-":
                gain = display.gain * _GAIN_STEP ** (1 if event.key in ("up", "+") else -1)
                self.display = replace(display, gain=float(np.clip(gain, *_GAIN_RANGE)))
                self._draw_wiggles()
            case "f":
                self.display = replace(display, high_cut_hz=_after(display.high_cut_hz, _HIGH_CUTS_HZ))
                self._balance()
            case "l":
                self.display = replace(display, low_cut_hz=_after(display.low_cut_hz, _LOW_CUTS_HZ))
                self._balance()
            case "u" | "ctrl+z" | "cmd+z":
                self._go_to(self.edits.undo())
            case "y" | "ctrl+y" | "cmd+y":
                self._go_to(self.edits.redo())
            case "a":
                doubtful = rows[(picks.extras["status"][rows] == "unclear") & np.isfinite(picks.time_ms[rows])]
                self.edits.change({row: float(picks.time_ms[row]) for row in doubtful})
            case "r":
                self.edits.change(dict.fromkeys(rows[np.isin(picks.extras["status"][rows], ["corrected", "dropped"])]))
            case "q":
                from matplotlib import pyplot

                pyplot.close(self.figure)
                return
            case _:
                return
        self._draw_picks()

    def _go_to(self, trace: tuple[str, int] | None) -> None:
        """The record that an undoing touched, so that nothing changes unseen."""
        for index, record in enumerate(self._records):
            if trace and index != self.index and record.file == trace[0] and trace[1] in record.channel:
                self.show(index)

    # The drawing

    def _balance(self) -> None:
        try:
            pick_ms = self.edits.current.time_ms[self._rows[self.index]]
            self._traces, self._unread = balanced(self.record, pick_ms, self._span_ms, self.display), ""
        except InputError as error:  # the file has gone since it was opened
            self._traces, self._unread = np.zeros((0, 0)), str(error)
        self._draw_wiggles()
        self._draw_picks()

    def _draw_wiggles(self) -> None:
        for artist in self._wiggles:
            artist.remove()
        self._wiggles = (
            draw_wiggles(self.gather, self.record, self._traces, self.display.gain) if self._traces.size else []
        )

    def _draw_picks(self) -> None:
        picks = self.edits.current
        own, reciprocal = picks.select(self._rows[self.index]), self._reciprocal_times()
        for artist in self._marks:
            artist.remove()
        self._marks = [
            *draw_picks(self.gather, self.record, own),
            *self.gather.plot(*reciprocal, label="Reciprocal", **_RECIPROCAL),
        ]
        self.gather.legend(loc="lower right", fontsize="small", framealpha=0.9, ncols=4)

        curves = np.column_stack([picks.x, np.where(picks.layer != UNUSED, picks.time_ms, np.nan)])
        by_shot = [curves[rows[np.argsort(picks.x[rows])]] for rows in self._rows]
        self.curves.clear()
        self.curves.add_collection(LineCollection(by_shot, colors="#aaaaaa", linewidths=0.7))
        self.curves.plot(*by_shot[self.index].T, ".-", color="#D7191C")
        self.curves.plot(self.record.shot_x, 0, "*", color="#D7191C", markersize=10)
        self.curves.plot(*reciprocal, **_RECIPROCAL)
        self.curves.set(title="All shots", xlabel=f"Distance ({picks.unit})", ylabel="Time (ms)")

        display = self.display
        band = f"{display.low_cut_hz:g} to {display.high_cut_hz:g} Hz".replace("to inf Hz", "Hz and up")
        saving = self._unread or self.edits.trouble or f"Each change is saved in {self.edits.path}"
        self.status.set_text(
            printable(f"Shot {self.index + 1} of {len(self._records)}    Gain {display.gain:.2g}    {band}    {saving}")
        )
        self.figure.canvas.draw_idle()

    def _reciprocal_times(self) -> tuple[Floats, Floats]:
        """The other shots' places, and their times at this shot's: this curve must pass through them."""
        if not self.edits.current.usable.any():
            return np.zeros(0), np.zeros(0)
        pairs = reciprocal_pairs(self.edits.current)
        is_a, is_b = pairs.a_x == self.record.shot_x, pairs.b_x == self.record.shot_x
        return np.append(pairs.b_x[is_a], pairs.a_x[is_b]), np.append(pairs.reverse_ms[is_a], pairs.forward_ms[is_b])


def _stroke_times(stroke: list[tuple[float, float]], x: Floats, reach: float) -> dict[int, float]:
    """The time at which the mouse last crossed each trace. The traces within `reach` of its ends count too."""
    times = {}
    ends = [int(np.abs(x - along).argmin()) for along, _ in (stroke[0], stroke[-1])]
    if abs(x[ends[0]] - stroke[0][0]) <= reach:
        times[ends[0]] = stroke[0][1]
    crossed = set()
    for (x0, time0), (x1, time1) in pairwise(stroke):
        for trace in np.flatnonzero((x0 != x1) & (x >= min(x0, x1)) & (x <= max(x0, x1))).tolist():
            times[trace] = float(time0 + (time1 - time0) * (x[trace] - x0) / (x1 - x0))
            crossed.add(trace)
    # Along one trace, the pick is being moved, and goes where the button is let go.
    if abs(x[ends[1]] - stroke[-1][0]) <= reach and (ends[1] not in crossed or len(times) == 1):
        times[ends[1]] = stroke[-1][1]
    return times


def _after(value: float, cycle: Sequence[float]) -> float:
    return cycle[(cycle.index(value) + 1) % len(cycle)]
