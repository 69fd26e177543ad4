import numpy as np
import openpyxl
import pytest
from crp_lines import FIGURE_3_2, SYNTHETIC

import fsip
from fsip import InputError

SHEET = ",-10,0,10,20\n,,,,\n-10,0,0.013,0.021,0.027\n0,,0,0.010,0.018\n10,,,0,0.010\n"
PICKS = [(-10, 0, 13), (-10, 10, 21), (-10, 20, 27), (0, 10, 10), (0, 20, 18), (10, 20, 10)]


def picks_of(survey):
    return [tuple(row) for row in np.column_stack([survey.shot_x, survey.x, survey.time_ms])[survey.usable].tolist()]


@pytest.fixture
def read(tmp_path):
    def save_and_read(text):
        (tmp_path / "sheet.csv").write_text(text)
        return fsip.read(tmp_path / "sheet.csv")

    return save_and_read


@pytest.mark.parametrize(
    "text",
    [
        SHEET,
        SHEET.replace(",", ";").replace(".", ","),
        SHEET.replace(",", "\t"),
        "Line 1, 1988\n\nStation" + SHEET + "picked by hand\n",
        "".join(f",{line}\n" for line in SHEET.splitlines()),
        SHEET.replace("0.0", ""),
        SHEET.replace("0,,0,", "0,-,,").replace(",,,0,", ",,,,"),
    ],
)
def test_rows_are_forward_shots_however_the_sheet_is_saved(read, text):
    assert picks_of(read(text)) == PICKS


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    for line in SHEET.splitlines():
        book.active.append([float(cell) if cell else None for cell in line.split(",")])
    book.save(tmp_path / "sheet.xlsx")
    assert picks_of(fsip.read(tmp_path / "sheet.xlsx")) == PICKS


def test_units_in_the_corner_and_a_row_of_elevations(read):
    survey = read("ft and ms" + SHEET.replace("0.0", "").replace(",,,,\n", "elevation,5,6,7,9\n"))
    assert (survey.unit, survey.notes, picks_of(survey)) == ("ft", (), PICKS)
    assert survey.station_z.tolist() == [5, 6, 7, 9]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.018", "O.018", "line 4, columns 12-16: time: found 'O.018'"),
        ("0.027", "0.027,0.03", "line 3, .* beyond the last station"),
        ("10,,,0,0.010", "0,,0,0.010", "line 5, .* shot at 0 again"),
    ],
)
def test_a_slip_is_pointed_out(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SHEET.replace(old, new))


def test_a_row_typed_a_column_out_is_refused(read):
    with pytest.raises(InputError, match="shot at 0 under station -10"):
        read(FIGURE_3_2.read_text().replace("\n0,,", "\n0,"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("570,580", "570,570", "line 2, .* found 570 after 570"), ("s,-10", "s,-1O", "line 2, .* station: found '-1O'")],
)
def test_a_mistyped_station_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SYNTHETIC.read_text().replace(old, new))


def test_the_shipped_line_is_its_model_to_the_nearest_millisecond():
    survey = fsip.read(SYNTHETIC)
    exact = fsip.first_arrivals(fsip.read_model(SYNTHETIC.with_suffix(".model.json")), survey).picks.computed_ms
    assert np.abs(survey.time_ms - exact).max() <= 0.5
    assert (len(survey), survey.unit) == (36 * 25, "ft")
