"""Where two results first differ: the stage, the worst station and the size.

A and B are two results saved with --json, a result and a table of x and depth,
two tables, or two listings. The exit status is 0 if they agree and 1 if not.
"""

import argparse
from pathlib import Path

from fsip.cli.outputs import Contents, add_file_options, check_outputs, send
from fsip.cli.parser import not_negative, whole
from fsip.formats.results.result_file import result_to_json
from fsip.formats.results.result_table import render_table
from fsip.verify.compare.results import ATOL, MOST_LAST_DIGITS, RTOL, compare


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a result, a table or a listing")
    parser.add_argument("b", metavar="B", help="another")
    add = parser.add_argument_group("tolerances", "values agree if |A - B| <= atol + rtol * the larger").add_argument
    add("--rtol", metavar="R", type=not_negative, help=f"relative tolerance (default: {RTOL:g})")
    add("--atol", metavar="D", type=not_negative, help=f"absolute tolerance, in each stage's unit (default: {ATOL:g})")
    add(
        "--tolerance",
        metavar="STAGE=D",
        type=_stage_tolerance,
        action="append",
        help="in their place for one stage, such as depth=0.05 or velocity_2=1%%; may be repeated",
    )
    add("--only", metavar="STAGE,...", help="compare just these stages, such as depth,velocity_2")
    add(
        "--last-digit",
        metavar="N",
        type=whole(0, MOST_LAST_DIGITS),
        help="for listings: a number's last printed digit may differ by this much (default: 0)",
    )
    add_file_options(parser, "the table of stages")


def run(args: argparse.Namespace) -> int:
    inputs = args.a, args.b
    check_outputs(args, inputs)
    comparison = compare(
        *inputs,
        rtol=args.rtol,
        atol=args.atol,
        tolerances=dict(args.tolerance or ()),
        only=None if args.only is None else [stage.strip() for stage in args.only.split(",")],
        last_digit=args.last_digit,
        names=inputs,
    )
    contents: Contents = {}
    if args.json is not None:
        contents[args.json] = result_to_json(comparison.as_result())
    if args.csv is not None:
        contents[args.csv] = render_table(comparison.to_dict(), args.csv)
    if args.plot is not None:
        from fsip.report.panels.common import render
        from fsip.verify.compare.figure import comparison_figure

        contents[args.plot] = render(comparison_figure(comparison), Path(args.plot).suffix)
    send(contents, lambda: f"{comparison}\n", inputs)
    return int(not comparison.agrees)


def _stage_tolerance(text: str) -> tuple[str, str]:
    stage, _, amount = text.partition("=")
    if not stage or not amount:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected STAGE=D, such as depth=0.05 or velocity=1%")
    return stage, amount
