"""xlsx workbooks, read as tab-separated lines and written from rows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from fsip.core.errors import InputError, printable
from fsip.formats.text.decoding import MOST_BYTES, split_lines

MOST_ROWS = 1_048_576
MOST_CELLS = 12_000_000
_MOST_COLUMNS = 16_384
_MOST_TAGS_IN_ROW = 8 * _MOST_COLUMNS
_MOST_TAGS_OUTSIDE_SHEETS = 2_000_000
_CHUNK = 1 << 20
_ROW_TAG = re.compile(rb"row[ >/]")
_FORMULA_TAG = re.compile(rb"f(?<=[<:]f)[ >/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")


def workbook_lines(data: bytes, source: str, name: str | None, unsaved: str) -> dict[str, list[str]]:
    """A line for each row, of the sheet with this `name` or number, or else of each visible sheet that is not empty.

    A formula with no saved value is given as `unsaved`.
    """
    from openpyxl import load_workbook

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        has_formulas = _check_archive(archive, source)
        # Some writers save 0 for every formula, and leave it to the spreadsheet to work them out.
        stale = has_formulas and bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on the values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
            sheets = {}
            for sheet in _chosen(book.worksheets, name, source):
                rows = _values(sheet) if formulas is None else _saved(sheet, formulas[sheet.title], stale, unsaved)
                if any(lines := _lines(rows, source)):
                    sheets[sheet.title] = split_lines("\n".join(lines), source)
                elif name is not None:
                    raise InputError(f"the sheet {sheet.title!r} is empty", source)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError("found a damaged workbook or zip archive, expected an xlsx file that opens", source) from None
    return sheets


def workbook_bytes(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet("picks")
    for row in rows:
        sheet.append([_as_text(sheet, cell) if isinstance(cell, str) and cell[:1] == "#" else cell for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def cell_name(row: int, index: int) -> str:
    """Such as B12."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(index + 1)}{row}"


def _as_text(sheet: Any, text: str) -> Any:
    """openpyxl would save the text #N/A as a spreadsheet's error."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell


def _chosen(sheets: list[Any], name: str | None, source: str) -> list[Any]:
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if name is None:
        return visible
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not (named := named or [sheet for number, sheet in enumerate(visible, start=1) if str(number) == name]):
        titles = ", ".join(repr(sheet.title) for sheet in sheets[:20])
        raise InputError(f"`sheet`: found {name!r}, expected one of {titles}", source)
    return named[:1]


def _check_archive(archive: zipfile.ZipFile, source: str) -> bool:
    """Refuse what is past the limits, before the slow parsing of it; and say whether there are formulas."""
    members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError("found a zip archive that is not an xlsx workbook; unpack it, or save it as xlsx", source)
    if (size := sum(member.file_size for member in members)) > MOST_BYTES:
        raise InputError(f"found a workbook that unpacks to {size:,} bytes, expected at most {MOST_BYTES:,}", source)
    cells, has_formulas = 0, False
    for member in members:
        if not member.filename.startswith("xl/media/"):
            is_sheet, rows = "sheets/" in member.filename, 0
            with archive.open(member) as part:
                for chunk in _within_limits(part, is_sheet, source):
                    cells += is_sheet and chunk.count(b"<c")
                    rows += is_sheet and chunk.count(b"<row")
                    has_formulas = has_formulas or (is_sheet and bool(_FORMULA_TAG.search(chunk)))
                    if cells > MOST_CELLS or rows > MOST_ROWS:
                        raise _too_many_cells(source)
    return has_formulas


def _within_limits(part: IO[bytes], is_sheet: bool, source: str) -> Iterator[bytes]:
    """The part's XML in chunks, as long as no row of it is too long."""
    tags = 0
    while chunk := part.read(_CHUNK):
        first, *rows = (row.count(b"<") for row in (_ROW_TAG.split(chunk) if is_sheet else [chunk]))
        if max([tags + first, *rows]) > (_MOST_TAGS_IN_ROW if is_sheet else _MOST_TAGS_OUTSIDE_SHEETS):
            found = f"a row of over {_MOST_COLUMNS:,} cells" if is_sheet else "millions of styles or strings"
            raise InputError(f"found {found}, expected at most what a spreadsheet saves", source)
        tags = rows[-1] if rows else tags + first
        yield chunk


def _too_many_cells(source: str) -> InputError:
    return InputError(
        f"found too large a workbook, expected at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells", source
    )


def _values(sheet: Any, values_only: bool = True) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    return iter(sheet.iter_rows(values_only=values_only))


def _saved(sheet: Any, with_formulas: Any, stale: bool, unsaved: str) -> Iterator[Sequence[Any]]:
    rows = list(_cells_and_formulas(sheet, with_formulas))
    # One value other than 0 shows that the formulas were worked out.
    stale = stale and not any(values[at] for values, places in rows for at in places)
    for values, places in rows:
        for at in places:
            values[at] = unsaved if stale or values[at] is None else values[at]
        yield values


def _cells_and_formulas(sheet: Any, with_formulas: Any) -> Iterator[tuple[list[Any], list[int]]]:
    size = 0
    for number, (cells, twins) in enumerate(zip(_values(sheet, False), _values(with_formulas, False), strict=True)):
        # A formula that gives empty text has no value either, but has the type of text.
        values = ["" if cell.value is None and cell.data_type == "str" else cell.value for cell in cells]
        yield values, [at for at, twin in enumerate(twins) if twin.data_type == "f"]
        if (size := size + len(values)) > MOST_CELLS or number > MOST_ROWS:
            return  # enough for the refusal


def _lines(rows: Iterable[Sequence[Any]], source: str) -> list[str]:
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(["" if value is None else _cell_text(value) for value in row]).rstrip("\t"))
        size += len(row)
        if len(lines) > MOST_ROWS or size > MOST_CELLS:
            raise _too_many_cells(source)
    return lines


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps a stored 1.234 from being read as thousands.
        return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text
    return printable(str(value))
