import numpy as np
import pytest

import fsip


@pytest.mark.parametrize(
    ("x", "said"),
    [
        (["0.00 0.00 0.00"] * 4, "zeros"),
        ([None] * 4, "no geophone positions"),
        ([f"5.6417{digit} 50.5978 238" for digit in "1234"], "GPS"),
        ([0, 1e4, 2e4, 3e4], "10,000 m apart"),
    ],
)
def test_headers_that_make_no_sense_are_named_with_the_cure(seg2, cli, x, said):
    run = cli("autopick", path := seg2(x=x))
    assert run.status == 2
    assert all(words in run.err for words in (said, "--spacing", "--shot-x", "--geometry", "--template"))
    (record,) = fsip.read_records(path, spacing=2, shot_x=[-1])
    assert (record.x.tolist(), record.shot_x, record.notes) == ([0, 2, 4, 6], -1, ())


def test_station_numbers_are_doubted_and_a_spacing_scales_them(seg2, tmp_path):
    seg2("1.dat", x=(101, 102, 103, 104), shot=100)
    seg2("2.dat", x=(104, 105, 106, 107), shot=107.5)
    assert "station numbers" in fsip.read_records(tmp_path)[0].notes[0]
    first, second = fsip.read_records(tmp_path, spacing=4)
    assert (first.shot_x, second.shot_x, second.x.tolist(), first.notes) == (-4, 26, [12, 16, 20, 24], ())


def test_geophones_stated_to_be_a_metre_apart_are_believed(seg2):
    assert fsip.read_records(seg2(x=(0, 1, 2, 3), file={"NOTE": "\n BASE_INTERVAL 1.00 \n"}))[0].notes == ()


def test_a_spacing_without_shots_asks_for_them(seg2):
    with pytest.raises(fsip.InputError, match="no position for the shot"):
        fsip.autopick(fsip.read_records(seg2(x=[0] * 4), spacing=2))
    with pytest.raises(fsip.InputError, match="found 2 positions, expected 1"):
        fsip.read_records(seg2(), shot_x=[1, 2])


def test_map_coordinates_are_projected_and_kept(seg2):
    x = [f"{500_000 + 3 * step} {7_000_000 + 4 * step} {90 + step}" for step in range(4)]
    (record,) = fsip.read_records(seg2(x=x, shot="499997 6999996 89"))
    assert np.allclose([record.shot_x, *record.x], [-5, 0, 5, 10, 15])
    assert (record.shot_z, record.z.tolist(), record.extras["easting"][1]) == (89, [90, 91, 92, 93], 500_003)


def test_topography_sets_the_ground(seg2, tmp_path):
    seg2()
    (tmp_path / "ground.txt").write_text("-10 99\n20 102\n")
    (record,) = fsip.read_records(tmp_path, topography=tmp_path / "ground.txt")
    assert np.allclose([record.shot_z, *record.z], [99.8, 100, 100.5, 101, 101.5])
    assert record.notes == ()


def test_a_template_reads_back_and_its_blanks_are_refused(seg2, tmp_path, cli):
    table = tmp_path / "geometry.csv"
    assert cli("autopick", seg2("=1.dat"), "--template", table).status == 0
    assert "\n'=1.dat,2,-2,0,5,0\n" in table.read_text()
    assert fsip.read_records(tmp_path, geometry=table)[0].x.tolist() == [0, 5, 10, 15]
    fsip.write_geometry(fsip.read_records(seg2("=1.dat", x=[None] * 4)), table)
    with pytest.raises(fsip.InputError, match="line 2: shot_x: found nothing"):
        fsip.read_records(tmp_path, geometry=table)


def test_a_typed_geometry_chooses_places_and_shifts(seg2, tmp_path):
    seg2("1.dat"), seg2("2.dat")
    table = tmp_path / "geometry.csv"
    table.write_text(
        "Line 4\nFile;Channel;Shot X (m);X;Z;shift_ms\nC:\\day\\1.DAT;2;0,5;1,5;7;-3\n1.dat;4;0,5;4,5;8;\n"
    )
    (record,) = fsip.read_records(tmp_path, geometry=table)
    assert (record.channel.tolist(), record.x.tolist(), record.shot_z, record.start_ms) == ([2, 4], [1.5, 4.5], 7, -3)
    assert record.traces[:, 0].tolist() == [8, 24]
    assert record.notes == ("left out 6 channels that the geometry does not list: 2 of 1.dat, 4 of 2.dat",)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("1.dat,1,0,1\n1.dat,1,0,2", "line 3: found channel 1 of '1.dat' again"),
        ("1.dat,0,0,1", "expected a whole number from 1"),
        ("1.dat,1,0,1\n1.dat,2,1,2", "found the shot of 1.dat at 0, 1"),
        ("7.dat,1,0,1", "found none of the records' traces"),
        ("1.dat,1,0,5,1,5", "found 6 values"),
    ],
)
def test_a_wrong_geometry_is_refused(seg2, tmp_path, rows, said):
    (tmp_path / "geometry.csv").write_text("file,channel,shot_x,x\n" + rows)
    with pytest.raises(fsip.InputError, match=said):
        fsip.read_records(seg2(), geometry=tmp_path / "geometry.csv")


def test_a_row_of_totals_is_no_trace(tmp_path):
    (tmp_path / "mine.csv").write_text("file,channel,time_ms\n1.dat,7,21.5\n1.dat,8,23\nTotal,15,44.5\n")
    with pytest.raises(fsip.InputError, match="line 4: file: found 'Total', expected a record's name"):
        fsip.read_corrections(tmp_path / "mine.csv")
