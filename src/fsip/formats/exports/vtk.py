"""A mesh of triangles that follows the layers, as a legacy VTK file, with `velocity` and `layer` in each cell."""

import io

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.section import Body, Section

_ROWS = 4  # of cells through a layer
_ROWS_IN_GRADIENT = 16
_TRIANGLE = 5  # VTK's number for it


def render(section: Section, on_map: bool) -> str:
    parts = [_triangles(body) for body in section.bodies]
    corners = np.concatenate(parts)
    layer = np.repeat([body.layer for body in section.bodies], list(map(len, parts)))
    points, cells = np.unique(corners[:, :, :2].reshape(-1, 2), axis=0, return_inverse=True)
    x, z = points.T
    # A two-dimensional mesh lies in VTK's x-y plane, where pyGIMLi looks for it and ParaView first shows it.
    places = np.column_stack([section.on_map(x), z] if on_map else [x, z, np.zeros_like(x)])
    axes = "easting, northing, elevation" if on_map else "distance, elevation"
    count, unit = len(corners), section.unit
    return "".join(
        [
            f"# vtk DataFile Version 3.0\nfsip section: {axes} in {unit}; velocity in {unit}/s\n",
            "ASCII\nDATASET UNSTRUCTURED_GRID\n",
            _block(f"POINTS {len(places)} double", places, "%.15g"),
            _block(f"CELLS {count} {4 * count}", cells.reshape(-1, 3), "3 %d %d %d"),
            _block(f"CELL_TYPES {count}", np.full(count, _TRIANGLE), "%d"),
            f"CELL_DATA {count}\n",
            _block("SCALARS velocity double 1\nLOOKUP_TABLE default", corners[:, :, 2].mean(axis=1), "%.8g", True),
            _block("SCALARS layer int 1\nLOOKUP_TABLE default", layer, "%d", True),
        ]
    )


def _triangles(body: Body) -> Floats:
    """(triangle, corner, x / elevation / velocity), anticlockwise. None lies in a step or a pinch-out."""
    nodes = np.stack(body.grid(_ROWS_IN_GRADIENT if body.gradient else _ROWS), axis=-1)
    upper_left, upper_right, lower_left, lower_right = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]
    halves = [(upper_left, lower_left, lower_right), (upper_left, lower_right, upper_right)]
    corners = np.concatenate([np.stack(half, axis=2).reshape(-1, 3, 3) for half in halves])
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    area = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
    return corners[area > 1e-9 * area.max()]


def _block(heading: str, values: Floats | Ints, form: str, in_one_line: bool = False) -> str:
    """pyGIMLi reads a cell array from one line."""
    text = io.StringIO()
    np.savetxt(text, values[None] if in_one_line else values, form, header=heading, comments="")
    return text.getvalue()
