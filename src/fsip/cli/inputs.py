"""The input flags that commands share, and reading a survey with them."""

import argparse
from dataclasses import replace
from pathlib import Path

import fsip.formats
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
