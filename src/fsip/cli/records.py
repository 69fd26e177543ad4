"""Shot records as a command's input: read them, pick them, and apply the user's corrections."""

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import fsip
from fsip.core.errors import InputError
from fsip.core.flags import flag_for
from fsip.core.record import Record
from fsip.core.survey import Survey
from fsip.formats.records import record_format
from fsip.formats.records.corrections import corrections_path
from fsip.formats.records.read import files_in

_QUIET_FOR_S = 2.0
_BETWEEN_REPORTS_S = {True: 0.2, False: 10.0}  # on a terminal, and in a log


def records_of(paths: Sequence[str], args: argparse.Namespace) -> list[Record]:
    for name in ("columns", "sheet", "time_unit"):
        if getattr(args, name) is not None:
            raise InputError(f"found {flag_for(name)} with shot records, expected it only with a file of picks")
    return fsip.read_records(
        paths,
        geometry=args.geometry,
        spacing=args.spacing,
        shot_x=args.shot_x,
        topography=None if args.along_slope else args.topography,
        unit=args.unit,
    )


def adjusted_by_flags(picks: Survey, args: argparse.Namespace) -> Survey:
    """With --shift and --along-slope. Picks are drawn and corrected before these, on the records' own times."""
    if not (args.shift or args.along_slope):
        return picks
    from fsip.formats.picks.adjustments import adjusted

    topography = args.topography if args.along_slope else None
    return adjusted(picks, shift_ms=args.shift or 0.0, along_slope=bool(args.along_slope), topography=topography)


def survey_of_records(paths: Sequence[str], args: argparse.Namespace) -> Survey:
    picks = fsip.autopick(records_of(paths, args), corrections=saved_corrections(paths, args), progress=Progress())
    return adjusted_by_flags(picks, args)


def corrections_file(paths: Sequence[str], args: argparse.Namespace) -> Path:
    return Path(args.corrections or corrections_path(paths[0]))


def saved_corrections(paths: Sequence[str], args: argparse.Namespace) -> dict[tuple[str, int], float]:
    """From the file named, or else from each folder's own."""
    if args.corrections:
        return fsip.read_corrections(args.corrections)
    files = [file for file in dict.fromkeys(map(corrections_path, reversed(paths))) if file.exists()]
    return {trace: time_ms for file in files for trace, time_ms in fsip.read_corrections(file).items()}


def record_paths(paths: Sequence[str], args: argparse.Namespace) -> list[Path]:
    """The files that no output may overwrite. A folder may hold earlier outputs too, and those it may."""
    files = [file for path in map(Path, paths) if path.is_dir() for file in files_in(path)]
    return [*filter(_is_record, files), *map(Path, filter(None, [args.geometry])), corrections_file(paths, args)]


def _is_record(file: Path) -> bool:
    try:
        return record_format(file) is not None
    except OSError:
        return True


class Progress:
    """A count on standard error, once a run has gone on for a while."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_FOR_S
        self._has_shown = False

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._next or (self._has_shown and done == total):
            on_terminal = sys.stderr.isatty()
            ending = "\r" if on_terminal and done < total else "\n"
            print(f"fsip: picking, {100 * done // total} % done", end=ending, file=sys.stderr, flush=True)
            self._next, self._has_shown = time.monotonic() + _BETWEEN_REPORTS_S[on_terminal], True
