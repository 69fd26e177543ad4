"""Reading rayinvr's tx.in (Zelt and Smith, 1992): three reals and an integer a row, in kilometres and seconds.

Integer 0 starts a shot, a positive one labels a pick's phase, and -1 ends the file.
"""

import numpy as np

from fsip.core.survey import Survey
from fsip.formats.picks.options import ReadOptions
from fsip.formats.picks.raw import RawPicks
from fsip.formats.text.numerals import typed_number
from fsip.formats.text.sheet import Sheet
from fsip.formats.text.table_header import title_above

_COLUMNS = ("x", "time", "error", "phase")
_SHOT, _END = 0, -1


def recognise(sheet: Sheet) -> bool:
    """A shot's row, with its direction and two zeros, and then a pick's."""
    rows = [[typed_number(cell) for cell in row.cells] for row in sheet.numeric_head[:5]]
    if len(rows) < 2 or any(len(row) != len(_COLUMNS) or None in row for row in rows):
        return False
    return rows[0][1:] in ([1, 0, 0], [-1, 0, 0]) and any(row[3] for row in rows)


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    columns = sheet.bare_columns(_COLUMNS, required=_COLUMNS)
    phase = columns.pop("phase")
    starts = phase == _SHOT
    if (wrong := (phase % 1 != 0) | (phase < _END) | (starts & (np.abs(columns["time"]) != 1))).any():
        message = "found no row of tx.in, expected a pick and its phase number, or a shot's x, 1 or -1, 0 and 0"
        raise sheet.error(message, int(columns["line"][wrong.argmax()]))
    columns["shot_x"] = columns["x"][starts][np.cumsum(starts) - 1]
    columns = {name: values[phase > 0] for name, values in columns.items()}
    picks = RawPicks(sheet, columns, usual_time_unit="s", title=title_above(sheet, sheet.numeric_head[0]))
    # Some shallow surveys are written in metres and milliseconds, which give the same velocities.
    picks.convert_lengths(dict.fromkeys(("x", "shot_x"), None if options.time_unit == "ms" else "km"), options)
    if len(np.unique(phase[phase > 0])) > 1:
        picks.notes.append("the phase numbers were not taken as layers; remove any phase that is never a first arrival")
    picks.keep_earliest()
    return picks.survey(options)
