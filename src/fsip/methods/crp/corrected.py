"""Continuous Refraction Profiling as the thesis describes it, without the defects of its listing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.errors import InputError
from fsip.core.result import Picks, Result
from fsip.core.survey import UNUSED
from fsip.methods.crp.branches import Branches, top_velocity
from fsip.methods.crp.choice import check_window, choose_windows
from fsip.methods.crp.coverage import cells_of, complete_pairs, pairs_over
from fsip.methods.crp.line import CrpLine, across_gaps
from fsip.methods.crp.places import position, stretches
from fsip.methods.crp.profile import Interface, Worksheet, empty_section
from fsip.methods.crp.section import model_through, stations_of
from fsip.methods.crp.window import Window
from fsip.methods.direct_wave import direct_times

_OUTLIERS_NAMED = 3


def corrected_crp(
    line: CrpLine, sheet: Worksheet, branches: Branches, windows: list[Window] | None, v1: float | None
) -> Result:
    warnings = [*line.warnings, *_set_aside(line)]
    details: dict[str, Any] = {"v1_given": v1 is not None, "windows_given": windows is not None}
    if windows is None:
        windows, said = choose_windows(line, sheet.times, branches)
        warnings += said
    if v1 is None:
        v1, said = top_velocity(line, branches)
        warnings += said
    pairs = [_pairs_of(line, sheet, window) for window in windows]

    thickness, velocity = empty_section(len(line.x), len(windows), v1)
    interfaces, stages = [], {"velocity_1": velocity[line.occupied, 0]}
    for above, (window, lefts) in enumerate(zip(windows, pairs, strict=True), start=1):
        found = sheet.roll(window, thickness[:, :above], velocity[:, :above])
        thickness[:, above - 1], velocity[:, above] = np.maximum(found.thickness, 0), found.velocity
        interfaces.append(found)
        stages[f"velocity_{above + 1}"] = found.velocity[line.occupied]
        stages[f"delay_ms_{above}"] = found.delay_ms[line.occupied]
        stages[f"thickness_{above}"] = thickness[line.occupied, above - 1]
        warnings += check_window(line, branches, window, above + 1, lefts)
        warnings += _shortfalls(line, window, lefts, found, above + 1, deepest=above == len(windows))

    direct = (branches.layer == 1) & (not details["v1_given"])
    layer = _layers_used(line, branches, direct, windows, pairs)
    warnings += _outliers(line, np.where(layer == UNUSED, 0, branches.outlier_ms))
    extras = {
        "thickness": thickness,
        "pairs": np.column_stack([found.pairs for found in interfaces]),
        "depth_spread": np.column_stack([found.thickness_spread for found in interfaces]),
        "velocity_spread": np.column_stack([line.x * np.nan, *(found.velocity_spread for found in interfaces)]),
    }
    details |= {
        "v1": v1,
        "direct_picks": int(direct.sum()),
        "spacing": line.spacing,
        "datum": sheet.datum if np.nanmax(np.abs(sheet.heights)) > 0 else None,
        "windows": [window._asdict() | {"pairs": len(lefts)} for window, lefts in zip(windows, pairs, strict=True)],
    }
    return Result.of(
        "crp",
        line.survey,
        stations=stations_of(line, thickness, velocity, extras),
        picks=Picks.of(line.survey, layer, _computed_times(line, layer, v1, interfaces), branch=branches.layer),
        model=model_through(line, thickness, velocity),
        stages=stages,
        details=details,
        warnings=warnings,
    )


def _set_aside(line: CrpLine) -> Iterator[str]:
    survey = line.survey
    # The 0 at each shot's own station belongs to the layout, and is no loss.
    lost = line.placed & ~line.usable & (survey.layer != UNUSED) & ((line.offset > 0) | (survey.time_ms > 0))
    if lost.any():
        yield f"set aside {lost.sum():,} of {len(survey):,} picks that have no time above 0, or are at their own shot"
    aside = np.abs(survey.y - survey.shot_y)[line.usable].max()
    if aside > line.spacing / 2:
        yield f"shots and geophones lie up to {aside:g} {survey.unit} apart across the line, which CRP ignores"


def _outliers(line: CrpLine, outlier_ms: Floats) -> Iterator[str]:
    """The method takes plain means, so one bad pick moves the depths of every pair that uses it."""
    survey, count = line.survey, int(np.count_nonzero(outlier_ms))
    if count:
        worst = np.argsort(-np.abs(outlier_ms), kind="stable")[: min(count, _OUTLIERS_NAMED)]
        named = "; ".join(
            f"shot {position(survey.shot_x[row])} to x = {position(survey.x[row])} by {outlier_ms[row]:+.1f} ms"
            for row in worst
        )
        yield (
            f"{count:,} of the picks used {'is' if count == 1 else 'are'} far out of line with the rest, which moves "
            f"the depths nearby: {named}{'; ...' * (count > len(worst))}"
        )


def _pairs_of(line: CrpLine, sheet: Worksheet, window: Window) -> Ints:
    lefts = complete_pairs(sheet.times, window) if window.delsp <= len(line.x) else np.empty(0, dtype=np.int64)
    if not lefts.size:
        why = "no shot pair has all the picks that it needs"
        if window.delsp - 1 > line.channels and not window.phantom:
            why = f"its shots are {window.delsp - 1} stations apart, but the longest offset is {line.channels}"
        raise InputError(f"window {window}: {why}; expected a narrower window, or none", line.survey.source)
    return lefts


def _shortfalls(
    line: CrpLine, window: Window, lefts: Ints, found: Interface, layer: int, deepest: bool
) -> Iterator[str]:
    """Why a station inside the line has no value, or fewer pairs than the picks allow."""
    offered = pairs_over(line, window, lefts)
    reached = offered > 0
    between = np.maximum.accumulate(reached) & np.maximum.accumulate(reached[::-1])[::-1]
    slower = f"the velocity of layer {layer} does not exceed those above it"
    below = "" if deepest else ", and so are the depths below"
    cases = {
        f"{slower} at {{}}; those cells are empty{below}": reached & (found.velocity_pairs == 0),
        f"{slower} in some shot pairs at {{}}; those pairs are left out": (found.velocity_pairs > 0)
        & (found.velocity_pairs < offered),
        f"no shot pair has the picks for layer {layer} at {{}}; those cells are empty{below}": between & ~reached,
        f"layer {layer - 1} comes out with a negative thickness at {{}}; it is taken as 0": found.thickness < 0,
    }
    for message, stations in cases.items():
        if stations.any():
            yield message.format(stretches(line.x, stations))


def _layers_used(line: CrpLine, branches: Branches, direct: Flags, windows: list[Window], pairs: list[Ints]) -> Ints:
    """The layer that each pick stood for. A pick in two windows gets the one it lies on, or else the deeper."""
    layer = np.where(direct, 1, UNUSED)
    for number, (window, lefts) in enumerate(zip(windows, pairs, strict=True), start=2):
        taken = np.zeros(branches.band.shape, dtype=bool)
        taken[cells_of(window, lefts)] = True
        settled = (layer > 1) & (layer == branches.layer)
        layer[taken[line.left, line.offset] & line.usable & ~settled] = number
    return layer


def _computed_times(line: CrpLine, layer: Ints, v1: float, interfaces: list[Interface]) -> Floats:
    """The delay at each end plus the time along the refractor; NaN where an end is uncovered."""
    survey = line.survey
    computed = direct_times(survey, layer == 1, v1)
    for number, found in enumerate(interfaces, start=2):
        mine = layer == number
        shot, geophone = line.shot[mine], line.geophone[mine]
        slowness = across_gaps(1000 / found.velocity)
        along = np.concatenate([[0], np.cumsum(np.diff(line.x) * (slowness[1:] + slowness[:-1]) / 2)])
        burial = survey.shot_depth[mine] * np.sqrt((1000 / v1) ** 2 - slowness[shot] ** 2)
        computed[mine] = (
            found.delay_ms[shot] + found.delay_ms[geophone] + np.abs(along[geophone] - along[shot]) - burial
        )
    return computed
