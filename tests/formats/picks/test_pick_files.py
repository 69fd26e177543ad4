"""sgt, vs, PyRefra, three bare columns, topography, and files that are none of these."""

import gzip
import os

import pytest

import fsip
from fsip.formats.picks import unit15
from fsip.formats.picks.options import ReadOptions
from fsip.formats.text import decoding as text
from fsip.formats.text.sheet import read_sheet

CLEAN = fsip.Survey([0, 0, 20, 20], [10, 20, 10, 0], [12.5, 20, 11, 20.5], z=[2, 3, 2, 1], shot_z=[1, 1, 3, 3])
LEVEL = CLEAN.replace(z=0, shot_z=0)
POSITIONS = "3 # shot/geophone points\n#x y\n0 1\n10 2\n20 3\n"
DATA = "4 # measurements\n#s g t\n1 2 0.0125\n1 3 0.02\n3 2 0.011\n3 1 0.0205\n"
SGT = POSITIONS + DATA
VS = "1996 0 3.0\n0 2 10.0\n0.0 2 0.0\n10.0 12.5 1\n20.0 20.0 1\n20.0 2 0.0\n10.0 11.0 1\n0.0 20.5 1\n0 0\n 0\n 0 0\n"
THREE = "0 10 0.0125\n0 20 0.02\n20 10 0.011\n20 0 0.0205\n"
PICKS_DAT = "5 2 0.0125 0.012 0.013\n5 3 0.02 0.019 0.021\n9 2 0.011 0.011 0.011\n9 1 0.0205 0.02 0.021\n"

SGT_FORMS = {
    "plain": SGT,
    "x z": SGT.replace("#x y", "# x z"),
    "columns swapped": "3\n#z x\n1 0\n2 10\n3 20\n" + DATA,
    "elevation in y of three": "3\n# x y z\n0 1 0\n10 2 0\n20 3 0\n" + DATA + "0\n",
    "elevation in z of three": "3\n# x y z\n0 0 1\n10 0 2\n20 0 3\n" + DATA,
    "no names": "3\n0 1\n10 2\n20 3\n" + DATA.replace("#s g t\n", ""),
    "comments": "# Line 3\n\n" + SGT.replace("#s g t", "# picked twice\n#s g t\n\n").replace("0.02\n", "0.02# weak\n"),
    "a literal backslash": SGT.replace("#s g t", "#s\\sg\\st").replace("#x y", "#x\\sy"),
    "milliseconds named": POSITIONS + "4\n#G S t/ms\n2 1 12.5\n3 1 20\n2 3 11\n1 3 20.5\n",
    "milliseconds unnamed": POSITIONS + "4\n#g s t\n2 1 12.5\n3 1 20\n2 3 11\n1 3 20.5\n",
    "repeated and descending": "4\n20 3\n20 3\n10 2\n0 1\n4\n#s g t\n4 3 .0125\n4 2 .02\n1 3 .011\n1 4 .0205\n",
    "indices as reals": SGT.replace("\n3 2 ", "\n3.000e+00 2.0 "),
    "topography after": SGT + "2\n0 1\n20 3\n",
    "through a spreadsheet": SGT.replace(" ", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", SGT_FORMS)
def test_sgt(read, assert_same_picks, form):
    assert_same_picks(read(SGT_FORMS[form]), CLEAN)


def test_sgt_with_x_alone(read, assert_same_picks):
    assert_same_picks(read("3\n#x\n0\n10\n20\n" + DATA), LEVEL)


def test_two_coordinates_are_x_and_elevation_even_down_a_hole(read):
    assert read("2\n#x y\n0 0\n0 -5\n1\n#s g t\n1 2 0.01\n").z.tolist() == [-5]


def test_a_line_that_runs_north_is_not_a_cliff(read, assert_same_picks):
    assert_same_picks(read("3\n#x y z\n0 0 0\n2.8 9.6 0\n5.6 19.2 0\n" + DATA), LEVEL)


def test_sgt_errors_and_valid_marks(read):
    survey = read(POSITIONS + "2\n# err g s t valid\n5e-4 2 1 0.01 1\n0 3 1 0.02 0\n")
    assert str(survey.error_ms.tolist()) == "[0.5, nan]"
    assert survey.layer.tolist() == [-1, 0]


def test_sgt_with_map_coordinates(read, assert_same_picks):
    survey = read("3\n#x y z\n500000 4000000 1\n500006 4000008 2\n500012 4000016 3\n" + DATA)
    assert_same_picks(survey, CLEAN)
    assert survey.extras["shot_northing"].tolist() == [4000000, 4000000, 4000016, 4000016]


def test_vs_and_three_columns(read, assert_same_picks):
    for content in (VS, VS[: VS.index("0 0\n 0")], THREE, "Line 3\n" + THREE.replace(" ", ",")):
        assert_same_picks(read(content), LEVEL)
    assert "taken as seconds" in read(THREE).notes[1]


@pytest.fixture
def geometry(tmp_path):
    (tmp_path / "shots.geo").write_text("9\t20\t0\t3\n5\t0\t0\t1.\n")
    (tmp_path / "RECEIVERS.GEO").write_text("1 0 0 1 Z\n2 10 0 2 Z\n3 20 0 3 Z\n")


def test_pyrefra(read, geometry, assert_same_picks):
    assert_same_picks(read(PICKS_DAT), CLEAN.replace(error_ms=[0.5, 1, float("nan"), 0.5]))


def test_pyrefra_needs_its_geometry(refusal):
    assert "shots.geo" in refusal(PICKS_DAT).message


@pytest.mark.parametrize(
    ("content", "line", "said"),
    [
        (SGT.replace("4 #", "5 #"), 6, "says 5 picks, but 4"),
        (SGT.replace("4 #", "3 #"), 6, "says 3 picks, but 4"),
        (SGT.replace("3 #", "2 #"), 1, "says 2 positions, but 3"),
        (SGT.replace("3 #", "9 #"), 1, "says 9 positions, but 3"),
        (SGT.replace("3 #", "1000000000000 #"), 1, "5,000,000"),
        (SGT.replace("4 #", "-4 #"), 6, "'-4'"),
        (SGT.replace("3 1 ", "3 4 "), 11, "found 4, expected 1 to 3"),
        (SGT.replace("1 2 ", "0 2 "), 8, "found 0, expected 1 to 3"),
        (SGT.replace("1 3 0.02", "1 3"), 9, "2 values"),
        (SGT.replace("#s g t", "#s g amplitude"), 7, "times"),
        (SGT.replace("#s g t", "#a b rhoa"), 7, "s g t"),
        (POSITIONS, 1, "no count of picks"),
        (VS.replace("0 2 10.0", "0 3 10.0").partition("0 0\n")[0], 2, "says 3 shots, but 2"),
        (VS.replace("\n0.0 2 0.0", "\n0.0 24 0.0"), 3, "says 24 picks for this shot, but 2"),
        (VS.replace("20.0 2 0.0", "20.0 1000000000000 0.0"), 6, "5,000,000"),
        (THREE.replace(" 0.011", ""), 3, "2 values"),
        (THREE.replace(" 0.011", " 0.011 2"), 3, "4 values"),
        (THREE.replace(" ", ",")[1:], 1, "shot_x"),
        (PICKS_DAT.replace("9 1", "9 7"), 4, "found 7, expected one of the 3 in receivers.geo"),
        (THREE.replace("\n", " 1\n"), 1, "4 columns"),
    ],
)
def test_counts_and_indices_are_checked(refusal, geometry, content, line, said):
    error = refusal(content)
    assert said in error.message
    assert error.line == line


GROUNDS = {
    "bare": "20 3\n0 1\n",
    "headed": "Elevation (m);Distance (m)\n1,0;0\n3,0;20\n",
    "by station": "Elevation,Station\n1,0\n3,20\n",
    "y for z": "x,y\n0,1\n20,3\n",
    "numbered": "1 0 1\n2 10 2\n3 20 3\n",
    "a constant y": "0 7 1\n20 7 3\n",
    "elevation in y of three": "x y z\n0 1 0\n20 3 0\n",
}


@pytest.mark.parametrize("ground", GROUNDS.values(), ids=GROUNDS)
def test_topography(read, tmp_path, assert_same_picks, ground):
    (tmp_path / "ground").write_text(ground)
    assert_same_picks(read(VS, topography=tmp_path / "ground"), CLEAN)


def test_topography_on_a_map(read, tmp_path, assert_same_picks):
    (tmp_path / "ground").write_text("499994 3999992 0\n500018 4000024 4\n")
    content = "3\n500000 4000000\n500006 4000008\n500012 4000016\n" + DATA
    assert_same_picks(read(content, topography=tmp_path / "ground"), CLEAN)


def test_topography_moves_a_decks_cards_too(data, tmp_path):
    (tmp_path / "ground").write_text("0 0\n1000 100\n")
    survey = fsip.read(data / "model1.dat", topography=tmp_path / "ground")
    assert [shot.elevation for shot in survey.cards.spreads[0].shots] == [0, 100]
    assert "level beyond, at 1 of 12" in survey.notes[0]


@pytest.mark.parametrize(
    ("ground", "said"),
    [
        ("100 1\n200 2\n", "cover the line"),
        ("0 1\n0 2\n", "one elevation"),
        ("1\n2\n", "pairs"),
        ("elevation,km post\n1,0\n3,20\n", "no column for x"),
        ("0 0 1\n12 16 3\n", "map"),
    ],
)
def test_bad_topography_is_named(refusal, tmp_path, ground, said):
    (tmp_path / "ground").write_text(ground)
    error = refusal(VS, topography=tmp_path / "ground")
    assert said in error.message
    assert error.source.endswith("ground")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        ("\ufeff \r\n", "empty"),
        (",,\n,,\n", "empty"),
        (gzip.compress(SGT.encode()), "gzip"),
        (bytes(range(256)) * 9, "binary"),
        ('{"layers": []}', "JSON"),
        ("Dear colleague,\nthe picks follow next week.\n", "no format"),
        ("1" * (text.LONGEST_LINE + 1), "characters"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_what_is_not_a_survey(refusal, content, said):
    assert said in refusal(content).message


def test_a_file_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(fsip.InputError, match="500,000,000"):
        fsip.read(tmp_path / "large")


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(fsip.InputError, match="cannot be read"):
            fsip.read(path)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="no names for pipes")  # noqa: PTH112
def test_a_pipe(assert_same_picks):
    reading, writing = os.pipe()
    os.write(writing, SGT.encode())
    os.close(writing)
    assert_same_picks(fsip.read(f"/dev/fd/{reading}"), CLEAN)
    os.close(reading)


@pytest.mark.parametrize(
    ("name", "picks", "shots", "geophones"),
    [
        ("koenigsee.sgt", 714, 15, 48),
        ("refrapy-1.vs", 120, 5, 24),
        ("long-line.sgt", 5892, 65, 177),
        ("dry-creek-1.txt", 1349, 19, 72),
        ("pyrefra/picks.dat", 1858, 31, 60),
        ("three-columns.txt", 1382, 19, 96),
    ],
)
def test_field_files(field, name, picks, shots, geophones):
    survey = fsip.read(field / name)
    assert (len(survey), survey.shot.max() + 1, len(survey.station_x)) == (picks, shots, geophones)


def test_unit_15_may_have_a_title_but_not_a_mistyped_time(tmp_path):
    def read_times(content):
        (tmp_path / "fort.15").write_text(content)
        return unit15.read(read_sheet(tmp_path / "fort.15"), ReadOptions(), unit15.RollAlong(1, 2, 10)).time_ms.tolist()

    assert read_times("Line 3, 1989\n\n0\n0.01\n0.02\n") == [0, 10, 20]
    with pytest.raises(fsip.InputError, match="line 1"):
        read_times("O.0\n0\n0.01\n0.02\n")
