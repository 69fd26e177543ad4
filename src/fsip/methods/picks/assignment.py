"""Automatic layer assignment: which layer each first arrival travelled in."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fsip.core.arrays import Floats, Ints, require_instance, require_whole
from fsip.core.errors import counted
from fsip.core.survey import MOST_LAYERS, UNASSIGNED, UNUSED, Survey
from fsip.methods.picks.time_terms import LayerSplit, TimeTerms

_MOST_CHOSEN = 5
_LEAST_CONTRAST = 1.25  # between the velocities of layers that nobody asked for
_AMPLE_CONTRAST = 1.8  # a sharper one adds no weight to a layer's case
_LEAST_GAIN = 0.085  # the share of the misfit that one more layer of ample contrast must remove
_CHANCE_GAIN = 0.6  # the same, times the square root of the number of picks
_MISFIT_FLOOR = 0.005  # of the median time; time terms are no better than this on exact picks
_FEWEST_HEAD_WAVES = 3
_SAMPLE_PICKS = 15_000
_STRETCHES = 5
# Stiff terms tell rival assignments apart best; loose ones then place the breaks under dip and structure.
_SEARCH_STIFFNESS = (100.0, 20.0, 5.0)
_LOOSE_STIFFNESS = (1.0, 0.1, 0.01)
_LOW_FOLD = 3  # so few picks at a geophone can always be fitted by a loose term for each direction
# Most methods give a layer one velocity, so breaks that need it to change must fit this much better.
_LATERAL_SHARE = 0.7


def assign_layers(survey: Survey, *, layers: int | None = None) -> Survey:
    """The survey with a layer for every pick.

    Each layer's picks are fitted by time terms, t = distance / V + delay(shot) + delay(geophone), and each
    pick goes to the layer that then arrives first, until the two agree. Velocities increase downward, and
    along one side of a shot the layer never gets shallower. Numbers already in the survey are kept, except
    that a pick with no usable time gets 0. What was chosen and set aside is appended to `notes`.

    Parameters
    ----------
    survey : Survey
        The picks. Those of layer -1, which is the default, are assigned.
    layers : int, optional
        How many layers to find, the top one included. By default, as many as the picks clearly show. If they
        cannot support this many, the result has fewer and a note says so.

    Returns
    -------
    Survey
        A copy, in which `layer` is 1 for the direct wave, and n for the head wave along the top of layer n.

    Examples
    --------
    >>> x = np.arange(4, 36, 4)
    >>> survey = fsip.Survey(0, x, np.minimum(x / 0.5, 19.4 + x / 2))
    >>> fsip.assign_layers(survey).layer
    array([1, 1, 1, 2, 2, 2, 2, 2])
    """
    require_instance(survey, Survey, "survey")
    if layers is not None:
        layers = require_whole(layers, "layers", 1, MOST_LAYERS)
    layer = np.where(survey.usable, survey.layer, UNUSED)
    notes = list(unusable_picks(survey))
    if open_count := int(np.sum(layer == UNASSIGNED)):
        terms = TimeTerms(survey)
        solution = _polished(terms, rough_layers(survey, terms, layers))
        layer[terms.rows] = solution.layer
        notes += _chosen(solution, layers, open_count)
        notes += _doubts(terms, solution)
    return survey.replace(layer=layer, notes=(*survey.notes, *notes)) if notes else survey


def rough_layers(survey: Survey, terms: TimeTerms, layers: int | None) -> LayerSplit:
    """The layers that stiff time terms give, before their breaks are polished."""
    return _search(terms, layers) if len(terms.rows) < 2 * _SAMPLE_PICKS else _from_sample(survey, terms, layers)


def _search(terms: TimeTerms, layers: int | None) -> LayerSplit:
    """Add layers one at a time: up to `layers`, or else while each earns its place."""
    fewest = max(int(terms.given.max()), 1)
    best = min((terms.settle(guess, fewest, _SEARCH_STIFFNESS) for guess in _even_guesses(terms, fewest)), key=_misfit)
    for count in range(fewest + 1, (layers or _MOST_CHOSEN) + 1):
        guesses = [*_even_guesses(terms, count), *_split_guesses(terms, best)]
        settled = (terms.settle(guess, count, _SEARCH_STIFFNESS) for guess in guesses)
        sound = [found for found in settled if _is_sound(terms, found)]
        # A faint contrast that fits better is usually one refractor, cut in two where its velocity changes.
        distinct = [found for found in sound if _contrast(found) >= _LEAST_CONTRAST]
        deeper = max(distinct or sound, key=partial(_merit, terms, before=best), default=None)
        if deeper is None or not (layers or (distinct and _earns_its_place(terms, deeper, best))):
            break
        best = deeper
    return best


def _from_sample(survey: Survey, terms: TimeTerms, layers: int | None) -> LayerSplit:
    """Search a few stretches of a long line, then start the whole from the layers typical of each distance."""
    width = _SAMPLE_PICKS // _STRETCHES
    starts = np.linspace(0, len(terms.rows) - width, _STRETCHES).astype(np.int64)
    branches = terms.branch[starts[:, None] + np.arange(width)]
    # A layer that only given numbers vouch for must have one of them in the sample.
    given = np.unique(terms.given, return_index=True)[1]
    chosen = np.isin(terms.branch, np.append(branches, terms.branch[given]))
    sample = _search(TimeTerms(survey.select(terms.rows[chosen])), layers)
    guess = _typical_layers(terms.distance, terms.distance[chosen], sample.layer)
    count = max(len(sample.velocity), int(terms.given.max()))
    return terms.settle(guess, count, _SEARCH_STIFFNESS[-1:])


def _typical_layers(distance: Floats, known_distance: Floats, known_layer: Ints) -> Ints:
    return np.round(np.interp(distance, np.sort(known_distance), np.sort(known_layer))).astype(np.int64)


def _polished(terms: TimeTerms, found: LayerSplit) -> LayerSplit:
    # Stiff terms can hand all of an end shot to one layer, whose delay there then bends to keep it.
    even = _typical_layers(terms.distance, terms.distance, found.layer)
    again = terms.settle(even, len(found.velocity), _LOOSE_STIFFNESS[:1])
    plain = _loosened(terms, found, lateral=False)
    if _is_sound(terms, again) and again.misfit_ms < plain.misfit_ms:
        found, plain = again, _loosened(terms, again, lateral=False)
    if terms.fold <= _LOW_FOLD:
        return plain
    lateral = _loosened(terms, found, lateral=True)
    return lateral if lateral.misfit_ms < _LATERAL_SHARE * plain.misfit_ms else plain


def _loosened(terms: TimeTerms, best: LayerSplit, lateral: bool) -> LayerSplit:
    """Loosen the terms once, and further while their stiffness, not noise, is what keeps the misfit up."""
    for step, stiffness in enumerate(_LOOSE_STIFFNESS[: 1 if lateral and terms.fold <= _LOW_FOLD else None]):
        looser = terms.settle(best.layer, len(best.velocity), [stiffness], lateral)
        if not _is_sound(terms, looser) or looser.misfit_ms > best.misfit_ms / (2 if step else 1):
            break
        best = looser
    return best


def _misfit(solution: LayerSplit) -> float:
    return solution.misfit_ms


def _contrast(solution: LayerSplit) -> float:
    """The least ratio of a layer's velocity to the one above."""
    return float(np.fmin.reduce(solution.velocity[1:] / solution.velocity[:-1], initial=np.inf))


def _even_guesses(terms: TimeTerms, count: int) -> Iterator[Ints]:
    """Breaks at the same distances on every shot, each layer holding a multiple of the picks of the last."""
    for growth in (1.5, 4.0) if count > 1 else (1.0,):
        shares = np.cumsum(growth ** np.arange(count))
        breaks = np.quantile(terms.distance, shares[:-1] / shares[-1])
        yield 1 + np.searchsorted(breaks * (1 + 1e-6), terms.distance)


def _split_guesses(terms: TimeTerms, solution: LayerSplit) -> Iterator[Ints]:
    """Each layer in turn cut in two at its median distance."""
    for number in np.unique(solution.layer):
        inside = solution.layer == number
        beyond = terms.distance > np.median(terms.distance[inside]) * (1 + 1e-6)
        yield solution.layer + ((solution.layer > number) | (inside & beyond))


def _is_sound(terms: TimeTerms, solution: LayerSplit) -> bool:
    """Whether each layer has picks enough for a velocity: a refractor needs two on one branch."""
    count = len(solution.velocity)
    neighbours = (np.diff(terms.branch) == 0) & (np.diff(solution.layer) == 0) & (np.diff(terms.distance) != 0)
    picks = np.bincount(solution.layer, minlength=count + 1)
    pairs = np.bincount(solution.layer[1:][neighbours], minlength=count + 1)
    enough = (picks[2:] >= _FEWEST_HEAD_WAVES) & (pairs[2:] > 0)
    return bool((picks[1] or terms.given.any()) and enough.all())


def _merit(terms: TimeTerms, deeper: LayerSplit, before: LayerSplit) -> float:
    """The share of the misfit that one more layer removes, marked down for a faint contrast."""
    floor = _MISFIT_FLOOR * terms.typical_ms
    gain = 1 - np.hypot(deeper.misfit_ms, floor) / np.hypot(before.misfit_ms, floor)
    return float(min(gain, gain * np.log(_contrast(deeper)) / np.log(_AMPLE_CONTRAST)))


def _earns_its_place(terms: TimeTerms, deeper: LayerSplit, before: LayerSplit) -> bool:
    """A layer must explain what no change along the line can."""
    # The first refractor is spared that trial, since a direct wave left so free can mimic one.
    if len(before.velocity) > 1:
        deeper, before = (
            replace(found, misfit_ms=_loosened(terms, found, lateral=True).misfit_ms) for found in (deeper, before)
        )
    return bool(_merit(terms, deeper, before) >= max(_LEAST_GAIN, _CHANCE_GAIN / np.sqrt(len(terms.rows))))


def unusable_picks(survey: Survey) -> Iterator[str]:
    """A note that counts them, if there are any beyond those that the user marked 0."""
    dropped = ~survey.usable & (survey.layer != UNUSED)
    reasons = {
        "with no time": np.isnan(survey.time_ms),
        "with a zero or negative time": survey.time_ms <= 0,
        "at the shot itself": survey.time_ms > 0,
    }
    counts = [f"{count:,} {reason}" for reason, found in reasons.items() if (count := np.sum(dropped & found))]
    if counts:
        yield f"set aside {dropped.sum():,} of {len(survey):,} picks: {', '.join(counts)}"


def _chosen(solution: LayerSplit, asked: int | None, assigned: int) -> Iterator[str]:
    count = len(solution.velocity)
    advice = "" if asked else "; `layers` sets their number"
    yield f"assigned {counted(assigned, 'pick')} automatically to {counted(count, 'layer')}{advice}"
    if asked and count < asked:
        yield f"asked for {asked} layers, but the picks support only {count} with velocities that increase downward"
    if asked and count > asked:
        yield f"asked for {asked} layers, but kept the {count} that the picks' own layer numbers name"


def _doubts(terms: TimeTerms, solution: LayerSplit) -> Iterator[str]:
    """A line through the origin fits one pick, whatever wave it is."""
    direct = solution.layer == 1
    if direct.any() and not terms.given[direct].any() and np.bincount(terms.branch[direct]).max() == 1:
        yield (
            "no shot has two direct arrivals on one side; if the nearest picks are refracted too, the top layer is "
            "slower and thinner than it seems"
        )
