"""What the listings of the hand methods share."""

import numpy as np

from fsip.core.result import Picks, Result
from fsip.report.printer.pages import Column, Listing
from fsip.report.printer.plots import print_section


def picks_of_shots(picks: Picks, shot_x: list[float]) -> Picks:
    """The other shots' picks would only hide the pair's."""
    chosen = np.isin(picks.shot_x, shot_x) & np.isfinite(picks.time_ms)
    columns = (picks.shot_x, picks.x, picks.time_ms, picks.layer, picks.computed_ms)
    return Picks(*(column[chosen] for column in columns))  # type: ignore[arg-type]


def print_depths(listing: Listing, result: Result, shot_x: list[float], working: list[Column]) -> None:
    """The station table, with the method's own columns, and the section."""
    stations, unit = result.stations, result.unit.upper()
    assert stations is not None
    depth = stations.depth[:, -1]
    known = np.isfinite(depth)
    columns = [
        Column(f"X\n{unit}", stations.x, 2),
        Column(f"GROUND\n{unit}", stations.elevation, 2),
        *working,
        Column(f"VERTICAL\nDEPTH, {unit}", depth, 2),
        Column(f"REFRACTOR\nELEVATION, {unit}", stations.elevation - depth, 2),
    ]
    beyond_overlap = stations.extras.get("beyond_overlap", np.zeros(len(depth), dtype=bool))
    marks = np.select([beyond_overlap, stations.filled[:, -1]], ["*", "?"], "")[known].tolist()
    shown = [column._replace(values=np.asarray(column.values)[known]) for column in columns]
    listing.table([*shown[:-1], shown[-1]._replace(marks=marks)])
    if "*" in marks:
        listing.text(
            "* BEYOND THE OVERLAP, FROM THE GEOPHONE'S OWN TIMES. WHERE IT HAS ONLY ONE, THE DELAY IS THAT TIME LESS "
            "THE LINE OF EQ. 15, AND IS ONLY AS GOOD AS V2 IS THERE."
        )
    if "?" in marks:
        listing.text("? A MISSING PICK WAS INTERPOLATED.")
    if result.picks is not None:
        used = f"{np.count_nonzero(result.picks.layer):,} OF {len(result.picks.x):,}"
        listing.text(f"THE METHOD FITS {used} PICKS, TO {result.rms_ms:.2f} MS RMS.")
    listing.section("SECTION")
    print_section(listing, stations, unit=result.unit, shot_x=np.array(shot_x))
