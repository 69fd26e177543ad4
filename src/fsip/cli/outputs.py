"""The output flags that commands share, and the delivery of a result."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import fsip
from fsip.cli.section_outputs import add_section_options, check_section_options, section_files, section_paths
from fsip.core.errors import InputError, printable
from fsip.core.flags import with_flags
from fsip.core.result import Picks, Result, columns_of
from fsip.formats.whole_files import FIGURE_ENDINGS, TABLE_ENDINGS, Pathish, check_targets, ending_of, save_all

STANDARD_OUTPUT = "-"
PICK_ENDINGS = "the ending gives the format: .dat (a deck), .csv, .tsv, .xlsx or .sgt"
# Endings by which a program would expect one format. Any other, such as .txt, .dat or .1, promises nothing.
_FORMAT_ENDINGS = (
    *(".json", *TABLE_ENDINGS, *FIGURE_ENDINGS, ".sgt", ".deck", ".vtk", ".dxf", ".html", ".htm", ".xml", ".yaml"),
    *(".xls", ".xlsm", ".ods", ".doc", ".docx", ".jpg", ".jpeg", ".tif", ".tiff", ".eps", ".shp", ".dwg", ".sgy"),
    *(".segy", ".sg2", ".seg2", ".mat", ".npy", ".npz", ".h5", ".nc", ".parquet", ".zip", ".gz"),
)
Contents = dict[Pathish, str | bytes]


@dataclass(frozen=True)
class Answer:
    """What a command found for one line."""

    result: Result
    overlay: Result | None = None  # to draw over its section
    table: Picks | None = None  # for --csv, in place of the stations
    files: Mapping[Pathish, str | bytes] = field(default_factory=dict)  # that the command's own flags ask for


def add_output_options(parser: argparse.ArgumentParser, table: str = "the station table", section: bool = True) -> None:
    """The flags of a command that gives a Result, with or without a `section`."""
    group = add_file_options(parser, table)
    group.add_argument("--brief", action="store_true", help="print only the answer, on one screen")
    if section:
        add_section_options(parser)


def add_file_options(parser: argparse.ArgumentParser, table: str) -> argparse._ArgumentGroup:
    """--json, --csv and --plot."""
    group = parser.add_argument_group("output")
    add, printed = group.add_argument, "- prints it in place of the listing"
    add("--json", metavar="PATH", help=f"save the result as JSON; {printed}")
    add("--csv", metavar="PATH", help=f"save {table} as .csv, .tsv or .xlsx; {printed}")
    add("--plot", metavar="PATH", type=path_ending(*FIGURE_ENDINGS), help="save the figure as .png, .svg or .pdf")
    return group


def path_ending(*endings: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        try:
            ending_of(text, endings)
        except InputError as error:
            raise argparse.ArgumentTypeError(error.message) from None
        return text

    return check


def check_text_ending(path: str | None, endings: Sequence[str]) -> None:
    """A name that promises no format, such as a pipe's or line.1, gets that of the first ending."""
    if path and Path(path).suffix.lower() in _FORMAT_ENDINGS:
        ending_of(path, endings)


def output_paths(args: argparse.Namespace) -> list[tuple[str, str]]:
    """Each shared flag that names a file to write, with that file."""
    named = [(f"--{name}", getattr(args, name, None)) for name in ("json", "csv", "plot")]
    return [(flag, path) for flag, path in named if path is not None] + section_paths(args)


def check_outputs(args: argparse.Namespace, inputs: Iterable[Pathish], more: Iterable[Pathish | None] = ()) -> None:
    """Refuse bad output paths now, before the work is done."""
    check_section_options(args)
    targets = [*(path for _, path in output_paths(args)), *(path for path in more if path is not None)]
    if targets.count(STANDARD_OUTPUT) > 1:
        raise InputError("found - for two outputs, expected at most one on standard output")
    if STANDARD_OUTPUT in targets and getattr(args, "brief", False):
        raise InputError("found --brief and - for an output, expected at most one on standard output")
    check_targets([path for path in targets if path != STANDARD_OUTPUT], inputs)
    check_text_ending(args.json, [".json"])
    check_text_ending(args.csv, TABLE_ENDINGS)


def deliver(args: argparse.Namespace, answer: Answer, inputs: Sequence[Pathish]) -> int:
    """Save what the flags ask for, all or none; then print the listing and the warnings."""
    check_outputs(args, inputs, answer.files)
    send(rendered(args, answer, inputs), lambda: listing_of(args, answer.result), inputs, answer.result.warnings)
    return 0


def listing_of(args: argparse.Namespace, result: Result) -> str:
    return fsip.listing(result, brief=args.brief, fill=getattr(args, "fill", False))


def rendered(args: argparse.Namespace, answer: Answer, inputs: Sequence[Pathish]) -> Contents:
    """The content of each file that the flags ask for."""
    contents = dict(answer.files)
    if not output_paths(args):
        return contents
    from fsip.formats.results.result_file import result_to_json
    from fsip.formats.results.result_table import render_table, table_of
    from fsip.report.write import render_figure

    result = replace(answer.result, warnings=tuple(map(with_flags, answer.result.warnings)))
    if args.json is not None:
        contents[args.json] = result_to_json(result)
    if args.csv is not None:
        contents[args.csv] = render_table(columns_of(answer.table or table_of(result)), args.csv)
    if args.plot is not None:
        contents[args.plot] = render_figure(result, args.plot, answer.overlay)
    return contents | section_files(args, result, inputs)


def send(
    contents: Contents, listing: Callable[[], str], inputs: Sequence[Pathish], warnings: Sequence[str] = ()
) -> None:
    """Save the files, and print the one named -, or else the listing."""
    listed = STANDARD_OUTPUT not in contents
    printed = listing() if listed else contents.pop(STANDARD_OUTPUT)
    save_all(contents, inputs)
    try:
        show(printed if isinstance(printed, str) else printed.decode())
    finally:
        # A listing ends with them, and a screen need not show them twice. Through `head`, they matter as much.
        if not (listed and sys.stdout.isatty() and sys.stderr.isatty()):
            warn(warnings)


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
