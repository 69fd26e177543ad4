"""From few layers to more. Each fit starts from the one before it too, and is never allowed to end worse."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fsip.core.errors import counted
from fsip.methods.fit.descent import Descent
from fsip.methods.fit.line import Line
from fsip.methods.fit.section import NO_CONTRAST, Section
from fsip.methods.fit.starts import deepened, flat_layers, sharpened, splits, with_lateral_knots, with_local_top_layer
from fsip.methods.threads import in_threads

_MOST_CHOSEN_LAYERS = 5
# Falls in the prediction error. A real step in velocity pays well; a sliver under one bad shot pays a little.
_WORTH_A_LAYER = 0.03
_WORTH_SHARPENING = 0.1
_HEATS = ((3, 2), (2, 1))  # steps that each start is given, and how many go on
_TOP_LAYER_STEPS = 4
_MOST_STEPS = 25
_MOST_SHARPENINGS = 4
_SHARPENING_STEPS = 2
_CLOSE_CALL = 0.03  # quick times are not trusted to rank misfits that are nearer than this
_BLUNDER_SIGMAS = 8.0

Progress = Callable[[str], None]


def climb(line: Line, layers: int | None, lateral: bool, progress: Progress) -> tuple[Descent, list[Descent]]:
    """The chosen fit, and every fit that was made on the way."""
    uniform: list[Descent] = []
    varied: list[Descent] = []
    most = layers or max(_MOST_CHOSEN_LAYERS, line.fewest_layers)
    ahead: list[Descent] = []  # the next uniform fit, made beside a lateral one
    for count in range(1, most + 1):
        # A layer that brings a held value with it is no more freedom, and is not ours to refuse.
        is_free = count > line.fewest_layers
        may_refuse = is_free and layers is None
        stage = counted(count, "layer")
        progress(stage)
        fitted = ahead.pop() if ahead else _uniform_fit(line, uniform[-1].section if uniform else None)
        if may_refuse and not _earns_its_layer(fitted, uniform[-1]):
            return (varied or uniform)[-1], [*uniform, fitted, *varied]
        uniform.append(_no_worse(fitted, uniform[-1], deepened) if is_free else fitted)
        if lateral:
            progress(f"{stage} with lateral changes")
            jobs = (_lateral_fit, _uniform_fit) if count < most else (_lateral_fit,)
            fitted, *ahead = in_threads([partial(job, line, uniform[-1].section) for job in jobs])
            if may_refuse and not _earns_its_layer(fitted, varied[-1]):
                return varied[-1], [*uniform, *varied, fitted]
            fitted = _no_worse(fitted, uniform[-1], with_lateral_knots)
            varied.append(_no_worse(fitted, varied[-1], deepened) if is_free else fitted)
    return (varied or uniform)[-1], [*uniform, *varied]


def settle(descent: Descent) -> Descent:
    """Run to the end, and again with more knots for as long as a sharper change of velocity pays."""
    line = descent.line
    descent.run(_MOST_STEPS)
    for _ in range(_MOST_SHARPENINGS):
        sharper = sharpened(line, descent.section)
        if sharper is None:
            break
        trial = Descent(line, sharper).run(1)
        if trial.promise < _WORTH_SHARPENING or not _is_worth_it(
            trial.run(_SHARPENING_STEPS), descent, _WORTH_SHARPENING
        ):
            break
        descent = trial.run(_MOST_STEPS)
    return descent


def _uniform_fit(line: Line, fewer: Section | None) -> Descent:
    """With one layer more than `fewer`."""
    layers = fewer.layers + 1 if fewer else 1
    return settle(_best_of(line, [flat_layers(line, layers), *(splits(line, fewer) if fewer and layers > 2 else ())]))


def _lateral_fit(line: Line, uniform: Section) -> Descent:
    """Layer 1 is freed first. Freed together, a deeper layer would take up what the top one should."""
    start = uniform
    if 1 not in line.velocities and uniform.layers > 1:
        start = Descent(line, with_local_top_layer(line, uniform)).run(_TOP_LAYER_STEPS).section
    return settle(Descent(line, with_lateral_knots(line, start)))


def _best_of(line: Line, starts: list[Section]) -> Descent:
    trials = [Descent(line, start) for start in starts]
    for steps, kept in _HEATS:
        if len(trials) > kept:
            scale = min(trial.run(steps).scale for trial in trials)
            errors = [trial.prediction_error(scale) for trial in trials]
            trials = [trials[index] for index in np.argsort(errors, kind="stable")[:kept]]
    return trials[0]


def _earns_its_layer(richer: Descent, simpler: Descent) -> bool:
    """The new layer must also be a layer: unlike its neighbours, and with first arrivals of its own."""
    return bool(
        _is_worth_it(richer, simpler, _WORTH_A_LAYER)
        and richer.section.contrasts(richer.line).min() >= NO_CONTRAST
        and np.bincount(richer.arrivals.layer, minlength=richer.section.layers + 1)[2:].all()
        and not _is_worse(richer, simpler)
    )


def _is_worth_it(richer: Descent, simpler: Descent, fall: float) -> bool:
    scale = min(richer.scale, simpler.scale)
    return richer.prediction_error(scale) < (1 - fall) * simpler.prediction_error(scale)


def _no_worse(richer: Descent, simpler: Descent, enrich: Callable[[Line, Section], Section]) -> Descent:
    """`enrich` gives the simpler fit the richer one's form without changing a time. That is the last resort."""
    if not _is_worse(richer, simpler):
        return richer
    line = richer.line
    same = enrich(line, simpler.section)
    again = Descent(line, same).run(_MOST_STEPS)
    return Descent(line, same).learn() if _is_worse(again, simpler) else again


def _is_worse(richer: Descent, simpler: Descent) -> bool:
    """By the plain misfit, without the blunders, which would decide it by chance."""
    sound = np.any([np.abs(each.residual) < _BLUNDER_SIGMAS * each.scale for each in (richer, simpler)], axis=0)

    def misfit(descent: Descent) -> float:
        return float(np.linalg.norm(descent.residual_ms[sound]))

    if abs(misfit(richer) - misfit(simpler)) < _CLOSE_CALL * misfit(simpler):
        return misfit(richer.make_exact()) > misfit(simpler.make_exact())
    return misfit(richer) > misfit(simpler)
