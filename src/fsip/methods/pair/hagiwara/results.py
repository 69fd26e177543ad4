"""Hagiwara's analysis as a Result, with its stages, model and warnings."""

from typing import Any

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats
from fsip.core.model import Model
from fsip.core.result import Picks, Result, Stations
from fsip.core.survey import UNUSED, Survey
from fsip.methods.geometry import station_spacing
from fsip.methods.pair import reversed_pair
from fsip.methods.pair.hagiwara.analysis import HagiwaraAnalysis, arc_envelope


def build_result(survey: Survey, analysis: HagiwaraAnalysis, details: dict[str, Any], doubts: list[str]) -> Result:
    readings, cover = analysis.readings, analysis.cover
    arcs = np.array([readings.x, survey.station_z[readings.station], analysis.depth])
    envelope = arc_envelope(*arcs)
    # An arc from one time is the less certain, so it may not move a depth that two times gave.
    envelope[readings.overlap] = arc_envelope(*arcs[:, readings.overlap])
    stations = _stations(survey, analysis, envelope)
    computed = _computed_times(survey, analysis)
    used = np.isfinite(computed)
    read = used.copy()
    read[analysis.forward.rows] = read[analysis.reverse.rows] = True
    warnings = [*reversed_pair.unused_note(survey, read, analysis.forward, analysis.reverse), *doubts]
    if shallow := int(np.sum(analysis.depth <= cover.weathering_at(readings.x))):
        limit = "ground" if cover.weathering is None else "base of the weathering"
        warnings.append(
            f"at {shallow} of {len(readings.x)} geophones the times put the refractor above the {limit}, and it was "
            f"set there; check the reciprocal time{'' if cover.weathering is None else ' and the weathering'}"
        )
    return Result.of(
        "hagiwara",
        survey,
        stations=stations,
        picks=Picks.of(survey, np.where(used, survey.layer, UNUSED), computed),
        model=_model(survey, analysis, envelope),
        stages=_stages(analysis, stations),
        details=_details(analysis) | details,
        warnings=warnings,
    )


def _at_stations(analysis: HagiwaraAnalysis, values: Floats) -> Floats:
    """A value for each of the readings becomes one for each station, NaN where there is no reading."""
    column = np.full(len(analysis.readings.station), np.nan)
    column[analysis.readings.station] = values
    return column


def _stages(analysis: HagiwaraAnalysis, stations: Stations) -> dict[str, Floats]:
    """Velocities are numbered as the section's layers are, so under weathering V1 is velocity_2."""
    readings, weathered = analysis.readings, analysis.cover.weathering is not None
    *above, refractor = stations.velocity.T
    return {
        **{f"velocity_{number}": velocity for number, velocity in enumerate(above, start=1)},
        "forward_ms": _at_stations(analysis, readings.forward_ms),
        "reverse_ms": _at_stations(analysis, readings.reverse_ms),
        "reciprocal_ms": np.array([analysis.reciprocal["time_ms"]]),
        "reduced_ms": _at_stations(analysis, analysis.reduced_ms),
        f"velocity_{len(above) + 1}": refractor,
        "reduced_line_ms": _at_stations(analysis, analysis.line_at(readings.x)),
        "delay_ms": _at_stations(analysis, analysis.delay_ms),
        **({"weathering_correction_ms": _at_stations(analysis, analysis.weathering_ms)} if weathered else {}),
        "perpendicular_depth": stations.extras["perpendicular_depth"],
    }


def _computed_times(survey: Survey, analysis: HagiwaraAnalysis) -> Floats:
    """Eq. 11: a head wave's misfit is that of its reduced time from the line.

    Beyond the overlap a depth is made to fit its one time, so such picks have no misfit to count.
    """
    computed, readings = analysis.cover.computed_ms.copy(), analysis.readings
    overlap_x = readings.x[readings.overlap]
    misfit = analysis.reduced_ms[readings.overlap] - analysis.line_at(overlap_x)
    for branch in (analysis.forward, analysis.reverse):
        x = survey.x[branch.rows]
        centre = x - branch.direction * analysis.xy / 2
        reach = 0.51 * station_spacing(survey) * bool(analysis.xy)
        used = (centre >= overlap_x[0] - reach) & (centre <= overlap_x[-1] + reach)
        time = np.interp(x, branch.x, branch.time_ms) - branch.direction * np.interp(centre, overlap_x, misfit)
        computed[branch.rows[used]] = time[used]
    return computed


def _stations(survey: Survey, analysis: HagiwaraAnalysis, envelope: Floats) -> Stations:
    x, cover, reached = survey.station_x, analysis.cover, analysis.readings.station
    depth, radius = _at_stations(analysis, envelope), _at_stations(analysis, analysis.depth)
    depths, velocities = [depth], [np.full(len(x), cover.v1), np.where(reached, analysis.v2_at(x), np.nan)]
    if cover.weathering_velocity is not None:
        depths.insert(0, cover.weathering_at(x))
        velocities.insert(0, np.full(len(x), cover.weathering_velocity))
    filled = np.ones((len(x), len(depths)), dtype=bool)  # the weathering is known at a few points only
    filled[:, -1] = np.isin(x, analysis.readings.x[~analysis.readings.paired])
    beyond_overlap = np.isin(x, analysis.readings.x[~analysis.readings.overlap])
    columns = np.column_stack(depths), np.column_stack(velocities)
    return Stations(
        x, survey.station_z, *columns, filled, extras={"perpendicular_depth": radius, "beyond_overlap": beyond_overlap}
    )


def _model(survey: Survey, analysis: HagiwaraAnalysis, envelope: Floats) -> Model:
    """The envelope, run out to the depths at the shots."""
    x, ground = reversed_pair.ground_points(survey, analysis.forward, analysis.reverse)
    cover = analysis.cover
    known = {branch.shot_x: analysis.depth_at_shot(branch) for branch in (analysis.forward, analysis.reverse)}
    known |= dict(zip(analysis.readings.x.tolist(), envelope.tolist(), strict=True))
    known_x, known_depth = np.array(sorted(point for point in known.items() if np.isfinite(point[1]))).T
    top = np.interp(x, known_x, np.interp(known_x, x, ground) - known_depth)
    depths = [np.maximum(ground - top, cover.weathering_at(x))]
    knots = [(edge, part.velocity) for part in analysis.segments for edge in (part.first_x, part.last_x)]
    velocities: list[Any] = [cover.v1, knots if len(knots) > 2 else knots[0][1]]
    if cover.weathering_velocity is not None:
        depths.insert(0, cover.weathering_at(x))
        velocities.insert(0, cover.weathering_velocity)
    return reversed_pair.layered_model(x, ground, np.column_stack(depths), velocities)


def _details(analysis: HagiwaraAnalysis) -> dict[str, Any]:
    shots = (analysis.forward, analysis.reverse)
    names = ("first_x", "last_x", "velocity", "velocity_error")
    return {
        "shots": [{"x": b.shot_x, "elevation": b.shot_z, "depth": analysis.depth_at_shot(b)} for b in shots],
        "v1": analysis.cover.v1,
        "weathering_velocity": analysis.cover.weathering_velocity,
        "segments": [
            {name: getattr(segment, name) for name in names}
            | {"critical_angle_degrees": float(formulas.critical_angle(analysis.cover.v1, segment.velocity))}
            for segment in analysis.segments
        ],
        "reciprocal": analysis.reciprocal,
        "xy": analysis.xy,
    }
