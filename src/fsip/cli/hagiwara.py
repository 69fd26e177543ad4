"""Hagiwara's (plus-minus) method: the refractor's velocity and depth from a
reversed pair of shots. With --xy it is Palmer's generalized reciprocal method.
"""

import argparse
from typing import Literal

from fsip.cli.inputs import PICK_FILE, add_input_options, input_paths, one_line, read_survey
from fsip.cli.outputs import Answer, add_output_options, check_outputs, deliver
from fsip.cli.parser import also_spelled, not_negative, number, numbers, positive, whole
from fsip.methods.pair.hagiwara import hagiwara


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help=f"{PICK_FILE}; several are joined")
    add("--v1", metavar="V", type=positive, help="the velocity above the refractor (default: from the picks)")
    add(
        "--pair",
        metavar="XA,XB",
        type=numbers("XA,XB"),
        help="the x of the two shots (default: the pair with most overlap)",
    )
    add("--reciprocal", metavar="MS", type=positive, help="the time from shot to shot (default: from the picks)")
    add(
        "--xy",
        metavar="D",
        type=_xy,
        default=0.0,
        help="read the two curves this far apart, or auto: the GRM (default: 0)",
    )
    add(
        "--segments",
        metavar="X,...",
        type=_segments,
        default=(),
        help="let the refractor's velocity change at these x, or auto",
    )
    add(
        "--layers",
        metavar="N",
        type=whole(2, 3),
        help="2, or 3 with layer 1 as weathering (default: as many as the picks show)",
    )
    add(
        "--weathering",
        metavar="V[,THICKNESS]",
        type=_weathering,
        default=(None, None),
        help="correct for weathering of this velocity (default thickness: from the intercept times)",
    )
    also_spelled(parser, "--pair", "--shots")
    add_input_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    path = one_line(args, join=True)
    inputs = input_paths(path, args)
    check_outputs(args, inputs)
    result = hagiwara(
        read_survey(path, args),
        v1=args.v1,
        shots=args.pair,
        reciprocal_ms=args.reciprocal,
        xy=args.xy,
        segments=args.segments,
        layers=args.layers,
        weathering_velocity=args.weathering[0],
        weathering_thickness=args.weathering[1],
    )
    return deliver(args, Answer(result), inputs)


def _xy(text: str) -> float | Literal["auto"]:
    return "auto" if text.lower() == "auto" else not_negative(text)


def _segments(text: str) -> list[float] | Literal["auto"]:
    return "auto" if text.lower() == "auto" else [number(part) for part in text.split(",")]


def _weathering(text: str) -> tuple[float, float | None]:
    velocity, comma, thickness = text.partition(",")
    return positive(velocity), not_negative(thickness) if comma else None
