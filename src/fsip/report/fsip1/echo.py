"""The input, printed again in tables so that it can be checked."""

import numpy as np

from fsip.core.cards import Cards
from fsip.report.fsip1.geometry import Geometry
from fsip.report.printer.pages import Column, Listing

_EXITS = (
    "THE PICKS AS READ",
    "TIMES CORRECTED TO THE DATUM",
    "LAYER 1 STRIPPED",
    "THE FIRST APPROXIMATION, BY DELAY TIMES",
    "DELAY TIMES AND ONE PASS OF RAY TRACING",
    "DELAY TIMES AND TWO PASSES OF RAY TRACING",
    "DELAY TIMES, LAYER 1 CORRECTED, AND THREE PASSES OF RAY TRACING",
)


def exit_name(exit: int) -> str:
    return f"EXIT {exit}, {_EXITS[exit]}"


def echo_input(listing: Listing, line: Geometry, fill: bool) -> None:
    _problem(listing, line, fill)
    cards = line.survey.cards
    if cards and cards.velocities:
        _velocity_cards(listing, line, cards)
    first_shot = np.searchsorted(line.shots["spread"], np.arange(line.spread_count + 1))
    for spread, rows in line.spreads():
        listing.section(f"SPREAD {line.spread_names[spread]}: SHOTS, GEOPHONES AND OBSERVED TIMES")
        if cards and spread < len(cards.spreads) and (shift := cards.spreads[spread].shift):
            listing.text(f"EVERY X INCLUDES THE SPREAD'S SHIFT OF {shift:g} {line.unit}.")
        _shots(listing, line, slice(first_shot[spread], first_shot[spread + 1]))
        line.time_table(listing, rows, line.picks.time_ms, with_positions=True)


def _problem(listing: Listing, line: Geometry, fill: bool) -> None:
    details, cards = line.result.details, line.survey.cards
    listing.section("THE PROBLEM")
    counts = {
        "SPREADS": line.spread_count,
        "SHOTS": len(line.shot_names),
        "GEOPHONE\nPOSITIONS": len(line.survey.station_x),
        "PICKS": len(line.survey),
        "PICKS\nUSED": int(np.count_nonzero(line.picks.layer)),
        "LAYERS": len(details["velocity_given"]),
        "VELOCITY\nCARDS": len(cards.velocities) if cards else 0,
        "EXIT": details["exit"],
        "IFILL": int(fill),
    }
    columns = [Column(heading, [count]) for heading, count in counts.items()]
    if cards:
        scales = {"ELEVATION": cards.elevation_scale, "DISTANCE": cards.distance_scale, "TIME": cards.time_scale}
        columns += [Column(f"{axis}\nSCALE", [f"{scale:g}" if scale else "TO FIT"]) for axis, scale in scales.items()]
    listing.table(columns)
    listing.text(
        f"THE RUN ENDS AT {exit_name(details['exit'])}. LENGTHS ARE IN {line.unit}, VELOCITIES IN {line.unit}/S AND "
        "TIMES IN MS. L IS THE LAYER THAT AN ARRIVAL TRAVELLED IN: 1 IS THE DIRECT WAVE, AND 0 IS NOT USED."
    )


def _velocity_cards(listing: Listing, line: Geometry, cards: Cards) -> None:
    listing.section("VELOCITY CARDS (0 IS TO BE COMPUTED)")
    columns = [Column("LAYER", [card.layer for card in cards.velocities])]
    for index, name in enumerate(line.spread_names[: len(cards.spreads)]):
        columns += [
            Column(f"SPREAD {name}\nCROSSING", [card.crossing[index] for card in cards.velocities], 1),
            Column(f"SPREAD {name}\nALONG", [card.along[index] for card in cards.velocities], 1),
        ]
    listing.table(columns)


def _shots(listing: Listing, line: Geometry, rows: slice) -> None:
    shots = {name: values[rows] for name, values in line.shots.items()}
    columns = [
        Column("SHOT", line.shot_names[rows]),
        line.length("X", shots["x"]),
        line.length("Y", shots["y"]),
        line.length("ELEVATION", shots["elevation"]),
        line.length("DEPTH", shots["charge_depth"]),
    ]
    if shots["number"].max() < len(line.shot_cards):
        added = [line.shot_cards[number].added_ms for number in shots["number"]]
        columns += [Column("UPHOLE\nTIME", shots["uphole_ms"], 2), Column("TIME\nADDED", added, 2)]
    listing.table(columns)
