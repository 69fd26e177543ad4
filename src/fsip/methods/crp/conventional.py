"""Five-shot spreads drawn out of the roll-along picks, and interpreted as in section 4.1 of the thesis."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.core.runs import run_ends
from fsip.methods.crp.branches import Branches
from fsip.methods.crp.line import CrpLine, across_gaps
from fsip.methods.crp.profile import Worksheet, empty_section
from fsip.methods.crp.window import Window
from fsip.methods.line_fit import fit_line

_LEAST_OVERLAP = 3
_FEWEST_GEOPHONES = 6


class FiveShotSpread(NamedTuple):
    geophones: Ints
    shots: tuple[int, ...]  # off the end, at the end, in the middle, at the end, off the end


class SpreadReading(NamedTuple):
    """One interface under one spread."""

    velocity: float
    stations: Ints
    thickness: Floats
    how: str
    warning: str = ""


def with_conventional(result: Result, line: CrpLine, sheet: Worksheet, branches: Branches) -> Result:
    """The result with the conventional section among its stations' extras, and the spreads in its details."""
    assert result.stations is not None
    spreads = _spreads(line)
    interfaces = result.stations.depth.shape[1]
    thickness, velocity = empty_section(len(line.x), interfaces, result.details["v1"])
    measured = np.zeros(thickness.shape, dtype=bool)
    described: list[dict[str, Any]] = [
        {"geophones": line.x[spread.geophones[[0, -1]]], "shots": line.x[list(spread.shots)], "methods": []}
        for spread in spreads
    ]
    warnings = []
    for above in range(1, interfaces + 1):
        section = thickness[:, :above], velocity[:, :above]
        for spread, description in zip(spreads, described, strict=True):
            reading = _by_differences(sheet, branches, spread, *section) or _by_intercepts(
                line, sheet, branches, spread, *section
            )
            description["methods"].append(reading.how if reading else "none")
            if reading:
                velocity[spread.geophones, above] = reading.velocity
                thickness[reading.stations, above - 1] = np.maximum(reading.thickness, 0)
                warnings += [reading.warning] * bool(reading.warning)
        measured[:, above - 1] = np.isfinite(thickness[:, above - 1])
        thickness[:, above - 1] = across_gaps(thickness[:, above - 1])
    if not measured.any():
        raise InputError("`conventional`: no five-shot spread has the picks for a depth", line.survey.source)

    outside = np.ones(len(line.x), dtype=bool)
    outside[spreads[0].geophones[0] : spreads[-1].geophones[-1] + 1] = False
    thickness[outside], velocity[outside] = np.nan, np.nan
    depth = np.cumsum(thickness, axis=1)
    columns = {"thickness": thickness, "depth": depth, "velocity": velocity, "filled": np.isfinite(depth) & ~measured}
    extras = {f"conventional_{name}": column[line.occupied] for name, column in columns.items()}
    return replace(
        result,
        stations=replace(result.stations, extras={**result.stations.extras, **extras}),
        details={**result.details, "spreads": described},
        warnings=tuple(dict.fromkeys([*result.warnings, *warnings])),
    )


def _spreads(line: CrpLine) -> list[FiveShotSpread]:
    """Bower's proportions: from 24 channels, 12 geophones and shots 6 stations off each end."""
    first, last = line.shot[line.placed].min(), line.shot[line.placed].max()
    size = int(min(line.channels, last - first + 1)) // 2
    if size < _FEWEST_GEOPHONES:
        raise InputError(
            f"`conventional`: found {line.channels} channels and {last - first + 1} shot stations, "
            f"expected at least {2 * _FEWEST_GEOPHONES} of each for a five-shot spread",
            line.survey.source,
        )
    off = size // 2
    shots = np.array([-off, 0, (size - 1) // 2, size - 1, size - 1 + off])
    starts = range(first + off, last - off - size + 2, size)
    return [FiveShotSpread(np.arange(at, at + size), tuple((at + shots).tolist())) for at in starts]


def _seen_from(band: Floats, shot: int, geophones: Ints) -> Floats:
    return band[np.minimum(shot, geophones), np.abs(geophones - shot)]


def _overlaps(branches: Branches, spread: FiveShotSpread, layer: int) -> Iterator[tuple[bool, int, int, Window]]:
    """The overlaps of the end shots and of the off-end shots, led by what makes each the better choice.

    Like Bower, it takes the end shots' reciprocal time as picked, even from a deeper refractor.
    """
    far_left, near_left, _, near_right, far_right = spread.shots
    for left, right, off_end in ((near_left, near_right, False), (far_left, far_right, True)):
        inside = spread.geophones[(spread.geophones > left) & (spread.geophones < right)]
        both = (_seen_from(branches.band, left, inside) == layer) & (_seen_from(branches.band, right, inside) == layer)
        reciprocal = branches.band[left, right - left]
        for start, end in run_ends(both).tolist():
            if end - start >= _LEAST_OVERLAP and (reciprocal == layer if off_end else np.isfinite(reciprocal)):
                window = Window(right - left + 1, inside[start] - left + 1, end - start)
                yield bool(reciprocal == layer), end - start, left, window


def _by_differences(
    sheet: Worksheet, branches: Branches, spread: FiveShotSpread, thickness: Floats, velocity: Floats
) -> SpreadReading | None:
    layer = velocity.shape[1] + 1
    best = max(_overlaps(branches, spread, layer), default=None)
    if best is None:
        return None
    sound, _, left, window = best
    rows = slice(left, left + window.delsp)
    found = sheet.part(rows).roll(window, thickness[rows], velocity[rows])
    if not found.pairs.any():
        return None
    warning = f"conventional spreads: the reciprocal time for layer {layer} lies on a deeper refractor"
    how = f"differences, shots at {sheet.x[left]:.10g} and {sheet.x[rows.stop - 1]:.10g}"
    speed, stations = float(np.nanmean(found.velocity)), left + window.overlap
    return SpreadReading(speed, stations, found.thickness[window.overlap], how, "" if sound else warning)


def _by_intercepts(
    line: CrpLine, sheet: Worksheet, branches: Branches, spread: FiveShotSpread, thickness: Floats, velocity: Floats
) -> SpreadReading | None:
    """Flat layers of one velocity under each shot inside the spread."""
    layer = velocity.shape[1] + 1
    branch_picks = [
        (shot, side[_seen_from(branches.band, shot, side) == layer])
        for shot in spread.shots[1:-1]
        for side in (spread.geophones[spread.geophones < shot], spread.geophones[spread.geophones > shot])
    ]
    static = 1000 / velocity[0, 0]
    curves = []
    for shot, picked in branch_picks:
        # Each branch is brought to the level of the ground at its shot.
        relief = _seen_from(sheet.heights, shot, picked) - 2 * sheet.ground[shot]
        curves.append(
            (shot, np.abs(line.x[picked] - line.x[shot]), _seen_from(sheet.times, shot, picked) - static * relief)
        )
    slopes = [fit_line(distance, time).slope for _, distance, time in curves if len(distance) > 1]
    if not slopes or np.mean(slopes) <= 0 or not (1000 / np.mean(slopes) > velocity[spread.shots[1]]).all():
        return None
    slowness = float(np.mean(slopes))
    intercepts: dict[int, list[float]] = {}
    for shot, distance, time in curves:
        if distance.size:
            intercepts.setdefault(shot, []).append(np.mean(time - slowness * distance))
    found = [
        _core.crp_bridge.strip_layers(np.mean(times), thickness[shot], velocity[shot], 1000 / slowness)
        for shot, times in intercepts.items()
    ]
    return SpreadReading(1000 / slowness, np.array(list(intercepts)), np.array(found), "intercept times")
