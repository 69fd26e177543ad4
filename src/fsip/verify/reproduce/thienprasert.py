"""Thienprasert's model study of FSIP1, run again."""

from collections.abc import Iterator
from functools import cached_property
from statistics import fmean

import numpy as np

from fsip import formulas
from fsip.arrays import Floats
from fsip.formats import read
from fsip.formats.model_file import read_model
from fsip.methods import fsip1
from fsip.methods.line_fit import fit_line
from fsip.report.listing import format_number
from fsip.result import Result
from fsip.verify.reproduce.study import Illustration, Study, Table, mean_velocity, picked, section_of
from fsip.verify.reproduce.thesis_models import Trial


class Thienprasert(Study):
    @cached_property
    def trials(self) -> dict[int, list[Trial]]:
        return {int(number): Trial.all_of(int(number), entry) for number, entry in self.inputs["models"].items()}

    def apparent_velocity(self, model: int, shot: int) -> list[float]:
        """By eq. 12 or 14, and from the slope of the exact first arrivals before any fault."""
        trial = self._shown(model)
        by_formula = formulas.apparent_velocities(trial.v1[0], trial.v2[0], trial.dip)[shot]
        exact = picked(trial.model, trial.survey)
        head_wave = (exact.shot == shot) & (exact.layer == 2)
        slope = fit_line(np.abs(exact.x - exact.shot_x)[head_wave][1:-1], exact.time_ms[head_wave][1:-1]).slope
        return [float(by_formula), 1000 / slope]

    def time_step(self, model: int) -> Floats:
        trial = self._shown(model)
        return formulas.fault_time_step(trial.throw * np.cos(np.radians(trial.dip)), trial.v1[0], trial.v2[0])

    def depth_error(self, model: int, cards: bool | None = None) -> list[float]:
        """With velocity cards, without them, or by default both ways."""
        errors = [trial.error(result) for trial, result in self._runs(model)]
        return errors if cards is None else errors[0 if cards else 1 :: 2]

    def shallowness(self, model: int) -> list[float]:
        return [trial.shallowness(result) for trial, result in self._runs(model)]

    def gain_from_cards(self, model: int) -> float:
        return fmean([trial.error(trial.without_cards) - trial.error(trial.with_cards) for trial in self.trials[model]])

    def sharpest_share_of_throw(self, model: int) -> list[float]:
        return [100 * _drops(trial, result).max() / trial.throw for trial, result in self._runs(model)]

    def distance_from_fault(self, model: int) -> list[float]:
        """Of the middle of the interval in which the section drops most."""
        return [
            abs(trial.survey.station_x[_drops(trial, result).argmax()] + trial.interval / 2 - trial.middle)
            for trial, result in self._runs(model)
        ]

    def top_velocity(self, model: int, balanced: bool) -> list[float]:
        """With `balanced`, each shot keeps as many direct arrivals as the one that has fewer."""
        velocities = []
        for trial in self.trials[model]:
            survey = trial.survey
            if balanced:
                fewest = np.bincount(survey.shot[survey.layer == 1]).min()
                survey = survey.select(
                    (survey.layer != 1) | (np.abs(survey.x - survey.shot_x) <= fewest * trial.interval)
                )
            velocities.append(mean_velocity(fsip1.interpret(survey), layer=1))
        return velocities

    def depths(self, model: int, by_formula: bool) -> list[Floats]:
        return [section_of(trial.with_cards)[1] for trial in self.trials[model] if trial.by_formula == by_formula]

    def deck_error(self, deck: str, model: str) -> float:
        x, depth = section_of(fsip1.interpret(read(self.paper.folder / deck)))
        true = read_model(self.paper.folder / model).depth_at(x)[:, 0]
        return float(100 * np.abs(depth - true).mean() / true.mean())

    def tables(self) -> Iterator[Table]:
        measures = [f"{name},\n{cards}" for name in ("Error", "Too shallow") for cards in ("cards", "no cards")]
        yield Table(
            "FSIP1 on every trial, in per cent of the mean true depth; overlap counts geophones with both head waves",
            ["Model", "Trial", "Overlap", *measures, "V2, no cards"],
            [_summary(trial) for trials in self.trials.values() for trial in trials],
        )
        for trial, results in self._examples():
            sections = {"True": trial.true_depth} | {name: section_of(result)[1] for name, result in results.items()}
            x = trial.survey.station_x
            for spread, part in enumerate(np.split(np.arange(len(x)), trial.spreads), start=1):
                yield Table(
                    f"Model {trial.number}, {_name(trial)}{f', spread {spread}' * (trial.spreads > 1)}: depths in feet",
                    ["Geophone at x", *(f"{value:g}" for value in x[part])],
                    [[name, *(format_number(value, 1) for value in depth[part])] for name, depth in sections.items()],
                )

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.verify.reproduce.figures import recovered_sections

        for trial, results in self._examples():
            title = f"Model {trial.number}, {_name(trial)}"
            figure = recovered_sections(title, trial.model, trial.survey, results)
            yield Illustration(f"{title}: the picks, and the recovered sections beside the true one.", figure)

    def _shown(self, model: int) -> Trial:
        """The middle trial, which stands for the model in figures and in the slower checks."""
        return self.trials[model][len(self.trials[model]) // 2]

    def _runs(self, model: int) -> list[tuple[Trial, Result]]:
        return [(trial, result) for trial in self.trials[model] for result in (trial.with_cards, trial.without_cards)]

    def _examples(self) -> Iterator[tuple[Trial, dict[str, Result]]]:
        for number, trials in self.trials.items():
            yield from ((trial, _by_fsip1(trial)) for trial in trials if trial.by_formula)
            trial = self._shown(number)
            yield trial, _by_fsip1(trial)


def _by_fsip1(trial: Trial) -> dict[str, Result]:
    return {"FSIP1, cards": trial.with_cards, "FSIP1, no cards": trial.without_cards}


def _name(trial: Trial) -> str:
    if trial.spreads > 1:
        return "times by formula" if trial.by_formula else "exact first arrivals"
    return f"change at {trial.change_at:g} ft" if trial.changes_sideways else f"least depth {trial.depth:g} ft"


def _summary(trial: Trial) -> list[str]:
    runs = (trial.with_cards, trial.without_cards)
    numbers = [*map(trial.error, runs), *map(trial.shallowness, runs)]
    v2 = format_number(mean_velocity(trial.without_cards, layer=2), 0)
    return [str(trial.number), _name(trial), str(trial.overlap), *(format_number(value, 1) for value in numbers), v2]


def _drops(trial: Trial, result: Result) -> Floats:
    """How far the section falls between neighbouring geophones, beyond what the bed's dip accounts for."""
    return np.diff(section_of(result)[1]) - trial.interval * np.tan(np.radians(trial.dip))
