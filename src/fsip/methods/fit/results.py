"""A finished fit as the common result: the section at the stations, its errors, and what to warn of."""

from typing import Any

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.errors import counted
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import UNUSED, Survey
from fsip.methods.fit.descent import Descent
from fsip.methods.fit.penalties import TRUSTED_SIGMAS
from fsip.methods.fit.section import NO_CONTRAST
from fsip.methods.picks.assignment import unusable_picks

_MOST_PATHS = 400
_MOST_NAMED = 5
_WEAK_CONTRAST = 0.3  # of log slowness
_FEWEST_SHOTS_FOR_LATERAL = 4
_POOR_FIT = 3.0  # the residuals' scatter over the picks' own error


def fit_result(survey: Survey, used: Ints, best: Descent, tried: list[Descent], *, chose_layers: bool) -> Result:
    line, section = best.line, best.section
    best.make_exact()
    depth_sigma, log_sigma = best.standard_errors()
    rays = best.rays_at_nodes()
    model = section.model(line)

    x = survey.station_x
    velocity = model.velocity_at(x)
    relative = [np.interp(x, knots, sigma) for knots, sigma in zip(section.knot_x, log_sigma, strict=True)]
    nearest = np.round(np.interp(x, line.node_x, np.arange(len(line.node_x)))).astype(np.int64)
    stations = Stations(
        x,
        line.ground_at(x),
        model.depth_at(x),
        velocity,
        filled=(rays[:, nearest] == 0).T,
        depth_sigma=np.array([np.interp(x, line.node_x, sigma) for sigma in depth_sigma]).reshape(-1, len(x)).T,
        extras={"velocity_sigma": velocity * np.transpose(relative), "rays": rays[:, nearest].T},
    )
    wild = np.abs(best.residual) > TRUSTED_SIGMAS * best.scale
    picks = Picks.of(
        survey,
        _for_all(survey, used, best.arrivals.layer, UNUSED),
        _for_all(survey, used, best.arrivals.time_ms, np.nan),
        error_ms=_for_all(survey, used, best.scale * line.relative_error, np.nan),
        wild=_for_all(survey, used, wild, False),
    )
    details = {
        "lateral": section.is_lateral,
        "layers_chosen": chose_layers,
        "smoothing_chosen": line.smoothing is None,
        "smoothing": section.smoothing,
        "errors_given": line.errors_given,
        "pick_error_ms": best.scale * float(np.median(line.relative_error)),
        "reciprocal_error_ms": line.reciprocal_ms,
        "residual_correlation": best.correlation,
        "held_velocities": [[number, speed] for number, speed in sorted(line.velocities.items())],
        "boreholes": [list(hole) for hole in line.boreholes],
        "tried": [_summary(descent) for descent in tried],
        "nodes": {"x": line.node_x, "depth_sigma": depth_sigma.T, "rays": rays.T},
        "paths": _some_paths(best),
    }
    warnings = [*unusable_picks(survey), *_wild(picks), *_doubts(best)]
    return Result.of("fit", survey, stations=stations, picks=picks, model=model, details=details, warnings=warnings)


def _for_all(survey: Survey, used: Ints, values: Floats | Ints | Flags, otherwise: float) -> Any:
    column = np.full(len(survey), otherwise, dtype=values.dtype)
    column[used] = values
    return column


def _summary(descent: Descent) -> dict[str, float]:
    return {
        "layers": descent.section.layers,
        "lateral": descent.section.is_lateral,
        "rms_ms": float(np.sqrt(np.mean(descent.residual_ms**2))),
        "parameters": descent.freedom,
        "prediction_error_ms": descent.prediction_error(descent.scale) * float(np.median(descent.line.relative_error)),
    }


def _some_paths(best: Descent) -> list[Floats]:
    paths = best.arrivals.paths
    points = np.column_stack(paths.columns[:2])
    chosen = np.linspace(0, len(paths.start) - 1, min(_MOST_PATHS, len(paths.start))).astype(np.int64)
    return [points[start:end] for start, end in zip(paths.start[chosen], paths.end[chosen], strict=True)]


def _wild(picks: Picks) -> list[str]:
    rows = np.flatnonzero(picks.extras["wild"])
    rows = rows[np.argsort(-np.abs(picks.residual_ms[rows]), kind="stable")]
    named = [
        f"shot {picks.shot_x[row]:g} to geophone {picks.x[row]:g} ({picks.residual_ms[row]:+.1f} ms)"
        for row in rows[:_MOST_NAMED]
    ]
    more = f", and {len(rows) - _MOST_NAMED} more in the listing" if len(rows) > _MOST_NAMED else ""
    start = f"{counted(len(rows), 'pick')} off by over {TRUSTED_SIGMAS:g} standard errors, and given little weight"
    return [f"{start}: {', '.join(named)}{more}"] if named else []


def _doubts(best: Descent) -> list[str]:
    line, said = best.line, []
    seen = np.bincount(best.arrivals.layer, minlength=best.section.layers + 1)
    contrast = best.section.contrasts(line)
    for number in range(1, best.section.layers + 1):
        if number > 1 and contrast[number - 2] < NO_CONTRAST:
            said.append(f"layer {number} has all but the velocity of layer {number - 1}: the picks need fewer layers")
        elif not seen[number] and number not in line.velocities:
            said.append(
                f"layer {number} gives no first arrival, so its velocity and thickness are little more than guesses"
            )
        elif number > 1 and contrast[number - 2] < _WEAK_CONTRAST and not best.section.is_lateral:
            said.append(
                f"layers {number - 1} and {number} differ little, and may be one layer whose velocity changes "
                "along the line; a lateral fit will tell"
            )
    offsets = line.sensors.x - line.sensors.shot_x
    if best.section.layers > 1 and not (offsets.min() < 0 < offsets.max()):
        said.append("every shot is recorded in one direction, so a dip can hardly be told from a change of velocity")
    shots = len(np.unique(line.sensors.shot_x))
    if best.section.layers > 1 and best.section.is_lateral and shots < _FEWEST_SHOTS_FOR_LATERAL:
        said.append(
            f"with {counted(shots, 'shot point')}, a change of velocity can hardly be told from a change of "
            "depth; sections far outside the error bars may fit as well"
        )
    own_error = 1.0 if line.errors_given else line.reciprocal_ms
    if own_error and best.scale > _POOR_FIT * max(own_error, line.least_scale):
        source = "stated errors" if line.errors_given else "reciprocal times"
        advice = "more layers" if best.section.is_lateral else "more layers or lateral changes of velocity"
        said.append(
            f"the misfit is {best.scale / own_error:.1f} times what the picks' {source} imply; {advice} may fit"
        )
    if best.freedom > 0.7 * len(line):
        said.append(f"{len(line)} picks are few for this model, so its errors may be understated")
    return said
