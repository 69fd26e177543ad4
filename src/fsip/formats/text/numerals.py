"""Numbers as people type them: decimal commas, grouped thousands, Fortran exponents, and marks for no value."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eEdD][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '\u2019])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_CHAINAGE = re.compile(r"-?[0-9]+\+[0-9]{2,3}(\.[0-9]*)?")  # surveyors write 1250 as 12+50 or 1+250
# 1,234 and 1.234 may be a little over 1 or a little over 1000.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NO_VALUE = frozenset(
    ["", "-", "--", "---", "\u2014", "?", ".", "*", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"]
)


class Marks(NamedTuple):
    """The marks that a file is seen to use, in numbers that can be read in one way only."""

    decimal: frozenset[str]
    grouping: frozenset[str]


def plain_number(text: str) -> float | None:
    """A number as Fortran writes it. Python's own float() would also take nan, inf and 1_0."""
    return float(text.lower().replace("d", "e")) if _PLAIN.fullmatch(text) else None


def typed_number(text: str) -> float | None:
    """A number in any country's style. A lone point or comma is taken for the decimal mark."""
    if (value := plain_number(text)) is not None:
        return value
    if _COMMA.fullmatch(text):
        return plain_number(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return float(text.replace("+", "")) if _CHAINAGE.fullmatch(text) else None


def is_number(text: str) -> bool:
    return typed_number(text) is not None


def is_blank(text: str) -> bool:
    return text.lower() in _NO_VALUE


def doubtful_mark(text: str) -> str:
    """The point or comma in `text` if it could be either a decimal mark or a thousands mark."""
    return match[1] if (match := _EITHER_WAY.fullmatch(text)) else ""


def marks_in(cells: Iterable[str]) -> Marks:
    decimal: set[str] = set()
    grouping: set[str] = set()
    for cell in cells:
        if ("," not in cell and "." not in cell) or doubtful_mark(cell):
            continue
        if grouped := _GROUPED.fullmatch(cell):
            grouping.add(grouped[1])
            decimal.update(grouped[2] or "")
        elif _COMMA.fullmatch(cell):
            decimal.add(",")
        elif _PLAIN.fullmatch(cell):
            decimal.add(".")
    return Marks(frozenset(decimal), frozenset(grouping))


def shortest(value: float) -> str:
    """The fewest digits that read back as `value`; nothing for NaN."""
    return repr(float(value)).removesuffix(".0") if value == value else ""
