"""SEG-2, the format of engineering seismographs (Pullan, 1990, Geophysics 55, 1260-1271).

A file block points to a block for each trace. Each block has 32 fixed bytes and then keyword strings, and a
trace's samples follow its block. Every size is checked against the file's before anything is allocated.
"""

import math
import re
import struct
from collections import defaultdict
from functools import lru_cache, partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from fsip.core.arrays import LARGEST_VALUE
from fsip.core.record import INTERVAL_RANGE_MS, MOST_SAMPLES, Record, Samples, StoredTraces
from fsip.formats.records import ByteOrder
from fsip.formats.records.shot_file import StatedShot, at_byte, reading

_FIXED_PART = 32
_TRACE_MARK = 0x4422
_PACKED = 3  # SEG-D's 20-bit floats, four in five words
_SAMPLE_TYPES = {1: "i2", 2: "i4", _PACKED: "u2", 4: "f4", 5: "f8"}
_LONGEST_STRINGS = 65_535
_LONGEST_DELAY_S = 1e5
_REMEMBERED = 1024  # strings
_UNITS = {"FEET": ("ft", 1.0), "FOOT": ("ft", 1.0), "FT": ("ft", 1.0), "INCHES": ("ft", 1 / 12)}
_UNITS |= {"CENTIMETERS": ("m", 0.01)}
_Point = tuple[float, float, float]


class _Trace(NamedTuple):
    channel: int
    offset: int  # of the samples
    size: int  # in bytes
    length: int  # in samples
    code: int
    interval_ms: float
    delay_ms: float
    shot: _Point
    geophone: _Point


def read(path: Path, order: ByteOrder) -> list[StatedShot]:
    """One record, or one for each kind of trace where lengths, intervals or delays differ."""
    with path.open("rb") as file:
        blocks = _Blocks(file, path, order)
        pointers, keywords = blocks.file_block()
        kinds = defaultdict(list)
        claimed = 0
        for channel, pointer in enumerate(pointers, 1):
            trace = blocks.trace(channel, pointer, keywords)
            claimed += trace.offset + trace.size - pointer
            if claimed > blocks.size:
                raise at_byte(pointer, f"found trace {channel} overlapping others, expected a block for each", path)
            kinds[trace.length, trace.interval_ms, trace.delay_ms].append(trace)
    unit, scale = _UNITS.get(keywords.get("UNITS", "").upper(), ("m", 1.0))
    spacing = re.search(r"BASE_INTERVAL\s+(\d+\.?\d*)", keywords.get("NOTE", ""))
    shots = []
    for (count, interval_ms, delay_ms), traces in kinds.items():
        if count * len(traces) > MOST_SAMPLES:
            raise at_byte(6, f"found {count * len(traces):,} samples, expected at most {MOST_SAMPLES:,}", path)
        notes = []
        if delay_ms > 0 and "SUMMIT" in keywords.get("INSTRUMENT", "").upper():
            notes.append(f"a Summit's DELAY of {delay_ms:g} ms was taken as the time recorded before the shot")
            delay_ms = -delay_ms
        record = Record(
            StoredTraces((len(traces), count), partial(_load, path.absolute(), order, traces)),
            interval_ms,
            start_ms=delay_ms,
            channel=[trace.channel for trace in traces],
            file=path.name,
            unit=unit,
            source=str(path),
            notes=notes,
        )
        shot, geophones = np.array(traces[0].shot), np.array([trace.geophone for trace in traces])
        shots.append(StatedShot(record, scale * shot, scale * geophones, spacing=spacing and float(spacing[1])))
    return shots


class _Blocks:
    def __init__(self, file: BinaryIO, path: Path, order: ByteOrder) -> None:
        self._file, self._path, self._order = file, path, order
        self.size = path.stat().st_size
        self._terminator = b"\0"

    def file_block(self) -> tuple[tuple[int, ...], dict[str, str]]:
        fixed = self._bytes(0, _FIXED_PART, "the file's header")
        room, count = struct.unpack_from(f"{self._order}HH", fixed, 4)
        if not 0 < 4 * count <= room:
            raise at_byte(
                6, f"found {count:,} traces, expected 1 to the {room // 4:,} with room for a pointer", self._path
            )
        self._terminator = fixed[9:10]
        pointers = struct.unpack(f"{self._order}{count}I", self._bytes(_FIXED_PART, 4 * count, "the trace pointers"))
        start = _FIXED_PART + room
        self._file.seek(start)
        return pointers, self._keywords(self._file.read(min(max(min(pointers) - start, 0), _LONGEST_STRINGS)))

    def trace(self, channel: int, pointer: int, shared: dict[str, str]) -> _Trace:
        what = f"trace {channel}"
        mark, length, _, count, code = struct.unpack_from(
            f"{self._order}HHIIB", self._bytes(pointer, _FIXED_PART, what)
        )
        if mark != _TRACE_MARK or length < _FIXED_PART:
            raise at_byte(pointer, f"found no trace header, expected that of {what}", self._path)
        if code not in _SAMPLE_TYPES:
            raise at_byte(pointer + 12, f"found the sample format {code} in {what}, expected 1 to 5", self._path)
        if not count:
            raise at_byte(pointer + 8, f"found no samples in {what}, expected some", self._path)
        keywords = shared | self._keywords(self._bytes(pointer + _FIXED_PART, length - _FIXED_PART, what))
        size = 10 * -(-count // 4) if code == _PACKED else count * int(_SAMPLE_TYPES[code][1])
        self._require(pointer + length + size, what)
        interval_ms = 1000 * _numbers(keywords.get("SAMPLE_INTERVAL", ""))[0]
        if not INTERVAL_RANGE_MS[0] <= interval_ms <= INTERVAL_RANGE_MS[1]:
            found = repr(keywords["SAMPLE_INTERVAL"][:20]) if "SAMPLE_INTERVAL" in keywords else "nothing"
            raise at_byte(pointer, f"found {found} for the SAMPLE_INTERVAL of {what}, expected seconds", self._path)
        delay = _numbers(keywords.get("DELAY") or "0")[0]
        if not abs(delay) <= _LONGEST_DELAY_S:
            message = f"found {keywords['DELAY'][:20]!r} for the DELAY of {what}, expected seconds"
            raise at_byte(pointer, message, self._path)
        shot, geophone = (_numbers(keywords.get(name, "")) for name in ("SOURCE_LOCATION", "RECEIVER_LOCATION"))
        times = round(interval_ms, 12), round(1000 * delay, 9)
        return _Trace(channel, pointer + length, size, count, code, *times, shot, geophone)

    def _keywords(self, block: bytes) -> dict[str, str]:
        """Each string opens with the distance to the next. Most are the same on every trace, and are split once."""
        found, at = {}, 0
        low, high = (0, 1) if self._order == "<" else (1, 0)
        while at + 2 < len(block) and (step := block[at + low] + 256 * block[at + high]) >= 2:
            name, value = _keyword(block[at + 2 : at + step], self._terminator)
            found[name] = value
            at += step
        return found

    def _bytes(self, start: int, count: int, what: str) -> bytes:
        self._require(start + count, what)
        self._file.seek(start)
        return self._file.read(count)

    def _require(self, end: int, what: str) -> None:
        if end > self.size:
            raise at_byte(
                self.size, f"the file ends here, cut short; expected {what} to run to byte {end:,}", self._path
            )


@lru_cache(_REMEMBERED)
def _keyword(string: bytes, terminator: bytes) -> tuple[str, str]:
    words = string.partition(b"\0")[0].rstrip(terminator).decode("latin-1").upper().split(None, 1)
    return words[0] if words else "", words[1].strip() if words[1:] else ""


@lru_cache(_REMEMBERED)
def _numbers(text: str) -> _Point:
    """Up to three numbers, and NaN for the rest. Some seismographs write their locale's decimal comma."""
    words = text.replace(",", " " if "." in text or text.count(",") > len(text.split()) else ".").split()
    values = [math.nan] * 3
    for index, word in enumerate(words[:3]):
        try:
            value = float(word)
        except ValueError:
            break
        values[index] = value if abs(value) <= LARGEST_VALUE else math.nan
    return values[0], values[1], values[2]


def _load(path: Path, order: ByteOrder, traces: list[_Trace]) -> Samples:
    kinds = {"i4" if trace.code == _PACKED else _SAMPLE_TYPES[trace.code] for trace in traces}
    samples = np.empty((len(traces), traces[0].length), np.result_type(*kinds))
    with reading(path), path.open("rb") as file:
        for row, trace in zip(samples, traces, strict=True):
            file.seek(trace.offset)
            data = file.read(trace.size)
            if len(data) < trace.size:
                raise at_byte(trace.offset + len(data), "the file has been cut short since it was opened", path)
            words = np.frombuffer(data, order + _SAMPLE_TYPES[trace.code])
            with np.errstate(invalid="ignore"):
                row[:] = _unpacked(words)[: trace.length] if trace.code == _PACKED else words
    return samples


def _unpacked(words: Samples) -> Samples:
    """A word of four 4-bit exponents, lowest bits first, and then four mantissas in one's complement."""
    groups = words.reshape(-1, 5)
    exponents = (groups[:, :1].astype(np.int32) >> np.array([0, 4, 8, 12])) & 0xF
    mantissas = groups[:, 1:].astype(np.int16).astype(np.int32)
    return ((mantissas + (mantissas < 0)) * 2**exponents).ravel()
