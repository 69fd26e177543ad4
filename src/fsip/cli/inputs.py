"""The input flags that commands share, and reading a survey with them."""

import argparse
import glob
import os
from pathlib import Path
from typing import Any

import fsip.formats
from fsip.cli.parser import number, positions, positive
from fsip.core.errors import InputError
from fsip.core.flags import flag_for
from fsip.core.survey import UNITS, Survey
from fsip.formats.picks.companions import geometry_paths
from fsip.formats.picks.options import TIME_UNITS
from fsip.formats.records import holds_records

PICK_FILE = "a card deck, a table of picks (CSV, TSV, xlsx), another program's pick file, or a folder of records"
_FOR_RECORDS = ("geometry", "corrections")
_READING = ("time_unit", "topography", "columns", "shot_x", "spacing", "shift", "along_slope", "sheet")


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add("--unit", choices=UNITS, help="labels lengths, and converts none (default: the file's; a deck, ft; else m)")
    add("--time-unit", choices=TIME_UNITS, help="the unit of the times, where the file does not say")
    add("--topography", metavar="FILE", help="a table of x and elevation, perhaps with eastings and northings")
    add(
        "--columns",
        metavar="NAME,...",
        help="name the file's columns in turn, as in shot_x,x,-,time_ms; - skips one, and several times are several "
        "shots",
    )
    add("--shot-x", metavar="X,...", type=positions, help="the x of each shot, where the file numbers them or has none")
    add("--spacing", metavar="D", type=positive, help="the distance between stations, where the file numbers them")
    add("--geometry", metavar="CSV", help="for shot records: the file, channel, shot_x, shot_z, x and z of each trace")
    add(
        "--corrections",
        metavar="CSV",
        help="for shot records: where your corrections are kept (default: fsip-corrections.csv in their folder)",
    )
    add("--shift", metavar="MS", type=number, help="add this to every time")
    add("--along-slope", action="store_true", default=None, help="distances were taped along the ground")
    add("--sheet", metavar="NAME", help="a workbook's sheet, by name or number (default: the first with picks)")
    add("--join", action="store_true", help="make one line of several files")
    parser.set_defaults(joined=[])


def lines_named(args: argparse.Namespace) -> list[str]:
    """A file for each line to interpret. With --join that is the first, and `read_survey` adds the others."""
    paths = _expanded(args.files)
    if args.join:
        paths, args.joined = paths[:1], paths[1:]
    return paths


def one_line(args: argparse.Namespace, *, join: bool = False) -> str:
    """`lines_named` for a command that takes one line; empty for no file. With `join`, no --join is needed."""
    args.join = join or args.join
    paths = lines_named(args)
    if len(paths) > 1:
        raise InputError(f"found {paths[1]!r}, expected no more files, or --join to make one line of them")
    return paths[0] if paths else ""


def reading_flags(args: argparse.Namespace) -> list[str]:
    """The flags given that say how to read a file, for a command that was given none."""
    return [flag_for(name) for name in (*_READING, *_FOR_RECORDS) if getattr(args, name) is not None]


def _expanded(names: list[str]) -> list[str]:
    """Windows' shells leave *.sgt to the program. A name that exists, or matches nothing, stays as it is."""
    matches = ([] if os.path.lexists(name) or "\0" in name else sorted(glob.glob(name)) for name in names)  # noqa: PTH207
    return [path for name, found in zip(names, matches, strict=True) for path in found or [name]]


def read_survey(path: str, args: argparse.Namespace, **more: Any) -> Survey:
    """`more` are further arguments of `fsip.read`."""
    if holds_records(path):
        from fsip.cli.records import survey_of_records

        return survey_of_records([path, *args.joined], args)
    for name in _FOR_RECORDS:
        if getattr(args, name) is not None and os.path.lexists(path):
            raise InputError(f"found {flag_for(name)} with a file of picks, expected it only with shot records", path)
    given = {name: getattr(args, name) for name in _READING if getattr(args, name) is not None}
    return fsip.formats.read([path, *args.joined], unit=args.unit, shift_ms=given.pop("shift", 0.0), **given | more)


def input_paths(path: str, args: argparse.Namespace) -> list[Path]:
    """Every file that reading `path` opens, so that no output overwrites one."""
    picks = [path, *args.joined]
    named = (*picks, args.topography, getattr(args, "start", None))
    paths = [Path(name) for name in named if name]
    if holds_records(path):
        from fsip.cli.records import record_paths

        return paths + record_paths(picks, args)
    return paths + [beside for name in picks for beside in geometry_paths(name)]
