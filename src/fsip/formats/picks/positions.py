"""A list of numbered positions, as sgt and PyRefra files keep apart from their picks."""

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.formats.picks.map_line import cannot_be_elevation, runs_along_x

_STEEP = 0.5  # the rise over the line's length
_SLOPING = 0.05
_STRAIGHT = 0.01  # of the line's length; a surveyed line is straighter than ground is
_FEWEST_COUNTED = 4


def counts_rows(values: Floats) -> bool:
    """Whether a column only labels its rows: 1, 2, 3 from any start, or 1 to n in any order."""
    if len(values) < _FEWEST_COUNTED or not (values % 1 == 0).all():
        return False
    return bool((np.diff(values) == 1).all() or np.array_equal(np.sort(values), np.arange(len(values)) + 1))


def name_coordinates(
    x: Floats, y: Floats, z: Floats, notes: list[str], *, y_may_be_elevation: bool = True
) -> dict[str, Floats]:
    """Tell the elevation from the second map coordinate: files put either in y, and the other in z."""
    if y_may_be_elevation and not z.any() and y.any() and not cannot_be_elevation(y) and np.ptp(y) < 2 * np.ptp(x):
        slope, ends = np.ptp(y) / np.ptp(x), [x.argmin(), x.argmax()]
        straight = np.ptp(y - np.interp(x, x[ends], y[ends])) < _STRAIGHT * np.ptp(x)
        if slope > _STEEP or (slope > _SLOPING and straight and len(x) >= _FEWEST_COUNTED):
            notes.append(
                f"y was taken as the elevation, as z is all 0, and gives a slope of {np.degrees(np.arctan(slope)):.0f} "
                "degrees; if it is a northing, give `columns='easting,northing,z'`"
            )
        return {"x": x, "z": y}
    if cannot_be_elevation(z) and not cannot_be_elevation(y):
        y, z = z, y
    if runs_along_x(x, y) or (np.ptp(y) == 0 and not cannot_be_elevation(y)):
        return {"x": x, "y": y - (y[0] if np.ptp(y) == 0 else 0), "z": z}
    if y_may_be_elevation and not cannot_be_elevation(y) and np.ptp(x) > 0:
        notes.append("positions have three coordinates, of which z was taken as the elevation")
    return {"easting": x, "northing": y, "z": z}


def at_picks(coordinates: dict[str, Floats], shots: Ints, geophones: Ints) -> dict[str, Floats]:
    """Each pick's columns, from its indices into the positions."""
    columns = {name: values[geophones] for name, values in coordinates.items()}
    return columns | {f"shot_{name}": values[shots] for name, values in coordinates.items()}
