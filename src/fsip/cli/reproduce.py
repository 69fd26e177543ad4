"""Run what can be checked of the papers, and print their results beside ours.

Exits with 1 when a verdict is no longer the recorded one. A known difference
shows as "differs" and does not fail.
"""

import argparse
import sys
from pathlib import Path

from fsip.cli.outputs import STANDARD_OUTPUT, show
from fsip.core.errors import InputError
from fsip.formats.results.json_text import to_json
from fsip.formats.whole_files import Pathish, check_targets, save_all
from fsip.verify.reproduce import PAPER_NAMES, STUDIES, paper_key, reproduce
from fsip.verify.reproduce.document import as_json, changes_of
from fsip.verify.reproduce.markup import as_page, as_text

PAGE = "index.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("papers", nargs="*", type=_paper, metavar="PAPER", help=f"{PAPER_NAMES} (default: all)")
    add("--report", metavar="DIR", type=Path, help=f"write it all, with figures, as the one page DIR/{PAGE}")
    add("--json", metavar="PATH", help="save the rows as JSON; - prints it in place of the tables")


def run(args: argparse.Namespace) -> int:
    if args.report is not None:
        _make_folder(args.report)
    page = args.report and args.report / PAGE
    check_targets([path for path in (page, args.json) if path not in (None, STANDARD_OUTPUT)])
    reproductions = [reproduce(key) for key in dict.fromkeys(args.papers or STUDIES)]

    contents: dict[Pathish, str] = {}
    if args.json is not None:
        contents[args.json] = to_json(as_json(reproductions))
    if page is not None:
        contents[page] = as_page(reproductions)
    printed = contents.pop(STANDARD_OUTPUT) if STANDARD_OUTPUT in contents else as_text(reproductions)
    save_all(contents)
    show(printed)
    changes = list(changes_of(reproductions))
    for change in changes:
        print(f"fsip: changed: {change}", file=sys.stderr)
    return 1 if changes else 0


def _paper(text: str) -> str:
    try:
        return paper_key(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(error.message) from None


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder for the report: {error.strerror}", str(folder)) from None
