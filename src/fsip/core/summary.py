"""A result in a few words and one small table, for the brief listing and for notebooks."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fsip.core.arrays import span
from fsip.core.errors import counted
from fsip.core.survey import UNUSED

if TYPE_CHECKING:
    from fsip.core.result import Result

# Those of a result's details that are part of its answer.
_HEADLINES = {
    "exit": "EXIT {}",
    "dip_degrees": "dip {:.2f} degrees",
    "pick_error_ms": "pick error {:.2f} ms",
}


def facts(result: "Result") -> list[str]:
    said = []
    if (picks := result.picks) is not None:
        used = int(np.sum(picks.layer != UNUSED))
        said += [counted(len(picks.x), "pick") + f" ({used:,} used)" * (used < len(picks.x))]
        said += [counted(len(np.unique(picks.shot_x)), "shot")]
    if (stations := result.stations) is not None:
        said += [f"{counted(len(stations.x), 'station')} at x = {span(stations.x, '.10g')} {result.unit}"]
    if "shift_ms" in result.shots and np.any(np.round(shifts := result.shots["shift_ms"], 2)):
        said += [f"shot shifts {span(shifts, '.2f')} ms"]
    said += [form.format(value) for key, form in _HEADLINES.items() if (value := result.details.get(key)) is not None]
    if (way := result.details.get("deepens_toward", "level")) != "level":
        said += [f"deepening toward {way}"]
    if (misfit := result.rms_ms) is not None:
        said += [f"RMS misfit {misfit:.2f} ms"]
    return said


def layer_table(result: "Result") -> list[list[str]]:
    """The headings, then a row for each layer with its range along the line. Empty if no velocity is known."""
    velocity, depth = _along_the_line(result)
    if not len(velocity):
        return []
    unit, stations = result.unit, result.stations
    speeds = ",.0f" if np.nanmax(velocity, initial=0) >= 100 else ".3g"
    columns = {"Layer": [str(layer + 1) for layer in range(len(velocity))]}
    columns[f"Velocity ({unit}/s)"] = [span(values, speeds) for values in velocity]
    if stations is not None and np.any(gradient := stations.extras.get("velocity_gradient", np.zeros(0))):
        columns["Gradient (1/s)"] = [span(values, ",.0f") for values in gradient.T]
    if len(depth):
        columns[f"Depth to top ({unit})"] = ["0", *(span(values, ",.2f") for values in depth)]
    if len(depth) and stations is not None and stations.depth_sigma is not None:
        columns[f"Standard error ({unit})"] = ["", *(span(values, ",.2f") for values in stations.depth_sigma.T)]
    rows = [
        [cells[layer] if layer < len(cells) else "" for cells in columns.values()] for layer in range(len(velocity))
    ]
    return [list(columns), *rows]


def _along_the_line(result: "Result") -> tuple[Any, Any]:
    """Velocities with a row for each layer, and depths with a row for each interface."""
    details = result.details
    if result.stations is not None:
        return result.stations.velocity.T, result.stations.depth.T
    if result.model is not None:
        x = np.concatenate([rows[:, 0] for layer in result.model.layers for rows in (layer.top, layer.velocity_knots)])
        return result.model.velocity_at(x).T, result.model.depth_at(x).T
    if result.method == "dip" and details:
        return [details["v1"], details["v2"]], [[details[way]["vertical_depth"] for way in ("down", "up")]]
    if result.method == "picks" and details:
        return np.asarray(details["layers"]["velocity"], dtype=float), []
    return result.stages.get("crossing_velocity", []), []
