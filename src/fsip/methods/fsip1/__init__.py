"""FSIP1: delay times, then ray tracing and adjustment (Scott, Tibbetts and Burdick, 1972)."""

import numpy as np

from fsip.arrays import Flags, Floats, require_positive, require_whole
from fsip.errors import InputError
from fsip.methods.assignment import assign_layers
from fsip.methods.fsip1.layout import Layout
from fsip.methods.fsip1.refusals import check_layers, failure
from fsip.methods.fsip1.results import build_result
from fsip.methods.fsip1.solver import solve
from fsip.methods.time_terms import shot_distance
from fsip.result import Result
from fsip.survey import MOST_LAYERS, UNASSIGNED, UNUSED, Survey

LAST_EXIT = 6
_WILD_DIRECT = 4.0
_FAINT_CONTRAST = 1.5  # between the velocities of two refractors
_LEAST_GAIN = 0.05  # the share of the misfit that such a pair must remove


def interpret(survey: Survey, *, exit: int | None = None, layers: int | None = None, v1: float | None = None) -> Result:
    """Find the layers under a refraction line by FSIP1, as Thienprasert's thesis describes it.

    A head wave from layer n takes t = X / V_n + delay(shot) + delay(geophone), and a layer of thickness h
    adds h sqrt(1 / V**2 - 1 / V_n**2) to a delay. The delays give a first section, which is adjusted until
    rays traced through it by Snell's law match the picks.

    Velocities must increase downward, and each layer has one for the whole line unless a deck's velocity
    cards give it by spread. Interfaces are straight between geophones. Lengths are in the survey's unit,
    velocities in that unit per second, and times in milliseconds.

    Parameters
    ----------
    survey : the picks. Those with no layer get one automatically.
    exit : where to stop; by default the deck's EXIT, or else 6. 0: the picks as read. 1: V1 and the datum.
        2: the base of layer 1, and all the velocities. 3: the delay-time section. 4, 5: one and two passes
        of ray tracing. 6: layer 1 corrected, and a last pass.
    layers : the number of layers, the top one included; by default the deck's, or as many as the picks show.
        Picks numbered deeper are set aside.
    v1 : the velocity of layer 1, in place of the mean of the direct arrivals and of any card.

    Returns
    -------
    A Result with `stations` from EXIT 2, and `model` and computed times from EXIT 3. `stages` holds every
    intermediate step.
    """
    cards = survey.cards
    exit = require_whole((cards.exit if cards else LAST_EXIT) if exit is None else exit, "exit", 0, LAST_EXIT)
    v1 = None if v1 is None else require_positive(v1, "v1")
    if layers is not None:
        layers = require_whole(layers, "layers", 2, MOST_LAYERS)
        survey = _set_aside(survey, survey.layer > layers, f"they are numbered deeper than layer {layers}")
    elif cards:
        layers = max(cards.layers, int(survey.layer.max()))
    layout = Layout.of(survey)
    if (survey.usable & (survey.layer == UNASSIGNED)).any():
        return _with_automatic_layers(survey, layout, exit, layers, v1)
    return _run(assign_layers(survey), layout, exit, layers, v1)


def _with_automatic_layers(survey: Survey, layout: Layout, exit: int, layers: int | None, v1: float | None) -> Result:
    """Layers that nobody chose must not cause a refusal, so fewer are tried."""
    assigned = _assigned(survey, layers)
    if layers is None and assigned.layer.max() < 2:
        assigned = _assigned(survey, 2)
    elif layers is None and assigned.layer.max() > max(2, survey.layer.max()):
        assigned = _without_idle_layer(survey, assigned, layout, v1)
    while True:
        count = int(assigned.layer.max())
        try:
            return _run(assigned, layout, exit, None, v1)
        except InputError as error:
            if count <= max(2, survey.layer.max()):
                raise
            note = f"tried {count} layers, and took fewer: {error.message.partition(';')[0]}"
        survey = survey.replace(notes=(*survey.notes, note))
        assigned = _assigned(survey, count - 1)


def _without_idle_layer(survey: Survey, assigned: Survey, layout: Layout, v1: float | None) -> Survey:
    """A faint contrast magnifies the picks' errors into false relief, so it must improve FSIP1's own fit."""
    try:
        full = _run(assigned, layout, LAST_EXIT, None, v1)
        velocity = full.stages["along_velocity"][1:, 0]
        if (velocity[1:] >= _FAINT_CONTRAST * velocity[:-1]).all():
            return assigned
        note = f"tried {len(velocity) + 1} layers, and took fewer: they fit about as well"
        fewer = _assigned(survey.replace(notes=(*survey.notes, note)), len(velocity))
        simple = _run(fewer, layout, LAST_EXIT, None, v1)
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
    wild = direct[(velocity > _WILD_DIRECT * np.median(velocity)) & (survey.layer[direct] == UNASSIGNED)]
    reason = f"as direct arrivals they would be over {_WILD_DIRECT:g} times as fast as most"
    return _set_aside(assigned, np.isin(np.arange(len(survey)), wild), reason)


def _run(survey: Survey, layout: Layout, exit: int, layers: int | None, v1: float | None) -> Result:
    deepest = max(int(survey.layer.max()), 1)
    cards = _given_velocities(survey, layout, layers or deepest, v1)
    check_layers(survey, cards, exit)
    if len(cards) > deepest and exit >= 2:
        note = f"no picks come from below layer {deepest}, so the section has {deepest} of the {len(cards)} layers"
        survey = survey.replace(notes=(*survey.notes, note))
    cards = cards[:deepest]
    solution = solve(survey, layout, cards, exit)
    if solution.status:
        raise failure(survey, solution, cards)
    return build_result(survey, layout, solution, cards, exit)


def _set_aside(survey: Survey, chosen: Flags, reason: str) -> Survey:
    if not chosen.any():
        return survey
    note = f"set aside {chosen.sum():,} of {len(survey):,} picks: {reason}"
    return survey.replace(layer=np.where(chosen, UNUSED, survey.layer), notes=(*survey.notes, note))


def _given_velocities(survey: Survey, layout: Layout, layers: int, v1: float | None) -> Floats:
    """(layer, spread, crossing or along), with 0 for those to be computed."""
    given = np.zeros((layers, layout.spread_count, 2))
    for card in survey.cards.velocities if survey.cards else ():
        if card.layer <= layers:
            pairs = np.column_stack([card.crossing, card.along])[: layout.spread_count]
            given[card.layer - 1, : len(pairs)] = pairs
    if v1 is not None:
        given[0] = v1
    return given
