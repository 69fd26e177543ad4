"""Check, plot and convert picks: coverage, reciprocal times, trigger errors,
outliers and layers.
"""

import argparse
from dataclasses import replace

from fsip import formats
from fsip.cli.inputs import PICK_FILE, add_input_options, input_paths, one_line, read_survey
from fsip.cli.outputs import PICK_ENDINGS, Answer, Contents, add_output_options, check_outputs, deliver
from fsip.cli.parser import whole
from fsip.core.errors import InputError
from fsip.core.survey import MOST_LAYERS
from fsip.methods.picks.checks import check_picks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=PICK_FILE)
    parser.add_argument(
        "--layers",
        metavar="N",
        type=whole(1, MOST_LAYERS),
        help="the number of layers, the top one included (default: as many as the picks show)",
    )
    parser.add_argument("--out", metavar="FILE2", help=f"convert the picks; {PICK_ENDINGS}")
    parser.add_argument(
        "--assign", action="store_true", help="put the assigned layers in FILE2, to edit (--layers implies it)"
    )
    add_input_options(parser)
    add_output_options(parser, "the picks, with what the checks found,", section=False)


def run(args: argparse.Namespace) -> int:
    if args.assign and args.out is None:
        raise InputError("found --assign alone, expected --out FILE2 to write the layers to")
    path = one_line(args)
    inputs = input_paths(path, args)
    kind = None if args.out is None else formats.kind_for(args.out)
    check_outputs(args, inputs, [args.out])
    survey = read_survey(path, args)
    result = check_picks(survey, layers=args.layers)
    converted: Contents = {}
    if kind is not None:
        assert result.picks is not None
        if args.assign or args.layers:
            survey = survey.replace(layer=result.picks.layer)
        converted[args.out], losses = formats.render_survey(survey, kind)
        result = replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *losses])))
    return deliver(args, Answer(result, files=converted), inputs)
