"""The result file: a Result as strict JSON."""

from dataclasses import fields
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.errors import InputError
from fsip.formats.json_text import Rows, read_json, to_json
from fsip.formats.model_file import model_from_json, model_to_json
from fsip.result import Picks, Result, Stations

FORMAT = "fsip-result"
VERSION = 1


def result_to_json(result: Result) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "method": result.method,
        "unit": result.unit,
        "title": result.title,
        "rms_ms": result.rms_ms,
        "warnings": result.warnings,
        "stations": result.stations and Rows(columns_of(result.stations)),
        "picks": result.picks and Rows(columns_of(result.picks)),
        "model": result.model and model_to_json(result.model),
        "stages": result.stages or None,
        "tables": result.tables or None,
        "details": result.details or None,
    }
    return to_json({key: value for key, value in document.items() if value is not None})


def read_result(path: str | PathLike[str]) -> Result:
    """Read a result that `--json` saved. Arrays under `details` come back as lists."""
    document = read_json(path, "a result saved with --json")
    try:
        return _result(document)
    except InputError as error:
        raise error.within(str(path)) from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        found = f"no {error}" if isinstance(error, KeyError) else f"a damaged part ({error})"
        raise InputError(f"found {found}, expected a whole result as --json saves it", str(path)) from None


def columns_of(table: Stations | Picks) -> dict[str, NDArray[Any]]:
    named = {field.name: getattr(table, field.name) for field in fields(table) if field.name != "extras"}
    return {name: column for name, column in named.items() if column is not None} | dict(table.extras)


def _result(document: dict[str, Any]) -> Result:
    if document.get("format") != FORMAT:
        raise InputError(f'found "format": {document.get("format")!r:.40}, expected {FORMAT!r}')
    if document["version"] != VERSION:
        raise InputError(f"found version {document['version']!r:.40}, expected {VERSION}; a newer fsip may read it")
    return Result(
        method=str(document["method"]),
        unit=str(document["unit"]),
        title=str(document.get("title", "")),
        stations=_stations(_columns(document["stations"])) if document.get("stations") else None,
        picks=_picks(_columns(document["picks"])) if document.get("picks") else None,
        model=model_from_json(document["model"]) if "model" in document else None,
        stages={name: np.array(values, dtype=float) for name, values in document.get("stages", {}).items()},
        tables={name: np.array(values, dtype=float) for name, values in document.get("tables", {}).items()},
        details=dict(document.get("details", {})),
        warnings=tuple(map(str, document.get("warnings", ()))),
    )


def _columns(rows: list[dict[str, Any]]) -> dict[str, NDArray[Any]]:
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {name: column.astype(float) if column.dtype == object else column for name, column in columns.items()}


def _take(columns: dict[str, NDArray[Any]], name: str, dimensions: int, kind: type = float) -> NDArray[Any]:
    column = columns.pop(name)
    if column.ndim != dimensions or (kind is not float and np.isnan(column).any()):
        raise InputError(
            f"found a damaged {name!r}, expected {'a number' if dimensions == 1 else 'a list'} in each row"
        )
    return column.astype(kind)


def _stations(columns: dict[str, NDArray[Any]]) -> Stations:
    return Stations(
        x=_take(columns, "x", 1),
        elevation=_take(columns, "elevation", 1),
        depth=_take(columns, "depth", 2),
        velocity=_take(columns, "velocity", 2),
        filled=_take(columns, "filled", 2, bool),
        depth_sigma=_take(columns, "depth_sigma", 2) if "depth_sigma" in columns else None,
        extras=columns,
    )


def _picks(columns: dict[str, NDArray[Any]]) -> Picks:
    return Picks(
        shot_x=_take(columns, "shot_x", 1),
        x=_take(columns, "x", 1),
        time_ms=_take(columns, "time_ms", 1),
        layer=_take(columns, "layer", 1, np.int64),
        computed_ms=_take(columns, "computed_ms", 1),
        extras=columns,
    )
