"""What the user knows already: a layer's velocity, or the depth that a borehole found."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from fsip.core.arrays import LARGEST_VALUE, as_floats, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.model import SLOWEST
from fsip.core.survey import Survey

_MOST_BOREHOLES = 1000


class Borehole(NamedTuple):
    x: float
    layer: int  # whose top it met
    depth: float


def checked_velocities(v1: float | None, velocities: Mapping[int, float], layers: int) -> dict[int, float]:
    held: dict[int, float] = {}
    for key, value in [*([] if v1 is None else [(1, v1)]), *velocities.items()]:
        number = require_whole(key, "the layer of a held velocity", 1, layers)
        velocity = require_positive(value, f"the velocity held for layer {number}")
        if held.setdefault(number, velocity) != velocity:
            raise InputError(f"found {held[number]:g} and {velocity:g} for layer {number}, expected one velocity")
        if held[number] < SLOWEST:
            raise InputError(f"the velocity held for layer {number}: found {value:g}, expected {SLOWEST:g} or more")
    return held


def checked_boreholes(boreholes: Iterable[Sequence[float]], layers: int, survey: Survey) -> tuple[Borehole, ...]:
    holes = sorted({_checked_borehole(hole, layers, survey) for hole in boreholes})
    if len(holes) > _MOST_BOREHOLES:
        raise InputError(f"found {len(holes):,} borehole depths, expected at most {_MOST_BOREHOLES:,}")
    for upper, lower in combinations(holes, 2):
        if upper.x == lower.x and (upper.layer == lower.layer or upper.depth >= lower.depth):
            raise InputError(
                f"the borehole at x = {upper.x:g}: found layer {upper.layer} at depth {upper.depth:g} and layer "
                f"{lower.layer} at {lower.depth:g}, expected one depth for each layer, increasing downward"
            )
    return tuple(holes)


def _checked_borehole(hole: Sequence[float], layers: int, survey: Survey) -> Borehole:
    values = as_floats(hole, "borehole")
    if values.shape != (3,) or not (abs(values) <= LARGEST_VALUE).all():
        raise InputError(f"borehole: found {hole}, expected three numbers: x, layer, and the depth of its top")
    x, layer, depth = values.tolist()
    name = f"the borehole at x = {x:g}"
    left, right = min(survey.x.min(), survey.shot_x.min()), max(survey.x.max(), survey.shot_x.max())
    if not left <= x <= right:
        raise InputError(f"{name} is off the line, expected x from {left:g} to {right:g}", survey.source)
    if layers < 2:
        raise InputError(f"{name}: found a model of 1 layer, expected at least 2, with an interface to hold")
    if not 0 < depth <= right - left:
        raise InputError(
            f"{name}: found depth {depth:g}, expected above 0 and at most {right - left:g}, the line's length"
        )
    return Borehole(x, require_whole(layer, f"the layer of {name}", 2, layers), depth)
