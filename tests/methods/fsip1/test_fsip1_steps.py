"""Each step of FSIP1 against values worked by hand or by formula."""

from dataclasses import replace

import numpy as np
import pytest
from plane_lines import plane_survey, slant_ray, true_depths, velocity_cards
from pytest import approx

import fsip
from fsip.core.cards import Cards, GeophoneCard, ShotCard, SpreadCard

GEOPHONES = np.arange(0, 116, 5)
SHOTS = [-40, -2.5, 27.5, 57.5, 87.5, 117.5, 155]
LEVEL = [(-4, 0), (-14, 0)]
DIPPING = [(-3, -0.02), (-19, 0.05)]
VELOCITIES = [600, 1500, 3600]


def test_v1_is_the_mean_of_the_velocities_over_slant_distances():
    # 3-4-5 and 3-4-12-13: 5 m in 10 ms and 13 m in 13 ms. A fitted line would give neither mean.
    survey = fsip.Survey(0, [3, 12], [10, 13], shot_z=0, shot_depth=4, y=[0, 3], layer=1)
    stages = fsip.interpret(survey, exit=1).stages
    assert stages["slant_distance"] == approx([5, 13])
    assert stages["direct_velocity"] == approx([500, 1000])
    assert stages["v1"] == approx([750])
    given = fsip.interpret(survey, exit=1, v1=600).stages
    assert [*given["mean_direct_velocity"], *given["v1"]] == approx([750, 600])


def test_an_uphole_time_is_a_direct_arrival():
    spread = SpreadCard("1", 0, (ShotCard("A", 0, 0, depth=3, uphole_ms=10),), (GeophoneCard(1, 0, 4),))
    survey = fsip.Survey(0, [4], [10], shot_depth=3, layer=1, spread=0, cards=Cards(2, (spread,)))
    assert fsip.interpret(survey, exit=1).stages["v1"] == approx([(300 + 500) / 2])


def hilly_picks(**more):
    return fsip.Survey(0, [10, 20, 30], [10, 30, 40], shot_z=12, shot_depth=2, z=[10, 14, 12], layer=[1, 2, 2], **more)


def test_the_datum_is_fitted_to_the_geophones_and_refracted_times_move_onto_it():
    # The datum is z = 10 + 0.1 x, and V1 is 1 m/ms. The charge is on it; the geophones are 2 m above and 1 m below.
    stages = fsip.interpret(hilly_picks(), exit=1).stages
    assert stages["datum"] == approx([10, 0.1])
    assert stages["datum_time_ms"] == approx([10, 28, 41])


def test_the_control_card_can_set_the_datum():
    survey = hilly_picks(cards=Cards(2, (), datum=((0, 8), (30, 8))))
    assert fsip.interpret(survey, exit=1).stages["datum_time_ms"] == approx([10, 30 - 2 - 6, 40 - 2 - 4])


def test_regression_gives_the_apparent_velocities_of_the_thesis():
    survey = plane_survey([(-30, -np.tan(np.radians(10)))], [5000, 10000], [0, 1100], np.arange(100, 1001, 100))
    stages = fsip.interpret(survey, exit=2).stages
    assert stages["v2_by_shot"][0, 0, 1] == approx(7778.6, abs=0.1)
    assert stages["v2_by_shot"][0, 1, 0] == approx(14619.0, abs=0.1)
    for name in ("v2_regression", "v2_hobson_overton", "v2"):
        assert stages[name] == approx([10000 / np.cos(np.radians(10))])


def test_hobson_overton_is_the_formula_of_the_thesis():
    x, forward, reverse = np.array([20, 30, 40, 50]), np.array([21, 29, 30, 37]), np.array([41, 39, 31, 27])
    survey = fsip.Survey(np.repeat([0, 80], 4), np.tile(x, 2), np.r_[forward, reverse], layer=2)
    dx, dt = x - (80 - x), (forward - reverse) / 1000
    expected = (np.sum(dx**2) - dx.sum() ** 2 / 4) / (np.sum(dx * dt) - dx.sum() * dt.sum() / 4)
    assert fsip.interpret(survey, exit=2, v1=500).stages["v2_hobson_overton"] == approx([expected])


def test_the_combination_trusts_the_method_with_less_scatter():
    # A delay at two geophones bends both shots' curves, and cancels in their difference.
    survey = plane_survey([(-4, 0)], [600, 1500], [-40, 100, 155], GEOPHONES)
    bent = survey.replace(time_ms=survey.time_ms + 6 * (survey.layer == 2) * np.isin(survey.x, [110, 115]))
    stages = fsip.interpret(bent, exit=2).stages
    assert stages["v2_hobson_overton"] == approx([1500])
    assert abs(stages["v2_regression"][0] - 1500) > 5
    assert stages["v2"] == approx([1500], abs=0.5)


def test_a_delay_time_gives_the_depth_of_eq_5():
    # 3,000 over 5,000 m/s: cos i = 0.8, so 15 m delays each end by 4 ms.
    x = np.arange(60, 141, 20)
    survey = fsip.Survey(np.repeat([0, 200], 5), np.tile(x, 2), np.r_[x, 200 - x] / 5 + 8, layer=2)
    stages = fsip.interpret(survey, exit=2, v1=3000).stages
    assert stages["layer_1_delay_time_depth"] == approx(np.full((5, 1), 15))
    # Each slant segment is 15 / 0.8 m long and reaches 15 * 0.75 m along the line.
    assert stages["stripped_time_ms"] == approx(survey.time_ms - 2 * 6.25)
    assert stages["stripped_x"] == approx(np.r_[x - 11.25, x + 11.25])


def test_a_buried_charge_has_less_of_layer_1_under_it():
    survey = plane_survey([(-4, 0)], [600, 1500], SHOTS, GEOPHONES, shot_depth=3)
    assert fsip.interpret(survey, exit=2).stages["layer_1_delay_time_depth"] == approx(np.full((24, 1), 4))


def test_a_charge_beneath_layer_1_has_no_delay_and_is_warned_of():
    # 15 m of 3,000 over 5,000 m/s delays the geophone's end alone, by 4 ms. The charges are 5 m into layer 2.
    shot_x, x = np.repeat([-200, 315], 24), np.tile(GEOPHONES, 2)
    time = np.hypot(np.abs(x - shot_x) - 11.25, 5) / 5 + 6.25
    result = fsip.interpret(fsip.Survey(shot_x, x, time, shot_depth=20, layer=2), v1=3000)
    assert result.stations.depth == approx(np.full((24, 1), 15), rel=0.005)
    assert "the charge lies below layer 1 at 2 of 2 shots" in result.warnings[0]


def test_shots_that_stand_on_each_others_geophones_split_their_delays_smoothly():
    # Each shot is heard only beside the other, so any depth could pass from one end of the line to the other.
    shot_x, x = np.repeat([0, 25], 3), np.array([15, 20, 25, 0, 5, 10])
    time = np.abs(x - shot_x) / 5 + 8 + np.array([0, 0, 0.1, 0, 0, 0])
    survey = fsip.Survey(shot_x, x, time, layer=2, spread=0, cards=velocity_cards(3000, 5000))
    assert fsip.interpret(survey, exit=2).stages["layer_1_delay_time_depth"] == approx(np.full((6, 1), 15), abs=0.4)


def test_ray_tracing_turns_the_perpendicular_depth_into_the_vertical_one():
    plane, dip = [(-30, -0.2)], np.arctan(0.2)
    survey = plane_survey(plane, [500, 5000], [-100, 400], np.arange(0, 301, 50))
    # Delay times measure distance along the ground, so they are exact with the velocity divided by cos(dip).
    by_delays = fsip.interpret(survey, exit=2, v1=500).stages["layer_1_delay_time_depth"]
    true = true_depths(plane, survey.station_x)
    assert by_delays == approx(true * np.cos(dip), rel=0.01)
    traced = fsip.interpret(survey.replace(cards=velocity_cards(500, 5000)))
    assert traced.stations.depth == approx(true, rel=0.004)


def test_gaps_are_filled_and_marked():
    plane = [(-5, -0.03)]
    survey = plane_survey(plane, [500, 2500], [-40, 155], GEOPHONES, cards=velocity_cards(500, 2500))
    result = fsip.interpret(survey.replace(layer=np.where((survey.x > 40) & (survey.x < 70), 0, survey.layer)))
    assert result.stations.x[result.stations.filled[:, 0]].tolist() == [50, 55, 60]
    assert result.stations.depth == approx(true_depths(plane, GEOPHONES), rel=0.005)


@pytest.mark.parametrize("exit", [3, 4, 5, 6])
@pytest.mark.parametrize("shots", [{}, {"shot_depth": 1.5}, {"shot_y": 6.0}])
def test_level_layers_come_out_exactly(exit, shots):
    result = fsip.interpret(plane_survey(LEVEL, VELOCITIES, SHOTS, GEOPHONES, **shots), exit=exit)
    assert result.stations.velocity[0] == approx(VELOCITIES, rel=1e-5)
    assert result.stations.depth == approx(true_depths(LEVEL, GEOPHONES), rel=1e-4)
    assert result.rms_ms == approx(0, abs=1e-4)


def test_layers_parallel_to_steep_ground():
    ground, planes = (0, 0.5), [(-4, 0.5), (-14, 0.5)]
    result = fsip.interpret(plane_survey(planes, VELOCITIES, SHOTS, GEOPHONES, ground=ground))
    assert result.stations.velocity[0] == approx(VELOCITIES, rel=0.002)
    assert result.stations.depth == approx(true_depths(planes, GEOPHONES, ground), rel=0.02)


def test_rays_obey_snells_law_through_dipping_interfaces():
    survey = plane_survey(DIPPING, VELOCITIES, SHOTS, GEOPHONES, cards=velocity_cards(*VELOCITIES))
    result = fsip.interpret(survey)
    deep = survey.layer == 3
    _, x, z = slant_ray(survey.x, 0, np.sign(survey.shot_x - survey.x), DIPPING, VELOCITIES, 3)
    # Rays that ignored the dips would end about 1 m from these points.
    assert np.median(np.abs(result.stages["ray_emergence"] - np.column_stack([x, z]))[deep]) < 0.03
    assert result.stations.depth == approx(true_depths(DIPPING, GEOPHONES), rel=0.01)
    assert not result.picks.extras["untraced"].any()


def test_each_pass_fits_the_hills_better_than_delay_times(data):
    survey = fsip.read(data / "hills.csv")
    first, *later = (fsip.interpret(survey, exit=exit).rms_ms for exit in (3, 4, 5, 6))
    assert max(later) < first / 2


def test_an_error_common_to_a_geophone_is_put_into_layer_1():
    # Only layer 3 is heard at x = 55, so nothing but the correction can tell that layer 1 is 0.5 m thicker there.
    survey = plane_survey(LEVEL, VELOCITIES, SHOTS, GEOPHONES, cards=velocity_cards(*VELOCITIES))
    there = survey.x == 55
    late = 0.5 * 1000 * (np.sqrt(600**-2 - 3600**-2) - np.sqrt(1500**-2 - 3600**-2))
    survey = survey.replace(time_ms=survey.time_ms + late * there, layer=survey.layer * ~(there & (survey.layer < 3)))
    stages, station = fsip.interpret(survey).stages, 11
    assert stages["second_pass_depth"][station, 0] == approx(4)
    # The two passes have by then put a part of the error into the deeper interface.
    assert 4.2 < stages["layer_1_corrected_depth"][station, 0] < 4.5
    errors = [np.abs(stages[f"{step}_pass_depth"][:, 1] - 14).max() for step in ("second", "last")]
    assert errors[1] < errors[0]


def test_crossing_and_along_velocities_are_used_apart():
    survey = plane_survey([(-4, 0)], [600, 1500], [-40, 155], GEOPHONES, cards=velocity_cards((300, 600), (900, 1500)))
    ratio = np.sqrt(600**-2 - 1500**-2) / np.sqrt(300**-2 - 1500**-2)
    assert fsip.interpret(survey).stations.depth == approx(np.full((24, 1), 4 * ratio))


def test_a_spread_without_a_card_computes_its_own_velocity(data):
    survey = fsip.read(data / "model7.dat")
    first = replace(survey.cards.velocities[0], crossing=(1000, 0), along=(1000, 0))
    result = fsip.interpret(survey.replace(cards=replace(survey.cards, velocities=(first,))))
    assert result.stages["crossing_velocity"][0] == approx([1000, 5000])
    assert result.stages["v1"] == approx([1000, 5000])
    assert result.model.velocity_at([250, 270])[:, 0] == approx([1000, 5000])


def test_a_ray_that_cannot_be_traced_is_marked_and_counted():
    # A contrast of 2 % sends rays off at 79 degrees, so on a dip of 45 degrees those heading down dip cannot rise.
    shot_x, x = np.repeat([-5, 120], 24), np.tile(GEOPHONES, 2)
    delay = 1000 * np.sqrt(1000**-2 - 1020**-2) * (10 + shot_x + 10 + x)
    survey = fsip.Survey(shot_x, x, np.abs(x - shot_x) / 1.02 + delay, layer=2, cards=velocity_cards(1000, 1020))
    result = fsip.interpret(survey, exit=3)
    untraced = result.picks.extras["untraced"]
    assert untraced[survey.x > survey.shot_x].all()
    assert not untraced.all()
    assert np.isfinite(result.picks.computed_ms).all()
    assert any(warning.startswith(f"{untraced.sum()} of 48 rays could not be traced") for warning in result.warnings)


@pytest.mark.parametrize(
    ("exit", "last_stage", "has_model"),
    [
        (0, "slant_distance", False),
        (1, "datum_time_ms", False),
        (2, "deeper_velocity", False),
        (3, "first_approximation_depth", True),
        (4, "first_pass_depth", True),
        (5, "second_pass_depth", True),
    ],
)
def test_an_exit_stops_the_run_and_changes_nothing_before_it(data, exit, last_stage, has_model):
    survey = fsip.read(data / "hills.dat")
    whole, stopped = fsip.interpret(survey), fsip.interpret(survey, exit=exit)
    steps = [name for name in stopped.stages if not name.startswith(("ray_", "crossing_", "along_"))]
    assert steps[-1] == last_stage
    assert (stopped.model is not None) == has_model
    for name in steps:
        np.testing.assert_array_equal(stopped.stages[name], whole.stages[name])
