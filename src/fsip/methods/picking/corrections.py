"""The user's own times in place of the automatic ones."""

from collections.abc import Mapping

import numpy as np

from fsip.core.arrays import as_floats
from fsip.core.errors import InputError, counted, listed
from fsip.core.survey import UNASSIGNED, UNUSED, Survey
from fsip.methods.picking.trace_rows import trace_names


def corrected(survey: Survey, corrections: Mapping[tuple[str, int], float]) -> Survey:
    """A corrected pick is trusted, and has the error of the line's typical pick. One of NaN is dropped."""
    if not isinstance(corrections, Mapping) or not all(isinstance(key, tuple) and len(key) == 2 for key in corrections):
        raise InputError("corrections: expected a time for each (file, channel), as from `fsip.read_corrections`")
    if not corrections:
        return survey
    rows = {trace: row for row, trace in enumerate(trace_names(survey))}
    known = [trace for trace in corrections if trace in rows]
    chosen = [rows[trace] for trace in known]
    time, error, layer = survey.time_ms.copy(), survey.error_ms.copy(), survey.layer.copy()
    status = survey.extras["status"].astype(object)
    time[chosen] = as_floats([corrections[trace] for trace in known], "corrections")
    dropped = np.isnan(time[chosen])
    typical = error[(layer != UNUSED) & np.isfinite(error)]
    error[chosen] = np.where(dropped, np.nan, np.median(typical) if len(typical) else np.nan)
    layer[chosen] = np.where(dropped, UNUSED, UNASSIGNED)
    status[chosen] = np.where(dropped, "dropped", "corrected")
    notes = [f"your corrections set {counted(int(np.sum(~dropped)), 'pick')} and dropped {dropped.sum():,}"] * bool(
        known
    )
    if strays := [str(file) for file, channel in corrections if (file, channel) not in rows]:
        files = listed(list(dict.fromkeys(strays)))
        notes.append(f"passed over {counted(len(strays), 'correction')} to traces that were not read, of {files}")
    extras = {**survey.extras, "status": status.astype(str)}
    return survey.replace(time_ms=time, error_ms=error, layer=layer, extras=extras, notes=(*survey.notes, *notes))
