"""Shot records: SEG-2, SEG-Y and SU. Every command asks `holds_records` of its input, so this module stays light."""

import struct
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

ByteOrder = Literal["<", ">"]
SEGY_FILE_HEADER = 3600
SEGY_TRACE_HEADER = 240
# Bytes in a sample, by SEG-Y's format code.
SEGY_SAMPLE_SIZES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}
_SEG2_MARKS: dict[bytes, ByteOrder] = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_ORDERS: tuple[ByteOrder, ...] = (">", "<")
_SU_SHAPE = slice(114, 118)  # of a trace header: the count of samples, and the interval


class RecordFormat(NamedTuple):
    name: Literal["seg2", "segy", "su"]
    orders: tuple[ByteOrder, ...]  # those that fit; an SU file may fit both


def holds_records(path: str | PathLike[str]) -> bool:
    """Whether `path` is a folder, or a file of shot records. A pipe is left unread."""
    try:
        return Path(path).is_dir() or (Path(path).is_file() and record_format(Path(path)) is not None)
    except (OSError, ValueError):
        return False


def record_format(path: Path) -> RecordFormat | None:
    """The format and byte order that a file's content shows."""
    with path.open("rb") as file:
        head = file.read(SEGY_FILE_HEADER)
        # Text has no zero bytes, unless it is UTF-16 or UTF-32, which has no long run of them.
        if bytes(8) not in head and not (head[:2] in _SEG2_MARKS and head[2:4] in (b"\1\0", b"\0\1")):
            return None
        if order := _SEG2_MARKS.get(head[:2]):
            return RecordFormat("seg2", (order,))
        if head.startswith(b"PK\3\4") or len(head) < SEGY_TRACE_HEADER:
            return None
        size = path.stat().st_size
        whole: list[ByteOrder] = []
        cut_short: list[ByteOrder] = []
        for order in _ORDERS:
            samples, interval = struct.unpack(f"{order}HH", head[_SU_SHAPE])
            trace = SEGY_TRACE_HEADER + 4 * samples
            file.seek(trace)
            repeats = file.read(SEGY_TRACE_HEADER)[_SU_SHAPE] == head[_SU_SHAPE]
            # A SEG-Y text header can repeat too, but has no zeros.
            if samples and interval and bytes(8) in head[:SEGY_TRACE_HEADER] and (repeats or size == trace):
                (cut_short if size % trace else whole).append(order)
    if whole:
        return RecordFormat("su", tuple(whole))
    for order in _ORDERS if len(head) == SEGY_FILE_HEADER else ():
        samples, _, code = struct.unpack_from(f"{order}HHH", head, 3220)
        if code in SEGY_SAMPLE_SIZES and samples:
            return RecordFormat("segy", (order,))
    return RecordFormat("su", tuple(cut_short)) if cut_short else None
