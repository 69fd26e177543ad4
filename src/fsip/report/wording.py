"""What figures and pages call a method, a unit and a velocity."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import printable
from fsip.core.result import Result

NO_UNIT = "units"
_SLOWEST_GROUND = 30.0  # in m/s or ft/s; a tenth of the speed of sound in air
_METHODS = {
    "fit": "Least-squares fit",
    "crp": "Continuous Refraction Profiling",
    "crp-legacy": "Bower's 1989 program, defects included",
    "hagiwara": "Hagiwara's method",
    "dip": "Dipping refractor",
    "picks": "Pick checks",
    "autopick": "First breaks",
    "forward": "First arrivals",
    "rays": "Kunar's rays",
    "fsip1": "FSIP1",
    "fsip1-legacy": "FSIP1, legacy",
}


def line_title(result: Result) -> str:
    """A line without a title goes by its file's name."""
    return printable(result.title or result.source).strip()


def program_name(result: Result) -> str:
    return _METHODS.get(result.method, printable(result.method))


def method_name(result: Result) -> str:
    """With the choice that marks this run."""
    details = result.details
    if result.method == "hagiwara" and details.get("xy"):
        return f"Generalized reciprocal method, XY = {details['xy']:.4g} {result.unit}"
    if result.method == "dip" and "dip_degrees" in details:
        return f"Plane refractor dipping {details['dip_degrees']:.1f}°"
    if result.method.startswith("fsip1") and details.get("exit", 6) != 6:
        return f"{program_name(result)}, EXIT {details['exit']}"
    return program_name(result)


def method_and_misfit(result: Result, name: str = "") -> str:
    return (name or method_name(result)) + ("" if result.rms_ms is None else f", misfit {result.rms_ms:.2f} ms")


def length_unit(result: Result) -> str:
    """A model far slower than any ground, as Kunar's of 2, 3 and 6 units a second, is in no real unit."""
    layers = result.model.layers if result.model and result.method in ("rays", "forward") else ()
    unreal = bool(layers) and all(layer.velocity_knots[:, 1].max() < _SLOWEST_GROUND for layer in layers)
    return NO_UNIT if unreal else result.unit


def speed(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def roughly(value: float) -> str:
    """A gradient or a standard error, which is never known to three figures."""
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def velocity_text(velocity: Floats, unit: str, gradient: float = 0.0) -> str:
    """One velocity or their range, and any rise with depth; empty if none is known."""
    known = velocity[np.isfinite(velocity)]
    if not known.size:
        return ""
    text = f"{' to '.join(dict.fromkeys(map(speed, (known.min(), known.max()))))} {unit}/s"
    return f"{text} at top, +{roughly(gradient)} per {unit.removesuffix('s')}" if gradient else text
