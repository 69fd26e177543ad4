"""One stage of two sides, value against value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.errors import counted


class Tolerance(NamedTuple):
    relative: float
    absolute: float

    def allowed(self, size: Floats | float) -> Floats | float:
        return self.absolute + self.relative * size


class Places(NamedTuple):
    """Where each value of a stage belongs: under a station, to a pick, or else nowhere."""

    x: Floats | None = None
    shot_x: Floats | None = None

    def describe(self, index: int, shape: tuple[int, ...]) -> str:
        if self.x is None:
            return f"index {list(map(int, np.unravel_index(index, shape)))}" * bool(np.prod(shape) > 1)
        return f"x = {self.x[index]:.10g}" + ("" if self.shot_x is None else f", shot at {self.shot_x[index]:.10g}")


@dataclass(frozen=True, eq=False)
class Check:
    """How one stage compares. The worst value is the one farthest beyond its tolerance, or nearest to it."""

    stage: str
    problem: str = ""  # in words; nothing if the stage agrees
    compared: int = 0  # values that both sides have
    beyond: int = 0  # of those, the ones beyond the tolerance
    missing: int = 0  # values that only one side has
    size: float = np.nan  # the second side less the first, at the worst value
    x: float = np.nan  # the worst value's station
    where: str = ""
    values: tuple[Floats, Floats] | None = field(default=None, repr=False)  # both sides, row for row
    places: Places = field(default=Places(), repr=False)
    failed: Flags | None = field(default=None, repr=False)

    @property
    def agrees(self) -> bool:
        return not self.problem


def check_values(
    stage: str, a: Floats, b: Floats, names: tuple[str, str], places: Places, tolerance: Tolerance, is_position: bool
) -> Check:
    """NaN on both sides is no value, and on one side a failure."""
    if a.shape != b.shape:
        return Check(stage, f"{names[0]} has {_shape(a)} and {names[1]} has {_shape(b)}")
    both = np.isfinite(a) & np.isfinite(b)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        # A position's origin is arbitrary, so its tolerance is a share of its range.
        allowed = tolerance.allowed(np.ptp(a[both]) if is_position and both.any() else np.maximum(abs(a), abs(b)))
        gap = np.where(both, np.abs(b - a), 0)
        beyond = both & (gap > allowed)
        excess = np.where(beyond, gap - allowed, -np.inf) if beyond.any() else np.where(both, gap, -np.inf)
    alone = [np.isfinite(a) & ~both, np.isfinite(b) & ~both]
    problems, worst, size = [], None, np.nan
    if both.any():
        # The first of equals, so that rounding does not choose the station.
        worst = int(np.argmax(excess >= excess.max() * (1 - 1e-9)))
        size = float(b.flat[worst]) - float(a.flat[worst])
    if beyond.any():
        assert worst is not None
        first, second = float(a.flat[worst]), float(b.flat[worst])
        share = f" ({100 * size / abs(first):+.3g} %)" if first and not is_position else ""
        said = f"{names[0]} has {first:.7g} and {names[1]} has {second:.7g}, a difference of {size:+.4g}{share}"
        if a.size > 1:
            count = f"{beyond.sum():,} of {both.sum():,} values are beyond the tolerance"
            said = f"{count}. The worst is at {places.describe(worst, a.shape)}, where {said}"
        problems.append(said)
    for lacking, having, lone in ((names[1], names[0], alone[0]), (names[0], names[1], alone[1])):
        if lone.any():
            at = places.describe(int(lone.argmax()), a.shape)
            count = counted(int(lone.sum()), "value")
            problems.append(f"{lacking} lacks {count} that {having} has" + f", the first at {at}" * bool(at))
    failed = beyond | alone[0] | alone[1]
    if failed.any() and not beyond.any():
        worst, size = int(failed.argmax()), np.nan
    if failed.any() and (pattern := _pattern(a, b, places, tolerance)):
        problems.append(f"Throughout, {names[1]} is {pattern.format(names[0])}")
    return Check(
        stage,
        ". ".join(problems),
        compared=int(both.sum()),
        beyond=int(beyond.sum()),
        missing=int(failed.sum() - beyond.sum()),
        size=size,
        x=np.nan if worst is None or places.x is None else float(places.x[worst]),
        where="" if worst is None else places.describe(worst, a.shape),
        values=(a, b),
        places=places,
        failed=failed,
    )


def _shape(values: Floats) -> str:
    return f"shape {values.shape}" if values.ndim > 1 else counted(values.size, "value")


def _pattern(a: Floats, b: Floats, places: Places, tolerance: Tolerance) -> str:
    """The mark of a common slip: a factor, a constant, an index off by one, or the line reversed."""

    def fits(guess: Floats) -> bool:
        known = np.isfinite(guess) & np.isfinite(b)
        close = np.abs(guess - b)[known] <= tolerance.allowed(np.abs(b[known]))
        return bool(known.sum() >= max(3, 0.8 * np.isfinite(b).sum()) and close.all())

    both = np.isfinite(a) & np.isfinite(b)
    with np.errstate(all="ignore"):
        if not both.any() or fits(a):
            return ""
        ratio, step = float(a[both] @ b[both] / (a[both] @ a[both])), float(np.mean((b - a)[both]))
        guesses = {
            f"{{}} times {ratio:.5g}": a * ratio,
            f"{{}} {'plus' if step > 0 else 'less'} {abs(step):.5g}": a + step,
        }
        if places.x is not None and places.shot_x is None:
            guesses["{} moved one station toward greater x"] = np.append(np.nan, a[:-1])
            guesses["{} moved one station toward smaller x"] = np.append(a[1:], np.nan)
            guesses["{} in reverse order"] = a[::-1]
        fitting = [words for words, guess in guesses.items() if fits(guess)]
    # Values that hardly vary fit several of these, and tell nothing.
    return fitting[0] if len(fitting) == 1 else ""
