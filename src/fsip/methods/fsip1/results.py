"""FSIP1's solution as a Result, with its stages and its warnings."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Layer, Model
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import Survey
from fsip.methods.fsip1.input_echo import input_echo
from fsip.methods.fsip1.layout import MS_PER_SECOND, SitesAndNodes
from fsip.methods.fsip1.modes import Fsip1Mode, beyond_the_original
from fsip.methods.fsip1.solver import Fsip1Solution

# The steps that fortran/fsip1/interpretation.f90 records, and the last of them at each EXIT.
_STEPS = (
    "layer_1_delay_time_depth",
    "layer_1_ray_traced_depth",
    "first_approximation_depth",
    "first_pass_depth",
    "second_pass_depth",
    "layer_1_corrected_depth",
    "last_pass_depth",
)
_LAST_STEP = {2: 1, 3: 2, 4: 3, 5: 4, 6: 6}
_WELL_BELOW = 1.2  # a charge's depth over layer 1's
_POOR_FIT = 0.1  # of the mean time


def build_result(
    survey: Survey, layout: SitesAndNodes, solution: Fsip1Solution, cards: Floats, exit: int, mode: Fsip1Mode
) -> Result:
    tops = solution.history[:, :, _LAST_STEP[exit]] if exit >= 2 else None
    velocity = _velocity_at_nodes(layout, solution)
    extras = {"spread": layout.shots.spread[layout.shot_of_pick]}
    if exit >= 3:
        extras["untraced"] = (survey.layer > 1) & (solution.traced == 0)
    picks = Picks.of(survey, survey.layer, solution.computed_ms, **extras)
    shots = _shots(layout, solution, tops)
    return Result.of(
        "fsip1-legacy" if mode.is_legacy else "fsip1",
        survey,
        stations=None if tops is None else _stations(layout, solution, tops, velocity),
        picks=picks,
        model=_model(layout, tops, velocity) if tops is not None and exit >= 3 else None,
        stages=dict(_stages(survey, layout, solution, exit)),
        details={
            "exit": exit,
            "velocity_given": cards > 0,
            "shot_of_pick": layout.shot_of_pick,
            "shots": shots,
            "input": input_echo(survey),
        },
        warnings=[
            *(beyond_the_original(layout, len(cards)) if mode.is_legacy else ()),
            *_deep_charges(shots),
            *_warnings(survey, solution, picks, cards, exit, mode),
        ],
    )


def _velocity_at_nodes(layout: SitesAndNodes, solution: Fsip1Solution) -> Floats:
    """(node, layer): the velocity across each layer, and along the deepest. Overlapping spreads are averaged."""
    by_spread = np.vstack([solution.velocity[:-1, :, 0], solution.velocity[-1, :, 1]]).T
    if (by_spread == by_spread[0]).all():
        return np.tile(by_spread[0], (len(layout.node_x), 1))
    node = layout.node_of(layout.geophones.x)
    total = np.zeros((len(layout.node_x), by_spread.shape[1]))
    np.add.at(total, node, by_spread[layout.geophones.spread])
    at_stations = total[layout.has_geophone] / np.bincount(node, minlength=len(total))[layout.has_geophone, None]
    station_x = layout.node_x[layout.has_geophone]
    return at_stations[np.searchsorted((station_x[:-1] + station_x[1:]) / 2, layout.node_x)]


def _stations(layout: SitesAndNodes, solution: Fsip1Solution, tops: Floats, velocity: Floats) -> Stations:
    rows = layout.has_geophone
    depth = tops[rows, :1] - tops[rows, 1:]
    filled = (solution.measured[rows, 1:] == 0) & np.isfinite(depth)
    return Stations(layout.node_x[rows], tops[rows, 0], depth, velocity[rows], filled)


def _model(layout: SitesAndNodes, tops: Floats, velocity: Floats) -> Model:
    """The ground also passes through the shots between nodes, so that none is left in the air."""
    x, ground = layout.ground_with_shots()
    below = (np.minimum(np.interp(x, layout.node_x, top), ground) for top in tops.T[1:])
    rows = layout.has_geophone
    return Model(
        Layer(np.column_stack([x, top]), _steps(layout.node_x[rows], speeds))
        for top, speeds in zip([ground, *below], velocity[rows].T, strict=True)
    )


def _steps(x: Floats, velocity: Floats) -> float | Floats:
    """One velocity, or knots that step midway between the stations where it changes."""
    before = np.flatnonzero(np.diff(velocity))
    if not before.size:
        return float(velocity[0])
    middle = (x[before] + x[before + 1]) / 2
    return np.column_stack([middle, velocity[before], middle, velocity[before + 1]]).reshape(-1, 2)


def _shots(layout: SitesAndNodes, solution: Fsip1Solution, tops: Floats | None) -> dict[str, Any]:
    shots = layout.shots
    table = {"number": shots.number, "spread": shots.spread, "x": shots.x, "y": shots.y}
    table |= {"elevation": shots.ground, "charge_depth": shots.depth, "uphole_ms": layout.uphole_ms}
    if tops is not None:
        beneath = np.column_stack([np.interp(shots.x, layout.node_x, top) for top in tops.T[1:]])
        table["depth"] = np.maximum(shots.ground[:, None] - beneath, 0.0)
        measured = np.column_stack([np.interp(shots.x, layout.node_x, nodes) for nodes in solution.measured.T[1:]])
        table["filled"] = (measured == 0) & np.isfinite(beneath)
    return table


def _stages(survey: Survey, layout: SitesAndNodes, solution: Fsip1Solution, exit: int) -> Iterator[tuple[str, Floats]]:
    distance, at_datum, stripped, stripped_x = solution.reduced.T
    depths = (solution.history[:, :1] - solution.history[:, 1:])[layout.has_geophone]
    yield "slant_distance", distance
    if exit >= 1:
        yield "direct_velocity", MS_PER_SECOND * distance / np.where(survey.layer == 1, survey.time_ms, np.nan)
        yield "uphole_velocity", layout.uphole_velocity
        yield "mean_direct_velocity", solution.estimates[:1, 2]
        by_spread = solution.velocity[0, :, 0]
        yield "v1", by_spread if np.ptp(by_spread) else by_spread[:1]
        yield "datum", solution.datum
        yield "datum_time_ms", at_datum
    if exit >= 2:
        yield from _velocity_stages("v2", solution, slice(1, 2))
        yield from ((name, depths[:, :1, step]) for step, name in enumerate(_STEPS[:2]))
        yield "stripped_time_ms", stripped
        yield "stripped_x", stripped_x
        if len(solution.estimates) > 2:
            yield from _velocity_stages("deeper_velocity", solution, slice(2, None))
    if exit >= 1:
        layers = slice(None if exit >= 2 else 1)
        yield "crossing_velocity", solution.velocity[layers, :, 0]
        yield "along_velocity", solution.velocity[layers, :, 1]
    if exit >= 3:
        yield from ((_STEPS[step], depths[:, :, step]) for step in range(2, _LAST_STEP[exit] + 1))
        yield "ray_entry", solution.ray_ends[:, :2]
        yield "ray_emergence", solution.ray_ends[:, 2:]


def _velocity_stages(name: str, solution: Fsip1Solution, layers: slice) -> Iterator[tuple[str, Floats]]:
    yield f"{name}_by_shot", solution.shot_estimates[:, layers].swapaxes(0, 1)
    for column, method in enumerate(("_regression", "_hobson_overton", "")):
        yield name + method, solution.estimates[layers, column]


def _deep_charges(shots: dict[str, Any]) -> Iterator[str]:
    if "depth" not in shots:
        return
    if deep := int(np.sum(shots["charge_depth"] > _WELL_BELOW * shots["depth"][:, 0])):
        yield (
            f"the charge lies below layer 1 at {deep:,} of {len(shots['x']):,} shots; the picks nearest to these "
            "are not head waves, and make the velocity beneath too high"
        )


def _warnings(
    survey: Survey, solution: Fsip1Solution, picks: Picks, cards: Floats, exit: int, mode: Fsip1Mode
) -> Iterator[str]:
    for layer in range(2, len(cards) + 1 if exit >= 2 else 0):
        ahead = (survey.x >= survey.shot_x)[survey.layer == layer]
        if not ahead.size:
            yield f"layer {layer} has no picks, so it is given no thickness; if it is there, deeper layers lie deeper"
        elif (ahead.all() or not ahead.any()) and not cards[layer - 1, :, 1].all():
            yield f"layer {layer} was shot in one direction only, so any dip is mistaken for a change in its velocity"
        elif np.isnan(solution.estimates[layer - 1, 1]) and not cards[layer - 1, :, 1].all():
            yield (
                f"too few geophones heard layer {layer} from both sides{' of one spread' * mode.is_legacy} for Hobson "
                "and Overton's method, so its velocity rests on regression alone, which takes the refractor to "
                "be plane"
            )
    if exit < 3:
        return
    if untraced := int(picks.extras["untraced"].sum()):
        yield (
            f"{untraced:,} of {np.sum(survey.layer > 1):,} rays could not be traced; their times are those of "
            "level layers, and they are marked"
        )
    used = survey.layer > 0
    share = np.sqrt(np.mean(picks.residual_ms[used] ** 2)) / survey.time_ms[used].mean()
    if share > _POOR_FIT:
        yield (
            f"the misfit is {share:.0%} of the mean time, so one velocity to a layer describes this line poorly; "
            "`fsip.fit(lateral=True)` lets velocities vary"
        )
