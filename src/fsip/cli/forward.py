"""Exact first arrivals through a model, at a file's shots and geophones or at
those given.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from fsip import formats
from fsip.cli.inputs import add_input_options, input_paths, read_survey, reading_flags
from fsip.cli.outputs import PICK_ENDINGS, Answer, Contents, add_output_options, check_outputs, deliver, output_paths
from fsip.cli.parser import not_negative, positions, positive, whole
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.survey import Survey
from fsip.formats.results.model_file import read_model, stated_unit
from fsip.methods.forward import first_arrivals
from fsip.methods.forward.synthetic import FINEST_STEP_MS, LARGEST_SEED, as_picked, lay_out


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file, or a result file")
    where = parser.add_argument_group("geometry", "either --like, or --shots and --geophones")
    where.add_argument("--like", metavar="FILE", help="a deck or pick file; its times, if any, are compared")
    where.add_argument("--shots", metavar="X,...", type=positions, help="positions, or ranges as FIRST:LAST:STEP")
    where.add_argument("--geophones", metavar="X,...", type=positions, help="likewise, such as 0:115:5")
    where.add_argument("--shot-depth", metavar="D", type=not_negative, help="depth of every charge (default: 0)")
    where.add_argument("--max-offset", metavar="D", type=positive, help="record only this far: a roll-along line")
    made = parser.add_argument_group("synthetic picks")
    made.add_argument("--out", metavar="FILE2", help=f"save them with their layers; {PICK_ENDINGS}")
    made.add_argument(
        "--noise", metavar="MS", type=not_negative, default=0.0, help="add Gaussian noise of this standard deviation"
    )
    made.add_argument("--seed", metavar="N", type=whole(0, LARGEST_SEED), default=0, help="of the noise (default: 0)")
    made.add_argument("--round", metavar="MS", type=_step, help="round the times to this step")
    add_input_options(parser)
    add_output_options(parser, "the times")


def run(args: argparse.Namespace) -> int:
    inputs = [Path(args.model), *(input_paths(args.like, args) if args.like else [])]
    kind = None if args.out is None else formats.kind_for(args.out)
    check_outputs(args, inputs, [args.out])
    model = read_model(args.model)
    survey = _survey(model, args)
    try:
        result = first_arrivals(model, survey, paths=any(flag != "--csv" for flag, _ in output_paths(args)))
    except InputError as error:
        raise error.within(args.model) from None
    assert result.picks is not None

    saved: Contents = {}
    made = as_picked(survey, result, args.noise, args.seed, args.round)
    if args.noise or args.round:
        result = replace(result, picks=replace(result.picks, time_ms=made.time_ms))
    if kind is not None:
        saved[args.out], losses = formats.render_survey(made, kind)
        result = replace(result, warnings=(*result.warnings, *losses))
    return deliver(args, Answer(result, table=result.picks, files=saved), inputs)


def _survey(model: Model, args: argparse.Namespace) -> Survey:
    planned = [args.shots, args.geophones, args.shot_depth, args.max_offset]
    if args.like is not None:
        if any(option is not None for option in planned):
            raise InputError("found --like with other geometry flags, expected one or the other")
        return read_survey(args.like, args, need_times=False)
    if args.shots is None or args.geophones is None:
        raise InputError("found no geometry, expected --like FILE, or both --shots and --geophones")
    for flag in reading_flags(args):
        raise InputError(f"found {flag}, expected it only with --like")
    survey = lay_out(model, args.shots, args.geophones, shot_depth=args.shot_depth or 0.0, max_offset=args.max_offset)
    return survey.replace(unit=args.unit or stated_unit(args.model), title=Path(args.model).name)


def _step(text: str) -> float:
    if (step := positive(text)) < FINEST_STEP_MS:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a step of at least 1e-9")
    return step
