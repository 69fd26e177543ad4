"""FSIP1's section as one more start. It comes from delay times, so it does not share the fit's local minima."""

import numpy as np

from fsip.core.errors import InputError
from fsip.core.survey import UNASSIGNED, Survey
from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.layer_count import MOST_STEPS, Gain, earns_its_layer
from fsip.methods.fit.starts import from_model
from fsip.methods.fsip1 import LAST_EXIT, interpret

# FSIP1 has a free depth under every geophone, so it fits some of the noise. This much less misfit is more than that.
_CLEARLY_LESS = 0.93
_CLEARLY_BETTER = 0.01  # the fall in the prediction error


def better_from_fsip1(survey: Survey, best: Inversion, layers: int | None, lateral: bool) -> Inversion | None:
    """A better fit than `best`, if FSIP1 fits the picks more closely and one can be found from its section."""
    data = best.data
    if layers == 1:
        return None
    try:
        unassigned = survey.select(data.used).replace(layer=UNASSIGNED, cards=None, notes=())
        classical = interpret(unassigned, exit=LAST_EXIT, layers=layers, v1=data.velocities.get(1))
    except InputError:
        return None
    model, misfit = classical.model, _rms_ms(best)
    if model is None or (classical.rms_ms or np.inf) >= misfit:
        return None
    if len(model.layers) < data.fewest_layers or layers not in (None, len(model.layers)):
        return None
    fit = Inversion(data, from_model(data, model, lateral)).run(MOST_STEPS)
    has_more = fit.section.layers > best.section.layers
    is_better = earns_its_layer(fit, best) if has_more else Gain.of(fit, best).prediction > _CLEARLY_BETTER
    return fit if is_better or _rms_ms(fit) < _CLEARLY_LESS * misfit else None


def _rms_ms(fit: Inversion) -> float:
    return float(np.sqrt(np.mean(fit.residual_ms**2)))
