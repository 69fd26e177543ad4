"""The input, printed again in tables so that it can be checked."""

import numpy as np

from fsip.report.fsip1.listed_line import ListedLine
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
_NOT_SAVED = (
    "THIS RESULT WAS SAVED BY FSIP 0.1.0, SO IT LACKS THE GEOPHONES' Y AND ELEVATION AS READ, AND A DECK'S NAMES, "
    "VELOCITY CARDS AND PLOT SCALES. RUN THE LINE AGAIN TO LIST THEM."
)


def exit_name(exit: int) -> str:
    return f"EXIT {exit}, {_EXITS[exit]}"


def echo_input(listing: Listing, line: ListedLine, fill: bool) -> None:
    _problem(listing, line, fill)
    if "input" not in line.result.details:
        listing.text(_NOT_SAVED)
    if line.deck.get("velocity_cards"):
        _velocity_cards(listing, line)
    shifts = line.deck.get("spread_shifts", ())
    first_shot = np.searchsorted(line.shots["spread"], np.arange(line.spread_count + 1))
    for spread, rows in line.spreads():
        listing.section(f"SPREAD {line.spread_names[spread]}: SHOTS, GEOPHONES AND OBSERVED TIMES")
        if spread < len(shifts) and (shift := shifts[spread]):
            listing.text(f"EVERY X INCLUDES THE SPREAD'S SHIFT OF {shift:g} {line.unit}.")
        _shots(listing, line, slice(first_shot[spread], first_shot[spread + 1]))
        line.time_table(listing, rows, line.picks.time_ms, with_positions=True)


def _problem(listing: Listing, line: ListedLine, fill: bool) -> None:
    details = line.result.details
    listing.section("THE PROBLEM")
    counts = {
        "SPREADS": line.spread_count,
        "SHOTS": len(line.shot_names),
        "GEOPHONE\nPOSITIONS": len(line.station_x),
        "PICKS": len(line.picks.x),
        "PICKS\nUSED": int(np.count_nonzero(line.picks.layer)),
        "LAYERS": len(details["velocity_given"]),
        "VELOCITY\nCARDS": len(line.deck.get("velocity_cards", ())) if "input" in details else "",
        "EXIT": details["exit"],
        "IFILL": int(fill),
    }
    columns = [Column(heading, [count]) for heading, count in counts.items()]
    for axis, scale in line.scales.items():
        columns.append(Column(f"{axis.upper()}\nSCALE", [f"{scale:g}" if scale else "TO FIT"]))
    listing.table(columns)
    listing.text(
        f"THE RUN ENDS AT {exit_name(details['exit'])}. LENGTHS ARE IN {line.unit}, VELOCITIES IN {line.unit}/S AND "
        "TIMES IN MS. L IS THE LAYER THAT AN ARRIVAL TRAVELLED IN: 1 IS THE DIRECT WAVE, AND 0 IS NOT USED."
    )
    if line.legacy:
        listing.text(
            "THIS IS FSIP1 AS WE READ THIENPRASERT'S THESIS, WITH NOTHING ADDED: EACH DELAY IS HALVED BETWEEN SHOT AND "
            "GEOPHONE, SO A DIP COMES OUT TOO SHALLOW. PART 3'S PASSES ARE FOR THE LAYERS BENEATH LAYER 2 ONLY."
        )


def _velocity_cards(listing: Listing, line: ListedLine) -> None:
    cards = line.deck["velocity_cards"]
    listing.section("VELOCITY CARDS (0 IS TO BE COMPUTED)")
    columns = [Column("LAYER", [card["layer"] for card in cards])]
    for index, name in enumerate(line.spread_names[: len(line.deck["spread_names"])]):
        columns += [
            Column(f"SPREAD {name}\nCROSSING", [card["crossing"][index] for card in cards], 1),
            Column(f"SPREAD {name}\nALONG", [card["along"][index] for card in cards], 1),
        ]
    listing.table(columns)


def _shots(listing: Listing, line: ListedLine, rows: slice) -> None:
    shots = {name: values[rows] for name, values in line.shots.items()}
    columns = [
        Column("SHOT", line.shot_names[rows]),
        line.length("X", shots["x"]),
        line.length("Y", shots["y"]),
        line.length("ELEVATION", shots["elevation"]),
        line.length("DEPTH", shots["charge_depth"]),
    ]
    if shots["number"].max() < len(added_ms := line.deck.get("shot_added_ms", ())):
        added = [added_ms[number] for number in shots["number"]]
        columns += [Column("UPHOLE\nTIME", shots["uphole_ms"], 2), Column("TIME\nADDED", added, 2)]
    listing.table(columns)
