"""The one shape that every method returns. NaN stands for a value that the method does not have."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.model import Model
from fsip.core.survey import UNUSED, Survey

_MAP_COLUMNS = ("easting", "northing")


@dataclass(frozen=True, eq=False)
class Stations:
    """The section under each geophone position, by increasing x. Every array has a row for each station."""

    x: Floats
    elevation: Floats
    depth: Floats  # a column for each interface
    velocity: Floats  # a column for each layer
    filled: Flags  # like depth: true where it was filled in, not measured
    depth_sigma: Floats | None = None
    extras: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # what only this method has


@dataclass(frozen=True, eq=False)
class Picks:
    """Every pick read, in the survey's order."""

    shot_x: Floats
    x: Floats
    time_ms: Floats
    layer: Ints  # 1 is the direct wave, 0 is not used
    computed_ms: Floats
    extras: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, survey: Survey, layer: Ints, computed_ms: Floats | None = None, **extras: NDArray[Any]) -> "Picks":
        computed = np.full(len(survey), np.nan) if computed_ms is None else computed_ms
        layers = np.maximum(layer, UNUSED).astype(np.int64)
        return cls(survey.shot_x, survey.x, survey.time_ms, layers, computed, {**survey.extras, **extras})

    @property
    def residual_ms(self) -> Floats:
        """Observed less computed; NaN for a pick that was not used."""
        return np.where(self.layer != UNUSED, self.time_ms - self.computed_ms, np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a method found.

    `stages` holds named intermediate arrays in the order computed. `details` holds what only this method
    has, as dicts, lists, text, numbers and arrays, so that it can be saved.
    """

    method: str
    unit: str
    _: KW_ONLY
    title: str = ""
    source: str = ""  # the name of the file that the picks came from, without its folder
    stations: Stations | None = None
    picks: Picks | None = None
    model: Model | None = None
    stages: Mapping[str, Floats] = field(default_factory=dict)
    tables: Mapping[str, Floats] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    shots: Mapping[str, Floats] = field(default_factory=dict)  # columns, with a row for each shot by increasing x

    @classmethod
    def of(
        cls,
        method: str,
        survey: Survey,
        *,
        stations: Stations | None = None,
        warnings: Iterable[str] = (),
        **parts: Any,
    ) -> "Result":
        """A result that carries the survey's unit, title, notes and map coordinates."""
        if stations is not None and all(name in survey.extras for name in _MAP_COLUMNS):
            first_pick = np.unique(survey.x, return_index=True)[1]
            on_map = {
                name: np.interp(stations.x, survey.station_x, survey.extras[name][first_pick], np.nan, np.nan)
                for name in _MAP_COLUMNS
            }
            stations = replace(stations, extras={**stations.extras, **on_map})
        said = tuple(dict.fromkeys([*survey.notes, *warnings]))
        source = PurePath(survey.source).name
        return cls(method, survey.unit, title=survey.title, source=source, stations=stations, warnings=said, **parts)

    @property
    def rms_ms(self) -> float | None:
        """Root-mean-square misfit over the picks that were used and have a computed time."""
        if self.picks is None:
            return None
        residuals = self.picks.residual_ms
        known = residuals[np.isfinite(residuals)]
        return float(np.sqrt(np.mean(known**2))) if known.size else None

    def __repr__(self) -> str:
        parts = [f"{len(self.stations.x)} stations"] if self.stations else []
        parts += [f"{len(self.picks.x)} picks"] if self.picks else []
        parts += [f"misfit {self.rms_ms:.3f} ms"] if self.rms_ms is not None else []
        return f"<Result of {self.method}: {', '.join(parts)}>"
