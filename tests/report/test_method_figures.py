"""What each command's --plot draws."""

from dataclasses import replace

import numpy as np
import pytest
from drawn import error_bars, key, named, points, words
from numpy.testing import assert_allclose

import fsip
from fsip.report.panels import common
from fsip.report.printer.plots import distinct_letters
from fsip.shipped import shipped_file


@pytest.fixture
def plotted(cli, tmp_path, monkeypatch):
    """Run a command, and give its result and the panels of the figure that it saved."""
    figures, render = [], common.render
    monkeypatch.setattr(common, "render", lambda figure, *more: figures.append(figure) or render(figure, *more))

    def run(*words):
        done = cli(*words, "--plot", tmp_path / "figure.svg", "--json", tmp_path / "result.json")
        assert done.status == 0, done.err
        return fsip.read_result(tmp_path / "result.json"), figures[-1].axes

    return run


def test_a_pick_is_tied_to_its_shots_curve_and_has_its_colour(graded):
    times, picks = fsip.plot(graded).axes[0], graded.picks
    (ties,), (curves,), (stars,) = (named(times, name) for name in ("ties", "computed", "shots"))
    ends = np.array(ties.get_segments())
    assert_allclose(ends[:, :, 1].T, [picks.time_ms, picks.computed_ms])
    colour_of_shot = stars.get_facecolors()
    assert len(np.unique(colour_of_shot, axis=0)) == 3
    assert_allclose(curves.get_colors(), colour_of_shot[[0, 1, 1, 2]])
    for layer in (1, 2):
        (markers,), chosen = named(times, f"picks-{layer}"), picks.layer == layer
        assert_allclose(markers.get_offsets().T, [picks.x[chosen], picks.time_ms[chosen]])
        assert_allclose(markers.get_facecolors(), colour_of_shot[np.searchsorted([-2, 52, 102], picks.shot_x[chosen])])


def test_the_fit_shows_residuals_shifts_and_the_section(graded):
    _, residuals, section = fsip.plot(graded).axes
    x, residual = np.vstack([named(residuals, f"picks-{layer}")[0].get_offsets() for layer in (1, 2)]).T
    assert_allclose(residual, 0.5 * np.cos(x))
    (shifts,) = named(residuals, "Shot's shift,\n±2 standard errors")
    assert_allclose(error_bars(shifts), [[-2, -0.4, 0.4], [52, 0.6, 1.4], [102, -0.4, 0.4]])
    assert {"400 m/s at top, +50 per m", "500 m/s", "2,500 m/s"} <= set(words(section))
    assert "Not seen" in key(section)


def test_a_fit_gives_the_velocities_under_its_geophones_as_its_listing_does(graded):
    soil, rock = graded.model.layers
    model = fsip.Model([fsip.Layer(soil.top, [[-2, 181], [0, 247], [100, 585]]), rock])
    stations = replace(graded.stations, velocity=model.velocity_at(graded.stations.x))
    section = fsip.plot(replace(graded, model=model, stations=stations)).axes[-1]
    assert "247 to 585 m/s" in words(section)
    assert np.min(named(section, "layer-1")[0].get_array()) == pytest.approx(247)


def test_forward_draws_each_ray_and_hatches_what_none_reached(plotted, tmp_path):
    fsip.write(fsip.Model.level([5, 60], [500, 2000, 2100]), tmp_path / "model.json")
    result, (times, section) = plotted("forward", tmp_path / "model.json", "--shots", 0, "--geophones", "10:60:10")
    x, time = named(times, "computed")[0].get_segments()[0].T
    assert_allclose(time, np.minimum(x / 0.5, x / 2 + 20 * np.sqrt(1 - 1 / 16)))
    for ray, path in zip(named(section, "Ray")[0].get_segments(), result.details["paths"], strict=True):
        assert_allclose(ray, path)
    unseen = named(section, "Below the deepest ray")[0].get_paths()[0]
    assert [unseen.contains_point((30, z)) for z in (-4.5, -5.5)] == [False, True]
    assert {"500 m/s", "2,000 m/s", "2,100 m/s"} <= set(words(section))


def test_fsip1_draws_its_rays_end_points_on_their_refractors(plotted):
    result, (*_, section) = plotted("fsip1", shipped_file("thienprasert", "hills.dat"))
    stations = result.stations
    for layer in (2, 3):
        x, z = points(section, f"Ray end points, layer {layer}").T
        assert_allclose(z, np.interp(x, stations.x, stations.elevation - stations.depth[:, layer - 2]), atol=1)
    assert section.get_ylabel() == "Elevation (ft)"


def test_crp_draws_each_layers_velocity_and_leaves_blank_what_it_did_not_find(plotted):
    result, (section, velocities) = plotted("crp", shipped_file("bower", "synthetic-line.csv"))
    x, depth, velocity = result.stations.x, result.stations.depth[:, 2], result.stations.velocity[:, 3]
    assert_allclose(points(velocities, "Layer 4"), np.column_stack([x, velocity])[np.isfinite(velocity)])
    assert_allclose(np.unique(points(section, "interface-3"), axis=0), np.column_stack([x, -depth])[np.isfinite(depth)])
    assert named(section, "Not seen")[0].get_paths()[0].contains_point((15, -30))
    assert {"Not seen", "Spread of the shot pairs"} <= set(key(section))


def test_hagiwara_draws_reduced_times_and_arcs_of_its_depths(plotted):
    result, (times, section) = plotted("hagiwara", shipped_file("syed-hirasawa", "toki-like.csv"))
    reduced = result.stages["reduced_ms"]
    assert_allclose(points(times, "Reduced time t'")[:, 1], reduced[np.isfinite(reduced)])
    beyond = result.stations.extras["beyond_overlap"]
    assert set(points(times, "Beyond the overlap")[:, 0]) == set(result.stations.x[beyond])
    radius = result.stations.extras["perpendicular_depth"]
    lowest = [arc[:, 1].min() for arc in named(section, "Arcs of radius h")[0].get_segments()]
    assert_allclose(lowest, -radius[np.isfinite(radius)])


def test_dip_draws_the_plane_of_eight_degrees(plotted):
    _, (times, section) = plotted("dip", shipped_file("okocha-ofomola", "dipping-bed.csv"))
    x, z = points(section, "interface-1").T
    assert_allclose(z, -5 - x * np.tan(np.radians(8)), atol=0.01)
    assert {"5.00 m", "21.86 m", "800 m/s", "2,400 m/s"} <= set(words(section))
    assert {"Down-dip: 1,734 m/s", "Up-dip: 4,023 m/s"} <= set(key(times))


def test_picks_draws_every_pick_and_who_recorded_it(plotted, data):
    result, (times, coverage, *_) = plotted("picks", data / "noisy0.csv")
    picks, direct = result.picks, result.picks.layer == 1
    assert_allclose(points(times, "Direct wave").T, [picks.x[direct], picks.time_ms[direct]])
    assert_allclose(coverage.lines[0].get_xydata().T, [picks.x[direct], picks.shot_x[direct]])
    assert coverage.get_ylabel() == "Shot position (m)"


def test_kunars_model_is_in_units_and_seconds(plotted):
    model = shipped_file("kunar", "fig10-step.model.json")
    _, (times, section) = plotted("rays", model, "--program", "reflection")
    assert (times.get_ylabel(), section.get_xlabel()) == ("Time (s)", "Distance (units)")
    assert "Layer 1: 2 units/s" in key(section)
    assert_allclose(points(times, "Reflection,\nboundary 1")[0], [0, 2 * 0.8 / 2], atol=1e-6)


def test_rays_through_real_ground_stay_in_milliseconds(plotted, tmp_path):
    fsip.write(fsip.Model.level([5], [500, 2000]), tmp_path / "model.json")
    _, (times, section) = plotted("rays", tmp_path / "model.json", "--program", "reflection")
    assert (times.get_ylabel(), section.get_xlabel()) == ("Time (ms)", "Distance (m)")
    assert_allclose(points(times, "Reflection,\nboundary 1")[0], [0, 20], atol=1e-4)


def test_shots_keep_their_letters_in_a_printer_plot_unless_two_would_share_one():
    spreads, x = np.array(list("1122")), np.array([0.0, 50, 50, 100])
    assert distinct_letters(np.array(list("XYYZ")), x, spreads)[0].tolist() == list("XYYZ")
    letters, said = distinct_letters(np.array(list("FRFR")), x, spreads)
    assert letters.tolist() == list("ABBC")
    assert said.split("   ")[1:] == ["A=1/F", "B=1/R", "B=2/F", "C=2/R"]
