"""Each fault is put into a sound line, and must be named; sound lines must pass without a word."""

import numpy as np
import pytest

import fsip
from fsip.methods.picks.sense import doubts

SHOT_X, X = np.repeat([-2.0, 22, 46], 12), np.tile(np.arange(0.0, 48, 4), 3)
TIME = np.minimum(np.abs(X - SHOT_X) / 0.5, 19.36 + np.abs(X - SHOT_X) / 2)
SOUND = fsip.Survey(SHOT_X, X, TIME, z=100 + X / 50)
NUMBER = np.searchsorted(np.union1d(X, SHOT_X), [X, SHOT_X]) + 1


def twice(**second):
    columns = {"shot_x": SHOT_X, "x": X, "time_ms": TIME, "z": 0 * X, "y": 0 * X, "shot_y": 0 * X}
    return fsip.Survey(**{name: np.append(values, second.get(name, values)) for name, values in columns.items()})


def at(x, value, others):
    return np.where(np.isin(X, x), value, others)


FAULTS = {
    "seconds": (SOUND.replace(time_ms=TIME / 1000), "`time_unit='s'`"),
    "microseconds": (SOUND.replace(time_ms=TIME * 1000), "us for ms"),
    "feet": (fsip.Survey(SHOT_X * 20, X * 20, TIME), "`unit='ft'`"),
    "station numbers": (fsip.Survey(SHOT_X / 4 + 1, X / 4 + 1, TIME), "`spacing`"),
    "shot numbers": (fsip.Survey(np.repeat([1, 2, 3], 12), X, TIME), "`shot_x`"),
    "shots in feet": (fsip.Survey(SHOT_X / 0.3048, X, TIME), "another unit"),
    "labels": (SOUND.replace(z=NUMBER[0], shot_z=NUMBER[1]), "labels"),
    "a northing": (SOUND.replace(z=4e6 + X / 3), "northings"),
    "shots' elevations in feet": (SOUND.replace(shot_z=SOUND.shot_z / 0.3048), "feet"),
    "an elevation of 0": (SOUND.replace(z=at(8, 0, SOUND.z)), "code for no value"),
    "a position of 9999": (fsip.Survey(SHOT_X, at(8, 9999, X), TIME), "x = 9999"),
    "a time of 1000": (SOUND.replace(time_ms=at(8, 1000, TIME)), "1000 ms"),
    "a time of -999": (SOUND.replace(time_ms=at(8, -999, TIME)), "-999 ms"),
    "a picker's default": (SOUND.replace(time_ms=at([12, 16, 32], 10, TIME)), "10 ms"),
    "late": (SOUND.replace(time_ms=TIME + 10), "`shift_ms=-10`"),
    "early": (fsip.Survey(SHOT_X, X, 3 * TIME - 8), "`shift_ms=8`"),
    "parallel lines": (twice(y=0 * X + 10, shot_y=0 * X + 10), "more than one line"),
    "lines at two heights": (twice(z=0 * X + 6), "more than one line"),
    "P and S": (twice(time_ms=1.8 * TIME), "P and S"),
    "shots down a hole": (fsip.Survey(-2, X, np.tile(TIME[:12], 3), shot_z=np.repeat([0, -2, -4], 12)), "shot_depth"),
    "steep": (SOUND.replace(z=0.7 * X, shot_z=0.7 * SHOT_X), "35 degrees"),
    "errors in ms beside seconds": (SOUND.replace(error_ms=500), "errors"),
    "errors in seconds": (SOUND.replace(error_ms=0.0005), "errors"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_once(name):
    survey, said = FAULTS[name]
    (doubt,) = doubts(survey)
    assert said in doubt


@pytest.mark.parametrize(
    "survey",
    [
        SOUND,
        SOUND.replace(time_ms=TIME.round()),
        twice(time_ms=TIME + 0.5),
        fsip.Survey(SHOT_X / 4 + 1, X / 4 + 1, TIME / 4),
        SOUND.replace(z=1 + X / 4, shot_z=1 + SHOT_X / 4),
        SOUND.replace(y=np.abs(X - 22) * 0.9, shot_y=np.abs(SHOT_X - 22) * 0.9),
        fsip.Survey(SHOT_X, X, 20 + np.abs(X - SHOT_X) / 2),
        fsip.Survey(SHOT_X, X),
    ],
    ids=["plain", "rounded", "repeated", "a metre apart", "a plane", "bent", "head waves only", "no times"],
)
def test_a_sound_line_passes(survey):
    assert doubts(survey) == []


def test_the_real_lines_pass(field):
    for path in [*field.glob("*.sgt"), *field.glob("*.txt"), *field.glob("*.csv"), field / "pyrefra" / "picks.dat"]:
        assert doubts(fsip.read(path)) == [], path.name


@pytest.mark.parametrize("method", [fsip.interpret, fsip.dip, fsip.hagiwara, fsip.check_picks])
def test_every_method_gets_it(method):
    assert any("`shift_ms=-10`" in warning for warning in method(FAULTS["late"][0]).warnings)


@pytest.mark.parametrize(
    ("survey", "said"),
    [
        (fsip.Survey(SHOT_X + 3, 0, TIME, z=-X, shot_z=0), "borehole"),
        (SOUND.replace(z=at(8, 9e11, SOUND.z)), "at most 1e\\+09"),
        (SOUND.replace(z=at(8, -9999, SOUND.z)), "elevation -9999"),
    ],
)
def test_what_no_method_can_interpret_is_refused_but_can_be_looked_at(survey, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.interpret(survey)
    assert fsip.check_picks(survey).warnings[0].startswith("found")


def test_a_methods_refusal_carries_the_cause():
    with pytest.raises(fsip.InputError, match=r"(?s)only direct arrivals.*`time_unit='s'`"):
        fsip.interpret(fsip.Survey(SHOT_X, X, np.abs(X - SHOT_X) / 500))


@pytest.mark.parametrize("only_near", [False, True])
def test_a_shift_is_advised_only_if_it_would_help(only_near):
    shot_x, x = np.repeat([-1.5, 11.5, 23.5, 36.5], 36), np.tile(np.arange(36.0), 4)
    distance = np.abs(x - shot_x)
    time = np.minimum(2 * distance, 11.6 + distance / 2) + np.random.default_rng(1).normal(0, 0.1, len(x))
    late = np.maximum(9 - 1.2 * distance, 0) if only_near else 9
    said = " ".join(fsip.check_picks(fsip.Survey(shot_x, x, time + (shot_x == 36.5) * late)).warnings)
    assert ("or add -" in said, "nearest picks of the shot" in said) == (not only_near, only_near)
