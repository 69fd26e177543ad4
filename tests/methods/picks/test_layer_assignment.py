import pickle

import numpy as np
import pytest

import fsip
from fsip import InputError, Survey, formulas
from fsip.methods.picks.assignment import assign_layers


def unassigned(survey):
    return survey.replace(layer=-1, cards=None)


def flat_line(shots, x, thicknesses, velocities):
    """Picks from the textbook formula, with the layer that gives each."""
    shot_x, x = (column.ravel() for column in np.meshgrid(shots, x, indexing="ij"))
    times = formulas.travel_times(x - shot_x, thicknesses, velocities)
    return Survey(shot_x, x, times.min(axis=-1)), times.argmin(axis=-1) + 1


@pytest.fixture
def noisy(data):
    return fsip.read(data / "noisy0.csv")


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("model1.csv", 1),
        ("model2.csv", 1),
        ("model3.csv", 1),
        ("model4.csv", 1),
        ("five-layers.dat", 1),
        ("hills.csv", 0.99),
        ("horst.dat", 0.95),
        ("rough.csv", 0.95),
    ],
)
def test_recovers_the_layers_of_the_independent_solver(data, name, share):
    truth = fsip.read(data / name)
    found = assign_layers(unassigned(truth)).layer
    assert found.max() == truth.layer.max()
    assert np.mean(found == truth.layer) >= share


@pytest.mark.parametrize("name", ["noisy0", "noisy1", "crp-long"])
def test_noise_and_one_way_rolling_spreads(data, name):
    survey = fsip.read(data / f"{name}.csv")
    truth = fsip.first_arrivals(fsip.read_model(data / f"{name}.model.json"), survey).picks.layer
    found = assign_layers(survey).layer
    assert found.max() == truth.max()
    assert np.mean((found == truth)[survey.usable]) >= 0.98


@pytest.mark.parametrize(
    ("top", "refractor"),
    [([[40, 520], [60, 700]], 2400), (600, [[40, 2000], [60, 2900]]), (600, [[50, 1600], [50, 4000]])],
    ids=["in the top layer", "in the refractor", "at a vertical contact"],
)
def test_a_velocity_that_changes_along_the_line_is_not_another_layer(top, refractor):
    model = fsip.Model([fsip.Layer([[0, 0]], top), fsip.Layer([[0, -5], [100, -7]], refractor)])
    survey = Survey(*(column.ravel() for column in np.meshgrid(np.arange(-1, 102, 10), np.arange(0, 101, 2))))
    truth = fsip.first_arrivals(model, survey).picks
    found = assign_layers(survey.replace(time_ms=truth.computed_ms)).layer
    assert found.max() == 2
    assert np.mean(found == truth.layer) > 0.97


def test_a_line_too_long_to_search_whole():
    shot_x = np.repeat(np.arange(700) * 8.0 + 1, 48)
    x = shot_x - 1 + np.tile(np.arange(-46.0, 50, 2), 700)
    top = 2.5 + (np.sin(x / 60) + np.sin(shot_x / 60)) / 2
    times = formulas.travel_times(x - shot_x, np.column_stack([top, np.full(len(x), 7)]), [400, 1500, 4000])
    found = assign_layers(Survey(shot_x, x, times.min(axis=-1))).layer
    assert np.mean(found == times.argmin(axis=-1) + 1) > 0.97


@pytest.mark.parametrize(("depth", "doubted"), [(1.2, True), (4, False)])
def test_a_top_layer_seen_by_the_nearest_geophone_alone_is_doubted(depth, doubted):
    survey, truth = flat_line([0, 50], np.arange(2, 50, 2), [depth], [500, 2000])
    found = assign_layers(survey)
    assert found.layer.tolist() == truth.tolist()
    assert ("slower and thinner" in found.notes[-1]) == doubted


def test_one_shot_is_enough():
    survey, truth = flat_line([0], np.arange(2, 100, 2), [3, 9], [400, 1500, 4000])
    assert assign_layers(survey).layer.tolist() == truth.tolist()


def test_a_half_space_is_one_layer_even_when_asked_for_more():
    survey, _ = flat_line([0, 50], np.arange(2, 50, 2), [], [900])
    assert set(assign_layers(survey).layer) == {1}
    asked = assign_layers(survey, layers=3)
    assert set(asked.layer) == {1}
    assert "support only 1" in asked.notes[-1]


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_gives_the_layers_asked_for_and_never_goes_back_up(noisy, layers):
    found = assign_layers(noisy, layers=layers).layer
    assert set(found) == set(range(1, layers + 1))
    for shot_x in np.unique(noisy.shot_x):
        assert (np.diff(found[(noisy.shot_x == shot_x) & (noisy.x > shot_x)]) >= 0).all()
        assert (np.diff(found[(noisy.shot_x == shot_x) & (noisy.x < shot_x)]) <= 0).all()


def test_asking_for_the_chosen_number_changes_nothing(noisy):
    assert np.array_equal(assign_layers(noisy).layer, assign_layers(noisy, layers=3).layer)


def test_users_numbers_win_even_when_wrong(noisy):
    layer = np.full(len(noisy), -1)
    layer[[40, 100, 200, 300]] = [1, 2, 0, 3]
    found = assign_layers(noisy.replace(layer=layer), layers=2)
    assert found.layer[[40, 100, 200, 300]].tolist() == [1, 2, 0, 3]
    assert found.layer.min() == 0
    assert "kept the 3" in found.notes[-1]


def test_a_fully_numbered_survey_is_untouched(data):
    survey = fsip.read(data / "hills.dat")
    assert assign_layers(survey) is survey


def test_unusable_picks_are_counted():
    survey, _ = flat_line([0], np.arange(0, 60, 2), [4], [500, 2000])
    time = survey.time_ms.copy()
    time[[0, 5, 6, 7]] = [0.3, -1, 0, np.nan]
    found = assign_layers(survey.replace(time_ms=time))
    assert np.flatnonzero(found.layer == 0).tolist() == [0, 5, 6, 7]
    assert found.notes[0] == (
        "set aside 4 of 30 picks: 1 with no time, 2 with a zero or negative time, 1 at the shot itself"
    )


def test_blunders_and_a_late_trigger_do_not_move_the_breaks(noisy):
    time = noisy.time_ms + 5 * (noisy.shot == 6)
    time[[30, 250, 500]] = [9999, 10 * time[250], 0.1 * time[500]]
    assert np.mean(assign_layers(noisy.replace(time_ms=time)).layer == assign_layers(noisy).layer) > 0.96


def assert_invariant(survey):
    expected = assign_layers(survey).layer
    order = np.random.default_rng(0).permutation(len(survey))
    assert np.array_equal(assign_layers(survey.select(order)).layer, expected[order])
    feet = {name: getattr(survey, name) / 0.3048 for name in ("shot_x", "x", "shot_z", "z", "shot_depth")}
    for changes in (
        {"shot_x": -survey.shot_x, "x": -survey.x},
        {"shot_x": survey.shot_x + 512345.6, "x": survey.x + 512345.6},
        {"shot_z": survey.shot_z + 2000, "z": survey.z + 2000},
        feet,
    ):
        assert np.array_equal(assign_layers(survey.replace(**changes)).layer, expected)


@pytest.mark.parametrize("name", ["noisy0.csv", "rough.csv", "hills.csv", "crp-long.csv"])
def test_row_order_mirroring_origin_and_unit_do_not_matter(data, name):
    assert_invariant(unassigned(fsip.read(data / name)))


@pytest.mark.parametrize("name", ["koenigsee.sgt", "refrapy-2.sgt", "dry-creek-1.txt", "long-line.sgt"])
def test_nor_do_they_on_real_lines(field, name):
    assert_invariant(fsip.read(field / name))


def test_result_pickles(noisy):
    assigned = assign_layers(noisy)
    assert np.array_equal(pickle.loads(pickle.dumps(assigned)).layer, assigned.layer)


@pytest.mark.parametrize("layers", [0, 2.5, 21, "three"])
def test_refuses_a_bad_count(noisy, layers):
    with pytest.raises(InputError, match="layers"):
        assign_layers(noisy, layers=layers)


def test_a_shot_off_the_end_keeps_its_middle_layer(pytestconfig):
    examples = pytestconfig.rootpath / "examples"
    survey = fsip.read(examples / "line.sgt")
    true = fsip.first_arrivals(fsip.read_model(examples / "line.model.json"), survey).picks.layer
    first_shot = survey.shot_x == survey.shot_x.min()
    assert np.sum((assign_layers(survey).layer != true)[first_shot]) <= 1
