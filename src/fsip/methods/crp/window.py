"""A window: the shot pair that is rolled along the line for one refractor."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Ints, require_whole
from fsip.core.errors import InputError
from fsip.core.survey import MOST_LAYERS

WIDEST = 100_000
PHANTOM = "phantom"
WindowLike = Sequence[int | str]


class Window(NamedTuple):
    """Stations are counted from the forward shot, which is 1."""

    delsp: int  # the reverse shot
    folap: int  # the first station of overlap
    nolap: int  # how many stations overlap
    phantom: bool = False  # the reciprocal time is built from the window's own offsets

    def __str__(self) -> str:
        return f"{self.delsp},{self.folap},{self.nolap}" + f",{PHANTOM}" * self.phantom

    @property
    def overlap(self) -> Ints:
        """The stations of overlap, as offsets from the forward shot."""
        return np.arange(self.folap - 1, self.folap - 1 + self.nolap)


BOWERS_WINDOWS = (Window(5, 2, 3), Window(11, 4, 5), Window(20, 8, 6))


def as_windows(windows: Iterable[WindowLike], legacy: bool) -> list[Window]:
    if not isinstance(windows, Iterable):
        raise InputError(f"windows: found {windows!r:.40}, expected a list such as [(5, 2, 3), (11, 4, 5)]")
    checked = [as_window(window, legacy) for window in windows]
    most = len(BOWERS_WINDOWS) if legacy else MOST_LAYERS - 1
    if not 1 <= len(checked) <= most:
        whose = " for the 1989 program" if legacy else ""
        raise InputError(f"found {len(checked)} windows, expected 1 to {most}{whose}")
    return checked


def as_window(given: WindowLike, legacy: bool) -> Window:
    parts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(parts) < 3 or parts[3:] not in ([], [PHANTOM], [True], [False]):
        raise InputError(f"window: found {given!r:.40}, expected (DELSP, FOLAP, NOLAP), such as (5, 2, 3)")
    # The 1989 program lets the overlap take in the shots themselves, whose times are 0.
    margin = 0 if legacy else 1
    name = "window " + ",".join(f"{part!s:.12}" for part in parts[:3])
    window = Window(
        require_whole(parts[0], f"{name}: DELSP", 2 + 2 * margin, WIDEST),  # type: ignore[arg-type]
        require_whole(parts[1], f"{name}: FOLAP", 1 + margin, WIDEST),  # type: ignore[arg-type]
        require_whole(parts[2], f"{name}: NOLAP", 2, WIDEST),  # type: ignore[arg-type]
        phantom=any(parts[3:]),
    )
    last = window.folap + window.nolap - 1
    if last > window.delsp - margin:
        raise InputError(
            f"{name}: the overlap ends at station {last}, expected {window.delsp - margin} at most "
            f"with the reverse shot at station {window.delsp}"
        )
    if legacy and window.phantom:
        raise InputError(f"window {window}: the 1989 program has no phantom reciprocal times; expected three numbers")
    return window
