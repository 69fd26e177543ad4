"""Each export, read back by another project's reader and held against the model."""

import sys
from dataclasses import replace

import ezdxf
import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import fsip


def velocity_at(result, x, z):
    return result.model.sample(x, 100 + x / 50 - z + 1e-9)


def along(easting, northing):
    assert_allclose((easting - 500_000) / 0.6, (northing - 5_000_000) / 0.8, atol=1e-4)
    return (easting - 500_000) / 0.6


def areas(mesh):
    a, b, c = mesh.points[mesh.cells_dict["triangle"]].swapaxes(0, 1)
    return np.cross(b - a, c - a)[:, 2] / 2


def polylines(drawing, layer):
    found = drawing.modelspace().query(f'LWPOLYLINE POLYLINE[layer=="{layer}"]')
    return [
        np.array(line.get_points("xy") if line.dxftype() == "LWPOLYLINE" else list(line.points())) for line in found
    ]


def test_xyz_is_a_regular_grid_of_the_ground_that_was_seen(graded, tmp_path):
    fsip.write(graded, path := tmp_path / "line.xyz")
    assert path.read_text().startswith("#x_m elevation_m velocity_m/s\n")
    x, z, velocity = np.loadtxt(path).T
    assert_allclose(velocity, velocity_at(graded, x, z), rtol=1e-5)
    assert (x.min(), x.max(), velocity.min(), velocity.max()) == (0, 100, 400, 2500)
    assert all(np.ptp(np.diff(np.unique(values))) < 1e-9 for values in (x, z))
    assert (100 + x / 50 - z)[x <= 15].max() <= 3 + 1e-9


def test_vtk_has_the_models_velocity_in_each_cell(graded, tmp_path):
    fsip.write(graded, path := tmp_path / "line.vtk")
    mesh = meshio.read(path)
    x, z, _ = mesh.points[mesh.cells_dict["triangle"]].mean(axis=1).T
    velocity, layer = (mesh.cell_data[name][0].ravel() for name in ("velocity", "layer"))
    assert_allclose(velocity, velocity_at(graded, x, z), rtol=1e-6)
    assert_allclose(layer, 1 + (velocity == 2500))
    assert (areas(mesh) > 0).all()
    assert not mesh.points[:, 2].any()


def test_vtk_fills_a_model_with_a_step_and_a_pinch_out(tmp_path):
    tops = [[0, 0]], [[0, -4], [50, -4], [50, -6], [100, -6]], [[0, -4], [20, -4], [50, -8], [100, -8]]
    model = fsip.Model(map(fsip.Layer, tops, (500, 1500, 3000)))
    fsip.write(fsip.first_arrivals(model, fsip.Survey(0, [10, 100])), path := tmp_path / "line.vtk")
    mesh = meshio.read(path)
    area = np.bincount(mesh.cell_data["layer"][0].ravel(), areas(mesh))
    assert_allclose(area[1:3], [50 * 4 + 50 * 6, 30 * 4 / 2 + 50 * 2])
    assert area.sum() == pytest.approx(100 * np.ptp(mesh.points[:, 1]))
    assert (areas(mesh) > 0).all()


@pytest.mark.parametrize(("unit", "code"), [("m", 6), ("ft", 2)])
def test_dxf_has_a_named_layer_for_each_line(graded, tmp_path, unit, code):
    fsip.write(replace(graded, unit=unit), path := tmp_path / "line.dxf")
    drawing = ezdxf.readfile(path)
    assert not drawing.audit().has_errors
    assert drawing.units == code
    depths = {"GROUND": lambda x: 0, "INTERFACE_1": lambda x: 6 + x / 25, "CONTOUR_500": lambda x: 2}
    for name, depth in (depths | {"CONTOUR_700": lambda x: 6}).items():
        ((x, z),) = (line.T for line in polylines(drawing, name))
        assert_allclose(100 + x / 50 - z, depth(x), atol=1e-9)
        assert name in drawing.layers
        assert x.max() == 100
    assert [line[[0, -1], 0].tolist() for line in polylines(drawing, "INFERRED")] == [[85, 100], [0, 20]]
    assert_allclose(polylines(drawing, "BOREHOLES"), [[[70, 101.4], [70, 92.6]]])
    assert len(drawing.modelspace().query('POINT[layer=="GEOPHONES"]')) == 21


def test_map_coordinates(graded, tmp_path):
    for ending in ("xyz", "vtk", "dxf"):
        fsip.write(graded, tmp_path / f"line.{ending}", map_coordinates=True)
    easting, northing, z, velocity = np.loadtxt(tmp_path / "line.xyz").T
    soil = velocity < 2500
    assert_allclose(velocity[soil], (400 + 50 * (100 + along(easting, northing) / 50 - z))[soil], rtol=1e-5)
    easting, northing, z = meshio.read(tmp_path / "line.vtk").points.T
    assert_allclose([along(easting, northing).max(), z.max()], [100, 102])
    drawing = ezdxf.readfile(tmp_path / "line.dxf")
    easting, northing, z = polylines(drawing, "INTERFACE_1")[0].T
    assert_allclose(z, 94 - along(easting, northing) / 50)
    first_shot = drawing.modelspace().query('POINT[layer=="SHOTS"]')[0].dxf.location
    assert_allclose(first_shot, [500_000 - 1.2, 5_000_000 - 1.6, 100], rtol=1e-12)


def test_refusals(graded, tmp_path, monkeypatch):
    unmapped = replace(graded, stations=replace(graded.stations, extras={}))
    with pytest.raises(fsip.InputError, match="found no map coordinates"):
        fsip.write(unmapped, tmp_path / "line.vtk", map_coordinates=True)
    with pytest.raises(fsip.InputError, match=r"expected a \.xyz, \.vtk or \.dxf file"):
        fsip.write(graded, tmp_path / "line.csv", map_coordinates=True)
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(fsip.InputError, match="pip install ezdxf"):
        fsip.write(graded, tmp_path / "line.dxf")
    assert list(tmp_path.iterdir()) == []
