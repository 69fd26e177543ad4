"""The result file: a Result as strict JSON."""

from bisect import bisect_left
from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.errors import InputError
from fsip.core.result import Picks, Result, Stations, columns_of
from fsip.core.survey import MOST_LAYERS, UNITS
from fsip.formats.results.json_text import PlainRows, check_version, read_json, shown, to_json
from fsip.formats.results.model_file import model_from_json, model_to_json, version_for

FORMAT = "fsip-result"
_KINDS: dict[type, str] = {str: "text", list: "a list", dict: "an object"}


def result_to_json(result: Result) -> str:
    document = {
        "format": FORMAT,
        "version": version_for(result.model),
        "method": result.method,
        "unit": result.unit,
        "title": result.title,
        "source": result.source or None,
        "rms_ms": result.rms_ms,
        "warnings": result.warnings,
        "stations": result.stations and PlainRows(columns_of(result.stations)),
        "shots": PlainRows(dict(result.shots)) if result.shots else None,
        "picks": result.picks and PlainRows(columns_of(result.picks)),
        "model": result.model and model_to_json(result.model),
        "stages": result.stages or None,
        "tables": result.tables or None,
        "details": result.details or None,
    }
    return to_json({key: value for key, value in document.items() if value is not None})


def read_result(path: str | PathLike[str]) -> Result:
    """Read a result that `write` or a command's --json saved.

    Parameters
    ----------
    path : str or path-like
        The JSON file.

    Returns
    -------
    Result
        Arrays under `details` come back as lists.

    Examples
    --------
    >>> fsip.write(fsip.dip(v1=500, down=(2000, 10), up=(3000, 20)), "dip.json")
    >>> fsip.read_result("dip.json").details["v1"]
    500.0
    """
    document = read_json(path, "a result saved with --json")
    try:
        return _result(document)
    except InputError as error:
        raise error.within(str(path)) from None


def _result(document: dict[str, Any]) -> Result:
    if document.get("format") != FORMAT:
        found = "a model file" if "layers" in document else f'"format": {shown(document.get("format"))}'
        raise InputError(f'found {found}, expected a result, which has "format": "{FORMAT}"')
    check_version(document)
    if document.get("unit") not in UNITS:
        raise InputError(f'"unit": found {shown(document.get("unit"))}, expected "m" or "ft"')
    if not (method := _member(document, "method", str)):
        raise InputError('found no "method", expected the name of the one that made the result')
    stations, picks = (_member(document, key, list) for key in ("stations", "picks"))
    return Result(
        method=method,
        unit=document["unit"],
        title=_member(document, "title", str),
        source=_member(document, "source", str),
        stations=_stations(_Table("stations", stations)) if stations else None,
        picks=_picks(_Table("picks", picks)) if picks else None,
        model=None if document.get("model") is None else model_from_json(document["model"]),
        stages=_named_arrays(document, "stages"),
        tables=_named_arrays(document, "tables"),
        details=_member(document, "details", dict),
        warnings=tuple(map(str, _member(document, "warnings", list))),
        shots=_Table("shots", _member(document, "shots", list)).rest(),
    )


def _member(document: dict[str, Any], key: str, kind: type) -> Any:
    """Empty if it is absent or null."""
    if (value := document.get(key)) is not None and not isinstance(value, kind):
        raise InputError(f'"{key}": found {shown(value)}, expected {_KINDS[kind]}')
    return value or kind()


def _named_arrays(document: dict[str, Any], key: str) -> dict[str, NDArray[Any]]:
    arrays = {}
    for name, values in _member(document, key, dict).items():
        if (array := _array(values)) is None:
            raise InputError(f"{key}, {shown(name)}: found {shown(values)}, expected numbers in rows of one length")
        arrays[name] = array.astype(float)
    return arrays


def _array(values: Any, text_allowed: bool = False) -> NDArray[Any] | None:
    """Whole numbers and flags keep their type, and null is NaN. None if `values` are ragged or mixed."""
    try:
        cells = np.array(values, dtype=object)
        kinds = set(map(type, cells.ravel()))
        if kinds in ({bool}, {int}) or (text_allowed and kinds == {str}):
            return cells.astype(kinds.pop())
        return cells.astype(float) if kinds <= {int, float, type(None)} else None
    except (OverflowError, ValueError):
        return None


class _Table:
    """The rows under "stations" or "picks", taken a column at a time."""

    def __init__(self, key: str, rows: list[Any]) -> None:
        self._key, self._rows = key, rows
        for number, row in enumerate(rows, start=1):
            if not isinstance(row, dict):
                raise InputError(f"{key}, row {number}: found {shown(row)}, expected an object")
        self.left = dict.fromkeys(name for row in rows for name in row)

    def numbers(self, name: str, *, listed: bool = False, absent: NDArray[Any] | None = None) -> NDArray[Any]:
        """A number in each row, or if `listed`, a list of them. `absent` stands in if no row has one."""
        if name not in self.left:
            if absent is None:
                raise InputError(f'{self._key}: found no "{name}", expected one in each row')
            return absent
        expected = "a list of numbers, as long in every row" if listed else "a number"
        return self._take(name, expected, lambda array: array.dtype.kind != "U" and array.ndim == 1 + listed)

    def rest(self) -> dict[str, NDArray[Any]]:
        return {name: self._take(name, "the same kind in every row", lambda _: True) for name in list(self.left)}

    def refuse(self, name: str, wrong: NDArray[Any], expected: str) -> None:
        if wrong.any():
            raise self._error(name, int(wrong.argmax()), expected)

    def _take(self, name: str, expected: str, fits: Callable[[NDArray[Any]], bool]) -> NDArray[Any]:
        del self.left[name]
        values = [row.get(name) for row in self._rows]

        def fitting(cells: list[Any]) -> NDArray[Any] | None:
            array = _array(cells, text_allowed=True)
            return array if array is not None and fits(array) else None

        if (column := fitting(values)) is None:
            first = bisect_left(range(len(values)), True, key=lambda at: fitting(values[: at + 1]) is None)
            raise self._error(name, first, expected)
        return column

    def _error(self, name: str, at: int, expected: str) -> InputError:
        found = shown(self._rows[at][name]) if name in self._rows[at] else "nothing"
        return InputError(f"{self._key}, row {at + 1}, {shown(name)}: found {found}, expected {expected}")


def _stations(table: _Table) -> Stations:
    x, elevation = (table.numbers(name).astype(float) for name in ("x", "elevation"))
    table.refuse("x", ~np.isfinite(x) | np.append(False, x[1:] < x[:-1]), "a number, increasing from row to row")
    depth, velocity = (table.numbers(name, listed=True).astype(float) for name in ("depth", "velocity"))
    filled = table.numbers("filled", listed=True, absent=np.zeros(depth.shape)) > 0
    sigma = table.numbers("depth_sigma", listed=True).astype(float) if "depth_sigma" in table.left else None
    for name, column in (("filled", filled), ("depth_sigma", sigma)):
        table.refuse(name, np.array(column is not None and column.shape != depth.shape), "one for each depth")
    return Stations(x, elevation, depth, velocity, filled, sigma, table.rest())


def _picks(table: _Table) -> Picks:
    shot_x, x, time_ms, layer = (table.numbers(name).astype(float) for name in ("shot_x", "x", "time_ms", "layer"))
    table.refuse("shot_x", ~np.isfinite(shot_x), "a number")
    table.refuse("x", ~np.isfinite(x), "a number")
    table.refuse("layer", ~np.isin(layer, range(MOST_LAYERS + 1)), f"a whole number from 0 to {MOST_LAYERS}")
    computed_ms = table.numbers("computed_ms", absent=np.full(len(x), np.nan)).astype(float)
    return Picks(shot_x, x, time_ms, layer.astype(np.int64), computed_ms, table.rest())
