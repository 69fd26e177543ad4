"""What the hand methods share: two shots fired toward each other, and the section between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import Flags, Floats, Ints, as_floats
from fsip.core.errors import InputError
from fsip.core.groups import group_index, group_means
from fsip.core.model import Layer, Model
from fsip.core.survey import Survey
from fsip.methods.geometry import station_spacing

MOST_SHOTS = 5_000  # to choose among, since every pair is weighed
_SHOTS_NAMED = 12


@dataclass(frozen=True, eq=False)
class HeadWaveBranch:
    """One shot's head-wave picks toward the other shot, by increasing x; repeats at a geophone are averaged."""

    shot_x: float
    shot_z: float  # of the ground
    shot_depth: float
    direction: int  # 1 toward greater x, or -1
    rows: Ints  # into the survey
    x: Floats
    z: Floats
    time_ms: Floats


class PairCoverage(NamedTuple):
    """What one forward shot offers with each reverse shot, counted in geophones."""

    shorter: Ints  # under the shorter of the two branches
    overlap: Ints  # under both
    shortfall: Floats  # by which the branches stop short of the other shot, on average


class _BranchExtents(NamedTuple):
    """For each shot that has head waves in one direction: its index and x, and its first and last station."""

    shot: Ints
    x: Floats
    first: Ints
    last: Ints


def choose_pair(
    survey: Survey, refractor: int, shots: ArrayLike | None, merit: Callable[[PairCoverage], Floats]
) -> tuple[HeadWaveBranch, HeadWaveBranch]:
    """The forward and the reverse branch of the shots at these positions, or else of the pair of greatest merit."""
    shot = group_index(survey.shot_x, survey.shot)
    head = survey.usable & (survey.layer == refractor)
    forward, reverse = head & (survey.x > survey.shot_x), head & (survey.x < survey.shot_x)
    if shots is not None:
        a_x, b_x = _named_shots(survey, shots)
        forward, reverse = forward & (survey.shot_x == a_x), reverse & (survey.shot_x == b_x)
    a, b = _best_pair(survey, _reach(survey, shot, forward), _reach(survey, shot, reverse), merit)
    if a < 0:
        raise _no_pair(survey, refractor, forward, reverse, named=shots is not None)
    return _branch(survey, forward & (shot == a), 1), _branch(survey, reverse & (shot == b), -1)


def direct_picks(survey: Survey, forward: HeadWaveBranch, reverse: HeadWaveBranch) -> Flags:
    """The direct arrivals of the pair and of the shots between them; failing those, of every shot."""
    direct = survey.usable & (survey.layer == 1)
    near = direct & (survey.shot_x >= forward.shot_x) & (survey.shot_x <= reverse.shot_x)
    return near if near.any() else direct


def unused_note(survey: Survey, used: Flags, forward: HeadWaveBranch, reverse: HeadWaveBranch) -> list[str]:
    """Picks left out go without saying when there are only two shots, and all their layers are read."""
    others = survey.usable & ~np.isin(survey.shot_x, [forward.shot_x, reverse.shot_x])
    deeper = survey.usable & (survey.layer > survey.layer[forward.rows[0]])
    if not (others | deeper).any():
        return []
    hint = "; `shots` names another pair" if others.any() else ""
    return [
        f"the section rests on the shots at x = {forward.shot_x:g} and {reverse.shot_x:g} and the top of layer "
        f"{survey.layer[forward.rows[0]]}: {used.sum():,} of {len(survey):,} picks{hint}"
    ]


def layered_model(x: Floats, ground: Floats, depths: Floats, velocities: Sequence[ArrayLike]) -> Model:
    """`depths` has a row for each x and a column for each interface."""
    tops = [ground, *(ground - depths.T)]
    return Model(Layer(np.column_stack([x, top]), velocity) for top, velocity in zip(tops, velocities, strict=True))


def ground_points(survey: Survey, forward: HeadWaveBranch, reverse: HeadWaveBranch) -> tuple[Floats, Floats]:
    """The ground at the geophones and at the two shots."""
    x, first = np.unique(np.append(survey.station_x, [forward.shot_x, reverse.shot_x]), return_index=True)
    return x, np.append(survey.station_z, [forward.shot_z, reverse.shot_z])[first]


def _named_shots(survey: Survey, shots: ArrayLike) -> Floats:
    wanted = as_floats(shots, "shots")
    if wanted.shape != (2,) or not np.isfinite(wanted).all():
        raise InputError("shots: expected the positions of two shots, XA and XB")
    known = np.unique(survey.shot_x)
    found = known[np.abs(known - wanted[:, None]).argmin(axis=1)]
    # Positions are typed as the listing rounds them.
    for x in wanted[np.abs(found - wanted) > 0.1 * station_spacing(survey)]:
        raise InputError(f"found no shot at x = {x:g}, expected one of {_listed(known)}")
    if found[0] == found[1]:
        raise InputError(f"found the shot at x = {found[0]:g} twice, expected a reversed pair")
    return np.sort(found)


def _reach(survey: Survey, shot: Ints, chosen: Flags) -> _BranchExtents:
    rows = np.flatnonzero(chosen)
    rows = rows[np.lexsort((survey.x[rows], shot[rows]))]
    ids, start, count = np.unique(shot[rows], return_index=True, return_counts=True)
    if len(ids) > MOST_SHOTS:
        message = f"found {len(ids):,} shots, expected at most {MOST_SHOTS:,} to choose a pair from; give `shots`"
        raise InputError(message)
    first, last = rows[start], rows[start + count - 1]
    return _BranchExtents(ids, survey.shot_x[first], survey.station[first], survey.station[last])


def _best_pair(
    survey: Survey, ahead: _BranchExtents, back: _BranchExtents, merit: Callable[[PairCoverage], Floats]
) -> tuple[int, int]:
    x, spacing = survey.station_x, station_spacing(survey)
    before_b = np.minimum(back.last, np.searchsorted(x, back.x) - 1)
    best, pair = -np.inf, (-1, -1)
    for shot, a_x, first, last in zip(*ahead, strict=True) if len(back.shot) else ():
        a_last = np.minimum(last, np.searchsorted(x, back.x, "right") - 1)
        b_first = np.maximum(back.first, np.searchsorted(x, a_x))
        shorter = np.minimum(a_last - first, before_b - b_first) + 1
        overlap = np.maximum(np.minimum(a_last, before_b) - np.maximum(first, b_first) + 1, 0)
        shortfall = (np.maximum(back.x - x[last], 0) + np.maximum(x[back.first] - a_x, 0)) / (2 * spacing)
        merits = np.where(shorter > 0, merit(PairCoverage(shorter, overlap, shortfall)), -np.inf)
        if merits.max() > best:
            best, pair = merits.max(), (int(shot), int(back.shot[merits.argmax()]))
    return pair


def _branch(survey: Survey, chosen: Flags, direction: int) -> HeadWaveBranch:
    rows = np.flatnonzero(chosen)
    stations, index = np.unique(survey.station[rows], return_inverse=True)
    shot_x, shot_z, depth = (float(column[rows[0]]) for column in (survey.shot_x, survey.shot_z, survey.shot_depth))
    time = group_means(index, survey.time_ms[rows])
    return HeadWaveBranch(
        shot_x, shot_z, depth, direction, rows, survey.station_x[stations], survey.station_z[stations], time
    )


def _no_pair(survey: Survey, refractor: int, forward: Flags, reverse: Flags, named: bool) -> InputError:
    positions = np.unique(survey.shot_x)
    if len(positions) == 1:
        found, mend = f"only one shot, at x = {positions[0]:g}", "add a shot at the other end of the spread"
    else:
        sides = [name for name, picks in (("greater", forward), ("smaller", reverse)) if not picks.any()]
        found = f"no two shots with layer {refractor} arrivals between them"
        found = f"no layer {refractor} arrival toward {' or '.join(sides)} x" if sides else found
        mend = (
            "name other `shots`"
            if named
            else "add a shot at the other end, or check the layers with `fsip.check_picks`"
        )
    return InputError(
        f"no reversed pair: found {found}; expected head waves from two shots fired toward each other ({mend})",
    )


def _listed(positions: Floats) -> str:
    return ", ".join(f"{x:g}" for x in positions[:_SHOTS_NAMED]) + ", ..." * (len(positions) > _SHOTS_NAMED)
