"""What a residual, a bend and a change of velocity each cost, and the weights that linearise those costs."""

from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.fit.problem import Prior
from fsip.methods.fit.section import Section

TRUSTED_SIGMAS = 4.0
_ROUNDED_CORNER = 0.3  # of the variation: below it, a change of slowness is penalised by its square
# Field picks share errors that no layered model explains; without these bounds the evidence would chase them.
_SMOOTHING_RANGE = (1.0, 1e4)
_VARIATION_RANGE = (1e-3, 0.3)
# The evidence assumes ground that is equally rough everywhere. Looser than it asks predicts left-out shots better.
_SHARE_OF_SMOOTHING = {False: 0.5, True: 0.75}  # by whether velocities may change along the line
_TIMES_THE_VARIATION = 1.5


def pick_cost(sigmas: Floats) -> Floats:
    """The square while a pick is trusted; beyond, it grows only as a logarithm."""
    size = np.abs(sigmas)
    return np.minimum(size, TRUSTED_SIGMAS) ** 2 * (1 + 2 * np.log(np.maximum(size / TRUSTED_SIGMAS, 1)))


def trust(sigmas: Floats) -> Floats:
    return (TRUSTED_SIGMAS / np.maximum(np.abs(sigmas), TRUSTED_SIGMAS)) ** 2


def prior_cost(prior: Prior, section: Section, misfit: Floats) -> float:
    cost = _fixed_weights(prior, misfit) @ misfit**2
    for rows, smoothing in zip(prior.bends, section.smoothing, strict=True):
        cost += smoothing**2 * misfit[rows] @ misfit[rows]
    # A change costs by its size and not its square, so one step is no dearer than a long ramp.
    for rows, variation in zip(prior.changes, section.variation, strict=True):
        cost += 2 * np.hypot(misfit[rows] / variation, _ROUNDED_CORNER).sum()
    return float(cost)


def prior_weights(prior: Prior, section: Section, misfit: Floats) -> Floats:
    weights = _fixed_weights(prior, misfit)
    for rows, smoothing in zip(prior.bends, section.smoothing, strict=True):
        weights[rows] = smoothing**2
    for rows, variation in zip(prior.changes, section.variation, strict=True):
        weights[rows] = 1 / (variation * np.hypot(misfit[rows], _ROUNDED_CORNER * variation))
    return weights


def relearnt(prior: Prior, section: Section, misfit: Floats, decided: Floats, *, smoothing_too: bool) -> Section:
    """A step of MacKay's rule: each penalty is set to the scatter of its rows, over the share that the picks decide."""
    smoothing, variation = section.smoothing.copy(), section.variation.copy()
    for index, rows in enumerate(prior.bends if smoothing_too else ()):
        scatter = float(np.sqrt((misfit[rows] @ misfit[rows] + 1e-30) / max(decided[rows].sum(), 1e-3)))
        wanted = _SHARE_OF_SMOOTHING[section.is_lateral] / scatter
        smoothing[index] *= min(max(wanted / smoothing[index], 1 / 3), 3)
    for index, rows in enumerate(prior.changes):
        if rows.stop > rows.start:
            sizes = misfit[rows] ** 2 / np.hypot(misfit[rows], _ROUNDED_CORNER * variation[index])
            wanted = _TIMES_THE_VARIATION * float(sizes.sum()) / max(float(decided[rows].sum()), 1e-3)
            # The whole step would swing to and fro.
            variation[index] *= min(max((wanted / variation[index]) ** 0.7, 1 / 2), 2)
    smoothing = smoothing.clip(*_SMOOTHING_RANGE) if smoothing_too else smoothing
    return replace(section, smoothing=smoothing, variation=variation.clip(*_VARIATION_RANGE))


def _fixed_weights(prior: Prior, misfit: Floats) -> Floats:
    weights = prior.weight.copy()
    weights[prior.limits] *= misfit[prior.limits] < 0
    return weights
