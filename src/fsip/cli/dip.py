"""A plane dipping refractor from a reversed pair of shots, with the working shown.

Give FILE, or else what you read from a graph:
  fsip dip --v1 5000 --down 7778.6,10.235 --up 14619,76.403 --unit ft
"""

import argparse
import math

from fsip.cli.inputs import PICK_FILE, add_input_options, input_paths, one_line, read_survey, reading_flags
from fsip.cli.outputs import Answer, add_output_options, check_outputs, deliver
from fsip.cli.parser import also_spelled, not_negative, number, numbers, positive, whole
from fsip.core.errors import InputError
from fsip.core.survey import MOST_LAYERS
from fsip.methods.pair.dip import dip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="*", help=f"{PICK_FILE}; several are joined")
    add("--v1", metavar="V", type=positive, help="the velocity of layer 1 (default: from the picks)")
    add(
        "--pair",
        metavar="XA,XB",
        type=numbers("XA,XB"),
        help="the x of the two shots (default: the pair with most cover)",
    )
    add(
        "--layers",
        metavar="N",
        type=whole(2, MOST_LAYERS),
        help="the number of layers to sort the picks into; layer 2 is the refractor (default: as many as they show)",
    )
    add = parser.add_argument_group("without FILE").add_argument
    add("--down", metavar="V,MS", type=_line, help="apparent velocity and intercept time (ms), shooting down the dip")
    add("--up", metavar="V,MS", type=_line, help="the same up the dip; V is inf if level, negative if sloping back")
    add("--length", metavar="L", type=positive, help="the distance between the shots, for a check and the figure")
    also_spelled(parser, "--pair", "--shots")
    add_input_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    path = one_line(args, join=True)
    if not args.files and (flags := reading_flags(args)):
        raise InputError(f"found {' and '.join(flags)}, expected FILE to apply to")
    inputs = input_paths(path, args) if args.files else []
    check_outputs(args, inputs)
    result = dip(
        read_survey(path, args) if args.files else None,
        v1=args.v1,
        shots=args.pair,
        layers=args.layers,
        down=args.down,
        up=args.up,
        length=args.length,
        unit=None if args.files else args.unit,
    )
    return deliver(args, Answer(result), inputs)


def _line(text: str) -> tuple[float, float]:
    parts = text.split(",")
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected V,MS: an apparent velocity and an intercept time")
    return math.inf if parts[0].lower() in ("inf", "infinity") else number(parts[0]), not_negative(parts[1])
