"""Tables with a row for each trace, which is named by its file and channel."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from os import PathLike

from fsip.core.errors import InputError
from fsip.formats.results.result_table import as_text
from fsip.formats.text.numerals import shortest
from fsip.formats.text.sheet import quoted, read_sheet

TraceName = tuple[str, int]
_LARGEST_CHANNEL = 10**9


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
    table: dict[TraceName, dict[str, float]] = {}
    for row in sheet.rows(header.line):
        if (row.is_comment and not row.cell(at["channel"]).isdigit()) or row.cells == header.cells:
            continue
        if row.width > len(names):
            raise sheet.error(f"found {row.width} values, expected at most {len(names)}, as in the headings", row)
        file = re.sub(r"^'(?=\s*[=+@-])", "", row.cell(at["file"])).replace("\\", "/").rpartition("/")[2]
        if not file:
            raise sheet.error("file: found nothing, expected a record's name", row)
        channel = sheet.number(row, at["channel"], "channel", required=True)
        if not (1 <= channel <= _LARGEST_CHANNEL and channel.is_integer()):
            found = quoted(row.cell(at["channel"]))
            raise sheet.error(f"channel: found {found}, expected a whole number from 1", row, at["channel"])
        if (file, int(channel)) in table:
            raise sheet.error(f"found channel {channel:.0f} of {quoted(file)} again, expected one row for each", row)
        table[file, int(channel)] = {
            name: sheet.number(row, at[name], name, required=name not in may_be_blank)
            for name in (*required, *optional)
            if name in at
        }
    return table


def trace_table_text(columns: Sequence[str], rows: Iterable[tuple[TraceName, Sequence[float]]]) -> str:
    """CSV, with NaN as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["file", "channel", *columns])
    writer.writerows([as_text(file), channel, *map(shortest, values)] for (file, channel), values in rows)
    return text.getvalue()


def _column_name(heading: str) -> str:
    """ "Shot X (m)" is shot_x."""
    return "_".join(re.findall(r"[a-z0-9]+", re.sub(r"[(\[](m|ft)[)\]]", "", heading.lower())))
