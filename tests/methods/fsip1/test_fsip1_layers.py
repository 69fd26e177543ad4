"""Picks without layers or spreads, and problems that cannot be solved."""

import numpy as np
import pytest
from plane_lines import plane_survey, velocity_cards
from pytest import approx

import fsip
from fsip.methods.fsip1 import automatic_layers
from fsip.methods.fsip1.spreads import spreads_of

GEOPHONES = np.arange(0, 116, 5)


@pytest.fixture
def line():
    return plane_survey([(-4, 0), (-14, 0)], [600, 1500, 3600], [-40, -2.5, 27.5, 60, 87.5, 117.5, 155], GEOPHONES)


def test_layers_are_assigned_where_picks_have_none(line):
    result = fsip.interpret(line.replace(layer=-1))
    assert result.stations.depth == approx(np.tile([4, 14], (24, 1)), rel=0.02)


def test_automatic_layers_that_fail_give_way_to_fewer(line, monkeypatch):
    def assign(survey, layers=None):
        return survey.replace(layer=np.minimum(line.layer, 2) if layers == 2 else np.array([0, 1, 3, 2])[line.layer])

    monkeypatch.setattr(automatic_layers, "assign_layers", assign)
    result = fsip.interpret(line.replace(layer=-1))
    assert result.stations.depth.shape == (24, 1)
    assert result.warnings[0].startswith("tried 3 layers, and took fewer: layer 3: found a velocity of")


@pytest.mark.parametrize(("noise_ms", "interfaces"), [(0, 2), (1.5, 1)])
def test_a_faint_automatic_layer_must_improve_the_fit(monkeypatch, noise_ms, interfaces):
    line = plane_survey([(-4, 0), (-9, 0)], [600, 1500, 1650], np.arange(-2.5, 120, 10), GEOPHONES)
    time = line.time_ms + np.random.default_rng(0).normal(0, noise_ms, len(line)) * (line.layer > 1)

    def assign(survey, layers=None):
        return survey.replace(layer=np.minimum(line.layer, layers or 3))

    monkeypatch.setattr(automatic_layers, "assign_layers", assign)
    result = fsip.interpret(line.replace(layer=-1, time_ms=time))
    assert result.stations.depth.shape[1] == interfaces
    assert any("they fit about as well" in warning for warning in result.warnings) == (interfaces == 1)


def test_one_time_near_zero_does_not_ruin_an_automatic_v1(line):
    time = np.where((line.shot_x == 27.5) & (line.x == 25), 0.01, line.time_ms)
    result = fsip.interpret(line.replace(layer=-1, time_ms=time))
    assert result.stations.velocity[0, 0] == approx(600, rel=0.01)
    assert any("set aside 1 of" in warning for warning in result.warnings)


def test_times_that_are_not_positive_are_set_aside_and_counted(line):
    result = fsip.interpret(line.replace(time_ms=np.r_[0, -3, line.time_ms[2:]]))
    assert result.picks.layer[:3].tolist() == [0, 0, 3]
    assert "2 with a zero or negative time" in result.warnings[0]
    assert result.rms_ms == approx(0, abs=1e-6)


def test_spreads_follow_the_stretch_that_each_shot_was_recorded_on():
    stretches = {-5: range(24), 12: range(1, 23), 20: range(18, 42), 45: range(18, 42), 50: range(36, 60)}
    shot_x, x = np.array([(shot, x) for shot, stretch in stretches.items() for x in stretch]).T
    assert dict(zip(shot_x, spreads_of(fsip.Survey(shot_x, x)), strict=True)) == {-5: 0, 12: 0, 20: 1, 45: 1, 50: 2}


def test_a_rolling_spread_finds_opposing_shots_in_other_spreads():
    survey = plane_survey([(-4, -0.01)], [600, 1500], np.arange(0, 301, 20), np.arange(0, 301, 5))
    result = fsip.interpret(survey.select(np.abs(survey.x - survey.shot_x) <= 40))
    assert result.picks.extras["spread"].max() > 10
    assert result.stages["v2_hobson_overton"] == approx([1500], rel=1e-3)
    assert result.stations.depth[:, 0] == approx(4 + 0.01 * result.stations.x, rel=0.005)


def test_fewer_layers_set_the_deeper_picks_aside(line):
    result = fsip.interpret(line, layers=2)
    assert result.stations.depth == approx(np.full((24, 1), 4))
    assert f"set aside {np.sum(line.layer == 3)} of" in result.warnings[0]


def test_a_single_shot_gives_a_section_and_a_warning(line):
    result = fsip.interpret(line.select(line.shot_x == -2.5))
    assert result.stations.depth == approx(np.tile([4, 14], (24, 1)))
    assert "layer 2 was shot in one direction only" in result.warnings[0]


def test_a_refractor_with_no_reversed_coverage_is_warned_of(line):
    apart = line.replace(layer=np.where((line.layer == 3) & ((line.x > 57) != (line.x > line.shot_x)), 0, line.layer))
    result = fsip.interpret(apart)
    assert result.stations.velocity[0, 2] == approx(3600)
    assert "too few geophones heard layer 3 from both sides" in result.warnings[0]


def test_a_layer_with_a_card_but_no_picks_has_no_thickness(line):
    renumbered = line.replace(layer=line.layer + (line.layer > 1), cards=velocity_cards(None, 900, None, None, 5000))
    result = fsip.interpret(renumbered)
    assert result.stations.depth == approx(np.tile([4, 4, 14], (24, 1)))
    assert result.stations.velocity[0] == approx([600, 900, 1500, 3600])
    assert result.stations.filled[:, 0].all()
    assert "the section has 4 of the 5 layers" in result.warnings[0]
    assert "layer 2 has no picks" in result.warnings[1]


@pytest.mark.parametrize(
    ("renumber", "options", "message"),
    [
        ([0, 0, 2, 3], {}, "layer 1: found no direct arrivals"),
        ([0, 1, 0, 3], {}, "layer 2 of 3: found no picks and no velocity card"),
        ([0, 1, 2, 3], {"layers": 4}, "layer 4 of 4: found no picks and no velocity card"),
        ([0, 1, 0, 0], {}, "found only direct arrivals"),
        ([0, 0, 0, 0], {}, "found no pick to use"),
        ([0, 1, 3, 2], {}, r"layer 3: found a velocity of 1\d\d\d.* expected more than layer 2's 3600"),
        ([0, 1, 2, 3], {"v1": 2000}, r"found a velocity of 1500 m/s \(from its picks\).* 2000 \(given\)"),
        ([0, 1, 2, 3], {"exit": 2.5}, "exit: found 2.5"),
        ([0, 1, 2, 3], {"v1": -1}, "v1: found -1"),
        ([0, 1, 2, 3], {"layers": 1}, "layers: found 1"),
    ],
)
def test_impossible_problems_are_refused(line, renumber, options, message):
    with pytest.raises(fsip.InputError, match=message):
        fsip.interpret(line.replace(layer=np.array(renumber)[line.layer]), **options)
