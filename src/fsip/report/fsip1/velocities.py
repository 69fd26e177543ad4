"""The listing's velocity analyses."""

import numpy as np

from fsip.report.fsip1.listed_line import ListedLine
from fsip.report.printer.pages import Column, Listing, format_number


def list_direct_arrivals(listing: Listing, line: ListedLine) -> None:
    stages = line.result.stages
    listing.section("VELOCITY OF LAYER 1, FROM THE DIRECT ARRIVALS")
    rows = np.flatnonzero(line.picks.layer == 1)
    rows = rows[np.lexsort((line.picks.x[rows], line.shot_of_pick[rows]))]
    if rows.size:
        listing.table(
            [
                *line.shot_columns(line.shot_of_pick[rows]),
                line.length("GEOPHONE\nX", line.picks.x[rows]),
                line.length("SLANT\nDISTANCE", stages["slant_distance"][rows]),
                Column("TIME", line.picks.time_ms[rows], 2),
                Column("VELOCITY", stages["direct_velocity"][rows], 1),
            ]
        )
    holes = np.flatnonzero(stages["uphole_velocity"] > 0)
    if holes.size:
        listing.table(
            [
                *line.shot_columns(holes),
                line.length("SHOT\nDEPTH", line.shots["charge_depth"][holes]),
                Column("UPHOLE\nTIME", line.shots["uphole_ms"][holes], 2),
                Column("VELOCITY", stages["uphole_velocity"][holes], 1),
            ]
        )
    mean = format_number(stages["mean_direct_velocity"][0], 1)
    listing.text(f"THE MEAN IS {mean} {line.unit}/S." if mean else "THERE ARE NO DIRECT ARRIVALS.")


def list_refractor_velocities(listing: Listing, line: ListedLine, stage: str, first_layer: int, times: str) -> None:
    """The layers under one name in `stages`, which were analysed on these `times`."""
    stages = line.result.stages
    opponents = "MEAN\nWITHIN ITS SPREAD" if line.legacy else "WITH\nALL OPPOSING SHOTS"
    for index, by_shot in enumerate(stages.get(f"{stage}_by_shot", ())):
        layer = first_layer + index
        listing.section(f"VELOCITY OF LAYER {layer}, FROM {times}")
        counts = np.bincount(line.shot_of_pick[line.picks.layer == layer], minlength=len(by_shot))
        if (rows := np.flatnonzero(counts)).size:
            listing.table(
                [
                    *line.shot_columns(rows),
                    line.length("X", line.shots["x"][rows]),
                    Column("PICKS", counts[rows]),
                    Column("REGRESSION,\nTO THE LEFT", by_shot[rows, 0], 1),
                    Column("REGRESSION,\nTO THE RIGHT", by_shot[rows, 1], 1),
                    Column(f"HOBSON-OVERTON, {opponents}", by_shot[rows, 2], 1),
                ]
            )
        methods = {"REGRESSION": "_regression", "HOBSON-OVERTON": "_hobson_overton", "COMBINED": ""}
        found = (f"{name} {format_number(stages[stage + key][index], 1) or 'NONE'}" for name, key in methods.items())
        listing.text(f"ALL SHOTS:   {'   '.join(found)}")


def list_velocities_used(listing: Listing, line: ListedLine) -> None:
    crossing, along = line.result.stages["crossing_velocity"], line.result.stages["along_velocity"]
    given = line.result.details["velocity_given"][: len(along)]
    listing.section("VELOCITIES USED" + (" (G: GIVEN, NOT COMPUTED)" if given.any() else ""))
    alike = all(np.array_equal(values, values[:, :1].repeat(line.spread_count, 1)) for values in (crossing, along))
    names = ["ALL SPREADS"] if alike else [f"SPREAD {name}" for name in line.spread_names]
    columns = [Column("LAYER", range(1, len(along) + 1))]
    for spread, name in enumerate(names):
        for side, (kind, values) in enumerate({"CROSSING": crossing, "ALONG": along}.items()):
            marks = np.where(given[:, spread, side], " G", "").tolist()
            columns.append(Column(f"{name}\n{kind}", values[:, spread], 1, marks))
    listing.table(columns)
