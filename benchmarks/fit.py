"""The fit on real lines: time and memory beside pyGIMLi, time for each pick, and the misfit on shots left out."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from tabulate import tabulate

import fsip
from measure import FIELD, FIELD_LINES, call_times, process_costs, python, report

TOMOGRAPHY = """
import sys
from pygimli.physics import traveltime
traveltime.TravelTimeManager(traveltime.load(sys.argv[1])).invert()
"""
FOLDS = 4
METHODS = {"FSIP1": fsip.interpret, "fit": fsip.fit, "lateral": partial(fsip.fit, lateral=True)}


def beside_pygimli() -> bool:
    line = FIELD / "koenigsee.sgt"
    commands = [python("-m", "fsip", "fit", line, "--lateral"), python("-c", TOMOGRAPHY, line)]
    ours, theirs = process_costs(commands, repeats=5)
    for name, cost in (("fsip fit --lateral", ours), ("pyGIMLi", theirs)):
        print(f"      {name}: {cost.seconds:.2f} s, {cost.mebibytes:.0f} MiB")
    held = [
        report("Koenigsee, pyGIMLi's time / ours", theirs.seconds / ours.seconds, at_least=10),
        report("Koenigsee, our memory / pyGIMLi's", ours.mebibytes / theirs.mebibytes, at_most=1),
    ]
    return all(held)


def long_line() -> bool:
    surveys = [fsip.read(FIELD / name) for name in ("koenigsee.sgt", "long-line.sgt")]
    held = []
    for lateral in (False, True):
        seconds = call_times([partial(fsip.fit, survey, lateral=lateral) for survey in surveys], repeats=2)
        short, long = (1000 * time / len(survey) for time, survey in zip(seconds, surveys, strict=True))
        print(f"      lateral={lateral}: {short:.2f} and {long:.2f} ms for each pick")
        held.append(report(f"long-line / Koenigsee, time for each pick, lateral={lateral}", long / short, at_most=2))
    return all(held)


def left_out_misfit(survey: fsip.Survey, method: Callable[[fsip.Survey], fsip.Result]) -> float:
    """Each inner shot is predicted by a section that never saw it. The end shots stay, or it would be extrapolation."""
    shots, residuals = np.unique(survey.shot_x), []
    for fold in range(1, min(FOLDS, len(shots) - 2) + 1):
        out = np.isin(survey.shot_x, shots[fold:-1:FOLDS])
        model = method(survey.replace(layer=np.where(out, 0, -1))).model
        ground, unseen = model.layers[0].elevation_at, survey.select(out)
        unseen = unseen.replace(z=ground(unseen.x), shot_z=ground(unseen.shot_x))
        residuals += list(fsip.first_arrivals(model, unseen, paths=False).picks.residual_ms)
    return float(np.sqrt(np.mean(np.square(residuals))))


def field_misfits() -> None:
    rows = []
    for name in FIELD_LINES:
        survey = fsip.read(FIELD / name)
        survey = survey.select(survey.usable)
        row = [name, len(np.unique(survey.shot_x))]
        for method in METHODS.values():
            result = method(survey)
            layers = len(result.model.layers)
            row += [layers, result.rms_ms, left_out_misfit(survey, partial(method, layers=layers))]
        rows.append(row)
    headers = [f"{kind}\n{what}" for kind in METHODS for what in ("layers", "misfit", "left out")]
    print(tabulate(rows, ["misfit, ms", "shots", *headers], floatfmt=".2f"))


if __name__ == "__main__":
    if not FIELD.is_dir():
        print(f"no field lines in {FIELD}; set FSIP_FIELD_DATA")
        sys.exit()
    held = [beside_pygimli(), long_line()]
    field_misfits()
    sys.exit(not all(held))
