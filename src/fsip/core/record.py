"""One shot's seismograms, with the places of the shot and the geophones."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsip.core.arrays import LARGEST_VALUE, Flags, Floats, Ints, as_floats, frozen, require_positive
from fsip.core.errors import InputError
from fsip.core.survey import require_unit

Samples = NDArray[Any]
MOST_SAMPLES = 250_000_000  # in one record
INTERVAL_RANGE_MS = (1e-4, 1e3)
_LONGEST_DELAY_MS = 1e8


class StoredTraces:
    """Samples that stay in their file, and are in memory only while someone holds them."""

    def __init__(self, shape: tuple[int, int], load: Callable[[], Samples]) -> None:
        self.shape = shape
        self._load = load
        self._held: Callable[[], Samples | None] = lambda: None

    def samples(self) -> Samples:
        if (samples := self._held()) is None:
            samples = frozen(self._load())
            self._held = weakref.ref(samples)
        return samples

    def __getitem__(self, rows: Ints) -> StoredTraces:
        return StoredTraces((len(rows), self.shape[1]), lambda: self.samples()[rows])

    def __reduce__(self) -> tuple[Any, ...]:
        return np.array, (self.samples(),)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """The traces of one shot. `read_records` makes them from files; arrays and `from_obspy` are the other ways in.

    Parameters
    ----------
    traces : array_like
        Channels by samples, in any unit. Those of a file are read each time that they are asked for.
    interval_ms : float
        The time between samples.
    start_ms : float
        The first sample's time after the shot; negative where recording began before it.
    shot_x, shot_z : float
        The shot's distance along the line, NaN if unknown, and the elevation of the ground there.
    x, z : array_like
        The same for each channel's geophone.
    channel : array_like, optional
        Each trace's number in its file, from 1.
    file : str
        The name that picks and messages go by.
    unit : {"m", "ft"}
        Of the lengths.
    extras : mapping, optional
        More columns with a value for each channel, such as map coordinates, to carry into the picks.
    source : str
        The path that it was read from.
    notes : tuple of str
        What the reader assumed or set aside.

    Examples
    --------
    >>> fsip.Record(np.zeros((12, 800)), 0.25, shot_x=-2, x=4 * np.arange(12), file="first")
    <Record 'first': 12 channels, 800 samples at 0.25 ms, shot at -2 m>
    """

    _traces: Samples | StoredTraces
    interval_ms: float
    start_ms: float
    shot_x: float
    shot_z: float
    x: Floats
    z: Floats
    channel: Ints
    file: str
    unit: str
    extras: Mapping[str, Floats]
    source: str
    notes: tuple[str, ...]

    def __init__(
        self,
        traces: ArrayLike | StoredTraces,
        interval_ms: float,
        *,
        start_ms: float = 0.0,
        shot_x: float = np.nan,
        shot_z: float = 0.0,
        x: ArrayLike = np.nan,
        z: ArrayLike = 0.0,
        channel: ArrayLike | None = None,
        file: str = "",
        unit: str = "m",
        extras: Mapping[str, ArrayLike] | None = None,
        source: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        require_unit(unit, source)
        store = self.__dict__
        store.update(file=file_name(str(file)), unit=unit, source=source, notes=tuple(notes))
        store["_traces"] = traces if isinstance(traces, StoredTraces) else _as_samples(traces)
        store["interval_ms"] = require_positive(interval_ms, "interval_ms")
        if not INTERVAL_RANGE_MS[0] <= self.interval_ms <= INTERVAL_RANGE_MS[1]:
            expected = "{:g} to {:g}".format(*INTERVAL_RANGE_MS)
            raise InputError(f"interval_ms: found {self.interval_ms:g}, expected {expected}", source)
        count = self._traces.shape[0]
        store["start_ms"] = float(self._checked(start_ms, "start_ms", (), largest=_LONGEST_DELAY_MS))
        store["shot_x"] = float(self._checked(shot_x, "shot_x", (), may_be_missing=True))
        store["shot_z"] = float(self._checked(shot_z, "shot_z", ()))
        store["x"] = self._checked(x, "x", (count,), may_be_missing=True)
        store["z"] = self._checked(z, "z", (count,))
        numbers = self._checked(np.arange(count) + 1 if channel is None else channel, "channel", (count,))
        if (numbers < 1).any() or (numbers % 1).any() or len(set(numbers.tolist())) < count:
            raise InputError("channel: expected a different whole number from 1 for each trace", source)
        store["channel"] = frozen(numbers.astype(np.int64))
        store["extras"] = {name: self._checked(each, name, (count,), True) for name, each in (extras or {}).items()}

    @classmethod
    def from_obspy(cls, stream: Iterable[Any], **arguments: Any) -> Record:
        """A record from an ObsPy Stream, and so from any format that ObsPy reads.

        Parameters
        ----------
        stream : obspy.Stream
            One shot's traces, with one interval and one start. They are cut to the shortest.
        **arguments
            Those of `Record`. ObsPy knows no geometry and applies no delay, so give `shot_x`, `x` and `start_ms`.

        Returns
        -------
        Record

        Examples
        --------
        >>> record = fsip.Record.from_obspy(obspy.read("shot.mseed"), shot_x=-2, x=[0, 4, 8])  # doctest: +SKIP
        """
        try:
            traces = list(stream)
            interval = float(traces[0].stats.delta)
            apart = max(abs(trace.stats.starttime - traces[0].stats.starttime) for trace in traces)
        except (AttributeError, IndexError, TypeError):
            raise InputError(f"stream: found {type(stream).__name__}, expected an ObsPy Stream with traces") from None
        if not np.allclose([trace.stats.delta for trace in traces], interval, rtol=1e-6, atol=0):
            raise InputError("stream: found several sample intervals, expected one; resample it")
        if apart > interval / 2:
            raise InputError(f"stream: found traces that start {apart:g} s apart, expected one start; trim it")
        length = min(len(trace.data) for trace in traces)
        return cls([np.ma.filled(trace.data[:length], 0) for trace in traces], 1000 * interval, **arguments)

    @property
    def traces(self) -> Samples:
        """Channels by samples, as stored."""
        return self._traces.samples() if isinstance(self._traces, StoredTraces) else self._traces

    @property
    def time_ms(self) -> Floats:
        """Each sample's time after the shot."""
        return self.start_ms + self.interval_ms * np.arange(self._traces.shape[1])

    @property
    def is_placed(self) -> bool:
        """Whether the shot and every geophone have a position."""
        return bool(np.isfinite(self.shot_x) and np.isfinite(self.x).all())

    def replace(self, **changes: Any) -> Record:
        """A copy with some arguments changed."""
        return Record(**{field.name.lstrip("_"): getattr(self, field.name) for field in fields(self)} | changes)

    def select(self, chosen: Flags | Ints) -> Record:
        """The chosen channels, by mask or by index."""
        rows = np.arange(len(self.x))[chosen]
        columns = {name: getattr(self, name)[rows] for name in ("x", "z", "channel")}
        extras = {name: values[rows] for name, values in self.extras.items()}
        return self.replace(traces=self._traces[rows], extras=extras, **columns)

    def __repr__(self) -> str:
        channels, samples = self._traces.shape
        shot = f"shot at {self.shot_x:g} {self.unit}" if np.isfinite(self.shot_x) else "shot not placed"
        return f"<Record {self.file!r}: {channels} channels, {samples} samples at {self.interval_ms:g} ms, {shot}>"

    def _checked(
        self,
        values: ArrayLike,
        name: str,
        shape: tuple[int, ...],
        may_be_missing: bool = False,
        largest: float = LARGEST_VALUE,
    ) -> Floats:
        array = as_floats(values, name)
        if array.shape not in ((), shape):
            expected = f"one value or {shape[0]}" if shape else "one value"
            raise InputError(f"{name}: found shape {array.shape}, expected {expected}", self.source)
        wrong = np.abs(array) > largest if may_be_missing else ~(np.abs(array) <= largest)
        if wrong.any():
            message = f"{name}: found {array[wrong].flat[0]:g}, expected a number no larger than {largest:g}"
            raise InputError(message, self.source)
        return frozen(np.full(shape, array + 0.0))


def as_line(records: Record | Sequence[Record]) -> list[Record]:
    """The records of one line, each placed, and named so that a file and a channel tell every trace apart."""
    line = [records] if isinstance(records, Record) else list(records) if isinstance(records, Iterable) else []
    if not line or not all(isinstance(record, Record) for record in line):
        found = type(records).__name__
        raise InputError(f"records: found {found}, expected a list of fsip.Record, as from fsip.read_records(path)")
    line = [each if each.file else each.replace(file=f"record {number}") for number, each in enumerate(line, 1)]
    seen: set[tuple[str, int]] = set()
    for record in line:
        if not record.is_placed:
            why = [note for note in record.notes if "`geometry`" in note and note.startswith(record.file)]
            raise InputError(why[0] if why else f"{record.file}: found no positions, expected its shot_x and x")
        if record.unit != line[0].unit:
            raise InputError(f"{record.file}: found lengths in {record.unit}, expected {line[0].unit} as in the rest")
        traces = {(record.file, channel) for channel in record.channel.tolist()}
        if traces & seen:
            raise InputError(f"found two records named {record.file!r}, expected a name for each")
        seen |= traces
    return line


def _as_samples(traces: ArrayLike) -> Samples:
    is_numeric = isinstance(traces, np.ndarray) and traces.dtype.kind in "iuf"
    samples = np.array(traces) if is_numeric else as_floats(traces, "traces")
    if samples.ndim != 2 or not 0 < samples.size <= MOST_SAMPLES:
        expected = f"channels by samples, with 1 to {MOST_SAMPLES:,} values"
        raise InputError(f"traces: found shape {samples.shape}, expected {expected}")
    return frozen(samples)


def file_name(path: str) -> str:
    """Without its folders, whichever system wrote them."""
    return path.replace("\\", "/").rpartition("/")[2]
