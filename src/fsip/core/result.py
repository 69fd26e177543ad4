"""The one shape that every method returns. NaN stands for a value that the method does not have."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.columns import Columns, flattened
from fsip.core.errors import counted
from fsip.core.model import Model
from fsip.core.survey import UNUSED, Survey

_MAP_COLUMNS = ("easting", "northing")


@dataclass(frozen=True, eq=False, repr=False)
class Stations:
    """The section under each geophone position, by increasing x. Every array has a row for each station.

    Parameters
    ----------
    x, elevation : numpy.ndarray
        The ground.
    depth : numpy.ndarray
        Vertical, from the ground, with a column for each interface.
    velocity : numpy.ndarray
        A column for each layer.
    filled : numpy.ndarray of bool
        True where a depth was filled in, not measured.
    depth_sigma : numpy.ndarray, optional
        Each depth's standard error, from a method that has one.
    extras : mapping of str to numpy.ndarray, optional
        What only this method has.

    Examples
    --------
    >>> stations = fsip.first_arrivals(fsip.Model.level([5], [500, 2000]), fsip.Survey(0, [10, 40])).stations
    >>> stations, stations.depth.tolist()
    (<Stations: 2 stations, 2 layers>, [[5.0], [5.0]])
    """

    x: Floats
    elevation: Floats
    depth: Floats
    velocity: Floats
    filled: Flags
    depth_sigma: Floats | None = None
    extras: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Stations: {counted(len(self.x), 'station')}, {counted(self.velocity.shape[1], 'layer')}>"

    def to_dict(self) -> Columns:
        """Flat columns of equal length, as `pandas.DataFrame` takes them and as a CSV file has them.

        Returns
        -------
        dict of str to numpy.ndarray
            Copies, with `extras` among them. `depth` becomes depth_1, depth_2 and so on, as do its like.

        Examples
        --------
        >>> result = fsip.first_arrivals(fsip.Model.level([5], [500, 2000]), fsip.Survey(0, [10, 40]))
        >>> list(result.stations.to_dict())
        ['x', 'elevation', 'depth_1', 'velocity_1', 'velocity_2', 'filled_1']
        """
        return flattened(columns_of(self))


@dataclass(frozen=True, eq=False, repr=False)
class Picks:
    """Every pick read, in the survey's order, with what a method made of it.

    Parameters
    ----------
    shot_x, x, time_ms : numpy.ndarray
        As in the survey.
    layer : numpy.ndarray of int
        1 is the direct wave, and 0 was not used.
    computed_ms : numpy.ndarray
        The time that the method's section gives.
    extras : mapping of str to numpy.ndarray, optional
        The survey's extras, and what only this method has.

    Examples
    --------
    >>> picks = fsip.first_arrivals(fsip.Model.level([], [500]), fsip.Survey(0, [5, 10], [10.5, 19])).picks
    >>> picks, picks.residual_ms.round(6).tolist()
    (<Picks: 2 picks, 2 used>, [0.5, -1.0])
    """

    shot_x: Floats
    x: Floats
    time_ms: Floats
    layer: Ints
    computed_ms: Floats
    extras: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Picks: {counted(len(self.x), 'pick')}, {np.count_nonzero(self.layer):,} used>"

    def to_dict(self) -> Columns:
        """Flat columns of equal length, as `pandas.DataFrame` takes them and as a CSV file has them.

        Returns
        -------
        dict of str to numpy.ndarray
            Copies, with `extras` among them.

        Examples
        --------
        >>> list(fsip.first_arrivals(fsip.Model.level([], [500]), fsip.Survey(0, [5, 10])).picks.to_dict())
        ['shot_x', 'x', 'time_ms', 'layer', 'computed_ms']
        """
        return flattened(columns_of(self))

    @classmethod
    def of(cls, survey: Survey, layer: Ints, computed_ms: Floats | None = None, **extras: NDArray[Any]) -> Picks:
        computed = np.full(len(survey), np.nan) if computed_ms is None else computed_ms
        layers = np.maximum(layer, UNUSED).astype(np.int64)
        return cls(survey.shot_x, survey.x, survey.time_ms, layers, computed, {**survey.extras, **extras})

    @property
    def residual_ms(self) -> Floats:
        """Observed less computed; NaN for a pick that was not used."""
        return np.where(self.layer != UNUSED, self.time_ms - self.computed_ms, np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a method found. `fsip.listing`, `fsip.plot` and `fsip.write` need nothing else.

    Parameters
    ----------
    method : str
        Such as "fsip1" or "fit".
    unit : {"m", "ft"}
        Of all lengths.
    title, source : str, optional
        The line's title, and the name of its file without the folder.
    stations : Stations, optional
        The section under each geophone.
    picks : Picks, optional
        Each pick, with its layer and its computed time.
    model : Model, optional
        The section as layers, for `first_arrivals`.
    stages : mapping of str to numpy.ndarray, optional
        Intermediate arrays, in the order computed.
    tables : mapping of str to numpy.ndarray, optional
        The tables of Bower's program.
    details : mapping, optional
        What only this method has, as dicts, lists, text, numbers and arrays, so that it can be saved.
    warnings : tuple of str, optional
        What was assumed or set aside, and what is doubtful.
    shots : mapping of str to numpy.ndarray, optional
        Columns, with a row for each shot by increasing x.

    Examples
    --------
    >>> fsip.first_arrivals(fsip.Model.level([], [500]), fsip.Survey(0, [5, 10], [11, 19]))
    <Result of forward: 2 stations, 2 picks, misfit 1.000 ms>
    """

    method: str
    unit: str
    _: KW_ONLY
    title: str = ""
    source: str = ""
    stations: Stations | None = None
    picks: Picks | None = None
    model: Model | None = None
    stages: Mapping[str, Floats] = field(default_factory=dict)
    tables: Mapping[str, Floats] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    shots: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        method: str,
        survey: Survey,
        *,
        stations: Stations | None = None,
        warnings: Iterable[str] = (),
        **parts: Any,
    ) -> Result:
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
        parts = [counted(len(self.stations.x), "station")] if self.stations else []
        parts += [counted(len(self.picks.x), "pick")] if self.picks else []
        parts += [f"misfit {self.rms_ms:.3f} ms"] if self.rms_ms is not None else []
        parts += [counted(len(self.warnings), "warning")] if self.warnings else []
        return f"<Result of {self.method}{': ' * bool(parts)}{', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from fsip.core.html import html_summary
        from fsip.core.summary import facts, layer_table

        heading = ": ".join(filter(None, [self.title or self.source, f"result of {self.method}"]))
        return html_summary(heading, facts(self), layer_table(self), self.warnings)


def columns_of(table: Stations | Picks) -> Columns:
    named = {field.name: getattr(table, field.name) for field in fields(table) if field.name != "extras"}
    return {name: column for name, column in named.items() if column is not None} | dict(table.extras)
