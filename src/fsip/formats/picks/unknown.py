"""The last resort: a file that no reader claims is reported as the thing that it most resembles."""

from fsip.core.errors import InputError, counted
from fsip.core.survey import Survey
from fsip.formats.deck import read as deck
from fsip.formats.picks import table, unit15, wide_table
from fsip.formats.picks.named_columns import advice_on_columns, sample_of
from fsip.formats.picks.options import ReadOptions
from fsip.formats.text.sheet import BLANKS, UNSAVED_FORMULA, Sheet
from fsip.formats.text.table_header import find_header

_EXPECTED = "a card deck, a table of picks, or a pick file of pyGIMLi, Geometrics, Refrapy, PyRefra, ReflexW or rayinvr"


def recognise(sheet: Sheet) -> bool:
    return True


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    first = sheet.head[0] if sheet.head else None
    if first is None:
        raise InputError("the file is empty but for its separators")
    if markup := {"{": "JSON, such as a model or a result", "<": "HTML or XML"}.get(first.cells[0][:1]):
        raise InputError(f"found {markup}, expected {_EXPECTED}")
    for row in (row for row in sheet.head if UNSAVED_FORMULA in row.cells):
        sheet.number(row, row.cells.index(UNSAVED_FORMULA), "value")
    header = find_header(sheet)
    has_header = header is not None and len(header.names) > 1
    if deck.resembles(sheet) and not (has_header and sheet.delimiter != BLANKS):
        return deck.read(sheet, options)
    if header and has_header:
        return (wide_table if wide_table.can_read(header) else table).read_under(sheet, header, options)
    if unit15.recognise(sheet):
        expected = "`shot_count`, `channels` and `spacing` with it, as for `fsip.crp`"
        raise InputError(f"found one number a line, as on unit 15; expected {expected}")
    sample = sample_of(sheet)
    if not sample.size or sample.shape[1] <= 0.6 * len(sheet.numeric_head):
        raise sheet.misfit(f"found no format that fsip knows, expected {_EXPECTED}; `columns` reads any table", first)
    found, first = f"{counted(len(sample), 'column')} of numbers", sheet.numeric_head[0]
    above = [row for row in sheet.head if row.line < first.line]
    if above and len(above[-1].cells) == len(sample) > 1:
        found, first = f"{found} under headings that fsip does not know", above[-1]
    else:
        found += " with no header that names them"
    raise sheet.misfit(f"found {found}, expected such as shot_x, x and time_ms; {advice_on_columns(sheet)}", first)
