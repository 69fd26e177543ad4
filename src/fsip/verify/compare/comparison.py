"""The outcome of a comparison, and its report."""

import math
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fsip.core.columns import Columns
from fsip.core.errors import printable
from fsip.core.result import Result
from fsip.verify.compare.checks import Check

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LISTING = "listing"
_SAVED = ("stage", "agrees", "compared", "beyond", "missing", "size", "x", "where", "problem")
_WIDTH = 100
_MOST_LINES_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """True if the two sides agree. `print` it for the report.

    `checks` has each stage in the order computed or, for two listings, each line that differs.
    """

    names: tuple[str, str]
    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()  # what was left out, and why
    unit: str = ""

    @property
    def first(self) -> Check | None:
        """The first stage that differs."""
        return next((check for check in self.checks if not check.agrees), None)

    @property
    def agrees(self) -> bool:
        return self.first is None

    @property
    def of_listings(self) -> bool:
        return self.checks[0].stage == LISTING

    @property
    def verdict(self) -> str:
        if self.first is None:
            count = sum(check.compared for check in self.checks)
            what = f"{count:,} lines" if self.of_listings else f"{count:,} values in {len(self.checks):,} stages"
            return f"{self.names[0]} and {self.names[1]} agree: {what}."
        if self.of_listings:
            return f"{self.names[0]} and {self.names[1]} differ in {len(self.checks):,} of their lines."
        return f"{self.names[0]} and {self.names[1]} first differ at {self.first.stage}."

    def to_dict(self) -> Columns:
        """The table of stages, as columns of equal length."""
        return {key: np.array([getattr(check, key) for check in self.checks]) for key in _SAVED}

    def as_result(self) -> Result:
        """In the form that `fsip.write` saves as JSON."""
        rows = [{key: getattr(check, key) for key in _SAVED} for check in self.checks]
        first = next((row for row in rows if not row["agrees"]), None)
        details = {"files": self.names, "agrees": self.agrees, "first": first, "checks": rows, "notes": self.notes}
        return Result("compare", self.unit, details=details)

    def plot(self) -> "Figure":
        """The two sides one over the other, and their differences."""
        from fsip.verify.compare.figure import comparison_figure

        return comparison_figure(self, shown=True)

    def __bool__(self) -> bool:
        return self.agrees

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    def __str__(self) -> str:
        if self.of_listings:
            lines = [check.problem for check in self.checks[:_MOST_LINES_SHOWN] if check.problem]
            lines += [f"and {len(self.checks) - len(lines):,} more"] * (len(self.checks) > _MOST_LINES_SHOWN)
        else:
            lines = [*(_wrapped(f"{self.first.problem}.") if self.first else []), "", *self._table().splitlines()]
        notes = [line for note in self.notes for line in _wrapped(f"Note: {note}.")]
        return "\n".join(map(printable, [self.verdict, *lines, *[""] * bool(notes), *notes]))

    def _table(self) -> str:
        from tabulate import tabulate

        rows = [
            (
                printable(check.stage),
                "DIFFERS" if check.problem else "agrees" if check.compared else "no values",
                *(f"{count:,}" for count in (check.compared, check.beyond, check.missing)),
                "" if math.isnan(check.size) else f"{check.size:+.3g}" if check.size else "0",
                check.where if check.size else "",
            )
            for check in self.checks
        ]
        headings = ("stage", "verdict", "compared", "beyond", "missing", "worst", "at")
        return tabulate(rows, headings, disable_numparse=True, colalign=("left", "left", *["right"] * 4, "left"))


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
