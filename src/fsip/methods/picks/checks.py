"""What a careful interpreter checks before interpreting: coverage, reciprocal times, triggers and outliers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints, require_instance
from fsip.core.errors import counted
from fsip.core.groups import group_extremes, group_index, group_medians
from fsip.core.result import Picks, Result
from fsip.core.survey import UNASSIGNED, Survey
from fsip.methods.geometry import outward_by_branch
from fsip.methods.picks.assignment import assign_layers
from fsip.methods.picks.reciprocity import FEWEST_PAIRS, pick_error_ms, reciprocal_pairs, robust_sigma
from fsip.methods.picks.sense import sense_checked
from fsip.methods.picks.time_terms import TimeTerms
from fsip.methods.picks.trigger_errors import error_without_shifts, trigger_errors

_FEWEST_ALIKE = 8  # picks at a geophone from one side and one layer, for their median to be its own
_OUTLIER_SIGMAS = 5
_LEAST_OUTLIER = 0.05  # of the median time


@sense_checked(refuse=False)
def check_picks(survey: Survey, *, layers: int | None = None) -> Result:
    """Assign layers, and check coverage, reciprocal times, trigger errors and outliers. No time is changed.

    Parameters
    ----------
    survey : Survey
        The picks. Layer numbers already in it are kept.
    layers : int, optional
        How many layers to find, the top one included. By default, as many as the picks clearly show.

    Returns
    -------
    Result
        The findings are its `warnings`. Its `picks` have a layer and, for an outlier, ``extras["outlier_ms"]``.
        `details` has tables of the shots, geophones, layers and reciprocal times, and ``pick_error_ms``.

    Examples
    --------
    One pick of three shots is 8 ms late:

    >>> shot_x, x = np.repeat([-2, 46, 94], 24), np.tile(np.arange(0, 96, 4), 3)
    >>> time_ms = np.minimum(abs(x - shot_x) / 0.5, 19.4 + abs(x - shot_x) / 2)
    >>> time_ms[15] += 8
    >>> result = fsip.check_picks(fsip.Survey(shot_x, x, time_ms))
    >>> np.flatnonzero(result.picks.extras["outlier_ms"] > 0)
    array([15])
    """
    require_instance(survey, Survey, "survey")
    assigned = assign_layers(survey, layers=layers)
    velocity, computed = _time_term_fit(assigned)
    used = assigned.usable
    typical = float(np.median(survey.time_ms[used])) if used.any() else 0.0
    ranked = assigned.replace(shot=group_index(survey.shot_x, survey.shot))
    pairs = reciprocal_pairs(ranked)
    spike, scatter = _spikes(ranked, computed, typical)
    shots = _shot_table(ranked) | trigger_errors(ranked, pairs, typical, scatter)
    details = {
        "shots": shots,
        "geophones": _geophone_table(ranked),
        "layers": _layer_table(ranked, velocity),
        "reciprocal": {name: getattr(pairs, name) for name in ("a_x", "b_x", "forward_ms", "reverse_ms")}
        | {"mismatch_ms": pairs.mismatch_ms},
        "pick_error_ms": _pick_error(ranked, shots["shifted"]),
        "pick_error_without_shifts_ms": error_without_shifts(pairs, shots["shift_ms"]),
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


def _pick_error(survey: Survey, shifted: Flags) -> float | None:
    """Without the shots that are flagged."""
    sound = ~shifted[survey.shot]
    return pick_error_ms(survey.select(sound)) if sound.any() else None


def _shot_table(survey: Survey) -> dict[str, Any]:
    first = np.unique(survey.shot, return_index=True)[1]
    first_x, last_x = group_extremes(survey.shot, survey.x, len(first))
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
    nearest, farthest = group_extremes(index, np.abs(offset), count)
    return {
        "velocity": velocity,
        "picks": np.bincount(index, minlength=count),
        "nearest": nearest,
        "farthest": farthest,
        "geophones": np.bincount(np.unique(cell) // len(survey.station_x), minlength=count),
        "reversed": np.bincount(both_ways // len(survey.station_x), minlength=count),
    }


def _spikes(survey: Survey, computed: Floats, typical_ms: float) -> tuple[Floats, float]:
    """For an outlying pick, how far it stands from its neighbours on the curve, else NaN; and the picks' scatter.

    The time terms are taken off first, and with them the breaks in slope, then whatever all shots see at a
    geophone. A pick must then stand out from both its neighbours, the same way, which a step does not.
    """
    spike = np.full(len(survey), np.nan)
    rows, branch = outward_by_branch(survey)
    residual = survey.time_ms[rows] - computed[rows]
    approach = group_index(survey.station[rows], np.sign(survey.x - survey.shot_x)[rows], survey.layer[rows])
    residual -= np.nan_to_num(group_medians(approach, residual, len(rows), _FEWEST_ALIKE))[approach]
    steps = np.where(np.diff(branch) == 0, np.diff(residual), np.nan)
    if np.isfinite(steps).sum() < FEWEST_PAIRS:
        return spike, np.nan
    # At the end of a curve, the time terms' own value stands in for the missing neighbour.
    sides = np.stack([np.append(np.nan, steps), np.append(-steps, np.nan)])
    sides = np.where(np.isnan(sides), residual, sides)
    height = np.where(sides[0] * sides[1] > 0, np.abs(sides).min(axis=0), 0.0)
    scatter = robust_sigma(steps[np.isfinite(steps)]) / float(np.sqrt(2))
    limit = max(_OUTLIER_SIGMAS * scatter, _LEAST_OUTLIER * typical_ms)
    # The neighbour of an outlier can stand out from it and from the curve's end, without being off itself.
    outlying = (height > limit) & (np.abs(residual) > limit / 2)
    spike[rows[outlying]] = sides.mean(axis=0)[outlying]
    return spike, scatter


def _findings(survey: Survey, details: dict[str, Any], spike: Floats) -> Iterator[str]:
    shots, geophones = details["shots"], details["geophones"]
    for index in np.flatnonzero(shots["shifted"]):
        shift, evidence = shots["shift_ms"][index], "its reciprocal times"
        if np.isnan(shift):
            shift, evidence = shots["direct_intercept_ms"][index], "a direct wave that starts at time 0"
        yield (
            f"the shot at x = {shots['x'][index]:g} reads {abs(shift):.2f} ms {'later' if shift > 0 else 'earlier'} "
            f"than {evidence}; check its trigger and position, or add {-shift:+.2f} ms to its picks"
        )
    for index in np.flatnonzero(shots["near_picks_off"]):
        yield (
            f"the nearest picks of the shot at x = {shots['x'][index]:g} start from "
            f"{shots['direct_intercept_ms'][index]:.2f} ms and not from 0, but its others are not shifted; check those "
            "picks, and the ground at the shot"
        )
    if count := int(np.isfinite(spike).sum()):
        worst = int(np.nanargmax(np.abs(spike)))
        yield (
            f"{counted(count, 'outlying pick')}, by up to {abs(spike[worst]):.1f} ms (shot at x = "
            f"{survey.shot_x[worst]:g}, geophone at {survey.x[worst]:g}); a pick stays in use until its layer is 0"
        )
    if not survey.usable.any():
        yield "no pick is usable, so no method can interpret this file"
    elif not np.any((geophones["forward"] > 0) & (geophones["reverse"] > 0)):
        yield "no geophone has picks from both directions, so dip cannot be told from velocity"
