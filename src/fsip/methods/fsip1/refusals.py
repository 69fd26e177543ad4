"""Problems that FSIP1 cannot solve, each explained with the card to change."""

import numpy as np

from fsip.arrays import Floats
from fsip.errors import InputError
from fsip.methods.fsip1.solver import NO_VELOCITY, Solution
from fsip.survey import UNUSED, Survey


def check_layers(survey: Survey, cards: Floats, exit: int) -> None:
    """Refuse a layer that nothing describes, if the run is to get as far as that layer."""
    if not (survey.layer != UNUSED).any():
        raise InputError("found no pick to use, expected times above 0 at geophones away from the shot", survey.source)
    if exit < 2:
        return
    counts = np.bincount(survey.layer, minlength=len(cards) + 1)
    for layer in range(2, len(cards) + 1):
        if not counts[layer] and not cards[layer - 1].max(axis=1).all():
            remedy = "or fewer layers" if layer == len(cards) else "or the deeper layers renumbered"
            raise _at_card(
                survey,
                f"layer {layer} of {len(cards)}: found no picks and no velocity card, expected one of them {remedy}",
                layer,
            )
    if not counts[2:].any():
        raise _at_card(survey, "found only direct arrivals, expected some refracted by a deeper layer", 0)


def failure(survey: Survey, solution: Solution, cards: Floats) -> InputError:
    layer = solution.failed_layer
    if solution.status == NO_VELOCITY:
        return _no_velocity(survey, layer)
    upper = int(max(number for number in [1, *np.unique(survey.layer)] if number < layer))
    above = solution.velocity[upper - 1, :, 0]
    crossing, along = solution.velocity[layer - 1].T
    side, below = (1, along) if (along <= above).any() else (0, crossing)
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
    return InputError(message, survey.source, _velocity_card_line(survey, layer if given[0] else upper))


def _no_velocity(survey: Survey, layer: int) -> InputError:
    count = int(np.sum(survey.layer == layer))
    if layer == 1:
        message = "layer 1: found no direct arrivals, expected some, an uphole time, a velocity card or --v1"
        return _at_card(survey, message, layer)
    message = (
        f"layer {layer}: found {count:,} pick{'s' * (count != 1)} and no velocity from them, expected at least two on "
        "one side of a shot with the time growing with distance, or a velocity card for every spread"
    )
    return _at_first_pick(survey, message, layer)


def _at_card(survey: Survey, message: str, layer: int) -> InputError:
    """At the layer's velocity card, or else at the control card, which counts the layers."""
    line = _velocity_card_line(survey, layer) or (survey.cards.line if survey.cards else 0)
    return InputError(message, survey.source, line)


def _at_first_pick(survey: Survey, message: str, layer: int) -> InputError:
    return InputError(message, survey.source, int(survey.line[survey.layer == layer].min()))


def _velocity_card_line(survey: Survey, layer: int) -> int:
    return next((card.line for card in (survey.cards.velocities if survey.cards else ()) if card.layer == layer), 0)
