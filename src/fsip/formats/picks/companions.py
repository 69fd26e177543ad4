"""The files that belong with a pick file. Every command asks for them, so this imports no reader."""

import os
from pathlib import Path

GEOMETRY_NAMES = ("shots.geo", "receivers.geo")
RECORD_COLUMNS = ("file", "channel", "status")  # tie a pick to its trace in a shot record
JOINED_BY = " + "  # between the names in the source of a joined survey


def files_behind(source: str) -> list[Path]:
    """Every file that a survey with this `source` may have been read from."""
    names = dict.fromkeys(filter(None, [source, *source.split(JOINED_BY)]))
    return [path for name in names for path in (Path(name), *geometry_paths(name))]


def geometry_paths(picks: str) -> list[Path]:
    """PyRefra's two geometry files beside `picks`, in the letter case that they have on disk."""
    folder = Path(picks).parent
    spellings = [[folder / each for each in _spellings(name)] for name in GEOMETRY_NAMES]
    return [next(filter(os.path.exists, paths), paths[0]) for paths in spellings]


def _spellings(name: str) -> list[str]:
    stem = name.removesuffix(".geo")
    return [each + ending for each in (stem, stem.upper(), stem.capitalize()) for ending in (".geo", ".GEO")]
