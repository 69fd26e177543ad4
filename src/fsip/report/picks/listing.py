"""The listing of `fsip picks`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsip.core.result import Picks, Result
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_time_distance

_MOST_PAIRS_SHOWN = 10
_MOST_OUTLIERS_SHOWN = 40


def picks_listing(result: Result) -> str:
    assert result.picks is not None
    listing = Listing("PICK CHECKS", result.title)
    unit = result.unit.upper()
    _coverage(listing, result.picks, result.details, unit)
    _shots(listing, result.details["shots"], unit)
    _reciprocal_times(listing, result.details, unit)
    _outliers(listing, result.picks, unit)
    if result.picks.layer.any():
        _layers(listing, result, result.picks, unit)
    listing.warnings(result.warnings)
    return listing.render()


def _coverage(listing: Listing, picks: Picks, details: Mapping[str, Any], unit: str) -> None:
    shots, geophones = details["shots"], details["geophones"]
    x, z = geophones["x"], geophones["elevation"]
    forward, reverse = geophones["forward"] > 0, geophones["reverse"] > 0
    used = np.count_nonzero(picks.layer)
    spacing = f", MEDIAN SPACING {np.median(np.diff(x)):g} {unit}" if len(x) > 1 else ""
    ground = f"ELEVATION {z.min():g} TO {z.max():g} {unit}" if np.ptp(z) else f"LEVEL, AT {z[0]:g} {unit}"
    listing.section("THE LINE")
    listing.block(
        [
            f"PICKS       {len(picks.x):,} READ, {used:,} USABLE",
            f"SHOTS       {len(shots['x']):,}, FROM X = {shots['x'][0]:g} TO {shots['x'][-1]:g} {unit}",
            f"GEOPHONES   {len(x):,}, FROM X = {x[0]:g} TO {x[-1]:g} {unit}{spacing}",
            f"GROUND      {ground}",
            f"COVERAGE    {np.sum(forward & reverse):,} GEOPHONES ARE SHOT FROM BOTH SIDES, "
            f"{np.sum(forward ^ reverse):,} FROM ONE, {np.sum(~forward & ~reverse):,} FROM NEITHER; "
            f"MEDIAN {np.median(geophones['forward'] + geophones['reverse']):g} PICKS AT EACH",
        ]
    )


def _shots(listing: Listing, shots: Mapping[str, Any], unit: str) -> None:
    by_pairs = np.isfinite(shots["shift_ms"])
    listing.section("SHOTS")
    listing.table(
        [
            Column("SHOT", np.arange(len(shots["x"])) + 1),
            Column(f"X\n{unit}", shots["x"], 2),
            Column(f"ELEVATION\n{unit}", shots["elevation"], 2),
            Column(f"DEPTH\n{unit}", shots["depth"], 2),
            Column("PICKS\nREAD", shots["picks"]),
            Column("PICKS\nUSABLE", shots["used"]),
            Column("FIRST\nGEOPHONE", shots["first_x"], 2),
            Column("LAST\nGEOPHONE", shots["last_x"], 2),
            Column("RECIPROCAL\nPAIRS", shots["pairs"]),
            Column("SHIFT\nMS", shots["shift_ms"], 2, np.where(shots["shifted"] & by_pairs, " *", "").tolist()),
            Column(
                "DIRECT WAVE\nINTERCEPT, MS",
                shots["direct_intercept_ms"],
                2,
                np.where(shots["shifted"] & ~by_pairs, " *", "").tolist(),
            ),
        ]
    )
    listing.text(
        "SHIFT IS THE MEDIAN BY WHICH A SHOT'S TIMES EXCEED THEIR RECIPROCALS. A DIRECT WAVE SHOULD START AT TIME 0. "
        "EITHER IS BLANK WITH TOO FEW PICKS TO TELL."
        + " * MARKS A LIKELY TRIGGER ERROR."
        * bool(shots["shifted"].any())
    )


def _reciprocal_times(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    pairs, error = details["reciprocal"], details["pick_error_ms"]
    size = np.abs(pairs["mismatch_ms"])
    listing.section("RECIPROCAL TIMES")
    if not size.size:
        listing.text("NO TWO SHOTS HAVE PICKS AT EACH OTHER'S POSITIONS, SO THE PICK ERROR CANNOT BE MEASURED.")
        return
    implied = "TOO FEW TO GIVE THE PICK ERROR" if error is None else f"THEY IMPLY A PICK ERROR OF {error:.2f} MS"
    if error is not None and details["shots"]["shifted"].any():
        implied += " WITHOUT THE SHOTS MARKED *"
    if (rest := details["pick_error_without_shifts_ms"]) is not None and error is not None and rest < error:
        implied += f", OR {rest:.2f} MS WITH EVERY SHOT'S SHIFT TAKEN OFF"
    listing.text(
        f"PAIRS OF SHOTS: {size.size:,}. MEDIAN MISMATCH {np.median(size):.2f} MS, LARGEST {size.max():.2f} MS. "
        f"{implied}. THE LARGEST:"
    )
    worst = np.argsort(-size, kind="stable")[:_MOST_PAIRS_SHOWN]
    headings = {
        "a_x": f"SHOT A\n{unit}",
        "b_x": f"SHOT B\n{unit}",
        "forward_ms": "A TO B\nMS",
        "reverse_ms": "B TO A\nMS",
        "mismatch_ms": "MISMATCH\nMS",
    }
    listing.table([Column(heading, pairs[name][worst], 2) for name, heading in headings.items()])


def _outliers(listing: Listing, picks: Picks, unit: str) -> None:
    spike = picks.extras["outlier_ms"]
    count = int(np.isfinite(spike).sum())
    listing.section("OUTLYING PICKS")
    if not count:
        listing.text("NONE.")
        return
    worst = np.argsort(-np.abs(spike), kind="stable")[: min(count, _MOST_OUTLIERS_SHOWN)]
    listing.table(
        [
            Column(f"SHOT\n{unit}", picks.shot_x[worst], 2),
            Column(f"GEOPHONE\n{unit}", picks.x[worst], 2),
            Column("TIME\nMS", picks.time_ms[worst], 2),
            Column("OFF ITS\nCURVE, MS", spike[worst], 2),
            Column("LINE IN\nTHE FILE", [line or None for line in picks.extras["line"][worst].tolist()]),
        ]
    )
    if count > len(worst):
        listing.text(f"AND {count - len(worst):,} SMALLER ONES, WHICH --csv AND --json MARK.")


def _layers(listing: Listing, result: Result, picks: Picks, unit: str) -> None:
    layers = result.details["layers"]
    automatic = int(picks.extras["automatic"].sum())
    listing.section("LAYERS")
    listing.text(
        f"{automatic:,} PICKS WERE ASSIGNED AUTOMATICALLY AND {np.count_nonzero(picks.layer) - automatic:,} BY THE "
        f"FILE. TIME TERMS FOR THESE LAYERS FIT THE PICKS TO {result.rms_ms:.2f} MS RMS."
    )
    listing.table(
        [
            Column("LAYER", np.arange(len(layers["picks"])) + 1),
            Column(f"VELOCITY\n{unit}/S", layers["velocity"]),
            Column("PICKS", layers["picks"]),
            Column(f"NEAREST\nOFFSET, {unit}", layers["nearest"], 2),
            Column(f"FARTHEST\nOFFSET, {unit}", layers["farthest"], 2),
            Column("GEOPHONES\nREACHED", layers["geophones"]),
            Column("FROM BOTH\nSIDES", layers["reversed"]),
        ]
    )
    listing.section("TIME-DISTANCE GRAPH")
    timed = np.isfinite(picks.time_ms)
    symbols = [np.base_repr(layer, 36) for layer in range(picks.layer.max() + 1)]
    print_time_distance(
        listing,
        picks.x[timed],
        picks.time_ms[timed],
        np.array(symbols)[picks.layer[timed]].tolist(),
        unit=result.unit,
        key="DIGITS: THE LAYER, 0 IF NOT USED",
        shot_x=result.details["shots"]["x"],
    )
