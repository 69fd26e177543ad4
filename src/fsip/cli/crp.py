"""Bower's Continuous Refraction Profiling: depths from a shot at every station.

FILE is his worksheet (CSV or xlsx), any pick file with its shots on evenly
spaced stations, or the file of times that his program read (unit 15).
"""

import argparse
from pathlib import Path

from fsip.cli.crp_prompts import Interview
from fsip.cli.inputs import add_input_options, input_paths, one_line, read_survey
from fsip.cli.outputs import Answer, Contents, add_output_options, check_outputs, deliver
from fsip.cli.parser import also_spelled, number, numbers, positive, whole
from fsip.core.errors import InputError
from fsip.core.flags import flag_for
from fsip.core.survey import MOST_LAYERS, Survey
from fsip.formats.picks import unit15
from fsip.methods.crp import crp
from fsip.methods.crp.window import BOWERS_WINDOWS, PHANTOM, WIDEST, WindowLike

_LAYOUT_FLAGS = ("shot_count", "channels", "spacing")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="*", help=f"the picks; with --prompts, {unit15.TIMES_FILE} unless named")
    add(
        "--window",
        metavar="DELSP,FOLAP,NOLAP",
        type=_window,
        action="append",
        help="once for each refractor, from the top. With the forward shot as station 1: the reverse shot, the first "
        f"station of overlap, and how many overlap. Add ,{PHANTOM} to build the reciprocal time from the window's "
        "own offsets (default: found from the picks; with --legacy, Bower's)",
    )
    add(
        "--v1",
        metavar="V",
        type=positive,
        help="the velocity of layer 1 (default: from the direct arrivals; with --legacy, 700)",
    )
    add(
        "--layers",
        metavar="N",
        type=whole(2, MOST_LAYERS),
        help="the number of layers, the top one included (default: as many as the picks show)",
    )
    add("--conventional", action="store_true", help="also interpret five-shot spreads drawn from the same picks")
    add(
        "--pair",
        metavar="XA,XB",
        type=numbers("XA,XB"),
        help="also list the two shots at these x; --plot then draws them",
    )
    add = parser.add_argument_group("the 1989 program").add_argument
    add("--legacy", action="store_true", help="compute as Bower's program does, defects included")
    add(
        "--shot-count",
        metavar="N",
        type=whole(1, WIDEST),
        help="read FILE as unit 15, with this many shots, --spacing apart",
    )
    add("--channels", metavar="N", type=whole(1, WIDEST), help="unit 15: the times after each shot's 0")
    add("--first-station", metavar="X", type=number, help="unit 15: x of the first shot (default: 0)")
    add("--prompts", action="store_true", help="ask its questions, and read the answers from standard input")
    add("--tables", metavar="DIR", help="with --legacy, save its tables there as fort.20, fort.21 and fort.22")
    also_spelled(parser, "--shot-count", "--shots")
    add_input_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    _check_flags(args)
    path = one_line(args) or unit15.TIMES_FILE
    inputs = input_paths(path, args)
    check_outputs(args, inputs, [Path(args.tables, name) for name in unit15.TABLE_FILES.values() if args.tables])
    survey, windows = _interview(path, args) if args.prompts else (_read(path, args), args.window)
    result = crp(
        survey,
        windows=windows,
        v1=args.v1,
        layers=args.layers,
        legacy=args.legacy,
        conventional=args.conventional,
        pair=args.pair,
    )
    tables = unit15.render_tables(result.tables) if args.tables else {}
    files: Contents = {Path(args.tables, name): text for name, text in tables.items()}
    return deliver(args, Answer(result, files=files), inputs)


def _window(text: str) -> WindowLike:
    counts = text.removesuffix(f",{PHANTOM}")
    values = [whole(1, WIDEST)(f"{value:g}") for value in numbers("DELSP,FOLAP,NOLAP")(counts)]
    return [*values, *[PHANTOM] * (counts != text)]


def _check_flags(args: argparse.Namespace) -> None:
    layout = [flag_for(name) for name in _LAYOUT_FLAGS if getattr(args, name)]
    if args.prompts and (asked := layout + ["--window"] * bool(args.window) + ["--layers"] * bool(args.layers)):
        raise InputError(f"found {asked[0]} with --prompts, which asks for it; expected one or the other")
    if not args.prompts:
        if not args.files:
            raise InputError("found no FILE, expected one, or --prompts (see fsip crp --help)")
        if (args.shot_count or args.channels or args.first_station is not None) and len(layout) < len(_LAYOUT_FLAGS):
            found = " and ".join(layout) or "--first-station"
            raise InputError(f"found only {found}, expected --shot-count, --channels and --spacing for a unit 15 file")
    if args.tables and not args.legacy:
        raise InputError("found --tables without --legacy, expected both; --csv saves the corrected table")


def _read(path: str, args: argparse.Namespace) -> Survey:
    return read_survey(path, args, shot_count=args.shot_count, channels=args.channels, first_station=args.first_station)


def _interview(path: str, args: argparse.Namespace) -> tuple[Survey, list[WindowLike]]:
    interview = Interview()
    layout = interview.layout(args.first_station or 0)
    interview.times(layout, path)
    survey = read_survey(
        path,
        args,
        shot_count=layout.shots,
        channels=layout.channels,
        spacing=layout.spacing,
        first_station=layout.first_station,
    )
    return survey, [interview.window(interface + 1, args.legacy) for interface in range(len(BOWERS_WINDOWS))]
