"""The caller can say what any table is, and a refusal names the argument that would help."""

import io

import numpy as np
import pytest
from known_line import SHOTS, STATIONS, grid, line, rows, time_ms

import fsip

LINE = line()
ALL = "{t[0]},{t[1]},{t[2]}"
ON_STATIONS = (0, 20, 44)
NUMBERED = "".join(f"{s // 4 + 1},{x // 4 + 1},{time_ms(x - s)}\n" for s in ON_STATIONS for x in STATIONS)

# The content, what must be said of it, and the argument that its refusal names without that.
STATED = {
    "ReflexW's tom": (rows("{t} 1 {s} 0 {x} 0"), {"columns": "time_ms,-,shot_x,shot_z,x,z"}, "time,-,shot_x,-,x,-"),
    "a tom in three dimensions": (rows("{t} 0 {s} 0 0 {x} 0 0"), {"columns": "t,-,sx,-,-,x"}, "time,-,shot_x,-,-,x"),
    "another order": (rows("{x} {t} {s}"), {"columns": ["x", "time", "shot_x"]}, "'x,time,shot_x'"),
    "five columns": (rows("{i} {n} {s} {x} {ts}"), {"columns": "-,-,shot_x,x,time_s"}, "`columns"),
    "strange headings": ("Quelle,Empf,Einsatz,Güte\n" + rows("{s},{x},{t},1"), {"columns": "sx,x,t,-"}, "`columns"),
    "counts above": ("3 12\n" + rows("{s} {x} {t} 0.5"), {"columns": "shot_x,x,time_ms,-"}, "`columns"),
    "bare shots' columns": (grid("{x}," + ALL), {"columns": "x,time,time,time", "shot_x": SHOTS}, "x,time,time,time"),
    "a pair of columns each": (
        grid("{x} {t[0]} {x} {t[1]} {x} {t[2]}"),
        {"columns": "x,t,x,t,x,t", "shot_x": SHOTS},
        "`columns",
    ),
    "channels": ("shot_x,channel,time_ms\n" + rows("{s},{n},{t}"), {"spacing": 4}, "`spacing`"),
    "stations from 101": ("shot_x,station,t\n" + rows("{s},1{n:02},{t}"), {"spacing": 4}, "`spacing`"),
    "named geophones": ("shot_x,Geophone,t\n" + rows("{s},G{n},{t}"), {"spacing": 4}, "`spacing`"),
    "shots from 101": ("shot,x,time_ms\n" + rows("10{i},{x},{t}"), {"shot_x": SHOTS}, "`shot_x`"),
    "records 1010, 1020": ("shot,x,time_ms\n" + rows("10{i}0,{x},{t}"), {"shot_x": SHOTS}, "`shot_x`"),
    "named shots": ("Shot,x,time_ms\n" + rows("SP{i},{x},{t}"), {"shot_x": SHOTS}, "`shot_x`"),
    "both numbered": ("FFID,Trace,Pick (ms)\n" + rows("{i},{n},{t}"), {"shot_x": SHOTS, "spacing": 4}, "`shot_x`"),
    "wide, numbered": ("Geophone #,Shot 2,Shot 3,Shot 4\n" + grid("{n}," + ALL), {"shot_x": SHOTS, "spacing": 4}, "`s"),
    "wide, lettered": ("x,Shot A,Shot B,Shot C\n" + grid("{x}," + ALL), {"shot_x": SHOTS}, "`shot_x`"),
    "wide, t1": ("x (m),t1 (ms),t2 (ms),t3 (ms)\n" + grid("{x}," + ALL), {"shot_x": SHOTS}, "`shot_x`"),
    "wide, hyphens": ("x,Shot-1,Shot-2,Shot-3\n" + grid("{x}," + ALL), {"shot_x": SHOTS}, "`shot_x`"),
    "microseconds": ("shot_x,x,time\n" + rows("{s},{x},{t}e3"), {"time_unit": "us"}, "`time_unit`"),
}


@pytest.mark.parametrize("name", STATED)
def test_what_is_stated_is_read_and_otherwise_asked_for(read, refusal, assert_same_picks, name):
    content, stated, asked = STATED[name]
    assert_same_picks(read(content, **stated), LINE)
    message = refusal(content).message
    assert asked in message
    assert content.splitlines()[2] in message


def test_shots_may_share_the_geophones_numbers(read, refusal, assert_same_picks):
    for header in ("s,g,t\n", "shot,geophone,time_ms\n", "shot_x,x,time_ms\n", ""):
        assert_same_picks(read(header + NUMBERED, spacing=4), line(ON_STATIONS))


def test_shots_that_are_only_counted_are_not_put_at_stations(refusal):
    assert "`shot_x`" in refusal("shot,channel,t\n" + rows("{i},{n},{t}"), spacing=4).message


def test_a_header_that_is_overridden_is_no_title(read):
    assert read("a,b,c\n0,4,8\n", columns="shot_x,x,t").title == ""
    assert read("Line 3\na,b,c\n0,4,8\n", columns="shot_x,x,t").title == "Line 3"


def test_a_dead_first_channel_does_not_move_the_line(read):
    assert read("shot_x,channel,t\n-2,3,20\n-2,4,26\n", spacing=4).x.tolist() == [8, 12]


@pytest.mark.parametrize(
    ("stated", "said"),
    [
        ({"shot_x": [0, 1]}, "3 shots and 2 positions"),
        ({"shot_x": [0, 1, 2, 3]}, "3 shots and 4 positions"),
        ({"shot_x": [np.nan] * 3}, "a position for each"),
        ({"spacing": 4}, "expected station numbers"),
        ({"spacing": -1}, "above 0"),
        ({"columns": "shot_x,x,tme"}, "'tme'"),
        ({"columns": "shot_x,x,time,z"}, "3 columns"),
        ({"columns": "shot_x,x,-"}, "the time"),
        ({"columns": 3}, "int"),
        ({"shift_ms": "soon"}, "soon"),
        ({"along_slope": True}, "no elevations"),
        ({"sheet": "Picks"}, "workbook"),
        ({"channels": 12}, "`shot_count`"),
    ],
)
def test_what_does_not_fit_the_file_is_refused(refusal, stated, said):
    assert said in refusal("shot_x,x,time_ms\n" + rows("{s},{x},{t}"), **stated).message


def test_a_shift_makes_no_pick_of_an_unpicked_trace(read):
    assert read("shot_x,x,time_ms\n0,0,0\n0,4,-2\n0,8,0\n0,12,14\n", shift_ms=10).time_ms.tolist() == [10, 8, 0, 24]


def test_files_are_joined(tmp_path, assert_same_picks):
    paths = [tmp_path / f"{at}.txt" for at in range(3)]
    for path, shot in zip(paths, SHOTS, strict=True):
        path.write_text("x t\n" + rows("{x} {t}", [shot]))
    assert_same_picks(fsip.read(paths, shot_x=SHOTS), LINE)


def test_joined_offsets_face_each_other(assert_same_picks):
    files = [io.StringIO("Offset (m),Time (ms)\n" + rows("{d},{t}", [shot])) for shot in (-2, 46)]
    assert_same_picks(fsip.read(files, shot_x=[-2, 46]), line([-2, 46]))


def test_joined_maps_share_one_origin():
    header = "shot_easting,shot_northing,easting,northing,time_ms\n"
    parts = [header + "".join(f"5e5,{4e6 + at},5e5,{4e6 + at + x},{2 * x}\n" for x in (4, 8)) for at in (0, 50)]
    assert fsip.read([io.StringIO(part) for part in parts]).x.tolist() == [0, 4, 50, 54]


def test_units_must_agree_to_join():
    with pytest.raises(fsip.InputError, match="one unit"):
        fsip.read([io.StringIO(f"shot_x,x ({unit}),time_ms\n0,10,20\n") for unit in ("m", "ft")])


def test_joining_on_the_command_line(cli, tmp_path):
    paths = [tmp_path / "left.csv", tmp_path / "right.csv"]
    for path, shot in zip(paths, (-2, 46), strict=True):
        path.write_text("shot_x,x,time_ms\n" + rows("{s},{x},{t}", [shot]))
    for words in (["--join"], ["dip"], ["hagiwara"], ["picks", "--join"]):
        assert len(cli(*words, *paths, "--json", "-").json["picks"]) == 24
    assert cli("picks", *paths, "--join", "--out", paths[1]).status == 2
    assert len(fsip.read(paths[1])) == 12


def test_an_open_file(tmp_path, assert_same_picks):
    (tmp_path / "picks").write_text(rows("{s} {x} {t}"), "utf-16")
    for mode in ({"mode": "rb"}, {"encoding": "utf-16"}):
        with (tmp_path / "picks").open(**mode) as file:
            assert_same_picks(survey := fsip.read(file), LINE)
        assert survey.source.endswith("picks")
    with pytest.raises(fsip.InputError, match="closed"):
        fsip.read(file)


@pytest.mark.parametrize("ground", [None, "taped", "both"])
def test_distances_taped_along_a_slope(read, assert_same_picks, ground):
    sine, cosine = np.sin(np.radians(25)), np.cos(np.radians(25))
    table = "".join(f"{s},{s * sine},{x},{x * sine},{time_ms(x - s)}\n" for s in SHOTS for x in STATIONS)
    forms = {"taped": "{0} {1}\n", "both": "{2} {1} {0}\n"}
    points = ground and io.StringIO("".join(forms[ground].format(s, s * sine, s * cosine) for s in range(-2, 50, 2)))
    names = "shot_x,-,x,-,time_ms" if ground else "shot_x,shot_z,x,z,time_ms"
    survey = read(table, columns=names, along_slope=True, topography=points)
    np.testing.assert_allclose([survey.x, survey.shot_x], cosine * np.array([LINE.x, LINE.shot_x]), atol=1e-6)
    np.testing.assert_allclose(survey.z, LINE.x * sine, atol=1e-6)


def test_a_deck_taped_along_the_slope_moves_its_cards(data):
    survey = fsip.read(data / "hills.dat", along_slope=True)
    on_cards = {round(card.x + spread.shift, 6) for spread in survey.cards.spreads for card in spread.geophones}
    assert on_cards == set(survey.x.tolist()) != set(fsip.read(data / "hills.dat").x.tolist())


WIDE_GROUNDS = {
    "x, elevation, tape": "{x} {z} {x}",
    "x, tape, elevation": "{x} {x} {z}",
    "x, easting, northing, elevation": "{x} {e} {n} {z}",
    "easting, northing, elevation, x": "{e} {n} {z} {x}",
    "numbered": "{i} {x} {e} {n} {z}",
    "labelled": "P{i},{x},{z}",
    "Station,Distance,X,Y,Z": "{i},{x},{e},{n},{z}",
    "Northing,Easting,Elevation (m),Chainage,Remark": "{n},{e},{z},{x},peg",
}


@pytest.mark.parametrize("name", WIDE_GROUNDS)
def test_wider_tables_of_topography(read, name):
    points = [{"i": x // 4 + 1, "x": x, "z": 100 + x / 50, "e": 5e5 + 0.6 * x, "n": 4e6 + 0.8 * x} for x in STATIONS]
    text = (name + "\n") * name[0].isupper() + "".join(WIDE_GROUNDS[name].format(**point) + "\n" for point in points)
    survey = read(rows("{s} {x} {t}"), topography=io.StringIO(text))
    np.testing.assert_allclose(survey.z, 100 + LINE.x / 50)
    if "{e}" in WIDE_GROUNDS[name]:
        np.testing.assert_allclose(survey.extras["easting"], 5e5 + 0.6 * LINE.x)
        np.testing.assert_allclose(survey.extras["shot_northing"], 4e6 + 0.8 * LINE.shot_x)


@pytest.mark.parametrize("header", ["", "Geophone,Elevation (m)\n", "Station no.,z\n"])
@pytest.mark.parametrize("first", [1, 101])
def test_a_topography_may_number_the_geophones(read, header, first):
    text = header + "".join(f"{first + x // 4},{100 + x / 50}\n" for x in STATIONS)
    survey = read(rows("{s} {x} {t}"), topography=io.StringIO(text))
    np.testing.assert_allclose(survey.z, 100 + LINE.x / 50)
    assert any("taken as the geophones' numbers" in note for note in survey.notes)


def test_numbers_that_do_not_match_the_geophones_are_doubted(read):
    survey = read(rows("{s} {x} {t}"), topography=io.StringIO("".join(f"{n},{100 + n / 9}\n" for n in range(1, 16))))
    assert "If its x are station numbers" in survey.notes[-1]


def test_bare_columns_with_the_geophone_first_are_doubted(read):
    said = "`columns='x,shot_x,time'`"
    assert said in " ".join(read(rows("{x} {s} {t}")).notes)
    assert said not in " ".join(read(rows("{s} {x} {t}")).notes)


def test_an_sgt_file_that_numbers_its_points_under_two_names(read):
    points = sorted([*SHOTS, *STATIONS])
    listed = "".join(f"{number} {x} {100 + x / 50}\n" for number, x in enumerate(points, start=1))
    picks = "".join(f"{points.index(s) + 1} {points.index(x) + 1} {time_ms(x - s)}\n" for s in SHOTS for x in STATIONS)
    survey = read(f"{len(points)}\n#x y\n{listed}{len(LINE)}\n#s g t/ms\n{picks}")
    np.testing.assert_allclose([survey.x, survey.z], [LINE.x, 100 + LINE.x / 50])


def test_n_beside_e_is_a_northing(read):
    table = "".join(
        f"{5e5 + 0.6 * s},{4e6 + 0.8 * s},{5e5 + 0.6 * x},{4e6 + 0.8 * x},{time_ms(x - s)}\n"
        for s in SHOTS
        for x in STATIONS
    )
    survey = read("Shot E,Shot N,Rec_E (m),Rec_N (m),t (ms)\n" + table)
    np.testing.assert_allclose([survey.shot_x, survey.x], [LINE.shot_x, LINE.x], atol=1e-5)
    ground = "x,E,N,Z\n" + "".join(f"{x},{5e5 + 0.6 * x},{4e6 + 0.8 * x},{100 + x / 50}\n" for x in STATIONS)
    survey = read(rows("{s} {x} {t}"), topography=io.StringIO(ground))
    np.testing.assert_allclose(survey.extras["northing"], 4e6 + 0.8 * LINE.x)
