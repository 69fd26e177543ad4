"""One side of a comparison: a result or a table, as named arrays in the order computed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fsip.core.arrays import Floats, as_floats
from fsip.core.errors import InputError
from fsip.core.result import Result, columns_of
from fsip.formats.results.json_text import plain

POSITIONS = ("x", "elevation", "shot_x", "geophone_x")


@dataclass(eq=False)
class Side:
    """Arrays with a row for each station or pick are split into columns: `depth` becomes depth_1, depth_2."""

    name: str
    method: str = ""  # none for a table, which need not hold every stage
    unit: str = ""
    stages: dict[str, Floats] = field(default_factory=dict)
    whole: set[str] = field(default_factory=lambda: {"depth"})  # arrays that were given with all their columns
    section: set[str] = field(default_factory=set)  # the stages that mean the same in every method
    on_request: set[str] = field(default_factory=set)  # compared only with a table that has them
    from_file: bool = False

    def add(self, name: str, values: Floats, split: bool) -> list[str]:
        parts = {name: values}
        if split and values.ndim == 2:
            parts = {f"{name}_{number}": column for number, column in enumerate(values.T, start=1)}
            self.whole.add(name)
        added = [part for part in parts if part not in self.stages]
        self.stages |= {part: parts[part] for part in added}
        return added

    def rows_of(self, name: str) -> str:
        """The position that the stage has a value for: "x" for stations, "shot_x" for picks, or else nothing."""
        keys = ("shot_x",) if name in ("shot_x", "geophone_x") else ("x", "shot_x")
        shape = self.stages[name].shape
        return next((key for key in keys if key in self.stages and self.stages[key].shape == shape), "")


def family(name: str) -> str:
    """depth for depth_2."""
    stem, _, number = name.rpartition("_")
    return stem if stem and number.isdigit() else name


def result_side(result: Result, name: str) -> Side:
    """What went in, then the method's stages, then what came out."""
    side = Side(name, result.method, result.unit)
    stations, picks = (columns_of(table) if table else {} for table in (result.stations, result.picks))
    counts = {len(table["x"]) for table in (stations, picks) if table}
    picks = {"geophone_x" if key == "x" else key: column for key, column in picks.items()}

    def add(arrays: Mapping[str, Any]) -> list[str]:
        numeric = {key: np.asarray(values) for key, values in arrays.items()}
        return [
            part
            for key, values in numeric.items()
            if values.dtype.kind in "biuf"
            for part in side.add(key, values.astype(float), values.ndim == 2 and len(values) in counts)
        ]

    def some(table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {key: table[key] for key in keys if key in table}

    add(some(stations, "x", "elevation"))
    add(some(picks, "shot_x", "geophone_x", "time_ms"))
    if result.method.startswith("fsip1"):  # it starts from the picks' layers; the others end with theirs
        add(some(picks, "layer"))
    add(result.stages)
    for key, table in result.tables.items():
        side.add(key, table, split=True)
    outputs = some(stations, "velocity", "depth") | stations | picks
    if result.stages or result.tables:
        add(outputs)
    # Where a method has no stages, its details are its working. With no section, they are all that it has.
    described = add(
        _numbers_in({key: value for key, value in result.details.items() if key not in (*outputs, "input")})
    )
    add(outputs)
    side.on_request = set(described) if stations else set()
    side.section = {key for key in side.stages if family(key) in ("x", "elevation", "velocity", "depth") and stations}
    return side


def table_side(table: Any, name: str, other: Side | None) -> Side:
    """Named arrays, a pair (x, depth), or depths alone. `other`, a result, says which arrays have columns."""
    if isinstance(table, tuple) and len(table) == 2:
        table = dict(zip(("x", "depth"), table, strict=True))
    elif isinstance(table, np.ndarray) and table.dtype.names:
        table = {key: table[key] for key in table.dtype.names}
    elif isinstance(table, np.ndarray | list):
        table = _bare_array(_as_values(table, name), other)
    elif not hasattr(table, "keys"):
        expected = "a Result, a file's name, a dict of named arrays, or the pair (x, depth)"
        raise InputError(f"{name}: found {type(table).__name__}, expected {expected}")
    side, known = Side(name), other.stages if other else {}
    for key in table.keys():  # noqa: SIM118 (a data frame is no Mapping)
        label = "geophone_x" if key == "x" and "shot_x" in table else str(key)
        values = _as_values(table[key], f"{name}: {key}")
        if values.ndim < 2 and label not in known and (label == "depth" or f"{label}_1" in known):
            side.whole.add(label)
            label += "_1"
        split = label not in known and values.ndim == 2
        if len(side.add(label, values, split)) < (values.shape[1] if split else 1):
            raise InputError(f"{name}: found {label} twice, expected it once")
    for key in side.stages.keys() & {"x", "shot_x", "geophone_x"}:
        if side.stages[key].ndim != 1 or np.isnan(side.stages[key]).any():
            raise InputError(f"{name}: {key}: expected a list of positions, with none missing")
    if "x" in side.stages and len(np.unique(side.stages["x"])) < len(side.stages["x"]):
        raise InputError(f"{name}: found an x twice, expected one row for each station, or else shot_x too")
    if "shot_x" in side.stages and side.stages["shot_x"].shape != np.shape(side.stages.get("geophone_x", 0)):
        raise InputError(f"{name}: found shot_x, expected an x for each of them")
    return side


def _bare_array(values: Floats, other: Side | None) -> dict[str, Floats]:
    """Depths at the other side's stations, or else rows that start with x."""
    interfaces = sum(family(key) == "depth" for key in other.stages) if other else 0
    if values.ndim == 2 and values.shape[1] > max(interfaces, 1):
        return {"x": values[:, 0], "depth": values[:, 1:]}
    return {"depth": values}


def _as_values(values: Any, name: str) -> Floats:
    if isinstance(values, np.ndarray | np.generic) and values.dtype.kind == "c":
        raise InputError(f"{name}: found complex numbers, expected real ones")
    array = as_floats(values, name)
    return np.where(np.isfinite(array) & ~np.ma.getmask(values), array, np.nan)


def _numbers_in(details: Mapping[str, Any]) -> dict[str, Floats]:
    """The numbers under each path of keys, such as down.intercept_ms. Lists are run together."""
    found = defaultdict(list)
    for path, value in _leaves("", plain(details)):
        found[path].append(value)
    return {path: np.array(values, dtype=float) for path, values in found.items()}


def _leaves(path: str, value: Any) -> Iterator[tuple[str, float | None]]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _leaves(f"{path}.{key}" if path else key, member)
    elif isinstance(value, list):
        for member in value:
            yield from _leaves(path, member)
    elif not isinstance(value, str | bool):
        yield path, value
