"""A drawing for CAD: a named layer of polylines for the ground, each interface and each contour."""

import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ezdxf import units, zoom
from ezdxf.filemanagement import new

from fsip.core.arrays import Floats
from fsip.core.contours import asked_contours, round_contours
from fsip.core.runs import runs, widened
from fsip.core.section import Section

_RED, _GREEN, _BLUE, _MAGENTA, _BLACK, _GREY = 1, 3, 5, 6, 7, 8  # AutoCAD's colour numbers


class _CadLayer(NamedTuple):
    name: str
    colour: int
    shapes: list[Floats]  # each has rows of x and elevation; a single row is a point


def render(section: Section, on_map: bool) -> str:
    drawing = new("R2010", units=units.FT if section.unit == "ft" else units.M)
    space = drawing.modelspace()
    for name, colour, shapes in _cad_layers(section):
        if shapes:
            drawing.layers.add(name, color=colour)
        for shape in shapes:
            points = (np.column_stack([section.on_map(shape[:, 0]), shape[:, 1]]) if on_map else shape).tolist()
            if len(points) == 1:
                space.add_point(points[0], dxfattribs={"layer": name})
            elif on_map:
                space.add_polyline3d(points, dxfattribs={"layer": name})
            else:
                space.add_lwpolyline(points, dxfattribs={"layer": name})
    zoom.extents(space, factor=1.1)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()


def _cad_layers(section: Section) -> Iterator[_CadLayer]:
    yield _CadLayer("GROUND", _BLACK, _polylines(section.x, section.tops[0]))
    for number, top in enumerate(section.tops[1:], start=1):
        yield _CadLayer(f"INTERFACE_{number}", _RED, _polylines(section.x, top))
    for velocity, lines in [*asked_contours(section), *round_contours(section)]:
        yield _CadLayer(f"CONTOUR_{velocity:.10g}", _BLUE, lines)
    inferred = [line for contour in asked_contours(section, "inferred") for line in contour.lines]
    for number, top in enumerate(section.tops[1:], start=1):
        beside = widened(np.isnan(section.measured(number)) & np.isfinite(top))
        inferred += _polylines(section.x, np.where(beside, top, np.nan))
    yield _CadLayer("INFERRED", _GREY, inferred)
    yield _CadLayer("LIMIT_SEEN", _GREY, [] if section.is_given else _polylines(section.x, section.floor))
    yield _CadLayer("GEOPHONES", _GREEN, list(section.geophones[:, None]))
    yield _CadLayer("SHOTS", _MAGENTA, list(section.shots[:, None, ::2]))
    yield _CadLayer("BOREHOLES", _BLACK, [np.array([[x, top], [x, base]]) for x, top, base in section.boreholes])


def _polylines(x: Floats, z: Floats) -> list[Floats]:
    """One for each unbroken stretch, with no point twice in a row."""
    stretches = (np.column_stack([x[run], z[run]]) for run in runs(np.isfinite(z)))
    return [points[np.append(True, np.diff(points, axis=0).any(axis=1))] for points in stretches]
