"""Picks from records as a Result, for the listing, the figure and the JSON."""

import numpy as np

from fsip.core.arrays import require_instance
from fsip.core.errors import InputError
from fsip.core.groups import group_index, group_medians
from fsip.core.result import Picks, Result
from fsip.core.survey import UNUSED, Survey
from fsip.methods.picks.assignment import rough_layers
from fsip.methods.picks.reciprocity import pick_error_ms
from fsip.methods.picks.time_terms import TimeTerms


def summarize_picking(picks: Survey) -> Result:
    """The result that ``fsip autopick`` prints and saves.

    Parameters
    ----------
    picks : Survey
        From `autopick` or `edit_picks`.

    Returns
    -------
    Result
        Its picks have "file", "channel", "status" and "error_ms" among their `extras`. A doubtful one has layer 0,
        and the rest a first guess at their layer. ``details["records"]`` has a row for each record, and
        ``details["pick_error_ms"]`` is the error that the reciprocal times show.

    Examples
    --------
    >>> x, time = np.arange(5.0, 65, 5), np.arange(0, 200, 0.25)
    >>> after = np.maximum(time - x[:, None] / 0.8, 0)
    >>> record = fsip.Record(-after * np.exp(-after / 8) * np.sin(2 * np.pi * after / 16), 0.25, shot_x=0, x=x)
    >>> fsip.summarize_picking(fsip.autopick(record)).details["records"]["kept"].tolist()
    [12]
    """
    require_instance(picks, Survey, "picks")
    if not picks.extras.keys() >= {"file", "channel", "status"}:
        raise InputError("picks: found no file, channel and status, expected picks from `fsip.autopick`", picks.source)
    kept = picks.layer != UNUSED
    layer = kept.astype(np.int64)  # a pick at the shot itself is of the direct wave
    if picks.usable.any():
        terms = TimeTerms(picks)
        layer[terms.rows] = rough_layers(picks, terms, None).layer
    _, first, file = np.unique(picks.extras["file"], return_index=True, return_inverse=True)
    record = group_index(first[file], picks.shot_x)
    row = np.unique(record, return_index=True)[1]
    timed = kept & np.isfinite(picks.error_ms)
    records = {
        "file": picks.extras["file"][row].tolist(),
        "shot_x": picks.shot_x[row],
        "traces": np.bincount(record),
        "kept": np.bincount(record[kept], minlength=len(row)),
        "corrected": np.bincount(record[np.isin(picks.extras["status"], ["corrected", "dropped"])], minlength=len(row)),
        "error_ms": group_medians(record[timed], picks.error_ms[timed], len(row), 1),
    }
    details = {"records": records, "pick_error_ms": pick_error_ms(picks) if picks.usable.any() else None}
    return Result.of("autopick", picks, picks=Picks.of(picks, layer, error_ms=picks.error_ms), details=details)
