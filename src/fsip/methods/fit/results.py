"""A finished fit as the common result: the section at the stations, the shots' shifts, and their errors."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.model import Model
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import UNUSED, Survey
from fsip.methods.fit.contours import crossing, crossing_sigma
from fsip.methods.fit.doubts import doubts
from fsip.methods.fit.ground import Ground
from fsip.methods.fit.inversion import TRUSTED_SIGMAS, Inversion
from fsip.methods.fit.ray_cover import rays_at_nodes, seen_depth
from fsip.methods.fit.uncertainty import Alternative, Covariance, alternatives, widened
from fsip.methods.forward import paths_of, trace
from fsip.methods.picks.assignment import unusable_picks

_MOST_PATHS = 400
_BESIDE_A_RAY = 0.1  # of its depth: a wave feels at least this much of the ground below it


def fit_result(
    survey: Survey,
    ground: Ground,
    best: Inversion,
    tried: Sequence[Inversion],
    beaten: Sequence[Inversion],
    contours: Floats,
    *,
    chose_layers: bool,
) -> Result:
    data, section = best.data, best.section
    model, covariance, others = section.model(data), Covariance(best), alternatives(best, [*tried, *beaten])
    arrivals = trace(model, ground.sensors, paths=True)
    shift = np.zeros(len(data.shot_x)) if section.shift_ms is None else section.shift_ms
    layer, error_ms = np.full(len(survey), UNUSED), np.full(len(survey), np.nan)
    layer[data.used], error_ms[data.used] = arrivals.layer[data.used], best.scale * data.relative_error
    computed_ms = arrivals.time_ms + shift[data.shot_of_every_pick]
    is_outlier = np.abs(survey.time_ms - computed_ms) > TRUSTED_SIGMAS * error_ms
    picks = Picks.of(survey, layer, computed_ms, error_ms=error_ms, wild=is_outlier)

    x, rays = survey.station_x, rays_at_nodes(model, arrivals.paths, data)
    parameters = covariance.parameters
    shift_sigma, gradient_sigma = covariance.sigmas([[(parameters.shift, 1.0)], [(parameters.gradient, 1.0)]])
    node_sigma = _depth_sigma(covariance, model, data.node_x, others)
    seen = seen_depth(x, data.ground_at(x), arrivals.paths, data.used)
    stations = _stations(covariance, model, x, others, node_sigma, rays, contours, seen)
    strengths = section.strengths
    details = {
        "lateral": section.is_lateral,
        "layers_chosen": chose_layers,
        "smoothing_chosen": data.smoothing is None,
        "smoothing": [
            data.smoothing or strengths.get(("curvature", top), 1.0) ** 0.5 for top in range(1, section.layers)
        ],
        "velocity_gradients": data.allows_gradients,
        "velocity_gradient_sigma": 1000 * gradient_sigma.round(6) if data.allows_gradients else 0 * gradient_sigma,
        "shot_shifts": data.allows_shifts,
        "contours": contours,
        "errors_given": data.errors_given,
        "pick_error_ms": best.scale * data.typical_error,
        "reciprocal_error_ms": data.reciprocal_ms,
        "residual_correlation": best.correlation,
        "held_velocities": [[number, speed] for number, speed in sorted(data.velocities.items())],
        "boreholes": [list(hole) for hole in data.boreholes],
        "tried": [_summary(fit, fit is best) for fit in tried],
        "nodes": {"x": data.node_x, "depth_sigma": node_sigma, "rays": rays},
        "paths": paths_of(arrivals, data.used[np.linspace(0, len(data) - 1, min(_MOST_PATHS, len(data))).astype(int)]),
    }
    shots = {"x": data.shot_x, "shift_ms": shift, "shift_sigma_ms": shift_sigma * data.allows_shifts}
    warnings = [
        *unusable_picks(survey),
        *ground.notes,
        *doubts(best, stations, picks, shots, others, contours, survey.unit),
    ]
    return Result.of(
        "fit", survey, stations=stations, picks=picks, model=model, shots=shots, details=details, warnings=warnings
    )


def _stations(
    covariance: Covariance,
    model: Model,
    x: Floats,
    others: Sequence[Alternative],
    node_sigma: Floats,
    node_rays: Ints,
    contours: Floats,
    seen: Floats,
) -> Stations:
    data, velocity = covariance.parameters.data, model.velocity_at(x)
    rays = node_rays[np.round(np.interp(x, data.node_x, np.arange(len(data.node_x)))).astype(np.int64)]
    relative = covariance.sigmas([covariance.slowness_terms(layer, x) for layer in range(len(model.layers))])
    extras: dict[str, Any] = {
        "velocity_sigma": velocity * np.transpose(relative),
        "rays": rays,
        "velocity_gradient": np.tile([layer.velocity_gradient for layer in model.layers], (len(x), 1)),
        "seen_depth": seen,
    }
    if contours.size:
        depth, sigma = np.transpose([_contour(covariance, model, x, each, others) for each in contours], (1, 2, 0))
        is_unseen = depth > (1 + _BESIDE_A_RAY) * seen[:, None]
        extras |= {"contour_depth": depth, "contour_depth_sigma": sigma, "contour_unseen": is_unseen}
    depth_sigma = np.array([np.interp(x, data.node_x, sigma) for sigma in node_sigma.T]).reshape(-1, len(x)).T
    return Stations(x, data.ground_at(x), model.depth_at(x), velocity, rays == 0, depth_sigma, extras)


def _depth_sigma(covariance: Covariance, model: Model, x: Floats, others: Sequence[Alternative]) -> Floats:
    """In a section with other layers, an interface is taken to be where the velocity passes the middle of its jump."""
    data, depth = covariance.parameters.data, model.depth_at(x)
    if not depth.size:
        return depth
    above = 1000 * covariance.section.base_velocity(data).T
    middle = np.sqrt(above * model.velocity_at(x)[:, 1:])

    def depths_in(other: Model) -> Floats:
        if len(other.layers) == len(model.layers):
            return other.depth_at(x)
        found = np.transpose([crossing(other, x, velocity, data.longest / 2).depth for velocity in middle.T])
        return np.where(middle >= above, found, np.nan)

    sigma = np.transpose(covariance.sigmas([covariance.top_terms(layer, x) for layer in range(1, len(model.layers))]))
    return widened(sigma, depth, others, depths_in)


def _contour(
    covariance: Covariance, model: Model, x: Floats, velocity: float, others: Sequence[Alternative]
) -> tuple[Floats, Floats]:
    find = partial(crossing, x=x, velocity=velocity, deepest=covariance.parameters.data.longest / 2)
    found = find(model)
    sigma = crossing_sigma(covariance, model, x, found)
    return found.depth, widened(sigma, found.depth, others, lambda other: find(other).depth)


def _summary(fit: Inversion, is_kept: bool) -> dict[str, float]:
    section = fit.section
    return {
        "layers": section.layers,
        "lateral": section.is_lateral,
        "gradients": int(np.count_nonzero(section.gradient)),
        "rms_ms": float(np.sqrt(np.mean(fit.residual_ms**2))),
        "parameters": fit.freedom,
        "prediction_error_ms": fit.prediction_error(fit.scale) * fit.data.typical_error,
        "kept": is_kept,
    }
