"""Saving a survey, a model or a result, in the format that the name's ending asks for."""

import warnings
from pathlib import Path

from fsip.core.arrays import require_instance
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Picks, Result, Stations, columns_of
from fsip.core.survey import Survey
from fsip.formats import kind_for, render_survey
from fsip.formats.exports import EXPORT_ENDINGS, render_export
from fsip.formats.picks.companions import files_behind
from fsip.formats.results.json_text import to_json
from fsip.formats.results.model_file import model_to_json
from fsip.formats.results.result_file import result_to_json
from fsip.formats.results.result_table import render_table, table_of
from fsip.formats.whole_files import FIGURE_ENDINGS, TABLE_ENDINGS, Pathish, ending_of, save_all
from fsip.report import figure_plan
from fsip.report.html import PAGE_ENDINGS
from fsip.report.section.style import SectionStyle


def write(content: Survey | Model | Result | Stations | Picks, path: Pathish, *, map_coordinates: bool = False) -> None:
    """Save `content` whole, in the format that the name's ending asks for.

    Parameters
    ----------
    content : Survey, Model, Result, Stations or Picks
        A survey goes to .dat or .deck (a deck), .csv, .tsv, .txt or .xlsx (a table), or .sgt, and never over the
        file that it was read from. What the format cannot hold is named in a `UserWarning`.
        A model goes to .json.
        A result goes to .json; its figure to .png, .svg or .pdf; and its stations to .csv, .tsv or .xlsx.
        `result.picks`, with the computed times, and `result.stations` go to those tables too.
        A result's section goes to .xyz, .vtk or .dxf, and its report to .html; `write_report` has options for that.
    path : str or path-like
        The file to write.
    map_coordinates : bool, optional
        Export the section in easting, northing and elevation, and not in distance and elevation.

    Returns
    -------
    None

    Examples
    --------
    >>> model = fsip.Model.level([5], [500, 2000])
    >>> result = fsip.first_arrivals(model, fsip.Survey(0, [5, 10]))
    >>> fsip.write(result.picks, "times.csv")
    >>> np.genfromtxt("times.csv", delimiter=",", names=True)["computed_ms"].round(6).tolist()
    [10.0, 20.0]
    """
    if map_coordinates:
        require_instance(content, Result, "content")
        if Path(path).suffix.lower() not in EXPORT_ENDINGS:
            raise InputError(f"found `map_coordinates` with {str(path)!r}, expected a .xyz, .vtk or .dxf file")
    if not isinstance(content, Survey):
        save_all({path: _rendered(content, path, map_coordinates)})
        return
    rendered, losses = render_survey(content, kind_for(path))
    save_all({path: rendered}, files_behind(content.source) if content.source else [])
    for loss in losses:
        warnings.warn(loss, stacklevel=2)


def render_figure(result: Result, path: Pathish, overlay: Result | None = None) -> bytes:
    from fsip.report.panels.common import render

    return render(figure_plan(result, overlay).figure(), Path(path).suffix)


def _rendered(content: Model | Result | Stations | Picks, path: Pathish, map_coordinates: bool = False) -> str | bytes:
    if isinstance(content, Model):
        ending_of(path, (".json",))
        return to_json(model_to_json(content))
    if isinstance(content, Stations | Picks):
        ending_of(path, TABLE_ENDINGS)
        return render_table(columns_of(content), path)
    if not isinstance(content, Result):
        raise InputError(f"found a {type(content).__name__} to write, expected a Survey, a Model or a Result")
    ending = ending_of(path, (".json", *TABLE_ENDINGS, *FIGURE_ENDINGS, *EXPORT_ENDINGS, *PAGE_ENDINGS))
    if ending in EXPORT_ENDINGS:
        return render_export(content, path, map_coordinates)
    if ending in PAGE_ENDINGS:
        from fsip.report.html.page import report_page

        return report_page(content, SectionStyle(), (), "")
    if ending == ".json":
        return result_to_json(content)
    return render_figure(content, path) if ending in FIGURE_ENDINGS else _rendered(table_of(content), path)
