"""Marquardt's damped step, kept within the limits."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.fit.limits import Limits, Margins
from fsip.methods.fit.normal_equations import NormalEquations, row_values, rows_of
from fsip.methods.fit.parameters import Parameters
from fsip.methods.fit.section import Section

_MOST_SHRINKING = 0.7  # of a thickness or a gradient
_MOST_SLOWNESS_STEP = 0.5  # of its logarithm
# A step's own roughness is always damped. Rays focus on a new bump, which makes it grow, so without this a hundredth
# of a millisecond of noise could lead to another section.
_SLOPE_STEP = 0.06
_VARIATION_STEP = 0.09
_RESOLVES = 2
_BROKEN = -0.5  # standard deviations
_FIRM = 1e4


class Stepper:
    def __init__(self, parameters: Parameters, limits: Limits, start: Section) -> None:
        self._parameters, self._limits, self._start = parameters, limits, start
        data = parameters.data
        per_slope, per_change = 1 / np.sqrt(np.diff(data.node_x) * data.spacing) / _SLOPE_STEP, 1 / _VARIATION_STEP
        self._rows = rows_of(
            [
                [(parameters.slowness, 1.0)],
                *([(top[:-1], -per_slope), (top[1:], per_slope)] for top in parameters.tops),
                *([(knots[:-1], -per_change), (knots[1:], per_change)] for knots in parameters.knots),
            ]
        )

    def step(self, equations: NormalEquations, values: Floats, margins: Margins, damping: float) -> Floats:
        """Each change is damped relative to its quantity. Limits that the step would break are brought in at once."""
        limits, parameters = self._limits, self._parameters
        positive, weights = limits.positive_values(values), np.ones(len(self._rows.start))
        weights[: len(parameters.slowness)] = damping
        equations = equations.plus(self._rows, weights, 0 * weights)
        equations = equations.plus(limits.positive, damping / (positive + limits.small) ** 2, 0 * positive)
        step = equations.solve().step
        is_stopped, is_active = np.zeros(len(positive), dtype=bool), margins.is_active.copy()
        is_active[: len(positive)] = True
        for _ in range(_RESOLVES):
            shrinks = (row_values(limits.positive, step) < -_MOST_SHRINKING * positive) & ~is_stopped
            breaks = (margins.value + row_values(margins.rows, step) < _BROKEN) & ~is_active
            if not shrinks.any() and not breaks.any():
                break
            equations = equations.plus(
                limits.positive, shrinks * _FIRM / positive**2, -0.9 * _MOST_SHRINKING * positive
            )
            equations = equations.plus(margins.rows, breaks.astype(float), -margins.value)
            step, is_stopped, is_active = equations.solve().step, is_stopped | shrinks, is_active | breaks
        step[parameters.held] = 0
        return step * min(1.0, _MOST_SLOWNESS_STEP / max(float(np.abs(step[parameters.slowness]).max()), 1e-9))

    def moved(self, values: Floats, step: Floats) -> Floats:
        parameters, data, least = self._parameters, self._parameters.data, 1 - _MOST_SHRINKING
        moved = values + step
        above = was_above = data.ceiling
        for top in parameters.tops:
            kept = np.maximum(least * (was_above - values[top]), data.thinnest)
            moved[top] = above = np.minimum(moved[top], above - kept)
            was_above = values[top]
        moved[parameters.gradient] = np.maximum(moved[parameters.gradient], least * values[parameters.gradient])
        return parameters.pack(parameters.unpack(moved, self._start).constrained(data)) if data.boreholes else moved
