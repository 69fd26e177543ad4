"""The fit: time and memory beside pyGIMLi, growth with the line, and prediction and steadiness on real lines."""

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
SIZES = (96, 960)  # geophones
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
        report("Koenigsee, our memory / pyGIMLi's", ours.mebibytes / theirs.mebibytes, at_most=0.5),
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


def roll_along(geophones: int) -> fsip.Survey:
    """Compacting soil on rock, with a shot at every fourth geophone that is recorded to 72 m on either side."""
    x = 3.0 * np.arange(geophones)
    soil = fsip.Layer(np.column_stack([x, 2 * np.sin(x / 40)]), 400, velocity_gradient=50)
    rock = fsip.Layer(np.column_stack([x, 2 * np.sin(x / 17) - 9]), 2800, velocity_gradient=30)
    model = fsip.Model([soil, rock])
    return fsip.synthetic_picks(model, shots=x[::4] + 1.5, geophones=x, max_offset=72, noise_ms=0.5)


def growth() -> bool:
    surveys, held = [roll_along(size) for size in SIZES], []
    for lateral in (False, True):
        short, long = call_times([partial(fsip.fit, survey, lateral=lateral) for survey in surveys], repeats=3)
        print(f"      lateral={lateral}: {len(surveys[1]):,} picks in {long:.1f} s")
        held.append(report(f"{SIZES[1]} geophones / {SIZES[0]}: time, lateral={lateral}", long / short, at_most=15))
    return all(held)


def held_out_misfit(survey: fsip.Survey) -> float:
    """Each pick is predicted by a section that never saw it; a fifth of them are held out at a time."""
    fold, residual_ms = np.random.default_rng(0).permutation(len(survey)) % 5, np.zeros(len(survey))
    for out in (fold == each for each in range(5)):
        picks = fsip.fit(survey.replace(layer=np.where(out, 0, -1)), lateral=True).picks
        residual_ms[out] = (survey.time_ms - picks.computed_ms)[out]
    return float(np.sqrt(np.mean(residual_ms**2)))


def unsteadiness(survey: fsip.Survey) -> float:
    """The mean change of velocity, in per cent, that 0.01 ms of noise makes: the largest of three draws."""
    at = survey.station_x[:, None], np.linspace(0.002, 0.1, 50) * np.ptp(survey.station_x)
    noises = [0.0, *np.random.default_rng(100).normal(0, 0.01, (3, len(survey)))]
    sections = [fsip.fit(survey.replace(time_ms=survey.time_ms + each), lateral=True).model for each in noises]
    first, *others = (np.log(section.sample(*at)) for section in sections)
    return float(100 * max(np.abs(other - first).mean() for other in others))


def left_out_misfit(survey: fsip.Survey, method: Callable[[fsip.Survey], fsip.Result]) -> float:
    """Each inner shot is predicted by a section that never saw it, with no shift. The end shots stay, or it would be
    extrapolation.
    """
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
        rows.append([*row, held_out_misfit(survey), unsteadiness(survey)])
    headers = [f"{kind}\n{what}" for kind in METHODS for what in ("layers", "misfit", "left out")]
    print(tabulate(rows, ["misfit, ms", "shots", *headers, "picks\nheld out", "moved\nby noise, %"], floatfmt=".2f"))


if __name__ == "__main__":
    held = [growth()]
    if FIELD.is_dir():
        held += [beside_pygimli(), long_line()]
        field_misfits()
    else:
        print(f"no field lines in {FIELD}; set FSIP_FIELD_DATA")
    sys.exit(not all(held))
