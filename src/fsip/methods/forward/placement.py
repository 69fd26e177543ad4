"""Standing a survey's shots and geophones on a model's ground."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.model import Layer, interpolate
from fsip.core.survey import Survey
from fsip.methods.forward.tracer import Sensors

# Elevations are rounded when typed, so a sensor may stand this share of the line's length above the ground.
_ROUNDING = 1e-3


def place_sensors(ground: Layer, survey: Survey) -> tuple[Sensors, list[str]]:
    """The sensors, and warnings. A survey with no elevations of its own is draped over the ground."""
    shot_ground, geophone_ground = _highest(ground, survey.shot_x), _highest(ground, survey.x)
    shot_z, z, warnings = survey.shot_z, survey.z, []
    if not survey.has_elevations:
        shot_z, z = shot_ground, geophone_ground
        if shot_z.any() or z.any():
            warnings.append("the survey has no elevations, so its shots and geophones stand on the model's ground")
    allowed = _ROUNDING * max(float(np.abs(survey.x - survey.shot_x).max()), float(survey.shot_depth.max()))
    charge_z = shot_z - survey.shot_depth
    _refuse_in_the_air("shot", survey.shot_x, charge_z, shot_ground, allowed, survey)
    _refuse_in_the_air("geophone", survey.x, z, geophone_ground, allowed, survey)
    if (sunk := max((geophone_ground - z).max(), (shot_ground - shot_z).max())) > allowed:
        warnings.append(f"the survey's ground lies up to {sunk:.3g} below the model's; those sensors count as buried")
    across = survey.y - survey.shot_y
    if across.any():
        warnings.append(
            f"{np.count_nonzero(across)} picks run off the line: each keeps the path that it would have in the line, "
            "drawn out sideways, so its time may be a little late"
        )
    sensors = Sensors(
        survey.shot_x, np.minimum(charge_z, shot_ground), survey.x, np.minimum(z, geophone_ground), across
    )
    return sensors, warnings


def _highest(ground: Layer, x: Floats) -> Floats:
    """At a cliff, its top."""
    return np.maximum(ground.elevation_at(x), interpolate(x, ground.top[:, 0], ground.top[:, 1], from_left=True))


def _refuse_in_the_air(what: str, x: Floats, z: Floats, ground: Floats, allowed: float, survey: Survey) -> None:
    worst = int(np.argmax(z - ground))
    if z[worst] - ground[worst] > allowed:
        raise InputError(
            f"the {what} at x = {x[worst]:g} is above the ground (the top of layer 1): "
            f"found elevation {z[worst]:g}, expected {ground[worst]:g} or lower",
            survey.source,
            int(survey.line[worst]),
        )
