"""FSIP1's listing: the input, each step that the run reached, and a printer plot."""

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.result import Result, Stations
from fsip.core.survey import UNUSED
from fsip.report.fsip1.echo import echo_input, exit_name
from fsip.report.fsip1.listed_line import ListedLine
from fsip.report.fsip1.velocities import list_direct_arrivals, list_refractor_velocities, list_velocities_used
from fsip.report.printer.pages import Column, Listing, format_number
from fsip.report.printer.plots import distinct_letters, print_section, print_time_distance

# The stages that move an interface, and their headings.
_LAYER_1_STEPS = {"layer_1_delay_time_depth": "PART 2\nDELAY TIMES", "layer_1_ray_traced_depth": "PART 2\nRAY TRACING"}
_CORRECTION = {"layer_1_corrected_depth": "EXIT 6\nCORRECTED"}
_PASSES = {
    "first_pass_depth": "EXIT 4\nFIRST PASS",
    "second_pass_depth": "EXIT 5\nSECOND PASS",
    "last_pass_depth": "EXIT 6\nLAST PASS",
}
_DEEPER_STEPS = {"first_approximation_depth": "EXIT 3\nDELAY TIMES"} | _PASSES


def fsip1_listing(result: Result, *, fill: bool = False) -> str:
    """`fill` is IFILL=1."""
    line, exit = ListedLine(result), result.details["exit"]
    fill = fill or line.deck.get("fill", False)
    listing = Listing("FSIP1, LEGACY" if line.legacy else "FSIP1", result.title)
    echo_input(listing, line, fill)
    if exit >= 1:
        list_direct_arrivals(listing, line)
        _datum(listing, line)
        _times(listing, line, "TIMES CORRECTED TO THE DATUM", result.stages["datum_time_ms"])
    if exit >= 2:
        list_refractor_velocities(listing, line, "v2", 2, "TIMES CORRECTED TO THE DATUM")
        _times(listing, line, "TIMES WITH LAYER 1 STRIPPED", result.stages["stripped_time_ms"])
        list_refractor_velocities(listing, line, "deeper_velocity", 3, "TIMES WITH LAYER 1 STRIPPED")
    if exit >= 1:
        list_velocities_used(listing, line)
    if result.stations:
        _steps(listing, line, result.stations)
    if result.stations and exit >= 3:
        _ray_end_points(listing, line)
        _depths(listing, line, result.stations)
        _misfit(listing, line)
        _section_plot(listing, line, result.stations, fill)
    else:
        _time_distance_plot(listing, line)
        listing.section(f"STOPPED AT EXIT {exit}")
        listing.text("EXIT 6 ON THE CONTROL CARD, OR --exit 6, GOES ON TO THE DEPTH SECTION.")
    listing.warnings(result.warnings)
    return listing.render()


def plotted_times(result: Result) -> tuple[Floats, Floats]:
    """The x and the time of each pick in the time-distance graph of EXIT 0, 1 or 2."""
    assert result.picks is not None
    if "stripped_x" in result.stages:
        return result.stages["stripped_x"], result.stages["stripped_time_ms"]
    return result.picks.x, result.stages.get("datum_time_ms", result.picks.time_ms)


def _datum(listing: Listing, line: ListedLine) -> None:
    x = line.station_x[[0, -1]]
    intercept, slope = line.result.stages["datum"]
    ends = (f"{format_number(intercept + slope * at, line.decimals)} AT X = {at:g}" for at in x)
    origin = "FROM THE CONTROL CARD" if line.deck.get("datum_given") else "FITTED TO THE GEOPHONES"
    origin = origin if "input" in line.result.details else "AS SAVED"
    listing.section("THE DATUM")
    listing.text(f"A STRAIGHT LINE {origin}: ELEVATION {', AND '.join(ends)}.")


def _times(listing: Listing, line: ListedLine, heading: str, times: Floats) -> None:
    for spread, rows in line.spreads():
        if np.isfinite(times[rows]).any():
            listing.section(f"SPREAD {line.spread_names[spread]}: {heading}")
            line.time_table(listing, rows, times)


def _steps(listing: Listing, line: ListedLine, stations: Stations) -> None:
    stages, interfaces = line.result.stages, stations.depth.shape[1]
    for interface in range(interfaces):
        steps = (
            _DEEPER_STEPS if interface else _LAYER_1_STEPS | (_CORRECTION if line.legacy or interfaces > 1 else _PASSES)
        )
        depths = [line.length(heading, stages[name][:, interface]) for name, heading in steps.items() if name in stages]
        if depths:
            listing.section(f"DEPTH TO THE BASE OF LAYER {interface + 1}, STEP BY STEP")
            listing.table([line.length("X", stations.x), *depths])


def _ray_end_points(listing: Listing, line: ListedLine) -> None:
    picks, stages = line.picks, line.result.stages
    rows = np.flatnonzero(picks.layer != UNUSED)
    rows = rows[np.lexsort((picks.x[rows], line.shot_of_pick[rows]))]
    untraced = picks.extras["untraced"][rows]
    listing.section("COMPUTED TIMES AND RAY END POINTS")
    listing.text(
        "THE ENDS ARE WHERE A RAY ENTERS AND LEAVES ITS REFRACTOR, MOVED UP OR DOWN TO ABSORB ITS RESIDUAL. "
        f"RAYS THAT COULD NOT BE TRACED, MARKED ?: {untraced.sum()} OF {np.sum(picks.layer > 1)}."
    )
    listing.table(
        [
            *line.shot_columns(line.shot_of_pick[rows]),
            line.length("GEOPHONE\nX", picks.x[rows]),
            Column("L", picks.layer[rows]),
            Column("OBSERVED\nTIME", picks.time_ms[rows], 2),
            Column("COMPUTED\nTIME", picks.computed_ms[rows], 2, np.where(untraced, "?", "").tolist()),
            Column("RESIDUAL", picks.residual_ms[rows], 2),
            line.length("ENTRY\nX", stages["ray_entry"][rows, 0]),
            line.length("ENTRY\nELEVATION", stages["ray_entry"][rows, 1]),
            line.length("EMERGENCE\nX", stages["ray_emergence"][rows, 0]),
            line.length("EMERGENCE\nELEVATION", stages["ray_emergence"][rows, 1]),
        ],
        keys=3,
    )


def _depths(listing: Listing, line: ListedLine, stations: Stations) -> None:
    def columns(x: Floats, ground: Floats, depth: Floats, filled: Flags) -> list[Column]:
        table = [line.length("X", x), line.length("GROUND\nELEVATION", ground)]
        for layer, (below, marks) in enumerate(zip(depth.T, np.where(filled.T, "?", ""), strict=True), start=2):
            table += [
                line.length(f"LAYER {layer}\nDEPTH", below, marks.tolist()),
                line.length(f"LAYER {layer}\nELEVATION", ground - below),
            ]
        return table

    listing.section("THE TOP OF EACH LAYER UNDER THE SHOTS (?: FILLED IN, WHERE NO RAY ENDS)")
    under_shots = columns(*(line.shots[name] for name in ("x", "elevation", "depth", "filled")))
    listing.table([*line.shot_columns(), *under_shots], keys=3)
    listing.section("THE TOP OF EACH LAYER UNDER THE GEOPHONES (?: FILLED IN, WHERE NO RAY ENDS)")
    listing.table(columns(stations.x, stations.elevation, stations.depth, stations.filled))


def _misfit(listing: Listing, line: ListedLine) -> None:
    used = line.picks.layer != UNUSED
    residual = line.picks.residual_ms[used]
    shots, shot = np.unique(line.shot_of_pick[used], return_inverse=True)
    layers, layer = np.unique(line.picks.layer[used], return_inverse=True)
    listing.section("MISFIT: OBSERVED LESS COMPUTED TIMES, IN MS")
    listing.table([*line.shot_columns(shots), line.length("X", line.shots["x"][shots]), *_statistics(residual, shot)])
    and_all = np.append(layer, np.full(len(layer), len(layers)))
    listing.table([Column("LAYER", [*map(str, layers), "ALL"]), *_statistics(np.tile(residual, 2), and_all)])


def _statistics(residual: Floats, group: Ints) -> list[Column]:
    counts = np.bincount(group)
    by_size = np.lexsort((np.abs(residual), group))
    return [
        Column("PICKS", counts),
        Column("MEAN", np.bincount(group, residual) / counts, 2),
        Column("RMS", np.sqrt(np.bincount(group, residual**2) / counts), 2),
        Column("LARGEST", residual[by_size[np.cumsum(counts) - 1]], 2),
    ]


def _time_distance_plot(listing: Listing, line: ListedLine) -> None:
    x, times = plotted_times(line.result)
    shown = np.isfinite(times) if np.isfinite(times).any() else np.ones(len(x), dtype=bool)
    letters, key = distinct_letters(line.shot_names, line.shots["x"], line.spread_of_shot)
    listing.section(f"TIME-DISTANCE GRAPH: {exit_name(line.result.details['exit'])}")
    print_time_distance(
        listing,
        x[shown],
        times[shown],
        letters[line.shot_of_pick[shown]].tolist(),
        unit=line.unit,
        key=key,
        shot_x=line.shots["x"],
        shot_labels=letters.tolist(),
        distance_scale=line.scales.get("distance", 0.0),
        time_scale=line.scales.get("time", 0.0),
        curves=line.shot_of_pick[shown] * 2 + (line.picks.x >= line.picks.shot_x)[shown],
    )


def _section_plot(listing: Listing, line: ListedLine, stations: Stations, fill: bool) -> None:
    listing.section(f"DEPTH SECTION: {exit_name(line.result.details['exit'])}")
    print_section(
        listing,
        stations,
        unit=line.unit,
        shot_x=line.shots["x"],
        shot_z=line.shots["elevation"] - line.shots["charge_depth"],
        fill=fill,
        distance_scale=line.scales.get("distance", 0.0),
        elevation_scale=line.scales.get("elevation", 0.0),
    )
