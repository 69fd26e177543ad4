"""Thienprasert's Models 1 to 7, built from their descriptions, and the decks that go with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from fsip import formulas
from fsip.core.arrays import Floats
from fsip.core.cards import Cards, GeophoneCard, ShotCard, SpreadCard, VelocityCard
from fsip.core.model import Layer, Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.methods import fit, fsip1
from fsip.methods.fsip1 import Fsip1Mode
from fsip.verify.reproduce.study import geometry, picked, section_of

_CARD_DECIMALS = 1  # of a time in ms
_BULGE_POINTS = 53
_BULGE_WIDTH = 0.14  # of the line's length, out to where the bulge has 1/e of its height
_MORE_SHOTS = 6


@dataclass(frozen=True)
class ThesisTrial:
    """One model, with one choice of what the thesis does not give.

    Each spread has a shot one interval off either end, and the next spread starts at its last shot.
    """

    number: int
    geophones: int
    interval: float
    v1: list[float]  # one velocity, or those before and after the change
    v2: list[float]
    depth: float  # at the first shot, or at the crest of a bulge
    change_at: float = 0.0  # where a velocity changes
    dip: float = 0.0
    throw: float = 0.0
    bulge: float = 0.0
    spreads: int = 1
    by_formula: bool = False  # times from the formulas, as he made them, in place of exact first arrivals
    _runs: dict[tuple[Fsip1Mode, bool], Result] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def all_of(cls, number: int, description: Mapping[str, Any]) -> list["ThesisTrial"]:
        """Every choice of what is lost, each with exact times and with times by formula."""
        known, tried = description["published"] | description["chosen"], description["tried"]
        return [
            cls(number, **known, **dict(zip(tried, choice, strict=True)), by_formula=by_formula)
            for by_formula in (False, True)
            for choice in product(*tried.values())
        ]

    @property
    def spread_length(self) -> float:
        return (self.geophones + 1) * self.interval

    @property
    def middle(self) -> float:
        return self.spreads * self.spread_length / 2

    @property
    def changes_sideways(self) -> bool:
        return len(self.v1) + len(self.v2) > 2

    @cached_property
    def model(self) -> Model:
        length = 2 * self.middle
        if self.bulge:
            x = np.linspace(0, length, _BULGE_POINTS)
            depth = self.depth + self.bulge * (1 - np.exp(-(((x - self.middle) / (_BULGE_WIDTH * length)) ** 2)))
        else:
            x = np.array([0, self.middle, self.middle, length])
            depth = self.depth + x * np.tan(np.radians(self.dip)) + self.throw * np.array([0, 0, 1, 1])
        v1, v2 = (np.array(v[0] if len(v) == 1 else [[self.change_at, side] for side in v]) for v in (self.v1, self.v2))
        return Model([Layer([[0.0, 0.0], [length, 0.0]], v1), Layer(np.column_stack([x, -depth]), v2)])

    @cached_property
    def survey(self) -> Survey:
        count = self.geophones
        spread = np.repeat(np.arange(self.spreads), 2 * count)
        shot = np.repeat(np.arange(2 * self.spreads), count)
        x = spread * self.spread_length + np.tile(self._geophones, 2 * self.spreads)
        layout = Survey((spread + shot % 2) * self.spread_length, x, spread=spread, shot=shot, unit="ft")
        if not self.by_formula:
            return picked(self.model, layout, _CARD_DECIMALS)
        times = self._times_by_formula(layout.shot_x, layout.x)
        return layout.replace(time_ms=times.min(axis=1).round(_CARD_DECIMALS), layer=times.argmin(axis=1) + 1)

    @property
    def overlap(self) -> int:
        """How many geophones have a head wave from both shots. Elsewhere, delay times have to be extrapolated."""
        return int(np.sum(np.bincount(self.survey.station[self.survey.layer == 2]) == 2))

    def interpreted(self, mode: Fsip1Mode, cards: bool) -> Result:
        """By FSIP1, with or without velocity cards. Each run is kept, as many claims share it."""
        if (mode, cards) not in self._runs:
            deck = Cards(2, self._spread_cards, self._velocity_cards if cards else ())
            self._runs[mode, cards] = fsip1.interpret_in_mode(self.survey.replace(cards=deck), mode)
        return self._runs[mode, cards]

    @cached_property
    def fitted(self) -> Result:
        return fit.fit(self.survey, layers=2, lateral=self.changes_sideways)

    @cached_property
    def fitted_with_more_shots(self) -> Result:
        layout = geometry(self.model, np.linspace(0, 2 * self.middle, _MORE_SHOTS), self.survey.station_x, "ft")
        return fit.fit(picked(self.model, layout, _CARD_DECIMALS), layers=2, lateral=self.changes_sideways)

    @property
    def true_depth(self) -> Floats:
        return self.model.depth_at(self.survey.station_x)[:, 0]

    def misses(self, result: Result) -> Floats:
        """Recovered less true depth under each geophone."""
        return section_of(result)[1] - self.true_depth

    def error(self, result: Result) -> float:
        """The mean miss of either sign, in per cent of the mean depth."""
        return float(100 * np.abs(self.misses(result)).mean() / self.true_depth.mean())

    def shallowness(self, result: Result) -> float:
        """How much too shallow the mean depth is, in per cent."""
        return float(-100 * self.misses(result).mean() / self.true_depth.mean())

    def within_errors(self, result: Result) -> int:
        """How many geophones have the true depth within two standard errors of the result's."""
        assert result.stations is not None and result.stations.depth_sigma is not None
        return int(np.sum(np.abs(self.misses(result)) <= 2 * result.stations.depth_sigma[:, 0]))

    def worst_shallowness(self, result: Result) -> float:
        """The same under the one geophone where it is greatest, in per cent of the depth there."""
        return float((-100 * self.misses(result) / self.true_depth).max())

    def sharpest_share_of_throw(self, result: Result) -> float:
        """The greatest drop between neighbouring geophones, in per cent of the throw."""
        return float(100 * self._drops(result).max() / self.throw)

    def distance_from_fault(self, result: Result) -> float:
        """Of the middle of the interval in which the section drops most."""
        return float(abs(self.survey.station_x[self._drops(result).argmax()] + self.interval / 2 - self.middle))

    def time_step(self) -> float:
        """By how much the fault delays the first shot's head wave at the far geophones, by the formulas."""
        x = self._geophones[self._geophones > self.middle]
        faulted, whole = (each._times_by_formula(0 * x, x)[:, 1] for each in (self, replace(self, throw=0.0)))
        return float(np.mean(faulted - whole))

    def _drops(self, result: Result) -> Floats:
        """How far the section falls between neighbouring geophones, beyond what the bed's dip accounts for."""
        return np.diff(section_of(result)[1]) - self.interval * np.tan(np.radians(self.dip))

    def _times_by_formula(self, shot_x: Floats, x: Floats) -> Floats:
        """Columns for the direct and the head wave. The latter is X cos(dip) / V2 and a delay at each end.

        That is the thesis's eqs. 6, 11, 13 and 19 in one, with each depth taken normal to the bed.
        """
        left, right = np.minimum(shot_x, x), np.maximum(shot_x, x)
        before = np.clip(self.change_at, left, right) - left
        direct, along = (1000 * (before / v[0] + (right - left - before) / v[-1]) for v in (self.v1, self.v2))
        cosine = np.cos(np.radians(self.dip))
        for end, is_before in ((left, left < self.change_at), (right, right <= self.change_at)):
            v1, v2 = (np.where(is_before, v[0], v[-1]) for v in (self.v1, self.v2))
            along += formulas.delay_time(self.model.depth_at(end)[:, 0], v1, v2)
        return np.column_stack([direct, cosine * along])

    @property
    def _geophones(self) -> Floats:
        return self.interval * np.arange(1.0, self.geophones + 1)

    @property
    def _velocity_cards(self) -> tuple[VelocityCard, ...]:
        """A spread's card has the layer's velocity there; where that changes within the spread, the mean of the two."""
        each = [v if len(v) == self.spreads else [sum(v) / len(v)] * self.spreads for v in (self.v1, self.v2)]
        return tuple(VelocityCard(layer, tuple(v), tuple(v)) for layer, v in enumerate(each, start=1))

    @property
    def _spread_cards(self) -> tuple[SpreadCard, ...]:
        shots = (ShotCard("A", 0, 0), ShotCard("B", 0, self.spread_length))
        geophones = tuple(GeophoneCard(number, 0, x) for number, x in enumerate(self._geophones, start=1))
        return tuple(SpreadCard(str(k + 1), k * self.spread_length, shots, geophones) for k in range(self.spreads))
