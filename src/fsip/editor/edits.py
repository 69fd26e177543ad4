"""The corrections of an editing session: made, undone, and saved after every change."""

import os
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.records.corrections import read_corrections, save_corrections
from fsip.formats.whole_files import check_targets, ending_of
from fsip.methods.picking.corrections import corrected
from fsip.methods.picking.trace_rows import trace_names

Change = dict[tuple[str, int], float | None]  # a time, NaN for a dropped pick, or None for no correction


class PickEdits:
    """`picks` has a row for each trace, and `current` is it with the corrections."""

    def __init__(self, picks: Survey, path: str | PathLike[str]) -> None:
        ending_of(path, [".csv"])
        try:
            check_targets([path])
        except InputError as error:
            raise InputError(f"{error.message}; name another file with `corrections`", error.source) from None
        self.path = Path(path)
        self.trouble = ""  # why the corrections are no longer going where they should
        self._original, self._names = picks, trace_names(picks)
        self._corrections = read_corrections(path) if self.path.exists() else {}
        self._undoing: list[Change] = []
        self._redoing: list[Change] = []
        self.current = corrected(picks, self._corrections)

    def change(self, times: Mapping[int, float | None]) -> None:
        """New times by row, as one step to undo."""
        if times:
            self._redoing.clear()
            self._undoing.append(self._apply({self._names[row]: time for row, time in times.items()}))

    def undo(self) -> tuple[str, int] | None:
        """Take back the last change, and return one of its traces."""
        return self._move(self._undoing, self._redoing)

    def redo(self) -> tuple[str, int] | None:
        return self._move(self._redoing, self._undoing)

    def finished(self) -> Survey:
        return self.current.replace(notes=(*self.current.notes, self.trouble)) if self.trouble else self.current

    def _move(self, source: list[Change], target: list[Change]) -> tuple[str, int] | None:
        if not source:
            return None
        target.append(self._apply(source.pop()))
        return next(iter(target[-1]))

    def _apply(self, change: Change) -> Change:
        """Returns the change that takes it back."""
        before = {trace: self._corrections.pop(trace, None) for trace in change}
        self._corrections |= {trace: time for trace, time in change.items() if time is not None}
        self.current = corrected(self._original, self._corrections)
        self._save()
        return before

    def _save(self) -> None:
        try:
            save_corrections(self._corrections, self.path)
        except InputError as error:  # the disk is full, or has been taken away
            try:
                handle, name = tempfile.mkstemp(".csv", "fsip-corrections-")
                os.close(handle)
                save_corrections(self._corrections, name)
                self.path, self.trouble = Path(name), f"{error}; the corrections are in {name} instead"
            except (OSError, InputError):
                self.trouble = f"{error}; the last corrections are not saved"
