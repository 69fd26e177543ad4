"""Problems that FSIP1 cannot solve, each explained with the card to change."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.survey import UNUSED, Survey
from fsip.methods.fsip1.solver import NO_VELOCITY, Fsip1Solution

_LAYERS_FIELD = 2  # of the control card
_FIRST_LAYER_FIELD = 5  # of a geophone card


class CardError(InputError):
    """A fault in one field of a deck's card. The method has no card to show, but the command line does."""

    kind: str
    field: int

    @classmethod
    def at(cls, survey: Survey, message: str, line: int, kind: str, field: int) -> "CardError":
        error = cls(message, survey.source, line)
        error.kind, error.field = kind, field
        return error


def check_layers(survey: Survey, cards: Floats, exit: int) -> None:
    """Refuse a layer that nothing describes, if the run is to get as far as that layer."""
    if not (survey.layer != UNUSED).any():
        raise InputError("found no pick to use, expected times above 0 at geophones away from the shot", survey.source)
    if exit < 2:
        return
    counts = np.bincount(survey.layer, minlength=len(cards) + 1)
    for layer in range(2, len(cards) + 1):
        if not counts[layer] and not cards[layer - 1].max(axis=1).all():
            remedy = "the deeper layers renumbered" if counts[layer:].any() else "fewer layers"
            found = f"layer {layer} of {len(cards)}: found no picks and no velocity card"
            raise _at_control_card(survey, f"{found}, expected one of them, or {remedy}")
    if not counts[2:].any():
        raise _at_control_card(survey, "found only direct arrivals, expected some refracted by a deeper layer")


def failure(survey: Survey, solution: Fsip1Solution, cards: Floats) -> InputError:
    """Why the Fortran stopped."""
    if solution.status == NO_VELOCITY:
        return _no_velocity(survey, solution.failed_layer)
    layer = solution.failed_layer
    upper = int(survey.layer[survey.layer < layer].max(initial=1))
    above = solution.velocity[upper - 1, :, 0]
    side = int((solution.velocity[layer - 1, :, 1] <= above).any())  # 1 along the layer, 0 crossing it
    below = solution.velocity[layer - 1, :, side]
    spread = int(np.argmax(below <= above))
    given = cards[layer - 1, spread, side] > 0, cards[upper - 1, spread, 0] > 0
    origin = ["given" if is_given else "from its picks" for is_given in given]
    where = f" in spread {spread + 1}" if any(given) and len(above) > 1 else ""
    message = (
        f"layer {layer}{where}: found a velocity of {below[spread]:.5g} {survey.unit}/s ({origin[0]}), expected more "
        f"than layer {upper}'s {above[spread]:.5g} ({origin[1]}); velocities must increase downward"
    )
    if not any(given):
        return _at_first_pick(survey, f"{message}, so check the layer numbers of the picks", layer)
    blamed, field = (layer, 1 + 2 * spread + side) if given[0] else (upper, 1 + 2 * spread)
    for card in survey.cards.velocities if survey.cards else ():
        if card.layer == blamed and (given[0] or card.crossing[spread] == cards[upper - 1, spread, 0]):
            return CardError.at(survey, message, card.line, "velocity", field)
    return InputError(message, survey.source)


def _no_velocity(survey: Survey, layer: int) -> InputError:
    if layer == 1:
        message = "layer 1: found no direct arrivals, expected some, an uphole time, a velocity card or `v1`"
        return _at_control_card(survey, message)
    count = int(np.sum(survey.layer == layer))
    message = (
        f"layer {layer}: found {counted(count, 'pick')} and no velocity, expected at least two on one "
        "side of a shot with the time growing with distance, or a velocity card for every spread"
    )
    return _at_first_pick(survey, message, layer)


def _at_control_card(survey: Survey, message: str) -> InputError:
    if survey.cards is None:
        return InputError(message, survey.source)
    return CardError.at(survey, message, survey.cards.line, "control", _LAYERS_FIELD)


def _at_first_pick(survey: Survey, message: str, layer: int) -> InputError:
    picks = np.flatnonzero(survey.layer == layer)
    first = picks[np.argmin(survey.line[picks])]
    if survey.cards is None:
        return InputError(message, survey.source, int(survey.line[first]))
    column = survey.shot[first] - sum(len(spread.shots) for spread in survey.cards.spreads[: survey.spread[first]])
    return CardError.at(survey, message, int(survey.line[first]), "geophone", _FIRST_LAYER_FIELD + 2 * int(column))
