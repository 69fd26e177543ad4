"""The names of spreads and shots, and tables with a row for each geophone and a column for each shot."""

import string
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsip.core.arrays import Floats, Ints
from fsip.core.groups import group_index
from fsip.core.result import Picks, Result
from fsip.report.printer.pages import Column, Listing

_LETTERS = string.ascii_uppercase + string.ascii_lowercase


class ListedLine:
    """One run's result, arranged for printing. Shots are rows of `result.details["shots"]`."""

    def __init__(self, result: Result) -> None:
        assert result.picks is not None
        self.result = result
        self.picks: Picks = result.picks
        self.legacy = result.method == "fsip1-legacy"
        self.unit = result.unit.upper()
        self.shots: dict[str, NDArray[Any]] = result.details["shots"]
        self.shot_of_pick: Ints = result.details["shot_of_pick"]
        self.spread_count = result.details["velocity_given"].shape[1]
        self.station_x = np.unique(self.picks.x)
        echo = result.details.get("input", {})  # release 0.1.0 did not save it
        self.y, self.z = (np.asarray(echo.get(name, np.full(len(self.picks.x), np.nan))) for name in "yz")
        self.deck: dict[str, Any] = echo.get("deck") or {}
        self.scales: dict[str, float] = self.deck.get("scales", {})
        self.spread_names = _filled(self.deck.get("spread_names", []), self.spread_count)
        self.shot_names = self._shot_names()
        self.spread_of_shot = np.array(self.spread_names)[self.shots["spread"]]
        # Enough to tell neighbouring geophones apart, whatever the scale of the survey.
        gaps = np.diff(self.station_x)
        self.decimals = int(np.clip(2 - np.floor(np.log10(np.median(gaps))), 1, 6)) if gaps.size else 2

    def length(self, heading: str, values: Floats | list[float], marks: list[str] | None = None) -> Column:
        return Column(heading, values, self.decimals, marks)

    def shot_columns(self, rows: Ints | slice = slice(None)) -> list[Column]:
        return [Column("SPREAD", self.spread_of_shot[rows]), Column("SHOT", self.shot_names[rows])]

    def spreads(self) -> Iterator[tuple[int, Ints]]:
        """Each spread that has picks, and their indices."""
        spread = self.picks.extras["spread"]
        order = np.argsort(spread, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(spread[order])) + 1):
            yield int(spread[rows[0]]), rows

    def time_table(self, listing: Listing, rows: Ints, times: Floats, *, with_positions: bool = False) -> None:
        """One spread's times, each followed by its layer."""
        geophone = group_index(self.picks.x[rows], np.nan_to_num(self.y[rows]), np.nan_to_num(self.z[rows]))
        shots, column = np.unique(self.shot_of_pick[rows], return_inverse=True)
        row = group_index(geophone, _repeat_number(group_index(geophone, column)))
        table = np.full((row.max() + 1, len(shots)), np.nan)
        layers = np.zeros(table.shape, dtype=np.int64)
        table[row, column], layers[row, column] = times[rows], self.picks.layer[rows]
        first = np.unique(row, return_index=True)[1]
        columns = [Column("GEO", geophone[first] + 1), self.length("X", self.picks.x[rows[first]])]
        if with_positions:
            columns += [self.length("Y", self.y[rows[first]]), self.length("ELEVATION", self.z[rows[first]])]
        for shot, values, numbers in zip(shots, table.T, layers.T, strict=True):
            marks = np.where(np.isfinite(values), np.char.mod(" %d", numbers), "").tolist()
            columns.append(Column(f"SHOT {self.shot_names[shot]}\nMS L", values, 2, marks))
        listing.table(columns, keys=2)

    def _shot_names(self) -> NDArray[np.str_]:
        """As on the cards; otherwise letters along the line, which are also the symbols of the plots."""
        rank = np.unique(self.shots["x"], return_inverse=True)[1].tolist()
        names, on_cards = [], self.deck.get("shot_names", [])
        for number, place in zip(self.shots["number"].tolist(), rank, strict=True):
            lap, letter = divmod(place, len(_LETTERS))
            on_card = on_cards[number].strip() if number < len(on_cards) else ""
            names.append(on_card or f"{_LETTERS[letter]}{lap or ''}")
        return np.array(names)


def _filled(names: list[str], count: int) -> list[str]:
    return [(names[index].strip() if index < len(names) else "") or str(index + 1) for index in range(count)]


def _repeat_number(cell: Ints) -> Ints:
    """0 for a cell's first pick, 1 for its second and so on, so that a repeated pick gets a row of its own."""
    order = np.argsort(cell, kind="stable")
    repeat = np.empty_like(cell)
    repeat[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    return repeat
