"""Parts of a listing for any result that has a model's computed times."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.result import Result
from fsip.core.survey import UNUSED
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_time_distance

_SIDE_BY_SIDE = 2
_LAYER_SYMBOLS = np.array(list("0123456789ABCDEFGHIJK"))


def print_layers(listing: Listing, result: Result, more: tuple[Column, ...] = ()) -> None:
    """A row for each layer, over all the stations."""
    stations, picks, unit = result.stations, result.picks, result.unit.upper()
    assert stations is not None
    assert picks is not None
    count = stations.velocity.shape[1]
    depth = np.column_stack([np.zeros(len(stations.x)), stations.depth])
    slowest, fastest = stations.velocity.min(axis=0), stations.velocity.max(axis=0)
    decimals = 0 if slowest.min() >= 100 else 3
    speeds = [Column(f"VELOCITY\n{unit}/S", slowest, decimals)]
    if (fastest > slowest).any():
        speeds = [Column(f"SLOWEST\n{unit}/S", slowest, decimals), Column(f"FASTEST\n{unit}/S", fastest, decimals)]
    if np.any(gradient := stations.extras.get("velocity_gradient", np.zeros(0))):
        listing.text(f"A VELOCITY IS THAT AT THE LAYER'S TOP. IT RISES BY THE GRADIENT FOR EACH {unit} BELOW THAT.")
        more = (*more[:1], Column("GRADIENT\n1/S", gradient[0], 1), *more[1:])
    listing.table(
        [
            Column("LAYER", range(1, count + 1)),
            *speeds,
            *more,
            Column(f"SHALLOWEST\nTOP, {unit}", depth.min(axis=0), 2),
            Column(f"DEEPEST\nTOP, {unit}", depth.max(axis=0), 2),
            Column("FIRST\nARRIVALS", np.bincount(picks.layer, minlength=count + 1)[1:]),
        ]
    )


def print_times_plot(listing: Listing, result: Result, times: Floats) -> None:
    picks = result.picks
    assert picks is not None
    key = "DIGIT: THE DEEPEST LAYER THAT THE RAY REACHES" + (", 0 IF NOT USED" if (picks.layer == UNUSED).any() else "")
    symbols = _LAYER_SYMBOLS[picks.layer].tolist()
    print_time_distance(listing, picks.x, times, symbols, unit=result.unit, key=key, shot_x=np.unique(picks.shot_x))


def print_times(listing: Listing, result: Result) -> None:
    """Every pick, by shot and then along the line, in blocks side by side."""
    picks, unit = result.picks, result.unit.upper()
    assert picks is not None
    columns = [
        (f"SHOT X\n{unit}", picks.shot_x, 2),
        (f"GEOPHONE\nX, {unit}", picks.x, 2),
        ("LAYER", picks.layer, 0),
        ("COMPUTED\nMS", picks.computed_ms, 3),
    ]
    if result.rms_ms is not None:
        listing.text(f"RMS MISFIT {result.rms_ms:.3f} MS. A RESIDUAL IS THE PICK LESS THE COMPUTED TIME.")
        columns += [("PICK\nMS", picks.time_ms, 3), ("RESIDUAL\nMS", picks.residual_ms, 3)]
    order = np.lexsort((picks.x, picks.shot_x))
    rows = -(-len(order) // _SIDE_BY_SIDE)
    table = []
    for start in range(0, len(order), rows):
        chosen = order[start : start + rows]
        blank = [None] * (rows - len(chosen))
        table += [Column("", ["|"] * rows)] if start else []
        table += [Column(heading, values[chosen].tolist() + blank, decimals) for heading, values, decimals in columns]
    listing.table(table, keys=0)
