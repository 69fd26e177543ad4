"""The listing of a fit: the picks, what was chosen, and the section. That comes last, to stay on the screen."""

import numpy as np

from fsip.core.result import Picks, Result, Stations
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_section
from fsip.report.printer.times import print_layers, print_times, print_times_plot


def fit_listing(result: Result) -> str:
    picks, stations, unit = result.picks, result.stations, result.unit.upper()
    assert picks is not None
    assert stations is not None
    listing = Listing("LEAST-SQUARES FIT", result.title)
    listing.section("PICKS AND COMPUTED TIMES")
    print_times_plot(listing, result, picks.time_ms)
    print_times(listing, result)
    _print_outliers(listing, picks, unit)
    _print_shifts(listing, result, unit)

    listing.section("UNDER EACH GEOPHONE")
    listing.text("+/- IS ONE STANDARD ERROR. ? MARKS A DEPTH THAT NO RAY TOUCHES: IT ONLY CONTINUES ITS NEIGHBOURS.")
    listing.table(_station_columns(stations, unit, result.details["lateral"]))
    _print_contours(listing, result, stations, unit)

    listing.section("THE FIT")
    _print_choices(listing, result, picks)

    listing.section("THE SECTION")
    typical = np.median(stations.extras["velocity_sigma"], axis=0)
    heading = f"{'TYPICAL ' * result.details['lateral']}STANDARD\nERROR, {unit}/S"
    errors = [Column(heading, typical, 0 if stations.velocity.min() >= 100 else 3)]
    if np.any(gradient := stations.extras.get("velocity_gradient", np.zeros(0))):
        sigma = np.where(gradient[0] > 0, result.details["velocity_gradient_sigma"], np.nan)
        errors.append(Column("STANDARD\nERROR, 1/S", sigma, 1))
    print_layers(listing, result, tuple(errors))
    print_section(listing, stations, unit=result.unit, shot_x=np.unique(picks.shot_x))
    listing.warnings(result.warnings)
    return listing.render()


def _print_choices(listing: Listing, result: Result, picks: Picks) -> None:
    details, unit = result.details, result.unit.upper()
    layers = len(details["smoothing"]) + 1
    kind = f"VELOCITY {'FREE TO CHANGE' if details['lateral'] else 'THE SAME ALL'} ALONG EACH"
    error = "THE STATED ERRORS AND THE RESIDUALS" if details["errors_given"] else "THE RESIDUALS"
    lines = [
        f"LAYERS       {layers}, {'CHOSEN FROM THE PICKS' if details['layers_chosen'] else 'AS ASKED'}; {kind}",
        f"MISFIT       {result.rms_ms:.3f} MS RMS OVER {np.count_nonzero(picks.layer)} OF {len(picks.x)} PICKS",
        f"PICK ERROR   {details['pick_error_ms']:.3f} MS, FROM {error}",
    ]
    if details["reciprocal_error_ms"] is not None:
        lines[-1] += f"; RECIPROCAL TIMES ALONE IMPLY {details['reciprocal_error_ms']:.3f} MS"
    if details.get("velocity_gradients") and result.model:
        graded = [str(number) for number, layer in enumerate(result.model.layers, start=1) if layer.velocity_gradient]
        lines.append(f"GRADIENTS    {'IN LAYER ' + ', '.join(graded) if graded else 'NONE THAT THE PICKS SUPPORT'}")
    if layers > 1:
        values = ", ".join(f"{value:.1f}" for value in details["smoothing"])
        how = "CHOSEN FROM THE PICKS" if details["smoothing_chosen"] else "AS ASKED"
        lines.append(f"SMOOTHING    {values} FROM THE TOP INTERFACE DOWN, {how}")
    lines += [f"HELD         LAYER {layer} AT {speed:g} {unit}/S" for layer, speed in details["held_velocities"]]
    lines += [
        f"HELD         THE TOP OF LAYER {layer} AT A DEPTH OF {depth:g} {unit} AT X = {x:g}"
        for x, layer, depth in details["boreholes"]
    ]
    listing.block(lines)
    tried = details["tried"]
    if len(tried) > 1:
        listing.text(
            "THE PREDICTION ERROR IS THE MISFIT TO BE EXPECTED OF MORE PICKS FROM THESE SHOTS. "
            "A LAYER MUST LOWER IT MARKEDLY. "
            "< MARKS THE FIT KEPT." + " OUTLIERS COUNT IN FULL ONLY IN THE MISFIT." * bool(picks.extras["wild"].any())
        )
        # Release 0.1.0 did not mark the fit that it kept, and tried no two of one kind.
        kept = [each.get("kept", (each["layers"], each["lateral"]) == (layers, details["lateral"])) for each in tried]
        marks = [" <" * each for each in kept]
        listing.table(
            [
                Column("VELOCITIES", ["LATERAL" if each["lateral"] else "UNIFORM" for each in tried]),
                Column("LAYERS\nTRIED", [each["layers"] for each in tried], 0, marks),
                Column("GRADIENTS", [each.get("gradients", 0) for each in tried]),
                Column("MISFIT\nMS", [each["rms_ms"] for each in tried], 3),
                Column("EFFECTIVE\nPARAMETERS", [each["parameters"] for each in tried], 1),
                Column("PREDICTION\nERROR, MS", [each["prediction_error_ms"] for each in tried], 3),
            ]
        )


def _station_columns(stations: Stations, unit: str, lateral: bool) -> list[Column]:
    assert stations.depth_sigma is not None
    columns = [Column(f"X\n{unit}", stations.x, 2), Column(f"GROUND\n{unit}", stations.elevation, 2)]
    for index, depth in enumerate(stations.depth.T):
        marks = np.where(stations.filled[:, index], "?", " ").tolist()
        columns += [
            Column(f"DEPTH TO\nLAYER {index + 2}", depth, 2, marks),
            Column("+/-", stations.depth_sigma[:, index], 2),
            Column("RAYS", stations.extras["rays"][:, index]),
        ]
    decimals = 0 if stations.velocity.min() >= 100 else 3
    for index, velocity in enumerate(stations.velocity.T if lateral else ()):
        sigma = stations.extras["velocity_sigma"][:, index]
        columns += [Column(f"V{index + 1}\n{unit}/S", velocity, decimals), Column("+/-", sigma, decimals)]
    if "seen_depth" in stations.extras:
        columns.append(Column(f"DEEPEST\nRAY, {unit}", stations.extras["seen_depth"], 2))
    return columns


def _print_contours(listing: Listing, result: Result, stations: Stations, unit: str) -> None:
    if "contour_depth" not in stations.extras:
        return
    listing.section("DEPTH TO EACH VELOCITY ASKED FOR")
    listing.text("+/- IS ONE STANDARD ERROR. ? MARKS A DEPTH BELOW THE DEEPEST RAY. A BLANK: IT IS NOT REACHED.")
    columns = [Column(f"X\n{unit}", stations.x, 2), Column(f"GROUND\n{unit}", stations.elevation, 2)]
    for index, velocity in enumerate(result.details["contours"]):
        depth, sigma, unseen = (
            stations.extras[f"contour_{key}"][:, index] for key in ("depth", "depth_sigma", "unseen")
        )
        marks = np.where(unseen, "?", " ").tolist()
        columns += [Column(f"DEPTH TO\n{velocity:g} {unit}/S", depth, 2, marks), Column("+/-", sigma, 2)]
    listing.table(columns)


def _print_shifts(listing: Listing, result: Result, unit: str) -> None:
    if not result.details.get("shot_shifts"):
        return
    listing.section("THE SHOTS' TIME SHIFTS")
    listing.text("A SHOT WHOSE PICKS ARE ALL LATE HAS A POSITIVE SHIFT. THE COMPUTED TIMES INCLUDE IT.")
    headings = {"x": f"SHOT X\n{unit}", "shift_ms": "SHIFT\nMS", "shift_sigma_ms": "+/-"}
    listing.table([Column(heading, result.shots[key], 2) for key, heading in headings.items()])


def _print_outliers(listing: Listing, picks: Picks, unit: str) -> None:
    wild = np.flatnonzero(picks.extras["wild"])
    if not wild.size:
        return
    wild = wild[np.lexsort((picks.x[wild], picks.shot_x[wild]))]
    listing.section("OUTLIERS")
    listing.text("THESE WERE GIVEN LITTLE WEIGHT, BUT THEY COUNT IN THE MISFIT.")
    listing.table(
        [
            Column(f"SHOT X\n{unit}", picks.shot_x[wild], 2),
            Column(f"GEOPHONE\nX, {unit}", picks.x[wild], 2),
            Column("PICK\nMS", picks.time_ms[wild], 3),
            Column("RESIDUAL\nMS", picks.residual_ms[wild], 3),
            Column("STANDARD\nERRORS", (picks.residual_ms / picks.extras["error_ms"])[wild], 1),
        ]
    )
