"""One card's fields, from fixed columns or from a list."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from fsip.core.arrays import LARGEST_VALUE
from fsip.core.errors import InputError
from fsip.formats.text.numerals import plain_number
from fsip.formats.text.sheet import quoted

LAST_COLUMN = 72
CARD_WIDTH = 80


class CardFormat(NamedTuple):
    """A Fortran FORMAT: each field's edit descriptor (A, I or F) and width, after `skip` blank columns."""

    kinds: str
    widths: tuple[int, ...]
    skip: int = 0

    @property
    def spans(self) -> list[tuple[int, int]]:
        edges = list(accumulate(self.widths, initial=self.skip))
        return [(start, start + width) for start, width in zip(edges, self.widths, strict=False)]


CONTROL = CardFormat("IIII" + "F" * 7 + "I", (3,) * 4 + (8,) * 7 + (4,))
VELOCITY = CardFormat("I" + "F" * 10, (2,) + (7,) * 10)
SPREAD = CardFormat("AIIF", (1, 3, 3, 8), skip=1)
SHOT = CardFormat("A" + "F" * 6, (1,) + (8,) * 6, skip=1)
GEOPHONE = CardFormat("IFFF" + "FI" * 7, (2, 7, 7, 7) + (5, 2) * 7)

_LIST_FIELD = re.compile(r"""\s*("[^"]*"|'[^']*'|[^\s,]*)\s*,?""")
_SEMICOLON_FIELD = re.compile(r"\s*([^;]*);?")


@dataclass(frozen=True)
class Card:
    """A card split into fields. `role` says which card it was taken for, since a lost card shifts all the rest."""

    source: str
    line: int
    text: str
    role: str
    spans: Sequence[tuple[int, int]]

    def field(self, index: int) -> str:
        if index >= len(self.spans):
            return ""
        return self.text[slice(*self.spans[index])].strip().strip("\"'")

    def real(self, index: int, name: str) -> float:
        text = self.field(index)
        value = plain_number(text.replace(",", ".") if ";" in self.text else text) if text else 0.0
        if value is None and " " in text:
            raise self.error(index, name, "one number with no blank inside; is the card shifted?")
        if value is None or abs(value) > LARGEST_VALUE:
            raise self.error(index, name, "a number" if value is None else f"no more than {LARGEST_VALUE:g}")
        return value

    def not_negative(self, index: int, name: str) -> float:
        if (value := self.real(index, name)) < 0:
            raise self.error(index, name, "0 or more")
        return value

    def whole(self, index: int, name: str, lowest: int, highest: int) -> int:
        value = self.real(index, name)
        if not (lowest <= value <= highest and value.is_integer()):
            raise self.error(index, name, f"a whole number from {lowest} to {highest:,}")
        return int(value)

    def error(self, index: int, name: str, expected: str) -> InputError:
        found = quoted(self.field(index)) if self.field(index) else "a blank field"
        end = len(self.text.rstrip())
        span = self.spans[index] if index < len(self.spans) else (end, end + 1)
        return self.error_at(span, f"{name}: found {found}, expected {expected}")

    def error_at(self, span: tuple[int, int], message: str) -> InputError:
        columns = (span[0] + 1, max(span[1], span[0] + 1))
        return InputError(f"{self.role}, {message}", self.source, self.line, columns, self.text)


def fixed_card(source: str, line: int, text: str, role: str, layout: CardFormat) -> Card:
    card = Card(source, line, text, role, layout.spans)
    if text[: layout.skip].strip():
        raise card.error_at((0, 1), f"found {text[0]!r} in column 1, expected a blank; is a card shifted or missing?")
    for start, end in ((card.spans[-1][1], LAST_COLUMN), (CARD_WIDTH, len(text))):
        if stray := text[start:end].strip():
            first = text.index(stray, start)
            raise card.error_at(
                (first, first + len(stray)), f"found {quoted(stray)} after the last field, expected blanks"
            )
    for kind, (first, _), (start, end) in zip(layout.kinds, card.spans, card.spans[1:], strict=False):
        # Full fields may touch. A number that only spills into the next field was typed too far to the right.
        spills = text[start - 1 : start].strip() and text[start : start + 1].strip() and not text[end - 1 : end].strip()
        if kind == "F" and spills and plain_number(number := text[first:end].strip()) is not None:
            message = f"found {number!r} across two fields, expected it to end in column {start}; is the card shifted?"
            raise card.error_at((first, end), message)
    # Counts of one digit can slide whole into the next field, where they no longer end with it.
    counts = [at for at, kind in enumerate(layout.kinds) if kind == "I" and card.field(at)]
    flush = [bool(text[card.spans[at][1] - 1 : card.spans[at][1]].strip()) for at in counts]
    # Where all have slid, numbers that touch may have traded digits.
    touching = any(len(text[start - 1 : start + 1].strip()) == 2 for start, _ in card.spans[1:])
    if not all(flush) and (any(flush) or touching):
        span = card.spans[counts[flush.index(False)]]
        found = text[slice(*span)].strip()
        raise card.error_at(span, f"found {found!r}, expected it to end in column {span[1]}; is the card shifted?")
    return card


def list_card(source: str, line: int, text: str, role: str, needed: int) -> Card:
    card = Card(source, line, text, role, list_spans(text))
    body = text.strip()
    if ";" not in body and "." not in body and re.search(r"\d,\d", body) and re.search(r"\d\s+[-+\d]", body):
        raise card.error_at((0, len(text)), "found what may be decimal commas, expected points, or ; between fields")
    if "\t\t" in body and len(card.spans) < needed:
        start = text.index("\t\t", text.index(body))
        raise card.error_at((start, start + 2), "found two tabs, which may hide an empty field; expected 0 or one tab")
    return card


def list_spans(text: str) -> list[tuple[int, int]]:
    body = text.rstrip(" \t,;")
    pattern = _SEMICOLON_FIELD if ";" in body else _LIST_FIELD
    return [match.span(1) for match in pattern.finditer(body) if match.start() < len(body)]


def is_punctuated(text: str) -> bool:
    """Whether the card is plainly a list: commas, semicolons or tabs part all its fields."""
    fields = re.split("[,;\t]", text.strip())
    return len(fields) > 1 and not any(" " in field.strip() for field in fields)


def fits_columns(text: str) -> bool:
    """Whether some card's fields would each hold one word of `text`."""
    if not text[:3].strip() or "\t" in text or is_punctuated(text[:LAST_COLUMN]):
        return False
    return any(
        not text[: layout.skip].strip()
        and not text[layout.spans[-1][1] : LAST_COLUMN].strip()
        and not any(" " in text[start:end].strip() for start, end in layout.spans)
        for layout in (GEOPHONE, SHOT, SPREAD, VELOCITY, CONTROL)
    )
