"""The listing of Kunar's ray programs."""

import string
from collections.abc import Mapping
from typing import Any

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.result import Picks, Result
from fsip.report.printer.canvas import COLUMNS, Axis, Canvas
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_canvas, print_time_distance
from fsip.report.wording import length_unit

PROGRAM_NAMES = {
    "reflection": "Reflection",
    "refraction": "Refraction and reflection",
    "headwave": "Head-wave refraction",
}
_SYMBOLS = {"reflection": "o" * 19, "refraction": "123456789" + "+" * 10, "headwave": string.ascii_uppercase}
_PATH_KEY = "PATH: T TRANSMITTED, R REFLECTED, X TOTALLY REFLECTED, H HEAD WAVE, EACH WITH THE NUMBER OF ITS BOUNDARY."
_DIAGRAM_ROWS = 34
_RAYS_PRINTED = 2  # of each kind; more would fill the page with dots
_MOST_POINTS_LISTED = 60


def rays_listing(result: Result) -> str:
    assert result.picks is not None
    first, last = result.details["detectors"]
    decimals = _decimals(last - first)
    listing = Listing("KUNAR'S RAY PROGRAMS", result.title)
    _print_model(listing, result, decimals)
    for program in result.details["programs"]:
        _print_program(listing, result, result.picks, program, decimals)
    if len(result.picks.x):
        _print_times(listing, result.picks, length_unit(result))
    _print_diagram(listing, result, result.picks)
    listing.warnings(result.warnings)
    return listing.render()


def kinds_of_arrival(picks: Picks) -> dict[tuple[str, int], list[int]]:
    """The arrivals' indices, by program and boundary."""
    kinds: dict[tuple[str, int], list[int]] = {}
    for index, kind in enumerate(zip(picks.extras["program"].tolist(), picks.extras["boundary"].tolist(), strict=True)):
        kinds.setdefault(kind, []).append(index)
    return dict(sorted(kinds.items(), key=lambda item: (list(PROGRAM_NAMES).index(item[0][0]), item[0][1])))


def visible_range(result: Result) -> tuple[float, float]:
    """The x that the shot, the detectors and the rays take up."""
    x = np.concatenate(
        [result.details["detectors"], result.details["shot"][:1], *(ray["x"] for ray in result.details["rays"])]
    )
    return float(x.min()), float(x.max())


def clipped(outline: Floats, first: float, last: float) -> Floats:
    """The part of a top between two x, level beyond its own ends."""
    x, z = outline.T
    ends = np.column_stack([[first, last], np.interp([first, last], x, z)])
    return np.vstack([ends[:1], outline[(x > first) & (x < last)], ends[1:]])


def _decimals(size: float) -> int:
    """Enough for five figures."""
    return int(np.clip(4 - np.floor(np.log10(size or 1)), 0, 8))


def _print_model(listing: Listing, result: Result, decimals: int) -> None:
    assert result.model is not None
    unit = length_unit(result).upper()
    (shot_x, shot_z), (first, last) = result.details["shot"], result.details["detectors"]
    listing.section("MODEL")
    listing.text(
        f"SHOT AT X = {shot_x:.10g}, ELEVATION {shot_z:.10g}. DETECTORS FROM X = {first:.10g} TO {last:.10g} {unit}."
    )
    for index, layer in enumerate(result.model.layers):
        top = f"BOUNDARY {index}" if index else "THE GROUND"
        shape = "A POLYLINE" if layer.gradients is None else "CUBICS"
        listing.text(
            f"LAYER {index + 1}: {layer.velocity_knots[0, 1]:g} {unit}/S. "
            f"ITS TOP IS {top}, {shape} THROUGH {len(layer.top)} POINT{'S' * (len(layer.top) > 1)}."
        )
        if len(layer.top) <= _MOST_POINTS_LISTED:
            columns = [Column("X", layer.top[:, 0], decimals), Column("ELEVATION", layer.top[:, 1], decimals)]
            if layer.gradients is not None:
                marks = np.where(np.isnan(layer.gradients), " ESTIMATED", "").tolist()
                columns.append(Column("GRADIENT", result.stages[f"gradients_{index}"], 4, marks))
            listing.table(columns)


def _print_program(listing: Listing, result: Result, picks: Picks, program: str, decimals: int) -> None:
    run, rules = result.details["programs"][program], result.details["head_waves"]
    listing.section(f"{PROGRAM_NAMES[program].upper()} PROGRAM")
    between = ", AND BETWEEN THEM BY A SEARCH THAT IS NOT KUNAR'S" if result.details["search"] else ""
    listing.text(f"RAYS ARE AIMED AT STEPS OF {run['step']:g} ALONG BOUNDARY 1{between}.")
    if program == "headwave":
        start = "EXACTLY CRITICAL RAYS" if result.details["search"] else f"RAYS BEYOND {rules['grazing']:g} DEGREES"
        listing.text(
            f"HEAD WAVES START FROM {start}, AND LEAVE AT STEPS OF {rules['step']:g} WHERE THE BOUNDARY IS WITHIN "
            f"{rules['criterion']:g} DEGREES OF THE GRAZING RAY."
        )
    listing.text("RAYS: " + (", ".join(f"{n} {fate.upper()}" for fate, n in run["fates"].items() if n) or "NONE") + ".")
    chosen = np.flatnonzero(picks.extras["program"] == program)
    if not chosen.size:
        return
    unit, times = length_unit(result).upper(), picks.computed_ms[chosen]
    listing.text(_PATH_KEY)
    listing.table(
        [
            Column("RAY", chosen + 1),
            Column(f"AIMED AT\nX, {unit}", picks.extras["aim_x"][chosen], decimals),
            Column(f"ARRIVES AT\nX, {unit}", picks.x[chosen], decimals),
            Column("TIME,\nMS", times, _decimals(picks.computed_ms.max())),
            Column("BOUNDARY", picks.extras["boundary"][chosen]),
            Column(
                "PATH     ", [path if len(path) <= 40 else path[:37] + "..." for path in picks.extras["path"][chosen]]
            ),
        ]
    )


def _print_times(listing: Listing, picks: Picks, unit: str) -> None:
    symbols = np.full(len(picks.x), " ")
    key = []
    for (program, boundary), chosen in kinds_of_arrival(picks).items():
        symbols[chosen] = symbol = _SYMBOLS[program][boundary - 1]
        key.append(f"{symbol} {program.upper()}, BOUNDARY {boundary}")
    listing.section("TIME-DISTANCE PLOT")
    print_time_distance(
        listing, picks.x, picks.computed_ms, symbols.tolist(), unit=unit, key="   ".join(key), shot_x=picks.shot_x[:1]
    )


def _print_diagram(listing: Listing, result: Result, picks: Picks) -> None:
    ends, unit = visible_range(result), length_unit(result).upper()
    tops = [clipped(outline, *ends) for outline in result.details["outlines"]]
    canvas = Canvas(
        Axis.over(f"DISTANCE, {unit}", ends, COLUMNS),
        Axis.over(f"ELEVATION, {unit}", np.concatenate(tops)[:, 1], _DIAGRAM_ROWS),
    )
    for top in tops[::-1]:
        canvas.curve(np.interp(canvas.across.centres, *top.T))
    boundaries = canvas.cells.copy()
    for (program, boundary), chosen in kinds_of_arrival(picks).items():
        for part in np.array_split(chosen, min(_RAYS_PRINTED, len(chosen))):
            _print_ray(canvas, result.details["rays"][part[len(part) // 2]], _SYMBOLS[program][boundary - 1])
    canvas.cells = np.where(boundaries == " ", canvas.cells, boundaries)
    canvas.points(result.details["shot"][0], result.details["shot"][1], "*")
    listing.section("RAY DIAGRAM")
    key = f"_-' GROUND AND BOUNDARIES   * SHOT   {_RAYS_PRINTED} RAYS OF EACH KIND, IN THE TIME-DISTANCE PLOT'S SYMBOLS"
    print_canvas(listing, canvas, key)


def _print_ray(canvas: Canvas, ray: Mapping[str, Any], symbol: str) -> None:
    """A head wave's leg is left out, since its boundary is drawn."""
    x, z = ray["x"], ray["z"]
    cells = np.maximum(np.abs(np.diff(x)) / canvas.across.step, np.abs(np.diff(z)) / canvas.up.step)
    for leg in np.flatnonzero(np.array(ray["event"][:-1]) != "head wave starts"):
        count = round(cells[leg]) + 1
        canvas.points(np.linspace(x[leg], x[leg + 1], count), np.linspace(z[leg], z[leg + 1], count), symbol)
