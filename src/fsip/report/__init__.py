"""Listings and figures. `listing` and `plot` find a method's own in one table, and need the result alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fsip.core.arrays import require_instance
from fsip.core.errors import InputError
from fsip.core.result import Picks, Result
from fsip.report.wording import program_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fsip.report.panels.plan import FigurePlan


class _Reports(NamedTuple):
    """The modules here that have METHOD_listing(result) and METHOD_figure(result)."""

    listing: str
    figure: str
    arrays: tuple[str, ...] = ()  # the details that must be arrays again, with NaN for null, once saved and read
    needs: tuple[str, ...] = ("details",)  # the parts that a result written by another program may lack


_REPORTS = {
    "fsip1": _Reports("fsip1.listing", "fsip1.figure", ("velocity_given", "shot_of_pick", "shots")),
    "fit": _Reports("fit.listing", "fit.figure"),
    "crp": _Reports("crp.listing", "crp.figure", ("pair",)),
    "hagiwara": _Reports("pair.hagiwara_listing", "pair.figure", ("xy_scan", "segments")),
    "dip": _Reports("pair.dip_listing", "pair.figure", ("down", "up")),
    "picks": _Reports("picks.listing", "picks.figure", ("shots", "geophones", "layers", "reciprocal")),
    "autopick": _Reports("autopick.listing", "autopick.figure", ("records",)),
    "forward": _Reports("forward.listing", "forward.figure", needs=("picks", "stations", "model")),
    "rays": _Reports("rays.listing", "rays.figure", ("outlines",)),
}


def listing(result: Result, *, brief: bool = False, fill: bool = False) -> str:
    """The text that a result's command prints.

    Parameters
    ----------
    result : Result
        From any method, or from `read_result`.
    brief : bool, optional
        Only the answer, on one screen: layers, velocities, depths, misfit and warnings.
    fill : bool, optional
        Fill the layers of FSIP1's printed section with their numbers, as IFILL does.

    Returns
    -------
    str
        Pages 132 columns wide, with form feeds between them.

    Examples
    --------
    >>> result = fsip.dip(v1=500, down=(2000, 10), up=(3000, 20))
    >>> print(fsip.listing(result)[:17])
    DIPPING REFRACTOR
    """
    if brief:
        from fsip.report.brief import brief_listing

        require_instance(result, Result, "result")
        return brief_listing(result)
    reports, result = _prepared(result)
    options = {"fill": fill} if _family(result) == "fsip1" else {}
    return str(
        getattr(import_module(f"fsip.report.{reports.listing}"), f"{_family(result)}_listing")(result, **options)
    )


def plot(result: Result, *, ax: Axes | None = None, panel: str | None = None, overlay: Result | None = None) -> Figure:
    """Draw the figure of a result, or one panel of it.

    The figure is pyplot's: a notebook shows it, and so does ``matplotlib.pyplot.show()``. To save many, use
    `write`, which leaves none open.

    Parameters
    ----------
    result : Result
        From any method, or from `read_result`.
    ax : matplotlib.axes.Axes, optional
        Draw one panel into these axes: by default the section, or else the times.
    panel : str, optional
        Draw only this one: "section", "times", or another of the method's own, such as the fit's "residuals".
    overlay : Result, optional
        Another result, whose interfaces are drawn over the section.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure, or that of `ax`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> result = fsip.dip(v1=500, down=(2000, 10), up=(3000, 20))
    >>> [axes.get_ylabel() for axes in fsip.plot(result).axes]
    ['Time (ms)', 'Depth (m)']
    >>> figure, ax = plt.subplots()
    >>> fsip.plot(result, ax=ax, panel="times") is figure
    True
    """
    plan = figure_plan(result, overlay)
    if ax is None:
        return (plan if panel is None else plan.only(panel)).figure(shown=True)
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(f"ax: found {type(ax).__name__}, expected one matplotlib Axes")
    plan.only(panel).draw([ax])
    return ax.figure.figure  # the first may be a subfigure


def figure_plan(result: Result, overlay: Result | None = None) -> FigurePlan:
    reports, result = _prepared(result)
    plan: FigurePlan = getattr(import_module(f"fsip.report.{reports.figure}"), f"{_family(result)}_figure")(result)
    if overlay is None:
        return plan
    require_instance(overlay, Result, "overlay")
    if overlay.stations is None or overlay.unit != result.unit:
        found = "no depths" if overlay.stations is None else f"depths in {overlay.unit}"
        raise InputError(f"overlay: found {found}, expected a result with depths in {result.unit}")
    return plan.overlaid(overlay.stations, program_name(overlay))


def _family(result: Result) -> str:
    """A legacy mode is reported as its method is."""
    return result.method.removesuffix("-legacy")


def _prepared(result: Result) -> tuple[_Reports, Result]:
    """A line without a title goes by its file's name."""
    require_instance(result, Result, "result")
    if (reports := _REPORTS.get(_family(result))) is None:
        raise InputError(f"result: found one of {result.method!r}, expected one of {', '.join(_REPORTS)}")
    for part in reports.needs:
        if not getattr(result, part):
            raise InputError(f"result: found no {part}, expected all that fsip saves of a {result.method} result")
    if result.method == "rays" and result.picks is None:
        result = replace(result, picks=_no_arrivals())
    details = {key: _as_computed(value) if key in reports.arrays else value for key, value in result.details.items()}
    return reports, replace(result, title=result.title or result.source, details=details)


def _no_arrivals() -> Picks:
    """A saved table with no rows has lost its columns. Only the ray programs can give one."""
    none, whole, text = np.empty(0), np.empty(0, dtype=np.int64), np.empty(0, dtype=str)
    return Picks(none, none, none, whole, none, {"aim_x": none, "boundary": whole, "program": text, "path": text})


def _as_computed(saved: Any) -> Any:
    if isinstance(saved, Mapping):
        return {key: _as_computed(member) for key, member in saved.items()}
    if not isinstance(saved, list):
        return np.nan if saved is None else saved
    members = [_as_computed(member) for member in saved]
    alike = len({np.shape(member) for member in members}) <= 1
    return np.array(members) if alike and not any(isinstance(member, Mapping) for member in members) else members
