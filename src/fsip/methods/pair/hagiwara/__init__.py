"""Hagiwara's method. Equations are numbered as in Syed and Hirasawa."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fsip import formulas
from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats, require_instance, require_positive, require_whole
from fsip.core.errors import InputError, counted
from fsip.core.result import Result
from fsip.core.survey import UNASSIGNED, Survey
from fsip.methods.direct_wave import uneven_top_layer
from fsip.methods.geometry import station_spacing
from fsip.methods.pair import reversed_pair
from fsip.methods.pair.hagiwara.analysis import HagiwaraAnalysis
from fsip.methods.pair.hagiwara.overburden import Overburden, measure_overburden
from fsip.methods.pair.hagiwara.reciprocal_time import reciprocal_time
from fsip.methods.pair.hagiwara.results import build_result
from fsip.methods.pair.hagiwara.velocity_analysis import (
    CurveReadings,
    are_interleaved,
    find_breaks,
    fit_segments,
    read_curves,
    scan_xy,
)
from fsip.methods.pair.reversed_pair import HeadWaveBranch, PairCoverage
from fsip.methods.picks.assignment import assign_layers
from fsip.methods.picks.sense import sense_checked

_SHORTFALL_COST = 3  # geophones of overlap that one spacing of extrapolation is worth
_LOOSE_RECIPROCAL = 0.03  # of the reciprocal time


@sense_checked()
def hagiwara(
    survey: Survey,
    *,
    v1: float | None = None,
    shots: ArrayLike | None = None,
    reciprocal_ms: float | None = None,
    xy: float | Literal["auto"] = 0.0,
    segments: ArrayLike | Literal["auto"] = (),
    layers: int | None = None,
    weathering_velocity: float | None = None,
    weathering_thickness: ArrayLike | None = None,
) -> Result:
    """The depth of a refractor under each geophone, from a reversed pair of shots, A and B.

    Also known as the plus-minus method. With t_AB the time from one shot to the other:

        t' = (t_A - t_B + t_AB) / 2 rises with x at 1 / V2                        (eq. 12 to 15)
        h = V1 (t_A + t_B - t_AB) / (2 cos i), where sin i = V1 / V2              (eq. 10)

    The refractor dips gently and is plane between the two rays that reach a geophone. h is measured normal to
    it, so it lies on the envelope of arcs of radius h. Where only one shot's head wave arrives, the delay is
    that time less the line of t'. Lengths are in the survey's unit and times in milliseconds.

    Parameters
    ----------
    survey : Survey
        The picks. Those with no layer get one automatically.
    v1 : float, optional
        The velocity above the refractor; by default, from the picks.
    shots : (float, float), optional
        The positions of A and B; by default, the pair with most overlap and least extrapolation.
    reciprocal_ms : float, optional
        t_AB; by default, measured, or else extrapolated with a warning.
    xy : float or "auto", default 0
        Palmer's generalized reciprocal method reads t_A and t_B this far apart. "auto" takes the distance
        that makes t' smoothest.
    segments : array_like or "auto", optional
        Positions at which V2 may change, or "auto" to find them.
    layers : {2, 3}, optional
        By default, as the picks show. With 3, layer 1 is weathering and is corrected for, V1 is layer 2's
        velocity, and layer 3 is the refractor. If nobody asked for 3 and it fails, 2 is tried.
    weathering_velocity : float, optional
        That of the weathering, where it is known or too thin to give first arrivals.
    weathering_thickness : float or array_like, optional
        A number, or (x, thickness) rows; by default, it comes from intercept times.

    Returns
    -------
    Result
        `stations.depth` is the vertical depth of the envelope. `stations.extras` holds h as `perpendicular_depth`,
        and marks the geophones `beyond_overlap`, whose depths are less certain and count as `filled`.

    Examples
    --------
    15 m of 3,000 m/s over 5,000 m/s. The middle geophones have both head waves, and the others have one.

    >>> shot_x, x = np.repeat([0, 200], 7), np.tile(np.arange(25, 176, 25), 2)
    >>> offset = np.abs(x - shot_x)
    >>> survey = fsip.Survey(shot_x, x, time_ms=np.minimum(offset / 3, offset / 5 + 8))
    >>> stations = fsip.hagiwara(survey).stations
    >>> stations.depth[:, 0].round(2)
    array([15., 15., 15., 15., 15., 15., 15.])
    >>> stations.x[stations.extras["beyond_overlap"]]
    array([ 25.,  50., 150., 175.])
    """
    require_instance(survey, Survey, "survey")
    v1, reciprocal_ms, weathering_velocity = (
        None if value is None else require_positive(value, name)
        for name, value in (("v1", v1), ("reciprocal_ms", reciprocal_ms), ("weathering_velocity", weathering_velocity))
    )
    if weathering_thickness is not None and weathering_velocity is None:
        raise InputError("found weathering_thickness alone, expected weathering_velocity too")
    layers = None if layers is None else require_whole(layers, "layers", 2, 3)
    distance, breaks = _auto_or_numbers(xy, "xy"), _auto_or_numbers(segments, "segments")
    if distance is not None and (distance.size != 1 or distance[0] < 0):
        raise InputError("xy: expected a distance of 0 or more, or 'auto'")

    def solve(assigned: Survey, refractor: int) -> Result:
        forward, reverse = reversed_pair.choose_pair(assigned, refractor, shots, _merit)
        direct = reversed_pair.direct_picks(assigned, forward, reverse)
        cover = measure_overburden(assigned, direct, refractor, v1, weathering_velocity, weathering_thickness)
        pair = _ReversedPair(assigned, forward, reverse, cover, reciprocal_ms)
        chosen, details = pair.choose_xy() if distance is None else (float(distance[0]), {})
        analysis = pair.analyse(chosen, breaks)
        doubts = list(_doubts(analysis.reciprocal, survey, named=shots is not None))
        if are_interleaved(forward, reverse):
            doubts.append("the two shots have different geophones, so each curve was read between its own picks")
        reached = int(analysis.readings.overlap.sum())
        if layers is None and refractor == 3 and 2 * reached < len(survey.station_x):
            doubts.append(
                f"layer 3 reaches {reached} of {len(survey.station_x)} geophones from both shots; "
                "`layers=2` reads the line as two layers"
            )
        if weathering_velocity is None and (v1 is None or refractor == 3):
            doubts += uneven_top_layer(assigned, direct)
        return build_result(assigned, analysis, details | {"v1_given": v1 is not None}, doubts)

    try:
        assigned, refractor = _with_layers(survey, layers)
        try:
            return solve(assigned, refractor)
        except InputError as error:
            # Given numbers belong to the refractor that the user has in mind, so only a plain run changes it.
            if refractor == 3 and all(given is None for given in (layers, v1, reciprocal_ms, weathering_velocity)):
                note = f"took layer 2 as the refractor, since layer 3 failed ({error.message.partition(';')[0]})"
                with suppress(InputError):
                    return solve(assigned.replace(notes=(*assigned.notes, note)), 2)
            raise
    except InputError as error:
        raise error.within(survey.source) from None


@dataclass(frozen=True)
class _ReversedPair:
    survey: Survey
    forward: HeadWaveBranch
    reverse: HeadWaveBranch
    cover: Overburden
    reciprocal_ms: float | None

    def analyse(self, xy: float, breaks: Floats | None) -> HagiwaraAnalysis:
        v1 = self.cover.v1
        # Topography can be allowed for only once V2 is roughly known.
        rough = fit_segments(self._read(xy, None), np.empty(0), v1)[0].velocity
        readings = self._read(xy, rough)
        segments = fit_segments(readings, find_breaks(readings, v1) if breaks is None else breaks, v1)
        reciprocal = reciprocal_time(self.forward, self.reverse, self.cover, rough, self.reciprocal_ms)
        return HagiwaraAnalysis(self.forward, self.reverse, self.cover, xy, readings, segments, reciprocal)

    def choose_xy(self) -> tuple[float, dict[str, Any]]:
        plain = self.analyse(0.0, np.empty(0))
        v1, v2 = self.cover.v1, plain.segments[0].velocity
        expected = float(
            2 * plain.depth[plain.readings.overlap].mean() * np.tan(np.radians(formulas.critical_angle(v1, v2)))
        )
        xy, scan = scan_xy(self.forward, self.reverse, v1, v2, station_spacing(self.survey), expected)
        return xy, {"xy_scan": {"expected": expected, "xy": scan[:, 0], "roughness_ms": scan[:, 1]}}

    def _read(self, xy: float, v2: float | None) -> CurveReadings:
        a, b = self.forward, self.reverse
        readings = read_curves(self.survey, a, b, xy, self.cover.v1, v2)
        if (count := int(readings.paired.sum())) < 2:
            mend = "a smaller `xy`" if xy else "shots farther apart or beyond the ends; `fsip.dip` needs no overlap"
            raise InputError(
                f"no overlap: layer {self.survey.layer[a.rows[0]]} arrivals run from x = {a.x[0]:g} to {a.x[-1]:g} "
                f"for the shot at {a.shot_x:g}, and from {b.x[0]:g} to {b.x[-1]:g} for the one at {b.shot_x:g}; "
                f"found {counted(count, 'geophone')} with both, expected at least 2 (use {mend})"
            )
        return readings


def _auto_or_numbers(value: Any, name: str) -> Floats | None:
    if isinstance(value, str) and value == "auto":
        return None
    numbers = as_floats(value, name)
    if numbers.ndim > 1 or not (np.abs(numbers) <= LARGEST_VALUE).all():
        raise InputError(f"{name}: expected finite numbers, or 'auto'")
    return np.unique(numbers)


def _with_layers(survey: Survey, layers: int | None) -> tuple[Survey, int]:
    """The survey with layers, and the refractor's number. The method has room for three layers at most."""
    assigned = assign_layers(survey, layers=layers)
    found = int(assigned.layer.max())
    if layers is None and found not in (2, 3) and (survey.layer == UNASSIGNED).any():
        assigned = assign_layers(survey, layers=int(np.clip(found, 2, 3)))
    return assigned, layers or int(np.clip(assigned.layer.max(), 2, 3))


def _merit(pair: PairCoverage) -> Floats:
    return np.where(pair.overlap >= 2, pair.overlap / (1 + _SHORTFALL_COST * pair.shortfall / pair.shorter.clip(1)), 0)


def _doubts(reciprocal: dict[str, Any], survey: Survey, named: bool) -> Iterator[str]:
    time, forward, reverse = (reciprocal[name] for name in ("time_ms", "forward_ms", "reverse_ms"))
    if reciprocal["source"] == "extrapolated":
        yield (
            f"no geophone recorded the reciprocal time; {time:.2f} ms was extrapolated, over "
            f"{reciprocal['forward_extrapolated_over']:g} {survey.unit} forward and "
            f"{reciprocal['reverse_extrapolated_over']:g} {survey.unit} in reverse (`reciprocal_ms` sets it)"
        )
    if reciprocal["source"] == "given" and not named and len(np.unique(survey.shot_x)) > 2:
        yield "`reciprocal_ms` belongs to one pair of shots, and the pair was chosen automatically; `shots` names it"
    if max(time, forward, reverse) - min(time, forward, reverse) > _LOOSE_RECIPROCAL * abs(time):
        yield (
            f"the two directions give reciprocal times of {forward:.2f} and {reverse:.2f} ms, and {time:.2f} ms was "
            "used; an error in it shifts every depth alike"
        )
