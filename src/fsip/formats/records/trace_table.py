"""Tables with a row for each trace, which is named by its file and channel."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from os import PathLike

from fsip.core.errors import InputError
from fsip.core.record import file_name
from fsip.formats.results.result_table import as_text
from fsip.formats.text.numerals import shortest
from fsip.formats.text.sheet import quoted, read_sheet

TraceName = tuple[str, int]
_LARGEST_CHANNEL = 10**9
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)  # a spreadsheet's last row
_GUARD = re.compile(r"^'(?=\s*[=+@-])")  # that `as_text` puts before what looks like a formula


def read_trace_table(
    path: str | PathLike[str], required: Sequence[str], optional: Sequence[str] = (), may_be_blank: Sequence[str] = ()
) -> dict[TraceName, dict[str, float]]:
    """The named columns, for each trace. A file goes by its name, without any folder before it."""
    sheet = read_sheet(path)
    wanted = ["file", "channel", *required]
    for header in sheet.head:
        names = [_column_name(cell) for cell in header.cells]
        if "file" in names and "channel" in names:
            break
    else:
        raise InputError(f"found no row of headings, expected {', '.join(wanted)}", sheet.source)
    for name in (*wanted, *optional):
        if names.count(name) > 1 or (name in wanted and name not in names):
            raise sheet.error(f"found {names.count(name)} columns headed {name}, expected one", header)
    at = {name: names.index(name) for name in (*wanted, *optional) if name in names}
    rows = [
        row
        for row in sheet.rows(header.line)
        if row.cells != header.cells and (row.cell(at["channel"]).isdigit() or not row.is_comment)
    ]
    for row in rows:
        if len(row.cells) > len(names) and row.width > len(names):
            raise sheet.error(f"found {row.width} values, expected at most {len(names)}, as in the headings", row)
    places = {name: index for name, index in at.items() if name != "file"}
    columns = sheet.columns(rows, places, required=[name for name in places if name not in may_be_blank])
    table: dict[TraceName, dict[str, float]] = {}
    for row, *values in zip(rows, *(columns[name].tolist() for name in places), strict=True):
        cells = dict(zip(places, values, strict=True))
        file, channel = file_name(_GUARD.sub("", row.cell(at["file"]))), cells.pop("channel")
        if not file or _SUMMARY.fullmatch(file):
            raise sheet.error(f"file: found {quoted(file) if file else 'nothing'}, expected a record's name", row)
        if not (1 <= channel <= _LARGEST_CHANNEL and channel.is_integer()):
            found = quoted(row.cell(at["channel"]))
            raise sheet.error(f"channel: found {found}, expected a whole number from 1", row, at["channel"])
        if (file, int(channel)) in table:
            raise sheet.error(f"found channel {channel:.0f} of {quoted(file)} again, expected one row for each", row)
        table[file, int(channel)] = cells
    return table


def trace_table_text(columns: Sequence[str], rows: Iterable[tuple[TraceName, Sequence[float]]]) -> str:
    """CSV, with NaN as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["file", "channel", *columns])
    writer.writerows([as_text(file), channel, *map(shortest, values)] for (file, channel), values in rows)
    return text.getvalue()


def _column_name(heading: str) -> str:
    """Such as shot_x for Shot X (m)."""
    return "_".join(re.findall(r"[a-z0-9]+", re.sub(r"[(\[](m|ft)[)\]]", "", heading.lower())))
