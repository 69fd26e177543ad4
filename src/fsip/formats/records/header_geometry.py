"""Positions from the records' headers, where these make sense, or from a spacing and a list of shots."""

from collections.abc import Sequence

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError, counted
from fsip.core.record import Record
from fsip.formats.records.shot_file import StatedShot

CURE = "give `spacing` and `shot_x`, or `geometry`, a table that `fsip.write_geometry` starts for you"
_WIDEST_SPACING = 2000.0
_LONGEST_IN_DEGREES = 0.1
_NEAR_THE_AXIS = 0.02  # of the line's length


def placed(shots: list[StatedShot], spacing: float | None, shot_x: Floats | None) -> list[Record]:
    """The records with the positions that can be had. Each that lacks some has a note that says why."""
    if shot_x is not None and len(shot_x) != len(shots):
        names = f"{shots[0].record.file} to {shots[-1].record.file}"
        raise InputError(f"shot_x: found {counted(len(shot_x), 'position')}, expected {len(shots)}, for {names}")
    faults = [_geophone_fault(each) for each in shots]
    sound = iter(_on_the_line([each for each, fault in zip(shots, faults, strict=True) if not fault]))
    records = [each.record if fault else next(sound) for each, fault in zip(shots, faults, strict=True)]
    if spacing is not None:
        records = _respaced(records, spacing)
    if shot_x is not None:
        records = [_shot_moved(record, at) for record, at in zip(records, shot_x.tolist(), strict=True)]
    for index, (record, stated, fault) in enumerate(zip(records, shots, faults, strict=True)):
        if np.isnan(record.x).any():
            note = f"{record.file}: found {fault}, expected distances along the line; {CURE}"
        elif not record.is_placed:
            note = f"{record.file}: found no position for the shot; give `shot_x`, or `geometry`"
        elif spacing is None and stated.spacing != 1 and _counts_by_one(record.x):
            note = (
                "the headers' geophone positions count up by 1, as station numbers do. They were taken as "
                f"{'metres' if record.unit == 'm' else 'feet'}; if they are not, or the shots' are not, {CURE}"
            )
        else:
            continue
        records[index] = record.replace(notes=(*record.notes, note))
    return records


def _geophone_fault(stated: StatedShot) -> str:
    """What the headers hold in place of the geophones' positions, or nothing."""
    x, y = stated.geophones[:, 0], np.nan_to_num(stated.geophones[:, 1])
    if np.isnan(x).any():
        return "no geophone positions in the headers"
    extent = float(np.hypot(np.ptp(x), np.ptp(y)))
    if stated.in_degrees or (x.all() and y.all() and extent < _LONGEST_IN_DEGREES and len(x) > 1):
        return "GPS fixes for the geophones' positions"
    places = len(set(zip(x.tolist(), y.tolist(), strict=True)))
    if 2 * places <= len(x):
        found = f"only {counted(places, 'position')} for {len(x)} geophones"
        return found if x.any() or y.any() else "zeros for the geophones' positions"
    if extent > _WIDEST_SPACING * (len(x) - 1):
        return f"geophones {extent / (len(x) - 1):,.0f} {stated.record.unit} apart in the headers"
    return ""


def _on_the_line(shots: list[StatedShot]) -> list[Record]:
    """Distances as stated, or by projection where the headers hold map coordinates."""
    if not shots:
        return []
    counts = [len(each.geophones) for each in shots]
    x, y, z = np.concatenate([each.geophones for each in shots]).T
    shot_x, shot_y, shot_z = np.repeat([each.shot for each in shots], counts, axis=0).T
    y, z, shot_y = np.nan_to_num([y, z, shot_y])
    on_map: dict[str, Floats] = {}
    notes = []
    if np.ptp(y) > _NEAR_THE_AXIS * np.ptp(x):
        from fsip.formats.picks.map_line import project

        unknown = np.isnan(shot_x) | ((shot_x == 0) & (shot_y == 0) & (np.hypot(x, y).min() > _WIDEST_SPACING))
        on_map = {"easting": x, "northing": y}
        on_map |= {"shot_easting": np.where(unknown, x, shot_x), "shot_northing": np.where(unknown, y, shot_y)}
        along, note = project(on_map, shots[0].record.unit)
        x, shot_x = along["x"], np.where(unknown, np.nan, along["shot_x"])
        notes.append(note)
        on_map = {} if unknown.any() else on_map
    records = []
    for each, stop in zip(shots, np.cumsum(counts).tolist(), strict=True):
        rows = slice(stop - len(each.geophones), stop)
        record = each.record.replace(
            x=x[rows],
            z=z[rows],
            extras={name: values[rows] for name, values in on_map.items()},
            notes=(*each.record.notes, *notes),
        )
        record = _shot_moved(record, shot_x[stop - 1])
        stated_z = np.nan_to_num(shot_z[stop - 1])
        records.append(record.replace(shot_z=stated_z) if stated_z and z.any() else record)
    return records


def _respaced(records: Sequence[Record], spacing: float) -> list[Record]:
    """The headers' positions are counted in steps from the first geophone; without any, the channels are."""
    stated = [record.x for record in records if np.isfinite(record.x).all() and np.ptp(record.x)]
    if len(stated) < len(records):
        return [record.replace(x=spacing * np.arange(len(record.x)), shot_x=np.nan, extras={}) for record in records]
    origin = min(x.min() for x in stated)
    scale = spacing / np.median(np.concatenate([np.diff(np.unique(x)) for x in stated]))
    return [
        record.replace(x=(record.x - origin) * scale, shot_x=(record.shot_x - origin) * scale, extras={})
        for record in records
    ]


def _shot_moved(record: Record, shot_x: float) -> Record:
    """The shot stands on the ground through the geophones."""
    order = np.argsort(record.x)
    shot_z = np.nan_to_num(np.interp(shot_x, record.x[order], record.z[order])) if record.z.any() else 0.0
    return record.replace(shot_x=shot_x, shot_z=shot_z, extras=record.extras if np.isnan(record.shot_x) else {})


def _counts_by_one(x: Floats) -> bool:
    return len(x) > 2 and not (x % 1).any() and bool((np.abs(np.diff(x)) == 1).all())
