"""Comparing two printouts: text exactly, and numbers to their last printed digit."""

import re
from decimal import Decimal
from difflib import SequenceMatcher
from itertools import zip_longest

from fsip.core.errors import printable

# Digits that follow a letter are part of a name, as in VEL2.
_NUMBER = re.compile(r"(?<![A-Za-z0-9_.])(-?(?:[0-9]{1,40}\.[0-9]{1,40}|[0-9]{1,40})(?:[Ee][+-][0-9]{1,3})?)(?![0-9])")
_MOST_LINES_ALIGNED = 2000  # aligning is quadratic at worst, so longer stretches are paired line for line


def compare_listings(a: str, b: str, *, last_digit: int = 0) -> list[str]:
    """A sentence for each line that differs, is missing or is extra. An empty list means that they agree.

    Numbers must be printed to the same decimals, and may differ by `last_digit` units in the last of them.
    Line ends and trailing blanks do not count. Two empty listings do not agree: nothing was compared.
    """
    first, second = _lines(a), _lines(b)
    if not first or not second:
        return [f"the {name} listing is empty" for name, lines in (("first", first), ("second", second)) if not lines]
    differences = []
    for left, right in _aligned(first, second):
        if right is None:
            assert left is not None
            differences.append(f"line {left + 1} is missing from the second listing: {_shown(first[left])}")
        elif left is None:
            differences.append(f"line {right + 1} of the second listing is extra: {_shown(second[right])}")
        elif found := _difference(first[left], second[right], last_digit):
            differences.append(f"line {left + 1}{f' ({right + 1} of the second)' * (left != right)}, {found}")
    return differences


def _lines(text: str) -> list[str]:
    return [line.rstrip(" \t\r") for line in text.rstrip().split("\n")] if text.strip() else []


def _aligned(first: list[str], second: list[str]) -> list[tuple[int | None, int | None]]:
    """The lines that are not identical, in pairs, so that one missing line does not spoil all that follow."""
    start, (end, other_end) = 0, (len(first), len(second))
    while start < min(end, other_end) and first[start] == second[start]:
        start += 1
    while start < min(end, other_end) and first[end - 1] == second[other_end - 1]:
        end, other_end = end - 1, other_end - 1
    blocks = [(0, end - start, 0, other_end - start)]
    if end != other_end and max(end, other_end) - start <= _MOST_LINES_ALIGNED:
        matcher = SequenceMatcher(None, first[start:end], second[start:other_end])
        blocks = [(i, j, k, m) for tag, i, j, k, m in matcher.get_opcodes() if tag != "equal"]
    return [
        pair for i, j, k, m in blocks for pair in zip_longest(range(start + i, start + j), range(start + k, start + m))
    ]


def _difference(left: str, right: str, last_digit: int) -> str:
    if left == right:
        return ""
    # Splitting on a group leaves the text at even places and the numbers at odd ones.
    ours, theirs = _NUMBER.split(left), _NUMBER.split(right)
    column = other_column = 0
    for place, (mine, other) in enumerate(zip(ours, theirs, strict=False)):
        start, column, other_column = column, column + len(mine), other_column + len(other)
        if place % 2 and not _agree(Decimal(mine), Decimal(other), last_digit):
            return f"column {start + 1}: {mine} against {other}"
        if not place % 2 and mine.rstrip(" ") != other.rstrip(" "):
            break
        # 9.9 and 10.0 take different room, but end in one column in a table, or follow the same text in prose.
        if place % 2 and column != other_column and ours[place - 1] != theirs[place - 1]:
            break
    else:
        if len(ours) == len(theirs):
            return ""
    at = next(
        (at for at, pair in enumerate(zip(left, right, strict=False)) if pair[0] != pair[1]), min(len(left), len(right))
    )
    start = max(0, at - 15)
    return f"column {at + 1}: {_shown(left[start : at + 25])} against {_shown(right[start : at + 25])}"


def _agree(mine: Decimal, other: Decimal, last_digit: int) -> bool:
    exponent = int(mine.as_tuple().exponent)
    return exponent == other.as_tuple().exponent and abs(mine - other) <= Decimal(last_digit).scaleb(exponent)


def _shown(text: str) -> str:
    return repr(printable(text).strip()[:80])
