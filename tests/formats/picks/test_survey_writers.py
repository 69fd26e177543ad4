import csv
import io

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fsip
from fsip.formats import kind_for, render_survey

KINDS = ["deck", "csv", "tsv", "xlsx", "sgt"]
DECK_COLUMNS = ("shot_x", "x", "shot_z", "z", "shot_depth", "shot_y", "y", "time_ms", "layer")
FULL_DECK = """\
EVERY FIELD
  2  3  2  2     2.0     5.0     1.0   101.0     0.0   102.0    50.0   1
 1  500.0  500.0    0.0    0.0
 2    0.0 2000.0    0.0 2100.0
 N  2  3     0.0
 A   100.0    -5.0     1.5     2.0     4.0    -1.5
 B   100.5    25.0     0.0     0.0
 1  100.1    0.0    0.0 11.5 1 30.0 2
 2  100.2   10.0    0.5
 3  100.3   20.0    0.0 29.0 0 10.0 1
 S  1  2    30.5
 C   100.0    -5.0     0.0     0.0
 7  100.4    0.0    0.0 10.0 1
 8  100.5   10.0    0.0 21.0 2
"""


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["hills.dat", "horst.dat", "hills.csv", "noisy0.csv"])
def test_there_and_back(data, read, assert_same_picks, name, kind):
    survey = fsip.read(data / name)
    back = read(render_survey(survey, kind)[0])
    assert_same_picks(back, survey)
    assert back.title == survey.title
    if kind != "deck":
        assert back.unit == survey.unit
        assert back.spread.tolist() == survey.spread.tolist()
        assert back.notes == ()


def test_a_deck_is_written_as_it_was_punched(read):
    assert render_survey(read(FULL_DECK), "deck") == (FULL_DECK, [])


@pytest.mark.parametrize("kind", ["csv", "sgt"])
def test_what_only_a_deck_can_hold_is_named(read, kind):
    said = " ".join(render_survey(read(FULL_DECK), kind)[1])
    for lost in ("velocity cards", "datum", "uphole", "EXIT 3", "IFILL", "geophones without picks"):
        assert lost in said


def test_what_a_deck_cannot_hold_is_named():
    survey = fsip.Survey(0, [5, 10, 15], [10, 20, np.nan], error_ms=1, extras={"quality": 1})
    said = " ".join(render_survey(survey, "deck")[1])
    for lost in ("pick errors", "quality", "1 picks without a time", "unit='m'"):
        assert lost in said


@pytest.mark.parametrize("name", ["hills.csv", "noisy0.csv", "model1.csv"])
def test_a_table_is_interpreted_the_same_as_a_deck(data, read, name):
    survey = fsip.read(data / name)
    back = read(render_survey(survey, "deck")[0])
    np.testing.assert_allclose(fsip.interpret(back).stations.depth, fsip.interpret(survey).stations.depth)


def test_a_deck_is_made_afresh_for_picks_that_moved(read, assert_same_picks):
    survey = read(FULL_DECK)
    moved = survey.replace(x=survey.x + 1)
    text, losses = render_survey(moved, "deck")
    assert_same_picks(read(text), moved)
    assert "afresh" in losses[0]


def test_a_table_starts_with_its_header_and_its_title_is_no_formula(read):
    survey = fsip.Survey(0, [5, 10], [10, 20], title='=HYPERLINK("x"), 2')
    text = render_survey(survey, "csv")[0]
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["time_ms"] for row in rows] == ["10", "20"]
    assert rows[0]["title"].startswith("'=")
    assert read(text).title == read(render_survey(survey, "xlsx")[0]).title == survey.title


def test_sgt_has_the_layout_that_pygimli_reads():
    survey = fsip.Survey([0, 0, 10], [5, 10, 5], [4.5, 9, 5], z=[1, 2, 1], shot_z=[0.5, 0.5, 2])
    assert render_survey(survey, "sgt")[0].replace("\t", " ") == (
        "3 # shot/geophone points\n#x y\n0 0.5\n5 1\n10 2\n3 # measurements\n#s g t\n1 2 0.0045\n1 3 0.009\n3 2 0.005\n"
    )


@pytest.mark.parametrize("kind", ["csv", "xlsx", "sgt"])
def test_map_coordinates_and_geometry_alone_are_kept(read, assert_same_picks, kind):
    table = "shot_easting,shot_northing,easting,northing\n500000,4e6,500003,4000004\n500000,4e6,500006,4000008\n"
    survey = read(table, need_times=False)
    back = read(render_survey(survey, kind)[0], need_times=False)
    assert_same_picks(back, survey)
    assert back.extras["northing"].tolist() == [4000004, 4000008]


def test_the_kind_comes_from_the_name():
    assert [kind_for(name) for name in ("a.DAT", "b.csv", "c.sgt")] == ["deck", "csv", "sgt"]
    with pytest.raises(fsip.InputError, match=r"\.sgt"):
        kind_for("picks.doc")


lengths = st.sampled_from([0, 0, 0, 5, -7.25, 1234.567, 0.1 + 0.2, 29999.125])
pick = st.tuples(*[lengths] * 4, st.sampled_from([0, 1.5]), lengths, st.floats(-5, 500), st.integers(-1, 4))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
@given(
    picks=st.lists(pick, min_size=1, max_size=12),
    kind=st.sampled_from(["deck", "csv", "tsv", "sgt"]),
    title=st.sampled_from(["", "12 05 1987", "7", "Línea 3; shot, x", "# one", "long " * 20 + "end", "{a}"]),
)
def test_any_survey_comes_back(read, assert_same_picks, picks, kind, title):
    shot_x, x, shot_z, z, depth, y, time, layer = np.array(picks).T
    time = np.round(time, 6)
    layer[time == 0] = -1  # a deck has no unused pick at time 0
    survey = fsip.Survey(shot_x, x, time, shot_z=shot_z, z=z, shot_depth=depth, y=y, layer=layer, title=title)
    kept = survey.usable & ((x != shot_x) | (z != shot_z))
    back = read(render_survey(survey, kind)[0], time_unit="s" if kind == "sgt" else None)
    assert_same_picks(back, survey.select(kept) if kind == "sgt" and kept.any() else survey, DECK_COLUMNS)
    assert back.title == title
