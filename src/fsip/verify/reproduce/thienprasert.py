"""Thienprasert's model study of FSIP1, run again."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats
from fsip.core.result import Result
from fsip.formats import read
from fsip.formats.results.model_file import read_model
from fsip.methods import fsip1
from fsip.methods.fsip1 import Fsip1Mode
from fsip.methods.line_fit import fit_line
from fsip.report.printer.pages import format_number
from fsip.verify.reproduce.claims import Claim, ClaimOutcome
from fsip.verify.reproduce.study import Illustration, ReportTable, Study, mean_velocity, picked, section_of
from fsip.verify.reproduce.thesis_models import ThesisTrial

_DEPTH_IS_LOST = (1, 2, 3, 4)
_DIPPING = (1, 4)
_MODES = {"Legacy": Fsip1Mode.LEGACY, "Refined": Fsip1Mode.REFINED}
_SPLITS = {"Halved": Fsip1Mode.LEGACY, "By eq. 17": Fsip1Mode.LEGACY_BY_INTERCEPTS, "Refined": Fsip1Mode.REFINED}


class Thienprasert(Study):
    """His findings are measured with the legacy FSIP1, on times made by his formulas."""

    method = "fsip1"

    @cached_property
    def trials(self) -> dict[int, list[ThesisTrial]]:
        return {int(number): ThesisTrial.all_of(int(number), entry) for number, entry in self.inputs["models"].items()}

    def check(self, claim: Claim) -> ClaimOutcome:
        outcome = super().check(claim)
        if not claim.rests_on_reading:
            return outcome
        refined = super().check(replace(claim, given={**claim.given, "mode": "refined"}))
        return replace(outcome, refined=None if refined.failure else refined.values)

    def apparent_velocity(self, model: int, shot: int) -> list[float]:
        """By eq. 12 or 14, and from the slope of the exact first arrivals before any fault."""
        trial = self._shown(model)
        by_formula = formulas.apparent_velocities(trial.v1[0], trial.v2[0], trial.dip)[shot]
        exact = picked(trial.model, trial.survey)
        head_wave = (exact.shot == shot) & (exact.layer == 2)
        slope = fit_line(np.abs(exact.x - exact.shot_x)[head_wave][1:-1], exact.time_ms[head_wave][1:-1]).slope
        return [float(by_formula), 1000 / slope]

    def time_step(self, model: int) -> list[float]:
        """By eq. 21, and in the times that the trials are given."""
        trial = self._shown(model)
        normal_throw = trial.throw * np.cos(np.radians(trial.dip))
        return [float(formulas.fault_time_step(normal_throw, trial.v1[0], trial.v2[0])), trial.time_step()]

    def of_section(
        self,
        name: str,
        model: int,
        mode: str = "legacy",
        cards: bool | None = None,
        by_formula: bool = True,
        overlap: bool = True,
    ) -> dict[str, float]:
        """A measure of the trials; by default with and without cards, on his times, wherever the head waves overlap."""
        return {
            _label(trial, has_cards): getattr(trial, name)(trial.interpreted(Fsip1Mode[mode.upper()], has_cards))
            for trial in self._tried(model, by_formula)
            for has_cards in (True, False)
            if cards in (None, has_cards) and bool(trial.overlap) == overlap
        }

    def gain_from_cards(self, model: int, mode: str = "legacy") -> dict[str, float]:
        """How much of the shortfall in the mean depth they remove, or of the excess."""
        with_cards, without = (self.of_section("shallowness", model, mode, cards).values() for cards in (True, False))
        labels = [_label(trial) for trial in self._tried(model) if trial.overlap]
        return {
            label: abs(before) - abs(after) for label, before, after in zip(labels, without, with_cards, strict=True)
        }

    def top_velocity(self, model: int, balanced: bool) -> list[float]:
        """With `balanced`, each shot keeps as many direct arrivals as the one that has fewer."""
        velocities = []
        for trial in self._tried(model):
            survey = trial.survey
            if balanced:
                fewest = np.bincount(survey.shot[survey.layer == 1]).min()
                survey = survey.select(
                    (survey.layer != 1) | (np.abs(survey.x - survey.shot_x) <= fewest * trial.interval)
                )
            velocities.append(mean_velocity(fsip1.interpret(survey, legacy=True), layer=1))
        return velocities

    def depths(self, model: int, by_formula: bool, mode: str = "legacy") -> list[Floats]:
        runs = (trial.interpreted(Fsip1Mode[mode.upper()], cards=True) for trial in self._tried(model, by_formula))
        return [section_of(run)[1] for run in runs]

    def deck_error(self, deck: str, model: str) -> float:
        x, depth = section_of(fsip1.interpret(read(self.paper.folder / deck)))
        true = read_model(self.paper.folder / model).depth_at(x)[:, 0]
        return float(100 * np.abs(depth - true).mean() / true.mean())

    def fit_error(self, models: list[int], more_shots: bool = False) -> dict[str, float]:
        return {
            f"Model {trial.number}": trial.error(trial.fitted_with_more_shots if more_shots else trial.fitted)
            for trial in map(self._shown, models)
        }

    def tables(self) -> Iterator[ReportTable]:
        yield ReportTable(
            "The dip under both splits of a delay: per cent too shallow, on his times",
            ["Model", "Trial", "Overlap", *_with_and_without_cards(*_SPLITS)],
            [_by_split(trial) for number in _DIPPING for trial in self._tried(number)],
        )
        for by_formula, times in ((True, "his times"), (False, "exact first arrivals")):
            yield ReportTable(
                f"Both modes on {times}: error in per cent of the mean true depth, and V2 without cards",
                ["Model", "Trial", "Overlap", *_with_and_without_cards(*_MODES), *(f"{name},\nV2" for name in _MODES)],
                [_by_mode(trial) for number in self.trials for trial in self._tried(number, by_formula)],
            )
        yield ReportTable(
            "Our fsip fit, which is no part of the thesis, beside the refined FSIP1: error in per cent of the "
            "mean true depth",
            [
                "Model",
                "Trial",
                "FSIP1,\ncards",
                "FSIP1,\nno cards",
                "fit,\nhis shots",
                "Within two\nstandard errors",
                "fit,\nsix shots",
            ],
            [_beside_fit(self._shown(number)) for number in self.trials],
        )
        for trial, results in self._examples():
            sections = {"True": trial.true_depth} | {name: section_of(result)[1] for name, result in results.items()}
            x = trial.survey.station_x
            for spread, part in enumerate(np.split(np.arange(len(x)), trial.spreads), start=1):
                yield ReportTable(
                    f"{_title(trial)}{f', spread {spread}' * (trial.spreads > 1)}: depths in feet",
                    ["Geophone at x", *(f"{value:g}" for value in x[part])],
                    [[name, *(format_number(value, 1) for value in depth[part])] for name, depth in sections.items()],
                )

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.verify.reproduce.figures import errors_by_depth, recovered_sections

        yield Illustration(
            "Models 1 to 4 on his times, across the depths tried. The band is the 10 to 30 % by which he found "
            "Models 1 and 4 too shallow, and the dotted line is our limit for a close result. "
            "Open symbols are trials with no overlap.",
            errors_by_depth({number: self._tried(number) for number in _DEPTH_IS_LOST}, _SPLITS),
        )
        for trial, results in self._examples():
            figure = recovered_sections(_title(trial), trial.model, trial.survey, results)
            yield Illustration(f"{_title(trial)}: the picks, and the recovered sections beside the true one.", figure)

    def _shown(self, model: int, by_formula: bool = False) -> ThesisTrial:
        """The trial that stands for the model in figures and in the slower checks. The shipped deck has its ground."""
        shown = self.inputs["models"][str(model)]["shown"]
        trials = self._tried(model, by_formula)
        return next(each for each in trials if all(getattr(each, key) == shown[key] for key in shown))

    def _tried(self, model: int, by_formula: bool = True) -> list[ThesisTrial]:
        return [trial for trial in self.trials[model] if trial.by_formula == by_formula]

    def _examples(self) -> Iterator[tuple[ThesisTrial, dict[str, Result]]]:
        """Each model by FSIP1 on his times, and then beside our fit on exact ones."""
        for number in self.trials:
            his = self._shown(number, by_formula=True)
            yield (
                his,
                {
                    f"{name}, {_cards(cards)}": his.interpreted(mode, cards)
                    for name, mode in _MODES.items()
                    for cards in (True, False)
                },
            )
            exact = self._shown(number)
            fits = {"fit (ours)": exact.fitted, "fit (ours), six shots": exact.fitted_with_more_shots}
            yield exact, {f"{name}, cards": exact.interpreted(mode, True) for name, mode in _MODES.items()} | fits


def _name(trial: ThesisTrial) -> str:
    return f"least depth {trial.depth:g} ft" if trial.number in _DEPTH_IS_LOST else f"change at {trial.change_at:g} ft"


def _label(trial: ThesisTrial, cards: bool | None = None) -> str:
    name = _name(trial).removeprefix("least depth ")
    return name if cards is None else f"{name}, {_cards(cards)}"


def _cards(cards: bool) -> str:
    return "cards" if cards else "no cards"


def _with_and_without_cards(*names: str) -> list[str]:
    return [f"{name},\n{_cards(cards)}" for name in names for cards in (True, False)]


def _both_runs(trial: ThesisTrial, *modes: Fsip1Mode) -> list[Result]:
    return [trial.interpreted(mode, cards) for mode in modes for cards in (True, False)]


def _title(trial: ThesisTrial) -> str:
    return f"Model {trial.number}, {_name(trial)}, {'times by formula' if trial.by_formula else 'exact times'}"


def _beside_fit(trial: ThesisTrial) -> list[str]:
    runs = (*_both_runs(trial, Fsip1Mode.REFINED), trial.fitted, trial.fitted_with_more_shots)
    *errors, with_more_shots = (format_number(trial.error(run), 0) for run in runs)
    covered = f"{trial.within_errors(trial.fitted)} of {len(trial.true_depth)}"
    return [str(trial.number), _name(trial), *errors, covered, with_more_shots]


def _by_split(trial: ThesisTrial) -> list[str]:
    shallowness = (format_number(trial.shallowness(run), 1) for run in _both_runs(trial, *_SPLITS.values()))
    return [str(trial.number), _name(trial), str(trial.overlap), *shallowness]


def _by_mode(trial: ThesisTrial) -> list[str]:
    runs = _both_runs(trial, *_MODES.values())
    errors = (format_number(trial.error(run), 1) for run in runs)
    v2 = (format_number(mean_velocity(run, layer=2), 0) for run in runs[1::2])
    return [str(trial.number), _name(trial), str(trial.overlap), *errors, *v2]
