"""Standard errors: the linearized covariance of a fit, and the scatter of other sections that fit nearly as well."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.model import Model
from fsip.methods.fit.inversion import Inversion, trust
from fsip.methods.fit.layer_count import Gain
from fsip.methods.fit.normal_equations import NormalEquations, Term, rows_of
from fsip.methods.fit.parameters import Parameters
from fsip.methods.fit.regularization import Regularization

# Of its scale. A head wave feels only the square of a gradient, so one that is near 0 is linearized here instead;
# and one that was taken out is given this standard deviation, since the picks could have missed it.
_SMALL_GRADIENT = 0.07
# The surprise over which another section's weight falls by e. In theory it is 2, but no model is the true one.
_TEMPERATURE = 12.0


class Covariance:
    """The regularization is the prior, without the limits. Picks whose residuals run together count as fewer."""

    def __init__(self, fit: Inversion) -> None:
        data, self.section = fit.data, fit.section
        self._small = small = _SMALL_GRADIENT * self.section.gradient_scale(data)
        freed = replace(self.section, gradient=np.maximum(self.section.gradient, small)).constrained(data)
        self.parameters = parameters = Parameters(data, freed)
        values = parameters.pack(freed)
        is_same = (freed.gradient == self.section.gradient).all()
        derivatives = fit.response.derivatives if is_same else parameters.respond(values, 0.0).derivatives
        weights = trust(fit.residual / fit.scale) / (fit.scale * data.relative_error) ** 2
        regularization = Regularization(parameters, freed, dip_is_seen=True)
        self._known = [
            (derivatives, weights / fit.redundancy),
            (regularization.rows, regularization.weights(regularization.misfit(values))),
            (rows_of([[(parameters.gradient, 1.0)]]), (self.section.gradient == 0) / small**2),
        ]

    def sigmas(self, blocks: Sequence[Sequence[Term]]) -> list[Floats]:
        """For each block of rows, the standard error of each row's value."""
        asked = rows_of(blocks)
        equations = NormalEquations.with_room_for(self.parameters.size, asked, *(rows for rows, _ in self._known))
        for rows, weights in self._known:
            equations = equations.plus(rows, weights, 0 * weights)
        sigma = np.sqrt(np.maximum(equations.solve().variances(asked), 0))
        return np.split(sigma, np.cumsum([len(terms[0][0]) for terms in blocks[:-1]]))

    def gradient_significance(self) -> Floats:
        """In standard errors. One that is smaller than where it was linearized is felt the less for it."""
        gradient, sigma = self.section.gradient, self.sigmas([[(self.parameters.gradient, 1.0)]])[0]
        return gradient / np.maximum(sigma, 1e-30) * np.minimum(gradient / self._small, 1)

    def top_terms(self, layer: int, x: Floats, factor: Floats | float = 1.0) -> list[Term]:
        """For `factor` times the elevation of the top of the layer of this index."""
        return _between(self.parameters.tops[layer - 1], self.parameters.data.node_x, x, factor) if layer else []

    def slowness_terms(self, layer: int, x: Floats, factor: Floats | float = 1.0) -> list[Term]:
        """For `factor` times the log slowness at that top."""
        return _between(self.parameters.knots[layer], self.section.knot_x[layer], x, factor)


class Alternative(NamedTuple):
    """Another fit's section. Its weight is 1 if it fits as well as the chosen one."""

    model: Model
    weight: float


def alternatives(best: Inversion, others: Sequence[Inversion]) -> list[Alternative]:
    weights = [float(np.exp(-max(Gain.of(best, other).surprise, 0) / _TEMPERATURE)) for other in others]
    pairs = zip(others, weights, strict=True)
    return [
        Alternative(fit.section.model(fit.data), weight) for fit, weight in pairs if fit is not best and weight > 0.01
    ]


def widened(sigma: Floats, value: Floats, others: Sequence[Alternative], measure: Callable[[Model], Floats]) -> Floats:
    """With the scatter between `value` and the most telling of the other sections; a mean would let those that are
    all but the same drown it. Where one has no such value, it has no say.
    """
    scatter = np.zeros_like(sigma)
    for other in others:
        scatter = np.fmax(scatter, other.weight / (1 + other.weight) * (measure(other.model) - value) ** 2)
    return np.sqrt(sigma**2 + scatter)


def _between(index: Ints, known_x: Floats, x: Floats, factor: Floats | float) -> list[Term]:
    if len(index) == 1:
        return [(np.repeat(index, len(x)), factor)]
    place = np.interp(x, known_x, np.arange(len(index)))
    left = np.minimum(place.astype(np.int64), len(index) - 2)
    return [(index[left], factor * (left + 1 - place)), (index[left + 1], factor * (place - left))]
