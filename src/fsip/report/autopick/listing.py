"""The listing of `fsip autopick`: a line for each record, and the channels to look at."""

from collections import Counter

import numpy as np

from fsip.core.result import Result
from fsip.core.survey import UNUSED
from fsip.methods.picking.findings import channel_ranges
from fsip.report.printer.pages import Column, Listing


def autopick_listing(result: Result) -> str:
    assert result.picks is not None
    picks, records, error = result.picks, result.details["records"], result.details["pick_error_ms"]
    listing = Listing("FIRST BREAKS", result.title)
    listing.section("PICKS")
    counts = Counter(picks.extras["status"].tolist())
    listing.text(
        f"{len(picks.x):,} traces: " + ", ".join(f"{count:,} {status}" for status, count in counts.most_common()) + "."
    )
    if error is not None:
        listing.text(f"The reciprocal times show an error of {error:.2f} ms in a pick.")
    listing.text("Look before you trust them: --plot gathers.pdf draws the picks, and --edit corrects them.")

    aside = np.flatnonzero(picks.layer == UNUSED)
    channels: dict[tuple[str, float], list[int]] = {}
    for row in aside.tolist():
        channels.setdefault((picks.extras["file"][row], picks.shot_x[row]), []).append(
            int(picks.extras["channel"][row])
        )
    to_see = [
        channel_ranges(np.array(channels.get(key, []))) for key in zip(records["file"], records["shot_x"], strict=True)
    ]
    listing.section("RECORDS")
    listing.table(
        [
            Column("FILE", records["file"]),
            Column(f"SHOT X\n({result.unit})", records["shot_x"], 2),
            Column("TRACES", records["traces"]),
            Column("KEPT", records["kept"]),
            Column("YOUR\nCHANGES", records["corrected"]),
            Column("MEDIAN ERROR\n(ms)", records["error_ms"], 2),
            Column(
                "CHANNELS SET ASIDE",
                [text if len(text) <= 40 else text[:36].rpartition(" ")[0] + " ..." for text in to_see],
            ),
        ]
    )
    listing.warnings(result.warnings)
    return listing.render()
