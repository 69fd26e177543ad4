"""Taking out the velocity gradients that the picks do not support.

A gradient cannot be negative, so noise alone tends to leave a small one, and that puts the layers beneath too deep.
"""

from dataclasses import replace

import numpy as np

from fsip.core.arrays import Flags
from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.layer_count import Gain
from fsip.methods.fit.uncertainty import Covariance

# Ground tends to be graded throughout or not at all. So all are tested together first, and strictly unless one is
# plain. Beside those that stay, only the very weak are tested.
_PLAIN, _WEAK = 4.1, 0.8  # in standard errors
_SPARED_IF_PLAIN, _SPARED_IF_WEAK, _SPARED = 4.0, 2.0, 8.0  # what taking them out may add to Akaike's criterion
_IF_LATERAL = 0.4  # ground that changes along the line is less likely to be uniform with depth
_STEPS = 8
_DEPTH_OF_RAYS = 0.3  # of a layer's thickness


def without_unsupported_gradients(fit: Inversion) -> Inversion:
    gradient = fit.section.gradient
    if not gradient.any():
        return fit
    significance = Covariance(fit).gradient_significance()
    spared = _SPARED_IF_PLAIN if significance.max() > _PLAIN else _SPARED
    trials = [(gradient > 0, spared * (_IF_LATERAL if fit.section.is_lateral else 1.0))]
    weak = (gradient > 0) & (significance < _WEAK)
    if 0 < weak.sum() < np.count_nonzero(gradient):
        trials.append((weak, _SPARED_IF_WEAK))
    for removed, spared in trials:
        simpler = _refitted_without(fit, removed)
        if _is_exact(simpler) or 2 * len(fit.data) * Gain.of(fit, simpler).prediction < spared:
            return simpler
    return fit


def _is_exact(fit: Inversion) -> bool:
    """To the rounding of the times, below which a gain means nothing."""
    return not fit.data.errors_given and fit.scale <= fit.data.least_scale


def _refitted_without(fit: Inversion, removed: Flags) -> Inversion:
    section = fit.section
    rise = removed * section.gradient * _DEPTH_OF_RAYS * np.append(section.thickness(fit.data).mean(axis=1), 0)
    slowness = tuple(-np.log(np.exp(-values) + more) for values, more in zip(section.log_slowness, rise, strict=True))
    return Inversion(fit.data, replace(section, gradient=section.gradient * ~removed, log_slowness=slowness)).run(
        _STEPS
    )
