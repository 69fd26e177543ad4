"""Thienprasert's model study of FSIP1, run again."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats
from fsip.core.result import Result
from fsip.formats import read
from fsip.formats.results.model_file import read_model
from fsip.methods import fsip1
from fsip.methods.line_fit import fit_line
from fsip.report.printer.pages import format_number
from fsip.verify.reproduce.study import Illustration, Study, Table, mean_velocity, picked, section_of
from fsip.verify.reproduce.thesis_models import Trial

_DEPTH_IS_LOST = (1, 2, 3, 4)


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

    def depth_error(self, model: int, **which: bool) -> dict[str, float]:
        return self._measured(Trial.error, model, **which)

    def shallowness(self, model: int, **which: bool) -> dict[str, float]:
        return self._measured(Trial.shallowness, model, **which)

    def worst_shallowness(self, model: int, **which: bool) -> dict[str, float]:
        return self._measured(Trial.worst_shallowness, model, **which)

    def sharpest_share_of_throw(self, model: int) -> dict[str, float]:
        return self._measured(Trial.sharpest_share_of_throw, model)

    def distance_from_fault(self, model: int) -> dict[str, float]:
        return self._measured(Trial.distance_from_fault, model)

    def gain_from_cards(self, model: int) -> dict[str, float]:
        return {
            _label(trial): trial.error(trial.without_cards) - trial.error(trial.with_cards)
            for trial in self.trials[model]
            if trial.overlap
        }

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

    def fit_error(self, models: list[int], more_shots: bool = False) -> dict[str, float]:
        return {
            f"Model {trial.number}": trial.error(trial.fitted_with_more_shots if more_shots else trial.fitted)
            for trial in map(self._shown, models)
        }

    def tables(self) -> Iterator[Table]:
        measures = [f"{name},\n{cards}" for name in ("Error", "Too shallow") for cards in ("cards", "no cards")]
        yield Table(
            "Our fsip fit, which is no part of the thesis, beside FSIP1: error in per cent of the mean true depth",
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
        yield Table(
            "FSIP1 on every trial, in per cent of the mean true depth; overlap counts geophones with both head waves",
            ["Model", "Trial", "Times", "Overlap", *measures, "V2,\nno cards"],
            [_summary(trial) for trials in self.trials.values() for trial in trials],
        )
        for trial, results in self._examples():
            sections = {"True": trial.true_depth} | {name: section_of(result)[1] for name, result in results.items()}
            x = trial.survey.station_x
            for spread, part in enumerate(np.split(np.arange(len(x)), trial.spreads), start=1):
                yield Table(
                    f"{_title(trial)}{f', spread {spread}' * (trial.spreads > 1)}: depths in feet",
                    ["Geophone at x", *(f"{value:g}" for value in x[part])],
                    [[name, *(format_number(value, 1) for value in depth[part])] for name, depth in sections.items()],
                    is_detail=True,
                )

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.verify.reproduce.figures import errors_by_depth, recovered_sections

        yield Illustration(
            "Models 1 to 4 across the depths tried. The band is the 10 to 30 % by which he found Models 1 and 4 too "
            "shallow, and the dotted line is our limit for a close result. Open symbols are trials with no overlap.",
            errors_by_depth({number: trials for number, trials in self.trials.items() if number in _DEPTH_IS_LOST}),
        )
        for trial, results in self._examples():
            figure = recovered_sections(_title(trial), trial.model, trial.survey, results)
            yield Illustration(f"{_title(trial)}: the picks, and the recovered sections beside the true one.", figure)

    def _shown(self, model: int) -> Trial:
        """The trial that stands for the model in figures and in the slower checks. The shipped deck has its ground."""
        shown = self.inputs["models"][str(model)]["shown"]
        return next(each for each in self.trials[model] if all(getattr(each, key) == shown[key] for key in shown))

    def _measured(
        self,
        measure: Callable[[Trial, Result], float],
        model: int,
        cards: bool | None = None,
        by_formula: bool | None = None,
        overlap: bool = True,
    ) -> dict[str, float]:
        """By default with and without velocity cards, on both kinds of times, wherever the head waves overlap."""
        return {
            _label(trial, has_cards): measure(trial, trial.with_cards if has_cards else trial.without_cards)
            for trial in self.trials[model]
            for has_cards in (True, False)
            if cards in (None, has_cards) and by_formula in (None, trial.by_formula) and bool(trial.overlap) == overlap
        }

    def _examples(self) -> Iterator[tuple[Trial, dict[str, Result]]]:
        for number, trials in self.trials.items():
            yield from ((trial, _by_fsip1(trial)) for trial in trials if trial.by_formula and trial.spreads > 1)
            trial = self._shown(number)
            yield (
                trial,
                _by_fsip1(trial) | {"fit (ours)": trial.fitted, "fit (ours), six shots": trial.fitted_with_more_shots},
            )


def _by_fsip1(trial: Trial) -> dict[str, Result]:
    return {"FSIP1, cards": trial.with_cards, "FSIP1, no cards": trial.without_cards}


def _name(trial: Trial) -> str:
    return f"least depth {trial.depth:g} ft" if trial.number in _DEPTH_IS_LOST else f"change at {trial.change_at:g} ft"


def _label(trial: Trial, cards: bool | None = None) -> str:
    words = [_name(trial).removeprefix("least depth "), _times(trial)]
    return ", ".join(words if cards is None else [*words, "cards" if cards else "no cards"])


def _times(trial: Trial) -> str:
    return "formula" if trial.by_formula else "exact"


def _title(trial: Trial) -> str:
    return f"Model {trial.number}, {_name(trial)}, {'times by formula' if trial.by_formula else 'exact times'}"


def _beside_fit(trial: Trial) -> list[str]:
    runs = (trial.with_cards, trial.without_cards, trial.fitted, trial.fitted_with_more_shots)
    *errors, with_more_shots = (format_number(trial.error(run), 0) for run in runs)
    covered = f"{trial.within_errors(trial.fitted)} of {len(trial.true_depth)}"
    return [str(trial.number), _name(trial), *errors, covered, with_more_shots]


def _summary(trial: Trial) -> list[str]:
    runs = (trial.with_cards, trial.without_cards)
    percentages = [format_number(measure(run), 1) for measure in (trial.error, trial.shallowness) for run in runs]
    v2 = format_number(mean_velocity(trial.without_cards, layer=2), 0)
    return [str(trial.number), _name(trial), _times(trial), str(trial.overlap), *percentages, v2]
