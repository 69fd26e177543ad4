import io

import numpy as np
import openpyxl
import pytest

import fsip
from fsip.formats.text.headings import heading_of

HEADER = "shot_x,x,z,time_ms,layer\n"
BODY = "-5,0,100.5,10.25,1\n-5,10,101,22,2\n-5,1020,101.5,428.5,2\n45.5,0,100.5,44.125,2\n45.5,10,101,35.5,2\n"
TABLE = HEADER + BODY
CLEAN = fsip.Survey(
    [-5, -5, -5, 45.5, 45.5],
    [0, 10, 1020, 0, 10],
    [10.25, 22, 428.5, 44.125, 35.5],
    z=[100.5, 101, 101.5, 100.5, 101],
    layer=[1, 2, 2, 2, 2],
)
ROWS = [line.split(",") for line in TABLE.splitlines()]
WIDE = "0,100.5,10.25,44.125\n10,101,22,35.5\n1020,101.5,428.5,\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


NUMBER_ROWS = [ROWS[0], *([float(cell) for cell in row] for row in ROWS[1:])]
SAVED = {
    **{name: TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "utf-32-be", "cp037")},
    **{f"line end {end!r}": TABLE.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"delimiter {mark!r}": TABLE.replace(",", mark) for mark in ("\t", ";", "|", " ", " , ", "   ")},
    **{f"decimal commas and {mark!r}": TABLE.replace(",", mark).replace(".", ",") for mark in (";", "\t", " ")},
    "quoted decimal commas": "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in row) for row in ROWS),
    "grouped thousands": TABLE.replace("1020", '"1,020"'),
    "grouped the German way": TABLE.replace(",", ";").replace(".", ",").replace("1020", "1.020,0"),
    "grouped the French way": TABLE.replace(",", ";").replace(".", ",").replace("1020", "1\u202f020"),
    "each line in one cell": "".join(f'"{line}";;\n' for line in TABLE.splitlines()),
    "each line in one cell of a workbook": workbook(picks=[[line] for line in TABLE.splitlines()]),
    "line breaks in headings": '"Shot x\n(m)",x,z,"Time\n(ms)",layer\n' + BODY,
    "a typographic minus": TABLE.replace("-", "\u2212"),
    "a long preamble": "sep=,\n" + "Operator: A B\nshot time 10:30\n\n" * 5 + TABLE,
    "blank rows and edges": "\n,,,\n".join(f",{line},," for line in TABLE.splitlines()),
    "rows and columns reversed": "\n".join(",".join(row[::-1]) for row in [ROWS[0], *ROWS[:0:-1]]),
    "numpy's savetxt": "# " + TABLE.replace(",", " "),
    "spelled out": "Source Position [m],Receiver X (m),ELEVATION,First Break (msec),Refractor\n" + BODY,
    "spelled out between blanks": "Shot X (m)  X (m)  Z (m)  Time (ms)  Layer\n" + BODY.replace(",", " "),
    "a row of units": "shot x,x,z,time,layer\nm,m,m,ms,-\n" + BODY,
    "units twice": HEADER + "m,m,m,ms,\n" + BODY,
    "two files joined": TABLE[: TABLE.index("45.5")] + "\ufeff" + HEADER + TABLE[TABLE.index("45.5") :],
    "comments and a footer": TABLE.replace("\n45.5,0", "\n# reverse shot\n45.5,0") + "End of data\n",
    "each shot named once": TABLE.replace("-5,10", ",10").replace("45.5,10", ",10"),
    "a pandas index": "\n".join(f"{at - 1 if at else ''},{line}" for at, line in enumerate(TABLE.splitlines())),
    "rival columns": "pick,distance," + TABLE.replace("\n", "\n7,5,", 5),
    "a code fence": f"```csv\n{TABLE}```\n",
    "xlsx": workbook(notes=[["Line 3"]], picks=NUMBER_ROWS),
    "xlsx with numbers as text": workbook(picks=[[], ["Line 3"], *ROWS]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it(read, assert_same_picks, form):
    assert_same_picks(read(SAVED[form]), CLEAN)


@pytest.mark.parametrize(
    "top",
    [
        "x,z,-5,45.5\n",
        "Geophone (m),Elevation (m),Shot at -5 m (ms),Shot at 45.5 m (ms)\n",
        "x,z,shot 1 (x=-5),shot 2 (x=45.5)\n",
        "x,z,t_-5,t_45.5\n",
        "x,z,A,B\nshot_x,,-5,45.5\n",
        "Line 3\nShot x,,-5,45.5\nx,z,Shot 1,Shot 2\n",
    ],
)
def test_a_column_for_each_shot(read, assert_same_picks, top):
    assert_same_picks(read(top + WIDE), CLEAN.replace(layer=-1))


def test_a_wide_table_may_have_layers_and_buried_shots(read):
    survey = read("x,A,layer,B,layer\nshot_x,-5,,25,\nshot_depth,1,,2,\n0,10,1,30,2\n10,20,2,,\n20,25,,10,1\n")
    assert survey.layer.tolist() == [1, 2, -1, 2, 1]
    assert survey.shot_depth.tolist() == [1, 1, 1, 2, 2]


def test_shot_numbers_are_not_taken_for_positions(refusal):
    assert "shot's number" in refusal("x,z,Shot 1,Shot 2\n" + WIDE).message


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("SHOTX", "shot_x", None),
        ("xs", "shot_x", None),
        ("x_s", "shot_x", None),
        ("sx", "shot_x", None),
        ("gx", "x", None),
        ("rx", "x", None),
        ("sourceElevation", "shot_z", None),
        ("t_s", "time", "s"),
        ("t/\u00b5s", "time", "us"),
        ("Pick error (ms)", "error", "ms"),
        ("Shot depth (ft)", "shot_depth", "ft"),
        ("Shot no.", "shot_number", None),
        ("Geophone #", "geophone_number", None),
        ("Channel", "geophone_number", None),
        ("Time (mS)", "time", "ms"),
        ("Distance from shot (FT)", "offset", "ft"),
        ("Reverse (ms)", "time", "ms"),
        ("P-wave arrival [s]", "time", "s"),
        ("Distância (m)", "x", "m"),
        ("err/%", "error", "%"),
        ("offset", "offset", None),
        ("uphole time", "", None),
        ("computed_ms", "", None),
    ],
)
def test_headings(text, name, unit):
    assert heading_of(text) == (name, unit)


def test_the_title_and_the_unit_come_from_the_file(read):
    survey = read(("Línea 3,,\n\n" + TABLE.replace(",x,z", ",x (ft),z (m)")).encode("cp1252"))
    assert (survey.title, survey.unit) == ("Línea 3", "ft")
    assert survey.z[0] == pytest.approx(100.5 / 0.3048)
    assert "Windows-1252" in survey.notes[-1]


def test_blank_cells_are_filled_and_reported(read):
    survey = read(HEADER + "0,10,100,20,\n0,20,,30,2\n0,30,104,n/a,2\n0,40,106,-1,2\n0,50,106,0,2\n")
    assert survey.z.tolist() == [100, 102, 106, 106]
    assert survey.layer.tolist() == [-1, 2, 2, 2]
    assert survey.usable.tolist() == [True, True, False, False]
    assert ["line 4" in survey.notes[0], "line 3" in survey.notes[-1]] == [True, True]


def test_times_without_a_unit(read, refusal):
    seconds, milliseconds = (read(f"shot_x,x,time\n0,30,{time}\n") for time in (0.038958, 38.958))
    assert seconds.time_ms[0] == milliseconds.time_ms[0] == 38.958
    assert "taken as seconds" in seconds.notes[0] and "770 m/s" in seconds.notes[0]
    assert "`time_unit`" in refusal("shot_x,x,time\n0,40,1\n").message
    assert read("shot_x,x,time\n0,40,1\n", time_unit="s").time_ms[0] == 1000
    assert "agree" in refusal(TABLE, time_unit="s").message
    assert read("shot_x,x,time_ms\n0,30,0.04\n", time_unit="s").time_ms[0] == 40
    assert read("shot_x,x,time\n0,30,40000\n", time_unit="us").time_ms[0] == 40


def test_geometry_alone_is_read_only_when_asked_for(read, refusal):
    assert np.isnan(read("shot_x,x\n0,5\n0,10\n", need_times=False).time_ms).all()
    assert "time" in refusal("shot_x,x\n0,5\n0,10\n").message


@pytest.mark.parametrize("names", ["shot_easting,shot_northing,easting,northing", "shot_x,shot_y,x,y"])
def test_map_coordinates_are_projected(read, names):
    # A line on a 3-4-5 bearing, and a shot 10 before its start and 5 to its left.
    rows = [f"499990,3999995,{500000 + 3 * n},{4000000 + 4 * n},7,{20 + n}" for n in (2, 0, 1)]
    survey = read("\n".join([names + ",z,time_ms", *rows]))
    assert (survey.x.tolist(), survey.y.tolist()) == ([10, 0, 5], [0, 0, 0])
    assert (survey.shot_x[0], survey.shot_y[0]) == (-10, 5)
    assert survey.extras["easting"].tolist() == [500006, 500000, 500003]
    assert "36.9 degrees" in survey.notes[0]


def test_y_is_the_elevation_without_z_and_an_offset_with_it(read):
    assert read("shot_x,x,y,time_ms\n0,10,101,9\n0,20,102,15\n").z.tolist() == [101, 102]
    assert read("shot_x,shot_y,x,y,z,time_ms\n0,3,10,0,1,9\n0,3,20,0.1,2,15\n").y.tolist() == [0, 0.1]


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        (TABLE.replace("22", "2Z"), 3, "'2Z'"),
        (TABLE.replace("22", "inf"), 3, "'inf'"),
        (TABLE.replace("22", "2_2"), 3, "'2_2'"),
        (TABLE.replace("22", "1e99"), 3, "no more than"),
        (TABLE.replace("-5,0,", "#REF!,0,"), 2, "'#REF!'"),
        (TABLE.replace("-5,0,100.5", "-5,0,#DIV/0!"), 2, "'#DIV/0!'"),
        (TABLE.replace("-5,10,", "-5,,"), 3, "position"),
        (TABLE.replace("-5,10,", ",10,"), 3, "position"),
        (TABLE.replace("22,2", "22,2.5"), 3, "whole number"),
        (TABLE.replace("10.25", "10,25"), 2, "decimal commas"),
        (TABLE.replace(",", " ").replace(" 101 22", " 22"), 3, "4 values"),
        (TABLE.replace(",", ";").replace(".", ",").replace("1020", "1.020"), 4, "1.02 or 1020"),
        (TABLE.replace(",z,", ",Time ms,"), 1, "two columns"),
        (TABLE + "x,shot_x,z,time_ms,layer\n" + BODY, 7, "header"),
        (TABLE.replace("shot_x", "offset"), 1, "shot's x"),
        ("shot_lat,shot_lon,lat,lon,time_ms\n1,2,3,4,5\n", 1, "UTM"),
        ("shot,x,time_ms\n1,10,20\n2,10,30\n", 1, "`shot_x`"),
        ("x,elevation,depth_1,velocity_1,velocity_2\n0,0,6,300,1600\n4,0,7,300,1600\n", 1, "shot's x"),
        (HEADER, 1, "no picks"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(refusal, text, line, said):
    error = refusal(text)
    assert said in error.message
    assert error.line == line


def test_a_second_sheet_of_numbers_is_mentioned(read):
    assert read(workbook(north=NUMBER_ROWS, south=NUMBER_ROWS)).notes[0].startswith("read the sheet 'north', and not")


def test_a_workbooks_bad_cell_is_named(refusal):
    assert refusal(workbook(picks=[*ROWS, [0, 5, 100, "late"]])).message.startswith("cell D7, time: found 'late'")


def test_a_damaged_workbook_is_refused(refusal):
    assert "damaged" in refusal(SAVED["xlsx"][:-200]).message


def test_offsets_with_a_sign_place_the_geophones(read, refusal):
    survey = read("shot_x,offset,time_ms\n0,10,20\n30,-10,21\n")
    assert survey.x.tolist() == [10, 20]
    assert "which side" in refusal("shot_x,offset,time_ms\n0,10,20\n30,10,21\n").message
    assert read("shot_x,x,offset,time_ms\n0,10,10,20\n30,20,10,21\n").x.tolist() == [10, 20]


@pytest.mark.parametrize("heading", ["Distance (ft)", "offset_ft"])
def test_one_record_needs_no_shot(read, refusal, heading):
    survey = read(f"{heading},Time (ms)\n10,5\n20,9\n")
    assert (survey.shot_x.tolist(), survey.x.tolist(), survey.unit) == ([0, 0], [10, 20], "ft")
    assert "at x = 0" in survey.notes[0]
    assert "the shot's x" in refusal(f"{heading},Time (ms)\n10,5\n20,9\n10,6\n").message
    assert refusal(f"{heading},Time (ms)\n10,5\n,9\n").line == 3


@pytest.mark.parametrize(("last", "picks"), [("999", 2), ("9999.9", 2), ("998", 3), ("99.9", 3)])
def test_all_nines_far_later_than_the_rest_is_no_time(read, last, picks):
    survey = read(f"shot_x,x,time_ms\n0,10,20\n0,20,40\n0,30,{last}\n")
    assert len(survey) == picks
    assert ("line 4" in " ".join(survey.notes)) == (picks == 2)


def test_chainages(read):
    assert read("shot_x,x,time_ms\n12+50,12+75.5,20\n1+250,1+300,30\n").x.tolist() == [1275.5, 1300]


def test_a_shot_off_the_end_of_sloping_ground_needs_its_elevation(read):
    assert "level beyond the geophones, at 1 of 2 shots" in read(TABLE).notes[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("shot_x,x,time\n0,10,20 ms\n", "unit belongs in the heading"),
        ("Distance,Forward,Reverse\n5,10,40\n10,20,39\n15,30,38\n20,35,37\n", "shot at 12.5"),
        ("shot_x,shot_y,x,y,z,t\n8,47,8.001,47.001,5,20\n8,47,8.002,47.002,5,40\n", "latitude and longitude"),
    ],
)
def test_the_message_says_what_to_change(refusal, content, said):
    assert said in refusal(content).message


def test_words_for_valid_and_spread(read):
    survey = read("shot_x,x,time_ms,valid,spread\n0,10,20,TRUE,B\n0,20,30,False,A\n0,30,40,1,b\n")
    assert (survey.layer.tolist(), survey.spread.tolist()) == ([-1, 0, -1], [1, 0, 1])


def test_a_year_above_three_columns_is_no_count(read):
    assert read("1972\nshot_x,x,time_ms\n0,10,20\n").title == "1972"


@pytest.mark.parametrize(
    ("header", "shots"),
    [
        ("x,-20,50,120", [-20, 50, 120]),
        ("x,A,B,C\nshot_x,-20,50,120", [-20, 50, 120]),
        ("shot_x,-20,50,120\nx,A,B,C", [-20, 50, 120]),
        ("shot_x,-20,50,120", list(range(0, 40, 4))),
    ],
)
def test_the_corner_of_a_full_grid_says_which_way_it_lies(read, header, shots):
    survey = read(header + "".join(f"\n{x},{x + 20},{60 - x},{120 - x}" for x in range(0, 40, 4)))
    assert np.unique(survey.shot_x).tolist() == shots


def with_column(heading, cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(TABLE.splitlines(), [heading, *cells], strict=True))


@pytest.mark.parametrize(
    ("heading", "cells"), [("line", "11122"), ("Profile ID", "AAABB"), ("Survey line", ["N", "", "", "S", ""])]
)
def test_several_survey_lines_are_not_merged(refusal, heading, cells):
    error = refusal(with_column(heading, cells))
    assert error.line == 5
    assert f"found 2 survey lines under '{heading}'" in error.message


@pytest.mark.parametrize(("heading", "cells"), [("line", "AAAaa"), ("line", "12345"), ("crew", "AAABB")])
def test_other_columns_do_not_name_survey_lines(read, assert_same_picks, heading, cells):
    assert_same_picks(read(with_column(heading, cells)), CLEAN)


def test_the_checks_table_reads_back_though_it_numbers_the_files_lines(cli, data, read):
    survey = read(cli("picks", data / "hills.dat", "--csv", "-").out)
    assert len(survey.x) == len(fsip.read(data / "hills.dat").x)
    assert any("has no elevations" in note for note in survey.notes)


def test_a_trace_that_the_picker_set_aside_needs_no_time(read):
    table = "shot_x,x,time_ms,layer,file,channel,status\n0,5,10,,1.dat,1,picked\n0,10,,0,1.dat,2,dead\n"
    assert (read(table).x.tolist(), read(table).notes) == ([5], ())
    assert read(table + "0,15,,,1.dat,3,picked\n").notes == ("no time, and so no pick, on line 4",)
