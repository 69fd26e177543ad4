"""The model file: JSON with a list of layers."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fsip.core.errors import InputError
from fsip.core.model import Layer, Model
from fsip.core.survey import UNITS
from fsip.formats.results.json_text import check_version, is_json_number, plain, read_json, shown

_EXPECTED = 'a model such as {"layers": [{"top": [[0, 0]], "velocity": 500}]}, or a result file'
_REMARKS = ("name", "note")


def read_model(path: str | PathLike[str]) -> Model:
    """Read a model file, or the model in a result file.

    Parameters
    ----------
    path : str or path-like
        The JSON file.

    Returns
    -------
    Model

    Examples
    --------
    >>> fsip.write(fsip.Model.level([5], [500, 2000]), "model.json")
    >>> fsip.read_model("model.json").velocity_at(0).tolist()
    [500.0, 2000.0]
    """
    document = read_json(path, _EXPECTED)
    try:
        check_version(document)
        if "layers" in document:
            return model_from_json(document)
        if document.get("model") is not None:
            return model_from_json(document["model"])
        found = "a result without a model" if "method" in document else 'no "layers"'
        raise InputError(f"found {found}, expected {_EXPECTED}")
    except InputError as error:
        raise error.within(str(path)) from None


def stated_unit(path: str | PathLike[str]) -> str:
    """A result file names its unit; otherwise it is metres. A pipe cannot be read a second time."""
    unit = read_json(path, _EXPECTED).get("unit") if Path(path).is_file() else None
    return unit if unit in UNITS else "m"


def model_from_json(document: Any) -> Model:
    entries = document.get("layers") if isinstance(document, dict) else None
    if not isinstance(entries, list):
        raise InputError(f'found no list of "layers", expected {_EXPECTED}')
    layers = []
    for number, entry in enumerate(entries, start=1):
        try:
            layers.append(_layer(entry))
        except InputError as error:
            raise InputError(f"layer {number}: {error.message}") from None
    return Model(layers)


def model_to_json(model: Model) -> dict[str, Any]:
    layers = [
        {"top": _top_to_json(layer), "velocity": plain(layer.velocity)}
        | ({"velocity_gradient": layer.velocity_gradient} if layer.velocity_gradient else {})
        for layer in model.layers
    ]
    return ({"version": version_for(model)} if model.has_velocity_gradients else {}) | {"layers": layers}


def version_for(model: Model | None) -> int:
    """The oldest version that holds the model, so that release 0.1.0 opens what it can, and refuses the rest."""
    return 2 if model and model.has_velocity_gradients else 1


def _top_to_json(layer: Layer) -> Any:
    if layer.gradients is None:
        return plain(layer.top)
    return {"cubic": plain(np.column_stack([layer.top, layer.gradients]))}


def _layer(entry: Any) -> Layer:
    if not isinstance(entry, dict) or not {"top", "velocity"} <= entry.keys():
        found = f"the keys {shown(list(entry))}" if isinstance(entry, dict) else shown(entry)
        raise InputError(f'found {found}, expected an object with "top" and "velocity"')
    # A "gradient" or a "dip" that was passed over would give another model than the one meant.
    if unknown := [key for key in entry if key not in ("top", "velocity", "velocity_gradient", *_REMARKS)]:
        expected = '"top", "velocity", and perhaps "velocity_gradient", "name" or "note"'
        raise InputError(f"found the key {shown(unknown[0])}, expected {expected}")
    top, velocity, rise = entry["top"], entry["velocity"], entry.get("velocity_gradient", 0.0)
    if not is_json_number(rise):
        raise InputError(f"velocity_gradient: found {shown(rise)}, expected a number")
    if not is_json_number(velocity):
        _check_rows(velocity, "velocity", "[x, velocity]", cubic=False)
    if isinstance(top, dict) and list(top) == ["cubic"]:
        points = top["cubic"]
        _check_rows(points, "top", "[x, elevation] or [x, elevation, gradient]", cubic=True)
        gradients = [np.nan if point[2:] in ([], [None]) else point[2] for point in points]
        return Layer([point[:2] for point in points], velocity, gradients=gradients, velocity_gradient=rise)
    _check_rows(top, "top", "[x, elevation]", cubic=False)
    return Layer(top, velocity, velocity_gradient=rise)


def _check_rows(rows: Any, name: str, form: str, cubic: bool) -> None:
    if not isinstance(rows, list) or not rows:
        either = "a number or " if name == "velocity" else ""
        raise InputError(f"{name}: found {shown(rows)}, expected {either}a list of {form} points")
    for number, row in enumerate(rows, start=1):
        given = row[:2] if cubic and isinstance(row, list) and row[2:] == [None] else row
        if not (isinstance(given, list) and 2 <= len(given) <= 2 + cubic and all(map(is_json_number, given))):
            raise InputError(f"{name}, point {number}: found {shown(row)}, expected {form}")
