"""What a careful interpreter checks before interpreting: coverage, reciprocal times, triggers and outliers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsip.arrays import Flags, Floats, Ints
from fsip.methods.assignment import assign_layers
from fsip.methods.reciprocity import FEWEST_PAIRS, ReciprocalPairs, pick_error_ms, reciprocal_pairs, robust_sigma
from fsip.methods.time_terms import TimeTerms
from fsip.result import Picks, Result
from fsip.survey import UNASSIGNED, Survey, group_index

_SHIFT_SIGMAS = 4
_LEAST_SHIFT = 0.02  # of the median time
_MOST_SHIFTED = 50
_AGREEING = 0.75  # the share of its pairs that must show at least half of a shot's shift
_OUTLIER_SIGMAS = 5
_LEAST_OUTLIER = 0.05  # of the median time


def check_picks(survey: Survey, *, layers: int | None = None) -> Result:
    """Assign layers and check the picks. Nothing is changed or removed: the findings are warnings and details."""
    assigned = assign_layers(survey, layers=layers)
    velocity, computed = _time_term_fit(assigned)
    used = assigned.usable
    typical = float(np.median(survey.time_ms[used])) if used.any() else 0.0
    shot_ids, shot = np.unique(group_index(survey.shot_x, survey.shot), return_inverse=True)
    ranked = assigned.replace(shot=shot)
    pairs = reciprocal_pairs(ranked)
    shots = _shot_table(ranked) | _trigger_shifts(pairs, len(shot_ids), _LEAST_SHIFT * typical)
    spike = _spikes(ranked, computed, typical)
    details = {
        "shots": shots,
        "geophones": _geophone_table(ranked),
        "layers": _layer_table(ranked, velocity),
        "reciprocal": {name: getattr(pairs, name) for name in ("a_x", "b_x", "forward_ms", "reverse_ms")}
        | {"mismatch_ms": pairs.mismatch_ms},
        "pick_error_ms": pick_error_ms(ranked),
    }
    automatic = used & (survey.layer == UNASSIGNED)
    picks = Picks.of(survey, assigned.layer, computed, automatic=automatic, outlier_ms=spike, line=survey.line)
    return Result.of("picks", assigned, picks=picks, details=details, warnings=_findings(ranked, details, spike))


def _time_term_fit(survey: Survey) -> tuple[Floats, Floats]:
    """Each layer's velocity and each pick's time, with the layers as they stand."""
    computed = np.full(len(survey), np.nan)
    if not survey.usable.any():
        return np.empty(0), computed
    terms = TimeTerms(survey)
    solution = terms.settle(terms.given, int(terms.given.max()))
    computed[terms.rows] = solution.computed_ms
    return solution.velocity, computed


def _shot_table(survey: Survey) -> dict[str, Any]:
    first = np.unique(survey.shot, return_index=True)[1]
    first_x, last_x = _extremes(survey.shot, survey.x, len(first))
    return {
        "x": survey.shot_x[first],
        "elevation": survey.shot_z[first],
        "depth": survey.shot_depth[first],
        "picks": np.bincount(survey.shot),
        "used": np.bincount(survey.shot[survey.usable], minlength=len(first)),
        "first_x": first_x,
        "last_x": last_x,
    }


def _geophone_table(survey: Survey) -> dict[str, Any]:
    def count(chosen: Flags) -> Ints:
        return np.bincount(survey.station[chosen & survey.usable], minlength=len(survey.station_x))

    forward, reverse = count(survey.shot_x < survey.x), count(survey.shot_x > survey.x)
    return {"x": survey.station_x, "elevation": survey.station_z, "forward": forward, "reverse": reverse}


def _layer_table(survey: Survey, velocity: Floats) -> dict[str, Any]:
    used, count = survey.usable, len(velocity)
    index, station, offset = survey.layer[used] - 1, survey.station[used], (survey.x - survey.shot_x)[used]
    cell = index * len(survey.station_x) + station
    both_ways = np.intersect1d(cell[offset > 0], cell[offset < 0])
    nearest, farthest = _extremes(index, np.abs(offset), count)
    return {
        "velocity": velocity,
        "picks": np.bincount(index, minlength=count),
        "nearest": nearest,
        "farthest": farthest,
        "geophones": np.bincount(np.unique(cell) // len(survey.station_x), minlength=count),
        "reversed": np.bincount(both_ways // len(survey.station_x), minlength=count),
    }


def _extremes(group: Ints, values: Floats, count: int) -> tuple[Floats, Floats]:
    least, greatest = np.full(count, np.nan), np.full(count, np.nan)
    np.fmin.at(least, group, values)
    np.fmax.at(greatest, group, values)
    return least, greatest


def _medians(group: Ints, values: Floats, count: int) -> Floats:
    """The median of each group; NaN for one with too few values."""
    sizes = np.bincount(group, minlength=count)
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    start = np.cumsum(sizes) - sizes
    middle = (ordered[start + np.maximum(sizes - 1, 0) // 2] + ordered[start + sizes // 2]) / 2
    return np.where(sizes >= FEWEST_PAIRS, middle, np.nan)


def _trigger_shifts(pairs: ReciprocalPairs, count: int, least_ms: float) -> dict[str, Any]:
    """A shot's shift is the median by which its times exceed their reciprocals.

    The worst shot is judged against the scatter of the pairs that it is not in. If it is shifted, its pairs
    are taken out, so that it casts no blame on the others, and the next worst is judged.
    """
    shot, other = np.append(pairs.shot_a, pairs.shot_b), np.append(pairs.shot_b, pairs.shot_a)
    excess, error = np.append(pairs.mismatch_ms, -pairs.mismatch_ms), np.tile(pairs.error_ms, 2)
    shifted = np.zeros(count, dtype=bool)
    for _ in range(_MOST_SHIFTED):
        trusted = ~shifted[other]
        shift = _medians(shot[trusted], excess[trusted], count)
        # A trigger moves every pair; a fault beside the shot moves only those that cross it.
        agreeing = np.bincount(shot[trusted], (excess * shift[shot] > shift[shot] ** 2 / 2)[trusted], count)
        common = agreeing >= _AGREEING * np.bincount(shot[trusted], minlength=count)
        size = np.where(common & ~shifted, np.nan_to_num(np.abs(shift)), 0.0)
        worst = int(size.argmax())
        rest = trusted & ~shifted[shot] & (shot != worst) & (other != worst)
        if rest.sum() < 2 * FEWEST_PAIRS or size[worst] <= max(_SHIFT_SIGMAS * robust_sigma(error[rest]), least_ms):
            break
        shifted[worst] = True
    return {"pairs": np.bincount(shot, minlength=count), "shift_ms": shift, "shifted": shifted}


def _spikes(survey: Survey, computed: Floats, typical_ms: float) -> Floats:
    """For an outlying pick, how far it stands from its neighbours on the curve; NaN for the rest.

    The time terms are taken off first, and with them the breaks in slope and whatever all shots see at a
    geophone. A pick must then stand out from both its neighbours, the same way, which a step does not.
    """
    spike = np.full(len(survey), np.nan)
    offset = survey.x - survey.shot_x
    branch = group_index(survey.shot, np.sign(offset))
    order = np.lexsort((survey.time_ms, np.abs(offset), branch))
    rows = order[survey.usable[order]]
    residual = survey.time_ms[rows] - computed[rows]
    steps = np.where(np.diff(branch[rows]) == 0, np.diff(residual), np.nan)
    if np.isfinite(steps).sum() < FEWEST_PAIRS:
        return spike
    # At the end of a curve, the time terms' own value stands in for the missing neighbour.
    sides = np.stack([np.append(np.nan, steps), np.append(-steps, np.nan)])
    sides = np.where(np.isnan(sides), residual, sides)
    height = np.where(sides[0] * sides[1] > 0, np.abs(sides).min(axis=0), 0.0)
    limit = max(_OUTLIER_SIGMAS * robust_sigma(steps[np.isfinite(steps)]) / np.sqrt(2), _LEAST_OUTLIER * typical_ms)
    # The neighbour of an outlier can stand out from it and from the curve's end, without being off itself.
    outlying = (height > limit) & (np.abs(residual) > limit / 2)
    spike[rows[outlying]] = sides.mean(axis=0)[outlying]
    return spike


def _findings(survey: Survey, details: dict[str, Any], spike: Floats) -> Iterator[str]:
    shots, geophones = details["shots"], details["geophones"]
    for x, shift in zip(shots["x"][shots["shifted"]], shots["shift_ms"][shots["shifted"]], strict=True):
        yield (
            f"the shot at x = {x:g} reads {abs(shift):.2f} ms {'later' if shift > 0 else 'earlier'} than its "
            f"reciprocal times; check its trigger, or add {-shift:+.2f} ms to its picks"
        )
    if count := int(np.isfinite(spike).sum()):
        worst = int(np.nanargmax(np.abs(spike)))
        yield (
            f"{count:,} outlying pick{'s' * (count > 1)}, by up to {abs(spike[worst]):.1f} ms (shot at x = "
            f"{survey.shot_x[worst]:g}, geophone at {survey.x[worst]:g}); a pick stays in use until its layer is 0"
        )
    if not survey.usable.any():
        yield "no pick is usable, so no method can interpret this file"
    elif not np.any((geophones["forward"] > 0) & (geophones["reverse"] > 0)):
        yield "no geophone has picks from both directions, so dip cannot be told from velocity"
