"""What the section alone holds: its lines' data, its labels and its limits."""

from dataclasses import replace
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from drawn import error_bars, key, named, points, words
from numpy.testing import assert_allclose

import fsip
from fsip.report.panels.common import render
from fsip.report.panels.section import SLOW_TO_FAST
from fsip.shipped import shipped_file


def panel_of(result, **style):
    return fsip.plot_section(result, **style).axes[0]


def given(*layers, geophones=(0, 100)):
    return fsip.first_arrivals(fsip.Model(layers), fsip.Survey(0, geophones), paths=False)


def by_stations(depth, velocity, method="crp"):
    depth, x = np.array(depth, dtype=float), 10.0 * np.arange(len(depth))
    stations = fsip.Stations(x, 0 * x, depth, np.broadcast_to(velocity, (len(x), 2)), np.zeros(depth.shape, bool))
    return fsip.Result(method, "m", stations=stations)


def test_the_ground_the_interface_and_the_survey(graded):
    panel = panel_of(graded)
    x, z = points(panel, "ground").T
    assert_allclose(z, 100 + x / 50)
    x, z = points(panel, "interface-1").T
    assert (x[0], x[-1]) == (20, 100)  # solid only where rays reached it
    assert_allclose(z, 94 - x / 50)
    assert points(panel, "Inferred interface")[0].tolist() == [0, 94]
    assert_allclose(points(panel, "Geophone").T, [graded.stations.x, graded.stations.elevation])
    assert_allclose(points(panel, "Shot"), [[-2, 100], [52, 101.04], [102, 102]])
    assert_allclose(points(panel, "Borehole"), [[70, 101.4], [70, 92.6]])
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("Distance (m)", "Elevation (m)")
    assert panel.get_title("left") == "Line 7"
    assert {"Geophone", "Shot", "Borehole", "Not seen", "±2 standard errors"} <= set(key(panel))


def test_velocities_and_names_are_written_inside_their_layers(graded):
    texts = {text.get_text(): text.get_position() for text in panel_of(graded, layer_names=["Till", "Gneiss"]).texts}
    for label, (slowest, fastest) in {
        "Till: 400 m/s at top, +50 per m": (400, 900),
        "Gneiss: 2,500 m/s": (2500, 2500),
    }.items():
        x, z = texts[label]
        assert slowest <= graded.model.sample(x, 100 + x / 50 - z) <= fastest


def test_contours_lie_at_their_velocities_and_are_labelled(graded):
    panel = panel_of(graded)
    for velocity in (600, 700):
        (lines,) = named(panel, f"contour-{velocity}")
        x, z = np.vstack(lines.get_segments()).T
        assert_allclose(100 + x / 50 - z, (velocity - 400) / 50)
        assert str(velocity) in words(panel)
    x, z = points(panel, "Depth to a velocity").T
    assert_allclose(100 + x / 50 - z, 2)
    assert "500 m/s" in words(panel)
    assert not named(panel, "contour-500")


def test_a_contour_below_the_rays_is_drawn_as_inferred_and_has_no_error_bars(graded):
    panel = panel_of(graded)
    assert points(panel, "Depth to a velocity")[[0, -1], 0].tolist() == [0, 85]
    assert points(panel, "Inferred depth to a velocity")[:, 0].tolist() == [85, 90, 95, 100]
    assert error_bars(named(panel, "±2 standard errors")[1])[:, 0].max() <= 85


def test_errors_are_bars_of_two_standard_errors(graded):
    interface, contour = map(error_bars, named(panel_of(graded), "±2 standard errors"))
    x = interface[:, 0]
    assert x.min() >= 20
    assert_allclose(interface[:, 1:].T, [93.5 - x / 50, 94.5 - x / 50])
    assert_allclose(contour[:, 2] - contour[:, 1], 0.4)
    assert not set(x) & set(contour[:, 0])


def test_unseen_ground_has_no_colour(graded):
    figure = fsip.plot_section(graded, depth_range=(-2, 20))
    figure.canvas.draw()
    image = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)

    def is_coloured(x, z):
        column, row = figure.axes[0].transData.transform((x, z)).astype(int)
        return bool(np.ptp(image[row - 2 : row + 3, column - 2 : column + 3], axis=-1).max() > 20)

    assert is_coloured(7, 99)
    assert not is_coloured(7, 95.5)  # soil, below the deepest ray
    assert is_coloured(83, 91.5)  # the top of the rock
    assert not is_coloured(83, 86)


def test_faster_is_darker_in_grey():
    luminance = SLOW_TO_FAST(np.linspace(0, 1, 30))[:, :3] @ [0.299, 0.587, 0.114]
    assert (np.diff(luminance) < 0).all()
    assert luminance[0] - luminance[-1] > 0.45


def test_lines_with_the_same_ranges_share_a_scale_and_colours(graded):
    shared = {"distance_range": (0, 200), "depth_range": (-2, 30), "velocity_range": (300, 4000)}
    other = given(fsip.Layer([[0, 3000]], 800), fsip.Layer([[0, 2980]], 2500))
    first, second = (panel_of(result, size=(20, 10), **shared) for result in (graded, other))
    assert (first.get_ylim(), second.get_ylim()) == ((72, 104), (2970, 3002))
    assert first.get_xlim() == second.get_xlim() == (0, 200)
    assert_allclose(first.bbox.size, second.bbox.size)
    assert_allclose(first.figure.get_size_inches() * 2.54, (20, 10), rtol=0.01)
    assert_allclose(*(named(panel, "layer-2")[0].get_facecolor() for panel in (first, second)))
    assert_allclose(first.child_axes[0].get_ylim(), (300, 4000))


@pytest.mark.parametrize("size", [None, (15, 15), (30, 8)])
@pytest.mark.parametrize("exaggeration", [1, 7])
def test_the_exaggeration_is_as_asked_and_as_stated(graded, size, exaggeration):
    panel = panel_of(graded, size=size, exaggeration=exaggeration, elevation_range=(85, 105))
    assert f"Vertical exaggeration {exaggeration} " in render(panel.figure, ".svg").decode()
    assert panel.get_ylim() == (85, 105)
    assert panel.bbox.height / 20 == pytest.approx(exaggeration * panel.bbox.width / np.ptp(panel.get_xlim()))


def test_a_thin_layer_gets_a_leader_and_no_label_covers_another():
    tops = (0, -0.2, -0.4, -0.6, -30)
    panel = panel_of(given(*(fsip.Layer([[0, top]], 300 * 2**k) for k, top in enumerate(tops))))
    labels = [text for text in panel.texts if text.get_text().endswith("m/s")]
    assert [text.get_text() for text in labels] == ["300 m/s", "600 m/s", "1,200 m/s", "2,400 m/s", "4,800 m/s"]
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(labels, 2))
    tips = [line.get_ydata()[1] for line in panel.lines if line.get_markevery() == [1]]
    assert_allclose(tips, [-0.1, -0.3, -0.5])


def test_a_leader_passes_beside_a_shot():
    model = fsip.Model.level([0.3, 20], [300, 1500, 3000])
    panel = panel_of(fsip.first_arrivals(model, fsip.Survey(50, [0, 100]), paths=False))
    (leader,) = (line for line in panel.lines if line.get_markevery() == [1])
    assert 1 < abs(leader.get_xdata()[0] - 50) < 5


def test_a_layer_too_thin_on_the_page_has_no_contours():
    result = given(fsip.Layer([[0, 0]], 400, velocity_gradient=150), fsip.Layer([[0, -2]], 2000))
    assert named(panel_of(result, exaggeration=8), "contour-500")
    assert not named(panel_of(result, exaggeration=1), "contour-500")


def test_a_label_with_no_room_goes_to_the_key_which_stays_on_the_page():
    layers = (fsip.Layer([[0, top]], 300 * 2**k) for k, top in enumerate((0, -0.2, -0.4, -30)))
    panel = panel_of(given(*layers), size=(12, 7), depth_range=(0.05, 20), layer_names=["", "_$peat$ " * 5])
    assert key(panel)[-2:] == [" Layer 1: 300 m/s", f" {'_$peat$ ' * 4}_$peat$: 600 m/s"]
    assert "1,200 m/s" in words(panel)
    assert panel.get_legend().get_window_extent().y0 > -1


def test_each_block_of_a_faulted_layer_has_its_velocity():
    rock = fsip.Layer([[0, -5], [40, -5], [40, -9], [100, -9]], [[40, 2000], [40, 3000]])
    panel = panel_of(given(fsip.Layer([[0, 0]], 500), rock))
    places = {text.get_text(): text.get_position()[0] for text in panel.texts}
    assert places["2,000 m/s"] < 40 < places["3,000 m/s"]
    assert [z for x, z in points(panel, "interface-1") if x == 40] == [-5, -9]
    assert panel.get_ylabel() == "Depth (m)"


def test_a_gap_in_the_depths_is_left_blank():
    panel = panel_of(by_stations([[5], [5], [np.nan], [6], [6]], [500, 2000]))
    stretches = [fill.get_paths()[0].vertices[:, 0] for fill in named(panel, "layer-2")]
    assert [(x.min(), x.max()) for x in stretches] == [(0, 10), (30, 40)]
    assert points(panel, "limit-seen")[:, 1].max() > -5  # layer 1 is not shown thicker than it was found


def test_a_deck_has_its_charges_where_they_lay_and_names_distant_shots():
    result = fsip.interpret(fsip.read(shipped_file("thienprasert", "hills.dat")))
    panel, shots = panel_of(result), result.details["shots"]
    charges = np.column_stack([shots["x"], shots["elevation"] - shots["charge_depth"]])
    assert_allclose(np.unique(points(panel, "Shot"), axis=0), np.unique(charges, axis=0))
    assert_allclose(points(panel, "interface-2")[0, 1], (result.stations.elevation - result.stations.depth[:, 1])[0])
    assert {"← shot at -50 ft", "shot at 285 ft →"} <= set(words(panel))
    assert panel.get_xlim()[0] > -50


def test_it_draws_into_given_axes(graded):
    figure, (upper, lower) = plt.subplots(2)
    assert fsip.plot_section(graded, ax=lower, title="B", exaggeration=2) is figure
    assert (lower.get_title("left"), lower.get_aspect()) == ("B", 2)
    assert named(lower, "ground") and not upper.lines


def test_users_text_is_never_markup(graded):
    figure = fsip.plot_section(graded, title=r"$\bad{$ cost", layer_names=[r"$\frac{$", "_rock\x1b"])
    assert r"$\bad{$ cost" in render(figure, ".svg").decode()
    assert "_rock: 2,500 m/s" in words(figure.axes[0])


@pytest.mark.parametrize(
    ("style", "said"),
    [
        ({"layer_names": "Clay"}, "expected a list of names"),
        ({"layer_names": list("abc")}, "found 3 names, expected at most 2"),
        ({"size": (8, 4)}, "expected centimetres"),
        ({"size": (1e6, 10)}, "expected centimetres"),
        ({"exaggeration": np.nan}, "expected a number from"),
        ({"depth_range": (5, 5)}, "two different numbers"),
        ({"depth_range": 20}, "expected two numbers"),
        ({"depth_range": (0, 9), "elevation_range": (90, 99)}, "expected one of them"),
        ({"elevation_range": (0, 20)}, "expected some of the section"),
        ({"velocity_range": (0, 3000)}, "velocities above 0"),
        ({"ax": "left"}, "expected one matplotlib Axes"),
    ],
)
def test_bad_styles_are_refused_and_leave_no_figure(graded, style, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.plot_section(graded, **style)
    assert plt.get_fignums() == []


def test_a_result_without_depths_is_refused(graded):
    with pytest.raises(fsip.InputError, match="has no section"):
        fsip.plot_section(replace(graded, stations=None))
