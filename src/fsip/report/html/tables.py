"""The report's tables: the layers, the depths under each geophone, and the shots' shifts."""

from collections.abc import Iterator, Sequence

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.contours import unseen_contours
from fsip.core.result import Result, Stations
from fsip.core.section import Section
from fsip.report.html.markup import Markup, table, tag
from fsip.report.wording import roughly, speed

_PLUS_MINUS = " \N{PLUS-MINUS SIGN} "
_MOST_COLUMNS = 8  # beside the distance, on an upright page
_NONE = "\N{EN DASH}"


def layer_table(section: Section, names: Sequence[str]) -> Markup:
    stations, unit = section.stations, section.unit
    velocity = stations.velocity.T if stations else section.velocity
    depth = [np.zeros(1), *stations.depth.T] if stations else list(section.tops[0] - section.tops)
    sigma = stations.extras.get("velocity_sigma") if stations else None
    columns = {"Layer": [str(number) for number in range(1, len(depth) + 1)]}
    if any(names):
        columns["Name"] = [*names, *[""] * (len(depth) - len(names))]
    columns[f"Velocity{' at its top' * bool(section.gradients.any())} ({unit}/s)"] = [
        _span([speed(value) for value in _ends(row)]) for row in velocity
    ]
    if sigma is not None:
        typical = np.median(sigma, axis=0)
        columns[f"Typical standard error ({unit}/s)"] = [roughly(each) if each < np.inf else _NONE for each in typical]
    if section.gradients.any():
        columns["Gradient (1/s)"] = list(map(roughly, section.gradients))
    columns[f"Depth to its top ({unit})"] = [_span([f"{value:,.2f}" for value in _ends(row)]) for row in depth]
    return table(list(columns), zip(*columns.values(), strict=True), [1] * any(names))


def depth_table(section: Section, stations: Stations, names: Sequence[str]) -> Iterator[Markup]:
    """A note on how to read it, and then the table, in parts if it is too wide to print."""
    unit, extras = section.unit, stations.extras
    columns = {f"Distance ({unit})": _lengths(stations.x)}
    columns |= {
        f"{name.title()} ({unit})": _lengths(extras[name], "") for name in ("easting", "northing") if name in extras
    }
    columns[f"Ground ({unit})"] = _lengths(stations.elevation)
    errors = extras.get("depth_spread") if stations.depth_sigma is None else stations.depth_sigma
    for index, depth in enumerate(stations.depth.T):
        name = f", {names[index + 1]}" if any(names[index + 1 : index + 2]) else ""
        error = None if errors is None else errors[:, index]
        columns[f"Depth to layer {index + 2}{name} ({unit})"] = _depths(depth, error, stations.filled[:, index])
    for index, velocity in enumerate(section.asked_contours if "contour_depth" in extras else ()):
        depth, error = extras["contour_depth"][:, index], extras["contour_depth_sigma"][:, index]
        unseen = unseen_contours(stations)[:, index]
        columns[f"Depth to {speed(velocity)} {unit}/s ({unit})"] = _depths(depth, error, unseen)
    if "seen_depth" in extras:
        columns[f"Deepest ray ({unit})"] = _lengths(extras["seen_depth"])
    for number, velocity in enumerate(stations.velocity.T, start=1):
        if len(set(map(speed, _ends(velocity)))) > 1:
            columns[f"Velocity of layer {number} ({unit}/s)"] = list(map(_speed, velocity))

    cells = [cell for column in columns.values() for cell in column]
    notes = ["Depths are vertical, from the ground."]
    if stations.depth_sigma is not None:
        notes.append(f"{_PLUS_MINUS.strip()} is one standard error.")
    elif errors is not None:
        notes.append(f"{_PLUS_MINUS.strip()} is the standard deviation over the shot pairs.")
    elif not section.is_given:
        notes.append("This method gives no errors.")
    notes += ["A depth in brackets is inferred, not measured."] * any(cell.startswith("(") for cell in cells)
    notes += ["A dash stands for a value that was not found."] * (_NONE in cells)
    yield tag("p", " ".join(notes), class_="note")
    first, *others = columns
    for part in np.array_split(np.array(others), -(-len(others) // _MOST_COLUMNS)):
        headings = [first, *part.tolist()]
        yield table(headings, zip(*(columns[heading] for heading in headings), strict=True))


def shift_table(result: Result) -> Iterator[Markup]:
    shots = result.shots
    if np.nan_to_num(shots.get("shift_ms", [])).any():
        yield tag("h2", "Shots' shifts")
        said = "The time by which all of a shot's picks are late, and its standard error. Computed times include it."
        yield tag("p", said, class_="note")
        shifts = _depths(shots["shift_ms"], shots["shift_sigma_ms"], np.zeros(len(shots["x"]), dtype=bool))
        yield table([f"Shot at ({result.unit})", "Shift (ms)"], zip(_lengths(shots["x"]), shifts, strict=True))


def _ends(values: Floats) -> list[float]:
    known = values[np.isfinite(values)]
    return [known.min(), known.max()] if known.size else []


def _span(ends: list[str]) -> str:
    return " to ".join(dict.fromkeys(ends)) or _NONE


def _speed(value: float) -> str:
    return speed(value) if np.isfinite(value) else _NONE


def _lengths(values: Floats, thousands: str = ",") -> list[str]:
    return [f"{round(value, 2) + 0:{thousands}.2f}" if np.isfinite(value) else _NONE for value in values.tolist()]


def _depths(depth: Floats, error: Floats | None, inferred: Flags) -> list[str]:
    errors = [_NONE] * len(depth) if error is None else _lengths(error)
    cells = [a if _NONE in (a, b) else a + _PLUS_MINUS + b for a, b in zip(_lengths(depth), errors, strict=True)]
    return [f"({cell})" if guess and cell != _NONE else cell for cell, guess in zip(cells, inferred, strict=True)]
