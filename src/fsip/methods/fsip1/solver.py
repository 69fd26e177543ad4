"""The call into fortran/fsip1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.survey import UNUSED, Survey
from fsip.methods.fsip1.layout import SitesAndNodes
from fsip.methods.fsip1.modes import Fsip1Mode

NO_VELOCITY = 10


class Fsip1Solution(NamedTuple):
    """What fortran/bridge/fsip1_bridge.f90 returns, for every pick of the survey and every layer of the problem."""

    datum: Floats
    estimates: Floats
    shot_estimates: Floats
    velocity: Floats
    history: Floats
    measured: Ints
    reduced: Floats
    computed_ms: Floats
    ray_ends: Floats
    traced: Floats
    status: int
    failed_layer: int


def solve(survey: Survey, layout: SitesAndNodes, cards: Floats, exit: int, mode: Fsip1Mode) -> Fsip1Solution:
    """Run FSIP1. `cards` holds the velocities given, as (layer, spread, crossing or along), with 0 for none.

    A refractor without picks cannot be placed. It is left out, and comes back with no thickness.
    """
    used = survey.layer != UNUSED
    present = np.isin(np.arange(1, len(cards) + 1), [1, *np.unique(survey.layer)])
    rank = np.cumsum(present)
    shots, geophones = layout.shots, layout.geophones
    sites = [np.concatenate(pair) for pair in zip(shots, geophones, strict=True)]
    spread, x, y, ground, depth, _ = sites
    datum = survey.cards.datum if survey.cards else None
    *arrays, (status, failed) = _core.fsip1_bridge.run(
        np.column_stack([x, y, ground - depth]),
        np.column_stack([spread, layout.node_of(x)]) + 1,
        layout.uphole_velocity,
        np.column_stack([layout.shot_of_pick + 1, layout.geophone_of_pick + len(shots.x) + 1, rank[survey.layer - 1]])[
            used
        ],
        survey.time_ms[used],
        np.column_stack([layout.node_x, layout.node_ground]),
        layout.has_geophone,
        layout.spacing,
        cards[present],
        np.array(datum or np.zeros((2, 2))),
        exit,
        mode,
    )
    plane, estimates, shot_estimates, velocity, history, measured, reduced, computed, ends, traced = arrays
    next_present: Ints = rank - present
    return Fsip1Solution(
        plane,
        _scattered(estimates, present),
        _scattered(shot_estimates.swapaxes(0, 1), present).swapaxes(0, 1),
        np.where(present[:, None, None], _scattered(velocity, present), cards.max(axis=2, keepdims=True)),
        history[:, next_present],
        measured[:, next_present] * present,
        _scattered(reduced, used),
        _scattered(computed, used),
        _scattered(ends, used),
        _scattered(traced, used),
        status=int(status),
        failed_layer=int(np.flatnonzero(present)[failed - 1]) + 1,
    )


def _scattered(rows: NDArray[np.generic], where: NDArray[np.bool_]) -> Floats:
    full = np.full((len(where), *rows.shape[1:]), np.nan)
    full[where] = rows
    return full
