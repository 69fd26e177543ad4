"""The picker on synthetic records, whose first breaks are known from the head-wave formula."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fsip
from fsip.methods.picking.synthetic import Conditions, random_line, synthetic_record

X = 4.0 * np.arange(24)
SHOTS = (-2.0, 22.0, 46.0, 70.0, 94.0)
PLAIN = Conditions(start_ms=-50, length_ms=350)
LOBE_MS = PLAIN.period_ms / 2
REAL = Path(__file__).parents[4] / "shared" / "acceptance" / "records"


def first_ms(shot_x, top=500.0):
    offset = np.abs(X - shot_x)
    return 1000 * np.minimum(offset / top, offset / 2000 + 2 * 5 * np.sqrt(top**-2 - 2000.0**-2))


def line(shots=SHOTS, **changes):
    conditions, rng = replace(PLAIN, **changes), np.random.default_rng(1)
    return [
        synthetic_record(shot_x, X, first_ms(shot_x, conditions.top_velocity), conditions, rng, f"{number}.dat")
        for number, shot_x in enumerate(shots, 1)
    ]


def with_traces(record, rows, values):
    traces = record.traces.copy()
    traces[rows] = values
    return record.replace(traces=traces)


def miss_ms(survey, top=500.0):
    return np.abs(survey.time_ms - np.concatenate([first_ms(shot_x, top) for shot_x in survey.shot_x[::24]]))


def said(survey, words):
    return next((note for note in survey.notes if words in note), "")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"polarity": 1},
        {"interval_ms": 1.0},
        {"start_ms": 0},
        {"ground_roll": 150, "far_noise": 0.3},
        {"emergence": 2.5, "far_noise": 0.3},
        {"air_wave": 5},
        {"hum": 1.5},
        {"noise_period": 3, "far_noise": 0.3},
    ],
    ids=str,
)
def test_it_follows_neither_ground_roll_nor_a_later_lobe(changes):
    survey = fsip.autopick(line(**changes))
    kept = survey.layer != 0
    assert kept.mean() > 0.9
    assert np.mean(miss_ms(survey)[kept] < LOBE_MS / 2) > 0.97
    assert np.median(miss_ms(survey)) < LOBE_MS / 3  # an emergent lobe is seen only once it has begun


def test_a_sound_line_draws_no_complaint_and_its_errors_cover_the_truth():
    survey = fsip.autopick(line())
    assert survey.notes == ()
    assert np.mean(miss_ms(survey) < 2 * survey.error_ms) > 0.9
    assert np.median(survey.error_ms) < 1.5
    assert np.median(miss_ms(survey)) < 0.65


@pytest.mark.parametrize("seed", range(100, 106))
def test_random_lines(seed):
    records, times = random_line(seed)
    survey = fsip.autopick(records)
    kept = survey.layer != 0
    assert kept.mean() > 0.7
    assert np.mean(np.abs(survey.time_ms - np.concatenate(times))[kept] < 3 * survey.error_ms[kept]) > 0.9


def test_units_amplitudes_and_channel_order_change_nothing():
    records = line()
    others = [
        each.replace(traces=each.traces[::-1] * 1e-9, x=each.x[::-1] / 0.3048, shot_x=each.shot_x / 0.3048, unit="ft")
        for each in records
    ]
    again = fsip.autopick(others).time_ms.reshape(5, 24)[:, ::-1].ravel()
    assert np.median(np.abs(again - fsip.autopick(records).time_ms)) < 0.15


def test_a_line_five_times_as_large_and_as_slow_scales():
    records = line()
    larger = [each.replace(interval_ms=1.25, start_ms=-250, x=5 * X, shot_x=5 * each.shot_x) for each in records]
    assert np.median(np.abs(fsip.autopick(larger).time_ms / 5 - fsip.autopick(records).time_ms)) < 0.15


def test_dead_reversed_and_clipped_traces_are_reported_by_file():
    records = line()
    noise = np.random.default_rng(0).normal(size=records[0].traces.shape[1])
    records[0] = with_traces(records[0], [5, 6, 15], [0 * noise, np.nan * noise, noise])
    records[1] = with_traces(records[1], 12, -records[1].traces[12])
    records[2] = with_traces(records[2], 11, np.clip(records[2].traces[11], -100, 100))
    survey = fsip.autopick(records)
    assert said(survey, "dead").endswith(": 1.dat (6-7 16)")
    assert said(survey, "reversed").endswith(": 2.dat (13)")
    assert said(survey, "clipped").endswith(": 3.dat (12)")
    assert np.flatnonzero(survey.layer == 0).tolist() == [5, 6, 15]
    assert miss_ms(survey)[survey.layer != 0].max() < LOBE_MS / 2


def test_an_air_wave_that_comes_first_is_not_kept():
    survey = fsip.autopick(line(top_velocity=220, air_wave=12))
    assert ".dat" in said(survey, "air wave")
    assert np.mean(miss_ms(survey, 220)[survey.layer != 0] < LOBE_MS / 2) > 0.95


@pytest.mark.parametrize(("shift", "word"), [(70, "early"), (-25, "late"), (9, "early")])
def test_a_wrong_trigger_is_measured_and_set_aside(shift, word):
    records = line()
    records[2] = records[2].replace(start_ms=records[2].start_ms + shift)
    survey = fsip.autopick(records)
    size, _, found = said(survey, "triggered").partition("3.dat (")[2].split()[:3]
    assert (float(size), found) == (pytest.approx(abs(shift), abs=1.5), f"{word}:")
    assert set(survey.extras["file"][survey.layer == 0]) == {"3.dat"}


def test_a_wrong_trigger_shows_on_a_lone_record_by_its_direct_wave():
    (record,) = line([46.0])
    assert "1.dat (6" in said(fsip.autopick(record.replace(start_ms=record.start_ms + 65)), "triggered")


def test_a_misplaced_shot_is_heard_where_it_was():
    records = line()
    records[1] = records[1].replace(shot_x=80)
    survey = fsip.autopick(records)
    assert "2.dat (at 80, but heard near 2" in said(survey, "not where")
    assert set(survey.extras["status"][24:48]) == {"misplaced"}


@pytest.mark.parametrize(("share", "warned"), [(0.003, False), (0.04, True)])
def test_noise_that_could_hide_the_first_lobe_is_reported(share, warned):
    rng = np.random.default_rng(2)
    records = [
        each.replace(traces=rng.normal(each.traces, share * np.abs(each.traces).max(axis=1, keepdims=True)))
        for each in line()
    ]
    assert bool(said(fsip.autopick(records), "enough to hide a weak first arrival")) == warned


def test_a_repeated_shot_is_reported_and_kept():
    survey = fsip.autopick(line((*SHOTS, 22.0)))
    assert "6.dat repeats 2.dat (picks 0." in said(survey, "repeated")
    assert np.mean(survey.layer != 0) > 0.95


def test_the_guide_brings_a_record_back_from_a_stronger_later_wave():
    records = line(shots=np.linspace(-2, 94, 7), far_noise=0.05)
    conditions = replace(PLAIN, far_noise=0.9, noise_period=1, ground_roll=0)
    weak = synthetic_record(-2, X, first_ms(-2), conditions, np.random.default_rng(4))
    late = synthetic_record(-2, X, first_ms(-2) + np.maximum(X - 30, 0) / 3, PLAIN, np.random.default_rng(5))
    records[0] = records[0].replace(traces=weak.traces + 3 * late.traces)
    alone, guided = (fsip.autopick(records, guided=each) for each in (False, True))
    wrong_alone, wrong_guided = (np.sum((miss_ms(each) > LOBE_MS) & (each.layer != 0)) for each in (alone, guided))
    assert wrong_alone >= 4
    assert wrong_guided <= 1


def test_the_guide_turns_no_noise_into_picks():
    records, rng = line(), np.random.default_rng(2)
    noise = np.array([np.convolve(rng.normal(size=1400), np.hanning(24), "same") for _ in range(24)])
    records[0] = with_traces(records[0], slice(10, None), noise[10:])
    records[3] = records[3].replace(traces=noise)
    survey = fsip.autopick(records)
    assert not survey.layer[10:24].any()
    assert np.count_nonzero(survey.layer[72:96]) <= 1


def test_corrections_replace_drop_and_are_counted():
    survey = fsip.autopick(line(), corrections={("1.dat", 2): 12.5, ("1.dat", 3): np.nan, ("9.dat", 1): 1.0})
    assert (survey.time_ms[1], survey.layer[1:3].tolist()) == (12.5, [-1, 0])
    assert survey.extras["status"][1:3].tolist() == ["corrected", "dropped"]
    assert said(survey, "set 1 pick and dropped 1")
    assert said(survey, "9.dat")


def test_progress_counts_to_its_total():
    steps = []
    fsip.autopick(line(), progress=lambda done, total: steps.append((done, total)))
    assert steps == [(done, 10) for done in range(1, 11)]


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ("folder", "expected a list of fsip.Record"),
        ([], "expected a list of fsip.Record"),
        (fsip.Record(np.ones((3, 50)), 1), "found no positions"),
        (fsip.Record(np.ones((3, 50)), 1, shot_x=0, x=[1, 2, 3]), "only dead traces"),
        ([fsip.Record(np.ones((1, 50)), 1, shot_x=0, x=1, file="a")] * 2, "two records named 'a'"),
    ],
)
def test_what_cannot_be_picked_is_refused(records, words):
    with pytest.raises(fsip.InputError, match=words):
        fsip.autopick(records)


def test_odd_records_never_crash():
    rng = np.random.default_rng(0)
    for _ in range(60):
        shape = rng.choice([1, 2, 3, 7]), rng.choice([9, 30, 300])
        records = [
            fsip.Record(
                rng.normal(size=shape).cumsum(axis=1) * (rng.random(shape) < rng.choice([0.3, 1])),
                rng.choice([0.01, 1, 8]),
                start_ms=rng.choice([0, -5, 20]),
                shot_x=rng.choice([0, 1, -1e4]),
                x=rng.choice([0, 1, 2, 50], shape[0]),
            )
            for _ in range(rng.integers(1, 5))
        ]
        assert len(fsip.summarize_picking(fsip.autopick(records)).picks.x) == shape[0] * len(records)


@pytest.mark.skipif(not REAL.is_dir(), reason="no field records beside the checkout")
def test_agreement_with_a_person_on_a_line_that_it_was_tuned_on():
    survey = fsip.autopick(fsip.read_records(REAL / "fontaines", geometry=REAL / "fontaines.geometry.csv"))
    ours = dict(zip(zip(survey.extras["file"], survey.extras["channel"], strict=True), survey.time_ms, strict=True))
    rows = csv.DictReader((REAL / "fontaines.picks.csv").read_text().splitlines())
    miss = np.abs([ours[row["file"], int(row["channel"])] - float(row["time_ms"]) for row in rows])
    assert np.median(miss) < 0.8
    assert np.mean(miss <= 2) > 0.86
    assert set(survey.extras["file"][survey.extras["status"] == "trigger"]) == {"Rec_00006.seg2", "Rec_00025.seg2"}
