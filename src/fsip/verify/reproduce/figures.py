"""The figures of the report. Importing matplotlib is slow, so import this module only to draw."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from fsip.arrays import Floats
from fsip.model import Model
from fsip.report.figures import INK, add_legend, draw_times, layer_colour, new_figure
from fsip.report.rays_listing import clipped
from fsip.result import Picks, Result
from fsip.survey import Survey
from fsip.verify.reproduce.study import section_of


def recovered_sections(title: str, model: Model, survey: Survey, results: Mapping[str, Result]) -> Figure:
    """The picks, over the true section and what each method made of them."""
    figure, (times, section) = new_figure(title, (0.7, 0.8))
    draw_times(times, Picks.of(survey, survey.layer))
    ends = (survey.shot_x.min(), survey.shot_x.max())
    ground, refractor = (clipped(layer.top, *ends) for layer in model.layers)
    section.plot(*ground.T, color=INK, linewidth=1)
    section.plot(*refractor.T, color="#999999", linewidth=3.5, label="True")
    for number, ((name, result), marker) in enumerate(zip(results.items(), cycle("os^v")), start=1):
        x, depth = section_of(result)
        z = model.layers[0].elevation_at(x) - depth
        section.plot(x, z, color=layer_colour(number), marker=marker, markersize=4, linewidth=1, label=name)
    section.set(xlabel=f"Distance ({survey.unit})", ylabel=f"Elevation ({survey.unit})")
    add_legend(times)
    add_legend(section)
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
