"""Which layer each pick lies on. It chooses and checks the windows and gives V1; no depth is taken from it."""

from dataclasses import dataclass

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.survey import UNUSED, Survey
from fsip.methods.crp.line import CrpLine
from fsip.methods.direct_wave import direct_velocity
from fsip.methods.picks.assignment import assign_layers, rough_layers
from fsip.methods.picks.time_terms import LayerSplit, TimeTerms

_LONG_LINE = 480  # shots; polishing the layers of more would take most of the run
_OUTLIER_SIGMAS = 6
_LEAST_OUTLIER = 0.03  # of the median time
_LEAST_LEAD = 0.01  # the share of its time by which a direct arrival must beat the first head wave
_LEAD_SIGMAS = 4  # and the standard errors
_LEAD_STATIONS = 5  # over which the lead is summed, where it is not clear along the whole line
_LEAST_KINK = 0.5  # of an outlier's residual
_SIGMA_PER_MAD = 1.48  # a normal distribution's standard deviation over its median absolute deviation


@dataclass(frozen=True, eq=False)
class Branches:
    layer: Ints  # of each pick; 0 where it cannot be used
    band: Floats  # the same by cell; NaN for no pick, and a fraction where the two directions disagree
    velocity: Floats  # roughly, of each layer
    noise_ms: float
    outlier_ms: Floats  # by how much each pick is out of line with the rest; 0 for most


def find_branches(line: CrpLine, layers: int | None, fewest: int) -> Branches:
    """`layers` layers, or else as many as the picks show; `fewest`, if they show fewer and can support that many."""
    terms, solution = _solve(line, layers)
    if layers is None and len(solution.velocity) < fewest:
        terms, solution = _solve(line, fewest)
    layer = np.zeros(len(line.survey), dtype=np.int64)
    rows = np.flatnonzero(line.usable)[terms.rows]
    layer[rows] = solution.layer
    residual = np.zeros(len(layer))
    residual[rows] = terms.time_ms - solution.computed_ms
    noise = float(_SIGMA_PER_MAD * np.median(np.abs(residual[rows])))
    outlier = _outliers(line, residual, max(_OUTLIER_SIGMAS * noise, _LEAST_OUTLIER * terms.typical_ms))
    if len(solution.velocity) > 1:
        layer = _settle_nearest(line, layer, solution.velocity[1], noise)
    return Branches(layer, line.band(layer, layer != UNUSED), solution.velocity, noise, outlier)


def top_velocity(line: CrpLine, branches: Branches) -> tuple[float, list[str]]:
    """V1, by a line through the origin and the direct arrivals."""
    direct = branches.layer == 1
    chosen = direct if direct.any() else line.usable & (line.offset == line.offset[line.usable].min())
    v1 = direct_velocity(line.survey, chosen)
    if direct.any():
        return v1, []
    return v1, [
        f"even the nearest picks are refracted, so there are no direct arrivals: V1 = {v1:,.0f} "
        f"{line.survey.unit}/s is only an upper bound, and the top layer may come out too thick; give `v1`"
    ]


def _outliers(line: CrpLine, residual_ms: Floats, least_ms: float) -> Floats:
    """Time terms fit poorly at the ends of a line, so a pick must also make a kink in its own curve."""
    outlier = np.zeros(len(residual_ms))
    rows = np.flatnonzero(np.abs(residual_ms) > least_ms)
    if rows.size:
        times = np.pad(line.band(line.survey.time_ms, line.usable), ((0, 0), (0, 1)), constant_values=np.nan)
        left, offset = line.left[rows], line.offset[rows]
        kink = line.survey.time_ms[rows] - (times[left, offset - 1] + times[left, offset + 1]) / 2
        outlier[rows] = np.where(kink / residual_ms[rows] < _LEAST_KINK, 0, residual_ms[rows])
    return outlier


def _anchored(line: CrpLine) -> Survey:
    """One nearest pick is held on the direct wave, since a top layer with no picks would be thought unsound."""
    survey, offset = line.survey.select(line.usable), line.offset[line.usable]
    if (survey.layer > 0).any():
        return survey
    nearest = np.flatnonzero(offset == offset.min())
    held = nearest[np.argsort(survey.time_ms[nearest], kind="stable")[len(nearest) // 2]]
    return survey.replace(layer=np.where(np.arange(len(survey)) == held, 1, survey.layer))


def _solve(line: CrpLine, layers: int | None) -> tuple[TimeTerms, LayerSplit]:
    """A short line's layers are settled already, and its time terms only give the velocities and the misfits."""
    survey = _anchored(line)
    is_long = len(np.unique(line.left[line.usable])) > _LONG_LINE
    terms = TimeTerms(survey if is_long else assign_layers(survey, layers=layers))
    guess = terms.given if terms.given.all() else rough_layers(survey, terms, layers).layer
    return terms, terms.settle(guess, int(guess.max()))


def _settle_nearest(line: CrpLine, layer: Ints, v2: float, noise_ms: float) -> Ints:
    """A line through the origin fits one offset whatever wave it is. So where the direct wave has only the
    nearest offset, it must arrive before the head wave that the next offset carries back to it."""
    if line.channels < 2 or (line.survey.layer == 1).any() or (line.offset[layer == 1] > 1).any():
        return layer
    times = line.band(line.survey.time_ms, line.usable)
    # Taking the second offset from both sides cancels the refractor's dip.
    second = (times[:, 2] + np.concatenate([times[:1, 2], times[:-1, 2]])) / 2
    lead = second - 1000 * line.spacing / v2 - times[:, 1]
    known = np.isfinite(lead)
    if not known.any():
        return layer

    def is_clear(total: Floats, count: Floats) -> Flags:
        error_ms = noise_ms * np.sqrt(2 * count)
        return total > np.maximum(_LEAST_LEAD * times[known, 1].mean() * count, _LEAD_SIGMAS * error_ms)

    lead = np.where(known, lead, 0)
    if is_clear(lead.sum(), known.sum()):
        return layer
    half = _LEAD_STATIONS // 2
    nearby = (np.convolve(values, np.ones(_LEAD_STATIONS))[half:-half] for values in (lead, known))
    return np.where((line.offset == 1) & np.isin(layer, (1, 2)), 2 - is_clear(*nearby)[line.left], layer)
