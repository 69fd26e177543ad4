"""FSIP1: start-up against importing numpy, growth with the length of the line, and misfit on real lines.

python benchmarks/fsip1.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from tabulate import tabulate

import fsip
from fsip.methods.geometry import shot_distance
from fsip.shipped import shipped_file
from measure import FIELD, FIELD_LINES, call_times, process_costs, python, report

FIVE_LAYERS = shipped_file("thienprasert", "five-layers.dat")
SPREAD_LENGTH = 144
SHORT, LONG = 100, 1000  # spreads
# Two-layer time-term solutions worked out elsewhere, each with its own choice of layers for the picks.
OUTSIDE_TIME_TERMS_MS = {"koenigsee.sgt": 0.94, "refrapy-1.sgt": 1.63}


def start_up() -> bool:
    whole, numpy = process_costs([python("-m", "fsip", FIVE_LAYERS), python("-c", "import numpy")], repeats=31)
    return report("five-layers.dat, whole process / importing numpy", whole.seconds / numpy.seconds, at_most=2.5)


def long_deck(spreads: int, folder: Path) -> Path:
    """The first spread of five-layers.dat, laid end to end. Its layers are level, so its times repeat."""
    survey = fsip.read(FIVE_LAYERS)
    first = survey.cards.spreads[0]
    cards = [f"{shot.name}, 0, {shot.x}" for shot in first.shots]
    for geophone in first.geophones:
        rows = np.flatnonzero(survey.line == geophone.line)
        cards.append(f"1, 0, {geophone.x}, 0, " + ", ".join(f"{survey.time_ms[i]}, {survey.layer[i]}" for i in rows))
    body = "".join("\n".join([f"S, 7, 12, {index * SPREAD_LENGTH}", *cards, ""]) for index in range(spreads))
    path = folder / f"{spreads}.dat"
    path.write_text(f"A LONG LINE\n{spreads}, 6, 5, 0\n{body}")
    return path


def growth() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        decks = [long_deck(spreads, Path(folder)) for spreads in (SHORT, LONG)]
        short, long = process_costs([python("-m", "fsip", deck) for deck in decks], repeats=3)
        surveys = [fsip.read(deck) for deck in decks]
    alone = call_times([lambda survey=survey: fsip.interpret(survey) for survey in surveys])
    print(f"      fsip.interpret on {len(surveys[1]):,} picks: {alone[1]:.2f} s; whole process: {long.seconds:.2f} s")
    ratios = {
        "time, whole process": long.seconds / short.seconds,
        "memory, whole process": long.mebibytes / short.mebibytes,
        "time, fsip.interpret alone": alone[1] / alone[0],
    }
    met = [report(f"{LONG} spreads / {SHORT}: {what}", ratio, at_most=12) for what, ratio in ratios.items()]
    return all(met)


def time_term_misfit(survey: fsip.Survey, layer: np.ndarray) -> float:
    """Least squares for each layer alone: t = distance / V + delay(shot) + delay(geophone), with FSIP1's layers.

    A shot takes its delay from the geophones beside it, unless it lies beyond them. Nothing ties the layers
    to one section, so this has more freedom than FSIP1.
    """
    distance, stations, residuals = shot_distance(survey), survey.station_x, []
    knots = np.union1d(stations, survey.shot_x[(survey.shot_x < stations[0]) | (survey.shot_x > stations[-1])])
    for number in range(1, layer.max() + 1):
        rows = layer == number
        ends = survey.shot_x[rows], survey.x[rows]
        delays = [sum(np.interp(x, knots, unit) for x in ends) for unit in np.eye(len(knots))] if number > 1 else []
        design = np.column_stack([distance[rows], *delays])
        residuals.append(survey.time_ms[rows] - design @ np.linalg.lstsq(design, survey.time_ms[rows], rcond=None)[0])
    return float(np.sqrt(np.mean(np.concatenate(residuals) ** 2)))


def field_misfits() -> None:
    if not FIELD.is_dir():
        print(f"no field lines in {FIELD}; set FSIP_FIELD_DATA")
        return
    rows = []
    for name in FIELD_LINES:
        survey = fsip.read(FIELD / name)
        chosen, two = fsip.interpret(survey), fsip.interpret(survey, layers=2)
        misfits = [
            ms for result in (chosen, two) for ms in (result.rms_ms, time_term_misfit(survey, result.picks.layer))
        ]
        rows.append([name, chosen.stations.velocity.shape[1], *misfits, OUTSIDE_TIME_TERMS_MS.get(name)])
    headers = ["misfit, ms", "layers", "FSIP1", "time terms", "FSIP1,\n2 layers", "time terms,\n2 layers"]
    print(tabulate(rows, [*headers, "outside time\nterms, 2 layers"], floatfmt=".2f"))


if __name__ == "__main__":
    held = [start_up(), growth()]
    field_misfits()
    sys.exit(not all(held))
