"""From one layer to as many as the picks support. Each number is started in several ways, which race."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from fsip.core.errors import counted
from fsip.methods.fit.data import FitData
from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.starts import deepened, flat_layers, sharpened, splits, with_lateral_knots, with_local_top_layer
from fsip.methods.fit.trial_section import TrialSection
from fsip.methods.threads import in_threads

MOST_STEPS = 10
_MOST_CHOSEN_LAYERS = 5
_WORTH_A_LAYER = 0.015  # the fall in the prediction error, and in the misfit
_FOR_CORRELATION = 0.095  # more, by the residuals' correlation: errors that run together mimic a layer
_SIGNIFICANT = 10.0  # the fall in Akaike's criterion, which asks more of few picks
_IMPLAUSIBLE = 20.0  # the rise in the surprise, as from a sliver that is shaped to the noise
_ROUNDS = ((3, 2), (2, 1))  # steps that each start is given, and how many go on
_HEAD_START = 2
_MOST_FLAT_LATERAL_LAYERS = 3
_HOPELESS = 0.5  # of a layer's worth: a fit that gains less in the race is not run to its end
_PLAINLY_BETTER = 0.4  # the gain of two layers above which the single layer need not be
_TOP_LAYER_STEPS = 4
_MOST_SHARPENINGS = 4
_SHARPENING_STEPS = 3
_WORTH_SHARPENING = 0.1  # a real step in velocity pays well; a sliver under one bad shot pays a little
_SINGLE_LAYER_STEPS = 3

Progress = Callable[[str], None]


class Gain(NamedTuple):
    surprise: float  # its fall
    prediction: float  # the share by which the prediction error falls
    misfit: float  # and the misfit

    @classmethod
    def of(cls, richer: Inversion, simpler: Inversion) -> "Gain":
        scale = min(richer.scale, simpler.scale)
        fall = 1 - richer.prediction_error(scale) / simpler.prediction_error(scale)
        closer = 1 - richer.misfit(scale) / simpler.misfit(scale)
        return cls(simpler.surprise(scale) - richer.surprise(scale), fall, closer)


class Choice(NamedTuple):
    best: Inversion
    tried: list[Inversion]  # the best that was found for each number of layers on the way
    beaten: list[Inversion]  # the starts that lost their races


def choose_layers(data: FitData, layers: int | None, lateral: bool, progress: Progress) -> Choice:
    progress("1 layer")
    beaten: list[Inversion] = []
    single = flat_layers(data, 1)
    tried = [Inversion(data, with_lateral_knots(data, single) if lateral else single).run(_SINGLE_LAYER_STEPS)]
    for count in range(2, (layers or max(_MOST_CHOSEN_LAYERS, data.fewest_layers)) + 1):
        progress(counted(count, "layer"))
        fewer = tried[-1]
        # A layer that brings a held value with it is no more freedom, and is not ours to refuse.
        is_free = count > data.fewest_layers
        may_refuse = is_free and layers is None
        fit, *losers = _race(data, _starts(data, count, lateral, fewer.section))
        beaten += losers
        if not (may_refuse and count > 2 and Gain.of(fit, fewer).misfit < _HOPELESS * _worth_a_layer(fit, fewer)):
            fit = settled(fit)
        if count == 2 and Gain.of(fit, fewer).prediction < _PLAINLY_BETTER:
            fewer.run(MOST_STEPS)
        if may_refuse and not earns_its_layer(fit, fewer):
            return Choice(fewer, [*tried, fit], beaten)
        if is_free and fit.misfit(fewer.scale) > fewer.misfit(fewer.scale):
            again = Inversion(data, deepened(data, fewer.section)).run(MOST_STEPS)
            fit = min(fit, again, key=lambda each: each.misfit(fewer.scale))
        tried.append(fit)
    return Choice(tried[-1].run(MOST_STEPS * (len(tried) == 1)), tried, beaten)


def settled(fit: Inversion) -> Inversion:
    """Run to the end, and again with more knots for as long as a sharper change of velocity pays."""
    fit.run(MOST_STEPS)
    for _ in range(_MOST_SHARPENINGS):
        sharper = sharpened(fit.data, fit.section)
        trial = sharper and Inversion(fit.data, sharper).run(_SHARPENING_STEPS)
        if not trial or Gain.of(trial, fit).prediction < _WORTH_SHARPENING:
            break
        fit = trial.run(MOST_STEPS)
    return fit


def earns_its_layer(richer: Inversion, simpler: Inversion) -> bool:
    """Every layer under the first must also have first arrivals of its own."""
    gain, seen = Gain.of(richer, simpler), np.bincount(richer.response.layer, minlength=richer.section.layers + 1)
    is_closer = min(gain.prediction, gain.misfit) > _worth_a_layer(richer, simpler)
    return bool(is_closer and gain.surprise > -_IMPLAUSIBLE and seen[2:].all())


def _worth_a_layer(richer: Inversion, simpler: Inversion) -> float:
    """Slow soil is likelier than a late trigger at every shot, so a layer that explains such a delay need not gain."""
    if simpler.common_delay_ms > 2 * abs(richer.common_delay_ms):
        return 0.0
    return max(_WORTH_A_LAYER + _FOR_CORRELATION * richer.correlation, _SIGNIFICANT / (2 * len(richer.data)))


def _starts(data: FitData, count: int, lateral: bool, fewer: TrialSection) -> list[TrialSection]:
    """Splits of the last fit are near an answer already, so flat layers are given a start on them."""
    # A held velocity at the bottom of that fit may be of a layer that the far picks pass under.
    starts = splits(data, fewer) if count > 2 and fewer.layers not in data.velocities else []
    if starts and lateral and count > _MOST_FLAT_LATERAL_LAYERS:
        return starts
    near = Inversion(data, flat_layers(data, count)).run(_HEAD_START).section
    if not lateral:
        return [near, *starts]
    if count == 2 and (local := with_local_top_layer(data, near)):
        starts.append(with_lateral_knots(data, Inversion(data, local).run(_TOP_LAYER_STEPS).section))
    # Velocities are freed only once the depths are near, or they would take up what those should.
    return [with_lateral_knots(data, near), *starts]


def _race(data: FitData, starts: list[TrialSection]) -> list[Inversion]:
    """The winner first."""
    trials = in_threads([partial(Inversion, data, start) for start in starts])
    running = len(trials)
    for steps, kept in _ROUNDS:
        if running > kept:
            scale = min(trial.scale for trial in in_threads([partial(each.run, steps) for each in trials[:running]]))
            trials[:running] = sorted(trials[:running], key=methodcaller("prediction_error", scale))
            running = kept
    return trials
