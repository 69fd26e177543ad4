"""Array types, and the checked conversion of what callers pass."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsip.core.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Beyond any map coordinate or time, and small enough that squares and sums of squares cannot overflow.
LARGEST_VALUE = 1e12


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def as_floats(values: ArrayLike, name: str) -> Floats:
    """A copy of `values` as doubles."""
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: found {_shortened(values)}, expected numbers") from None


def require_positive(value: float, name: str) -> float:
    number = as_floats(value, name)
    if number.ndim or not 0 < number <= LARGEST_VALUE:
        raise InputError(f"{name}: found {_shortened(value)}, expected a number above 0")
    return float(number)


def require_whole(value: float, name: str, lowest: int, highest: int) -> int:
    """f2py would truncate 2.9 to 2 in silence, so counts are checked here."""
    number = as_floats(value, name)
    if number.ndim or not lowest <= number <= highest or number != np.floor(number):
        raise InputError(f"{name}: found {_shortened(value)}, expected a whole number from {lowest} to {highest}")
    return int(number)


def require_instance(value: object, kind: type, name: str) -> None:
    """A file's name, or two arguments the wrong way round, would otherwise fail deep inside a method."""
    if not isinstance(value, kind):
        raise InputError(f"{name}: found {type(value).__name__}, expected an fsip.{kind.__name__}")


def subdivided(x: Floats, counts: Ints) -> Floats:
    """Each interval of `x` cut into its count of equal parts."""
    ends = np.concatenate([[0], np.cumsum(counts)])
    return np.interp(np.arange(ends[-1] + 1), ends, x)


def span(values: ArrayLike, form: str) -> str:
    """The least and the greatest of those that are known: "3 to 8", or "5" if they print alike."""
    known = np.ravel(np.asarray(values, dtype=float))
    known = known[np.isfinite(known)]
    ends = [format(end, form) for end in (known.min(), known.max())] if known.size else ["-"]
    return " to ".join(dict.fromkeys(format(0.0, form) if end == format(-0.0, form) else end for end in ends))


def _shortened(value: object) -> str:
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else text[:37] + "..."
