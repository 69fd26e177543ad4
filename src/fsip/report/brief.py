"""The answer on one screen: layers, velocities, depths, misfit and warnings."""

import textwrap

from fsip.core.errors import counted, printable
from fsip.core.flags import with_flags
from fsip.core.result import Result
from fsip.core.summary import facts, layer_table

_WIDTH = 100
_MOST_WARNINGS = 8


def brief_listing(result: Result, method_name: str) -> str:
    title = printable(result.title or result.source).strip()[:_WIDTH]
    lines = textwrap.wrap(f"{title}: {method_name}" if title else method_name, _WIDTH)
    lines += textwrap.wrap(", ".join(facts(result)), _WIDTH)
    if table := layer_table(result):
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["", *("   ".join(map(str.rjust, row, widths)).rstrip() for row in table)]
    lines += [""] * bool(result.warnings)
    for warning in result.warnings[:_MOST_WARNINGS]:
        lines += textwrap.wrap(
            f"Warning: {printable(with_flags(warning))}", _WIDTH, subsequent_indent="  ", break_on_hyphens=False
        )
    if (more := len(result.warnings) - _MOST_WARNINGS) > 0:
        lines.append(f"The full listing has {counted(more, 'more warning')}.")
    return "\n".join(lines) + "\n"
