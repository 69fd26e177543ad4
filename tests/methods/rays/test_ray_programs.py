"""Kunar's programs against formulas, and against the laws of optics worked out here from the vertices."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsip
from fsip import InputError, Layer, Model
from fsip.methods.cubic import cubic_tops
from fsip.methods.rays import PROGRAMS
from fsip.shipped import shipped_file, shipped_files

GROUND = Layer([[0, 0], [6, 0]], 2)


def flat(depths, velocities, width=6):
    return Model(Layer([[0, -z], [width, -z]], v) for z, v in zip([0, *depths], velocities, strict=True))


def smooth(x, z, gradients, velocity=3):
    return Layer(np.column_stack([x, z]), velocity, gradients=gradients)


def arrivals(result, path):
    chosen = result.picks.extras["path"] == path
    assert chosen.sum() >= 3
    return result.picks.x[chosen], result.picks.computed_ms[chosen]


def test_a_flat_reflector_gives_the_hyperbola():
    result = fsip.rays(flat([1.3], [2, 3]), program="reflection")
    x, time = arrivals(result, "R1")
    assert x == pytest.approx(np.linspace(0, 6, 61), abs=1e-9)
    assert time == pytest.approx(1000 * np.hypot(x, 2 * 1.3) / 2, rel=1e-9)


def test_a_dipping_reflector_mirrors_a_buried_shot_far_from_the_origin():
    east = 500_000
    model = Model([Layer([[east, 80]], 500), Layer([[east, 60], [east + 100, 40]], 900)])
    x, time = arrivals(fsip.rays(model, program="reflection", shot_x=east + 50, shot_depth=3), "R1")
    normal, shot = np.array([0.2, 1]) / np.hypot(0.2, 1), np.array([50, 77])
    image = shot - 2 * normal * (normal @ (shot - [0, 60]))
    assert x.min() < east + 50 < x.max()
    assert time == pytest.approx(1000 * np.hypot(x - east - image[0], 80 - image[1]) / 500, rel=1e-9)


def test_each_of_four_boundaries_reflects_as_the_ray_parameter_says():
    thickness, velocity = np.array([1, 0.5, 0.8, 0.6]), np.array([2, 3, 2.5, 4, 6])
    picks = fsip.rays(flat(np.cumsum(thickness), velocity), program="refraction").picks
    assert set(picks.extras["path"]) >= {"X1", "T1 R2 T1", "T1 T2 R3 T2 T1", "T1 T2 T3 R4 T3 T2 T1"}
    assert len(set(zip(picks.extras["aim_x"], picks.extras["path"], strict=True))) == len(picks.x)
    for aim, deepest, x, time in zip(picks.extras["aim_x"], picks.layer, picks.x, picks.computed_ms, strict=True):
        h, v = thickness[:deepest], velocity[:deepest]
        angle = np.arcsin(v * np.sin(np.arctan(aim)) / 2)
        assert (x, time) == pytest.approx([2 * h @ np.tan(angle), 2000 * np.sum(h / v / np.cos(angle))], abs=1e-7)


def test_total_reflection_begins_at_the_critical_angle():
    extras = fsip.rays(flat([1, 2], [2, 3, 6]), program="refraction", step=0.01, detectors=(0, 60)).picks.extras
    total = extras["aim_x"][extras["path"] == "X1"]
    assert 0 < total.min() - np.tan(np.arcsin(2 / 3)) <= 0.01


@pytest.mark.parametrize(("options", "error"), [({"search": True}, 1e-9), ({"step": 0.001}, 1e-5)])
def test_head_waves_follow_the_intercept_time_formula(options, error):
    velocity, thickness = np.array([2, 3, 6, 7]), np.array([1, 1, 0.5])
    result = fsip.rays(flat(np.cumsum(thickness), velocity, 12), program="headwave", **options)
    for n, path in enumerate(["H1", "T1 H2 T1", "T1 T2 H3 T2 T1"], start=1):
        x, time = arrivals(result, path)
        intercept = 2 * thickness[:n] @ np.sqrt(velocity[:n] ** -2.0 - velocity[n] ** -2.0)
        assert time == pytest.approx(1000 * (x / velocity[n] + intercept), rel=error)


@pytest.mark.parametrize(("shot_x", "sign"), [(0, 1), (6, -1)])
def test_a_dipping_head_wave_down_dip_and_up_dip(shot_x, sign):
    dip, critical = np.arctan(0.1), np.arcsin(2 / 3)
    model = Model([GROUND, Layer([[0, -0.6], [6, -1.2]], 3)])
    x, time = arrivals(fsip.rays(model, program="headwave", shot_x=shot_x, search=True), "H1")
    normal_depth = (0.6 + 0.1 * shot_x) * np.cos(dip)
    expected = (np.abs(x - shot_x) * np.sin(critical + sign * dip) + 2 * normal_depth * np.cos(critical)) / 2
    assert time == pytest.approx(1000 * expected, rel=1e-9)


@pytest.mark.parametrize("grazing", [85, 70])
def test_the_grazing_test_chooses_the_rays(grazing):
    result = fsip.rays(flat([1], [2, 3]), program="headwave", step=0.002, grazing=grazing)
    aims = np.arange(3001) * 0.002
    refracted_sine = 1.5 * np.sin(np.arctan(aims))
    expected = aims[(refracted_sine > np.sin(np.radians(grazing))) & (refracted_sine <= 1)]
    assert np.unique(result.picks.extras["aim_x"]) == pytest.approx(expected)


@pytest.mark.parametrize("criterion", [5, 9])
def test_head_waves_leave_a_dome_within_the_criterion_and_are_timed_along_the_arc(criterion):
    bend = 0.1  # z = -1 - bend x**2
    dome = smooth([0, 6], [-1, -1 - 36 * bend], [0, -12 * bend])
    options = {"criterion": criterion, "head_step": 0.005, "search": True, "detectors": (0, 11)}
    result = fsip.rays(Model([GROUND, dome]), program="headwave", **options)
    start, leave = np.array([ray["x"][1:3] for ray in result.details["rays"]]).T
    psi = np.degrees(np.arctan(bend * (start + leave)) - np.arctan(2 * bend * start))
    assert criterion - 0.03 < psi.max() < criterion

    def arc(x):
        return (x * np.hypot(1, 2 * bend * x) + np.arcsinh(2 * bend * x) / (2 * bend)) / 2

    along = [ray["time_ms"][2] - ray["time_ms"][1] for ray in result.details["rays"]]
    assert along == pytest.approx(1000 * (arc(leave) - arc(start)) / 3, abs=1e-8)


def test_a_ray_that_grazes_from_below_starts_a_head_wave():
    # Rays refracted 20 to 28 degrees below the horizontal skim the underside of the 24-degree ramp.
    ramp = Layer([[0, -1], [1.2, -1], [1.3, -1.22], [6, -1.22 - 4.7 * np.tan(np.radians(24))]], 3)
    rays = fsip.rays(Model([GROUND, ramp]), program="headwave", detectors=(0, 12), step=0.005).details["rays"]
    from_below = [ray for ray in rays if ray["event"][1:3] == ["refracted", "head wave starts"]]
    assert from_below
    for ray in from_below:
        assert 19 < np.degrees(np.arctan2(ray["z"][1] - ray["z"][2], ray["x"][2] - ray["x"][1])) < 24


def test_a_head_wave_that_grazes_again_is_dropped_and_one_that_is_steeper_is_followed():
    # A wall twice as steep as the rising head waves is met by them at the critical angle.
    def fates_and_paths(wall_degrees):
        top = [[0, -1], [3, -1], [3 + 0.6 / np.tan(np.radians(wall_degrees)), -0.4]]
        result = fsip.rays(Model([GROUND, Layer(top, 2.4)]), program="headwave", search=True)
        return result.details["programs"]["headwave"]["fates"], set(result.picks.extras["path"])

    rise = 90 - np.degrees(np.arcsin(2 / 2.4))
    fates, _ = fates_and_paths(2 * rise + 0.1)
    assert fates["second head wave"] > 0
    fates, paths = fates_and_paths(2 * rise - 10)
    assert fates["second head wave"] == 0
    assert "H1 X1" in paths
    assert "H1 T1 T1" in fates_and_paths(2 * rise + 15)[1]


def test_a_valley_deeper_than_its_radius_gives_three_crossing_branches():
    # A parabola z = -3 + x**2 / 2 has its centre of curvature 2 below the ground.
    x = np.linspace(-3, 3, 11)
    bowl = smooth(x, -3 + np.minimum(x**2, 1.44) / 2 + 0.3 * (np.abs(x) > 1.3), np.where(np.abs(x) < 1.3, x, 0))
    result = fsip.rays(Model([Layer([[0, 0]], 2), bowl]), program="reflection", shot_x=0, step=0.005)
    once = result.picks.extras["path"] == "R1"
    aim, x, time = result.picks.extras["aim_x"][once], result.picks.x[once], result.picks.computed_ms[once]
    assert (np.diff(x[np.abs(aim) < 0.3]) < 0).all()  # the floor's branch runs backward
    over_shot = np.flatnonzero((np.diff(x > 1e-6) != 0) & (np.diff(aim) < 0.006))
    floor, left, right = time[over_shot][np.argsort(np.abs(aim[over_shot]))]
    assert floor == pytest.approx(3000, rel=1e-4)
    assert left == pytest.approx(right, rel=0.01)  # the flanks' branches cross here
    assert left < floor


def test_a_ray_that_meets_the_boundary_again_is_reflected_again():
    # A right-angled notch sends a ray back parallel to itself, with the time to the corner and back.
    notch = Layer([[0, -2], [2, -4], [4, -2]], 3)
    x, time = arrivals(fsip.rays(Model([GROUND, notch]), program="reflection", shot_x=2.3), "R1 R1")
    assert time == pytest.approx(1000 * np.hypot(x - 1.7, 8) / 2, rel=1e-9)


def test_only_rays_that_reach_the_detectors_are_kept_and_the_rest_are_counted():
    result = fsip.rays(flat([1], [2, 3]), program="reflection", shot_x=0, detectors=(2, 4), step=0.05)
    assert result.picks.x == pytest.approx(np.linspace(2, 4, 21))
    fates = result.details["programs"]["reflection"]["fates"]
    assert {fate: count for fate, count in fates.items() if count} == {"arrived": 21, "beyond detectors": 100}


def test_a_layer_that_has_pinched_out_is_not_there():
    absent = Model([GROUND, Layer([[0, -1]], 9), Layer([[0, -1]], 3), Layer([[0, -2]], 6)])
    with_it, without = (fsip.rays(model, step=0.004).picks for model in (absent, flat([1, 2], [2, 3, 6])))
    for picks in (with_it, without):
        assert len(picks.x) > 100
    on_grid = [
        {(round(x, 6), round(t, 4)) for x, t in zip(p.x, p.computed_ms, strict=True)} for p in (with_it, without)
    ]
    assert on_grid[0] == on_grid[1]


def test_rays_end_on_sloping_ground():
    model = Model([Layer([[0, 0], [6, 1.5]], 2), Layer([[0, -1]], 3)])
    picks = fsip.rays(model, program="reflection").picks
    assert picks.extras["z"] == pytest.approx(picks.x / 4)
    assert picks.computed_ms == pytest.approx(500 * np.hypot(picks.x, picks.x / 4 + 2))


def assert_obeys_optics(model, result):
    """Every vertex lies on its boundary, keeps the slowness along it, and every leg stays in its layer."""
    cubics, speed = cubic_tops(model), np.array([np.nan, *(layer.velocity for layer in model.layers)])
    tops = [cubics.get(index, layer).elevation_at for index, layer in enumerate(model.layers)]
    checked = 0
    for ray in result.details["rays"]:
        points = np.column_stack([ray["x"], ray["z"]])
        legs = np.diff(points, axis=0)
        lengths = np.hypot(*legs.T)
        straight = np.array(ray["event"][:-1]) != "head wave starts"
        assert np.allclose(np.diff(ray["time_ms"])[straight], (1000 * lengths / speed[ray["layer"][:-1]])[straight])
        for leg in np.flatnonzero(straight):
            x, z = np.linspace(points[leg], points[leg + 1], 25).T
            layer = ray["layer"][leg]
            assert (z <= tops[layer - 1](x) + 1e-8).all()
            assert layer == len(tops) or (z >= tops[layer](x) - 1e-8).all()
        for at in range(1, len(points) - 1):
            x, top = ray["x"][at], tops[ray["boundary"][at]]
            before, here, after = top(x + np.array([-1e-7, 0, 1e-7]))
            assert abs(ray["z"][at] - here) < 1e-9
            if abs(before - 2 * here + after) > 1e-12:
                continue  # a corner
            tangent = np.array([2e-7, after - before]) / np.hypot(2e-7, after - before)
            into, out = (
                abs(legs[leg] @ tangent) / lengths[leg] / speed[ray["layer"][leg]] if straight[leg] else None
                for leg in (at - 1, at)
            )
            refractor = 1 / speed[min(ray["boundary"][at] + 1, len(tops))]
            if out is None:
                assert np.sin(np.radians(85)) - 1e-7 < into / refractor < 1 + 1e-7
            else:
                assert abs(out - (refractor if into is None else into)) < 1e-7
                assert into is None or (legs[at - 1] @ tangent) * (legs[at] @ tangent) > -1e-12
            checked += 1
    return checked


@pytest.mark.parametrize("path", shipped_files("kunar", ".model.json"), ids=lambda path: path.name)
def test_snells_law_holds_at_every_vertex_of_the_shipped_models(path):
    model = fsip.read_model(path)
    assert assert_obeys_optics(model, fsip.rays(model)) > 100


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_snells_law_holds_on_random_models(seed):
    random = np.random.default_rng(seed)
    layers = []
    for index in range(random.integers(2, 6)):
        x = np.linspace(0, 6, random.integers(2, 12))
        gradients = np.full(len(x), np.nan) if random.random() < 0.6 else None
        layers.append(smooth(x, random.uniform(-0.25, 0.25, len(x)) - index, gradients, random.uniform(1, 3) + index))
    model = Model(layers)
    options = {"shot_x": random.uniform(0, 6), "step": 0.23, "head_step": 0.4}
    runs = [fsip.rays(model, program=name, search=name == "headwave", **options) for name in PROGRAMS]
    assert sum(assert_obeys_optics(model, result) for result in runs) > 0


def test_no_ray_leaks_through_the_corners_of_a_vertical_step():
    well = Layer([[0, -1], [2, -1], [2, -2], [3, -2], [3, -1]], 3)
    result = fsip.rays(Model([GROUND, well]), program="reflection", shot_x=2.5, detectors=(-300, 300), step=0.25)
    assert {"R1", "R1 R1"} <= set(result.picks.extras["path"])
    assert set(np.arange(0, 5.1, 0.25)) <= set(result.picks.extras["aim_x"])


def test_a_run_that_outgrows_the_first_buffer_is_whole():
    x, time = arrivals(fsip.rays(flat([1], [2, 3]), program="reflection", step=0.0003), "R1")
    assert len(x) == 10_001
    assert time == pytest.approx(500 * np.hypot(x, 2))


def test_a_search_covers_the_detectors_where_equal_steps_miss_every_deep_ray():
    thickness, velocity = np.array([4, 9, 16]), np.array([400, 900, 1800, 5500])
    model = flat(np.cumsum(thickness), velocity, 1200)
    options = {"shot_x": 5, "detectors": (100, 700)}
    plain, found = fsip.rays(model, **options), fsip.rays(model, search=True, **options)
    assert set(plain.picks.extras["path"]) == {"R1", "X1"}
    assert [text.partition(":")[0].partition("from ")[2] for text in plain.warnings] == [
        "boundaries 2, 3",
        "boundaries 1, 2, 3",
    ]
    assert found.warnings == ()
    assert set(plain.picks.x) <= set(found.picks.x)
    for path in ["R1", "T1 R2 T1", "T1 T2 R3 T2 T1", "H1", "T1 H2 T1", "T1 T2 H3 T2 T1"]:
        x, _ = arrivals(found, path)
        assert np.diff(np.sort([100, *x, 700])).max() < 600 / 40
        assert len(x) < 200
    assert assert_obeys_optics(model, found) > 1000


def test_the_result_pickles():
    result = fsip.rays(fsip.read_model(shipped_file("kunar", "fig9-valley.model.json")))
    assert pickle.loads(pickle.dumps(result)).picks.x.tolist() == result.picks.x.tolist()


def test_a_boundary_without_a_head_wave_is_named_with_the_cause():
    warnings = fsip.rays(flat([1, 2], [2, 1, 6]), program="headwave", step=0.5).warnings
    assert "boundary 2: aims 0.5 apart step over" in warnings[0]
    assert "boundary 1: layer 2 is no faster than layer 1" in warnings[1]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (flat([], [2]), {}, "found 1 layer"),
        (Model([GROUND, Layer([[0, -1]], [[0, 3], [4, 5]])]), {}, "layer 2: its velocity changes .* x = 4"),
        (Model([GROUND, Layer([[0, -1]], 3, velocity_gradient=2)]), {}, "layer 2: found a velocity_gradient of 2"),
        (None, {"shot_depth": -1}, "x = 0 is 1 above the ground"),
        (None, {"shot_depth": 1}, "not in layer 1"),
        (None, {"shot_x": np.nan}, "shot_x: found nan"),
        (None, {"detectors": (4, 2)}, "detectors: found"),
        (None, {"step": 0}, "step: found 0"),
        (None, {"step": 1e-300}, "more than 200,000 rays"),
        (None, {"grazing": 1, "head_step": 1e-4}, "more than 200,000 rays"),
        (None, {"grazing": 90}, "between 0 and 90"),
        (None, {"program": "diffraction"}, "program: found"),
        (None, {"program": 3}, "program: found"),
        ("model.json", {}, "expected an fsip.Model"),
    ],
)
def test_bad_arguments_are_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        fsip.rays(model or flat([1], [2, 3]), **options)
