"""What FSIP1's listing repeats of the input, and a result holds nowhere else, in types that can be saved."""

from typing import Any

from fsip.core.cards import Cards
from fsip.core.survey import Survey


def input_echo(survey: Survey) -> dict[str, Any]:
    """The y and z of each pick's geophone, and what a deck says beyond its picks."""
    return {"y": survey.y, "z": survey.z, "deck": survey.cards and _deck(survey.cards)}


def _deck(cards: Cards) -> dict[str, Any]:
    shots = [shot for spread in cards.spreads for shot in spread.shots]
    return {
        "spread_names": [spread.name for spread in cards.spreads],
        "spread_shifts": [spread.shift for spread in cards.spreads],
        "shot_names": [shot.name for shot in shots],
        "shot_added_ms": [shot.added_ms for shot in shots],
        "velocity_cards": [
            {"layer": card.layer, "crossing": list(card.crossing), "along": list(card.along)}
            for card in cards.velocities
        ],
        "scales": {"elevation": cards.elevation_scale, "distance": cards.distance_scale, "time": cards.time_scale},
        "datum_given": cards.datum is not None,
        "fill": cards.fill,
    }
