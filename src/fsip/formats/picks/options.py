"""What the caller says about a file, for every reader."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats
from fsip.core.errors import InputError, counted
from fsip.core.survey import Survey
from fsip.formats.text.decoding import FALLBACK_CODE_PAGE
from fsip.formats.text.sheet import Sheet

TIME_UNITS = ("s", "ms", "us")


class UnstatedError(InputError):
    """The caller has to say what the file does not. The reader adds the file's first rows."""


class ShotPositions:
    """The x that the caller gives the shots. Files that are joined take theirs in turn."""

    def __init__(self, shot_x: ArrayLike) -> None:
        self.x = np.atleast_1d(as_floats(shot_x, "`shot_x`"))
        if self.x.ndim > 1 or not len(self.x) or not (np.abs(self.x) <= LARGEST_VALUE).all():
            raise InputError("`shot_x`: expected a position for each shot")
        self._taken = 0

    def take(self, count: int) -> Floats:
        self._taken += count
        if self._taken > len(self.x):
            raise self._mismatch()
        return self.x[self._taken - count : self._taken]

    def require_all_taken(self, source: str) -> None:
        if self._taken != len(self.x):
            raise self._mismatch().within(source)

    def _mismatch(self) -> InputError:
        found = f"{counted(self._taken, 'shot')} and {counted(len(self.x), 'position')} in `shot_x`"
        return InputError(f"found {found}, expected one for each shot")


@dataclass(frozen=True)
class ReadOptions:
    """See `fsip.read`."""

    unit: str | None = None
    time_unit: str | None = None
    need_times: bool = True
    columns: tuple[str, ...] | None = None
    shots: ShotPositions | None = None
    spacing: float | None = None

    def __post_init__(self) -> None:
        if self.time_unit not in (None, *TIME_UNITS):
            raise InputError(f"`time_unit`: found {self.time_unit!r}, expected 's', 'ms' or 'us'")

    def survey(
        self, sheet: Sheet, columns: Mapping[str, Any], *, title: str, unit: str, notes: Iterable[str]
    ) -> Survey:
        """The survey that `columns` make. `unit` is the file's own, which the caller's overrides."""
        said = [*sheet.notes, *notes]
        if sheet.encoding == FALLBACK_CODE_PAGE and not title.isascii():
            said.append(f"the file is not Unicode, so its title was read as {FALLBACK_CODE_PAGE}")
        return Survey(**columns, title=title, unit=self.unit or unit, source=sheet.source, notes=tuple(said))
