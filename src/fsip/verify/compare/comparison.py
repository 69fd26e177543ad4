"""The outcome of a comparison, and its report."""

import math
import textwrap
from dataclasses import dataclass

from fsip.core.errors import printable
from fsip.verify.compare.checks import Check

LISTING = "listing"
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
