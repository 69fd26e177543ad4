"""Showing the card behind a fault that was found after the deck had been read."""

from pathlib import Path

from fsip.core.errors import InputError
from fsip.formats.deck import card as card_reader
from fsip.formats.deck.card import CARD_WIDTH, list_spans
from fsip.formats.text.sheet import read_sheet

_LAYOUTS = {"control": card_reader.CONTROL, "velocity": card_reader.VELOCITY, "geophone": card_reader.GEOPHONE}


def with_card_shown(error: InputError, kind: str, field: int) -> InputError:
    """The same error with its card, of this `kind`, shown and a field underlined. Fields count from 0."""
    if not Path(error.source).is_file():  # a pipe cannot be read twice
        return error
    lines = read_sheet(error.source).lines
    off_tape = lines[0][(error.line - 1) * CARD_WIDTH : error.line * CARD_WIDTH]
    text = (lines[error.line - 1] if any(map(str.strip, lines[1:])) else off_tape).rstrip()
    spans = _LAYOUTS[kind].spans
    if not card_reader.fits_columns(text) or any(" " in text[start:end].strip() for start, end in spans):
        spans = list_spans(text)
    columns = (spans[field][0] + 1, spans[field][1]) if field < len(spans) else None
    return InputError(error.message, error.source, error.line, columns, text)
