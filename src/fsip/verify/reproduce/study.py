"""What the studies of all the papers have in common."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.methods import forward as first_arrivals
from fsip.verify.reproduce.claims import Claim, ClaimOutcome, Paper

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ReportTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def one_line_header(self) -> list[str]:
        return [text.replace("\n", " ") for text in self.header]


class Illustration(NamedTuple):
    caption: str
    figure: "Figure"


class Study:
    """Our side of one paper.

    A claim's `measure` names the method that computes its values: any numbers, or a dict of them by trial.
    """

    method: ClassVar[str]  # the command that runs the paper's method

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.inputs = paper.inputs

    def check(self, claim: Claim) -> ClaimOutcome:
        if not claim.measure:
            return ClaimOutcome(claim)
        try:
            found = getattr(self, claim.measure)(**claim.given)
        except InputError as error:
            return ClaimOutcome(claim, failure=error.message)
        trials = tuple(found) if isinstance(found, dict) else ()
        values = np.ravel(list(found.values()) if isinstance(found, dict) else found)
        missing = not values.size or (values.dtype.kind == "f" and not np.isfinite(values).all())
        return ClaimOutcome(claim, values, "a value is missing" if missing else "", trials)

    def tables(self) -> Iterator[ReportTable]:
        yield from ()

    def illustrations(self) -> Iterator[Illustration]:
        yield from ()


def geometry(model: Model, shots: ArrayLike, geophones: ArrayLike, unit: str) -> Survey:
    """Every shot into every geophone but its own, all on the ground."""
    shot_x, x = (grid.ravel() for grid in np.meshgrid(shots, geophones, indexing="ij"))
    shot_x, x, ground = shot_x[shot_x != x], x[shot_x != x], model.layers[0].elevation_at
    return Survey(shot_x, x, shot_z=ground(shot_x), z=ground(x), unit=unit)


def picked(model: Model, survey: Survey, decimals: int = 12) -> Survey:
    """The survey with the model's exact first arrivals as its picks, each with the layer it travelled in."""
    picks = first_arrivals.first_arrivals(model, survey).picks
    assert picks is not None
    return survey.replace(time_ms=picks.computed_ms.round(decimals), layer=picks.layer)


def section_of(result: Result) -> tuple[Floats, Floats]:
    """The stations' x, and the first interface's depth under them."""
    assert result.stations is not None
    return result.stations.x, result.stations.depth[:, 0]


def mean_velocity(result: Result, layer: int) -> float:
    assert result.stations is not None
    return float(np.nanmean(result.stations.velocity[:, layer - 1]))
