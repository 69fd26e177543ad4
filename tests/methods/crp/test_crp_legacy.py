"""The *.tables.json files are the output of Bower's listing, compiled with gfortran."""

import json

import numpy as np
import pytest
from crp_lines import BOWERS, FIGURE_3_2, SYNTHETIC, as_matrix, flat_line

import fsip
from fsip import InputError, legacy

COMPILED = {"crp0": BOWERS, "crp1": BOWERS, "crp2": [(7, 3, 3), (15, 6, 4), (33, 14, 7)]}


def pattern(values):
    """A letter for each value, in order of first appearance, and a blank after every six."""
    seen = list(dict.fromkeys(values))
    letters = "".join(chr(ord("A") + seen.index(value)) for value in values)
    return " ".join(letters[at : at + 6] for at in range(0, len(letters), 6))


def table_4_2_rows(result):
    rows = (result.stations.x >= 50) & (result.stations.x <= 280)
    return result.stations.velocity[rows], result.stations.extras["thickness"][rows]


@pytest.mark.parametrize("name", COMPILED)
def test_every_cell_agrees_with_the_compiled_listing(data, name):
    result = fsip.crp(fsip.read(data / f"{name}.csv"), windows=COMPILED[name], legacy=True)
    expected = json.loads((data / f"{name}.tables.json").read_text())
    assert list(result.tables) == list(expected)
    for key, table in expected.items():
        np.testing.assert_allclose(result.tables[key], table, rtol=1e-4, atol=1e-4)


def test_the_routines_can_be_called_one_by_one(data):
    matrix = as_matrix(fsip.read(data / "crp1.csv"))
    h1x = legacy.findh1(matrix, BOWERS[0], 10)
    h2x = legacy.findh2(matrix, BOWERS[1], 10, h1x)
    h3x = legacy.findh3(np.where(matrix, matrix, np.nan), BOWERS[2], 10, h2x)
    for found, expected in zip(
        (h1x, h2x, h3x), json.loads((data / "crp1.tables.json").read_text()).values(), strict=True
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-4)
    assert legacy.fit([0, 1, 2], [1, 3, 5], [1, 1, 1]) == pytest.approx((1, 2, np.sqrt(5 / 6), np.sqrt(1 / 2), 0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: legacy.findh1([1, 2, 3], (5, 2, 3), 10), "data: found shape"),
        (lambda: legacy.findh1(np.ones((9, 9)), (5, 2.9, 3), 10), "FOLAP: found 2.9"),
        (lambda: legacy.findh1(np.ones((9, 9)), (5, 2, 3), 0), "spacing"),
        (lambda: legacy.findh3(np.ones((9, 9)), (5, 2, 3), 10, np.ones((9, 3))), r"h2x: .* expected \(9, 5\)"),
    ],
)
def test_the_routines_check_their_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_table_4_2_repeats_itself_only_under_legacy(data):
    survey = fsip.read(data / "crp1.csv")
    velocity, thickness = table_4_2_rows(fsip.crp(survey, legacy=True))
    assert pattern(velocity[:, 1]) == pattern(thickness[:, 0]) == "ABCDAB BCDABE CDABED DABEDA"
    assert pattern(velocity[:, 2]) == pattern(thickness[:, 1]) == "ABCDEF BCDEFG CDEFGH DEFGHI"
    assert np.isnan(thickness[:, 2]).tolist() == [True] + 23 * [False]

    _, thickness = table_4_2_rows(fsip.crp(survey, windows=BOWERS, v1=700))
    assert len(set(thickness[:, 1])) == 24
    assert len(set(thickness[:, 0])) > 20


@pytest.mark.parametrize("as_published", [True, False])
def test_figure_3_2(as_published):
    """By hand: the differences are -9, 4 and 17 ms, and the plus times 5, 8 and 7 ms."""
    v2 = 2 * 10 / 0.013
    thickness = 700 * np.array([0.005, 0.008, 0.007]) / (2 * np.sqrt(1 - (700 / v2) ** 2))
    stations = fsip.crp(fsip.read(FIGURE_3_2), windows=[(5, 2, 3)], v1=700, legacy=as_published).stations
    # The listing goes on to a second pair, with zeros for the picks outside the figure.
    sound = 1 if as_published else 3
    assert stations.x[1:4].tolist() == [0, 10, 20]
    assert stations.depth[1 : 1 + sound, 0] == pytest.approx(thickness[:sound])
    assert stations.velocity[1 : 1 + sound, 1] == pytest.approx(v2)
    assert (round(v2), thickness.round(2).tolist()) == (1538, [1.97, 3.14, 2.75])


@pytest.mark.parametrize(("error_ms", "velocity"), [(0, 5000), (2, 10000 / 3), (-2, 10000)])
def test_figure_4_8(error_ms, velocity):
    """Errors of 2 ms in the outer difference times of three stations, over a 5,000 ft/s refractor."""
    survey = flat_line((700, 5000), (1,), shots=4, channels=4)
    slip = error_ms * (survey.shot_x == 0) * np.select([survey.x == 10, survey.x == 30], [-1, 1])
    result = fsip.crp(survey.replace(time_ms=survey.time_ms + slip), windows=[(5, 2, 3)], legacy=True)
    assert result.tables["h1x"][1:, 2] == pytest.approx(velocity)


def test_a_slower_refractor_gives_empty_cells_and_a_warning():
    result = fsip.crp(flat_line(), windows=[(11, 4, 5)], v1=2500, legacy=True)
    assert np.isnan(result.stations.depth).all()
    assert "arcsine" in result.warnings[0]


def test_a_missing_pick_reads_as_zero_with_a_warning():
    survey = fsip.read(SYNTHETIC)
    lost = (survey.shot_x == 100) & (survey.x == 110)
    without = fsip.crp(survey.select(~lost), legacy=True)
    zeroed = fsip.crp(survey.replace(time_ms=np.where(lost, 0, survey.time_ms)), legacy=True)
    np.testing.assert_array_equal(without.tables["h3x"], zeroed.tables["h3x"])
    assert without.warnings == ("window 5,2,3: 2 of 33 pairs lack a pick, which the 1989 program reads as 0",)


def test_no_fixed_sizes():
    table = fsip.crp(flat_line(shots=700), windows=[(11, 4, 5)], v1=500, legacy=True).tables["h1x"]
    assert table[3:][:, 1:] == pytest.approx(np.tile([10, 2000], (697, 1)))
