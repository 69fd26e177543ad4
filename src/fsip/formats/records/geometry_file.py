"""The geometry file: where each trace's shot and geophone stood."""

from collections import Counter
from collections.abc import Sequence
from os import PathLike

import numpy as np

from fsip.core.errors import InputError, counted, listed
from fsip.core.record import Record
from fsip.formats.records.trace_table import read_trace_table, trace_table_text
from fsip.formats.whole_files import save_all

_COLUMNS = ("shot_x", "shot_z", "x", "z")


def write_geometry(records: Sequence[Record], path: str | PathLike[str]) -> None:
    """Save a geometry file to fill in or correct, with the positions that the records have.

    Parameters
    ----------
    records : list of Record
        From `read_records`.
    path : str or path
        A CSV file. It gets the columns file, channel, shot_x, shot_z, x and z, blank where they are unknown.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib
    >>> path = pathlib.Path("geometry.csv")
    >>> fsip.write_geometry([fsip.Record(np.zeros((2, 100)), 0.25, x=[0, 5], file="1.dat")], path)
    >>> path.read_text().split()
    ['file,channel,shot_x,shot_z,x,z', '1.dat,1,,0,0,0', '1.dat,2,,0,5,0']
    """
    if not str(path).lower().endswith(".csv"):
        raise InputError(f"found the output {str(path)!r}, expected a name ending in .csv")
    rows = (
        ((record.file, channel), (record.shot_x, record.shot_z, x, z))
        for record in records
        for channel, x, z in zip(record.channel.tolist(), record.x.tolist(), record.z.tolist(), strict=True)
    )
    save_all({path: trace_table_text(_COLUMNS, rows)}, [record.source for record in records if record.source])


def with_geometry(records: Sequence[Record], path: str | PathLike[str]) -> tuple[list[Record], list[str]]:
    """The channels that the file lists, at its positions, and notes on the rest. Each shot position makes a record."""
    table = read_trace_table(path, ("shot_x", "x"), ("shot_z", "z", "shift_ms"), may_be_blank=("shift_ms",))
    # Windows ignores case in names, and so do those who type them.
    names = {record.file for record in records}
    by_lower = {name.lower(): name for name in names}
    table = {(file if file in names else by_lower.get(file.lower(), file), n): row for (file, n), row in table.items()}
    placed, left_out = [], Counter[str]()
    for record in records:
        shots: dict[tuple[float, float | None], dict[int, tuple[float, float]]] = {}
        shifts = set()
        for index, channel in enumerate(record.channel.tolist()):
            if row := table.pop((record.file, channel), None):
                shots.setdefault((row["shot_x"], row.get("shot_z")), {})[index] = row["x"], row.get("z", 0.0)
                shifts |= {row["shift_ms"]} if np.isfinite(row.get("shift_ms", np.nan)) else set()
            else:
                left_out[record.file] += 1
        if len(shifts) > 1:
            found = listed([f"{shift:g}" for shift in sorted(shifts)])
            raise InputError(f"found the shifts {found} for {record.file}, expected one", str(path))
        if len(shots) > 1 and min(map(len, shots.values())) == 1:
            found = listed([f"{x:g}" for x, _ in shots])
            raise InputError(f"found the shot of {record.file} at {found}, expected one position", str(path))
        for (shot_x, shot_z), geophones in shots.items():
            x, z = np.array(list(geophones.values())).T
            if shot_z is None:
                shot_z = float(np.interp(shot_x, np.sort(x), z[np.argsort(x)]))
            chosen = record if len(x) == len(record.x) else record.select(np.array(list(geophones)))
            placed.append(
                chosen.replace(shot_x=shot_x, shot_z=shot_z, x=x, z=z, start_ms=record.start_ms + sum(shifts))
            )
    if not placed:
        raise InputError(f"found none of the records' traces, expected names such as {records[0].file}", str(path))
    notes = []
    if left_out:
        where = listed([f"{count} of {file}" for file, count in left_out.items()])
        notes.append(f"left out {counted(left_out.total(), 'channel')} that the geometry does not list: {where}")
    if table:
        files = listed(list(dict.fromkeys(file for file, _ in table)))
        notes.append(f"the geometry lists {counted(len(table), 'trace')} that the records lack, of {files}")
    return placed, notes
