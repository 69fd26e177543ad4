"""The layered model whose first arrivals fit the picks best: Syed and Hirasawa's graphical method, automated."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from fsip.core.arrays import Floats, as_floats, require_instance, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.methods.cubic import polyline_model
from fsip.methods.fit.constraints import checked_boreholes, checked_velocities
from fsip.methods.fit.data import FitOptions, fit_data
from fsip.methods.fit.from_fsip1 import better_from_fsip1
from fsip.methods.fit.gradients import without_unsupported_gradients
from fsip.methods.fit.ground import ground_of
from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.layer_count import MOST_STEPS, choose_layers
from fsip.methods.fit.results import fit_result
from fsip.methods.fit.seams import without_unsupported_jumps
from fsip.methods.fit.starts import from_model
from fsip.methods.picks.sense import sense_checked

MOST_LAYERS = 10
MOST_CONTOURS = 50
_SMOOTHING_RANGE = (0.01, 1e5)


@sense_checked(steepest_degrees=None)
def fit(
    survey: Survey,
    *,
    layers: int | None = None,
    lateral: bool = False,
    velocity_gradients: bool = True,
    shot_shifts: bool = True,
    contours: Sequence[float] = (),
    start: Model | None = None,
    smoothing: float | None = None,
    v1: float | None = None,
    velocities: Mapping[int, float] | None = None,
    boreholes: Iterable[Sequence[float]] = (),
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Invert the picks for a layered section with velocity gradients, with a standard error on every depth.

    The method is regularized least squares on exact first arrivals. The picks need no layers: of those given, only 0
    (do not use) is heeded, and such a pick still gets a computed time, so that picks can be held out. Picks are
    weighted by `survey.error_ms`, or else by one error that is estimated. Outliers lose their weight and are named.

    Parameters
    ----------
    survey : Survey
        The picks.
    layers : int, optional
        The number of layers, the top one included. By default, as many as the picks support.
    lateral : bool
        Let each layer's velocity change along the line.
    velocity_gradients : bool
        Let each layer's velocity rise with depth, as far as the picks support it.
    shot_shifts : bool
        Allow each shot a time shift, as from a late trigger, as far as the picks support it.
    contours : sequence of float
        Velocities whose depth is wanted under each station.
    start : Model, optional
        A model to start from. It sets the number of layers.
    smoothing : float, optional
        1 over the expected change of an interface's slope from one geophone to the next: about 1 is rough, and 1000
        all but straight. By default each interface's is learnt from the picks.
    v1 : float, optional
        The velocity of layer 1, to be held. A layer whose velocity is held has no gradient.
    velocities : mapping of int to float, optional
        The velocities of any layers to be held, by their number from 1.
    boreholes : iterable of (float, int, float)
        Depths to be held, each as (x, layer, depth of that layer's top).
    progress : callable, optional
        Is called with a few words as each stage begins.

    Returns
    -------
    Result
        `stations` has `depth_sigma`, and `filled` where no ray touches an interface. Its `extras` are
        `velocity_sigma`, `velocity_gradient`, `rays`, `seen_depth`, and with `contours`, `contour_depth`,
        `contour_depth_sigma` and `contour_unseen`. `shots` has `x`, `shift_ms` and `shift_sigma_ms`. `details` says
        what was chosen.

    Examples
    --------
    Soil that compacts with depth, on rock at 8 m:

    >>> soil = fsip.Layer([[0, 0]], 400, velocity_gradient=50)
    >>> model = fsip.Model([soil, fsip.Layer([[0, -8]], 2500)])
    >>> survey = fsip.synthetic_picks(model, shots=range(-1, 75, 15), geophones=range(0, 72, 3))
    >>> result = fsip.fit(survey, contours=[600])
    >>> print(result.stations.depth.mean().round(1), round(result.model.layers[0].velocity_gradient))
    8.0 50
    >>> print(result.stations.extras["contour_depth"].mean().round(1))
    4.0
    """
    require_instance(survey, Survey, "survey")
    if layers is not None:
        layers = require_whole(layers, "layers", 1, MOST_LAYERS)
    if start is not None:
        layers = _layers_of(start, layers)
    wanted = _checked_contours(contours)
    options = FitOptions(
        velocities=checked_velocities(v1, velocities or {}, layers or MOST_LAYERS),
        boreholes=checked_boreholes(boreholes, layers or MOST_LAYERS, survey),
        smoothing=None if smoothing is None else _checked_smoothing(smoothing),
        allows_gradients=bool(velocity_gradients),
        allows_shifts=bool(shot_shifts),
    )
    ground = ground_of(survey)
    data, tell = fit_data(survey, ground, options), progress or (lambda _: None)
    if start is None:
        best, tried, beaten = choose_layers(data, layers, lateral, tell)
        best = better_from_fsip1(survey, best.finish(), layers, lateral) or best
    else:
        tell("from the starting model")
        best = Inversion(data, from_model(data, polyline_model(start), lateral)).run(2 * MOST_STEPS)
        tried, beaten = [], []
    simplest = without_unsupported_gradients(without_unsupported_jumps(best.finish())).finish()
    tried = list(dict.fromkeys([*tried, best, simplest]))
    return fit_result(survey, ground, simplest, tried, beaten, wanted, chose_layers=layers is None)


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


def _checked_contours(contours: Sequence[float]) -> Floats:
    values = as_floats(contours, "contours").ravel()
    if len(values) > MOST_CONTOURS:
        raise InputError(f"contours: found {len(values):,} velocities, expected at most {MOST_CONTOURS}")
    return np.array([require_positive(value, "contours") for value in values])
