"""FSIP1 on picks that come without layers. This is ours: the original needs a layer for every pick."""

import numpy as np

from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.core.survey import UNASSIGNED, Survey
from fsip.methods.fsip1.layout import SitesAndNodes
from fsip.methods.fsip1.modes import Fsip1Mode
from fsip.methods.fsip1.one_run import LAST_EXIT, run, set_aside
from fsip.methods.geometry import shot_distance
from fsip.methods.picks.assignment import assign_layers

_OUTLIER_SPEED = 4.0  # times the median velocity
_FAINT_CONTRAST = 1.5  # between the velocities of two refractors
_LEAST_GAIN = 0.05  # the share of the misfit that such a pair must remove


def with_automatic_layers(
    survey: Survey, layout: SitesAndNodes, exit: int, layers: int | None, v1: float | None, mode: Fsip1Mode
) -> Result:
    """Layers that nobody chose must not cause a refusal, so fewer are tried."""
    assigned = _assigned(survey, layers)
    if layers is None and assigned.layer.max() < 2:
        assigned = _assigned(survey, 2)
    elif layers is None and assigned.layer.max() > max(2, survey.layer.max()):
        assigned = _without_idle_layer(survey, assigned, SitesAndNodes.of(survey) if mode.is_legacy else layout, v1)
    while True:
        count = int(assigned.layer.max())
        try:
            return run(assigned, layout, exit, None, v1, mode)
        except InputError as error:
            if count <= max(2, survey.layer.max()):
                raise
            note = f"tried {count} layers, and took fewer: {error.message.partition(';')[0]}"
        survey = survey.replace(notes=(*survey.notes, note))
        assigned = _assigned(survey, count - 1)


def _without_idle_layer(survey: Survey, assigned: Survey, layout: SitesAndNodes, v1: float | None) -> Survey:
    """A faint contrast magnifies the picks' errors into false relief, so it must improve FSIP1's own fit.

    The refined mode is the judge for both, so that the two start from the same layers.
    """
    try:
        full = run(assigned, layout, LAST_EXIT, None, v1, Fsip1Mode.REFINED)
        velocity = full.stages["along_velocity"][1:, 0]
        if (velocity[1:] >= _FAINT_CONTRAST * velocity[:-1]).all():
            return assigned
        note = f"tried {len(velocity) + 1} layers, and took fewer: they fit about as well"
        fewer = _assigned(survey.replace(notes=(*survey.notes, note)), len(velocity))
        simple = run(fewer, layout, LAST_EXIT, None, v1, Fsip1Mode.REFINED)
    except InputError:
        return assigned  # the run itself reports it, if its exit gets that far
    assert full.rms_ms is not None
    assert simple.rms_ms is not None
    return assigned if full.rms_ms < (1 - _LEAST_GAIN) * simple.rms_ms else fewer


def _assigned(survey: Survey, layers: int | None) -> Survey:
    """V1 is a mean of distance over time, so one time near 0 would ruin it. Such picks are not made direct arrivals."""
    assigned = assign_layers(survey, layers=layers)
    direct = np.flatnonzero(assigned.layer == 1)
    if not direct.size:
        return assigned
    velocity = shot_distance(survey)[direct] / survey.time_ms[direct]
    outliers = direct[(velocity > _OUTLIER_SPEED * np.median(velocity)) & (survey.layer[direct] == UNASSIGNED)]
    reason = f"as direct arrivals they would be over {_OUTLIER_SPEED:g} times as fast as most"
    return set_aside(assigned, np.isin(np.arange(len(survey)), outliers), reason)
