"""Other programs' files by their own rules, and the tables that a class makes."""

import io
import re
import zipfile

import numpy as np
import pytest
from known_line import INTERCEPT_MS, SHOTS, STATIONS, grid, line, rows, time_ms
from test_table_reading import workbook

import fsip
from fsip.formats import render_survey
from fsip.methods.geometry import shot_distance

LINE = line()
GEOMETRY = ("shot_x", "x", "shot_z", "z", "time_ms")
POINTS = sorted([*SHOTS, *STATIONS])
ALL = "{t[0]},{t[1]},{t[2]}"


def sgt(names, form, data="#s g t", more="", first=1):
    points = "".join(
        form.format(x=x, z=100 + x / 50, mm=100_000 + 20 * x, n=n + 1) + "\n" for n, x in enumerate(POINTS)
    )
    picks = "".join(
        f"{POINTS.index(s) + first} {POINTS.index(x) + first} {time_ms(x - s) / 1000:.5f}{more}\n"
        for s in SHOTS
        for x in STATIONS
    )
    return f"15\n{names}\n{points}36\n{data}\n{picks}"


def vs(shots=SHOTS, top="1996 0 3.0", count=12, x=None, third="0.0"):
    gathers = (f"{s if x is None else x} {count} {third}\n" + rows("{x}.0 {t} 1", [s]) for s in shots)
    return f"{top}\n0 {len(shots)} 4.0\n{''.join(gathers)}0 0\n0\n0 0\n"


RP = "".join(rows("{x} {t} 1", [s]) + f"/ {s}\n" for s in SHOTS)
TX = "".join(
    f"{s / 1000:10.3f}{side:10.3f}{0:10.3f}{0:10}\n"
    + "".join(
        f"{x / 1000:10.3f}{(time_ms(x - s) + late) / 1000:10.5f}{0.001:10.3f}{phase:10}\n"
        for phase, late in ((7, 30), (2, 0))
        for x in STATIONS
        if (x - s) * side > 0
    )
    for s in SHOTS
    for side in (-1, 1)
)
LEVEL_FILES = {
    "vs, 1996 12": vs(top="1996 12 3.000000"),
    "vs, appended": "".join(vs([shot]) for shot in SHOTS),
    "vs, appended without trailers": "".join(vs([shot]).removesuffix("0 0\n0\n0 0\n") for shot in SHOTS),
    "vs, saved twice": vs() * 2,
    "vs, traces with no pick": vs(count=24),
    "vs, a third value": vs(third="0.500000"),
    "rp": "3 12\n0.00 4.00\n" + RP,
    "rp from Linux": RP,
    "rp, no blank after the slash": RP.replace("/ ", "/"),
    "rp, saved twice": ("3 12\n0.00 4.00\n" + RP) * 2,
    "ReflexW": rows("  {x:.6f}\t{t:.6f}\t{s:.6f}\t0.000000\t0.000000\t{x:.6f}\t0.000000") + "44\t4\t46\t0\t0\t44\t0\n",
    "tx.in": TX + f"{0:10.3f}{0:10.3f}{0:10.3f}{-1:10}\n",
    "sgt, a label after a comment": sgt("#x y # label", "{x} 0 {n}"),
    "sgt, a label with no name": sgt("", "{x} 0 {n}"),
    "P and S": "shot_x,x,time_ms,Phase\n" + rows("{s},{x},{t},P\n{s},{x},9{t},S"),
    "components": "shot_x,x,time_ms,component\n" + rows("{s},{x},9{t},T\n{s},{x},{t},z"),
    "a code for no pick": "shot_x,x,time_ms\n" + rows("{s},{x},{t}") + "22,48,1000\n",
    "units for each column": "x (M),Shot at -2 m (mS),Shot at 2200 cm (s),Shot at 46 m [MS]\n"
    + grid("{x},{t[0]},{ts[1]},{t[2]}"),
    "a merged heading": "x,Time (ms),,\n,shot at -2,shot at 22,shot at 46\n" + grid("{x}," + ALL),
    "a merged heading over numbers": "x,Shot position (m),,\n,-2,22,46\n" + grid("{x}," + ALL),
    "a merged heading above": ",Travel time (ms),,\nx,-2,22,46\n" + grid("{x}," + ALL),
    "merged owners": "Shot,,Geophone,,Time\nx,z,x,z,ms\n" + rows("{s},0,{x},0,{t}"),
    "hyphens": "x,Shot--2m,Shot-22m,Shot-46m\n" + grid("{x}," + ALL),
    "P beside S": "shot_x,x,tp,ts\n" + rows("{s},{x},{t},9{t}"),
    "vs, one shot a file of three": "".join(vs([shot]).replace("0 1 4.0", "0 3 4.0") for shot in SHOTS),
    "sgt, labels named z": sgt("#x y z", "{x} 0 {n}"),
    "a minus among others": "x,SP-2,SP22,SP46\n" + grid("{x}," + ALL),
}
SLOPING_FILES = {
    "a label last": sgt("#x y z id", "{x} 0 {z} {n}"),
    "a label first": sgt("#n x z", "{n} {x} {z}"),
    "a label first, unnamed": sgt("", "{n} {x} {z}"),
    "a word for a label": sgt("#x z", "{x} {z} P{n}"),
    "a label last, unnamed": sgt("", "{x} 0 {z} {n}"),
    "a name of its own": sgt("#x h", "{x} {z}"),
    "millimetres": sgt("#x/m z/mm", "{x} {mm}"),
    "three names for two": sgt("# x y z", "{x} {z}"),
    "two names for three": sgt("#x y", "{x} 0 {z}"),
    "names with no #": sgt("x y", "{x} {z}", "s g t"),
    "a surplus column": sgt("#x y", "{x} {z}", more=" 0.001"),
    "counted from 0": sgt("#x y", "{x} {z}", first=0),
}


@pytest.mark.parametrize("name", LEVEL_FILES)
def test_on_level_ground(read, assert_same_picks, name):
    assert_same_picks(read(LEVEL_FILES[name]), LINE, GEOMETRY)


@pytest.mark.parametrize("name", SLOPING_FILES)
def test_sgt_positions_by_name(read, assert_same_picks, name):
    assert_same_picks(read(SLOPING_FILES[name]), line(z=100 + LINE.x / 50, shot_z=100 + LINE.shot_x / 50))


def test_errors_in_their_own_unit(read):
    np.testing.assert_allclose(read(sgt("#x y", "{x} 0", "#s g t err/%", " 3")).error_ms, 0.03 * LINE.time_ms)
    assert (read("shot_x,x,time_s,error\n" + rows("{s},{x},{ts},0.5")).error_ms == 0.5).all()
    assert (read("shot_x,x,time_s,error\n" + rows("{s},{x},{ts},0.0005")).error_ms == 0.5).all()


def test_a_site_grid_is_pointed_out(read):
    content = sgt("#x y z", "{x} {x} 0")
    assert "`columns='easting,northing,z'`" in read(content).notes[0]
    assert not read(content, columns="easting,northing,z").has_elevations


def test_a_bent_line_keeps_true_distances(read):
    points = np.array([[0, 0], [10, 0], [20, 0], [27, 7], [34, 14]])
    picks = "".join(f"1 {g} 0.0{g}\n" for g in range(2, 6))
    survey = read("5\n#x y z\n" + "".join(f"{x} {y} 100\n" for x, y in points) + "4\n#s g t\n" + picks)
    np.testing.assert_allclose(shot_distance(survey), np.hypot(*points[1:].T), atol=1e-5)


def test_shots_that_refrapy_could_not_place(read, refusal, assert_same_picks):
    for content in (vs(x=0.0), "3 12\n0 4\n" + RP.removesuffix("/ 46.0\n")):
        assert "`shot_x`" in refusal(content).message
        assert_same_picks(read(content, shot_x=SHOTS), LINE)


def test_a_vs_file_that_was_cut_short(refusal):
    assert "but 11 follow" in refusal("\n".join(vs().splitlines()[:-4])).message


def test_reflexws_unknown_columns_are_mentioned(read, refusal):
    assert "column 5 is not all 0" in read(rows("{x} {t} {s} 0 3 {x} 0")).notes[1]
    assert "time,x,-,-,shot_x" in refusal(rows("{t} {x} 0 0 {s} 0 0")).message


def test_pyrefras_components_and_second_picks(read, tmp_path):
    (tmp_path / "shots.geo").write_text("1 0 0 0\n")
    (tmp_path / "receivers.geo").write_text("1 5 0 0\n2 10 0 0 v\n3 5 0 0 T\n")
    survey = read("1 1 .03 .029 .031\n1 1 .01 .009 .011\n1 2 .02 .019 .021\n1 2 .04 .039 .041\n1 3 .025 .02 .03\n")
    assert survey.time_ms.tolist() == [10, 20]
    assert "component 'T'" in survey.notes[1]


FROM_4 = range(4, 52, 4)
WAVES = "".join(f"{x},{2 * x},{INTERCEPT_MS + x / 2:.2f}\n" for x in FROM_4)
CLASS_TABLES = {
    "X and T": ("X\tT\n" + grid("{x}\t{t[0]}", [0], FROM_4), [0], FROM_4),
    "two bare columns": (grid("{x} {t[0]}", [0], FROM_4), [0], FROM_4),
    "a shot before x = 0": ("x,t\n" + grid("{x},{t[0]}", [-2]), [-2], STATIONS),
    "a shot in the middle": ("x,t\n" + grid("{x},{t[0]}", [22]), [22], STATIONS),
    "a line that starts at 100": ("x,t\n" + grid("{x},{t[0]}", [96], range(100, 148, 4)), [96], range(100, 148, 4)),
    "numbered too": (
        "Geophone,Distance from shot (m),Arrival time (ms)\n" + grid("{n},{x},{t[0]}", [0], FROM_4),
        [0],
        FROM_4,
    ),
    "in Spanish": ("Geófono;Distancia (m);Tiempo (ms)\n" + grid("{n};{x};{t[0]}", [0], FROM_4), [0], FROM_4),
    "times twice": ("Offset,Time (ms),Time (s)\n" + grid("{x},{t[0]},{ts[0]}", [0], FROM_4), [0], FROM_4),
    "direct and refracted": ("Distance (m),Direct (ms),Refracted (ms)\n" + WAVES, [0], FROM_4),
    "and reflected": ("x,Direct wave,Head wave,Reflection\n" + WAVES.replace("\n", ",1\n"), [0], FROM_4),
    "forward and reverse": ("Distance,Forward,Reverse\n" + grid("{x},{t[0]},{t[1]}", [0, 44]), [0, 44], STATIONS),
    "shots off the ends": (
        "Offset (m),Forward shot (ms),Reverse shot (ms)\n" + grid("{x},{t[0]},{t[1]}", [0, 52], FROM_4),
        [0, 52],
        FROM_4,
    ),
    "a row for each": (
        "Direction,x,t\n" + rows("forward,{x},{t}", [-2]) + rows("reverse,{x},{t}", [46]),
        [-2, 46],
        STATIONS,
    ),
    "distances from each shot": ("shot_x,distance,t\n" + rows("{s},{d},{t}", [-2, 46]), [-2, 46], STATIONS),
    "minus signs": ("x,SP-5m,SP-20m\n" + grid("{x},{t[0]},{t[1]}", [-5, -20]), [-5, -20], STATIONS),
    "some hyphens": ("x,Shot 0m,Shot-30m\n" + grid("{x},{t[0]},{t[1]}", [0, 30]), [0, 30], STATIONS),
    "tf and tr": ("x,tf,tr\n" + grid("{x},{t[0]},{t[1]}", [0, 44]), [0, 44], STATIONS),
    "a middle shot": ("x,Forward,Middle,Reverse\n" + grid("{x}," + ALL), SHOTS, STATIONS),
    "with its working": ("Distance,Time,Direct,Refracted\n" + grid("{x},{t[0]},1,2", [0], FROM_4), [0], FROM_4),
    "a thousand": ('x,Shot at 0 m,"Shot at 1,000 m"\n' + grid("{x},{t[0]},{t[1]}", [0, 1000]), [0, 1000], STATIONS),
}


@pytest.mark.parametrize("name", CLASS_TABLES)
def test_a_class_table(read, assert_same_picks, name):
    content, shots, stations = CLASS_TABLES[name]
    assert_same_picks(read(content), line(shots, stations), GEOMETRY)


def test_a_reverse_shot_by_its_own_offsets(read, refusal, assert_same_picks):
    content = "Distance,Forward,Reverse\n" + grid("{x},{t[0]},{t[0]}", [0], FROM_4)
    assert "`shot_x`" in refusal(content).message
    assert_same_picks(read(content, shot_x=[0, 52]), line([0, 52], FROM_4))


def test_a_table_of_ground_is_not_one_shot(refusal):
    assert "do not start from a shot" in refusal("".join(f"{x} {100 + x % 7}\n" for x in FROM_4)).message


def test_an_elevation_in_feet_beside_an_x_with_no_unit(read):
    content = "shot_x,x,z (ft),time_ms\n0,10,100,20\n"
    assert "x was taken as feet" in read(content).notes[0]
    assert read(content, unit="m").z[0] == 30.48


PICK_ROWS = [["shot_x", "x", "z", "time_ms"], *np.column_stack([LINE.shot_x, LINE.x, LINE.z, LINE.time_ms]).tolist()]
OTHER_ROWS = [PICK_ROWS[0], [0, 1, 0, 2], [0, 2, 0, 4]]


def edited(content, pattern, replacement):
    """A workbook with its XML changed."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return result.getvalue()


def test_the_visible_sheet_with_the_picks_is_found(read, refusal, assert_same_picks):
    book = workbook(
        ground=[["x", "z"], [0, 7], [50, 7]], plan=[["shot_x", "x"], [0, 1], [0, 2]], old=OTHER_ROWS, new=PICK_ROWS
    )
    book = edited(book, rb'(name="old"[^>]*state=")visible', rb"\1hidden")
    assert_same_picks(read(book), LINE)
    assert len(read(book, sheet="OLD")) == 2
    assert len(read(book, sheet=4)) == 36
    assert (read(book, topography=io.BytesIO(book)).z == 7).all()
    assert "'new'" in refusal(book, sheet="newest").message


@pytest.mark.parametrize(("saved", "z"), [(b"<v></v>", None), (b"<v>0</v>", None), (b"<v>7</v>", 7)])
def test_a_formula_counts_only_by_a_saved_value(read, refusal, saved, z):
    book = workbook(picks=[PICK_ROWS[0], [0, 4, "=3+4", 8], [0, 8, "=3+4", 16]])
    book = edited(book, rb"(?<=</f>)<v ?/?>(</v>)?", saved)
    if z:
        assert read(book).z.tolist() == [z, z]
    else:
        assert refusal(book).message.startswith("cell C2, z: found a formula with no saved value")


def test_a_formula_in_a_column_that_is_not_used_does_no_harm(read):
    assert len(read(workbook(picks=[[*PICK_ROWS[0], "velocity"], [0, 4, 0, 8, "=B2/D2"]]))) == 1


def test_a_row_longer_than_any_spreadsheets_is_refused_unparsed(refusal):
    assert (
        "16,384 cells" in refusal(edited(workbook(picks=OTHER_ROWS), b"</row>", b"<c/>" * 200_000 + b"</row>")).message
    )


def test_sgt_holds_only_what_pygimli_can_invert(read):
    survey = fsip.Survey(
        0, [0, 4, 8, 12, 16], [0, 8, 80, 24, 27], layer=[-1, -1, 0, -1, -1], error_ms=[1, 1, 1, np.nan, 3]
    )
    text, said = render_survey(survey, "sgt")
    back = read(text)
    assert (back.x.tolist(), back.error_ms.tolist()) == ([4, 12, 16], [1, 2, 3])
    assert "left out 2 of 5" in said[0]
    assert "1 pick with no error" in said[1]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_table_keeps_each_picks_record_and_its_title(read, kind):
    extras = {"file": np.array(["=1.sg2", "0012"]), "channel": np.array([3, 4]), "status": np.array(["", "dead"])}
    back = read(render_survey(fsip.Survey(0, [4, 8], [8, 16], extras=extras, title="#N/A"), kind)[0])
    assert {name: back.extras[name].tolist() for name in extras} == {name: v.tolist() for name, v in extras.items()}
    assert (back.title, back.notes) == ("#N/A", ())


def test_json_nested_past_the_limit(tmp_path):
    (tmp_path / "deep.json").write_text('{"layers":' + "[" * 60 + "]" * 60 + "}")
    with pytest.raises(fsip.InputError, match="at most 50 levels"):
        fsip.read_model(tmp_path / "deep.json")
