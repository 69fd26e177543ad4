"""The answer on one screen: layers, velocities, depths, misfit and warnings."""

import textwrap
from dataclasses import replace

from fsip.core.errors import counted, printable
from fsip.core.flags import with_flags
from fsip.core.result import Result
from fsip.core.summary import facts, layer_table
from fsip.report.wording import length_unit, line_title, program_name

_WIDTH = 100
_MOST_LINES = 36


def brief_listing(result: Result) -> str:
    lines = textwrap.wrap(": ".join(filter(None, [line_title(result)[:_WIDTH], program_name(result)])), _WIDTH)
    whole_facts = ", ".join(fact.replace(" ", "\N{NO-BREAK SPACE}") for fact in map(printable, facts(result)))
    lines += [line.replace("\N{NO-BREAK SPACE}", " ") for line in textwrap.wrap(whole_facts, _WIDTH)]
    if table := layer_table(replace(result, unit=length_unit(result))):
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["", *("   ".join(map(str.rjust, row, widths)).rstrip() for row in table)]
    lines += [""] * bool(result.warnings)
    for shown, warning in enumerate(result.warnings):
        text = f"Warning: {printable(with_flags(warning))}"
        wrapped = textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        if len(lines) + len(wrapped) >= _MOST_LINES:
            lines.append(f"The full listing has {counted(len(result.warnings) - shown, 'more warning')}.")
            break
        lines += wrapped
    return "\n".join(lines) + "\n"
