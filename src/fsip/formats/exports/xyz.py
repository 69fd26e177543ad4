"""Rows of x, elevation and velocity on a regular grid, for Surfer and GMT. Air and unseen ground have no rows."""

import io

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.section import Section

_COLUMNS = 200  # at least, and at least two to a geophone
_ROWS_SEEN = 50  # at least, through the ground that was seen
_MOST_NODES = 4_000_000


def render(section: Section, on_map: bool) -> str:
    x, z = _axes(section)
    velocity = np.full((len(x), len(z)), np.nan)
    for body in section.bodies:  # from the ground down, so that a node on an interface takes the velocity below it
        rows = (x >= body.x[0]) & (x <= body.x[-1])
        top, base, speed = (np.interp(x[rows], body.x, each)[:, None] for each in (body.top, body.base, body.velocity))
        inside = (z <= top) & (z >= base) & (top > base)
        velocity[rows] = np.where(inside, speed + body.gradient * (top - z), velocity[rows])
    column, row = np.nonzero(np.isfinite(velocity))
    places, names = (section.on_map(x), ["easting", "northing"]) if on_map else (x[:, None], ["x"])
    # No blank follows the #, so GMT sees a comment and Surfer a name for each column.
    heading = "#" + " ".join(f"{name}_{section.unit}" for name in (*names, "elevation", "velocity")) + "/s"
    text = io.StringIO()
    table = np.column_stack([places[column], z[row], velocity[column, row]])
    np.savetxt(text, table, ["%.12g"] * (len(names) + 1) + ["%.6g"], header=heading, comments="")
    return text.getvalue()


def _axes(section: Section) -> tuple[Floats, Floats]:
    """x increasing and elevation decreasing, at multiples of round steps."""
    ground, floor = section.tops[0], section.floor
    columns = min(max(_COLUMNS, 2 * len(section.geophones)), _MOST_NODES // 1000)
    x = _multiples(section.x[0], section.x[-1], np.ptp(section.x) / columns)
    finest = 2.5 * (ground.max() - floor.min()) * len(x) / _MOST_NODES  # rounding can shorten a step 2.5 times
    return x, _multiples(floor.min(), ground.max(), max(np.max(ground - floor) / _ROWS_SEEN, finest))[::-1]


def _multiples(low: float, high: float, longest_step: float) -> Floats:
    decimals = -int(np.floor(np.log10(longest_step)))
    step = max(size for size in (1, 2, 5) if size == 1 or size * 10.0**-decimals <= longest_step) * 10.0**-decimals
    return np.round(step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1), decimals) + 0.0
