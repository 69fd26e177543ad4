"""Marquardt's damped step, kept within the limits."""

from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.fit.limits import Limits, Margins
from fsip.methods.fit.normal_equations import NormalEquations, row_values, rows_of
from fsip.methods.fit.parameters import Parameters
from fsip.methods.fit.trial_section import TrialSection

_MOST_SHRINKING = 0.7  # of a thickness or a gradient
_MOST_SLOWNESS_STEP = 0.5  # of its logarithm
# Where no section explains the picks, many fit them equally well, and a hundredth of a millisecond of noise could
# lead to another. So a step is restrained in two ways, as far as the residuals run together.
_UNEXPLAINED = 0.2  # the residuals' correlation at which the restraint is full
# Its roughness is damped, since rays focus on a new bump and make it grow.
_SLOPE_STEP, _VARIATION_STEP = 0.07, 0.1
_LEAST_ROUGHNESS_DAMPING = 0.2
# And where velocity and depth can trade off along the line, it must pay for its length, or the section would drift.
_PRICE = 200.0  # the gain in cost that is asked for doubling a depth or a velocity
_ENOUGH_PICKS = 95  # fewer pay less, or they could move nothing
_SHORTEST = 0.02
_RESOLVES = 2
_BROKEN = -0.5  # standard deviations
_FIRM = 1e4


class Damping(NamedTuple):
    marquardt: float
    correlation: float  # between the residuals of neighbouring picks


class Stepper:
    def __init__(self, parameters: Parameters, limits: Limits, start: TrialSection) -> None:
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
        depth = (data.ceiling - start.tops).mean(axis=1) + data.spacing
        self._length_rows = rows_of(
            [
                [(parameters.gradient, 0.5 / start.gradient_scale(data))],
                *([(knots, len(knots) ** -0.5)] for knots in parameters.knots),
                *([(top, len(top) ** -0.5 / each)] for top, each in zip(parameters.tops, depth, strict=True)),
            ]
        )
        self._price = _PRICE * min(len(data) / _ENOUGH_PICKS, 1.0) ** 2 * start.is_lateral
        self._last_length = np.inf

    def took(self, step: Floats) -> None:
        """The price on the next step's length is made a square by taking it to be about as long."""
        self._last_length = max(float(np.linalg.norm(row_values(self._length_rows, step))), _SHORTEST)

    def step(self, equations: NormalEquations, values: Floats, margins: Margins, damping: Damping) -> Floats:
        """Limits that the step would break are brought in at once."""
        limits, parameters = self._limits, self._parameters
        positive = limits.positive_values(values)
        equations = self._damped(equations, positive, damping)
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

    def _damped(self, equations: NormalEquations, positive: Floats, damping: Damping) -> NormalEquations:
        """Each change is damped relative to its quantity."""
        limits, restraint = self._limits, min(damping.correlation / _UNEXPLAINED, 1.0)
        weights = np.full(len(self._rows.start), max(restraint, _LEAST_ROUGHNESS_DAMPING))
        weights[: len(self._parameters.slowness)] = damping.marquardt
        price = np.full(len(self._length_rows.start), restraint * self._price / (2 * self._last_length))
        for rows, weight in (
            (self._rows, weights),
            (limits.positive, damping.marquardt / (positive + limits.small) ** 2),
            (self._length_rows, price),
        ):
            equations = equations.plus(rows, weight, 0 * weight)
        return equations
