"""Layered seismic refraction: the programs of the 1970s and 80s, and a modern fit beside them.

The names in ``__all__`` are the public interface. Each is imported on first use, so that a command pays
only for the method it runs.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "InputError": "errors",
    "Layer": "model",
    "Model": "model",
    "Result": "result",
    "Survey": "survey",
    "compare": "verify.compare",
    "crp": "methods.crp",
    "dip": "methods.dip",
    "first_arrivals": "methods.first_arrivals",
    "fit": "methods.fit",
    "hagiwara": "methods.hagiwara",
    "interpret": "methods.fsip1",
    "rays": "methods.rays",
    "read": "formats",
    "read_model": "formats.model_file",
    "read_result": "formats.result_file",
    "write": "formats.writing",
}
_MODULES = ("formulas", "legacy", "testing")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"fsip.{_HOMES[name]}"), name)
    if name in _MODULES:
        return import_module(f"fsip.{name}")
    raise AttributeError(f"module 'fsip' has no attribute {name!r}")
