"""First arrivals: time and error beside fteikpy's grid solver, and growth with the length of a roll-along line.

The true times are those of tests/data/rough.csv, from an independent search of a fine graph.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from fteikpy import Eikonal2D

import fsip
from measure import ROOT, call_times, process_costs, python, report

CELL = 0.25
AIR = 100.0  # m/s: slow enough that no first arrival takes a short cut through it
CHANNELS = 48
SIZES = (200, 2_000)  # stations


def grid_solver(model: fsip.Model, survey: fsip.Survey) -> tuple[Eikonal2D, np.ndarray]:
    """Cells of the velocity at their centres, just wide and deep enough. fteikpy counts depth downward."""
    left, right = min(survey.x.min(), survey.shot_x.min()) - 2, max(survey.x.max(), survey.shot_x.max()) + 2
    x = np.arange(left, right, CELL) + CELL / 2
    tops = np.array([layer.elevation_at(x) for layer in model.layers])
    z = np.arange(tops.max() + 1, tops.min() - 2, -CELL)
    layer = (z[:, None, None] - CELL / 2 <= tops[None] + [[CELL], *[[0]] * (len(tops) - 1)]).sum(axis=1)
    velocity = np.array([AIR, *(each.velocity for each in model.layers)])[layer]
    shots = np.unique(np.column_stack([survey.shot_depth - survey.shot_z, survey.shot_x]), axis=0)
    return Eikonal2D(velocity, gridsize=(CELL, CELL), origin=(-z[0], left)), shots


def grid_times(solver: Eikonal2D, shots: np.ndarray, survey: fsip.Survey) -> np.ndarray:
    times = np.empty(len(survey))
    for (_, shot_x), grid in zip(shots, solver.solve(shots), strict=True):
        rows = survey.shot_x == shot_x
        times[rows] = 1000 * grid(np.column_stack([-survey.z[rows], survey.x[rows]]))
    return times


def beside_fteikpy() -> bool:
    model, survey = fsip.read_model(ROOT / "tests/data/rough.model.json"), fsip.read(ROOT / "tests/data/rough.csv")
    calls = [
        lambda: fsip.first_arrivals(model, survey).picks.computed_ms,
        partial(grid_times, *grid_solver(model, survey), survey),
    ]
    errors = [np.abs(call() - survey.time_ms).max() for call in calls]  # this also lets numba compile
    seconds = call_times(calls, repeats=15)
    for name, time, error in zip(("fsip", f"fteikpy, {CELL} m cells"), seconds, errors, strict=True):
        print(f"      {name}: {1000 * time:.1f} ms, largest error {error:.4f} ms")
    held = [
        report("rough.csv, fteikpy's time / ours", seconds[1] / seconds[0], at_least=10),
        report("rough.csv, our largest error in ms", errors[0], at_most=0.01),
    ]
    return all(held)


def roll_along(stations: int) -> tuple[fsip.Model, fsip.Survey]:
    x = 5.0 * np.arange(stations + CHANNELS)
    tops = (3 * np.sin(x / 40), -9 + 2 * np.sin(x / 23), -25 + 4 * np.sin(x / 61))
    model = fsip.Model(fsip.Layer(np.column_stack([x, z]), v) for z, v in zip(tops, (600, 1900, 4500), strict=True))
    shot, channel = np.divmod(np.arange(stations * CHANNELS), CHANNELS)
    geophone = shot + channel + 1
    return model, fsip.Survey(x[shot], x[geophone], shot_z=tops[0][shot], z=tops[0][geophone])


def growth() -> bool:
    lines = [roll_along(size) for size in SIZES]
    alone = call_times([partial(fsip.first_arrivals, *line) for line in lines], repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for size, (model, survey) in zip(SIZES, lines, strict=True):
            paths = Path(folder, f"{size}.json"), Path(folder, f"{size}.csv")
            fsip.write(model, paths[0])
            fsip.write(survey.replace(time_ms=1.0 + survey.x - survey.shot_x), paths[1])
            commands.append(python("-m", "fsip", "forward", paths[0], "--like", paths[1]))
        short, long = process_costs(commands, repeats=3)
    print(f"      fsip.first_arrivals on {len(lines[1][1]):,} picks: {alone[1]:.2f} s")
    ratios = {
        "time, fsip.first_arrivals alone": alone[1] / alone[0],
        "time, whole process": long.seconds / short.seconds,
        "memory, whole process": long.mebibytes / short.mebibytes,
    }
    held = [report(f"{SIZES[1]:,} shots / {SIZES[0]}: {what}", ratio, at_most=15) for what, ratio in ratios.items()]
    return all(held)


if __name__ == "__main__":
    sys.exit(not all([beside_fteikpy(), growth()]))
