"""One run of FSIP1 on picks that all have their layers."""

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.result import Result
from fsip.core.survey import UNUSED, Survey
from fsip.methods.fsip1.layout import SitesAndNodes
from fsip.methods.fsip1.modes import Fsip1Mode
from fsip.methods.fsip1.refusals import check_layers, failure
from fsip.methods.fsip1.results import build_result
from fsip.methods.fsip1.solver import solve

LAST_EXIT = 6


def run(
    survey: Survey, layout: SitesAndNodes, exit: int, layers: int | None, v1: float | None, mode: Fsip1Mode
) -> Result:
    deepest = max(int(survey.layer.max()), 1)
    cards = _given_velocities(survey, layout, layers or deepest, v1)
    check_layers(survey, cards, exit)
    if len(cards) > deepest and exit >= 2:
        note = f"no picks come from below layer {deepest}, so the section has {deepest} of the {len(cards)} layers"
        survey = survey.replace(notes=(*survey.notes, note))
    cards = cards[:deepest]
    solution = solve(survey, layout, cards, exit, mode)
    if solution.status:
        raise failure(survey, solution, cards)
    return build_result(survey, layout, solution, cards, exit, mode)


def set_aside(survey: Survey, chosen: Flags, reason: str) -> Survey:
    if not chosen.any():
        return survey
    note = f"set aside {chosen.sum():,} of {len(survey):,} picks: {reason}"
    return survey.replace(layer=np.where(chosen, UNUSED, survey.layer), notes=(*survey.notes, note))


def _given_velocities(survey: Survey, layout: SitesAndNodes, layers: int, v1: float | None) -> Floats:
    """(layer, spread, crossing or along), with 0 for those to be computed."""
    given = np.zeros((layers, layout.spread_count, 2))
    for card in survey.cards.velocities if survey.cards else ():
        if card.layer <= layers:
            pairs = np.column_stack([card.crossing, card.along])[: layout.spread_count]
            given[card.layer - 1, : len(pairs)] = pairs
    if v1 is not None:
        given[0] = v1
    return given
