"""What the program in Appendix A of the thesis gives, defects included."""

from collections.abc import Iterator

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.result import Picks, Result
from fsip.core.survey import UNUSED
from fsip.methods.crp.coverage import cells_of
from fsip.methods.crp.line import CrpLine
from fsip.methods.crp.profile import empty_section
from fsip.methods.crp.section import model_through, stations_of
from fsip.methods.crp.window import Window

BOWERS_V1 = 700.0


def next_table(times: Floats, window: Window, spacing: float, v1: float, previous: Floats | None) -> Floats:
    """FINDH1, FINDH2 or FINDH3, according to the previous table. `times` is a band in ms, with a row a shot."""
    above = np.zeros((len(times), 1)) if previous is None else previous
    return np.ascontiguousarray(_core.crp_bridge.legacy_table(times.T, window, spacing, v1, above))


def legacy_crp(line: CrpLine, windows: list[Window], v1: float) -> Result:
    survey = line.survey
    rows = slice(line.shot[line.placed].min(), line.shot[line.placed].max() + 1)
    read = line.placed & np.isfinite(survey.time_ms) & (survey.layer != UNUSED)
    # His sheet holds forward shots only, so a reverse pick just fills a cell that has none.
    forward, either = (line.band(survey.time_ms, chosen) for chosen in (read & (line.geophone >= line.shot), read))
    times = np.nan_to_num(np.where(np.isnan(forward), either, forward))[rows]

    tables, table = {}, None
    taken = np.zeros(forward.shape, dtype=np.int64)
    warnings, pair_counts = [*line.warnings], []
    for number, window in enumerate(windows, start=1):
        lefts = _pairs_of(line, window, len(times))
        tables[f"h{number}x"] = table = next_table(times, window, line.spacing, v1, table)
        station, offset = cells_of(window, lefts)
        recorded = offset <= line.channels
        taken[rows][station[recorded], offset[recorded]] = number + 1
        blank = (offset > 0) & (~recorded | (times[station, offset * recorded] == 0))
        warnings += _blanks(window, int(blank.any(axis=1).sum()), len(lefts))
        pair_counts.append(len(lefts))
    assert table is not None
    warnings += _oddities(line, table)

    thickness, velocity = empty_section(len(line.x), len(windows), v1)
    values = np.where(np.isfinite(table) & (table != 0), table, np.nan)
    thickness[rows], velocity[rows, 1:] = values[:, 1::2], values[:, 2::2]
    return Result.of(
        "crp-legacy",
        survey,
        stations=stations_of(line, thickness, velocity, {"thickness": thickness}),
        picks=Picks.of(survey, np.where(line.usable, taken[line.left, line.offset], UNUSED)),
        model=model_through(line, thickness, velocity),
        tables=tables,
        details={
            "v1": v1,
            "spacing": line.spacing,
            "first_shot_x": line.x[rows.start],
            "windows": [window._asdict() | {"pairs": n} for window, n in zip(windows, pair_counts, strict=True)],
        },
        warnings=warnings,
    )


def _pairs_of(line: CrpLine, window: Window, shots: int) -> Ints:
    last = window.folap + window.nolap - 1
    if last > shots:
        raise InputError(
            f"window {window}: found {shots} shot stations, expected at least {last} for one pair; "
            "`windows` sets narrower windows",
            line.survey.source,
        )
    return np.arange(shots - last + 1)


def _blanks(window: Window, spoiled: int, pairs: int) -> Iterator[str]:
    if spoiled:
        yield f"window {window}: {spoiled:,} of {pairs:,} pairs lack a pick, which the 1989 program reads as 0"


def _oddities(line: CrpLine, table: Floats) -> Iterator[str]:
    if failed := int(np.sum(~np.isfinite(table))):
        yield (
            f"{failed:,} cells have no value: the 1989 program divides by 0 there, or takes the arcsine of a "
            "velocity that does not increase"
        )
    if np.ptp(line.elevation) or line.survey.shot_depth.any():
        yield "the 1989 program knows no elevations or shot depths; the times were used as picked"
