"""A grid of characters with labelled axes: what every printer plot is drawn on."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import printable
from fsip.report.printer.pages import WIDTH, format_number

COLUMNS = 116
ROWS = 41
MOST_COLUMNS = 50 * COLUMNS
MOST_ROWS = 400
_MARGIN = 11
# Where in its cell a line passes picks the character, which triples the vertical resolution.
_LOW_TO_HIGH = np.array(list("_-'"))


@dataclass(frozen=True)
class Axis:
    """Cell `i` is centred on (first + i) * step."""

    label: str
    step: float
    first: int
    count: int
    refused_step: float = 0.0  # asked for, but it would have taken too many cells

    @classmethod
    def over(cls, label: str, values: ArrayLike, cells: int, step: float = 0.0, most: int = 0) -> "Axis":
        """The values in about `cells` cells; or at the `step` given, if that takes at most `most` cells."""
        known = np.asarray(values, dtype=float).ravel()
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
            low, high = low - max(1.0, 1e-6 * abs(low)), high + max(1.0, 1e-6 * abs(high))
        refused = 0.0
        if not (step > 0 and high - low <= (most - 3) * step and max(abs(low), abs(high)) < 1e15 * step):
            refused, step = step, _round_step((high - low) / (cells - 4))
        first = math.floor(low / step + 0.5) - 1
        return cls(label, step, first, math.floor(high / step + 0.5) + 2 - first, refused)

    @property
    def centres(self) -> Floats:
        return (self.first + np.arange(self.count, dtype=np.float64)) * self.step

    def position(self, values: ArrayLike) -> Floats:
        """In cells, so that cell `i` runs from i to i + 1. Rounding keeps a value on an edge from wavering."""
        return np.round(np.asarray(values, dtype=float) / self.step - self.first + 0.5, 6)

    def ticks(self, every: int) -> dict[int, str]:
        size = self.step * every
        exact = (places for places in range(7) if math.isclose(round(size, places), size, rel_tol=1e-9))
        decimals = next(exact, 6)
        cells = range(-self.first % every, self.count, every)
        return {cell: format_number((self.first + cell) * self.step, decimals) for cell in cells}


class Canvas:
    """`cells[row, column]`, with row 0 at the bottom."""

    def __init__(self, across: Axis, up: Axis) -> None:
        self.across, self.up = across, up
        self.cells = np.full((up.count, across.count), " ")

    def locate(self, x: ArrayLike, y: ArrayLike) -> tuple[Ints, Ints, Ints]:
        """Row, column and index of the points that fall on the canvas."""
        column, row = np.broadcast_arrays(np.atleast_1d(self.across.position(x)), self.up.position(y))
        inside = np.flatnonzero((column >= 0) & (column < self.across.count) & (row >= 0) & (row < self.up.count))
        return row[inside].astype(np.int64), column[inside].astype(np.int64), inside

    def points(self, x: ArrayLike, y: ArrayLike, symbols: ArrayLike, clash: str = "") -> None:
        """One symbol for all, or one each. With `clash`, that marks a cell where different symbols meet."""
        row, column, inside = self.locate(x, y)
        given = np.asarray(symbols, dtype="U1")
        shown = given[inside] if given.ndim else np.full(len(inside), given)
        self.cells[row, column] = shown
        if clash:
            lost = self.cells[row, column] != shown
            self.cells[row[lost], column[lost]] = clash

    def curve(self, heights: Floats, symbol: str = "") -> None:
        """A line through one height for each column; NaN leaves a gap. Steep parts are joined up."""
        level = self.up.position(heights)
        row, column, inside = self.locate(self.across.centres, heights)
        self.cells[row, column] = symbol or _LOW_TO_HIGH[((level[inside] - row) * 3).astype(int)]
        for left in np.flatnonzero(np.abs(np.diff(level)) >= 1):
            rise = level[left + 1] - level[left]
            low, high = sorted(np.clip(level[left : left + 2], 0, self.up.count - 1).astype(int))
            stroke = "|" if abs(rise) > 2.5 else "/" if rise > 0 else "\\"
            self.cells[low + 1 : high + 1, left + int(rise > 0)] = symbol or stroke

    def write(self, row: int, column: int, text: str) -> None:
        shown = printable(text)[: self.across.count - column]
        self.cells[row, column : column + len(shown)] = list(shown)

    def panels(self) -> list[list[str]]:
        """The framed plot; a canvas wider than the page comes as several, to be laid side by side."""
        return [self._panel(start) for start in range(0, self.across.count, COLUMNS)]

    def _panel(self, start: int) -> list[str]:
        cells = self.cells[:, start : start + COLUMNS]
        width = cells.shape[1]
        columns = {at - start: text for at, text in self.across.ticks(10).items() if 0 <= at - start < width}
        rows = self.up.ticks(5 if self.up.count >= 10 else 1)
        rule = " " * _MARGIN + "+" + "".join("+" if at in columns else "-" for at in range(width)) + "+"
        lines = [self.up.label, rule]
        for row in reversed(range(self.up.count)):
            edge = "+" if row in rows else "|"
            label = rows.get(row, "")
            label = label if len(label) < _MARGIN else f"{float(label):.3E}"
            lines.append(f"{label:>{_MARGIN - 1}} {edge}{''.join(cells[row])}{edge}")
        labels = ""
        for at, text in columns.items():
            left = _MARGIN + 1 + at - len(text) // 2
            if left > len(labels) and left + len(text) <= WIDTH:
                labels = labels.ljust(left) + text
        return [*lines, rule, labels, " " * _MARGIN + self.across.label.center(width + 2)]


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(
        size * decade for size in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if size * decade >= least * (1 - 1e-9)
    )
