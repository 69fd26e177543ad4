"""What must hold for any line, and the accuracy on the shipped ones."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plane_lines import plane_survey
from pytest import approx

import fsip
from fsip.report.fsip1.listing import fsip1_listing
from fsip.shipped import shipped_file

LENGTHS = ("shot_x", "x", "shot_z", "z", "shot_depth", "shot_y", "y")
seeds = st.integers(0, 2**32 - 1)


def noisy_line(seed):
    random = np.random.default_rng(seed)
    planes = [(-4, random.uniform(-0.01, 0.01)), (-16, random.uniform(-0.04, 0.04))]
    geophones = np.arange(0, 116, 5) + random.uniform(-1, 1, 24)
    survey = plane_survey(planes, [500, 1400, 3500], [-30, -2, 28, 57, 88, 117, 150], geophones, shot_depth=0.3)
    return survey.replace(time_ms=survey.time_ms + random.normal(0, 0.3, len(survey)), z=np.sin(survey.x / 9) / 2)


def assert_sound(result):
    assert np.isfinite(result.stations.depth).all()
    assert (np.diff(result.stations.depth, prepend=0) >= 0).all()
    assert np.isfinite(result.picks.computed_ms[result.picks.layer > 0]).all()


@given(seeds)
@settings(max_examples=20)
def test_mirroring_the_line_mirrors_the_section(seed):
    survey = noisy_line(seed)
    one, other = fsip.interpret(survey), fsip.interpret(survey.replace(x=-survey.x, shot_x=-survey.shot_x))
    assert other.stations.depth[::-1] == approx(one.stations.depth, abs=1e-5)
    assert other.picks.computed_ms == approx(one.picks.computed_ms, abs=1e-5)
    assert (other.stations.filled[::-1] == one.stations.filled).all()


@given(seeds, st.floats(-1e5, 1e5), st.floats(-5000, 5000))
@settings(max_examples=20)
def test_shifting_the_line_changes_nothing(seed, along, up):
    survey = noisy_line(seed)
    moved = survey.replace(x=survey.x + along, shot_x=survey.shot_x + along, z=survey.z + up, shot_z=survey.shot_z + up)
    assert fsip.interpret(moved).stations.depth == approx(fsip.interpret(survey).stations.depth, abs=1e-5)


@given(seeds, st.sampled_from([0.001, 0.3048, 1 / 0.3048, 1000]))
@settings(max_examples=20)
def test_the_length_unit_scales_depths_and_velocities_alone(seed, factor):
    survey = noisy_line(seed)
    one = fsip.interpret(survey)
    other = fsip.interpret(survey.replace(**{name: getattr(survey, name) * factor for name in LENGTHS}))
    assert other.stations.depth / factor == approx(one.stations.depth, abs=1e-5)
    assert other.stations.velocity / factor == approx(one.stations.velocity)
    assert other.rms_ms == approx(one.rms_ms)


@pytest.mark.parametrize("name", ["hills", "horst", "model2", "model4", "five-layers"])
def test_regular_layouts_mirror_too(data, name):
    # Here shots, rays and nodes coincide exactly, which random layouts never do.
    survey = fsip.read(data / f"{name}.dat").replace(cards=None)
    mirrored = fsip.interpret(survey.replace(x=-survey.x, shot_x=-survey.shot_x))
    assert mirrored.stations.depth[::-1] == approx(fsip.interpret(survey).stations.depth, rel=1e-6)


def test_the_order_of_the_picks_does_not_matter():
    survey = noisy_line(1)
    shuffled = survey.select(np.random.default_rng(2).permutation(len(survey)))
    assert fsip.interpret(shuffled).stations.depth == approx(fsip.interpret(survey).stations.depth, abs=1e-6)


def test_threads_and_pickles_give_the_same_result():
    surveys = [noisy_line(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        results = pickle.loads(pickle.dumps(list(pool.map(fsip.interpret, surveys))))
    for survey, result in zip(surveys, results, strict=True):
        np.testing.assert_array_equal(result.stations.depth, fsip.interpret(survey).stations.depth)


def degenerate_survey(seed):
    """A few picks on a coarse grid, so that positions coincide, with times that follow layers loosely or not at all."""
    random = np.random.default_rng(seed)
    count, scale = random.integers(1, 60), random.choice([1e-4, 1, 1, 1e5])
    shot_x, x = random.choice(random.integers(-4, 16, 3), count), random.integers(0, random.integers(1, 13), count)
    layer = np.minimum(1 + np.abs(x - shot_x) // random.integers(1, 5), random.integers(2, 5))
    time = np.abs(x - shot_x) / layer + layer - 1 + random.normal(0, random.choice([0, 0.1, 3]), count)
    sometimes = {
        "z": scale * random.normal(0, random.choice([0.1, 10]), 13)[x],
        "shot_depth": scale * random.uniform(0, 5),
        "y": scale * random.normal(0, 2, count),
        "spread": random.integers(0, 3, count),
        "layer": layer * (random.random(count) > 0.1),
    }
    chosen = {name: values for name, values in sometimes.items() if random.random() < (0.7 if name == "layer" else 0.3)}
    return fsip.Survey(scale * shot_x, scale * x, time, **chosen), int(random.choice([0, 1, 2, 3, 6, 6, 6]))


def gives_a_section(seed, legacy):
    survey, exit = degenerate_survey(seed)
    try:
        result = fsip.interpret(survey, exit=exit, legacy=legacy)
    except fsip.InputError as error:
        assert "expected" in error.message, seed
        return False
    if exit >= 3:
        assert_sound(result)
    assert max(map(len, fsip1_listing(result).splitlines())) <= 132, seed
    return exit >= 3


@pytest.mark.parametrize("legacy", [False, True])
def test_a_degenerate_survey_gives_a_sound_section_or_our_own_error(legacy):
    assert sum(gives_a_section(seed, legacy) for seed in range(200)) >= 20


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("model1-velocities", 0.02),
        ("model1", 0.05),
        ("model2", 0.1),
        ("model3", 0.1),
        ("model7", 0.01),
        ("five-layers", 0.02),
        ("hills", 0.03),
        ("horst", 0.1),
    ],
)
def test_the_shipped_decks_give_their_true_models(name, limit):
    result = fsip.interpret(fsip.read(shipped_file("thienprasert", f"{name}.dat")))
    model = fsip.read_model(shipped_file("thienprasert", f"{name.removesuffix('-velocities')}.model.json"))
    true = model.depth_at(result.stations.x)
    assert (np.sqrt(np.mean((result.stations.depth - true) ** 2, axis=0)) / true.mean(axis=0)).max() <= limit


def test_one_velocity_to_a_layer_fails_on_model_5_and_says_so():
    result = fsip.interpret(fsip.read(shipped_file("thienprasert", "model5.dat")))
    assert result.stations.velocity[:, 0] == approx((3 * 1000 + 5 * 5000) / 8)
    assert "describes this line poorly" in result.warnings[-1]
    assert_sound(result)


def test_computed_times_are_the_first_arrivals_of_the_model_reported(data):
    survey = fsip.read(data / "hills.dat")
    result = fsip.interpret(survey)
    exact = fsip.first_arrivals(result.model, survey)
    assert np.sqrt(np.mean((result.picks.computed_ms - exact.picks.computed_ms) ** 2)) < 0.1


@pytest.mark.parametrize(("name", "misfit"), [("koenigsee.sgt", 1.3), ("refrapy-1.sgt", 1.8), ("dry-creek-2.txt", 2.3)])
def test_real_lines_need_no_options(field, name, misfit):
    result = fsip.interpret(fsip.read(field / name))
    assert_sound(result)
    assert result.rms_ms < misfit
