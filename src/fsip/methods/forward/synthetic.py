"""Planned surveys, and the picks that a model would give on them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, require_instance, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import MOST_PICKS, Survey
from fsip.methods.cubic import polyline_model
from fsip.methods.forward import first_arrivals

LARGEST_SEED = 2**32
FINEST_STEP_MS = 1e-9


def lay_out(
    model: Model, shots: ArrayLike, geophones: ArrayLike, *, shot_depth: float = 0.0, max_offset: float | None = None
) -> Survey:
    """Every shot into every geophone within `max_offset` of it, all on the model's ground."""
    shots, geophones = np.unique(shots), np.unique(geophones)
    reach = np.inf if max_offset is None else max_offset * (1 + 1e-9)
    first = np.searchsorted(geophones, shots - reach, "left")
    counts = np.searchsorted(geophones, shots + reach, "right") - first
    if counts.sum() > MOST_PICKS:
        raise InputError(f"these shots and geophones make {counts.sum():,} picks, expected at most {MOST_PICKS:,}")
    shot_x = np.repeat(shots, counts)
    x = geophones[np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)]
    apart = (x != shot_x) | (shot_depth > 0)
    if not apart.any():
        raise InputError("found no geophone away from a shot and within its reach, expected at least one")
    ground = polyline_model(model).layers[0].elevation_at
    shot_x, x = shot_x[apart], x[apart]
    return Survey(shot_x, x, shot_z=ground(shot_x), z=ground(x), shot_depth=shot_depth)


def synthetic_picks(
    model: Model,
    survey: Survey | None = None,
    *,
    shots: ArrayLike | None = None,
    geophones: ArrayLike | None = None,
    shot_depth: float = 0.0,
    max_offset: float | None = None,
    noise_ms: float = 0.0,
    seed: int = 0,
    round_ms: float | None = None,
) -> Survey:
    """The picks that a survey over `model` would give: its first arrivals, each with its layer.

    Parameters
    ----------
    model : Model
        The ground.
    survey : Survey, optional
        Shots and geophones to copy. Or else give the next two.
    shots, geophones : array_like, optional
        Positions on the model's ground. Every shot is recorded by every geophone.
    shot_depth : float, optional
        The depth of those shots.
    max_offset : float, optional
        Record them only this far, as on a roll-along line.
    noise_ms : float, optional
        The standard deviation of Gaussian noise to add.
    seed : int, optional
        Of the noise.
    round_ms : float, optional
        Round the times to this step, after the noise.

    Returns
    -------
    Survey

    Examples
    --------
    >>> model = fsip.Model.level([5], [500, 2000])
    >>> survey = fsip.synthetic_picks(model, shots=[0], geophones=[5, 10, 40], round_ms=0.1)
    >>> survey.time_ms.tolist(), survey.layer.tolist()
    ([10.0, 20.0, 39.4], [1, 1, 2])
    """
    require_instance(model, Model, "model")
    if survey is not None:
        if shots is not None or geophones is not None or shot_depth or max_offset is not None:
            raise InputError("found a survey as well as positions to lay out, expected one or the other")
    elif shots is None or geophones is None:
        raise InputError("found no geometry, expected a survey, or both shots and geophones")
    else:
        reach = None if max_offset is None else require_positive(max_offset, "max_offset")
        positions = _positions(shots, "shots"), _positions(geophones, "geophones")
        survey = lay_out(model, *positions, shot_depth=_not_negative(shot_depth, "shot_depth"), max_offset=reach)
    noise_ms, seed = _not_negative(noise_ms, "noise_ms"), require_whole(seed, "seed", 0, LARGEST_SEED)
    if round_ms is not None and (round_ms := require_positive(round_ms, "round_ms")) < FINEST_STEP_MS:
        raise InputError(f"round_ms: found {round_ms:g}, expected a step of at least {FINEST_STEP_MS:g}")
    return as_picked(survey, first_arrivals(model, survey, paths=False), noise_ms, seed, round_ms)


def _positions(values: ArrayLike, name: str) -> Floats:
    positions = as_floats(values, name).ravel()
    for value in positions[~(np.abs(positions) <= LARGEST_VALUE)]:
        raise InputError(f"{name}: found {value:g}, expected positions along the line")
    return positions


def _not_negative(value: float, name: str) -> float:
    if (number := as_floats(value, name)).ndim or not 0 <= number <= LARGEST_VALUE:
        raise InputError(f"{name}: found {value!s:.40}, expected one number, 0 or more")
    return float(number)


def as_picked(survey: Survey, result: Result, noise_ms: float, seed: int, round_ms: float | None) -> Survey:
    """The survey with the computed times as its picks: Gaussian noise is added, then they are rounded."""
    picks = result.picks
    assert picks is not None
    assert result.model is not None
    times = picks.computed_ms + noise_ms * np.random.default_rng(seed).standard_normal(len(survey))
    if round_ms is not None:
        times = np.round(np.round(times / round_ms) * round_ms, 12)
    made = survey.replace(time_ms=times, layer=picks.layer, error_ms=noise_ms or np.nan, notes=())
    if made.cards:
        # The old picks' layer count, velocities and corrections say nothing about this model.
        spreads = tuple(
            replace(spread, shots=tuple(replace(shot, uphole_ms=0.0, added_ms=0.0) for shot in spread.shots))
            for spread in made.cards.spreads
        )
        made = made.replace(cards=replace(made.cards, layers=int(picks.layer.max()), velocities=(), spreads=spreads))
    ground = result.model.layers[0].elevation_at
    if made.has_elevations or not ground(np.append(made.x, made.shot_x)).any():
        return made
    return made.replace(shot_z=ground(made.shot_x), z=ground(made.x), cards=None)
