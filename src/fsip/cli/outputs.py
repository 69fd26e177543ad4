"""The output flags that commands share, and the delivery of a result."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fsip.core.errors import InputError, printable
from fsip.core.flags import with_flags
from fsip.core.result import Result
from fsip.formats.whole_files import Pathish, check_targets, save_all

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STANDARD_OUTPUT = "-"
FIGURE_TYPES = (".png", ".svg", ".pdf")
PICK_ENDINGS = "the ending gives the format: .dat (a deck), .csv, .tsv, .xlsx or .sgt"


def add_output_options(parser: argparse.ArgumentParser, table: str | None = "the station table") -> None:
    """Add --json, --plot and, if there is a `table`, --csv."""
    group = parser.add_argument_group("output")
    group.add_argument("--json", metavar="PATH", help="save the result as JSON; - prints it in place of the listing")
    if table:
        group.add_argument("--csv", metavar="PATH", help=f"save {table} as CSV; - prints it in place of the listing")
    group.add_argument("--plot", metavar="PATH", type=figure_path, help="save the figure as .png, .svg or .pdf")


def figure_path(text: str) -> str:
    if Path(text).suffix.lower() not in FIGURE_TYPES:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a name ending in .png, .svg or .pdf")
    return text


def check_outputs(args: argparse.Namespace, inputs: Iterable[Pathish], more: Iterable[Pathish | None] = ()) -> None:
    """Refuse bad output paths now, before the work is done."""
    targets = [path for path in (args.json, getattr(args, "csv", None), args.plot, *more) if path is not None]
    if targets.count(STANDARD_OUTPUT) > 1:
        raise InputError("found - for two outputs, expected at most one on standard output")
    check_targets([path for path in targets if path != STANDARD_OUTPUT], inputs)


def deliver(
    args: argparse.Namespace,
    result: Result,
    inputs: Iterable[Pathish],
    *,
    listing: Callable[[], str],
    figure: Callable[[], "Figure"],
    table: Callable[[], str] | None = None,
    more: Mapping[Pathish, str | bytes] | None = None,
) -> int:
    """Save what the flags ask for, and `more`, all or none; then print the listing and the warnings."""
    inputs = list(inputs)
    check_outputs(args, inputs, more or ())
    contents = dict(more or {})
    result = replace(result, warnings=tuple(map(with_flags, result.warnings)))
    if args.json is not None:
        from fsip.formats.results.result_file import result_to_json

        contents[args.json] = result_to_json(result)
    if getattr(args, "csv", None) is not None:
        from fsip.formats.results.result_table import result_to_csv

        contents[args.csv] = table() if table else result_to_csv(result)
    if args.plot is not None:
        from fsip.report.panels.common import render

        contents[args.plot] = render(figure(), Path(args.plot).suffix)
    listed = STANDARD_OUTPUT not in contents
    printed = listing() if listed else contents.pop(STANDARD_OUTPUT)
    save_all(contents, inputs)
    try:
        show(printed if isinstance(printed, str) else printed.decode())
    finally:
        # A listing ends with them, and a screen need not show them twice. Through `head`, they matter as much.
        if not (listed and sys.stdout.isatty() and sys.stderr.isatty()):
            warn(result.warnings)
    return 0


def show(text: str) -> None:
    """Print to standard output, which may be a file on a full disk."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        # Python would otherwise fail again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"cannot be written: {error.strerror}", "standard output") from None


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"fsip: warning: {printable(with_flags(warning))}", file=sys.stderr)
