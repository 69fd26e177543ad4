"""The method of differences rolled along the line, one interface after another (Bower 1989, section 3.3)."""

from dataclasses import dataclass

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.methods.crp.line import CrpLine
from fsip.methods.crp.window import Window


@dataclass(frozen=True, eq=False)
class Interface:
    """What the shot pairs give at each station: means, and sample standard deviations; NaN for none."""

    velocity: Floats  # below the interface
    delay_ms: Floats
    thickness: Floats  # of the layer above it
    velocity_spread: Floats
    thickness_spread: Floats
    pairs: Ints  # that gave a thickness
    velocity_pairs: Ints


@dataclass(frozen=True, eq=False)
class Worksheet:
    """The bands of times and of heights, with the stations that their rows stand for."""

    times: Floats
    heights: Floats  # of each cell's shot and geophone above the datum, added together
    x: Floats
    ground: Floats  # above the datum
    datum: float

    @classmethod
    def of(cls, line: CrpLine) -> "Worksheet":
        survey = line.survey
        datum = float(line.elevation.min())
        heights = (survey.shot_z - survey.shot_depth - datum) + (survey.z - datum)
        bands = (line.band(values, line.usable) for values in (survey.time_ms, heights))
        return cls(next(bands), next(bands), line.x, line.elevation - datum, datum)

    def part(self, stations: slice) -> "Worksheet":
        return Worksheet(
            self.times[stations], self.heights[stations], self.x[stations], self.ground[stations], self.datum
        )

    def roll(self, window: Window, thickness: Floats, velocity: Floats) -> Interface:
        """The next interface down. Both arrays have a column for each layer above it; the last thickness is unread."""
        mean, spread, pairs = _core.crp_bridge.profile_interface(
            self.times.T, self.heights.T, self.x, self.ground, window, thickness, velocity
        )
        return Interface(mean[:, 0], mean[:, 1], mean[:, 2], spread[:, 0], spread[:, 2], pairs[:, 2], pairs[:, 0])


def empty_section(stations: int, interfaces: int, v1: float) -> tuple[Floats, Floats]:
    """Thicknesses and velocities, with only V1 known."""
    thickness, velocity = np.full((stations, interfaces), np.nan), np.full((stations, interfaces + 1), np.nan)
    velocity[:, 0] = v1
    return thickness, velocity
