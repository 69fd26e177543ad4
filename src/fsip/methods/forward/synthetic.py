"""Planned surveys, and the picks that a model would give on them."""

from dataclasses import replace

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import MOST_PICKS, Survey
from fsip.methods.cubic import polyline_model


def lay_out(
    model: Model, shots: Floats, geophones: Floats, *, shot_depth: float = 0.0, max_offset: float | None = None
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


def synthetic_picks(survey: Survey, result: Result, *, noise_ms: float, seed: int, step_ms: float | None) -> Survey:
    """The survey with the computed times as its picks: Gaussian noise is added, then they are rounded."""
    picks = result.picks
    assert picks is not None
    assert result.model is not None
    times = picks.computed_ms + noise_ms * np.random.default_rng(seed).standard_normal(len(survey))
    if step_ms is not None:
        times = np.round(np.round(times / step_ms) * step_ms, 12)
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
