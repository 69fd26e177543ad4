"""Layered seismic refraction: the programs of the 1970s and 80s, and a modern fit beside them.

The names in ``__all__`` are the public interface. Each is imported on first use, so that a command pays
only for the method it runs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"  # a test holds it to that of pyproject.toml

_HOMES = {
    "InputError": "core.errors",
    "Layer": "core.model",
    "Model": "core.model",
    "Picks": "core.result",
    "Record": "core.record",
    "Result": "core.result",
    "Stations": "core.result",
    "Survey": "core.survey",
    "assign_layers": "methods.picks.assignment",
    "autopick": "methods.picking",
    "check_picks": "methods.picks.checks",
    "compare": "verify.compare.results",
    "crp": "methods.crp",
    "dip": "methods.pair.dip",
    "edit_picks": "editor",
    "first_arrivals": "methods.forward",
    "fit": "methods.fit",
    "hagiwara": "methods.pair.hagiwara",
    "interpret": "methods.fsip1",
    "listing": "report",
    "plot": "report",
    "plot_record": "report.autopick.gathers",
    "plot_section": "report.section.figure",
    "rays": "methods.rays",
    "read": "formats",
    "read_corrections": "formats.records.corrections",
    "read_model": "formats.results.model_file",
    "read_records": "formats.records.read",
    "read_result": "formats.results.result_file",
    "reproduce": "verify.reproduce",
    "summarize_picking": "methods.picking.summary",
    "synthetic_picks": "methods.forward.synthetic",
    "write": "report.write",
    "write_gathers": "report.autopick.gathers",
    "write_geometry": "formats.records.geometry_file",
    "write_report": "report.html.page",
}
_MODULES = ("formulas", "legacy", "testing")

__all__ = [
    "InputError",
    "Layer",
    "Model",
    "Picks",
    "Record",
    "Result",
    "Stations",
    "Survey",
    "assign_layers",
    "autopick",
    "check_picks",
    "compare",
    "crp",
    "dip",
    "edit_picks",
    "first_arrivals",
    "fit",
    "formulas",
    "hagiwara",
    "interpret",
    "legacy",
    "listing",
    "plot",
    "plot_record",
    "plot_section",
    "rays",
    "read",
    "read_corrections",
    "read_model",
    "read_records",
    "read_result",
    "reproduce",
    "summarize_picking",
    "synthetic_picks",
    "testing",
    "write",
    "write_gathers",
    "write_geometry",
    "write_report",
]

if TYPE_CHECKING:
    from fsip import formulas, legacy, testing
    from fsip.core.errors import InputError
    from fsip.core.model import Layer, Model
    from fsip.core.record import Record
    from fsip.core.result import Picks, Result, Stations
    from fsip.core.survey import Survey
    from fsip.editor import edit_picks
    from fsip.formats import read
    from fsip.formats.records.corrections import read_corrections
    from fsip.formats.records.geometry_file import write_geometry
    from fsip.formats.records.read import read_records
    from fsip.formats.results.model_file import read_model
    from fsip.formats.results.result_file import read_result
    from fsip.methods.crp import crp
    from fsip.methods.fit import fit
    from fsip.methods.forward import first_arrivals
    from fsip.methods.forward.synthetic import synthetic_picks
    from fsip.methods.fsip1 import interpret
    from fsip.methods.pair.dip import dip
    from fsip.methods.pair.hagiwara import hagiwara
    from fsip.methods.picking import autopick
    from fsip.methods.picking.summary import summarize_picking
    from fsip.methods.picks.assignment import assign_layers
    from fsip.methods.picks.checks import check_picks
    from fsip.methods.rays import rays
    from fsip.report import listing, plot
    from fsip.report.autopick.gathers import plot_record, write_gathers
    from fsip.report.html.page import write_report
    from fsip.report.section.figure import plot_section
    from fsip.report.write import write
    from fsip.verify.compare.results import compare
    from fsip.verify.reproduce import reproduce
else:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(f"fsip.{_HOMES[name]}"), name)
        if name in _MODULES:
            return import_module(f"fsip.{name}")
        raise AttributeError(f"module 'fsip' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
