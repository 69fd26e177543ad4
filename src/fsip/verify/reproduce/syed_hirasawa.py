"""Syed and Hirasawa's faulted model, and the numbers that they give for the Toki line."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.model import Layer, Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.methods import fit
from fsip.methods.pair import dip, hagiwara
from fsip.report.printer.pages import format_number
from fsip.verify.reproduce.study import Illustration, ReportTable, Study, geometry, mean_velocity, picked, section_of

_SAME_TIME_MS = 1e-3


@dataclass(frozen=True)
class FaultedLine:
    """A level refractor, thrown down to the right in the middle of a line whose ground slopes at both ends."""

    depth: float
    throw: float
    v1: float
    v2: float
    ground: list[list[float]]
    shots: list[float]
    interval: float

    @property
    def middle(self) -> float:
        return (self.shots[0] + self.shots[-1]) / 2

    @cached_property
    def model(self) -> Model:
        step = [[self.middle, -self.depth], [self.middle, -self.depth - self.throw]]
        return Model([Layer(self.ground, self.v1), Layer(step, self.v2)])

    @cached_property
    def survey(self) -> Survey:
        geophones = np.arange(self.shots[0], self.shots[-1] + self.interval / 2, self.interval)
        return picked(self.model, geometry(self.model, self.shots, geophones, "m"))

    @cached_property
    def interpreted(self) -> Result:
        return hagiwara.hagiwara(self.survey, shots=[self.shots[0], self.shots[-1]])

    @cached_property
    def velocity_by_pair(self) -> list[float]:
        """Hagiwara's V2 from each pair of the shots whose head waves overlap."""
        velocities = []
        for pair in combinations(self.shots, 2):
            with suppress(InputError):
                velocities.append(mean_velocity(hagiwara.hagiwara(self.survey, shots=pair), layer=2))
        return velocities

    @cached_property
    def fitted(self) -> Result:
        return fit.fit(self.survey, layers=2)

    @property
    def refractor(self) -> tuple[Floats, Floats]:
        """Hagiwara's section as x and elevation, where it has a depth."""
        x, depth = section_of(self.interpreted)
        return x[np.isfinite(depth)], (self.model.layers[0].elevation_at(x) - depth)[np.isfinite(depth)]

    @cached_property
    def _first_shot(self) -> Survey:
        """Its head waves, which start on the upthrown side."""
        return self.survey.select((self.survey.shot_x == self.shots[0]) & (self.survey.layer == 2))

    def diffractions(self) -> int:
        """The first arrivals beyond the fault that have the time of a wave spreading from its upper corner."""
        picks = self._first_shot
        to_corner = formulas.delay_time(picks.shot_z + self.depth, self.v1, self.v2)
        to_corner += 1000 * (self.middle - picks.shot_x) / self.v2
        time = to_corner + 1000 * np.hypot(picks.x - self.middle, picks.z + self.depth) / self.v1
        reach = self.depth * np.tan(np.radians(formulas.critical_angle(self.v1, self.v2)))
        return int(np.sum((np.abs(picks.time_ms - time) < _SAME_TIME_MS) & (picks.x > self.middle + reach)))

    def throw_from_step(self) -> float:
        """From the step between the last head wave before the fault and the last of all, at one elevation."""
        picks = self._first_shot
        reduced = picks.time_ms - 1000 * picks.x / self.v2 - formulas.elevation_correction(picks.z, self.v1, self.v2)
        return float(formulas.fault_throw(reduced[-1] - reduced[picks.x < self.middle][-1], self.v1, self.v2))

    def sharpest_drop(self) -> float:
        return float(-np.diff(self.refractor[1]).min())

    def sharpest_fitted_drop(self) -> float:
        x, depth = section_of(self.fitted)
        return float(np.diff(depth - self.model.layers[0].elevation_at(x)).max())

    def whole_drop(self) -> float:
        """Between the medians of the section on the two sides."""
        x, z = self.refractor
        return float(np.median(z[x < self.middle]) - np.median(z[x > self.middle]))


class SyedHirasawa(Study):
    method = "hagiwara"

    @cached_property
    def faults(self) -> list[FaultedLine]:
        line = self.inputs["fault"]
        return [
            FaultedLine(depth, throw, **line["published"], **line["chosen"])
            for depth, throw in line["depths_and_throws"]
        ]

    def plane_bed(self, name: str) -> float:
        toki = self.inputs["toki"]
        return dip.dip(v1=toki["v1"], down=(toki["down"], 0), up=(toki["up"], 0)).details[name]

    def hagiwara_velocity(self) -> float:
        """On straight branches of their apparent velocities. The intercept does not enter the velocity."""
        toki = self.inputs["toki"]
        length = toki["shots_apart"]
        x = np.linspace(0, length, 25)[1:-1]
        forward = toki["chosen_intercept_ms"] + 1000 * x / toki["down"]
        reciprocal = toki["chosen_intercept_ms"] + 1000 * length / toki["down"]
        times = np.concatenate([forward, reciprocal - 1000 * x / toki["up"]])
        survey = Survey(np.repeat([0, length], len(x)), np.tile(x, 2), times, layer=2)
        return mean_velocity(hagiwara.hagiwara(survey, v1=toki["v1"], reciprocal_ms=reciprocal), layer=2)

    def diffractions(self) -> list[int]:
        return [fault.diffractions() for fault in self.faults]

    def velocity_over_fault(self) -> list[float]:
        return [mean_velocity(fault.interpreted, layer=2) for fault in self.faults]

    def extreme_velocity(self, lowest: bool) -> list[float]:
        return [(min if lowest else max)(fault.velocity_by_pair, default=np.nan) for fault in self.faults]

    def share_of_throw(self, name: str) -> list[float]:
        return [100 * getattr(fault, name)() / fault.throw for fault in self.faults]

    def tables(self) -> Iterator[ReportTable]:
        header = ["Depth", "Throw", "Diffractions", "Throw from the time step", "Hagiwara: sharpest drop", "Whole drop"]
        rows = [
            [f"{fault.depth:g}", f"{fault.throw:g}", str(fault.diffractions())]
            + [
                format_number(value, 1)
                for value in (fault.throw_from_step(), fault.sharpest_drop(), fault.whole_drop())
            ]
            for fault in self.faults
        ]
        yield ReportTable("The faulted model on every trial, in metres", header, rows)

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.verify.reproduce.figures import recovered_sections

        fault = self.faults[len(self.faults) // 2]
        title = f"A fault of {fault.throw:g} m throw at {fault.depth:g} m"
        figure = recovered_sections(
            title, fault.model, fault.survey, {"Hagiwara": fault.interpreted, "fit (ours)": fault.fitted}
        )
        yield Illustration(
            f"{title}: exact first arrivals, Hagiwara's section from the end shots, and our fit to all four.", figure
        )
