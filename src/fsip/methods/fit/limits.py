"""What a section may not do: close a layer, turn a gradient negative, or put slow ground under fast.

Each limit is a margin that costs its square while it is below 0, so the cost has no corner for the inversion to
stall at. First arrivals cannot show a slow layer under a fast one, so only a held velocity may make one.
"""

from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.methods.fit.normal_equations import NormalEquations, Term, row_values, rows_of
from fsip.methods.fit.parameters import Parameters
from fsip.methods.fit.trial_section import TrialSection
from fsip.methods.sparse_rows import SparseRows

_VELOCITY_SIGMA = 0.03  # of log velocity
_JUMP_SIGMA = 0.1  # of a fall in log velocity across an interface
_SEAM_SIGMA = 0.08  # of log velocity, across an interface that is to have no jump
_LEAST_CONTRAST = 0.05  # of log velocity, from the top of a layer to the top of the next
_THIN = 0.05  # of the spacing
_SLIGHT_GRADIENT = 0.01  # of the gradient's scale
# Soil all but always compacts. Picks hardly show that, and would often leave it no gradient and the rock too shallow.
_USUAL_SOIL_GRADIENT = 0.35
_SMALL = 0.3  # of the spacing, or of the gradient's scale: steps below this size are damped alike


class LayerBases(NamedTuple):
    """The log velocity at the base of each layer but the last, under each node, and its derivatives."""

    log_velocity: Floats
    parameter: Ints  # a row for each of the four that it depends on
    derivative: Floats


class Margins(NamedTuple):
    """In standard deviations, with their derivatives."""

    value: Floats
    rows: SparseRows
    bases: LayerBases
    is_active: Flags

    @property
    def cost(self) -> float:
        return float((self.value[self.is_active] ** 2).sum())

    def added_to(self, equations: NormalEquations) -> NormalEquations:
        return equations.plus(self.rows, self.is_active.astype(float), -self.value)


class Limits:
    """`positive` has a row for each thickness and each gradient that is free, and `small` a size for each.

    Their margins come first.
    """

    def __init__(self, parameters: Parameters, start: TrialSection) -> None:
        data, tops = parameters.data, parameters.tops
        self._log_most_slowness = np.log(data.most_slowness)
        is_graded = start.gradient > 0
        blocks: list[list[Term]] = [
            [(tops[:1].ravel(), -1.0)],
            [(tops[1:].ravel(), -1.0), (tops[:-1].ravel(), 1.0)],
            [(parameters.gradient[is_graded], 1.0)],
        ]
        self.positive = rows_of(blocks)
        self._constant = np.zeros(len(self.positive.start))
        self._constant[: tops[:1].size] = data.ceiling[: tops[:1].size]
        spacing, gradient_scale = np.full(tops.size, data.spacing), start.gradient_scale(data)[is_graded]
        self.small = _SMALL * np.concatenate([spacing, gradient_scale])
        least_gradient = np.where(np.flatnonzero(is_graded) == 0, _USUAL_SOIL_GRADIENT, _SLIGHT_GRADIENT)
        self._floor = np.concatenate([_THIN * spacing, least_gradient * gradient_scale])

        is_free = np.array([number not in data.velocities for number in range(1, start.layers + 1)])
        layer = np.repeat(np.arange(start.layers - 1), len(data.node_x))
        knots = np.array([at[_nearest(x, data.node_x)] for at, x in zip(parameters.knots, start.knot_x, strict=True)])
        self._surface = parameters.knots[0][: len(parameters.knots[0]) * is_free[0]]
        self._upper, self._lower = knots[:-1].ravel(), knots[1:].ravel()
        self._per_sigma = (is_free[:-1] & is_free[1:])[layer] / _VELOCITY_SIGMA
        self._is_seam = np.isin(layer + 1, start.seamless)
        self._per_jump = self._per_sigma * _VELOCITY_SIGMA / np.where(self._is_seam, _SEAM_SIGMA, _JUMP_SIGMA)
        # The ground is no parameter. Another stands in for it, with a factor of 0, so that all rows have one shape.
        self._has_top = layer > 0
        top = np.where(self._has_top, np.roll(tops, 1, axis=0).ravel(), parameters.following[layer])
        self._base_parameter = np.array([self._upper, parameters.gradient[layer], top, tops.ravel()])
        self._rows = rows_of(
            [
                *blocks,
                [(self._surface, -1 / _VELOCITY_SIGMA)],
                [(self._upper, self._per_sigma), (self._lower, -self._per_sigma)],
                [(index, 0.0) for index in (self._lower, *self._base_parameter)],
            ]
        )

    def positive_values(self, values: Floats) -> Floats:
        return np.maximum(self._constant + row_values(self.positive, values), 1e-3 * self._floor)

    def margins(self, values: Floats) -> Margins:
        positive = self.positive_values(values)
        bases = self._bases(values, positive[: len(self._upper)])
        value = [
            np.log(positive / self._floor),
            (self._log_most_slowness - values[self._surface]) / _VELOCITY_SIGMA,
            (values[self._upper] - values[self._lower] - _LEAST_CONTRAST) * self._per_sigma,
            (-values[self._lower] - bases.log_velocity) * self._per_jump,
        ]
        index, factor = self._rows.columns[0], self._rows.columns[1].copy()
        factor[: len(self.positive.columns[1])] /= np.repeat(positive, self.positive.end - self.positive.start)
        across = -self._per_jump * np.vstack([np.ones(len(self._lower)), bases.derivative])
        factor[len(factor) - across.size :] = across.T.ravel()
        margin = np.concatenate(value)
        is_active = margin < 0
        is_active[len(margin) - len(self._is_seam) :] |= self._is_seam
        return Margins(margin, self._rows._replace(columns=(index, factor)), bases, is_active)

    def _bases(self, values: Floats, thickness: Floats) -> LayerBases:
        at_top, gradient = np.exp(-values[self._upper]), values[self._base_parameter[1]]
        at_base = at_top + gradient * thickness
        derivative = np.array([-at_top, thickness, gradient * self._has_top, -gradient]) / at_base
        return LayerBases(np.log(at_base), self._base_parameter, derivative)


def _nearest(knots: Floats, x: Floats) -> Ints:
    return np.searchsorted((knots[1:] + knots[:-1]) / 2, x)
