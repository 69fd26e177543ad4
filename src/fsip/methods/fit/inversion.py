"""Regularized nonlinear least squares from one start, by the method of Levenberg (1944) and Marquardt (1963).

It minimizes the sum of a robust cost of the picks' residuals, the regularization and the limits. The picks' standard
error and the strengths of the regularization are learnt between the steps.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.fit.data import FitData
from fsip.methods.fit.limits import Limits, Margins
from fsip.methods.fit.normal_equations import NormalEquations
from fsip.methods.fit.parameters import Parameters, Response
from fsip.methods.fit.regularization import Regularization
from fsip.methods.fit.steps import Damping, Stepper
from fsip.methods.fit.trial_section import TrialSection

TRUSTED_SIGMAS = 4.0
# A step that gains less than this share of the picks' cost is a calm one. By the residuals' correlation, since
# small gains mean something only where the section explains the picks.
_SETTLED = ([0.0, 0.15], [0.0004, 0.002])
_FAST, _MOST_FINISHING_STEPS = 0.03, 30
_FIRST_DAMPING, _LEAST_DAMPING = 10.0, 2.0
_AFTER_FAILURE = 8.0  # the damping's factor
_BY_SUCCESS = ([0.1, 0.7], [2.0, 0.4])  # and its factor, by the share of the promised gain that came
_TRIES = 2
_COST_NOISE = 0.01  # of the picks' cost. To insist on a gain would stall wherever the quick search flatters the section
_MOST_CORRELATION = 0.8
_BLEND = 0.8  # of the picks' error: branches this close share a pick's derivatives
_STANDS_OUT = 4.0  # standard errors
_NINE_IN_TEN = 1.645  # standard deviations


def pick_cost(sigmas: Floats) -> Floats:
    """The square while a pick is trusted; for an outlier, it grows only as a logarithm."""
    size = np.abs(sigmas)
    return np.minimum(size, TRUSTED_SIGMAS) ** 2 * (1 + 2 * np.log(np.maximum(size / TRUSTED_SIGMAS, 1)))


def trust(sigmas: Floats) -> Floats:
    """The weight that gives a least-squares row the gradient of `pick_cost`."""
    return (TRUSTED_SIGMAS / np.maximum(np.abs(sigmas), TRUSTED_SIGMAS)) ** 2


class _Point(NamedTuple):
    values: Floats
    response: Response
    margins: Margins


class Inversion:
    """`scale` is the picks' standard error, in units of their relative errors."""

    def __init__(self, data: FitData, start: TrialSection) -> None:
        self.data, self._start = data, start
        self.parameters = Parameters(data, start)
        self._regularization = Regularization(self.parameters, start, dip_is_seen=data.dip_is_seen)
        self._limits = Limits(self.parameters, start)
        self._stepper = Stepper(self.parameters, self._limits, start)
        self.scale = 0.0
        self._here = self._evaluate(self.parameters.pack(start))
        self.scale = max(float(np.sort(np.abs(self.residual))[int(0.9 * len(data))]) / _NINE_IN_TEN, data.least_scale)
        self.freedom = 0.0  # the effective number of parameters
        self._complexity = 0.0  # what the section's freedom and roughness add to the surprise
        self._damping = _FIRST_DAMPING
        self._calm_steps, self._last_gain = 0, 0.0
        self._kept: tuple[_Point, NormalEquations] | None = None

    @property
    def section(self) -> TrialSection:
        section = self.parameters.unpack(self._here.values, self._start)
        return replace(section, strengths=self._regularization.strengths)

    @property
    def response(self) -> Response:
        return self._here.response

    @property
    def residual_ms(self) -> Floats:
        return self.data.time_ms - self.response.time_ms

    @property
    def residual(self) -> Floats:
        """In units of each pick's relative error."""
        return self.residual_ms / self.data.relative_error

    @property
    def correlation(self) -> float:
        """Between the residuals of neighbouring picks of a shot."""
        trusted = self.residual * trust(self.residual / self.scale)
        first, second = self.data.neighbours
        return float(np.clip(trusted[first] @ trusted[second] / (len(trusted) * self.scale**2), 0, _MOST_CORRELATION))

    @property
    def redundancy(self) -> float:
        """How many picks say as much as one whose error is its own."""
        return (1 + self.correlation) / (1 - self.correlation)

    @property
    def common_delay_ms(self) -> float:
        """The shots' mean shift, or 0 unless it stands out from their scatter and from the picks' error."""
        shift = self._here.values[self.parameters.shift[np.unique(self.data.shot)]]
        noise = max(_STANDS_OUT * shift.std() / np.sqrt(len(shift)), self.scale * self.data.typical_error / 2)
        return float(shift.mean()) if len(shift) > 2 and abs(shift.mean()) > noise else 0.0

    def misfit(self, scale: float) -> float:
        """The RMS residual, in which `scale` says what is an outlier; never far below the least error allowed."""
        return float(np.hypot(scale * np.sqrt(np.mean(pick_cost(self.residual / scale))), self.data.least_scale / 2))

    def prediction_error(self, scale: float) -> float:
        """The misfit to be expected of new picks, by generalized cross-validation."""
        return self.misfit(scale) / max(1 - self.freedom / len(self.data), 0.05)

    def surprise(self, scale: float) -> float:
        """Minus twice the logarithm of the evidence in Laplace's approximation, but for a constant."""
        return 2 * len(self.data) * float(np.log(self.misfit(scale))) + self._complexity

    def run(self, most_steps: int) -> "Inversion":
        """Until two steps in turn are calm."""
        for _ in range(most_steps):
            if self._calm_steps == 2:
                break
            self._calm_steps = 0 if self._step() else self._calm_steps + 1
            self._learn()
        return self

    def finish(self) -> "Inversion":
        """Run on for as long as the misfit still falls fast, as it does toward exact picks."""
        for _ in range(_MOST_FINISHING_STEPS):
            if self._last_gain < _FAST * len(self.data):
                break
            self._last_gain = 0.0
            self.run(1)
        return self

    def _learn(self) -> None:
        data, regularization = self.data, self._regularization
        misfit = regularization.misfit(self._here.values)
        solution = self._equations(self._here).solve()
        cost = regularization.cost(misfit) + self._here.margins.cost
        variances = solution.variances(regularization.rows)
        self.freedom, log_determinant = regularization.learn(misfit, variances, self._here.margins)
        self._complexity = cost + solution.log_determinant - log_determinant
        trusted = self.residual * trust(self.residual / self.scale)
        squares, spare = float(trusted @ trusted), max(len(data) - self.freedom, 1.0)
        if data.reciprocal_ms is not None:
            squares, spare = squares + data.reciprocal_ms**2, spare + 1
        self.scale = max(float(np.sqrt(squares / spare)), data.least_scale)

    def _step(self) -> bool:
        """One step, tried again with more damping should it fail. Returns whether more is to be gained.

        Depth, velocity and gradient trade off along a curved valley, which a long step leaves. So a step that fails
        is first followed by a second, and the two are judged together.
        """
        here, correlation = self._here, self.correlation
        worth_a_step = float(np.interp(correlation, *_SETTLED)) * len(self.data)
        noise = _COST_NOISE * len(self.data)
        cost, equations = self._cost(here), self._equations(here)
        for _ in range(_TRIES):
            damping = Damping(self._damping, correlation)
            step = self._stepper.step(equations, here.values, here.margins, damping)
            promised = float(step @ equations.right)
            if abs(promised) < worth_a_step / 2:
                return False
            there = self._evaluate(self._stepper.moved(here.values, step))
            if (gain := cost - self._cost(there)) <= -noise:
                step = self._stepper.step(self._equations(there), there.values, there.margins, damping)
                there = self._evaluate(self._stepper.moved(there.values, step))
                gain = cost - self._cost(there)
            if gain > -noise:
                self._here, self._last_gain = there, gain
                self._stepper.took(there.values - here.values)
                self._damping = max(self._damping * float(np.interp(gain / promised, *_BY_SUCCESS)), _LEAST_DAMPING)
                return gain >= worth_a_step
            self._damping *= _AFTER_FAILURE
        return False

    def _evaluate(self, values: Floats) -> _Point:
        response = self.parameters.respond(values, _BLEND * self.scale * self.data.typical_error)
        return _Point(values, response, self._limits.margins(values))

    def _cost(self, point: _Point) -> float:
        regularization = self._regularization
        sigmas = (self.data.time_ms - point.response.time_ms) / (self.scale * self.data.relative_error)
        penalties = regularization.cost(regularization.misfit(point.values)) + point.margins.cost
        return float(pick_cost(sigmas).sum()) + penalties + regularization.occam_cost(point.margins.bases)

    def _equations(self, point: _Point) -> NormalEquations:
        """For an undamped step. The picks' part is the costly one, and is kept for the latest point."""
        data, regularization, margins = self.data, self._regularization, point.margins
        if self._kept is None or self._kept[0] is not point:
            derivatives, residual_ms = point.response.derivatives, data.time_ms - point.response.time_ms
            weights = trust(residual_ms / (self.scale * data.relative_error)) / data.relative_error**2
            empty = NormalEquations.with_room_for(len(point.values), derivatives, regularization.rows, margins.rows)
            self._kept = point, empty.plus(derivatives, weights, residual_ms)
        first, matrix, right = self._kept[1]
        right = right / self.scale**2 + regularization.occam_descent(margins.bases)
        misfit = regularization.misfit(point.values)
        equations = NormalEquations(first, matrix / self.scale**2, right)
        return margins.added_to(equations.plus(regularization.rows, regularization.weights(misfit), misfit))
