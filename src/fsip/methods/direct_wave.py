"""The top layer's velocity from the direct arrivals, for the methods that fit them by a line."""

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Flags, Floats
from fsip.core.errors import InputError
from fsip.core.model import SLOWEST
from fsip.core.survey import Survey
from fsip.methods.geometry import shot_distance

_UNEVEN = 1.3  # the ratio between two shots' direct-wave velocities that is worth a warning


def direct_velocity(survey: Survey, direct: Flags) -> float:
    """From the least-squares line through the origin."""
    distance, time = shot_distance(survey)[direct], survey.time_ms[direct]
    if not direct.any():
        raise InputError("found no direct arrival (layer 1) to give V1; expected one, or `v1`", survey.source)
    if not SLOWEST * (distance @ time) < 1000 * (distance @ distance) < LARGEST_VALUE * (distance @ time):
        message = "the direct arrivals give no possible velocity; check the units of length and time"
        raise InputError(message, survey.source)
    return float(1000 * (distance @ distance) / (distance @ time))


def direct_times(survey: Survey, direct: Flags, velocity: float) -> Floats:
    """The computed time of each direct arrival, in ms; NaN for the other picks."""
    return np.where(direct, 1000 * shot_distance(survey) / velocity, np.nan)


def uneven_top_layer(survey: Survey, direct: Flags) -> list[str]:
    """A warning, if shots with two direct arrivals or more disagree about the top layer."""
    distance, shot = shot_distance(survey)[direct], survey.shot[direct]
    moment = np.bincount(shot, distance * survey.time_ms[direct])
    known = (np.bincount(shot) >= 2) & (moment > 0)
    velocity = 1000 * np.bincount(shot, distance**2)[known] / moment[known]
    if not known.any() or velocity.max() < _UNEVEN * velocity.min():
        return []
    return [
        f"the direct wave runs at {velocity.min():,.0f} to {velocity.max():,.0f} {survey.unit}/s from shot to shot, "
        "but the method takes one velocity, and depths err with it; `fsip.fit(lateral=True)` allows for the change"
    ]
