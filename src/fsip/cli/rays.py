"""Kunar's ray programs: rays from one shot through a model, and their
time-distance curves.

  reflection   reflections from the first boundary
  refraction   refraction down to each deeper boundary, and reflection from it
  headwave     head waves, by Kunar's grazing test and criterion
"""

import argparse
from dataclasses import replace
from pathlib import Path

from fsip.cli import parser as kinds
from fsip.cli.outputs import Answer, add_output_options, check_outputs, deliver
from fsip.core.errors import InputError
from fsip.core.survey import UNITS
from fsip.formats.results.model_file import read_model, stated_unit
from fsip.methods.rays import rays
from fsip.methods.rays.tracing import PROGRAMS

_SETTINGS = ("shot_x", "shot_depth", "detectors", "step", "head_step", "grazing", "criterion", "search", "unit")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a model file, or a result file")
    add(
        "--program",
        type=_programs,
        action="extend",
        metavar="NAME",
        help="one of those above; repeat it to overlay (default: all three)",
    )
    add("--shot-x", type=kinds.number, metavar="X", help="the shot's x (default: the first geophone)")
    add("--shot-depth", type=kinds.number, metavar="D", help="its depth below the ground (default: 0)")
    add(
        "--geophones",
        dest="detectors",
        type=_first_and_last,
        metavar="X,...",
        help="positions, or FIRST:LAST:STEP; rays are kept from the first to the last (default: the model's ends)",
    )
    add(
        "--step",
        type=kinds.positive,
        metavar="DX",
        help="between the rays' aims on boundary 1 (default: 1/120 of the geophones' range; for head waves, 1/1200)",
    )
    add("--search", action="store_true", help="find the rays that equal steps miss, which Kunar did not")
    add("--unit", choices=UNITS, help="labels lengths, and converts none (default: a result file's, or m)")
    add = parser.add_argument_group("head waves").add_argument
    add("--grazing", type=kinds.positive, metavar="DEG", help="the angle from the normal that starts one (default: 85)")
    add("--criterion", type=kinds.positive, metavar="DEG", help="how far the boundary may bend away (default: 5)")
    add("--head-step", type=kinds.positive, metavar="DX", help="between the rays sent up (default: 1/120 of the range)")
    kinds.also_spelled(parser, "--shot-x", "--shot")
    kinds.also_spelled(parser, "--geophones", "--detectors")
    add_output_options(parser, table="the arrivals")


def run(args: argparse.Namespace) -> int:
    check_outputs(args, [args.model])
    model = read_model(args.model)
    settings = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    settings.setdefault("unit", stated_unit(args.model))
    try:
        result = replace(rays(model, program=args.program or PROGRAMS, **settings), title=Path(args.model).name)
    except InputError as error:
        raise error.within(args.model) from None
    return deliver(args, Answer(result), [args.model])


def _first_and_last(text: str) -> tuple[float, float]:
    positions = kinds.positions(text)
    if len(positions) < 2:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected at least the first and the last, as X1,X2")
    return positions[0], positions[-1]


def _programs(text: str) -> list[str]:
    names = text.lower().replace("-", "").split(",")
    if not set(names) <= set(PROGRAMS):
        raise argparse.ArgumentTypeError(f"found {text!r}, expected {', '.join(PROGRAMS)}, or several between commas")
    return names
