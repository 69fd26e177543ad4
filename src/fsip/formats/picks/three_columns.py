"""Reading three bare columns: the shot's x, the geophone's x, and the time."""

import numpy as np

from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.formats.picks.options import Options
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.sheet import Sheet
from fsip.formats.text.table_header import find_header, title_above

_COLUMNS = ("shot_x", "x", "time")


def recognise(sheet: Sheet) -> bool:
    """Mostly rows of three numbers, under no header that says they are something else."""
    rows = sheet.numeric_head
    if sum(len(row.cells) == len(_COLUMNS) for row in rows) <= 0.6 * len(rows) or len(rows[0].cells) > len(_COLUMNS):
        return False
    header = find_header(sheet)
    if header is None or len(header.headings) != len(_COLUMNS):
        return True
    return all(heading.name in ("", name) for heading, name in zip(header.headings, _COLUMNS, strict=True))


def read(sheet: Sheet, options: Options) -> Survey:
    columns = sheet.bare_columns(_COLUMNS, required=_COLUMNS[:2])
    count = len(columns["x"])
    if count > 3 and len(np.unique(columns["shot_x"])) == len(np.unique(columns["x"])) == count:
        raise InputError(
            "found three bare columns in which no shot or geophone comes twice, expected shot x, geophone x and "
            "time; add a header that names them"
        )
    header = find_header(sheet)
    header = header if header and len(header.headings) == len(_COLUMNS) else None
    title = title_above(sheet, header.row if header else sheet.numeric_head[0])
    notes = ["the three columns were taken as shot x, geophone x and time"]
    return RawPicks(sheet, columns, header.headings[2].unit if header else None, title=title, notes=notes).survey(
        options
    )
