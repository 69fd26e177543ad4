"""The figures of the report. Importing matplotlib is slow, so import this module only to draw."""

from collections.abc import Mapping, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fsip.core.arrays import Floats
from fsip.core.model import Model
from fsip.core.result import Picks, Result
from fsip.core.survey import Survey
from fsip.methods.fsip1 import Fsip1Mode
from fsip.report.panels.common import INK, add_legend, layer_colour, layer_label, new_figure
from fsip.report.panels.times import draw_times
from fsip.report.rays.listing import clipped
from fsip.verify.reproduce.study import section_of
from fsip.verify.reproduce.thesis_models import ThesisTrial

_HIS_SHORTFALL = (10, 30)  # per cent


def recovered_sections(title: str, model: Model, survey: Survey, results: Mapping[str, Result]) -> Figure:
    """The picks, over the true section and what each method made of them."""
    figure, (times, section) = new_figure(title, (0.7, 0.8))
    draw_times(times, Picks.of(survey, survey.layer))
    ends = (survey.shot_x.min(), survey.shot_x.max())
    ground, refractor = (clipped(layer.top, *ends) for layer in model.layers)
    section.plot(*ground.T, color=INK, linewidth=1)
    section.plot(*refractor.T, color="#999999", linewidth=3.5, label="True")
    for number, layer in enumerate(model.layers, start=1):
        knots = layer.velocity_knots
        section.plot([], linestyle="", label=layer_label(number, knots[:, 1], survey.unit))
        for change in knots[1:, 0]:
            section.axvline(change, color=INK, linestyle=":", linewidth=1, label=f"V{number} changes")
    for number, ((name, result), marker) in enumerate(zip(results.items(), cycle("os^v")), start=1):
        x, depth = section_of(result)
        z = model.layers[0].elevation_at(x) - depth
        section.plot(x, z, color=layer_colour(number), marker=marker, markersize=4, linewidth=1, label=name)
    section.set(xlabel=f"Distance ({survey.unit})", ylabel=f"Elevation ({survey.unit})")
    add_legend(times)
    add_legend(section)
    return figure


def errors_by_depth(models: Mapping[int, Sequence[ThesisTrial]], modes: Mapping[str, Fsip1Mode]) -> Figure:
    """A column for each model: FSIP1's error over its shallowness, against the depth that was tried."""
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    figure.suptitle("FSIP1 across the lost depths", fontweight="bold")
    panels = figure.subplots(2, len(models), sharex="col", sharey="row")
    for (number, trials), (errors, shallowness) in zip(models.items(), panels.T, strict=True):
        depths = np.array([trial.depth for trial in trials])
        overlap = np.array([trial.overlap > 0 for trial in trials])
        for (colour, (name, mode)), cards in product(enumerate(modes.items(), start=1), (True, False)):
            label = f"{name}, {'cards' if cards else 'no cards'}"
            style: dict[str, Any] = {"color": layer_colour(colour), "marker": "o" if cards else "s", "ms": 4.5}
            for panel, measure in ((errors, ThesisTrial.error), (shallowness, ThesisTrial.shallowness)):
                values = np.array([measure(trial, trial.interpreted(mode, cards)) for trial in trials])
                panel.plot(depths, values, linestyle="-" if cards else "--", linewidth=1, mfc="white", **style)
                panel.plot(depths[overlap], values[overlap], linestyle="", label=label, **style)
        errors.axhline(_HIS_SHORTFALL[0], color=INK, linestyle=":", linewidth=1)
        errors.set_title(f"Model {number}")
        shallowness.axhline(0, color=INK, linewidth=0.6)
        shallowness.set_xlabel("Least depth (ft)")
        if trials[0].dip:
            shallowness.axhspan(*_HIS_SHORTFALL, color="#dddddd", zorder=0)
    panels[0, 0].set(yscale="log", ylabel="Error (% of the mean depth)")
    panels[0, 0].yaxis.set_major_formatter("{x:g}")
    panels[1, 0].set(ylabel="Too shallow (% of the mean depth)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def published_tables(tables: Mapping[str, Mapping[str, Floats]]) -> Figure:
    """Bower's velocities, over the depths that his thicknesses add up to."""
    figure, (velocities, depths) = new_figure("Bower's Tables 4.1 and 4.2", (0.8, 0.8))
    for (name, table), style in zip(tables.items(), ("--", ".-"), strict=True):
        depth = np.cumsum([table[f"DEPTH{interface}"] for interface in (1, 2, 3)], axis=0)
        for layer in (2, 3, 4):
            colour, label = layer_colour(layer), f"Layer {layer}, {name}"
            velocities.plot(table["STATION"], table[f"VEL{layer}"], style, color=colour, label=label)
            depths.plot(table["STATION"], depth[layer - 2], style, color=colour)
    velocities.set(ylabel="Velocity (ft/s)")
    depths.set(xlabel="Station (ft)", ylabel="Depth to the layer (ft)")
    depths.set_ylim(depths.dataLim.y1 * 1.05, 0)
    add_legend(velocities)
    return figure
