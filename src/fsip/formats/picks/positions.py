"""A list of numbered positions, as sgt and PyRefra files keep apart from their picks."""

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.formats.picks.map_line import cannot_be_elevation, runs_along_x

_STEEP = 0.5  # the rise over the line's length


def name_coordinates(
    x: Floats, y: Floats, z: Floats, notes: list[str], *, y_may_be_elevation: bool = True
) -> dict[str, Floats]:
    """Tell the elevation from the second map coordinate: files put either in y, and the other in z."""
    if y_may_be_elevation and not z.any() and y.any() and not cannot_be_elevation(y) and np.ptp(y) < 2 * np.ptp(x):
        if np.ptp(y) > _STEEP * np.ptp(x):
            notes.append("y was taken as the elevation of steep ground, as z is all 0; for a map, give z a value")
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
