"""A survey's geometry as the Fortran takes it: sites that rays end at, and nodes that interfaces bend at."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.groups import group_extremes, group_index
from fsip.core.survey import Survey
from fsip.methods.fsip1.spreads import spreads_of

MS_PER_SECOND = 1000.0
# A shot further than this from every geophone, in spacings, has a node of its own. One between two never does.
_OWN_NODE = 0.71
_DECIMALS = 9  # so that a place reached through two spreads' shifts is one place
_SAME_PLACE = 10.0**-_DECIMALS


class Sites(NamedTuple):
    """Shots or geophones. `number` counts through the survey's shots, and is 0 for geophones."""

    spread: Ints
    x: Floats
    y: Floats
    ground: Floats
    depth: Floats
    number: Ints


@dataclass(frozen=True, eq=False)
class SitesAndNodes:
    shots: Sites
    geophones: Sites
    shot_of_pick: Ints
    geophone_of_pick: Ints
    uphole_ms: Floats  # of each shot; 0 for none
    node_x: Floats
    node_ground: Floats
    has_geophone: Flags
    spacing: float

    @classmethod
    def of(cls, survey: Survey, *, nodes_under_shots: bool = True) -> "SitesAndNodes":
        spread, zero = spreads_of(survey), np.zeros(len(survey))
        card_shots, card_geophones, uphole_ms = _on_cards(survey)
        shots, shot_of_pick = _distinct(
            [spread, survey.shot_x, survey.shot_y, survey.shot_z, survey.shot_depth, survey.shot],
            card_shots[~np.isin(card_shots[:, 5], survey.shot)],
        )
        geophones, geophone_of_pick = _distinct(
            [spread, survey.x, survey.y, survey.z, zero, zero],
            card_geophones[_distance_to_nearest(survey.station_x, card_geophones[:, 1]) > _SAME_PLACE],
        )
        station_x = np.unique(geophones.x)
        spacing = _spacing(station_x, shots.x)
        apart = nodes_under_shots & (_distance_to_nearest(station_x, shots.x) > _OWN_NODE * spacing)
        node_x, node_ground = _ground(np.r_[geophones.x, shots.x[apart]], np.r_[geophones.ground, shots.ground[apart]])
        uphole = np.append(uphole_ms, 0.0)[np.minimum(shots.number, len(uphole_ms))]
        has_geophone = np.isin(node_x, station_x)
        return cls(shots, geophones, shot_of_pick, geophone_of_pick, uphole, node_x, node_ground, has_geophone, spacing)

    @property
    def spread_count(self) -> int:
        return int(max(self.shots.spread.max(), self.geophones.spread.max())) + 1

    @property
    def uphole_velocity(self) -> Floats:
        """Of each shot; 0 where it has no depth or no uphole time."""
        return MS_PER_SECOND * self.shots.depth / np.where(self.uphole_ms > 0, self.uphole_ms, np.inf)

    def ground_with_shots(self) -> tuple[Floats, Floats]:
        """The x and elevation of the ground through the nodes, and through the shots on the line between them."""
        x, z = self.shots.x, self.shots.ground
        more = (self.node_of(x) < 0) & (self.shots.y == 0)
        return _ground(np.r_[self.node_x, x[more]], np.r_[self.node_ground, z[more]])

    def node_of(self, x: Floats) -> Ints:
        """The node at each x, or -1."""
        node = np.minimum(np.searchsorted(self.node_x, x), len(self.node_x) - 1)
        return np.where(self.node_x[node] == x, node, -1)


def _distinct(columns: list[Floats | Ints], more: Floats) -> tuple[Sites, Ints]:
    """The distinct sites among the picks' and `more`, and each pick's index into them."""
    rows = np.concatenate([np.column_stack(columns), more])
    index = group_index(*rows.T)
    spread, x, y, ground, depth, number = rows[np.unique(index, return_index=True)[1]].T
    return Sites(spread.astype(np.int64), x, y, ground, depth, number.astype(np.int64)), index[: len(columns[0])]


def _on_cards(survey: Survey) -> tuple[Floats, Floats, Floats]:
    """A deck's shots and geophones, since some may have no picks, and its uphole times."""
    shots: list[tuple[float, ...]] = []
    geophones, uphole_ms = [], []
    for index, spread in enumerate(survey.cards.spreads if survey.cards else ()):
        for shot in spread.shots:
            x = round(shot.x + spread.shift, _DECIMALS)
            shots.append((index, x, shot.y, shot.elevation, shot.depth, len(shots)))
            uphole_ms.append(shot.uphole_ms)
        geophones += [(index, round(g.x + spread.shift, _DECIMALS), g.y, g.elevation, 0, 0) for g in spread.geophones]
    if geophones and not _stands_on(survey, np.array(geophones)):
        shots, geophones = [], []  # the picks have been moved, or given other topography, since the deck was read
    return np.reshape(shots, (-1, 6)), np.reshape(geophones, (-1, 6)), np.array(uphole_ms, dtype=float)


def _stands_on(survey: Survey, geophones: Floats) -> bool:
    x, ground = _ground(geophones[:, 1], geophones[:, 3])
    in_line = _distance_to_nearest(x, survey.station_x).max() <= _SAME_PLACE
    return bool(in_line and np.allclose(np.interp(survey.station_x, x, ground), survey.station_z))


def _spacing(station_x: Floats, shot_x: Floats) -> float:
    gaps = np.diff(station_x) if len(station_x) > 1 else np.abs(shot_x - station_x)
    # Stations that two spreads place a hair apart are not the spacing.
    return float(np.median(gaps[gaps >= 0.1 * np.quantile(gaps, 0.75)])) or 1.0


def _distance_to_nearest(station_x: Floats, x: Floats) -> Floats:
    padded = np.concatenate([[-np.inf], station_x, [np.inf]])
    after = np.searchsorted(padded, x)
    return np.minimum(x - padded[after - 1], padded[after] - x)


def _ground(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    """The distinct x, and the ground midway between the elevations given at each."""
    node_x, node = np.unique(x, return_inverse=True)
    lowest, highest = group_extremes(node, z, len(node_x))
    return node_x, (lowest + highest) / 2
