"""From the times read to depths (eq. 10), and the envelope of their arcs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats, Ints
from fsip.methods.pair.hagiwara.overburden import Overburden
from fsip.methods.pair.hagiwara.velocity_analysis import CurveReadings, VelocitySegment
from fsip.methods.pair.reversed_pair import HeadWaveBranch

_ARC_REACH = 200  # neighbours either side whose arcs may pass under a station


@dataclass(frozen=True, eq=False)
class HagiwaraAnalysis:
    """Arrays have a value for each of the `readings`."""

    forward: HeadWaveBranch
    reverse: HeadWaveBranch
    cover: Overburden
    xy: float
    readings: CurveReadings
    segments: list[VelocitySegment]
    reciprocal: dict[str, Any]

    def segment_at(self, x: Floats) -> Ints:
        return np.searchsorted([segment.first_x for segment in self.segments[1:]], x, "right")

    def v2_at(self, x: Floats) -> Floats:
        return np.array([segment.velocity for segment in self.segments])[self.segment_at(x)]

    def line_at(self, x: Floats) -> Floats:
        """The fitted reduced time, eq. 15."""
        intercept = np.array([segment.intercept_ms for segment in self.segments])[self.segment_at(x)]
        return intercept + 1000 * x / self.v2_at(x) + self.reciprocal["time_ms"] / 2

    @cached_property
    def v2(self) -> Floats:
        return self.v2_at(self.readings.x)

    @cached_property
    def reduced_ms(self) -> Floats:
        """Eq. 12."""
        return self.readings.half_difference_ms + self.reciprocal["time_ms"] / 2

    @cached_property
    def delay_ms(self) -> Floats:
        """h cos i / V1 of eq. 9, which is Palmer's time-depth.

        Beyond the overlap it is the one refracted time less the line of eq. 15, as seen from that time's shot.
        """
        readings, line, reciprocal = self.readings, self.line_at(self.readings.x), self.reciprocal["time_ms"]
        # Where both exist the line cancels, and their mean is eq. 9's (t_A + t_B - t_AB) / 2.
        each_way = [readings.forward_ms - line, readings.reverse_ms - (reciprocal - line)]
        delay: Floats = np.nanmean(each_way, axis=0) - 1000 * self.xy * readings.overlap / self.v2 / 2
        return delay

    @cached_property
    def weathering_ms(self) -> Floats:
        return self.cover.weathering_correction(self.readings.x, self.v2)

    @cached_property
    def depth(self) -> Floats:
        """Eq. 10, and never above the ground or the base of the weathering."""
        depth = formulas.depth_from_delay(np.maximum(self.delay_ms - self.weathering_ms, 0), self.cover.v1, self.v2)
        return np.maximum(depth, self.cover.weathering_at(self.readings.x))

    def depth_at_shot(self, branch: HeadWaveBranch) -> float:
        """From where the line of eq. 15 meets the shot."""
        x = np.array([branch.shot_x])
        line, v2 = float(self.line_at(x)[0]), float(self.v2_at(x)[0])
        delay = line if branch.direction > 0 else self.reciprocal["time_ms"] - line
        delay += self.cover.delay_above(branch.shot_depth, branch.shot_x, v2)
        delay -= float(self.cover.weathering_correction(branch.shot_x, v2))
        return float(formulas.depth_from_delay(delay, self.cover.v1, v2)) if delay >= 0 else np.nan


def arc_envelope(x: Floats, ground: Floats, radius: Floats) -> Floats:
    """The vertical depth, under each station, of the lowest arc or common tangent to two neighbouring arcs."""
    run, rise = np.diff(x), np.diff(ground)
    # An arc that holds its neighbour whole shares no tangent with it.
    turn = np.diff(radius) / np.hypot(run, rise)
    tilt = np.where(np.abs(turn) < 1, np.arctan2(rise, run) - np.arcsin(turn.clip(-1, 1)), np.nan)
    start, end = x[:-1] + radius[:-1] * np.sin(tilt), x[1:] + radius[1:] * np.sin(tilt)
    start_z = ground[:-1] - radius[:-1] * np.cos(tilt)

    lowest, reach = ground - radius, min(len(x) - 1, _ARC_REACH)
    for step in range(-reach, reach + 1):
        arc = np.clip(np.arange(len(x)) + step, 0, len(x) - 1)
        square = radius[arc] ** 2 - (x - x[arc]) ** 2
        lowest = np.fmin(lowest, ground[arc] - np.sqrt(np.where(square > 0, square, np.nan)))
        pair = np.minimum(arc, len(x) - 2)
        tangent = start_z[pair] + (x - start[pair]) * np.tan(tilt[pair])
        lowest = np.fmin(lowest, np.where((start[pair] < x) & (x < end[pair]), tangent, np.nan))
    return np.maximum(ground - lowest, radius)
