"""Damped least squares from one start. The pick error and the smoothing are learnt on the way."""

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.methods.fit.line import Line
from fsip.methods.fit.penalties import pick_cost, prior_cost, prior_weights, relearnt, trust
from fsip.methods.fit.problem import Problem
from fsip.methods.fit.section import Section

_SETTLED = 0.004  # of the cost of the picks: a step that gains less is a calm one
_ROUGHNESS = 0.01  # of that cost: how much the quick search's small errors can add to it
_DAMPING_RANGE = (0.5, 200.0)
_USUAL_ERROR = 0.04  # of the mean time; better picks weigh more, and need more damping to match
_MOST_CORRELATION = 0.8
_NINE_IN_TEN = 1.645  # standard deviations


class Descent:
    """`scale` is the picks' standard error, in units of their relative errors."""

    def __init__(self, line: Line, start: Section) -> None:
        self.line = line
        self.problem = Problem(line, start)
        self.section = start
        self.values = self.problem.pack(start)
        self.arrivals = self.problem.trace(self.values)
        self.freedom = 0.0  # the effective number of parameters
        self.promise = 0.0  # the share of the picks' cost that the last step expected to remove
        self.scale = max(float(np.sort(np.abs(self.residual))[int(0.9 * len(line))]) / _NINE_IN_TEN, line.least_scale)
        self._prior_misfit = self.problem.prior_misfit(self.values)
        self._is_exact = False
        self._damping = 10.0
        self._calm_steps = 0

    @property
    def residual_ms(self) -> Floats:
        return self.line.time_ms - self.arrivals.time_ms

    @property
    def residual(self) -> Floats:
        """In units of each pick's relative error."""
        return self.residual_ms / self.line.relative_error

    @property
    def correlation(self) -> float:
        """Between the residuals of neighbouring picks of a shot."""
        trusted = self.residual * trust(self.residual / self.scale)
        first, second = self.line.neighbours
        return float(np.clip(trusted[first] @ trusted[second] / (len(trusted) * self.scale**2), 0, _MOST_CORRELATION))

    def prediction_error(self, scale: float) -> float:
        """The misfit to be expected of new picks, by generalised cross-validation; `scale` says what is wild."""
        misfit = scale * np.sqrt(np.mean(pick_cost(self.residual / scale)))
        return float(np.hypot(misfit, self.line.least_scale / 2) / max(1 - self.freedom / len(self.line), 0.05))

    def run(self, most_steps: int) -> "Descent":
        """Until two steps in turn are calm."""
        for _ in range(most_steps):
            if self._calm_steps == 2:
                break
            self._calm_steps = 0 if self._step() else self._calm_steps + 1
            self.learn()
        return self

    def learn(self) -> "Descent":
        """A row's leverage is the share of one parameter that it, and not the picks, decides."""
        line, prior = self.line, self.problem.prior
        weights = prior_weights(prior, self.section, self._prior_misfit)
        leverage = weights * self.problem.variances(self.arrivals.derivatives, self._pick_weights(), weights)[1]
        self.freedom = float(np.clip(self.problem.size - leverage.sum(), 0, len(line)))
        trusted = self.residual * trust(self.residual / self.scale)
        squares, spare = float(trusted @ trusted), max(len(line) - self.freedom, 1.0)
        if line.reciprocal_ms is not None:
            squares, spare = squares + line.reciprocal_ms**2, spare + 1
        self.scale = max(float(np.sqrt(squares / spare)), line.least_scale)
        free = line.smoothing is None
        self.section = relearnt(prior, self.section, self._prior_misfit, 1 - leverage, smoothing_too=free)
        return self

    def make_exact(self) -> "Descent":
        if not self._is_exact:
            self.arrivals, self._is_exact = self.problem.trace(self.values, exact=True), True
        return self

    def standard_errors(self) -> tuple[Floats, list[Floats]]:
        """Of each node, and of each knot's log slowness. Picks whose residuals run together count as fewer."""
        problem = self.problem
        picks = self._pick_weights() * (1 - self.correlation) / (1 + self.correlation)
        weights = prior_weights(problem.prior, self.section, self._prior_misfit)
        sigma = np.sqrt(np.maximum(problem.variances(self.arrivals.derivatives, picks, weights)[0], 0))
        return sigma[problem.top_index], [sigma[index] for index in problem.knot_index]

    def rays_at_nodes(self) -> Ints:
        """For each interface, how many first arrivals would change if a node moved."""
        parameter, derivative = self.arrivals.derivatives.columns
        felt = np.abs(derivative) > 1e-3 * np.exp(self.values[self.problem.slowness_index].min())
        return np.bincount(parameter[felt] - 1, minlength=self.problem.size)[self.problem.top_index]

    def _step(self) -> bool:
        """One step, tried again with more damping should it fail. Returns whether more is to be gained."""
        line, problem, prior = self.line, self.problem, self.problem.prior
        pick_weights, weights = self._pick_weights(), prior_weights(prior, self.section, self._prior_misfit)
        pull = problem.weigh(self.arrivals.derivatives, pick_weights * self.residual_ms)
        pull += problem.weigh(prior.rows, weights * self._prior_misfit)
        thickness = self.section.thickness(line)
        # Coleman and Li's scaling: a layer that is being squeezed shut stiffens as it thins.
        squeeze = np.maximum(np.cumsum(pull[problem.top_index][::-1], axis=0)[::-1], 0) / thickness
        squeeze[thickness > 0.1 * line.spacing] = 0
        cost = self._cost(self.arrivals.time_ms, self._prior_misfit)
        worth_a_step = _SETTLED * len(line)
        least, most = _DAMPING_RANGE
        most *= max(1.0, _USUAL_ERROR * float(np.mean(line.time_ms / line.relative_error)) / self.scale) ** 2
        can_damp_more = self._damping < most / 10

        for is_last in (False, True):
            weights[prior.thickness_steps] = (squeeze + self._damping / (thickness + 0.3 * line.spacing) ** 2).ravel()
            weights[prior.slowness_steps] = self._damping
            step = problem.solve(self.arrivals.derivatives, pick_weights, weights, pull)
            promised = float(step @ pull)
            if not is_last:
                self.promise = promised / len(line)
            if is_last and promised < worth_a_step:
                return False
            section = self._moved(step, thickness)
            values = problem.pack(section)
            arrivals, misfit = problem.trace(values), problem.prior_misfit(values)
            gain = cost - self._cost(arrivals.time_ms, misfit)
            change = 10 if gain <= 0 else 2 if gain < 0.25 * promised else 0.4 if gain > 0.5 * promised else 1
            self._damping = min(max(self._damping * change, least), most)
            # Insisting on a gain would stall wherever the quick search happens to flatter the model.
            if gain > -_ROUGHNESS * len(line) * is_last:
                self.section, self.values, self.arrivals, self._prior_misfit = section, values, arrivals, misfit
                break
        return gain >= worth_a_step or (gain < 0 and can_damp_more and promised > 10 * worth_a_step)

    def _moved(self, step: Floats, thickness: Floats) -> Section:
        """The step, shortened to where the derivatives can be trusted, and with no layer closing at once."""
        problem = self.problem
        step = step * min(1.0, 0.5 / max(float(np.abs(step[problem.slowness_index]).max()), 1e-9))
        moved = problem.unpack(self.values + step, self.section)
        above = self.line.ceiling
        for top, was in zip(moved.tops, thickness, strict=True):
            top[:] = above = np.minimum(top, above - np.maximum(0.2 * was, self.line.thinnest))
        return moved.lawful(self.line) if self.line.boreholes or self.line.velocities else moved

    def _pick_weights(self) -> Floats:
        return trust(self.residual / self.scale) / (self.scale * self.line.relative_error) ** 2

    def _cost(self, computed_ms: Floats, prior_misfit: Floats) -> float:
        sigmas = (self.line.time_ms - computed_ms) / (self.scale * self.line.relative_error)
        return float(pick_cost(sigmas).sum()) + prior_cost(self.problem.prior, self.section, prior_misfit)
