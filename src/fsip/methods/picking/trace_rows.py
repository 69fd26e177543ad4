"""Surveys with a row for each trace of a line, in the records' order."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fsip.core.arrays import Floats, Ints, require_instance
from fsip.core.errors import InputError, counted
from fsip.core.record import Record, file_name
from fsip.core.survey import UNUSED, Survey

_SAME_PLACE = 2  # decimals


def unpicked(records: Sequence[Record]) -> Survey:
    """The geometry, names and notes of the records, with no times."""
    counts = [len(record.x) for record in records]
    extras = {
        "file": np.repeat([record.file for record in records], counts),
        "channel": np.concatenate([record.channel for record in records]),
    }
    for name in records[0].extras:
        if all(name in record.extras for record in records):
            extras[name] = np.concatenate([record.extras[name] for record in records])
    is_one_file = len({record.source for record in records}) == 1
    return Survey(
        np.repeat([record.shot_x for record in records], counts),
        np.concatenate([record.x for record in records]),
        shot_z=np.repeat([record.shot_z for record in records], counts),
        z=np.concatenate([record.z for record in records]),
        extras=extras,
        unit=records[0].unit,
        source=records[0].source if is_one_file else str(Path(records[0].source).parent),
        notes=tuple(dict.fromkeys(note for record in records for note in record.notes)),
    )


def record_rows(records: Sequence[Record]) -> list[Ints]:
    counts = [len(record.x) for record in records]
    return np.split(np.arange(sum(counts)), np.cumsum(counts)[:-1])


def trace_names(survey: Survey) -> list[tuple[str, int]]:
    files = (file_name(str(file)) for file in survey.extras["file"].tolist())
    return list(zip(files, map(int, survey.extras["channel"].tolist()), strict=True))


def on_traces(records: Sequence[Record], picks: Survey) -> Survey:
    """Any picks of the line, each put on its trace: by file and channel, or else by the two positions."""
    require_instance(picks, Survey, "picks")
    traces = unpicked(records)
    names = trace_names if picks.extras.keys() >= {"file", "channel"} else _places
    rows = {name: row for row, name in enumerate(names(picks))}
    row = np.array([rows.get(name, -1) for name in names(traces)])
    if (found := row >= 0).sum() == 0:
        by = "file and channel" if names is trace_names else "shot_x and x"
        raise InputError(f"found no pick with the {by} of a trace, expected picks of these records", picks.source)

    def taken(column: Floats) -> Floats:
        return np.where(found, column[row], np.nan)

    time = taken(picks.time_ms)
    layer = np.where(np.isnan(time), UNUSED, picks.layer[row])
    status = np.where(np.isnan(time), "unpicked", np.where(layer == UNUSED, "unclear", "picked"))
    if "status" in picks.extras:
        # A layer changed by hand outranks the status beside it.
        stated = picks.extras["status"][row].astype(str)
        status = np.where(
            found & (stated != "") & (np.isin(stated, ["picked", "corrected"]) == (layer != UNUSED)), stated, status
        )
    notes = [*traces.notes, *picks.notes]
    if strays := len(picks) - len(set(row[found].tolist())):
        notes.append(f"passed over {counted(strays, 'saved pick')} with no trace of its own among the records")
    return traces.replace(
        time_ms=time,
        error_ms=taken(picks.error_ms),
        layer=layer,
        extras={**traces.extras, "status": status},
        title=picks.title,
        notes=tuple(dict.fromkeys(notes)),
    )


def _places(survey: Survey) -> list[tuple[float, float]]:
    return list(zip(survey.shot_x.round(_SAME_PLACE).tolist(), survey.x.round(_SAME_PLACE).tolist(), strict=True))
