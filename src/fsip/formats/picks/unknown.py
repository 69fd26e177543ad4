"""The last resort: a file that no reader claims is reported as the thing that it most resembles."""

from fsip.core.errors import InputError, counted
from fsip.core.survey import Survey
from fsip.formats.deck import read as deck
from fsip.formats.picks import table
from fsip.formats.picks.options import Options
from fsip.formats.text.sheet import BLANKS, Sheet
from fsip.formats.text.table_header import find_header

_EXPECTED = "a card deck, a table with the columns shot_x, x and time_ms, or an sgt, vs or PyRefra pick file"
_HEADINGS = "shot_x, x and time_ms, or x and then a column for each shot, headed as in 'shot at 12.5'"


def recognise(sheet: Sheet) -> bool:
    return True


def read(sheet: Sheet, options: Options) -> Survey:
    first = sheet.head[0] if sheet.head else None
    if first is None:
        raise InputError("the file is empty but for its separators")
    if markup := {"{": "JSON, such as a model or a result", "<": "HTML or XML"}.get(first.cells[0][:1]):
        raise InputError(f"found {markup}, expected {_EXPECTED}")
    header = find_header(sheet)
    has_header = header is not None and len(header.names) > 1
    if deck.resembles(sheet) and not (has_header and sheet.delimiter != BLANKS):
        return deck.read(sheet, options)
    if has_header:
        return table.read(sheet, options)
    if len(widths := {len(row.cells) for row in sheet.numeric_head}) == 1:
        (width,) = widths
        found = f"{counted(width, 'column')} of numbers"
        above = [row for row in sheet.head if row.line < sheet.numeric_head[0].line]
        if above and len(above[-1].cells) == width > 1:
            raise sheet.error(f"found {found} under headings that fsip does not know, expected {_HEADINGS}", above[-1])
        raise sheet.error(f"found {found} with no header that names them, expected {_EXPECTED}", first)
    raise sheet.error(f"found no format that fsip knows, expected {_EXPECTED}", first)
