"""How a section is to be drawn. It needs no matplotlib, so that a mistake is refused before the work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, as_floats
from fsip.core.errors import InputError, printable
from fsip.core.section import Section

Pair = tuple[float, float]
SMALLEST_CM, LARGEST_CM = (12, 7), 120
_EXAGGERATIONS = (0.01, 1000)
_LONGEST_NAME = 40
_NARROWEST = 1e-6  # a range, over its ends


@dataclass(frozen=True)
class SectionStyle:
    """The arguments of `fsip.plot_section`, which explains them."""

    title: str | None = None
    layer_names: Sequence[str] = ()
    size: Pair | None = None
    exaggeration: float | None = None
    distance_range: Pair | None = None
    depth_range: Pair | None = None
    elevation_range: Pair | None = None
    velocity_range: Pair | None = None

    def __post_init__(self) -> None:
        checked = self.__dict__
        checked["title"] = None if self.title is None else printable(str(self.title))
        checked["layer_names"] = _names(self.layer_names)
        for name in ("distance_range", "depth_range", "elevation_range", "velocity_range"):
            checked[name] = None if checked[name] is None else _range(checked[name], name)
        if self.depth_range and self.elevation_range:
            raise InputError("found both `depth_range` and `elevation_range`, expected one of them")
        if self.velocity_range and self.velocity_range[0] <= 0:
            raise InputError(f"`velocity_range`: found {self.velocity_range[0]:g}, expected velocities above 0")
        if self.size is not None:
            width, height = checked["size"] = _pair(self.size, "size")
            if width < SMALLEST_CM[0] or height < SMALLEST_CM[1] or max(width, height) > LARGEST_CM:
                expected = f"centimetres, from {SMALLEST_CM[0]} by {SMALLEST_CM[1]} to {LARGEST_CM} by {LARGEST_CM}"
                raise InputError(f"`size`: found {width:g} by {height:g}, expected {expected}")
        if self.exaggeration is not None:
            value, (least, most) = as_floats(self.exaggeration, "`exaggeration`"), _EXAGGERATIONS
            if value.ndim or not least <= value <= most:
                raise InputError(f"`exaggeration`: found {value}, expected a number from {least} to {most}")
            checked["exaggeration"] = float(value)

    def check_against(self, section: Section) -> None:
        if (names := len(self.layer_names)) > (layers := len(section.tops)):
            raise InputError(f"`layer_names`: found {names} names, expected at most {layers}, one for each layer")
        summit, first, last = section.tops[0].max(), section.x[0], section.x[-1]
        for name, low, high in (
            ("distance_range", first, last),
            ("elevation_range", section.floor.min(), summit),
            ("depth_range", 0, summit - section.floor.min()),
        ):
            if (ends := getattr(self, name)) and (ends[1] <= low or ends[0] >= high):
                expected = f"some of the section, which runs from {low:.6g} to {high:.6g}"
                raise InputError(f"`{name}`: found {ends[0]:g} to {ends[1]:g}, expected {expected}")


def _names(names: Sequence[str]) -> tuple[str, ...]:
    if isinstance(names, str) or not np.iterable(names):
        raise InputError(f"`layer_names`: found {names!r:.60}, expected a list of names, from the ground down")
    cleaned = tuple(printable(str(name)).strip() for name in names)
    for name in cleaned:
        if len(name) > _LONGEST_NAME:
            raise InputError(f"`layer_names`: found a name of {len(name)} characters, expected at most {_LONGEST_NAME}")
    return cleaned


def _pair(values: Pair, name: str) -> Pair:
    pair = as_floats(values, f"`{name}`")
    if pair.shape != (2,) or not (np.abs(pair) <= LARGEST_VALUE).all():
        raise InputError(f"`{name}`: found {values!r:.60}, expected two numbers")
    return float(pair[0]), float(pair[1])


def _range(values: Pair, name: str) -> Pair:
    low, high = sorted(_pair(values, name))
    if high - low <= _NARROWEST * max(abs(low), abs(high), 1):
        raise InputError(f"`{name}`: found {low:g} and {high:g}, expected two different numbers")
    return low, high
