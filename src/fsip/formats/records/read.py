"""Reading a file or a folder of shot records."""

import re
import stat
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fsip.core.arrays import as_floats, require_positive
from fsip.core.errors import InputError, listed
from fsip.core.record import Record
from fsip.core.survey import Survey
from fsip.formats.records import record_format, seg2
from fsip.formats.records.corrections import CORRECTIONS_NAME
from fsip.formats.records.header_geometry import placed
from fsip.formats.records.shot_file import StatedShot, at_byte, reading

_MOST_FILES = 100_000
_NO_RECORDS = "found no records, expected SEG-2, SEG-Y or SU files (for picks, name the file and not its folder)"
_NO_SEGYIO = (
    "reading SEG-Y and SU needs segyio: pip install segyio. If it has no wheel for this Python, use an older one, or "
    "save the records as SEG-2"
)
_OUR_OWN = (CORRECTIONS_NAME, "thumbs.db", "desktop.ini")


def read_records(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    geometry: str | PathLike[str] | None = None,
    spacing: float | None = None,
    shot_x: Sequence[float] | None = None,
    topography: str | PathLike[str] | None = None,
    unit: str | None = None,
) -> list[Record]:
    """Read shot records in SEG-2, SEG-Y or SU, whichever their content shows.

    Only the headers are read now; the samples are read when they are used. Positions come from the headers where
    these make sense, and are otherwise NaN. In a folder, a file that cannot be read is passed over. The records'
    `notes` tell of both, and `autopick` repeats them.

    Parameters
    ----------
    path : str or path, or a list of them
        A file, or a folder with the files of one line.
    geometry : str or path, optional
        A table with the columns file, channel, shot_x, shot_z, x and z, in place of the headers' positions.
        A column shift_ms is added to a record's times. Channels that it does not list are left out.
        `write_geometry` makes one to fill in.
    spacing : float, optional
        The distance between geophones, where the headers hold station numbers or nothing. The first is at 0.
    shot_x : sequence of float, optional
        A position for each record's shot, in the records' order.
    topography : str or path, optional
        A file of x and elevation, which sets the ground at every shot and geophone.
    unit : {"m", "ft"}, optional
        It only labels the lengths. By default it is what the headers state, or else metres.

    Returns
    -------
    list of Record
        In the order of the files' names, with 9.dat before 10.dat.

    Examples
    --------
    >>> import struct
    >>> with open("shot.su", "wb") as file:  # two traces of 100 samples, 250 microseconds apart
    ...     for offset in (5, 10):
    ...         _ = file.write(struct.pack("<36xi74xHH122x", offset, 100, 250) + bytes(400))
    >>> fsip.read_records("shot.su")  # doctest: +SKIP
    [<Record 'shot.su': 2 channels, 100 samples at 0.25 ms, shot at 0 m>]
    """
    names = list(path) if isinstance(path, list | tuple) else [path]
    if not names or not all(isinstance(name, str | PathLike) and str(name) for name in names):
        raise InputError(f"path: found {type(path).__name__}, expected the name of a file or a folder")
    if geometry is not None and (spacing is not None or shot_x is not None):
        raise InputError("found a geometry file with a spacing or shot positions, expected one or the other")
    paths = [Path(name) for name in names]  # type: ignore[arg-type]
    shots, notes = _read_all(paths, [Path(name) for name in (geometry, topography) if name])
    if unit is not None:
        shots = [replace(each, record=each.record.replace(unit=unit)) for each in shots]
    if geometry is not None:
        from fsip.formats.records.geometry_file import with_geometry

        records, unlisted = with_geometry([each.record for each in shots], geometry)
        notes += unlisted
    else:
        spacing = None if spacing is None else require_positive(spacing, "spacing")
        try:
            records = placed(shots, spacing, None if shot_x is None else as_floats(shot_x, "shot_x").ravel())
        except InputError as error:
            raise InputError("; ".join([error.message, *notes[:3]]), error.source) from None
    if topography is not None and all(record.is_placed for record in records):
        records = _on_the_ground(records, topography, notes)
    records[0] = records[0].replace(notes=(*notes, *records[0].notes))
    return records


def files_in(folder: Path) -> list[Path]:
    """In natural order, without hidden files."""
    with reading(folder):
        files = [each for each in folder.iterdir() if not each.name.startswith(".") and each.is_file()]
    if len(files) > _MOST_FILES:
        raise InputError(f"found {len(files):,} files, expected at most {_MOST_FILES:,}", str(folder))
    return sorted(files, key=lambda file: (re.sub(r"[0-9]+", lambda run: run[0].zfill(20), file.name.lower()), file))


def _read_all(paths: list[Path], companions: list[Path]) -> tuple[list[StatedShot], list[str]]:
    files = []
    for path in paths:
        with reading(path):
            if not (is_folder := stat.S_ISDIR(path.stat().st_mode)) and not path.is_file():
                raise InputError("found a pipe or a device, expected a file or a folder of records", str(path))
        files += files_in(path) if is_folder else [path]
    if len(paths) == 1 and files == paths:
        return _read_file(paths[0]), []
    expected = {each.resolve() for each in companions}
    shots = []
    failures: dict[str, list[str]] = {}
    for file in files:
        if file.name.lower() not in _OUR_OWN and not (expected and file.resolve() in expected):
            try:
                shots += _read_file(file)
            except InputError as error:
                failures.setdefault(error.message, []).append(file.name)
    notes = [f"passed over {listed(names)}: {message}" for message, names in failures.items()]
    if not shots:
        raise InputError("; ".join([_NO_RECORDS, *notes[:3]]), str(paths[0]))
    return shots, notes


def _read_file(path: Path) -> list[StatedShot]:
    with reading(path):
        if (kind := record_format(path)) is None:
            found = "no known header" if path.stat().st_size else "an empty file"
            raise at_byte(0, f"found {found}, expected a record in SEG-2, SEG-Y or SU", path)
        if kind.name == "seg2":
            return seg2.read(path, kind.orders[0])
        try:
            from fsip.formats.records import segy
        except ImportError:
            raise InputError(_NO_SEGYIO, str(path)) from None
        return segy.read(path, kind)


def _on_the_ground(records: list[Record], topography: str | PathLike[str], notes: list[str]) -> list[Record]:
    from fsip.formats.picks.topography import with_topography

    counts = [len(record.x) for record in records]
    mapped = [name for name in records[0].extras if all(name in record.extras for record in records)]
    flat = Survey(
        np.repeat([record.shot_x for record in records], counts),
        np.concatenate([record.x for record in records]),
        z=np.concatenate([record.z for record in records]),
        extras={name: np.concatenate([record.extras[name] for record in records]) for name in mapped},
        unit=records[0].unit,
    )
    ground = with_topography(flat, topography)
    notes += ground.notes
    return [
        record.replace(
            z=ground.z[rows],
            shot_z=ground.shot_z[rows[0]],
            extras={name: values[rows] for name, values in ground.extras.items()},
        )
        for record, rows in zip(records, np.split(np.arange(len(flat)), np.cumsum(counts)[:-1]), strict=True)
    ]
