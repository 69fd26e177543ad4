import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from crp_lines import BOWERS, SYNTHETIC, depth_error, flat_line, flat_times, geometry, rolling_line

import fsip
from fsip import InputError
from fsip.methods.picks.assignment import assign_layers

WINDOW = [(11, 4, 5)]  # for flat_line, whose crossover is at 26


def assert_section(result, depths, velocities, rel=1e-9):
    covered = np.isfinite(result.stations.depth).all(axis=1)
    assert covered.sum() > 5
    assert result.stations.depth[covered] == pytest.approx(np.tile(depths, (covered.sum(), 1)), rel=rel)
    assert result.stations.velocity[covered] == pytest.approx(np.tile(velocities, (covered.sum(), 1)), rel=rel)


def shifted(survey, shot_x, x, by_ms):
    return survey.replace(time_ms=survey.time_ms + by_ms * ((survey.shot_x == shot_x) & (survey.x == x)))


def test_level_layers_come_out_exactly_and_uncovered_stations_are_empty():
    result = fsip.crp(flat_line(), windows=WINDOW)
    assert_section(result, [10], [500, 2000])
    assert result.stations.extras["pairs"][:, 0].tolist() == [0] * 3 + [1, 2, 3, 4] + [5] * 19 + [4, 3, 2, 1] + [0] * 16
    assert np.array_equal(np.isnan(result.stations.depth), result.stations.extras["pairs"] == 0)
    assert (result.warnings, result.details["datum"]) == ((), None)
    assert result.rms_ms == pytest.approx(0, abs=1e-9)
    assert result.model.depth_at([0, 450]) == pytest.approx(10)


def test_any_number_of_layers():
    velocities, thicknesses = [300, 600, 1100, 2000, 3600, 6500], [7, 16, 32, 60, 110]
    result = fsip.crp(flat_line(velocities, thicknesses, shots=110, channels=90), layers=6)
    assert_section(result, np.cumsum(thicknesses), velocities)
    assert result.stations.extras["thickness"][70] == pytest.approx(thicknesses)


def test_the_spread_is_the_standard_deviation_of_the_pairs():
    """A reciprocal time 2 ms early deepens one of five pairs by 1 ms of delay."""
    stations = fsip.crp(shifted(flat_line(), 100, 200, -2), windows=WINDOW, v1=500).stations
    step = 0.001 * 500 / np.sqrt(1 - 1 / 16)
    assert stations.depth[15, 0] == pytest.approx(10 + step / 5)
    assert stations.extras["depth_spread"][15, 0] == pytest.approx(np.std([step, 0, 0, 0, 0], ddof=1))
    assert stations.extras["velocity_spread"][15, 1] == pytest.approx(0, abs=1e-6)
    # 1 ms on the last of five stations adds 0.02 ms to a slope of 1 ms a unit, for the two pairs that use it.
    stations = fsip.crp(shifted(flat_line(), 100, 170, 1), windows=WINDOW, v1=500).stations
    assert stations.extras["velocity_spread"][15, 1] == pytest.approx(np.std([2000 / 1.02, *[2000] * 4], ddof=1))


def test_a_missing_pick_costs_only_the_pairs_that_need_it():
    survey = flat_line()
    whole = fsip.crp(survey, windows=WINDOW)
    lost = (survey.shot_x == 100) & (survey.x == 130)
    result = fsip.crp(survey.replace(time_ms=np.where(lost, np.nan, survey.time_ms)), windows=WINDOW)
    assert_section(result, [10], [500, 2000])
    # It is a forward time for the pair at 100, and a reverse time for the pair at 30.
    cost = (whole.stations.extras["pairs"] - result.stations.extras["pairs"])[:, 0]
    assert np.repeat(result.stations.x, cost).tolist() == [*range(60, 101, 10), *range(130, 171, 10)]
    assert result.warnings == ("set aside 1 of 480 picks that have no time above 0, or are at their own shot",)


def test_a_gap_in_the_cover_is_reported():
    survey = flat_line(shots=40)
    assert (
        "no shot pair has the picks for layer 2 at x = 200"
        in fsip.crp(survey.select(survey.shot_x != 200), windows=WINDOW).warnings[0]
    )


def test_a_velocity_that_does_not_increase_leaves_empty_cells():
    result = fsip.crp(flat_line(), windows=WINDOW, v1=2500)
    assert np.isnan(result.stations.depth).all()
    assert "layer 2 does not exceed those above it at x = 30 to 290; those cells are empty" in result.warnings[0]


def test_a_falling_slope_is_not_taken_for_a_velocity():
    result = fsip.crp(shifted(flat_line(), 100, 130, 70), windows=WINDOW, v1=500)
    assert result.stations.velocity[15, 1] == pytest.approx(2000)
    assert result.stations.extras["pairs"][15, 0] == 4
    assert any("those pairs are left out" in warning for warning in result.warnings)


def test_picks_on_another_refractor_are_warned_of():
    (warning,) = fsip.crp(flat_line(), windows=[(11, 2, 5)]).warnings
    assert "25 of its 25 pairs have picks on the direct wave" in warning


def test_a_reciprocal_time_on_another_refractor_is_warned_of_and_a_phantom_mends_it():
    survey = flat_line((500, 1500, 5000), (10, 22), channels=24)
    picked = fsip.crp(survey, windows=[(9, 4, 3)])
    assert "the reciprocal time on layer 3" in picked.warnings[0]
    assert np.nanmin(picked.stations.depth) > 10.5
    phantom = fsip.crp(survey, windows=[(9, 4, 3, "phantom")])
    assert_section(phantom, [10], [500, 1500])
    assert phantom.warnings == ()
    assert_section(fsip.crp(survey), [10, 32], [500, 1500, 5000])


def test_without_direct_arrivals_v1_is_called_an_upper_bound():
    result = fsip.crp(flat_line(thicknesses=(3,)))
    assert 500 < result.details["v1"] < 620
    assert "only an upper bound" in result.warnings[0]
    assert_section(fsip.crp(flat_line(thicknesses=(3,)), v1=500), [3], [500, 2000])


def test_elevations_and_buried_shots_are_brought_to_the_datum():
    """Over a level refractor, each end of a head wave is delayed by its height above it."""
    shot_x, x = geometry(30, 20)
    shot_z, z, burial = 112 + 2 * np.sin(shot_x / 25), 112 + 2 * np.sin(x / 25), 1 + np.cos(shot_x)
    head = (x - shot_x) / 2 + (shot_z - burial + z - 200) * np.sqrt(4 - 1 / 4)
    time = np.minimum(head, 2 * np.hypot(x - shot_x, z - shot_z + burial))
    result = fsip.crp(fsip.Survey(shot_x, x, time, shot_z=shot_z, z=z, shot_depth=burial))
    stations = result.stations
    assert np.nanmax(np.abs(stations.elevation - stations.depth[:, 0] - 100)) < 1e-4
    assert result.details["v1"] == pytest.approx(500)
    assert result.details["datum"] == stations.elevation.min()
    assert result.rms_ms < 1e-3


@pytest.mark.parametrize(("windows", "limit"), [([(5, 2, 3), (12, 6, 2), (33, 15, 5)], 0.02), (None, 0.04)])
def test_a_line_from_an_independent_solver(data, windows, limit):
    result = fsip.crp(fsip.read(data / "crp-long.csv"), windows=windows, v1=700)
    assert depth_error(result, fsip.read_model(data / "crp-long.model.json")) < limit
    assert result.warnings == ()


@pytest.mark.parametrize("thicknesses", [(20,), (8, 26), (6, 16, 38)])
@pytest.mark.parametrize("rough", [{}, {"noise_ms": 0.25}, {"relief": 3}, {"noise_ms": 0.1, "relief": 2, "burial": 1}])
def test_automatic_windows_on_seeded_lines(thicknesses, rough):
    model, survey = rolling_line(len(thicknesses) + len(rough), thicknesses, **rough)
    result = fsip.crp(survey)
    assert depth_error(result, model) < 0.04
    assert result.details["v1"] == pytest.approx(700, rel=0.02)
    chosen = [(w["delsp"], w["folap"], w["nolap"], w["phantom"]) for w in result.details["windows"]]
    np.testing.assert_array_equal(fsip.crp(survey, windows=chosen).stations.depth, result.stations.depth)


def test_a_long_line_has_its_layers_counted_on_samples():
    assert_section(fsip.crp(flat_line((500, 1500, 5000), (10, 22), 1520, 20)), [10, 32], [500, 1500, 5000])


def test_so_has_a_long_line_without_direct_arrivals():
    assert_section(fsip.crp(flat_line((500, 2000), (1,), 3100, 10), v1=500), [1], [500, 2000])


@pytest.mark.parametrize("every", [1, 2, 3])
def test_a_fixed_spread_shot_both_ways_in_any_order(every):
    shot_x, x = (grid.ravel() for grid in np.meshgrid(np.arange(0, 400, 10.0 * every), np.arange(0, 400, 10.0)))
    order = np.random.default_rng(0).permutation(len(x))
    survey = fsip.Survey(shot_x + 5e5, x + 5e5, flat_times(x - shot_x, (500, 2000), (10,))).select(order)
    assert_section(fsip.crp(survey), [10], [500, 2000])


def test_a_line_shot_backward_is_the_mirror_image():
    survey = rolling_line(1, (20,))[1]
    ahead, back = fsip.crp(survey), fsip.crp(survey.replace(x=-survey.x, shot_x=-survey.shot_x))
    np.testing.assert_allclose(back.stations.depth[::-1], ahead.stations.depth)


def test_a_stray_shot_is_set_aside_with_a_warning():
    survey = flat_line()
    result = fsip.crp(survey.replace(shot_x=np.where(survey.shot_x == 0, -5, survey.shot_x)))
    assert_section(result, [10], [500, 2000])
    assert result.warnings == ("1 of 30 shots stand on no station, the first at x = -5; their 16 picks were set aside",)


def test_a_moved_geophone_is_set_aside_with_a_warning():
    survey = flat_line()
    result = fsip.crp(survey.replace(x=np.where(survey.x == 10, 5, survey.x)), v1=500)
    assert_section(result, [10], [500, 2000])
    assert result.warnings[0].startswith("1 of 45 geophones stand on no station, the first at x = 5")


def test_conventional_spreads_are_those_of_section_4_1():
    result = fsip.crp(fsip.read(SYNTHETIC), v1=700, conventional=True)
    spreads = result.details["spreads"]
    assert [spread["shots"].tolist() for spread in spreads] == [[-10, 50, 100, 160, 220], [110, 170, 220, 280, 340]]
    assert spreads[0]["methods"] == [
        "intercept times",
        *(f"differences, shots at {x}" for x in ("50 and 160", "-10 and 220")),
    ]
    x, extras = result.stations.x, result.stations.extras
    known = np.isfinite(extras["conventional_depth"][:, 0])
    assert x[known].tolist() == list(range(50, 281, 10))
    assert x[known & ~extras["conventional_filled"][:, 0]].tolist() == [50, 100, 160, 170, 220, 280]


def test_conventional_depths_are_exact_for_level_layers():
    extras = fsip.crp(flat_line((500, 1500, 4000), (5, 14), 40, 36), conventional=True).stations.extras
    assert extras["conventional_depth"][9:27] == pytest.approx(np.tile([5, 19], (18, 1)))


def test_a_shot_pair_is_a_row_and_a_column_of_the_worksheet():
    pair = fsip.crp(flat_line(), pair=(200, 100)).details["pair"]
    times = flat_times(np.arange(0, 101, 10), (500, 2000), (10,))
    assert pair["difference_ms"] == pytest.approx(times - times[::-1])
    (overlap,) = pair["overlaps"]
    assert (*overlap["x"], overlap["velocity"]) == pytest.approx((130, 170, 2000))


def test_results_pickle_and_threads_agree():
    survey = fsip.read(SYNTHETIC)
    alone = pickle.loads(pickle.dumps(fsip.crp(survey, windows=BOWERS)))
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: fsip.crp(survey, windows=BOWERS), range(4)):
            np.testing.assert_array_equal(result.stations.depth, alone.stations.depth)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windows": (5, 2, 3)}, r"found 5, expected \(DELSP"),
        ({"windows": []}, "found 0 windows"),
        ({"windows": [(5, 2, 4)]}, "ends at station 5, expected 4 at most"),
        ({"windows": [(5, 1, 3)]}, "FOLAP"),
        ({"windows": [(5, 2, 1)]}, "NOLAP"),
        ({"windows": [(30, 8, 5)]}, "29 stations apart, but the longest offset is 16"),
        ({"windows": WINDOW, "layers": 3}, "one more than the windows"),
        ({"windows": WINDOW * 4, "legacy": True}, "1 to 3 for the 1989 program"),
        ({"windows": [(60, 30, 5)], "legacy": True}, "found 30 shot stations, expected at least 34"),
        ({"v1": -1}, "v1"),
        ({"pair": (100, 205)}, "found x = 205, expected a station"),
        ({"pair": (0, 400)}, "expected shots whose picks overlap"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fsip.crp(flat_line(), **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.replace(shot_x=s.shot_x + 5), "30 of 30 shots stand on no station"),
        (lambda s: s.replace(x=np.where(s.x > 200, s.x + 5, s.x)), "x = 200 and 215"),
        (lambda s: s.replace(time_ms=np.nan), "no picks with a time"),
        (lambda s: s.replace(time_ms=s.x - s.shot_x), "one straight line"),
        (lambda s: s.replace(shot_x=np.where(s.shot_x == 0, -1e7, s.shot_x)), "at most 30,000,000"),
        (lambda s: s.select(s.shot_x == 0), "no shot pair has overlapping arrivals"),
    ],
)
def test_lines_that_are_not_for_crp_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        fsip.crp(change(flat_line()))


def ragged_picks_give_a_section(seed):
    random = np.random.default_rng(seed)
    shots, channels = random.integers(1, [31, 17])
    noise_ms, legacy = random.choice([0, 1, 30]), random.random() < 0.5
    survey = flat_line((500, 1500, 5000), random.uniform(2, 15, 2), shots, channels)
    times = np.round(survey.time_ms + random.normal(0, noise_ms, len(survey)))
    survey = survey.replace(time_ms=np.where(random.random(len(survey)) < 0.02, np.nan, times))
    windows = [None, [(5, 2, 3), (9, 4, 2)]][seed % 2]
    try:
        result = fsip.crp(survey, windows=windows, legacy=legacy, conventional=seed % 3 == 0)
    except InputError:
        return False
    assert not np.isinf(result.stations.depth).any(), seed
    assert legacy or not (np.diff(result.stations.depth, prepend=0) < 0).any(), seed
    return True


def test_ragged_picks_give_a_section_or_a_message():
    assert sum(map(ragged_picks_give_a_section, range(50))) >= 15


@pytest.mark.parametrize(("every", "direction"), [(2, 1), (3, -1)])
def test_shots_that_skip_stations_and_fire_one_way(every, direction):
    survey = flat_line(shots=60, channels=36)
    survey = survey.select(survey.shot % every == 1)
    result = fsip.crp(survey.replace(x=direction * survey.x, shot_x=direction * survey.shot_x), v1=500)
    assert_section(result, [10], [500, 2000])
    assert set(np.diff(result.stations.x)) == {10 * every}
    assert f"{len(survey) - len(survey) // every:,} picks at the geophones between" in result.warnings[0]


def test_a_pick_far_out_of_line_is_named():
    survey = rolling_line(2, (20,), noise_ms=0.25)[1]
    assert not any("out of line" in warning for warning in fsip.crp(survey, windows=[(21, 8, 7)]).warnings)
    warning = fsip.crp(shifted(survey, 200, 300, 8), windows=[(21, 8, 7)]).warnings[-1]
    assert re.fullmatch(r"1 of the picks used is far out of line.*: shot 200 to x = 300 by \+[78]\.\d ms", warning)


def test_a_refractor_that_was_cut_in_two_is_joined_again(monkeypatch):
    def one_too_many(survey, layers):
        assigned = assign_layers(survey, layers=2)
        return assigned if layers else assigned.replace(layer=assigned.layer + (survey.x - survey.shot_x > 150))

    monkeypatch.setattr("fsip.methods.crp.branches.assign_layers", one_too_many)
    assert_section(fsip.crp(flat_line(shots=60, channels=36)), [10], [500, 2000])


def test_a_wide_window_keeps_clear_of_the_next_crossover():
    """Layer 2 arrives first from 3 to 14 stations out."""
    result = fsip.crp(flat_line((500, 2000, 6000), (10, 50), shots=60, channels=40))
    assert result.picks.extras["branch"][[1, 2, 13, 14]].tolist() == [1, 2, 2, 3]
    assert [result.details["windows"][0][name] for name in ("delsp", "folap")] == [14, 4]
