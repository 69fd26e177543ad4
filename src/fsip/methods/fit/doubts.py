"""What to warn of in a finished fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fsip.core.arrays import Flags, Floats
from fsip.core.errors import counted
from fsip.core.result import Picks, Stations
from fsip.methods.fit.inversion import TRUSTED_SIGMAS, Inversion
from fsip.methods.fit.uncertainty import Alternative

_MOST_NAMED = 5
_FASTEST_ROCK = {"m": 8_000.0, "ft": 26_000.0}  # peridotite
_SLOWEST_SOIL = {"m": 40.0, "ft": 130.0}  # shear waves in peat
_UNDETERMINED = 0.3  # a standard error, relative to the velocity
_NO_CONTRAST = 0.1  # of log velocity
_LARGE_SHIFT = 4.0  # standard errors of a pick
_NOTABLE_SHIFT = 0.02  # of the typical time
_CLOSE_SECOND = 0.5  # another section's weight
_ANOTHER_SECTION = 0.07  # the mean difference of log velocity
_ABSENT = 0.05  # a layer's thickness, in spacings
_FEWEST_SHOTS_FOR_LATERAL = 4
_POOR_FIT = 3.0  # the residuals' scatter over the picks' own error
_TOO_FREE = 0.7  # effective parameters for each pick


def doubts(
    fit: Inversion,
    stations: Stations,
    picks: Picks,
    shots: Mapping[str, Floats],
    others: Sequence[Alternative],
    contours: Floats,
    unit: str,
) -> Iterator[str]:
    yield from _outliers(picks)
    yield from _common_delay(fit)
    yield from _large_shifts(fit, shots)
    yield from _velocities(fit, stations, picks, unit)
    yield from _contours(stations, contours, unit)
    yield from _other_sections(fit, stations, others)
    yield from _layout(fit)


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _MOST_NAMED
    return ", ".join(items[:_MOST_NAMED]) + f", and {more} more in the listing" * (more > 0)


def _outliers(picks: Picks) -> Iterator[str]:
    rows = np.flatnonzero(picks.extras["wild"])
    rows = rows[np.argsort(-np.abs(picks.residual_ms[rows]), kind="stable")]
    named = zip(picks.shot_x[rows], picks.x[rows], picks.residual_ms[rows], strict=True)
    if rows.size:
        yield (
            f"{counted(len(rows), 'outlier')}, off by over {TRUSTED_SIGMAS:g} standard errors and given little weight: "
            + _listed([f"shot {shot:g} to geophone {x:g} ({ms:+.1f} ms)" for shot, x, ms in named])
        )


def _common_delay(fit: Inversion) -> Iterator[str]:
    if abs(delay := fit.common_delay_ms) > _NOTABLE_SHIFT * fit.data.typical_ms:
        cause = "a delay in the recorder, or slow soil too thin to be seen" if delay > 0 else "a late trigger"
        yield f"the shots share a time shift of {delay:+.1f} ms, which the fit allows for; the cause may be {cause}"


def _large_shifts(fit: Inversion, shots: Mapping[str, Floats]) -> Iterator[str]:
    size = np.abs(shots["shift_ms"] - fit.common_delay_ms)
    least = max(_LARGE_SHIFT * fit.scale * fit.data.typical_error, _NOTABLE_SHIFT * fit.data.typical_ms)
    large = [
        row for row in np.argsort(-size, kind="stable") if size[row] > max(least, 2 * shots["shift_sigma_ms"][row])
    ]
    if large:
        yield (
            f"large time shifts, which the fit allows for, in {counted(len(large), 'shot')}: "
            + _listed([f"x = {shots['x'][row]:g} ({shots['shift_ms'][row]:+.1f} ms)" for row in large])
            + "; check the trigger, the shot's position and its depth"
        )


def _velocities(fit: Inversion, stations: Stations, picks: Picks, unit: str) -> Iterator[str]:
    section, data, extras = fit.section, fit.data, stations.extras
    arrivals = np.bincount(picks.layer, minlength=section.layers + 1)[1:]
    top = np.column_stack([np.zeros(len(stations.x)), stations.depth])
    seen = np.minimum(np.column_stack([stations.depth, extras["seen_depth"]]), extras["seen_depth"][:, None])
    fastest = stations.velocity + extras["velocity_gradient"] * np.maximum(seen - top, 0)
    is_present = np.diff(top, axis=1, append=np.inf) > _ABSENT * data.spacing
    is_loose = is_present & (extras["velocity_sigma"] > _UNDETERMINED * stations.velocity)
    contrast = np.log(section.top_velocity(data)[1:] / section.top_velocity(data)[:-1])
    for index, velocity in enumerate(stations.velocity.T):
        number = index + 1
        if number in data.velocities:
            continue
        if (is_wrong := fastest[:, index] > _FASTEST_ROCK[unit]).any():
            yield (
                f"layer {number} reaches {fastest[:, index].max():,.0f} {unit}/s{_where(stations.x, is_wrong)}, which "
                "is too fast for any rock; check the far picks and the units"
            )
        elif (is_wrong := velocity < _SLOWEST_SOIL[unit]).any():
            yield (
                f"layer {number} falls to {velocity.min():.3g} {unit}/s{_where(stations.x, is_wrong)}, which is too "
                "slow for any soil; check the near picks and the units"
            )
        if index and np.abs(contrast[index - 1]).max() < _NO_CONTRAST:
            yield f"layer {number} has all but the velocity of layer {index}: the picks need fewer layers"
        elif not arrivals[index]:
            yield f"layer {number} gives no first arrival, so its velocity and thickness are little more than guesses"
        elif is_loose[:, index].any():
            where = _where(stations.x, is_loose[:, index])
            yield (
                f"the velocity of layer {number} is not determined by the picks{where}: "
                f"its standard error is over {_UNDETERMINED:.0%}"
            )


def _contours(stations: Stations, contours: Floats, unit: str) -> Iterator[str]:
    for index, velocity in enumerate(contours):
        depth, is_unseen = (stations.extras[key][:, index] for key in ("contour_depth", "contour_unseen"))
        if (is_missing := np.isnan(depth)).any():
            yield f"the velocity does not reach {velocity:g} {unit}/s{_where(stations.x, is_missing)}"
        if is_unseen.any():
            yield (
                f"the depth to {velocity:g} {unit}/s lies below the deepest ray{_where(stations.x, is_unseen)}, "
                "so it is an extrapolation"
            )


def _other_sections(fit: Inversion, stations: Stations, others: Sequence[Alternative]) -> Iterator[str]:
    model, x = fit.section.model(fit.data), stations.x[:, None]
    depth = stations.extras["seen_depth"][:, None] * np.linspace(0.01, 1, 50)
    for other in sorted(others, key=lambda each: -each.weight):
        count, velocity = len(other.model.layers), other.model.sample(x, depth)
        difference = np.mean(np.abs(np.log(velocity / model.sample(x, depth))))
        if other.weight > _CLOSE_SECOND and difference > _ANOTHER_SECTION and count != len(model.layers):
            yield (
                f"a section with {counted(count, 'layer')} fits about as well, and its velocities differ by "
                f"{difference:.0%} on average; the depths' errors take it in, and `layers={count}` shows it"
            )
            return


def _layout(fit: Inversion) -> Iterator[str]:
    section, data = fit.section, fit.data
    offsets = data.sensors.x - data.sensors.shot_x
    if section.layers > 1 and not offsets.min() < 0 < offsets.max():
        assumed = "" if data.dip_is_seen else "; the layers are taken as parallel to the ground"
        yield f"every shot is recorded in one direction, so a dip can hardly be told from a change of velocity{assumed}"
    shots = len(np.unique(data.sensors.shot_x))
    if section.layers > 1 and section.is_lateral and shots < _FEWEST_SHOTS_FOR_LATERAL:
        yield (
            f"with {counted(shots, 'shot point')}, a change of velocity can hardly be told from a change of "
            "depth; sections far outside the error bars may fit as well"
        )
    own_error = 1.0 if data.errors_given else data.reciprocal_ms
    if own_error and fit.scale > _POOR_FIT * max(own_error, data.least_scale):
        source = "stated errors" if data.errors_given else "reciprocal times"
        advice = "more layers" if section.is_lateral else "more layers, or `lateral=True`,"
        yield f"the misfit is {fit.scale / own_error:.1f} times what the picks' {source} imply; {advice} may fit"
    if fit.freedom > _TOO_FREE * len(data):
        yield f"{len(data)} picks are few for this model, so its errors may be understated"


def _where(x: Floats, chosen: Flags) -> str:
    """Nothing, if it is everywhere."""
    if chosen.all():
        return ""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{x[a]:g}" + f" to {x[b - 1]:g}" * int(b - 1 > a) for a, b in edges]
    return f" at x = {', '.join(runs[:_MOST_NAMED])}" + " and elsewhere" * (len(runs) > _MOST_NAMED)
