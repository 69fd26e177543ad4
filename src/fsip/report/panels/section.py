"""A section in a figure's panel. Colour always stands for velocity, and darkens with it, so that it reads in grey."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import FuncNorm, LinearSegmentedColormap
from matplotlib.markers import CARETDOWN
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from fsip.core.arrays import Floats
from fsip.core.contours import asked_contours, blocks_of, round_contours, unseen_contours
from fsip.core.result import Result
from fsip.core.runs import runs
from fsip.core.section import Section
from fsip.report.panels.common import INK, label_section
from fsip.report.panels.lettering import Lettering
from fsip.report.section.style import Pair, SectionStyle
from fsip.report.wording import length_unit, speed, velocity_text

# Warm throughout, which leaves the cool colours to shots and rays.
SLOW_TO_FAST = LinearSegmentedColormap.from_list(
    "fsip", ["#FFFADB", "#FBE69A", "#F6C372", "#EA9C5E", "#CF7760", "#9E6072"]
)
_ASKED = "#12407A"
_SHADED_ROWS = 12
_MOST_GEOPHONES = 130
_MOST_ERROR_BARS = 16  # on one line
_SKY = 0.16  # over the ground, for the shots and for labels, as a share of the section's height
_ROOM_FOR_NOTES = 3.0  # inches of panel
_NEAR = 0.15  # of the line's length; a shot farther off its end would squeeze the section


class SectionPanel:
    """Draws the section at once. `letter` writes on it, and is called last, when the panel has its size."""

    def __init__(self, panel: Axes, result: Result, style: SectionStyle | None = None) -> None:
        self.panel, self.style = panel, style or SectionStyle()
        self.section = section = replace(Section.of(result), unit=length_unit(result))
        self.style.check_against(section)
        self._error_bars: list[Floats] = []
        self._fill()
        self._draw_lines()
        self._draw_errors()
        self._draw_survey()
        self._set_limits()
        if not section.is_given:
            self.hatch_below(section.x, section.floor, "Not seen")

    def include(self, elevations: Floats) -> None:
        """Make room for something more."""
        known, (low, high) = elevations[np.isfinite(elevations)], self.panel.get_ylim()
        margin = 0.03 * (high - low)
        self.panel.set_ylim(np.min(known - margin, initial=low), np.max(known + margin, initial=high))

    def hatch_below(self, x: Floats, z: Floats, label: str) -> None:
        """Down past the panel's edge, wherever that is later put."""
        low, high = self.panel.get_ylim()
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": (0, 0, 0, 0.18), "hatch": "///", "linewidth": 0}
        self.panel.fill_between(x, z, min(low, z.min()) - 3 * (high - low), zorder=1.5, label=label, **style)

    def add_colour_bar(self, bounds: tuple[float, float, float, float]) -> None:
        """Only where the numbers written on the layers do not say it all. `bounds` are in parts of the panel."""
        varies = any(body.gradient or np.ptp(body.velocity) for body in self.section.bodies)
        if not (varies or self.style.velocity_range):
            return
        assert self.panel.figure is not None
        (slowest, fastest), (low, high) = self.section.velocity_limits(), self._colour_range()
        beyond = ("neither", "min", "max", "both")[(slowest < low) + 2 * (fastest > high)]
        colours = ScalarMappable(_colour_scale(low, high), SLOW_TO_FAST)
        bar = self.panel.figure.colorbar(colours, cax=self.panel.inset_axes(bounds), extend=beyond)
        bar.set_label(f"Velocity ({self.section.unit}/s)", fontsize="small")
        bar.set_ticks(ticker.MaxNLocator("auto", steps=(1, 2, 5, 10)))
        bar.ax.yaxis.set_major_formatter(lambda value, _: speed(value))
        bar.ax.tick_params(labelsize="small")
        bar.minorticks_off()

    def letter(self) -> None:
        """Write each layer's name and velocity, in the key if not on it; and draw the contours that have room."""
        section, panel, figure = self.section, self.panel, self.panel.figure
        if engine := getattr(figure, "get_layout_engine", lambda: None)():
            engine.execute(figure.figure)
        pen = Lettering(panel)
        for at, collar, base in section.boreholes:
            pen.keep_clear(np.array([[at, collar], [at, base]]), 4)
        for at, ground, charge in section.shots:
            pen.keep_clear(np.array([[at, charge]]), 4 if charge < ground else 0)
        asked = asked_contours(section)
        for contour in asked:
            if contour.lines:
                label = f"{speed(contour.velocity)} {section.unit}/s"
                pen.on_line(label, max(contour.lines, key=len), _ASKED, at_any_cost=True)
        for line in (line for contour in asked for line in contour.lines):
            pen.keep_clear(line, 0)
        self._letter_layers(pen)
        for body in section.bodies:
            for edge in (body.top, body.base):
                pen.keep_clear(np.column_stack([body.x, edge]), -1)
        for bar in self._error_bars:
            pen.keep_clear(bar, -2)
        for velocity, lines in round_contours(section, pen.thinnest_for_contours):
            labelled = [pen.on_line(speed(velocity), line) for line in lines]
            if any(labelled):
                # An upright line without a label could be taken for an error bar.
                kept = [line for line, done in zip(lines, labelled, strict=True) if done or not _is_upright(line)]
                style: dict[str, Any] = {"colors": INK, "linewidths": 0.45, "alpha": 0.6, "zorder": 2}
                panel.add_collection(LineCollection(kept, gid=f"contour-{velocity:g}", **style), autolim=False)
        self._name_distant_shots()

    def _letter_layers(self, pen: Lettering) -> None:
        section = self.section
        outside = [np.column_stack([section.x, z]) for z in (section.tops[0], section.floor)]
        names = dict(enumerate(self.style.layer_names, start=1))
        # The stations' velocities are those of the listing.
        velocities = section.stations.velocity.T if section.stations and not section.is_given else section.velocity
        for layer, velocity in enumerate(velocities, start=1):
            bodies = [body for body in section.bodies if body.layer == layer]
            blocks = blocks_of(bodies) if bodies else []
            parts = [(velocity[velocity > 0], bodies)] * bool(bodies)
            if len({speed(block.velocity[0]) for block in blocks}) > 1:
                parts = [(block.velocity, [block]) for block in blocks]
                x, top, base = np.transpose([(block.x[0], block.top[0], block.base[0]) for block in blocks[1:]])
                self.panel.vlines(x, base, top, colors=INK, linewidths=0.5)
            for speeds, where in parts:
                text = velocity_text(speeds, section.unit, where[0].gradient)
                if not pen.in_layer(f"{names[layer]}: {text}" if names.get(layer) else text, where, *outside):
                    colour = SLOW_TO_FAST(_colour_scale(*self._colour_range())(np.median(where[0].velocity)))
                    label = f" {names.get(layer) or f'Layer {layer}'}: {text}"  # a key omits what starts with _
                    self.panel.plot([], [], "s", color=colour, mec=INK, mew=0.4, markersize=8, label=label)

    def _colour_range(self) -> Pair:
        slowest, fastest = self.section.velocity_limits() if self.section.bodies else (1.0, 1.0)
        return self.style.velocity_range or (slowest / 1.2, fastest * 1.15)

    def _fill(self) -> None:
        scale = _colour_scale(*self._colour_range())
        for body in self.section.bodies:
            name = f"layer-{body.layer}"
            if body.gradient or np.ptp(body.velocity):
                nodes = body.grid(_SHADED_ROWS if body.gradient else 1)
                self.panel.pcolormesh(
                    *nodes, shading="gouraud", norm=scale, cmap=SLOW_TO_FAST, rasterized=True, gid=name
                )
            else:
                colour = SLOW_TO_FAST(scale(body.velocity[0]))
                self.panel.fill_between(body.x, body.top, body.base, color=colour, linewidth=0, gid=name)

    def _draw_lines(self) -> None:
        section, plot = self.section, self.panel.plot
        plot(section.x, section.tops[0], color=INK, linewidth=1.3, zorder=4, gid="ground")
        for number, top in enumerate(section.tops[1:], start=1):
            measured = section.measured(number)
            plot(section.x, measured, color=INK, linewidth=1.2, zorder=4, gid=f"interface-{number}")
            if (np.isnan(measured) & np.isfinite(top)).any():
                plot(section.x, top, color=INK, linewidth=0.8, dashes=(4, 3), zorder=4, label="Inferred interface")
        if not section.is_given:
            plot(section.x, section.floor, color="#666666", lw=0.8, dashes=(1, 2), gid="limit-seen")
        for line in (line for contour in asked_contours(section, "inferred") for line in contour.lines):
            plot(*line.T, color=_ASKED, lw=0.7, dashes=(4, 3), zorder=4.5, label="Inferred depth to a velocity")
        for contour in asked_contours(section, "seen"):
            for line in contour.lines:
                style: dict[str, Any] = {"dashes": (6, 1.5, 1, 1.5), "marker": "." if len(line) == 1 else ""}
                plot(*line.T, color=_ASKED, lw=1.5, zorder=4.5, label="Depth to a velocity", **style)
        if stations := section.stations:  # a depth with no neighbour makes no line
            for depth in stations.depth.T:
                alone = [run.start for run in runs(np.isfinite(depth)) if run.stop == run.start + 1]
                if alone:
                    plot(stations.x[alone], (stations.elevation - depth)[alone], ".", color=INK, zorder=4)

    def _draw_errors(self) -> None:
        """As bars at some of the stations, since a band would read as one more layer."""
        stations = self.section.stations
        if stations is None:
            return
        extras, two = stations.extras, "\N{PLUS-MINUS SIGN}2 standard errors"
        depth = np.where(stations.filled, np.nan, stations.depth)
        kinds = [(depth, stations.depth_sigma, 2, INK, two)]
        kinds += [(depth, extras.get("depth_spread"), 1, INK, "Spread of the shot pairs")]
        if "contour_depth" in extras:
            seen = np.where(unseen_contours(stations), np.nan, extras["contour_depth"])
            kinds += [(seen, extras.get("contour_depth_sigma"), 2, _ASKED, two)]
        lines = [
            (column, factor * error, colour, label)
            for depths, errors, factor, colour, label in kinds
            if errors is not None
            for column, error in zip(depths.T, errors.T, strict=True)
        ]
        every = max(-(-len(stations.x) // _MOST_ERROR_BARS), len(lines))
        for index, (column, error, colour, label) in enumerate(lines):
            rows = np.arange((2 * index + 1) * every // (2 * len(lines)), len(stations.x), every)  # each its own
            rows = rows[np.isfinite(column[rows]) & (error[rows] > 0)]
            if rows.size:
                x, z = stations.x[rows], stations.elevation[rows] - column[rows]
                reach = np.array([error[rows], np.minimum(error[rows], np.maximum(column[rows], 0))])
                style: dict[str, Any] = {"elinewidth": 0.6, "capsize": 1.8, "capthick": 0.6, "zorder": 4}
                self.panel.errorbar(x, z, reach, fmt="none", ecolor=colour, label=label, **style)
                self._error_bars += list(np.array([[x, z - reach[0]], [x, z + reach[1]]]).transpose(2, 0, 1))

    def _draw_survey(self) -> None:
        section, plot = self.section, self.panel.plot
        every = -(-len(section.geophones) // _MOST_GEOPHONES)
        if every:
            label = "Geophone" if every == 1 else f"Geophone (one in {every})"
            size = 4.5 if len(section.geophones) // every <= 72 else 3.2
            plot(*section.geophones[::every].T, ls="", marker=CARETDOWN, color=INK, ms=size, zorder=5, label=label)
        x, ground, charge = section.shots.T
        for end, beyond in ((0, x < section.x[0]), (-1, x > section.x[-1])):
            if beyond.any():
                points = sorted([(section.x[end], section.tops[0, end]), *zip(x[beyond], ground[beyond], strict=True)])
                plot(*np.transpose(points), color=INK, linewidth=0.6)
        star: dict[str, Any] = {"mfc": "white", "mec": INK, "mew": 0.7, "ms": 9 if len(x) <= 30 else 6, "zorder": 5.5}
        # A shot on the ground stands just above it, clear of the geophones and of a thin top layer.
        lifted = offset_copy(self.panel.transData, self.panel.figure.figure, y=3 + star["ms"] / 2, units="points")
        buried = charge < ground - 1e-4 * (section.tops[0].max() - section.floor.min())
        for chosen, transform in ((buried, self.panel.transData), (~buried, lifted)):
            if chosen.any():
                plot(x[chosen], charge[chosen], "*", transform=transform, label="Shot", **star)
        for at, collar, base in section.boreholes:
            casing: dict[str, Any] = {"path_effects": [withStroke(linewidth=4.5, foreground=INK)], "zorder": 5}
            plot([at, at], [collar, base], color="white", lw=2.5, solid_capstyle="butt", label="Borehole", **casing)
            plot(at, base, "_", color=INK, markersize=11, markeredgewidth=1.8, zorder=5.2)

    def _set_limits(self) -> None:
        section, style, panel = self.section, self.style, self.panel
        first, last = section.x[[0, -1]]
        places = np.concatenate([section.shots[:, ::2], section.boreholes[:, :2], section.boreholes[:, ::2]])
        near = places[np.abs(places[:, 0] - np.clip(places[:, 0], first, last)) <= _NEAR * (last - first)]
        x = np.concatenate([[first, last], near[:, 0]])
        panel.set_xlim(style.distance_range or (x.min() - 0.02 * np.ptp(x), x.max() + 0.02 * np.ptp(x)))

        summit = section.tops[0].max()
        inferred = np.maximum(section.tops, summit - 1.5 * (summit - section.floor.min()))
        z = np.concatenate([section.floor, inferred[np.isfinite(inferred)], near[:, 1]])
        limits = (z.min() - (0 if section.is_given else 0.1 * np.ptp(z)), z.max() + _SKY * np.ptp(z))
        if style.depth_range:
            top, bottom = style.depth_range
            limits = (summit - bottom, summit - (top or -_SKY * bottom))
        panel.set_ylim(style.elevation_range or limits)
        if style.exaggeration:
            panel.set_aspect(style.exaggeration)
        panel.grid(False)
        panel.minorticks_on()
        panel.set_xlabel(f"Distance ({section.unit})")
        self.exaggeration_note = label_section(panel, section.unit)
        if not section.tops[0].any():  # a line without elevations
            panel.set_ylabel(f"Depth ({section.unit})")
            panel.yaxis.set_major_formatter(lambda z, _: f"{0 - z:.10g}" if z <= 0 else "")

    def _name_distant_shots(self) -> None:
        x, (left, right) = self.section.shots[:, 0], self.panel.get_xlim()
        if self.style.distance_range or self.panel.bbox.width < _ROOM_FOR_NOTES * self.panel.figure.dpi:
            return
        for beyond, edge, form in (
            (x < left, 0.006, "\N{LEFTWARDS ARROW} {}"),
            (x > right, 0.994, "{} \N{RIGHTWARDS ARROW}"),
        ):
            if beyond.any():
                places = " to ".join(dict.fromkeys(f"{at:.6g}" for at in x[beyond][[0, -1]]))
                text = form.format(f"shot{'s' * int(beyond.sum() > 1)} at {places} {self.section.unit}")
                side = "left" if edge < 0.5 else "right"
                self.panel.text(edge, 0.985, text, transform=self.panel.transAxes, ha=side, va="top", fontsize=7)


def _colour_scale(slowest: float, fastest: float) -> FuncNorm:
    """By the square root, which tells soils apart as well as rocks."""
    return FuncNorm((lambda v: np.sqrt(np.maximum(v, 0)), np.square), slowest, fastest)


def _is_upright(line: Floats) -> bool:
    return bool(np.ptp(line[:, 0]) <= 1e-6 * np.ptp(line[:, 1]))
