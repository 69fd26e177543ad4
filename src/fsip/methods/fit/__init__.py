"""The layered model whose first arrivals fit the picks best: Syed and Hirasawa's graphical method, automated."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from fsip.core.arrays import require_instance, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.methods.cubic import polyline_model
from fsip.methods.fit.descent import Descent
from fsip.methods.fit.holds import checked_boreholes, checked_velocities
from fsip.methods.fit.ladder import climb, settle
from fsip.methods.fit.line import make_line
from fsip.methods.fit.results import fit_result
from fsip.methods.fit.starts import from_model

MOST_LAYERS = 10
_SMOOTHING_RANGE = (0.01, 1e5)


def fit(
    survey: Survey,
    *,
    layers: int | None = None,
    lateral: bool = False,
    start: Model | None = None,
    smoothing: float | None = None,
    v1: float | None = None,
    velocities: Mapping[int, float] | None = None,
    boreholes: Iterable[Sequence[float]] = (),
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Fit interface depths and layer velocities to the picks by damped least squares, with standard errors.

    No layer assignments are needed; of those given, only 0 (do not use) is heeded. Picks are weighted by
    `survey.error_ms`, or else by one error that is estimated. Wild picks lose their weight and are named.

    `result.stations` has `depth_sigma`, and in `extras`, `velocity_sigma` and the number of `rays` that touch
    each interface. `filled` marks a depth that no ray touches. `result.details` says what was chosen.

    Parameters
    ----------
    layers : the number of layers, the top one included. By default, as many as the picks support.
    lateral : let each layer's velocity change along the line.
    start : a model to start from. It sets the number of layers.
    smoothing : 1 over the expected change of an interface's slope from one geophone to the next; about 1 is
        rough and 1000 all but straight. By default each interface's is learnt from the picks.
    v1, velocities : the velocity of layer 1 to hold; or those of any layers, by their number from 1.
    boreholes : depths to hold, each as (x, layer, depth of that layer's top).
    progress : is called with a few words as each stage begins.
    """
    require_instance(survey, Survey, "survey")
    if layers is not None:
        layers = require_whole(layers, "layers", 1, MOST_LAYERS)
    if start is not None:
        layers = _layers_of(start, layers)
    if smoothing is not None:
        smoothing = _checked_smoothing(smoothing)
    held = checked_velocities(v1, velocities or {}, layers or MOST_LAYERS)
    line, used = make_line(survey, held, checked_boreholes(boreholes, layers or MOST_LAYERS, survey), smoothing)
    tell = progress or (lambda _: None)
    if start is None:
        best, tried = climb(line, layers, lateral, tell)
    else:
        tell("from the starting model")
        best = settle(Descent(line, from_model(line, polyline_model(start), lateral)))
        tried = [best]
    return fit_result(survey, used, best, tried, chose_layers=layers is None)


def _layers_of(start: Model, layers: int | None) -> int:
    require_instance(start, Model, "start")
    count = len(start.layers)
    if count > MOST_LAYERS or layers not in (None, count):
        raise InputError(f"the starting model has {count} layers, expected {layers or f'at most {MOST_LAYERS}'}")
    return count


def _checked_smoothing(smoothing: float) -> float:
    value, (least, most) = require_positive(smoothing, "smoothing"), _SMOOTHING_RANGE
    if not least <= value <= most:
        raise InputError(f"smoothing: found {value:g}, expected {least:g} to {most:g}")
    return value
