"""The manual's ray sketches, and a gather. Every ray was traced by fsip.first_arrivals, and is not exaggerated."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import fsip
from fsip import formulas
from pages import ROOT

FILLS = ("#f6ecd2", "#dfd2b0", "#bdb7a8", "#9d9c98")
BLUE, RED = "#0060a8", "#c2410c"
LEVEL = [[0, 0]]


def ground(axes: Axes, model: fsip.Model, ends: tuple[float, float], base: float, labels: Sequence[str]) -> None:
    x = np.linspace(*ends, 300)
    tops = [layer.elevation_at(x) for layer in model.layers]
    for top, below, fill, label in zip(tops, [*tops[1:], np.full_like(x, base)], FILLS, labels, strict=False):
        axes.fill_between(x, top, base, color=fill, linewidth=0)
        axes.plot(x, top, color="0.25", linewidth=0.8)
        axes.text(x[-3], (top[-3] + below[-3]) / 2, label, ha="right", va="center")
    axes.set(xlim=ends, ylim=(base, tops[0].max() + 0.06 * np.ptp(ends)), aspect="equal")
    axes.set_axis_off()


def shoot(
    axes: Axes, model: fsip.Model, shot: float, geophones: Sequence[float], colour: str, style: str = "-"
) -> list[np.ndarray]:
    paths = fsip.first_arrivals(model, fsip.Survey(shot, geophones)).details["paths"]
    for path in paths:
        axes.plot(*path.T, style, color=colour, linewidth=1.3)
        axes.plot(*path[-1], marker=7, color="black", markersize=6)
    axes.plot(*paths[0][0], "*", color=colour, markeredgecolor="black", markeredgewidth=0.5, markersize=14, zorder=5)
    return paths


def name_points(axes: Axes, points: dict[str, Sequence[float]], rise: float = 9) -> None:
    for name, point in points.items():
        axes.annotate(
            name, point, (0, rise), textcoords="offset points", ha="center", va="bottom" if rise > 0 else "top"
        )


def sheet(height: float = 2.3) -> tuple[Figure, Axes]:
    figure = Figure((8, height), layout="constrained")
    return figure, figure.subplots()


def refraction() -> Figure:
    depth, v1, v2, ends = 6, 500, 2000, (-3, 62)
    model, x = fsip.Model.level([depth], [v1, v2]), np.arange(4.0, 49, 4)
    figure = Figure((8, 4.8), layout="constrained")
    graph, section = figure.subplots(2, height_ratios=(3, 2))
    offsets = np.array([0.0, 50])
    direct, head = formulas.travel_times(offsets, [depth], [v1, v2]).T
    graph.plot(offsets, direct, color=RED, linewidth=1, label="Direct wave: slope 1 / V1")
    graph.plot(offsets, head, color=BLUE, linewidth=1, label="Head wave: slope 1 / V2")
    graph.plot(x, formulas.travel_times(x, [depth], [v1, v2]).min(axis=1), "ko", markersize=4, label="First arrivals")
    crossover, arrow = float(formulas.crossover_distance(depth, v1, v2)), {"arrowstyle": "->"}
    graph.annotate("Crossover distance", (crossover, 1000 * crossover / v1), (20, 17), arrowprops=arrow)
    graph.annotate("Intercept time", (0, head[0]), (1, 40), arrowprops=arrow)
    graph.set(xlim=ends, ylim=(0, 55), xlabel="Offset (m)", ylabel="Travel time (ms)")
    graph.spines[["top", "right"]].set_visible(False)
    graph.legend(loc="lower right", frameon=False)
    ground(section, model, ends, -10, [f"V1 = {v1} m/s", f"V2 = {v2:,} m/s"])
    shoot(section, model, 0, x[x > crossover], BLUE)
    shoot(section, model, 0, x[x < crossover], RED)
    return figure


def blind_spots() -> Figure:
    figure = Figure((8, 2.1), layout="constrained")
    cases = {"A low-velocity layer": ([4, 5], [900, 450, 3000]), "A hidden layer": ([6, 4], [500, 1300, 4000])}
    for axes, (title, (thicknesses, velocities)) in zip(figure.subplots(1, 2), cases.items(), strict=True):
        model = fsip.Model.level(thicknesses, velocities)
        ground(axes, model, (-2, 60), -19, [f"{velocity:,} m/s" for velocity in velocities])
        shoot(axes, model, 0, [42], BLUE)
        picks = fsip.synthetic_picks(model, shots=[0, 120], geophones=np.arange(2, 119, 2))
        found = np.mean(fsip.dip(picks.replace(layer=np.minimum(picks.layer, 2))).stations.depth)
        axes.plot([0, 42], [-found, -found], "--", color=RED)
        axes.set_title(f"{title}\nRock at {sum(thicknesses)} m is found at {found:.1f} m (dashed)", fontsize=10)
    return figure


def fit_rays() -> Figure:
    rock = fsip.Layer([[0, -9], [25, -10], [45, -13], [70, -11]], 2500)
    model = fsip.Model([fsip.Layer(LEVEL, 400, velocity_gradient=70), rock])
    figure, axes = sheet()
    ground(axes, model, (-3, 82), -17, ["400 m/s at top,\n+70 per m", "2,500 m/s"])
    shoot(axes, model, 0, [24, 36, 48, 60], BLUE)
    shoot(axes, model, 0, [5, 9, 12, 15], RED)
    return figure


def fsip1_rays() -> Figure:
    surface = fsip.Layer([[0, 0], [20, 1.5], [45, 0], [70, 1]], 600)
    middle = fsip.Layer([[0, -4], [25, -3], [50, -5], [70, -4]], 1500)
    model = fsip.Model([surface, middle, fsip.Layer([[0, -12], [30, -11], [70, -14]], 3200)])
    figure, axes = sheet(2.5)
    ground(axes, model, (-3, 75), -18, ["V1", "V2", "V3"])
    path = shoot(axes, model, 0, [48, 54, 60, 66], BLUE)[-1]
    on_refractor = path[np.isclose(path[:, 1], model.layers[2].elevation_at(path[:, 0]), atol=1e-3)]
    ends = on_refractor[[0, -1]]
    axes.plot(*ends.T, "o", color=RED)
    name_points(axes, {"Entry": ends[0], "Emergence": ends[1]}, -8)
    name_points(axes, {"Shot": path[0], "Geophone": path[-1]})
    return figure


def hagiwara_rays() -> Figure:
    model = fsip.Model([fsip.Layer(LEVEL, 900), fsip.Layer([[0, -8], [35, -10], [70, -8]], 2200)])
    figure, axes = sheet(2.1)
    ground(axes, model, (-3, 77), -15, ["V1", "V2"])
    shoot(axes, model, 0, [38], BLUE)
    shoot(axes, model, 70, [38], RED)
    depth = float(model.depth_at([38])[0, 0])
    axes.plot([38, 38], [0, -depth], ":", color="black")
    axes.text(38.4, -0.8 * depth, "h")
    name_points(axes, {"Shot A": (0, 0), "Geophone": (38, 0), "Shot B": (70, 0)})
    axes.text(18, -12, "tA", color=BLUE)
    axes.text(54, -12, "tB", color=RED)
    return figure


def dip_rays() -> Figure:
    model = fsip.Model([fsip.Layer(LEVEL, 800), fsip.Layer([[-5, -3], [80, -13]], 2400)])
    figure, axes = sheet(2.2)
    ground(axes, model, (-3, 77), -16, ["V1", "V2"])
    shoot(axes, model, 0, [44, 50, 56], BLUE)
    shoot(axes, model, 70, [12, 18, 24], RED, "--")
    name_points(axes, {"Down the dip": (3, 0), "Vu: faster": (18, 0), "Vd: slower": (50, 0), "Up the dip": (70, 0)})
    return figure


def crp_rays() -> Figure:
    model, spacing = fsip.Model.level([3], [700, 1700]), 10
    figure = Figure((8, 2.9), layout="constrained")
    for step, axes in enumerate(figure.subplots(2)):
        ground(axes, model, (-4, 68), -6, ["V1", "V2"])
        stations = spacing * np.arange(7)
        axes.plot(stations, 0 * stations, linestyle="", marker=7, color="0.6")
        forward, *overlap, reverse = stations[step : step + 5]
        shoot(axes, model, forward, overlap, BLUE)
        shoot(axes, model, reverse, overlap, RED, "--")
        name_points(axes, {"Shot A": (forward, 0), "Three stations overlap": (overlap[1], 0), "Shot B": (reverse, 0)})
    return figure


def gather() -> Figure:
    records = fsip.read_records(ROOT / "examples" / "records")
    return fsip.plot_record(records[2], picks=fsip.autopick(records))


SKETCHES = {
    draw.__name__.replace("_", "-"): draw
    for draw in (refraction, blind_spots, fit_rays, fsip1_rays, hagiwara_rays, dip_rays, crp_rays, gather)
}
