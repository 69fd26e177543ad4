"""The fit, blind, on known ground: the error in depth beside pyGIMLi's, and how often the error bars hold the truth.

The fit's settings were tuned on seeds 0 to 39, so these are others. Each method is given the picks alone; the fit is
asked for lateral changes on the three kinds that have them. Give a number of seeds to run more or fewer.
"""

import logging
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from tabulate import tabulate

import fsip
from measure import report
from synthetic.fine_graph import Floats
from synthetic.grounds import JUDGED_X, KINDS, NOISE_MS, contour_depth, picks_on

FIRST_SEED = 100
SEEDS = 10
TOMOGRAPHY_SEEDS = 2
TARGETS = {"soil": 4, "weathered": 4, "valley": 5, "sharp": 4, "fault": 5, "saprolite": 7}  # per cent
# pyGIMLi's defaults, and a finer mesh with weaker smoothing. Each line is credited with the better of the two.
TOMOGRAPHY_SETTINGS = (
    {},
    {"lam": 10, "zWeight": 0.2, "paraMaxCellSize": 6, "paraDepth": 45, "vTop": 400, "vBottom": 4000},
)


def depth_error(depth: Floats, true: Floats) -> float:
    """RMS, in per cent of the mean depth."""
    return float(100 * np.sqrt(np.mean((depth - true) ** 2)) / true.mean())


def tomography(survey: fsip.Survey, settings: dict[str, float]) -> Callable[[float, Floats], Floats]:
    """The velocity under an x, interpolated between the cells' centres."""
    from pygimli.physics import traveltime
    from scipy.interpolate import LinearNDInterpolator

    logging.getLogger("pyGIMLi").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        fsip.write(survey.replace(error_ms=NOISE_MS), Path(folder, "line.sgt"))
        manager = traveltime.TravelTimeManager(traveltime.load(str(Path(folder, "line.sgt"))))
    velocity = np.array(manager.invert(verbose=False, **settings))
    field = LinearNDInterpolator(np.array(manager.paraDomain.cellCenters())[:, :2], velocity, fill_value=0)
    return lambda x, depth: field(x, np.interp(x, survey.station_x, survey.station_z) - depth)


def main(seeds: int) -> bool:
    rows, held, sigmas, sizes = [], [], [], []
    for kind in KINDS:
        ours, plain, theirs, covered = [], [], [], []
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            ground, columns, _ = picks_on(kind, seed)
            survey, true = fsip.Survey(**columns), contour_depth(ground.sample, ground.contour)
            result = fsip.fit(survey, lateral=ground.lateral, contours=[ground.contour])
            ours.append(depth_error(contour_depth(result.model.sample, ground.contour), true))
            judged = np.isin(result.stations.x, JUDGED_X)
            depth, sigma = (result.stations.extras[key][judged, 0] for key in ("contour_depth", "contour_depth_sigma"))
            covered += list(np.abs(depth - true) <= 2 * sigma)
            sizes += list(sigma / true)
            if seed < FIRST_SEED + TOMOGRAPHY_SEEDS:
                uniform = fsip.fit(survey, lateral=ground.lateral, velocity_gradients=False, shot_shifts=False)
                plain.append(depth_error(contour_depth(uniform.model.sample, ground.contour), true))
                fields = (tomography(survey, settings) for settings in TOMOGRAPHY_SETTINGS)
                theirs.append(min(depth_error(contour_depth(field, ground.contour), true) for field in fields))
        sigmas += covered
        rows.append(
            [
                kind,
                np.mean(ours),
                max(ours),
                100 * np.mean(covered),
                *map(np.mean, (ours[:TOMOGRAPHY_SEEDS], plain, theirs)),
            ]
        )
        if kind in TARGETS:
            held.append(report(f"{kind}, mean depth error, %", float(np.mean(ours)), at_most=TARGETS[kind]))
    headers = ["depth error, %", "fit,\nmean", "fit,\nworst", "within\n2 sigma"]
    headers += [f"first {TOMOGRAPHY_SEEDS} seeds,\n{name}" for name in ("fit", "no gradients or shifts", "pyGIMLi")]
    print(tabulate(rows, headers, floatfmt=".1f"))
    held.append(report("true depths within two sigma, %", 100 * float(np.mean(sigmas)), at_least=85))
    held.append(report("sigma, % of depth", 100 * float(np.nanmedian(sizes)), at_most=8))
    return all(held)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else SEEDS))
