"""What a paper says, as its published.json records it, and the verdict that follows from our values."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Flags, Floats
from fsip.core.errors import InputError
from fsip.formats.results.json_text import read_json
from fsip.formats.text.decoding import read_text

REPRODUCED, CONSISTENT, DIFFERS, NOT_CHECKABLE = "reproduced", "consistent", "differs", "not checkable"
UNDER_READING = "consistent, under this reading"
MEANINGS = {
    REPRODUCED: "a published number follows from published input, to its printed precision",
    CONSISTENT: "a published finding or pattern appears, on input that we had to choose",
    UNDER_READING: "it appears in our reading of a program whose listing is lost; others are possible",
    DIFFERS: "it does not; both values are shown, with the cause where it is known",
    NOT_CHECKABLE: "the input or the result is lost",
}
_ROUNDING = 1e-9  # so that 3.8 - 3.7 is within a tolerance of 0.1


@dataclass(frozen=True)
class Claim:
    """One row. With `within`, our values must lie in that range; otherwise within `tolerance` of `published`."""

    claim: str
    where: str
    recorded: str
    published: Any = None  # a number, a list of numbers, or words
    tolerance: float = 0.0
    within: tuple[float | None, float | None] | None = None
    unit: str = ""
    decimals: int = 0
    measure: str = ""  # the study's method that gives our values; none if the claim cannot be checked
    given: Mapping[str, Any] = field(default_factory=dict)  # its arguments
    input_published: bool = False
    rests_on_reading: bool = False  # measured with the legacy FSIP1; the refined one is then shown beside it
    differs_by: float | None = None  # the recorded size of a known difference from a published number
    note: str = ""

    def agrees(self, values: NDArray[Any]) -> Flags:
        """For each of our values. One that is missing never agrees."""
        if self.within is not None:
            low, high = self.within
            return (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))
        if isinstance(self.published, str):
            return values == self.published
        if np.ndim(self.published) and np.shape(self.published) != values.shape:
            return np.zeros(values.shape, dtype=bool)
        return np.abs(values - self.published) <= self.tolerance + _ROUNDING


@dataclass(frozen=True)
class ClaimOutcome:
    """A claim with our values for it."""

    claim: Claim
    values: NDArray[Any] = field(default_factory=lambda: np.empty(0))
    failure: str = ""  # why a method gave no values
    trials: tuple[str, ...] = ()  # a name for each value, if they come from a range of inputs
    refined: NDArray[Any] | None = None  # the same values by the refined FSIP1; they decide nothing

    @property
    def verdict(self) -> str:
        if not self.claim.measure:
            return NOT_CHECKABLE
        if not (self.values.size and self.claim.agrees(self.values).all()):
            return DIFFERS
        if self.claim.rests_on_reading:
            return UNDER_READING
        return REPRODUCED if self.claim.input_published else CONSISTENT

    def trials_that(self, agree: bool) -> list[str]:
        return [
            name for name, agrees in zip(self.trials, self.claim.agrees(self.values), strict=False) if agrees == agree
        ]

    @property
    def as_recorded(self) -> bool:
        """A known difference must keep its size, and a method that gives no values is never as recorded."""
        claim = self.claim
        if self.failure or self.verdict != claim.recorded:
            return False
        return claim.differs_by is None or abs(self.gap - claim.differs_by) <= claim.tolerance + _ROUNDING

    @property
    def gap(self) -> float:
        """How far the farthest of our values is from the published one."""
        if np.shape(self.claim.published) not in ((), self.values.shape):
            return np.inf
        return float(np.abs(self.values - self.claim.published).max())


@dataclass(frozen=True)
class Paper:
    """`ours` are checks of our own on the paper's models. `inputs` are what the claims share."""

    name: str
    citation: str
    introduction: str
    claims: tuple[Claim, ...]
    ours: tuple[Claim, ...]
    remarks: list[str]
    inputs: Mapping[str, Any]
    folder: Path


def read_paper(path: Path) -> Paper:
    document = read_json(path, "a paper's published values")
    try:
        claims, ours = (tuple(_claim(row, path.parent) for row in document.get(key, ())) for key in ("claims", "ours"))
        if not claims:
            raise KeyError("claims")
        document.update(claims=claims, ours=ours)
        return Paper(**document, folder=path.parent)
    except (KeyError, TypeError) as error:
        raise InputError(f"found a damaged entry ({error}), expected the file as shipped", str(path)) from None


def read_table(path: Path) -> dict[str, Floats]:
    """A published table by its columns. Lines that start with # cite it, and an empty cell is NaN."""
    header, *rows = csv.reader(line for line in read_text(path).splitlines() if line and not line.startswith("#"))
    try:
        cells = np.array([[float(cell or "nan") for cell in row] for row in rows])
        return dict(zip(header, cells.T, strict=True))
    except ValueError as error:
        raise InputError(f"found a damaged row ({error}), expected the table as shipped", str(path)) from None


def _claim(row: dict[str, Any], folder: Path) -> Claim:
    if isinstance(source := row.get("published"), dict):
        column = read_table(folder / source["table"])[source["column"]]
        row = row | {"published": column[np.isfinite(column)].tolist()}
    return Claim(**row)
