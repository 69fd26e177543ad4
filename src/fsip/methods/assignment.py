"""Automatic layer assignment: which layer each first arrival travelled in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsip.arrays import Floats, Ints, require_whole
from fsip.methods.time_terms import Solution, TimeTerms
from fsip.survey import MOST_LAYERS, UNASSIGNED, UNUSED, Survey

_MOST_CHOSEN = 5
_LEAST_CONTRAST = 1.25  # between the velocities of layers that nobody asked for
_LEAST_GAIN = 0.85  # one more layer must bring the misfit down to this share
_MISFIT_FLOOR = 0.005  # of the median time; time terms are no better than this on exact picks
_FEWEST_HEAD_WAVES = 3


class Assignment(NamedTuple):
    survey: Survey
    velocity: Floats  # of each layer
    computed_ms: Floats  # for each pick


def assign_layers(survey: Survey, *, layers: int | None = None) -> Survey:
    """The survey with a layer for every pick.

    Each layer's picks are fitted by time terms, t = distance / V + delay(shot) + delay(geophone), and each
    pick goes to the layer that then arrives first, until the two agree. Velocities increase downward, and
    along one side of a shot the layer never gets shallower. Numbers already in the survey are kept, except
    that a pick with no usable time gets 0. What was chosen and set aside is appended to `notes`.

    Parameters
    ----------
    layers : how many layers to find, the top one included. By default, as many as the picks clearly show.
        If they cannot support this many, the result has fewer and a note says so.
    """
    return assign_with_times(survey, layers, always_fit=False).survey


def assign_with_times(survey: Survey, layers: int | None, *, always_fit: bool = True) -> Assignment:
    """`assign_layers`, with the time terms' velocities and times. `always_fit` gives them for users' layers too."""
    if layers is not None:
        layers = require_whole(layers, "layers", 1, MOST_LAYERS)
    layer = np.where(survey.usable, survey.layer, UNUSED)
    notes = list(_set_aside(survey))
    open_count = int(np.sum(layer == UNASSIGNED))
    velocity, computed = np.empty(0), np.full(len(survey), np.nan)
    if open_count or (always_fit and layer.any()):
        terms = TimeTerms(survey)
        solution = choose_layers(terms, layers)
        layer[terms.rows], computed[terms.rows], velocity = solution.layer, solution.computed_ms, solution.velocity
        notes += _chosen(solution, layers, open_count, survey.unit) if open_count else []
    assigned = survey.replace(layer=layer, notes=(*survey.notes, *notes)) if notes else survey
    return Assignment(assigned, velocity, computed)


def choose_layers(terms: TimeTerms, layers: int | None) -> Solution:
    """Add layers one at a time: up to `layers`, or else while each earns its place."""
    fewest = max(int(terms.given.max()), 1)
    best = min((terms.settle(guess, fewest) for guess in _even_guesses(terms, fewest)), key=_misfit)
    for count in range(fewest + 1, (layers or _MOST_CHOSEN) + 1):
        guesses = [*_even_guesses(terms, count), *_split_guesses(terms, best)]
        sound = [found for guess in guesses if _is_sound(terms, found := terms.settle(guess, count))]
        if layers is None:
            sound = [found for found in sound if _earns_its_place(terms, found, best)]
        if not sound:
            break
        best = min(sound, key=_misfit)
    return best


def _misfit(solution: Solution) -> float:
    return solution.misfit_ms


def _even_guesses(terms: TimeTerms, count: int) -> Iterator[Ints]:
    """Breaks at the same distances on every shot, each branch holding a multiple of the picks of the last."""
    for growth in (1.5, 4.0) if count > 1 else (1.0,):
        shares = np.cumsum(growth ** np.arange(count))
        breaks = np.quantile(terms.distance, shares[:-1] / shares[-1])
        yield 1 + np.searchsorted(breaks * (1 + 1e-6), terms.distance)


def _split_guesses(terms: TimeTerms, solution: Solution) -> Iterator[Ints]:
    """Each layer in turn cut in two at its median distance."""
    for number in np.unique(solution.layer):
        inside = solution.layer == number
        beyond = terms.distance > np.median(terms.distance[inside]) * (1 + 1e-6)
        yield solution.layer + ((solution.layer > number) | (inside & beyond))


def _is_sound(terms: TimeTerms, solution: Solution) -> bool:
    """Whether each layer has picks enough for a velocity: a refractor needs two on one branch."""
    count = len(solution.velocity)
    neighbours = (np.diff(terms.branch) == 0) & (np.diff(solution.layer) == 0) & (np.diff(terms.distance) != 0)
    picks = np.bincount(solution.layer, minlength=count + 1)
    pairs = np.bincount(solution.layer[1:][neighbours], minlength=count + 1)
    enough = (picks[2:] >= _FEWEST_HEAD_WAVES) & (pairs[2:] > 0)
    return bool((picks[1] or terms.given.any()) and enough.all())


def _earns_its_place(terms: TimeTerms, deeper: Solution, before: Solution) -> bool:
    floor = _MISFIT_FLOOR * terms.typical_ms
    gain = np.hypot(deeper.misfit_ms, floor) / np.hypot(before.misfit_ms, floor)
    return bool(gain <= _LEAST_GAIN and not (deeper.velocity[1:] < _LEAST_CONTRAST * deeper.velocity[:-1]).any())


def _set_aside(survey: Survey) -> Iterator[str]:
    dropped = ~survey.usable & (survey.layer != UNUSED)
    reasons = {
        "with no time": np.isnan(survey.time_ms),
        "with a zero or negative time": survey.time_ms <= 0,
        "at the shot itself": survey.time_ms > 0,
    }
    counts = [f"{count:,} {reason}" for reason, found in reasons.items() if (count := np.sum(dropped & found))]
    if counts:
        yield f"set aside {dropped.sum():,} of {len(survey):,} picks: {', '.join(counts)}"


def _chosen(solution: Solution, asked: int | None, assigned: int, unit: str) -> Iterator[str]:
    count = len(solution.velocity)
    speeds = ", ".join(f"{float(f'{v:.2g}'):.6g}" if np.isfinite(v) else "unknown" for v in solution.velocity)
    advice = "" if asked else "; --layers sets their number"
    yield (
        f"assigned {assigned:,} pick{'s' * (assigned != 1)} automatically to {count} layer{'s' * (count != 1)} "
        f"of about {speeds} {unit}/s{advice}"
    )
    if asked and count < asked:
        yield f"asked for {asked} layers, but the picks support only {count} with velocities that increase downward"
    if asked and count > asked:
        yield f"asked for {asked} layers, but kept the {count} that the picks' own layer numbers name"
