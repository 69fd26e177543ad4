"""xlsx workbooks, read as tab-separated lines and written from rows."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

from fsip.core.errors import InputError, printable
from fsip.formats.text.decoding import MOST_BYTES, split_lines
from fsip.formats.text.numerals import is_number

MOST_ROWS = 1_048_576


def workbook_lines(data: bytes, source: str) -> tuple[list[str], tuple[str, ...]]:
    """A line for each row of the first sheet that holds a table of numbers, and a note of any others."""
    try:
        _check_archive(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on the values
            book = _openpyxl(source).load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: _lines(sheet, source) for sheet in book.worksheets}
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError("found a damaged workbook or zip archive, expected an xlsx file that opens", source) from None
    tables = [name for name, lines in sheets.items() if sum(map(_holds_numbers, lines[:200])) > 1]
    chosen = next(iter(tables or [name for name, lines in sheets.items() if any(lines)]), None)
    if chosen is None:
        raise InputError("the workbook is empty", source)
    note = f"read the sheet {chosen!r}, and not {', '.join(map(repr, tables[1:]))}"
    return split_lines("\n".join(sheets[chosen]), source), (note,) if tables[1:] else ()


def workbook_bytes(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    book = _openpyxl("").Workbook(write_only=True)
    sheet = book.create_sheet("picks")
    for row in rows:
        sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def cell_name(row: int, index: int) -> str:
    """Such as B12."""
    return f"{_openpyxl('').utils.get_column_letter(index + 1)}{row}"


def _openpyxl(source: str) -> Any:
    try:
        return import_module("openpyxl")
    except ImportError:
        raise InputError("xlsx files need openpyxl: run `pip install openpyxl`, or use CSV", source) from None


def _check_archive(data: bytes, source: str) -> None:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError("found a zip archive that is not an xlsx workbook; unpack it, or save it as xlsx", source)
    if (size := sum(member.file_size for member in members)) > MOST_BYTES:
        raise InputError(f"found a workbook that unpacks to {size:,} bytes, expected at most {MOST_BYTES:,}", source)


def _lines(sheet: Any, source: str) -> list[str]:
    sheet.reset_dimensions()  # some programs state a wrong size
    lines, size = [], 0
    for row in sheet.iter_rows(values_only=True):
        lines.append("\t".join(map(_cell_text, row)).rstrip("\t"))
        size += len(row)
        if len(lines) > MOST_ROWS or size > MOST_BYTES // 10:
            raise InputError(f"found a sheet of over {MOST_ROWS:,} rows or {MOST_BYTES // 10:,} cells", source)
    return lines


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps a stored 1.234 from being read as thousands.
        return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text
    return "" if value is None else printable(str(value))


def _holds_numbers(line: str) -> bool:
    return sum(map(is_number, line.split("\t"))) > 1
