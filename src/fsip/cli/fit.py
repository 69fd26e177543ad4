"""Find the layered model whose first arrivals fit the picks best, with velocity
gradients, shots' time shifts, and a standard error on every depth and velocity.
The picks need no layers.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from fsip.cli.batch import add_batch_options, run_batch
from fsip.cli.inputs import PICK_FILE, add_input_options, input_paths, lines_named, read_survey
from fsip.cli.outputs import Answer, add_output_options, check_outputs, deliver, output_paths, warn
from fsip.cli.parser import numbers, positive, whole
from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.formats.results.model_file import read_model
from fsip.methods.fit import MOST_LAYERS, fit

_PATIENCE_SECONDS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=PICK_FILE)
    parser.add_argument(
        "--layers",
        metavar="N",
        type=whole(1, MOST_LAYERS),
        help="the number of layers, the top one included (default: as many as the picks support)",
    )
    parser.add_argument("--lateral", action="store_true", help="let velocity change along each layer")
    parser.add_argument(
        "--contour",
        metavar="V",
        type=positive,
        action="append",
        help="give the depth at which the velocity reaches V, with its error; may be repeated",
    )
    parser.add_argument(
        "--no-velocity-gradients", action="store_true", help="keep velocity from rising with depth in a layer"
    )
    parser.add_argument("--no-shot-shifts", action="store_true", help="take every shot's time zero as exact")
    parser.add_argument(
        "--smoothing",
        metavar="S",
        type=positive,
        help="of the interfaces: 1 is rough, 1000 all but straight (default: learnt from the picks)",
    )
    parser.add_argument("--start", metavar="MODEL", help="a model or result file to start from")
    parser.add_argument("--overlay-fsip1", action="store_true", help="draw FSIP1's section in the figure too")
    held = parser.add_argument_group("what is known already")
    held.add_argument("--v1", metavar="V", type=positive, help="hold the velocity of layer 1")
    for flag, form, job in (
        ("--velocity", "LAYER,V", "hold a layer's velocity"),
        ("--borehole", "X,LAYER,DEPTH", "hold the depth to a layer's top at X"),
    ):
        held.add_argument(flag, metavar=form, type=numbers(form), action="append", help=f"{job}; may be repeated")
    add_input_options(parser)
    add_output_options(parser)
    add_batch_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.overlay_fsip1 and not output_paths(args) and args.out_dir is None:
        raise InputError("found --overlay-fsip1 with no figure to draw it in, expected --plot or --out-dir too")
    args.files = lines_named(args)
    if len(args.files) > 1 or args.out_dir is not None:
        return run_batch(args, fit_file)
    inputs = input_paths(args.files[0], args)
    check_outputs(args, inputs)
    with _progress() as progress:
        answer = fit_file(args.files[0], args, progress)
    return deliver(args, answer, inputs)


def fit_file(path: str, args: argparse.Namespace, progress: Callable[[str], None] | None = None) -> Answer:
    survey = read_survey(path, args)
    result = fit(
        survey,
        layers=args.layers,
        lateral=args.lateral,
        velocity_gradients=not args.no_velocity_gradients,
        shot_shifts=not args.no_shot_shifts,
        contours=args.contour or (),
        start=None if args.start is None else read_model(args.start),
        smoothing=args.smoothing,
        v1=args.v1,
        velocities=_held_velocities(args),
        boreholes=args.borehole or (),
        progress=progress,
    )
    return Answer(result, overlay=_fsip1_section(survey) if args.overlay_fsip1 else None)


def _held_velocities(args: argparse.Namespace) -> dict[int, float]:
    held: dict[int, float] = {}
    for layer, velocity in args.velocity or ():
        if held.setdefault(layer, velocity) != velocity:
            raise InputError(f"found {held[layer]:g} and {velocity:g} for layer {layer:g}, expected one velocity")
    return held


def _fsip1_section(survey: Survey) -> Result | None:
    from fsip.methods.fsip1 import LAST_EXIT, interpret

    try:
        return interpret(survey, exit=LAST_EXIT)
    except InputError as error:
        warn([f"FSIP1 gives no section to overlay: {error.message}"])
        return None


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Silent until the run has become long. A terminal gets one line that is written over, and wiped at the end."""
    began, in_place = monotonic(), sys.stderr.isatty()

    def tell(stage: str) -> None:
        if (elapsed := monotonic() - began) > _PATIENCE_SECONDS:
            text = f"fsip: fitting {stage} ({elapsed:.0f} s so far)"
            print(f"\r{text}\033[K" if in_place else f"{text}\n", end="", file=sys.stderr, flush=True)

    try:
        yield tell
    finally:
        if in_place:
            print("\r\033[K", end="", file=sys.stderr)
