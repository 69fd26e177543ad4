"""From one layer to as many as the picks support. Each number is started in several ways, which race."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fsip.core.errors import counted
from fsip.methods.fit.data import FitData
from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.section import Section
from fsip.methods.fit.starts import deepened, flat_layers, sharpened, splits, with_lateral_knots, with_local_top_layer
from fsip.methods.threads import in_threads

MOST_STEPS = 20
_MOST_CHOSEN_LAYERS = 5
_WORTH_A_LAYER = 0.01  # the fall in the prediction error, and in the misfit
_EVIDENCE_SPARED = 12.0  # of surprise. The evidence charges a layer for the width of its priors, which is a guess
_ROUNDS = ((4, 2), (3, 1))  # steps that each start is given, and how many go on
_UNIFORM_STEPS = 2
_TOP_LAYER_STEPS = 4
_MOST_SHARPENINGS = 4
_SHARPENING_STEPS = 3
_WORTH_SHARPENING = 0.1  # a real step in velocity pays well; a sliver under one bad shot pays a little
_SINGLE_LAYER_STEPS = 5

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


def choose_layers(
    data: FitData, layers: int | None, lateral: bool, progress: Progress
) -> tuple[Inversion, list[Inversion]]:
    """The chosen fit, and the best that was found for each number of layers on the way."""
    tried: list[Inversion] = []
    for count in range(1, (layers or max(_MOST_CHOSEN_LAYERS, data.fewest_layers)) + 1):
        progress(counted(count, "layer"))
        fewer = tried[-1] if tried else None
        fit = _race(data, _starts(data, count, lateral, fewer.section if fewer else None))
        tried.append(settled(fit) if fewer else fit.run(_SINGLE_LAYER_STEPS))
        fit = tried[-1]
        # A layer that brings a held value with it is no more freedom, and is not ours to refuse.
        if fewer is None or count <= data.fewest_layers:
            continue
        if layers is None and not earns_its_layer(fit, fewer):
            return fewer.run(MOST_STEPS * (count == 2)), tried
        if fit.misfit(fewer.scale) > fewer.misfit(fewer.scale):
            again = Inversion(data, deepened(data, fewer.section)).run(MOST_STEPS)
            tried[-1] = min(fit, again, key=lambda each: each.misfit(fewer.scale))
    return tried[-1].run(MOST_STEPS * (len(tried) == 1)), tried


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
    fits_better = min(gain.prediction, gain.misfit) > _WORTH_A_LAYER and gain.surprise > -_EVIDENCE_SPARED
    return bool(fits_better and seen[2:].all())


def _starts(data: FitData, count: int, lateral: bool, fewer: Section | None) -> list[Section]:
    flat = flat_layers(data, count)
    starts = splits(data, fewer) if fewer and count > 2 else []
    if not lateral:
        return [flat, *starts]
    # Velocities are freed only once the depths are near, or they would take up what those should.
    near = Inversion(data, flat).run(_UNIFORM_STEPS).section
    if count == 2 and 1 not in data.velocities:
        local = Inversion(data, with_local_top_layer(data, near)).run(_TOP_LAYER_STEPS).section
        starts.append(with_lateral_knots(data, local))
    return [with_lateral_knots(data, near), *starts]


def _race(data: FitData, starts: list[Section]) -> Inversion:
    trials = in_threads([partial(Inversion, data, start) for start in starts])
    for steps, kept in _ROUNDS:
        if len(trials) > kept:
            scale = min(trial.scale for trial in in_threads([partial(trial.run, steps) for trial in trials]))
            trials = [trials[index] for index in np.argsort([each.surprise(scale) for each in trials])[:kept]]
    return trials[0]
