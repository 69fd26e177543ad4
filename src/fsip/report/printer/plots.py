"""The time-distance graph and the depth section, as a line printer draws them."""

import string
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Floats, Ints
from fsip.core.result import Stations
from fsip.report.printer.canvas import COLUMNS, MOST_COLUMNS, MOST_ROWS, ROWS, Axis, Canvas
from fsip.report.printer.pages import WIDTH, Listing, format_number

_LAYER_SYMBOLS = string.digits + string.ascii_uppercase
_SECTION_ROWS = 34
_ROW_HEIGHT = 10 / 6  # in column widths: a line printer sets ten characters and six lines to the inch
_MOST_JOINED = 8  # curves over one place, on average


def shot_symbols(shot_x: Floats) -> Sequence[str]:
    """A letter for each pick, by its shot's place along the line."""
    rank = np.unique(shot_x, return_inverse=True)[1]
    return np.array(list(string.ascii_letters.swapcase()))[rank % len(string.ascii_letters)].tolist()


def distinct_letters(
    names: NDArray[np.str_], shot_x: Floats, spreads: NDArray[np.str_]
) -> tuple[NDArray[np.str_], str]:
    """A letter for each shot, and their key. It is the shot's own, unless shots in two places would share one."""
    key, own = "LETTERS: THE PICKS OF EACH SHOT", names.astype("U1")
    if len(set(zip(own.tolist(), shot_x.tolist(), strict=True))) == len(set(own.tolist())):
        return own, key
    letters = np.array(shot_symbols(shot_x))
    if len(np.unique(shot_x)) > len(string.ascii_letters):
        return letters, f"{key}, IN ORDER ALONG THE LINE; AFTER z THEY BEGIN AGAIN"
    order = np.argsort(shot_x, kind="stable")
    entries = (f"{letters[shot]}={spreads[shot]}/{names[shot]}" for shot in order)
    return letters, "   ".join([f"{key}, AS LETTER=SPREAD/SHOT", *entries])


def print_time_distance(
    listing: Listing,
    x: Floats,
    time_ms: Floats,
    symbols: Sequence[str],
    *,
    unit: str,
    key: str,
    shot_x: Floats | None = None,
    shot_labels: Sequence[str] | None = None,
    distance_scale: float = 0.0,
    time_scale: float = 0.0,
    curves: Ints | None = None,
) -> None:
    """Each time as its symbol, which `key` explains. Scales are per column and per row; 0 fits the page.

    `shot_labels` go under the shots.
    Picks that share a number in `curves` are joined by dots, unless there are so many curves that dots would blur them.
    """
    shots = np.empty(0) if shot_x is None else shot_x
    canvas = Canvas(
        _distance_axis(x, shots, unit, distance_scale),
        Axis.over("TIME, MS", np.append(time_ms, 0.0), ROWS, time_scale, MOST_ROWS),
    )
    if curves is not None and np.ptp(x) > 0:
        _join_picks(canvas, x, time_ms, curves)
    canvas.points(shots, 0.0, "*")
    if shot_labels is not None:
        canvas.points(shots, -canvas.up.step, shot_labels, clash="#")
    canvas.points(x, time_ms, symbols, clash="#")
    parts = [key, *(["* SHOT"] if shots.size else []), "# DIFFERENT SYMBOLS IN ONE PLACE"]
    print_canvas(listing, canvas, "   ".join(parts))


def print_section(
    listing: Listing,
    stations: Stations,
    *,
    unit: str,
    shot_x: Floats | None = None,
    shot_z: Floats | None = None,
    fill: bool = False,
    distance_scale: float = 0.0,
    elevation_scale: float = 0.0,
) -> None:
    """The ground and the interfaces. `shot_z` is the elevation of the charge; without it, the ground's."""
    shots = np.empty(0) if shot_x is None else shot_x
    charges = np.interp(shots, stations.x, stations.elevation) if shot_z is None else shot_z
    tops = np.column_stack([stations.elevation, stations.elevation[:, None] - stations.depth])
    high, low = np.nanmax(tops), np.nanmin(tops)
    relief = (high - low) or 1.0
    canvas = Canvas(
        _distance_axis(stations.x, shots, unit, distance_scale),
        Axis.over(
            f"ELEVATION, {unit.upper()}",
            [low - 0.2 * relief, high + 0.04 * relief],
            _SECTION_ROWS,
            elevation_scale,
            MOST_ROWS,
        ),
    )
    # The end columns count, though their centres may lie just past the end stations.
    beyond = (
        np.abs(canvas.across.centres - np.mean(stations.x[[0, -1]])) > (np.ptp(stations.x) + canvas.across.step) / 2
    )
    heights = np.array([np.where(beyond, np.nan, np.interp(canvas.across.centres, stations.x, top)) for top in tops.T])
    layer_of_cell = _layer_of_cell(canvas, heights)
    for line in heights[::-1]:
        canvas.curve(line)
    if fill:
        _fill_layers(canvas, layer_of_cell)
    for interface in range(stations.depth.shape[1]):
        filled = stations.filled[:, interface]
        canvas.points(stations.x[filled], tops[filled, interface + 1], "?")
    # Where stations crowd every column, their marks would read as a second ground line.
    sparse = len(stations.x) <= canvas.across.count * 0.6
    if sparse:
        _mark_geophones(canvas, stations.x, heights[0])
    canvas.points(shots, np.asarray(charges), "*")
    names = [_layer_name(number, velocity, unit) for number, velocity in enumerate(stations.velocity.T, start=1)]
    unplaced = [name for number, name in enumerate(names, 1) if not _label(canvas, layer_of_cell, number, name)]
    marks = ["_-' GROUND AND INTERFACES", *(["V GEOPHONE"] if sparse else [])]
    marks += ["? DEPTH FILLED IN"] * bool(stations.filled.any()) + ["* SHOT"] * bool(shots.size)
    key = "   ".join([*marks, *(["DIGITS: THE LAYER"] if fill else []), *unplaced])
    exaggeration = canvas.across.step / canvas.up.step * _ROW_HEIGHT
    print_canvas(listing, canvas, key, f"; VERTICAL EXAGGERATION {float(f'{exaggeration:.2g}'):g}")


def _key_lines(key: str) -> list[str]:
    """Three blanks part the entries, and a line breaks only between two."""
    lines = ["KEY"]
    for entry in key.split("   "):
        if len(lines[-1]) + 3 + len(entry) > WIDTH:
            lines.append("   ")
        lines[-1] += f"   {entry}"
    return lines


def print_canvas(listing: Listing, canvas: Canvas, key: str, scale_note: str = "") -> None:
    scale = f"SCALE   {canvas.across.step:g} TO A COLUMN, {canvas.up.step:g} TO A ROW{scale_note}"
    *panels, last = canvas.panels()
    for panel in [*panels, [*last, "", *_key_lines(key), scale]]:
        listing.block(panel)
    for axis, cell in ((canvas.across, "COLUMN"), (canvas.up, "ROW")):
        if axis.refused_step:
            listing.text(
                f"THE SCALE ASKED FOR, {axis.refused_step:g} TO A {cell}, WOULD MAKE THE PLOT TOO LARGE TO PRINT."
            )


def _join_picks(canvas: Canvas, x: Floats, time_ms: Floats, curves: Ints) -> None:
    order = np.lexsort((x, curves))
    runs = np.split(order, np.flatnonzero(np.diff(curves[order])) + 1)
    if sum(np.ptp(x[run]) for run in runs) <= _MOST_JOINED * np.ptp(x):
        for run in runs:
            centres = canvas.across.centres
            canvas.points(centres, np.interp(centres, x[run], time_ms[run], np.nan, np.nan), ".")


def _distance_axis(x: Floats, shot_x: Floats, unit: str, scale: float) -> Axis:
    # A distant shot would squeeze the geophones into a corner, so only near ones widen the plot.
    reach = 0.125 * np.ptp(x)
    near = shot_x[(shot_x >= x.min() - reach) & (shot_x <= x.max() + reach)]
    return Axis.over(f"DISTANCE, {unit.upper()}", np.concatenate([x, near]), COLUMNS, scale, MOST_COLUMNS)


def _mark_geophones(canvas: Canvas, x: Floats, ground: Floats) -> None:
    """In the cell above the ground as it is drawn, so that no mark hides the line."""
    column = np.clip(canvas.across.position(x).astype(np.int64), 0, len(ground) - 1)
    canvas.points(x, ground[column] + canvas.up.step, "V")


def _layer_of_cell(canvas: Canvas, heights: Floats) -> Ints:
    """The layer that fills each cell; 0 above the ground and beyond the stations."""
    tops = np.floor(canvas.up.position(heights))
    rows = np.arange(canvas.up.count)[:, None]
    layer = np.zeros(canvas.cells.shape, dtype=np.int64)
    for number, top in enumerate(tops, start=1):
        layer[rows < top] = number
    return layer


def _fill_layers(canvas: Canvas, layer_of_cell: Ints) -> None:
    """A blank on either side of each line keeps it from being lost among the digits."""
    blank = np.pad(canvas.cells == " ", ((0, 0), (1, 1)), constant_values=True)
    clear = blank[:, :-2] & blank[:, 1:-1] & blank[:, 2:] & (layer_of_cell > 0)
    canvas.cells[clear] = np.array(list(_LAYER_SYMBOLS))[layer_of_cell[clear]]


def _layer_name(number: int, velocity: Floats, unit: str) -> str:
    known = velocity[np.isfinite(velocity)]
    if not known.size:
        return f"LAYER {number}"
    decimals = 0 if known.min() >= 100 else 2
    speeds = dict.fromkeys(format_number(value, decimals) for value in (known.min(), known.max()))
    return f"LAYER {number}: {' TO '.join(speeds)} {unit.upper()}/S"


def _label(canvas: Canvas, layer_of_cell: Ints, number: int, name: str) -> bool:
    """Write the name in the middle of the layer, where it covers no line or mark. False if there is no room."""
    text = f" {name} "
    free = (layer_of_cell == number) & np.isin(canvas.cells, [" ", _LAYER_SYMBOLS[number]])
    if len(text) > free.shape[1]:
        return False
    fits = np.asarray(np.lib.stride_tricks.sliding_window_view(free, len(text), axis=1).all(axis=2))
    if not fits.any():
        return False
    columns = np.flatnonzero(fits.any(axis=0))
    column = columns[np.argmin(np.abs(columns - (min(free.shape[1], COLUMNS) - len(text)) / 2))]
    rows = np.flatnonzero(fits[:, column])
    canvas.write(int(rows[len(rows) // 2]), int(column), text)
    return True
