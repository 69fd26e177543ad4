"""SEG-Y and Seismic Unix files, through segyio. One file may hold many shots."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import segyio
from segyio import TraceField

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.record import MOST_SAMPLES, Record, Samples, StoredTraces
from fsip.formats.records import SEGY_FILE_HEADER, SEGY_SAMPLE_SIZES, SEGY_TRACE_HEADER, ByteOrder, RecordFormat
from fsip.formats.records.shot_file import StatedShot, at_byte

_TEXT_HEADER = 3200
_SCALARS = (1, 10, 100, 1000, 10000)  # the standard allows no others
_FEET = 2
_ANGLES = (2, 3, 4)  # coordinate units: seconds of arc, degrees, and degrees with minutes and seconds


def read(path: Path, kind: RecordFormat) -> list[StatedShot]:
    """A record for each run of traces that share a field record number, a source position and a delay."""
    is_su = kind.name == "su"
    order = kind.orders[0] if len(kind.orders) == 1 else _likelier_order(path)
    with path.open("rb") as raw:
        head = raw.read(SEGY_FILE_HEADER)
    first_trace = _require_whole_traces(path, head, order, is_su)
    stated_interval, system = (0, 0) if is_su else struct.unpack_from(f"{order}H36xh", head, 3216)
    with _opened(path, order, is_su) as file:

        def column(field: int) -> Floats:
            return np.asarray(file.attributes(field)[:], dtype=np.float64)

        def points(x: int, y: int, z: int) -> Floats:
            across, up = _factor(column(TraceField.SourceGroupScalar)), _factor(column(TraceField.ElevationScalar))
            return np.column_stack([column(x) * across, column(y) * across, column(z) * up])

        length = len(file.samples)
        interval_ms = column(TraceField.TRACE_SAMPLE_INTERVAL) % 2**16 / 1000
        interval_ms[interval_ms == 0] = stated_interval / 1000
        delay_ms = column(TraceField.DelayRecordingTime)
        if not is_su:  # where these bytes mean something else
            delay_ms *= _factor(column(TraceField.ScalarTraceHeader))
        shots = points(TraceField.SourceX, TraceField.SourceY, TraceField.SourceSurfaceElevation)
        geophones = points(TraceField.GroupX, TraceField.GroupY, TraceField.ReceiverGroupElevation)
        in_degrees = np.isin(column(TraceField.CoordinateUnits), _ANGLES)
        keys = np.column_stack([column(TraceField.FieldRecord), shots[:, :2], interval_ms, delay_ms])
        offset = column(TraceField.offset)
    if not interval_ms.all():
        raise at_byte(first_trace + 116, "found a sample interval of 0, expected microseconds", path)
    starts = [0, *(np.flatnonzero((keys[1:] != keys[:-1]).any(axis=1)) + 1).tolist()]
    notes = []
    if len(starts) == 1 and np.ptp(offset) and not (shots[:, :2].any() or geophones[:, :2].any()):
        geophones[:, 0] = offset
        notes.append(f"{path.name} has offsets and no coordinates, so its shot was placed at 0")
    found = []
    for start, stop in zip(starts, [*starts[1:], len(keys)], strict=True):
        if (stop - start) * length > MOST_SAMPLES:
            message = f"found {(stop - start) * length:,} samples for one shot, expected at most {MOST_SAMPLES:,}"
            raise InputError(message, str(path))
        record = Record(
            StoredTraces((stop - start, length), partial(_load, path.absolute(), order, is_su, start, stop)),
            interval_ms[start],
            start_ms=delay_ms[start],
            channel=np.arange(start, stop) + 1,
            file=path.name,
            unit="ft" if system == _FEET else "m",
            source=str(path),
            notes=notes,
        )
        found.append(StatedShot(record, shots[start], geophones[start:stop], bool(in_degrees[start])))
    return found


def _require_whole_traces(path: Path, head: bytes, order: ByteOrder, is_su: bool) -> int:
    """The byte at which the traces start. segyio would refuse a short file too, but not say where it ends."""
    if is_su:
        start, trace = 0, SEGY_TRACE_HEADER + 4 * struct.unpack_from(f"{order}H", head, 114)[0]
    else:
        samples, _, code = struct.unpack_from(f"{order}HHH", head, 3220)
        more_headers = max(struct.unpack_from(f"{order}h", head, 3504)[0], 0)
        start = SEGY_FILE_HEADER + _TEXT_HEADER * more_headers
        trace = SEGY_TRACE_HEADER + samples * SEGY_SAMPLE_SIZES[code]
    size = path.stat().st_size
    whole, rest = divmod(max(size - start, 0), trace)
    if rest or not whole:
        expected = f"expected trace {whole + 1:,} to run to byte {start + (whole + 1) * trace:,}"
        raise at_byte(size, f"the file ends here, cut short; {expected}", path)
    return start


def _likelier_order(path: Path) -> ByteOrder:
    """Where an SU file's sizes fit both ways. Read backwards, floats scatter over every power of two."""
    with path.open("rb") as file:
        (length,) = struct.unpack_from(">H", file.read(SEGY_TRACE_HEADER), 114)
        data = file.read(4 * min(length, 256))
    big, little = (np.frombuffer(data, f"{order}u4") >> 23 & 0xFF for order in "><")
    return ">" if big.std() < little.std() else "<"


def _factor(scalar: Floats) -> Floats:
    """A positive scalar multiplies, and a negative one divides."""
    size = np.where(np.isin(np.abs(scalar), _SCALARS), np.abs(scalar), 1.0)
    return np.where(scalar < 0, 1 / size, size)


@contextmanager
def _opened(path: Path, order: ByteOrder, is_su: bool) -> Iterator[Any]:
    opener = segyio.su.open if is_su else segyio.open
    try:
        with opener(str(path), ignore_geometry=True, endian="big" if order == ">" else "little") as file:
            yield file
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"cannot be read as {'SU' if is_su else 'SEG-Y'}: {error}", str(path)) from None


def _load(path: Path, order: ByteOrder, is_su: bool, start: int, stop: int) -> Samples:
    with _opened(path, order, is_su) as file:
        return np.array(file.trace.raw[start:stop]).reshape(stop - start, -1)
