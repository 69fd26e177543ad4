"""Pick the first breaks on shot records (SEG-2, SEG-Y or SU), draw them, and
correct them in a window. --plot draws the gathers with their picks: a .pdf has
a page for each shot.
"""

import argparse
from copy import copy
from dataclasses import replace

import fsip
from fsip.cli.inputs import add_input_options, input_paths, lines_named
from fsip.cli.outputs import PICK_ENDINGS, Answer, Contents, add_output_options, check_outputs, deliver, show, warn
from fsip.cli.records import Progress, adjusted_by_flags, corrections_file, records_of, saved_corrections
from fsip.core.errors import InputError, counted, printable
from fsip.core.record import Record, as_line
from fsip.core.survey import Survey
from fsip.formats import kind_for, render_survey
from fsip.formats.whole_files import check_targets
from fsip.methods.picking.corrections import corrected
from fsip.methods.picking.trace_rows import on_traces


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FOLDER", nargs="+", help="a folder with the records of one line, or the files themselves")
    add("--out", metavar="FILE", help=f"save the picks; {PICK_ENDINGS}")
    add("--edit", action="store_true", help="correct the picks in a window; each change is saved, and outlasts any run")
    add("--picks", metavar="FILE", help="start from these saved picks, and pick nothing")
    add("--first-pass", action="store_true", help="pick each record alone, with no guidance from the other shots")
    add("--template", metavar="CSV", help="write a file for --geometry, to fill in or correct, and pick nothing")
    add_input_options(parser)
    add_output_options(parser, "the picks", section=False)


def run(args: argparse.Namespace) -> int:
    args.join = True
    paths = [*lines_named(args), *args.joined]
    inputs = [*input_paths(paths[0], args), *filter(None, [args.picks])]
    if args.template is not None:
        check_targets([args.template], inputs)
        return _write_template(records_of(paths, args), args)
    kind = None if args.out is None else kind_for(args.out)
    corrections = corrections_file(paths, args)
    check_outputs(args, inputs, [args.out, corrections if args.edit and not corrections.exists() else None])
    records = as_line(records_of(paths, args))
    picks = _picks(records, paths, args)

    files: Contents = {}
    if args.plot is not None:
        from fsip.report.autopick.gathers import render_gathers

        files[args.plot] = render_gathers(records, picks, args.plot)
    survey = adjusted_by_flags(picks, args)
    result = fsip.summarize_picking(survey)
    if kind is not None:
        files[args.out], losses = render_survey(survey, kind)
        result = replace(result, warnings=(*result.warnings, *losses))
    others = copy(args)
    others.plot = None  # the gathers take the place of the result's own figure
    return deliver(others, Answer(result, files=files), inputs)


def _picks(records: list[Record], paths: list[str], args: argparse.Namespace) -> Survey:
    if args.picks is None:
        picks = fsip.autopick(records, guided=not args.first_pass, progress=Progress())
    else:
        picks = on_traces(records, fsip.read(args.picks))
    if args.edit:
        return fsip.edit_picks(records, picks, corrections=corrections_file(paths, args))
    return corrected(picks, saved_corrections(paths, args))


def _write_template(records: list[Record], args: argparse.Namespace) -> int:
    if args.edit or any(value is not None for value in (args.out, args.plot, args.json, args.csv, args.picks)):
        raise InputError("found --template with flags for picks, expected it alone: fill it in, then use --geometry")
    fsip.write_geometry(records, args.template)
    warn(dict.fromkeys(note for record in records for note in record.notes if "`geometry`" not in note))
    traces = counted(sum(len(record.x) for record in records), "trace")
    show(printable(f"Wrote {traces} to {args.template}. Fill in the positions, then give it as --geometry.") + "\n")
    return 0
