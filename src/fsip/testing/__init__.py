"""Run your own refraction code beside fsip's, and learn where the two part."""

import inspect
import tempfile
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from fsip.core.arrays import require_whole
from fsip.core.errors import InputError, counted
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.formats import render_survey
from fsip.formats.results.result_file import result_to_json
from fsip.formats.whole_files import save_all
from fsip.testing.cases import METHODS, SHIPPED, CheckLine, cases
from fsip.testing.lines import KINDS
from fsip.verify.compare.comparison import Comparison
from fsip.verify.compare.results import compare, stage_options
from fsip.verify.compare.sides import family, result_side

__all__ = ["Agreement", "Disagreement", "crosscheck"]

_MOST_LINES = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Agreement:
    """What a cross-check that passed has covered."""

    comparisons: Mapping[str, Comparison]  # by the line's name
    refused: Mapping[str, str]  # the lines that fsip itself would not take with these options, and why

    def __repr__(self) -> str:
        checks = [check for comparison in self.comparisons.values() for check in comparison.checks]
        stages = ", ".join(dict.fromkeys(family(check.stage) for check in checks if check.compared))
        left_out = f" fsip refused {len(self.refused)} more." * bool(self.refused)
        return f"Agrees with fsip on {len(self.comparisons)} lines, in {stages}.{left_out}"


class Disagreement(AssertionError):
    """The simplest line that disagrees. `comparison` is None if the function raised an error on it."""

    line: str
    path: Path  # of the saved picks
    survey: Survey
    settings: dict[str, Any]
    result: Result  # fsip's
    comparison: Comparison | None


def crosscheck(
    function: Callable[..., Any],
    *,
    method: str,
    layers: int | None = None,
    kinds: Iterable[str] | None = None,
    lines: int = 2,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    folder: str | PathLike[str] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    tolerances: Mapping[str, float | str] | None = None,
    only: Iterable[str] | None = None,
) -> Agreement:
    """Run `function` and fsip on random lines and on the shipped inputs, from the simplest up.

    The first line on which they disagree is saved with fsip's result, and raised as a `Disagreement`. That is
    an AssertionError, so the call is a whole pytest test.

    Parameters
    ----------
    function : callable
        Takes a Survey whose picks have their layers, and those of `windows` (CRP), `model` (forward), `v1` and
        the `options` that it names. If it does not name `v1`, fsip too finds its own. It returns whatever
        `fsip.compare` takes; a dict of the stages locates a fault best.
    method : {"fsip1", "fsip1-legacy", "crp", "crp-legacy", "hagiwara", "dip", "forward"}
        The method of fsip's to run beside it.
    layers : int, optional
        The most layers to try; by default, 5 for FSIP1 and forward, 4 for CRP, and 2 for the others.
    kinds : iterable of str, optional
        Which of "flat", "dipping", "undulating", "hilly", "noisy", "rough" and "shipped" to try; by default all.
    lines, seed : int, optional
        How many random lines to draw of each kind and number of layers, and their seed.
    options : dict, optional
        More arguments for fsip's method, such as {"exit": 3}.
    folder : str or path, optional
        Where to save the line that disagrees; by default, a new temporary folder.
    rtol, atol : float, optional
        As for `fsip.compare`.
    tolerances : dict, optional
        As for `fsip.compare`.
    only : iterable of str, optional
        As for `fsip.compare`. A stage that a line has too few layers for is passed over.

    Returns
    -------
    Agreement
        The `comparisons` by line, and any lines that fsip `refused` under these `options`.

    Examples
    --------
    Step 1 of FSIP1: V1 is the mean of distance over time for the direct arrivals.

    >>> from fsip.testing import crosscheck
    >>> def top_velocity(survey):
    ...     speed = 1000 * np.hypot(survey.x - survey.shot_x, survey.z - survey.shot_z) / survey.time_ms
    ...     return {"v1": speed[survey.layer == 1].mean()}
    >>> crosscheck(top_velocity, method="fsip1-legacy", layers=2, kinds=["flat", "noisy"])
    Agrees with fsip on 4 lines, in v1.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method: found {method!r:.40}, expected one of {', '.join(METHODS)}")
    if not callable(function):
        raise InputError(f"function: found {type(function).__name__}, expected a function that takes a Survey")
    ours = METHODS[method]
    for name in (options or {}).keys() - inspect.signature(ours.run).parameters.keys():
        raise InputError(f"options: found {name!r:.40}, expected an argument that {method} takes")
    chosen = cases(
        ours,
        ours.most_layers if layers is None else require_whole(layers, "layers", 2, ours.most_layers),
        _kinds(kinds),
        require_whole(lines, "lines", 1, _MOST_LINES),
        require_whole(seed, "seed", 0, 2**32 - 1),
    )
    stages, tolerances = stage_options(only, tolerances)
    unseen = {*(stages or ()), *tolerances}
    agreed: dict[str, Comparison] = {}
    refused: dict[str, str] = {}
    for case in chosen:
        offered = {**case.settings, **({"v1": case.v1} if case.v1 else {}), **(options or {})}
        taken = _taken_by(function, offered)
        settings = {**case.settings, **taken, **(options or {})}
        try:
            result = ours.run(case.survey, **settings)
        except InputError as error:
            refused[case.name] = error.message
            continue
        present = {name for stage in result_side(result, "").stages for name in (stage, family(stage))}
        unseen -= present
        wanted = None if stages is None else [stage for stage in stages if stage in present]
        if wanted == []:
            continue
        limits = {stage: limit for stage, limit in tolerances.items() if stage in present}
        try:
            answer = function(case.survey, **deepcopy(taken))
            if answer is None:
                raise TypeError("it returned None, expected depths or a dict of stages")
        except Exception as error:
            raise _disagreement(case, settings, result, error, len(agreed), folder) from error
        comparisons = (
            compare(side, answer, rtol=rtol, atol=atol, tolerances=limits, only=wanted, names=("fsip", "yours"))
            for side in ([result, ours.abridged(result)] if ours.abridged else [result])
        )
        agreed[case.name] = comparison = min(comparisons, key=lambda each: sum(check.missing for check in each.checks))
        if not comparison:
            raise _disagreement(case, settings, result, comparison, len(agreed) - 1, folder)
    if refused and not agreed:
        raise InputError(f"nothing was compared; fsip refused the lines: {next(iter(refused.values()))}")
    if unseen or not agreed:
        raise InputError(f"found the stages {sorted(unseen)}, expected ones that {method} has on some of these lines")
    return Agreement(agreed, refused)


def _kinds(kinds: Iterable[str] | None) -> list[str]:
    known = [*KINDS, SHIPPED]
    chosen = known if kinds is None else [kinds] if isinstance(kinds, str) else list(kinds)
    if not chosen or not all(kind in known for kind in chosen):
        raise InputError(f"kinds: found {chosen!r:.60}, expected some of {', '.join(known)}")
    return chosen


def _taken_by(function: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return {name: value for name, value in offered.items() if takes_all or name in parameters}


def _disagreement(
    case: CheckLine,
    settings: dict[str, Any],
    result: Result,
    outcome: Comparison | Exception,
    simpler: int,
    folder: str | PathLike[str] | None,
) -> Disagreement:
    comparison = outcome if isinstance(outcome, Comparison) else None
    path = Path(tempfile.mkdtemp(prefix="fsip-") if folder is None else folder, f"crosscheck-{case.name}")
    picks, saved = path.with_suffix(".dat" if case.survey.cards else ".csv"), path.with_suffix(".json")
    text = render_survey(case.survey, "deck" if case.survey.cards else "csv")[0]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        save_all({picks: text, saved: result_to_json(result)})
        whereabouts = f"Its picks are in {picks},\nand fsip's result is in {saved}."
    except (OSError, InputError) as error:
        whereabouts = f"It could not be saved: {error}"
    shown = ", ".join(f"{name}={value!r}" for name, value in settings.items() if name != "model")
    found = Disagreement(
        f"The simplest line that disagrees is {case.name}; {counted(simpler, 'simpler one')} agreed.\n"
        + f"It was run with {shown}.\n" * bool(shown)
        + f"{whereabouts}\n\n{comparison if comparison is not None else f'Your function failed: {outcome!r}'}"
    )
    found.line, found.path, found.survey = case.name, picks, case.survey
    found.settings, found.result, found.comparison = settings, result, comparison
    return found
