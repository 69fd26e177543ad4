"""What a notebook user meets: columns for a data frame, short reprs and HTML tables."""

import csv
import pickle
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import fsip
from fsip.shipped import shipped_file

MARKUP = '<script>alert("x")</script> & <b>'
MODEL = fsip.Model.level([3, 9], [400, 1500, 3500], elevation=100)


@pytest.fixture(scope="module")
def result():
    return fsip.interpret(fsip.read(shipped_file("thienprasert", "hills.dat")))


@pytest.mark.parametrize("part", ["stations", "picks"])
def test_columns_are_those_of_the_csv_file(result, part, tmp_path):
    table = getattr(result, part)
    fsip.write(table, tmp_path / "table.csv")
    header, *rows = csv.reader((tmp_path / "table.csv").read_text().splitlines())
    columns = table.to_dict()
    assert list(columns) == header
    assert {column.shape for column in columns.values()} == {(len(rows),)}
    np.testing.assert_array_equal(np.column_stack([*columns.values()]), [[float(c or "nan") for c in r] for r in rows])


def test_a_surveys_columns_are_copies_that_make_it_again():
    survey = fsip.Survey([0, 0, 30], [10, 20, 10], [5, 9, 8], z=[1, 2, 1], layer=[1, 2, 2])
    columns = survey.to_dict()
    np.testing.assert_equal(fsip.Survey(**columns).to_dict(), columns)
    columns["x"][0] = -1
    assert survey.x[0] == 10


@pytest.mark.parametrize("names", [["a", "=b"], np.array(["a", "=b"]), np.array(["a", "=b"], dtype=object)])
def test_text_and_whole_numbers_reach_results_and_files(names, tmp_path):
    survey = fsip.Survey(0, [5, 10], extras={"file": names, "channel": [1, 2], "crew": "A", "gain": 1.5})
    survey = pickle.loads(pickle.dumps(survey.select(np.array([0, 1]))))
    fsip.write(fsip.first_arrivals(MODEL, survey), tmp_path / "result.json")
    picks = fsip.read_result(tmp_path / "result.json").picks
    for columns in (survey.to_dict(), picks.to_dict()):
        assert [columns[name].dtype.kind for name in survey.extras] == list("UiUf")
        assert (columns["file"].tolist(), columns["crew"].tolist()) == (["a", "=b"], ["A", "A"])
    fsip.write(picks, tmp_path / "picks.csv")
    assert (tmp_path / "picks.csv").read_text().endswith(",'=b,2,A,1.5\n")


@pytest.mark.parametrize("column", [["a"], ["a", 1], [[1, 2], [3]]])
def test_an_extra_of_the_wrong_length_or_of_mixed_kinds_is_refused(column):
    with pytest.raises(fsip.InputError, match="file: found"):
        fsip.Survey(0, [5, 10], extras={"file": column})


def test_reprs_are_one_short_line(result):
    for each in (result, result.stations, result.picks, fsip.Survey(0, np.arange(1e4), title="long\n" * 100)):
        assert len(repr(each)) < 120
        assert "\n" not in repr(each)


def test_html_is_well_formed_and_users_text_stays_text():
    survey = fsip.synthetic_picks(MODEL, shots=0, geophones=[2, 20, 90]).replace(title=MARKUP, notes=(MARKUP,))
    pages = [ET.fromstring(each._repr_html_()) for each in (survey, fsip.first_arrivals(MODEL, survey))]
    for page in pages:
        assert page.find("b").text.startswith(MARKUP)
        assert page.find("ul/li").text == MARKUP
    rows = [[[cell.text for cell in row] for row in page.iter("tr")] for page in pages]
    assert ["Geophones (m)", "2 to 90"] in rows[0]
    assert rows[1][1:] == [["1", "400", "0"], ["2", "1,500", "3.00"], ["3", "3,500", "12.00"]]


def test_a_bare_result_shows_too():
    for method in ("mine", "dip", "picks", "fsip1"):
        assert method in fsip.Result(method, "m")._repr_html_()
        assert len(fsip.listing(fsip.Result(method, "m"), brief=True).splitlines()) == 1


@pytest.mark.parametrize(
    ("thicknesses", "velocities", "said"),
    [([3, 9], [400, 900], "one more velocity"), ([-1], [400, 900], "found -1"), ([np.nan], [400, 900], "found nan")],
)
def test_level_layers_that_cannot_be(thicknesses, velocities, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.Model.level(thicknesses, velocities)
