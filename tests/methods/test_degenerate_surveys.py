"""However degenerate a survey is, each command gives a result or our own error.

The bounds-checked build runs these too, where an overrun in the Fortran ends the process.
"""

import os
import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.formats import render_survey
from fsip.formats.results.result_file import result_to_json

SEEDS = int(os.environ.get("FSIP_DEGENERATE_SEEDS", 2))  # a longer sweep draws figures too
MODEL = fsip.Model([fsip.Layer([[0, 0]], 500), fsip.Layer([[0, -4], [30, -6]], 2000)])
# Each command, and the flags that one is drawn from.
COMMANDS = {
    "": ["", "--layers 3", "--fill", "--v1 500", "--exit 0", "--exit 2", "--exit 3"],
    "picks": ["", "--layers 3", "--assign --out layers.dat"],
    "crp": ["", "--v1 500", "--v1 500 --window 4,2,2", "--legacy --window 4,2,2", "--conventional"],
    "hagiwara": ["", "--v1 500", "--xy 5"],
    "dip": [""],
    "fit": ["", "--layers 1", "--layers 2", "--layers 2 --v1 500", "--layers 3", "--layers 2 --lateral"],
    "forward model.json": ["--like"],
}
METHODS = {
    "interpret": fsip.interpret,
    "crp": fsip.crp,
    "hagiwara": fsip.hagiwara,
    "dip": fsip.dip,
    "fit": lambda survey: fsip.fit(survey, layers=2, lateral=len(survey) % 2 == 1),
    "first_arrivals": lambda survey: fsip.first_arrivals(MODEL, survey),
}


def sound_line(chance):
    """Two flat layers under a small spread, with shots on, between and beyond its geophones."""
    stations = 5.0 * np.arange(chance.choice([4, 8, 12]))
    shots = chance.choice([stations[[0, -1]], stations, [-2.5, stations.mean(), stations[-1] + 2.5, -40]])
    shot_x, x = (each.ravel() for each in np.meshgrid(shots, stations, indexing="ij"))
    direct, refracted = abs(x - shot_x) / 0.5, 12 + abs(x - shot_x) / 2
    layer = chance.choice([-1, 1 + (refracted < direct)])
    return fsip.Survey(shot_x, x, np.minimum(direct, refracted), layer=layer)


def scaled(survey, length=1.0, time=1.0, start=0.0):
    return survey.replace(
        x=start + survey.x * length, shot_x=start + survey.shot_x * length, time_ms=survey.time_ms * time
    )


# Each takes a survey and a numpy generator.
FLAWS = {
    "one pick": lambda s, g: s.select(g.integers(len(s), size=1)),
    "three picks": lambda s, g: s.select(g.integers(len(s), size=3)),
    "most picks missing": lambda s, g: s.select(g.permutation(len(s))[: len(s) // 3 + 1]),
    "every pick twice": lambda s, g: s.select(np.tile(np.arange(len(s)), 2)),
    "one shot": lambda s, g: s.select(s.shot == g.choice(s.shot)),
    "one geophone": lambda s, g: s.select(s.x == g.choice(s.x)),
    "one direction": lambda s, g: s.replace(shot_x=s.x - abs(s.x - s.shot_x)),
    "all at one point": lambda s, g: scaled(s, length=0),
    "shots on their geophones": lambda s, g: s.replace(shot_x=s.x, shot_depth=g.choice([0, 2]), shot=None),
    "geophones a hair apart": lambda s, g: s.replace(x=s.x + g.choice([0, 1e-13, 1e-7], len(s))),
    "a far geophone": lambda s, g: s.replace(x=np.where(s.x == s.x.max(), 1e9, s.x)),
    "tiny lengths": lambda s, g: scaled(s, length=g.choice([1e-9, 1e-200])),
    "huge lengths": lambda s, g: scaled(s, length=1e12 / (1 + abs(np.r_[s.x, s.shot_x]).max()) / 2),
    "a far origin": lambda s, g: scaled(s, length=0.5, start=4e11),
    "tiny times": lambda s, g: scaled(s, time=g.choice([1e-9, 1e-200])),
    "huge times": lambda s, g: scaled(s, time=1e11 / (1 + abs(s.time_ms).max())),
    "equal times": lambda s, g: s.replace(time_ms=g.choice([0, -1, 20])),
    "falling times": lambda s, g: s.replace(time_ms=s.time_ms.max() + 1 - s.time_ms),
    "random times": lambda s, g: s.replace(time_ms=g.uniform(-5, 80, len(s))),
    "one layer": lambda s, g: s.replace(layer=g.choice([0, 1, 2, 20])),
    "random layers": lambda s, g: s.replace(layer=g.integers(-1, 5, len(s))),
    "swapped layers": lambda s, g: s.replace(layer=np.where(abs(s.x - s.shot_x) < 12, 2, 1)),
    "a cliff": lambda s, g: s.replace(z=np.where(s.x > np.median(s.x), g.choice([50, 2e4]), 0), shot_z=None),
    "elevations that disagree": lambda s, g: s.replace(z=g.normal(0, 5, len(s)), shot_z=g.choice([-30, 30])),
    "deep shots": lambda s, g: s.replace(shot_depth=g.choice([3, 100, 1e9])),
    "far off the line": lambda s, g: s.replace(shot_y=g.choice([10, 1e6]), y=g.choice([0, 40], len(s))),
    "a spread for each pick": lambda s, g: s.replace(spread=np.arange(len(s))),
    "extreme errors": lambda s, g: s.replace(error_ms=g.choice([1e-9, 1e9, np.nan], len(s))),
}


def flawed(flaw, chance, twice):
    generator = np.random.default_rng(chance.getrandbits(32))
    survey = FLAWS[flaw](sound_line(chance), generator)
    return FLAWS[chance.choice(list(FLAWS))](survey, generator) if twice else survey


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command or "interpret")
def test_a_command_gives_a_result_or_our_own_error(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    fsip.write(MODEL, "model.json")
    statuses = set()
    for flaw, seed in product(FLAWS, range(SEEDS)):
        chance = random.Random(f"{command} {flaw} {seed}")
        Path("line.csv").write_text(render_survey(flawed(flaw, chance, seed % 2), "csv")[0])
        words = [*command.split(), *chance.choice(COMMANDS[command]).split(), "line.csv", "--json", "result.json"]
        run = cli(*words, *["--plot", "figure.svg"] * (seed % 20 == 19))
        statuses.add(run.status)
        if run.status:
            assert run.status == 2 and run.err.startswith("fsip: "), (flaw, seed, run.err)
        else:
            assert result_to_json(fsip.read_result("result.json")) == Path("result.json").read_text(), (flaw, seed)
            assert 0 < max(map(len, run.out.splitlines())) <= 132, (flaw, seed)
    assert 0 in statuses


@pytest.mark.parametrize("method", METHODS)
def test_so_does_a_function_when_times_are_missing(method):
    """Arrays can hold what the readers would have dropped."""
    outcomes = set()
    for flaw, seed in product(FLAWS, range(SEEDS // 2)):
        chance = random.Random(f"{method} {flaw} {seed}")
        survey, share = flawed(flaw, chance, seed % 2), chance.choice([0.05, 0.1, 0.5, 1])
        missing = [chance.random() < share for _ in range(len(survey))]
        try:
            result = METHODS[method](survey.replace(time_ms=np.where(missing, np.nan, survey.time_ms)))
        except fsip.InputError:
            continue
        outcomes.add(len(result.picks.x) == len(survey))
    assert outcomes == {True}
