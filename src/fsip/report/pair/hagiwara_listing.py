"""The listing of `fsip hagiwara`: the calculation table, as it would be kept by hand."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsip.core.result import Result
from fsip.report.pair.listing import picks_of_shots, print_depths
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_time_distance, shot_symbols
from fsip.report.wording import method_name


def hagiwara_listing(result: Result) -> str:
    listing = Listing(method_name(result).upper(), result.title)
    details, unit = result.details, result.unit.upper()
    shot_x = [shot["x"] for shot in details["shots"]]
    _pair(listing, details, unit)
    if "xy_scan" in details:
        _xy_scan(listing, details, unit)
    _velocities(listing, details, unit)
    _curves(listing, result, shot_x)
    _depths(listing, result, shot_x, unit)
    listing.warnings(result.warnings)
    return listing.render()


def _pair(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    shots, reciprocal = details["shots"], details["reciprocal"]
    gaps = [reciprocal[f"{way}_extrapolated_over"] for way in ("forward", "reverse")]
    listing.section("THE REVERSED PAIR")
    listing.table(
        [
            Column("SHOT", ["A", "B"]),
            Column(f"X\n{unit}", [shot["x"] for shot in shots], 2),
            Column(f"GROUND\n{unit}", [shot["elevation"] for shot in shots], 2),
            Column(f"REFRACTOR DEPTH\nBY EQ. 15, {unit}", [shot["depth"] for shot in shots], 2),
            Column("TIME TO THE\nOTHER SHOT, MS", [reciprocal["forward_ms"], reciprocal["reverse_ms"]], 2),
            Column("WHICH WAS", [f"EXTRAPOLATED OVER {gap:g} {unit}" if gap else "MEASURED " for gap in gaps]),
        ]
    )
    listing.text(
        f"RECIPROCAL TIME TAB = {reciprocal['time_ms']:.2f} MS, {reciprocal['source'].upper()}. "
        f"THE TWO DIRECTIONS DISAGREE BY {abs(reciprocal['mismatch_ms']):.2f} MS."
    )


def _xy_scan(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    scan = details["xy_scan"]
    listing.section("CHOICE OF XY")
    if not len(scan["xy"]):
        listing.text("THE OVERLAP IS TOO SHORT TO COMPARE DISTANCES, SO XY IS 0.")
        return
    listing.text(
        f"THE SMOOTHEST REDUCED TIMES WIN (*). THE MEAN DEPTH GIVES 2 H TAN I = {scan['expected']:.2f} {unit}."
    )
    marks = [" *" if xy == details["xy"] else "" for xy in scan["xy"]]
    listing.table([Column(f"XY\n{unit}", scan["xy"], 2, marks), Column("ROUGHNESS\nMS", scan["roughness_ms"], 3)])


def _velocities(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    listing.section("VELOCITIES")
    source = "AS GIVEN" if details["v1_given"] else "FROM THE PICKS"
    slow = details["weathering_velocity"]
    cover = f", UNDER WEATHERING OF {slow:.1f} {unit}/S" if slow else ""
    listing.text(f"V1 = {details['v1']:.1f} {unit}/S, {source}{cover}.")
    listing.text(
        "THE REDUCED TIME T' = (TA - TB + TAB) / 2 RISES WITH X AT 1 / V2 (EQ. 12 TO 15), AND SIN I = V1 / V2."
    )
    headings = {
        "first_x": f"FROM X\n{unit}",
        "last_x": f"TO X\n{unit}",
        "velocity": f"V2\n{unit}/S",
        "velocity_error": f"STANDARD\nERROR, {unit}/S",
        "critical_angle_degrees": "I\nDEGREES",
    }
    listing.table([Column(text, [part[name] for part in details["segments"]], 2) for name, text in headings.items()])


def _curves(listing: Listing, result: Result, shot_x: list[float]) -> None:
    assert result.picks is not None and result.stations is not None
    picks = picks_of_shots(result.picks, shot_x)
    known = np.isfinite(result.stages["reduced_ms"])
    listing.section("TIME-DISTANCE GRAPH")
    print_time_distance(
        listing,
        np.append(picks.x, result.stations.x[known]),
        np.append(picks.time_ms, result.stages["reduced_ms"][known]),
        [*shot_symbols(picks.shot_x), *"+" * int(known.sum())],
        unit=result.unit,
        key="A, B: EACH SHOT'S PICKS   + REDUCED TIME",
        shot_x=np.array(shot_x),
    )


def _depths(listing: Listing, result: Result, shot_x: list[float], unit: str) -> None:
    headings = {
        "forward_ms": "TA\nMS",
        "reverse_ms": "TB\nMS",
        "reduced_ms": "REDUCED\nT', MS",
        "delay_ms": "DELAY\nMS",
        "weathering_correction_ms": "WEATHERING\nCORRECTION, MS",
        "perpendicular_depth": f"ARC RADIUS\nH, {unit}",
    }
    xy = bool(result.details["xy"])
    weathered = "weathering_correction_ms" in result.stages
    listing.section("DEPTHS")
    listing.text(
        "TA IS READ XY / 2 AFTER EACH GEOPHONE, AND TB XY / 2 BEFORE IT. " * xy
        + f"DELAY = (TA + TB - TAB{' - XY / V2' * xy}) / 2, AND H = V1 "
        + ("(DELAY - CORRECTION)" if weathered else "DELAY")
        + " / COS I (EQ. 10). THE VERTICAL DEPTH IS THAT OF THE ENVELOPE OF THE ARCS."
    )
    working = [Column(text, result.stages[name], 2) for name, text in headings.items() if name in result.stages]
    print_depths(listing, result, shot_x, working)
