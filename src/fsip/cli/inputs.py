"""The input flags that commands share, and reading a survey with them."""

import argparse
import glob
import os
from dataclasses import replace
from pathlib import Path

import fsip.formats
from fsip.core.errors import InputError
from fsip.core.flags import flag_for
from fsip.core.result import Result
from fsip.core.survey import UNITS, Survey
from fsip.formats.picks.companions import geometry_paths

PICK_FILE = "a card deck, or picks as a table (CSV, TSV, xlsx), sgt, vs or PyRefra file"


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "--unit", choices=UNITS, help="labels lengths, and converts none (default: the file's; a deck, ft; else m)"
    )
    group.add_argument("--time-unit", choices=("s", "ms"), help="the unit of the times, where the file does not say")
    group.add_argument("--topography", metavar="FILE", help="x and elevation pairs, for picks that have no elevations")


def lines_named(args: argparse.Namespace) -> list[str]:
    """A file for each line to interpret. With --join that is the first, and `read_survey` adds the others."""
    paths = _expanded(args.files)
    if getattr(args, "join", False):
        paths, args.joined = paths[:1], paths[1:]
    return paths


def one_line(args: argparse.Namespace, *, join: bool = False) -> str | None:
    """`lines_named` for a command that takes one line, or none. With `join`, files are joined without being asked."""
    args.join = join or getattr(args, "join", False)
    paths = lines_named(args)
    if len(paths) > 1:
        raise InputError(f"found {len(paths)} files, expected one, or --join to make one line of them")
    return paths[0] if paths else None


def reading_flags(args: argparse.Namespace) -> list[str]:
    """The flags given that say how to read a file, for a command that was given none."""
    return [flag_for(name) for name in ("topography", "time_unit") if getattr(args, name, None) is not None]


def _expanded(names: list[str]) -> list[str]:
    """Windows' shells leave *.sgt to the program. A name that exists, or matches nothing, stays as it is."""
    matches = ([] if os.path.lexists(name) or "\0" in name else sorted(glob.glob(name)) for name in names)  # noqa: PTH207
    return [path for name, found in zip(names, matches, strict=True) for path in found or [name]]


def read_survey(path: str, args: argparse.Namespace, need_times: bool = True) -> Survey:
    return fsip.formats.read(
        path, unit=args.unit, time_unit=args.time_unit, topography=args.topography, need_times=need_times
    )


def titled(result: Result, path: str | None) -> Result:
    """For a listing or a figure: a line without a title goes by its file's name."""
    return replace(result, title=result.title or Path(path or "").name)


def input_paths(path: str, args: argparse.Namespace) -> list[Path]:
    """Every file that reading `path` opens, so that no output overwrites one."""
    named = (path, args.topography, getattr(args, "start", None))
    return [Path(name) for name in named if name] + geometry_paths(path)
