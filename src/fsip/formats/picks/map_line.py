"""Map coordinates, projected onto the straight line that best fits the geophones."""

from collections.abc import Mapping

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.core.survey import Survey

MAP_COLUMNS = ("easting", "northing", "shot_easting", "shot_northing")
_HIGHEST_GROUND = 30_000.0  # in feet, and so in metres too
_NEAR_THE_AXIS = 0.02  # of the line's length
_CROOKED = 0.05
_LONGEST_IN_DEGREES = 0.1
_DECIMALS = 6


def is_mapped(survey: Survey) -> bool:
    return survey.extras.keys() >= set(MAP_COLUMNS)


def cannot_be_elevation(values: Floats) -> bool:
    return bool(np.abs(values).max(initial=0) > _HIGHEST_GROUND)


def runs_along_x(x: Floats, y: Floats) -> bool:
    """Whether y is only the geophones' small distance off a line that x measures."""
    return bool(np.abs(y).max() <= _NEAR_THE_AXIS * np.ptp(x))


def project(on_map: Mapping[str, Floats], unit: str) -> tuple[dict[str, Floats], str]:
    """x, y, shot_x and shot_y from `MAP_COLUMNS`, and a note. x runs east or north from the first geophone."""
    geophones = np.column_stack([on_map["easting"], on_map["northing"]])
    shots = np.column_stack([on_map["shot_easting"], on_map["shot_northing"]])
    points = _distinct(geophones)
    if len(points) == 1:
        points = _distinct(np.vstack([points, shots]))
    centre = points.mean(axis=0)
    along = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, 1]
    along *= np.sign(along[0] if abs(along[0]) > 0.7 else along[1])
    axes = np.array([along, [-along[1], along[0]]]).T
    origin = centre + along * ((geophones - centre) @ along).min()
    x, y = np.round((geophones - origin) @ axes, _DECIMALS).T
    shot_x, shot_y = np.round((shots - origin) @ axes, _DECIMALS).T
    if 0 < np.ptp(x) < _LONGEST_IN_DEGREES and np.abs(points).max() <= 360:
        raise InputError(
            f"found a line only {np.ptp(x):.2g} long at ({origin[0]:.4f}, {origin[1]:.4f}), as in latitude and "
            "longitude; expected distances, or map coordinates such as UTM"
        )

    bearing = np.degrees(np.arctan2(*along)).round(1) % 360
    note = (
        f"map coordinates were projected onto a line from ({origin[0]:.2f}, {origin[1]:.2f}) on a bearing of "
        f"{bearing:.1f} degrees; geophones lie up to {np.abs(y).max():.2f} {unit} off it, and shots up to "
        f"{np.abs(shot_y).max():.2f} {unit}"
    )
    if np.abs(y).max() > _CROOKED * np.ptp(x):
        note += "; the line is crooked, so consider splitting it at the bends"
    return {"x": x, "y": y, "shot_x": shot_x, "shot_y": shot_y}, note


def _distinct(points: Floats) -> Floats:
    return points[np.unique(group_index(*points.T), return_index=True)[1]]
