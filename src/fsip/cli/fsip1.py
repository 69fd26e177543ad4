"""Interpret a seismic refraction line with FSIP1: velocities, delay times, ray
tracing, and a depth section. Picks with no layer get one automatically, and
flags override a deck's cards.
"""

import argparse

from fsip.cli.batch import add_batch_options, run_batch
from fsip.cli.inputs import PICK_FILE, add_input_options, input_paths, lines_named, read_survey
from fsip.cli.outputs import Answer, add_output_options, check_outputs, deliver
from fsip.cli.parser import positive, whole
from fsip.core.survey import MOST_LAYERS
from fsip.methods.fsip1 import LAST_EXIT, interpret
from fsip.methods.fsip1.refusals import CardError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=PICK_FILE)
    parser.add_argument(
        "--exit",
        metavar="0-6",
        type=whole(0, LAST_EXIT),
        help="where to stop: 0 picks as read, 1 datum, 2 layer 1 stripped, 3 delay times, 4 and 5 one and two passes "
        "of ray tracing, 6 everything (default: the deck's EXIT, or 6)",
    )
    parser.add_argument(
        "--legacy",
        action="store_true",
        help="run FSIP1 as Thienprasert's thesis tells it, weaknesses included: a dip comes out too shallow "
        "(default: the refined FSIP1, with least squares and smoothing)",
    )
    parser.add_argument("--fill", action="store_true", help="fill the printed section's layers with their numbers")
    parser.add_argument(
        "--layers",
        metavar="N",
        type=whole(2, MOST_LAYERS),
        help="the number of layers, the top one included (default: the deck's, or as many as the picks show)",
    )
    parser.add_argument("--v1", metavar="V", type=positive, help="the velocity of layer 1 (default: from the picks)")
    add_input_options(parser)
    add_output_options(parser)
    add_batch_options(parser)


def run(args: argparse.Namespace) -> int:
    args.files = lines_named(args)
    if len(args.files) > 1 or args.out_dir is not None:
        return run_batch(args, interpret_file)
    inputs = input_paths(args.files[0], args)
    check_outputs(args, inputs)
    return deliver(args, interpret_file(args.files[0], args), inputs)


def interpret_file(path: str, args: argparse.Namespace) -> Answer:
    survey = read_survey(path, args)
    try:
        return Answer(interpret(survey, exit=args.exit, layers=args.layers, v1=args.v1, legacy=args.legacy))
    except CardError as error:
        from fsip.formats.deck.echo import with_card_shown

        raise with_card_shown(error, error.kind, error.field) from None
