"""One line's report: a page that holds its own figures, and prints well."""

import base64
import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import fsip
from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.result import Result
from fsip.core.section import Section
from fsip.formats.whole_files import Pathish, ending_of, save_all
from fsip.report.html import PAGE_ENDINGS
from fsip.report.html.markup import Markup, document, tag
from fsip.report.html.tables import depth_table, layer_table, shift_table
from fsip.report.pair.listing import picks_of_shots
from fsip.report.section.style import SectionStyle
from fsip.report.wording import length_unit, line_title, method_and_misfit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE_WIDTH = 22.0  # cm; its lettering can still be read when shrunk to an upright page
_TIMES_HEIGHT = 14.0
_LIMITS = (
    "Refraction cannot see a low-velocity layer, or a layer too thin to give first arrivals. Either makes the depths "
    "beneath it wrong, and neither shows in the misfit."
)


def write_report(
    result: Result,
    path: str | PathLike[str],
    *,
    inputs: Iterable[str | PathLike[str]] = (),
    command: str = "",
    **section: Any,
) -> None:
    """Save one self-contained HTML page to hand over.

    It has the section, the times and residuals, the table of depths with their errors, the warnings, and what made it.

    Parameters
    ----------
    result : Result
        Of any method that gives a section.
    path : path-like
        A name ending in .html.
    inputs : list of path-like, optional
        The files that the result came from. The page gives each one's size and SHA-256.
    command : str, optional
        The command or the call that made the result, to be quoted on the page.
    **section
        How to draw the section: the arguments of `plot_section`, but for `ax`. `title` heads the page.

    Returns
    -------
    None

    Examples
    --------
    >>> result = fsip.dip(v1=500, down=(1500, 10), up=(2500, 20))
    >>> fsip.write_report(result, "line.html", title="Line 1", layer_names=["Clay", "Shale"])
    >>> from pathlib import Path
    >>> "<h1>Line 1</h1>" in Path("line.html").read_text(encoding="utf-8")
    True
    """
    ending_of(path, PAGE_ENDINGS)
    files = [inputs] if isinstance(inputs, str | PathLike) else list(inputs)
    save_all({path: report_page(result, SectionStyle(**section), files, str(command))}, files)


def report_page(result: Result, style: SectionStyle, inputs: Iterable[Pathish], command: str) -> str:
    from fsip.report.section.figure import section_alone

    section = replace(Section.of(result), unit=length_unit(result))
    figure = section_alone(result, replace(style, title=""), _FIGURE_WIDTH)
    body = [tag("p", _summary(result, section)), tag("h2", "Section")]
    body += [_figure(figure, "The velocity section", _caption(section)), layer_table(section, style.layer_names)]
    warnings = [tag("li", warning) for warning in result.warnings]
    body += [tag("h2", "Warnings"), tag("ul", *warnings) if warnings else tag("p", "None.")]
    body += [] if section.is_given else [tag("p", _LIMITS, class_="note")]
    body += _times(result, section.shots[:, 0])
    if result.stations:
        body += [tag("h2", "Depths"), *depth_table(section, result.stations, style.layer_names)]
    body += [*shift_table(result), tag("h2", "How this was made"), provenance(inputs, command)]
    return document(style.title or line_title(result) or "Seismic refraction line", *body)


def _summary(result: Result, section: Section) -> str:
    parts = [f"{np.ptp(section.x):,.6g} {section.unit} of line", counted(len(section.shots), "shot")]
    if result.picks is not None and result.rms_ms is not None:
        used = f"{np.isfinite(result.picks.residual_ms).sum():,} of {counted(len(result.picks.x), 'pick')} used"
        parts += [counted(len(section.geophones), "geophone"), used]
    return f"{method_and_misfit(result)}. {', '.join(parts)}."


def _caption(section: Section) -> str:
    if section.is_given:
        return "The model as it was given. Darker is faster."
    if section.gradients[-1]:
        return "Darker is faster. The deepest layer is drawn as far down as rays went: its lower edge is not its base."
    return "Darker is faster. Head waves sample only the top of the deepest layer: its lower edge here is not its base."


def _times(result: Result, shot_x: Floats) -> Iterator[Markup]:
    from fsip.report.pair.figure import draw_pair_times
    from fsip.report.panels.plan import FigurePlan, Panel
    from fsip.report.panels.times import time_panels

    if result.picks is None or result.method == "rays":
        return
    pair = picks_of_shots(result.picks, shot_x.tolist()) if result.method in ("hagiwara", "dip") else None
    panels = time_panels(replace(result, picks=pair or result.picks))
    if result.method == "hagiwara":
        panels["times"] = Panel(lambda axes: draw_pair_times(axes, result))
    figure = FigurePlan("", length_unit(result), panels).figure()
    figure.set_size_inches(_FIGURE_WIDTH / 2.54, _TIMES_HEIGHT / 2.54)
    caption = "A residual is the pick less the computed time." * ("residuals" in panels)
    yield tag("h2", "Travel times and residuals" if caption else "Travel times")
    yield _figure(figure, "Travel times against distance", caption)


def _figure(figure: "Figure", description: str, caption: str) -> Markup:
    from fsip.report.panels.common import render

    source = "data:image/svg+xml;base64," + base64.b64encode(render(figure, ".svg")).decode()
    return tag("figure", tag("img", src=source, alt=description), tag("figcaption", caption))


def provenance(inputs: Iterable[Pathish], command: str) -> Markup:
    facts = [("Command", command)] * bool(command)
    facts += [("Input", _fingerprint(Path(path))) for path in dict.fromkeys(map(str, inputs))]
    facts += [("Version", f"fsip {fsip.__version__}")]
    return tag("dl", *(tag(kind, text) for fact in facts for kind, text in zip(("dt", "dd"), fact, strict=True)))


def _fingerprint(path: Path) -> str:
    try:
        if path.exists() and not path.is_file():  # a pipe cannot be read twice
            return str(path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    return f"{path}, {len(content):,} bytes, SHA-256 {hashlib.sha256(content).hexdigest()}"
