"""One shot pair with its difference times, as in Appendix B of the thesis."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import as_floats
from fsip.core.errors import InputError
from fsip.methods.crp.branches import Branches
from fsip.methods.crp.line import CrpLine
from fsip.methods.crp.profile import Worksheet
from fsip.methods.line_fit import fit_line


def shot_pair(line: CrpLine, sheet: Worksheet, branches: Branches, pair: ArrayLike) -> dict[str, Any]:
    """A row and a column of the worksheet, as picked, and a line for each refractor on which they overlap."""
    left, right = _stations_of(line, pair)
    stations = np.arange(left, right + 1)
    ends = {"forward": (np.full(len(stations), left), stations - left), "reverse": (stations, right - stations)}
    shown: dict[str, Any] = {"x": line.x[stations]}
    for name, (rows, offsets) in ends.items():
        recorded = offsets <= line.channels
        times, layers = (
            np.where(recorded, band[rows, offsets * recorded], np.nan) for band in (sheet.times, branches.band)
        )
        shown |= {
            f"{name}_ms": np.where(offsets == 0, 0.0, times),
            f"{name}_layer": np.ceil(np.nan_to_num(layers)).astype(int),
        }
    shown["difference_ms"] = shown["forward_ms"] - shown["reverse_ms"]
    if np.isnan(shown["difference_ms"][1:-1]).all():
        raise InputError(
            f"pair: no station between x = {line.x[left]:g} and {line.x[right]:g} has a pick from both, "
            "expected shots whose picks overlap",
            line.survey.source,
        )
    shown["overlaps"] = []
    for layer in range(2, len(branches.velocity) + 1):
        both = (shown["forward_layer"] == layer) & (shown["reverse_layer"] == layer)
        if both.sum() > 1 and (fitted := fit_line(shown["x"][both], shown["difference_ms"][both])).slope > 0:
            x = shown["x"][both][[0, -1]]
            shown["overlaps"].append(
                {
                    "layer": layer,
                    "x": x,
                    "difference_ms": fitted.intercept + fitted.slope * x,
                    "velocity": 2000 / fitted.slope,
                }
            )
    return shown


def _stations_of(line: CrpLine, pair: ArrayLike) -> list[int]:
    positions = as_floats(pair, "pair")
    if positions.shape != (2,):
        raise InputError(f"pair: found shape {positions.shape}, expected the x of two stations")
    nearest = [int(np.argmin(np.abs(line.x - x))) for x in positions]
    for x, station in zip(positions, nearest, strict=True):
        if not abs(x - line.x[station]) <= line.spacing / 4:
            raise InputError(
                f"pair: found x = {x:g}, expected a station; the nearest is at {line.x[station]:g}", line.survey.source
            )
    return sorted(nearest)
