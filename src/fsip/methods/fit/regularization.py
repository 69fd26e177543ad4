"""What is expected of the ground before the picks are seen, as penalties on the parameters.

Most penalties have a strength that is learnt from the picks by maximizing the evidence (MacKay, 1992), with the
update of Wood and Fasiolo (2017), which lets several penalties act on the same parameters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.fit.limits import LayerBases, Margins
from fsip.methods.fit.normal_equations import NormalEquations, Term, row_values, rows_of
from fsip.methods.fit.parameters import Parameters
from fsip.methods.fit.trial_section import PenaltyKey, TrialSection

_MOST_CHANGE = 3.0  # of a strength, in one update
_GAUSSIAN = 1e4  # a corner that is never reached


class Expectation(NamedTuple):
    """A standard deviation, and the bounds within which it is learnt."""

    first: float
    least: float
    most: float
    corner: float = _GAUSSIAN  # in standard deviations: a larger misfit costs by its size, and not its square
    looseness: float = 1.0  # beyond what the evidence asks, which assumes ground that is equally rough everywhere

    @classmethod
    def fixed(cls, sigma: float) -> "Expectation":
        return cls(sigma, sigma, sigma)


_HELD = Expectation.fixed(1e-7)
_FOLLOWING = Expectation.fixed(0.5)
_GRADIENT = Expectation.fixed(1.5)  # of its scale
_SHIFT = Expectation(0.01, 1e-4, 0.2, corner=1.5)  # of the typical time. One bad trigger need not loosen the rest
_LONE_SHIFT = _SHIFT._replace(looseness=0.5)  # with no other shot to check it, it trades against the top velocity
_CURVATURE = Expectation(0.1, 1e-4, 1.0, corner=2.0, looseness=1.7)  # the change of slope from node to node
_SLOPE = Expectation.fixed(1.0)  # against the ground's
_NO_DIP = Expectation.fixed(0.003)
# The change of log slowness from knot to knot. Past its corner, one step is little dearer than a long ramp.
_VARIATION = Expectation(0.06, 1e-3, 0.4, corner=2.0)
# Beyond the geophones an interface runs on nearly straight. Left free, it would rise under the end shots and sink
# under every geophone to match, which the picks cannot gainsay.
_STIFFER_BEYOND = 10.0


class Penalty(NamedTuple):
    """Rows that each say: this combination of parameters is near `target`."""

    key: PenaltyKey
    expected: Expectation
    terms: Sequence[Term]
    target: Floats | float = 0.0


class Regularization:
    """With `dip_is_seen` false, interfaces are kept parallel to the ground."""

    def __init__(self, parameters: Parameters, start: TrialSection, *, dip_is_seen: bool) -> None:
        penalties = [each for each in _penalties(parameters, start, dip_is_seen) if len(each.terms[0][0])]
        counts = [len(each.terms[0][0]) for each in penalties]
        self.rows = rows_of([each.terms for each in penalties])
        self._keys = [each.key for each in penalties]
        self._penalty = np.repeat(np.arange(len(penalties)), counts)
        self._target = np.concatenate([np.zeros(n) + each.target for each, n in zip(penalties, counts, strict=True)])
        _, least, most, corner, self._looseness = np.array([each.expected for each in penalties]).T
        self._corner, self._weakest, self._strongest = corner[self._penalty], most**-2, least**-2
        strengths = [start.strengths.get(each.key, each.expected.first**-2) for each in penalties]
        self._strength = np.clip(strengths, self._weakest, self._strongest)
        self._empty: NormalEquations | None = None
        self._size, self._nodes = parameters.size, len(parameters.data.node_x)
        relief_of = np.array([layer * (kind in ("curvature", "slope")) for kind, layer in self._keys])
        self._is_relief = relief_of == np.arange(1, start.layers)[:, None]
        self._relief_share = np.zeros(start.tops.size)

    @property
    def strengths(self) -> dict[PenaltyKey, float]:
        """Those that are learnt."""
        learnt = np.flatnonzero(self._weakest < self._strongest)
        return {self._keys[index]: float(self._strength[index]) for index in learnt}

    def misfit(self, values: Floats) -> Floats:
        return self._target - row_values(self.rows, values)

    def cost(self, misfit: Floats) -> float:
        squares = self._strength[self._penalty] * misfit**2
        return float((2 * squares / (1 + np.sqrt(1 + squares / self._corner**2))).sum())

    def weights(self, misfit: Floats) -> Floats:
        """Of the least-squares rows that have the cost's gradient."""
        strength = self._strength[self._penalty]
        return strength / np.sqrt(1 + strength * (misfit / self._corner) ** 2)

    def occam_cost(self, bases: LayerBases) -> float:
        """Keeps the penalties on relief from biasing the velocities.

        Slower ground above an interface explains the same delays with less relief, so those penalties alone would
        squeeze out the gradient, and put rough rock a sixth too shallow. This pays that saving back, as the
        evidence would, so that it is the relief of the delays that is penalized.
        """
        return -2 * float(self._relief_share @ bases.log_velocity)

    def occam_descent(self, bases: LayerBases) -> Floats:
        """Its part of the normal equations' right-hand side."""
        terms = self._relief_share * bases.derivative
        return np.bincount(bases.parameter.ravel(), terms.ravel(), self._size).astype(float)

    def learn(self, misfit: Floats, variances: Floats, margins: Margins) -> tuple[float, float]:
        """`variances` are those of the rows given the picks. Returns the effective number of parameters that the
        picks decide, and the logarithm of the determinant of the normal equations without the picks.
        """
        weights = self.weights(misfit)
        self._empty = self._empty or NormalEquations.with_room_for(self._size, self.rows, margins.rows)
        alone = margins.added_to(self._empty.plus(self.rows, weights, misfit)).solve()
        decided = np.maximum(np.bincount(self._penalty, weights * (alone.variances(self.rows) - variances)), 0)
        scatter = np.bincount(self._penalty, weights * misfit**2)
        change = np.clip((decided + 1e-9) / (scatter * self._looseness**2 + 1e-9), 1 / _MOST_CHANGE, _MOST_CHANGE)
        self._strength = np.clip(self._strength * change, self._weakest, self._strongest)
        relief = np.minimum(self._is_relief @ scatter, self._is_relief @ decided)
        self._relief_share = np.repeat(relief / self._nodes, self._nodes)
        return float(decided.sum()), alone.log_determinant


def _penalties(parameters: Parameters, start: TrialSection, dip_is_seen: bool) -> list[Penalty]:
    data, values = parameters.data, parameters.pack(start)
    penalties = [
        Penalty(("held", 0), _HELD, [(parameters.held, 1.0)], values[parameters.held]),
        Penalty(("following", 0), _FOLLOWING, [(parameters.following, 1.0)], 0.5),
        Penalty(("gradient", 0), _GRADIENT, [(parameters.gradient, 1 / start.gradient_scale(data))]),
        Penalty(
            ("shift", 0), _SHIFT if len(data.shot_x) > 1 else _LONE_SHIFT, [(parameters.shift, 1 / data.typical_ms)]
        ),
    ]
    for layer in range(1, start.layers):
        penalties += _interface_penalties(parameters, start, layer, _SLOPE if dip_is_seen else _NO_DIP)
    for layer, knots in enumerate(parameters.knots):
        penalties += [
            Penalty(("slowness", layer), Expectation.fixed(np.sqrt(len(knots))), [(knots, 1.0)], values[knots].mean()),
            Penalty(("variation", layer), _VARIATION, [(knots[:-1], -1.0), (knots[1:], 1.0)]),
        ]
    return penalties


def _interface_penalties(parameters: Parameters, start: TrialSection, layer: int, slope: Expectation) -> list[Penalty]:
    """For the top of the layer of this index. Its bends count less a fitted share of the ground's own, since soil
    follows the ground and bedrock need not.
    """
    data, top, following = parameters.data, parameters.tops[layer - 1], parameters.following[layer - 1]
    width, ground = np.diff(data.node_x), data.ground_at(data.node_x)
    # Scaled so that the penalty on a curve does not depend on how closely it is sampled.
    per_slope = 1 / np.sqrt(width * data.spacing)
    per_bend = np.sqrt(2 * data.spacing / (width[1:] + width[:-1]))
    inner = data.node_x[1:-1]
    per_bend[(inner <= data.sensors.x.min()) | (inner >= data.sensors.x.max())] *= _STIFFER_BEYOND
    before, after = per_bend / width[:-1], per_bend / width[1:]
    ground_bend = per_bend * np.diff(np.diff(ground) / width)
    bends = [(top[:-2], before), (top[1:-1], -before - after), (top[2:], after), (following, -ground_bend)]
    curvature = _CURVATURE if data.smoothing is None else Expectation.fixed(1 / data.smoothing)
    anywhere = Expectation.fixed(np.sqrt(len(top)) * data.longest / 4)
    return [
        Penalty(("curvature", layer), curvature, bends),
        Penalty(("slope", layer), slope, [(top[:-1], -per_slope), (top[1:], per_slope)], per_slope * np.diff(ground)),
        Penalty(("depth", layer), anywhere, [(top, 1.0)], ground - np.mean(ground - start.tops[layer - 1])),
    ]
