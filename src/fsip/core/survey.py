"""A refraction line's picks and geometry."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsip.core.arrays import LARGEST_VALUE, Flags, Floats, Ints, as_floats, frozen, span
from fsip.core.cards import Cards
from fsip.core.columns import Columns, flattened
from fsip.core.errors import InputError, counted
from fsip.core.groups import group_extremes, group_index

UNASSIGNED = -1
UNUSED = 0
MOST_LAYERS = 20
MOST_PICKS = 5_000_000
UNITS = ("m", "ft")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Survey:
    """First-arrival picks along a line. Every array has one value for each pick; a number stands for all.

    Lengths are in `unit`, which only labels them. Times are milliseconds. Each argument is an attribute too, and the
    arrays are read-only copies.

    Parameters
    ----------
    shot_x, x : array_like
        Distance of the shot and of the geophone along the line.
    time_ms : array_like, optional
        The pick. Leave it out, or give NaN, for geometry without times.
    shot_z, z : array_like, optional
        Elevation of the ground at the shot and at the geophone. With neither, the ground is level at 0. With `z`
        alone, the shots stand on the ground through the geophones.
    shot_depth : array_like, optional
        Depth of the shot below its ground.
    shot_y, y : array_like, optional
        Distance off the line.
    layer : array_like of int, optional
        The layer that the arrival travelled in: 1 is the direct wave, 0 is not to be used, and -1 leaves it to
        automatic assignment.
    error_ms : array_like, optional
        Standard error of the pick; NaN where unknown.
    spread : array_like of int, optional
        The spread's index from 0, or -1 to have spreads worked out from the geometry.
    shot : array_like of int, optional
        The shot's index from 0. By default, picks that share a spread and a shot position share a shot.
    line : array_like of int, optional
        Each pick's line in its file, for messages.
    extras : mapping of str to array_like, optional
        More columns, of numbers or text, to carry into results: for instance the map coordinates that were
        projected onto the line (`easting`, `northing`, `shot_easting`, `shot_northing`).
    title : str, optional
        For listings and figures.
    unit : {"m", "ft"}, optional
        Of all lengths.
    source : str, optional
        The file that the picks came from.
    notes : tuple of str, optional
        What the reader assumed or set aside. Every method repeats them among its warnings.
    cards : optional
        What a deck says beyond its picks, as `read` found it. `spread` and `shot` count through its spreads and shots.

    Examples
    --------
    >>> fsip.Survey(shot_x=0, x=[5, 10, 15], time_ms=[10.0, 20.0, 26.9], title="Car park")
    <Survey 'Car park': 3 picks, 1 shot, 3 geophones>
    """

    shot_x: Floats
    x: Floats
    time_ms: Floats
    shot_z: Floats
    z: Floats
    shot_depth: Floats
    shot_y: Floats
    y: Floats
    layer: Ints
    error_ms: Floats
    spread: Ints
    shot: Ints
    line: Ints
    extras: Mapping[str, NDArray[Any]]
    title: str
    unit: str
    source: str
    notes: tuple[str, ...]
    cards: Cards | None

    def __init__(
        self,
        shot_x: ArrayLike,
        x: ArrayLike,
        time_ms: ArrayLike = np.nan,
        *,
        shot_z: ArrayLike | None = None,
        z: ArrayLike = 0.0,
        shot_depth: ArrayLike = 0.0,
        shot_y: ArrayLike = 0.0,
        y: ArrayLike = 0.0,
        layer: ArrayLike = UNASSIGNED,
        error_ms: ArrayLike = np.nan,
        spread: ArrayLike = -1,
        shot: ArrayLike | None = None,
        line: ArrayLike = 0,
        extras: Mapping[str, ArrayLike] | None = None,
        title: str = "",
        unit: str = "m",
        source: str = "",
        notes: tuple[str, ...] = (),
        cards: Cards | None = None,
    ) -> None:
        require_unit(unit, source)
        store = self.__dict__
        store.update(title=str(title), unit=unit, source=source, notes=tuple(notes), cards=cards)
        count = _count_picks(source, shot_x=shot_x, x=x, time_ms=time_ms)
        store["line"] = frozen(self._column(line, "line", count).astype(np.int64))

        lengths = {"shot_x": shot_x, "x": x, "z": z, "shot_depth": shot_depth, "shot_y": shot_y, "y": y}
        for name, values in lengths.items():
            store[name] = self._measured(values, name, count)
        if shot_z is None:
            shot_z = self._ground_at_shots()
        store["shot_z"] = self._measured(shot_z, "shot_z", count)
        store["time_ms"] = self._measured(time_ms, "time_ms", count, may_be_missing=True)
        store["error_ms"] = self._measured(error_ms, "error_ms", count, may_be_missing=True)
        self._refuse(self.shot_depth < 0, self.shot_depth, "shot_depth", "0 or more, measured down from the ground")
        self._refuse(self.error_ms <= 0, self.error_ms, "error_ms", "a number above 0")

        store["layer"] = self._whole(layer, "layer", count, UNASSIGNED, MOST_LAYERS)
        store["spread"] = self._whole(spread, "spread", count, -1, MOST_PICKS)
        if shot is None:
            shot = group_index(self.spread, self.shot_x, self.shot_y, self.shot_z, self.shot_depth)
        store["shot"] = self._whole(shot, "shot", count, 0, MOST_PICKS)
        store["extras"] = {name: self._extra(values, name, count) for name, values in (extras or {}).items()}

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        title = f" {self.title[:40] + '...' * (len(self.title) > 40)!r}" if self.title else ""
        return f"<Survey{title}: {', '.join(self._counts())}>"

    def _repr_html_(self) -> str:
        from fsip.core.html import html_summary

        lengths = {"Shots": self.shot_x, "Geophones": self.x, "Offsets": np.abs(self.x - self.shot_x)}
        lengths |= {"Elevations": self.z} if self.has_elevations else {}
        table = [["", "Range"], *([f"{name} ({self.unit})", span(each, ".6g")] for name, each in lengths.items())]
        table += [["Times (ms)", span(self.time_ms, ".2f")], ["Layers", span(self.layer[self.layer > 0], ".0f")]]
        return html_summary(self.title or PurePath(self.source).name or "Survey", self._counts(), table, self.notes)

    def to_dict(self) -> Columns:
        """The picks as flat columns of equal length, as `pandas.DataFrame` takes them.

        Returns
        -------
        dict of str to numpy.ndarray
            A copy of each array, and of each of `extras`.

        Examples
        --------
        >>> fsip.Survey(0, [5, 10]).to_dict()["shot_x"].tolist()
        [0.0, 0.0]
        """
        arrays = self._arrays()
        return flattened(arrays | {name: values for name, values in self.extras.items() if name not in arrays})

    def replace(self, **changes: Any) -> Survey:
        """A copy with some arguments changed. Shots that stood on the geophones' ground follow a new `z`.

        Parameters
        ----------
        **changes
            Any of the arguments of `Survey`.

        Returns
        -------
        Survey

        Examples
        --------
        >>> survey = fsip.Survey(0, [5, 10], [10, 20])
        >>> survey.replace(time_ms=survey.time_ms - 1.5).time_ms.tolist()
        [8.5, 18.5]
        """
        if "z" in changes and np.allclose(self.shot_z, self._ground_at_shots(), rtol=1e-12, atol=0):
            changes.setdefault("shot_z", None)
        return Survey(**{field.name: getattr(self, field.name) for field in fields(self)} | changes)

    def select(self, chosen: Flags | Ints) -> Survey:
        """Some of the picks.

        Parameters
        ----------
        chosen : array_like of bool or int
            A mask, or indices.

        Returns
        -------
        Survey

        Examples
        --------
        >>> survey = fsip.Survey(0, [5, 10, 200])
        >>> survey.select(survey.x < 100).x.tolist()
        [5.0, 10.0]
        """
        arrays = {name: values[chosen] for name, values in self._arrays().items()}
        return self.replace(**arrays, extras={name: values[chosen] for name, values in self.extras.items()})

    @cached_property
    def station_x(self) -> Floats:
        """The distinct geophone positions, increasing."""
        return frozen(np.unique(self.x))

    @cached_property
    def station(self) -> Ints:
        """Each pick's index into `station_x`."""
        return frozen(np.searchsorted(self.station_x, self.x))

    @cached_property
    def station_z(self) -> Floats:
        """The ground at each station: midway between the elevations given, should they differ."""
        lowest, highest = group_extremes(self.station, self.z, len(self.station_x))
        return frozen((lowest + highest) / 2)

    @property
    def has_elevations(self) -> bool:
        return bool(self.z.any() or self.shot_z.any())

    @cached_property
    def usable(self) -> Flags:
        """The picks that a method may use: timed after the shot, away from it, and not marked as unused."""
        apart = (self.x != self.shot_x) | (self.y != self.shot_y) | (self.shot_depth > 0)
        return frozen((self.time_ms > 0) & apart & (self.layer != UNUSED))

    def _arrays(self) -> Columns:
        members = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: values for name, values in members.items() if isinstance(values, np.ndarray)}

    def _counts(self) -> list[str]:
        counts = {"pick": len(self), "shot": len(np.unique(self.shot)), "geophone": len(self.station_x)}
        return [counted(count, noun) for noun, count in counts.items()]

    def _ground_at_shots(self) -> Floats:
        return np.interp(self.shot_x, self.station_x, self.station_z)

    def _extra(self, values: ArrayLike, name: str, count: int) -> NDArray[Any]:
        """Text and whole numbers, such as each pick's file and channel, stay what they are."""
        cells = np.asarray(values) if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        kinds = set(map(type, cells.flat)) if cells.dtype == object else {cells.dtype.type}
        for kind, members in ((str, (str,)), (np.int64, (int, np.integer))):
            if all(issubclass(each, members) for each in kinds):
                with suppress(OverflowError):
                    return frozen(self._for_each_pick(cells.astype(kind), name, count))
        return frozen(self._column(values, name, count))

    def _column(self, values: ArrayLike, name: str, count: int) -> Floats:
        return self._for_each_pick(as_floats(values, name), name, count)

    def _for_each_pick(self, array: NDArray[Any], name: str, count: int) -> NDArray[Any]:
        if array.shape not in ((), (count,)):
            raise InputError(f"{name}: found shape {array.shape}, expected one value or {count}", self.source)
        return array if array.ndim else np.full(count, array)

    def _measured(self, values: ArrayLike, name: str, count: int, may_be_missing: bool = False) -> Floats:
        column = self._column(values, name, count)
        wrong = np.abs(column) > LARGEST_VALUE if may_be_missing else ~(np.abs(column) <= LARGEST_VALUE)
        self._refuse(wrong, column, name, f"a number no larger than {LARGEST_VALUE:g}")
        return frozen(column + 0.0)  # adding 0 turns -0.0 into 0.0

    def _whole(self, values: ArrayLike, name: str, count: int, lowest: int, highest: int) -> Ints:
        column = self._column(values, name, count)
        allowed = (column >= lowest) & (column <= highest) & (column == np.floor(column))
        self._refuse(~allowed, column, name, f"a whole number from {lowest} to {highest}")
        return frozen(column.astype(np.int64))

    def _refuse(self, wrong: Flags, column: Floats, name: str, expected: str) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            line = int(self.line[first])
            what = name if line else f"{name} of pick {first + 1}"
            raise InputError(f"{what}: found {column[first]:g}, expected {expected}", self.source, line)


def require_unit(unit: str, source: str = "") -> None:
    if unit not in UNITS:
        raise InputError(f"unit: found {unit!r}, expected 'm' or 'ft'", source)


def _count_picks(source: str, **columns: ArrayLike) -> int:
    sizes = [array.size for name, values in columns.items() if (array := as_floats(values, name)).ndim]
    count = sizes[0] if sizes else 1
    if not 1 <= count <= MOST_PICKS:
        raise InputError(f"found {count:,} picks, expected 1 to {MOST_PICKS:,}", source)
    return count
