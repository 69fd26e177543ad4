"""The flags that hand a section over: as a figure, as files for other programs, and as a report."""

import argparse
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fsip.cli.parser import numbers, positive
from fsip.core.errors import InputError
from fsip.core.flags import flag_for
from fsip.core.result import Result
from fsip.formats.whole_files import FIGURE_ENDINGS, Pathish, ending_of

if TYPE_CHECKING:
    from fsip.report.section.style import SectionStyle

_RANGES = {
    "distance_range": ("X1,X2", "the ends of the horizontal axis"),
    "depth_range": ("D1,D2", "the ends of the vertical axis, below the highest ground"),
    "elevation_range": ("Z1,Z2", "the same, as elevations"),
    "velocity_range": ("V1,V2", "the velocities of the palest and the darkest colour"),
}
_STYLE = ("title", "layer_names", "size", "exaggeration", *_RANGES)
_PRINT_DPI = 300
_MOST_PIXELS = 7200  # along a side


def add_section_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the section, to hand over").add_argument
    add("--section", metavar="PATH", help="save the section alone as .png, .svg or .pdf")
    add("--report", metavar="PATH", help="save one self-contained .html page")
    add("--export", metavar="PATH", action="append", help="save the section as .xyz, .vtk or .dxf; may be repeated")
    add("--map-coordinates", action="store_true", help="export in easting, northing and elevation")
    add = parser.add_argument_group("how --section and --report draw it").add_argument
    add("--title", metavar="TEXT", help="in place of the line's own")
    add("--layer-names", metavar="A,B,...", type=lambda text: text.split(","), help="from the ground down")
    add("--size", metavar="W,H", type=numbers("W,H"), help="of the figure, in centimetres (default: 25 wide)")
    add("--exaggeration", metavar="E", type=positive, help="the vertical scale over the horizontal")
    for name, (form, job) in _RANGES.items():
        add(flag_for(name), metavar=form, type=numbers(form), help=job)


def section_paths(args: argparse.Namespace) -> list[tuple[str, str]]:
    """Each of these flags that names a file to write, with that file."""
    if not hasattr(args, "section"):
        return []
    named = [("--section", args.section), ("--report", args.report), *(("--export", p) for p in args.export or ())]
    return [(flag, path) for flag, path in named if path is not None]


def check_section_options(args: argparse.Namespace) -> None:
    """Refuse now whatever does not depend on the result."""
    if not hasattr(args, "section"):
        return
    if args.map_coordinates and not args.export:
        raise InputError("found --map-coordinates with nothing to export, expected --export too")
    if args.section is None and args.report is None:
        for name in (name for name in _STYLE if getattr(args, name) is not None):
            raise InputError(f"found {flag_for(name)} with no section to draw, expected --section or --report too")
    for flag, path in section_paths(args):
        from fsip.formats.exports import check_export
        from fsip.report.html import PAGE_ENDINGS

        if flag == "--export":
            check_export(path)
        else:
            ending_of(path, FIGURE_ENDINGS if flag == "--section" else PAGE_ENDINGS)
            _style(args)


def section_files(args: argparse.Namespace, result: Result, inputs: Sequence[Pathish]) -> dict[Pathish, str | bytes]:
    contents: dict[Pathish, str | bytes] = {}
    for flag, path in section_paths(args):
        if flag == "--export":
            from fsip.formats.exports import render_export

            contents[path] = render_export(result, path, args.map_coordinates)
        elif flag == "--report":
            from fsip.report.html.page import report_page

            read = [name for name in inputs if Path(name).exists()]  # some are only where companions might be
            contents[path] = report_page(result, _style(args), read, shlex.join(args.command_line))
        else:
            from fsip.report.panels.common import render
            from fsip.report.section.figure import section_alone

            figure = section_alone(result, _style(args))
            dpi = min(_PRINT_DPI, int(_MOST_PIXELS / figure.get_size_inches().max()))
            contents[path] = render(figure, Path(path).suffix, dpi)
    return contents


def _style(args: argparse.Namespace) -> "SectionStyle":
    from fsip.report.section.style import SectionStyle

    return SectionStyle(**{name: value for name in _STYLE if (value := getattr(args, name)) is not None})
