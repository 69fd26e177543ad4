"""What every reader of records returns: traces, with positions as the headers state them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.record import Record


@dataclass(frozen=True, eq=False)
class StatedShot:
    """A record before its positions are judged. A point is x, y and z, with NaN where the header has none."""

    record: Record
    shot: Floats
    geophones: Floats  # a point for each channel
    in_degrees: bool = False
    spacing: float | None = None  # between geophones, if the file says


def at_byte(offset: int, message: str, path: Path) -> InputError:
    return InputError(f"byte {offset:,}: {message}", str(path))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
