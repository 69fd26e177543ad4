"""What the caller asks of every reader."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.text.decoding import FALLBACK_CODE_PAGE
from fsip.formats.text.sheet import Sheet


@dataclass(frozen=True)
class Options:
    unit: str | None = None
    time_unit: str | None = None
    need_times: bool = True

    def __post_init__(self) -> None:
        if self.time_unit not in (None, "s", "ms"):
            raise InputError(f"time_unit: found {self.time_unit!r}, expected 's' or 'ms'")

    def survey(
        self, sheet: Sheet, columns: Mapping[str, Any], *, title: str, unit: str, notes: Iterable[str]
    ) -> Survey:
        """The survey that `columns` make. `unit` is the file's own, which the caller's overrides."""
        said = [*sheet.notes, *notes]
        if sheet.encoding == FALLBACK_CODE_PAGE and not title.isascii():
            said.append(f"the file is not Unicode, so its title was read as {FALLBACK_CODE_PAGE}")
        return Survey(**columns, title=title, unit=self.unit or unit, source=sheet.source, notes=tuple(said))
