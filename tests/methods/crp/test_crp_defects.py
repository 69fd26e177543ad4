"""The measurements in docs/methods/crp.md, from a NumPy version of the method with a switch for each defect."""

from pathlib import Path

import numpy as np
import pytest
from crp_lines import BOWERS, SYNTHETIC, as_matrix

import fsip

DOC = (Path(__file__).parents[3] / "docs" / "methods" / "crp.md").read_text()
PRINTED = slice(7, 30)  # stations 60 to 280, where Table 4.2 has all three interfaces


def depths(matrix, defects=(), v1=700.0):
    shots = len(matrix)
    h, v = np.zeros((shots, 0)), np.full((shots, 1), v1)
    for delsp, folap, nolap in BOWERS:
        if 2 in defects and h.size:
            for column in (h[:, -1], v[:, -1]):
                column[1:] = np.convolve(column, np.ones(3) / 3, "same")[1:]
        records = []
        for a in range(shots - nolap - folap + 2):
            b, at = a + delsp - 1, a + folap - 1 + np.arange(nolap)
            speed = 2 / abs(np.polyfit(10 * at, matrix[a, at] - matrix[at, b], 1)[0])
            for n in at:
                cos = np.sqrt(1 - (v[a if 3 in defects else n] / speed) ** 2)
                rest = matrix[a, n] + matrix[n, b] - matrix[a, b] - np.sum(2 * h[n] * cos[:-1] / v[n, :-1])
                records.append((n, v[n, -1] * rest / (2 * cos[-1]), speed))
        station, found, speed = map(np.array, zip(*records, strict=True))
        if 1 in defects:
            h, v = h[station[:shots]], v[station[:shots]]
        count = np.bincount(station).clip(1)
        h, v = (np.column_stack([old, np.bincount(station, new) / count]) for old, new in ((h, found), (v, speed)))
    return h.cumsum(axis=1)


@pytest.fixture(scope="module")
def survey():
    return fsip.read(SYNTHETIC)


def change(a, b, rows=PRINTED):
    return "{:.1f}, {:.1f} and {:.1f} ft".format(*np.abs(a - b)[rows].max(axis=0))


@pytest.mark.parametrize("defects", [(), (1, 2, 3)])
def test_the_switches_span_the_two_methods(survey, defects):
    ours = fsip.crp(survey, windows=BOWERS, v1=700, legacy=bool(defects)).stations.depth
    np.testing.assert_allclose(ours[7:36], depths(as_matrix(survey), defects)[7:], rtol=1e-9)


def test_the_manual_gives_each_effect_as_measured(survey):
    matrix = as_matrix(survey)
    sound = depths(matrix)
    holed = matrix.copy()
    holed[15, 24] = 0
    figures = [
        *(change(depths(matrix, [defect]), sound) for defect in (1, 2, 3)),
        change(depths(matrix, [2]), sound, [35]),
        change(depths(matrix, [1, 2, 3]), sound),
        change(depths(matrix, v1=770.0), sound),
        f"{np.abs(depths(holed) - sound)[PRINTED, 2].max():.1f} ft",
        f"{np.diff(sound)[PRINTED, 1].mean():.1f} ft",
        f"{sound[PRINTED, 2].mean():.1f} ft",
    ]
    model = fsip.read_model(SYNTHETIC.with_suffix(".model.json"))
    for options in ({"legacy": True}, {"windows": BOWERS}, {}):
        stations = fsip.crp(survey, v1=700, **options).stations
        error = (stations.depth - model.depth_at(stations.x))[10:30]
        figures.append("| {:.1f} | {:.1f} | {:.1f} |".format(*np.sqrt(np.mean(error**2, axis=0))))
    assert [figure for figure in figures if figure not in DOC] == []
