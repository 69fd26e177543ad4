"""The document as plain text for a terminal, as Markdown for the manual, and as one HTML page."""

import base64
import html
import re
import textwrap
from collections.abc import Iterator, Sequence

from tabulate import tabulate

from fsip.report.printer.pages import WIDTH
from fsip.verify.reproduce import Reproduction
from fsip.verify.reproduce.claims import DIFFERS, REPRODUCED
from fsip.verify.reproduce.document import TITLE, Block, ReportHeading, ReportNotes, chapter, opening, summary
from fsip.verify.reproduce.study import ReportTable

_CLAIM_WIDTHS = (3, 35, 13, 20, 21, 13, 13)  # with the gaps, a line printer's 132 columns
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #222; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 2px solid #222 } h3 { font-size: 1rem; margin: 1.5rem 0 .4rem }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { border-bottom: 1px solid #ddd; padding: .25rem .6rem; vertical-align: top; text-align: left }
.differs { color: #a04000; font-weight: 600 } .reproduced { color: #006a4e; font-weight: 600 }
ul { font-size: .9rem } figure { margin: 2rem 0 } img { max-width: 100% }
"""


def as_text(reproductions: Sequence[Reproduction]) -> str:
    """The summary comes last, where a terminal leaves it in view."""
    blocks = [ReportHeading(TITLE), *_chapters(reproductions), *summary(reproductions)]
    return "\n\n".join(filter(None, map(_text, blocks))) + "\n"


def as_markdown(reproductions: Sequence[Reproduction]) -> str:
    """For the manual, which leaves the tables of each trial to the command."""
    trials = [table for reproduction in reproductions for table in reproduction.tables]
    blocks = [*summary(reproductions), *(block for block in _chapters(reproductions) if block not in trials)]
    return "\n\n".join(filter(None, map(_markdown, blocks))) + "\n"


def as_page(reproductions: Sequence[Reproduction]) -> str:
    """The figures are embedded, so that the page can be sent on as one file."""
    names = [reproduction.study.paper.name for reproduction in reproductions]
    links = " &middot; ".join(f'<a href="#{_anchor(name)}">{html.escape(name)}</a>' for name in names)
    parts = [f"<nav>{links}</nav>", *map(_html, summary(reproductions)), *map(_html, opening())]
    for reproduction in reproductions:
        parts += map(_html, chapter(reproduction))
        if not any(outcome.failure for outcome in reproduction.changed):
            parts += _figures(reproduction)
    head = f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{TITLE}</title>\n<style>{_STYLE}</style>'
    return "\n".join([head, f"<h1>{TITLE}</h1>", *parts, "</html>\n"])


def _chapters(reproductions: Sequence[Reproduction]) -> Iterator[Block]:
    yield from opening()
    for reproduction in reproductions:
        yield from chapter(reproduction)


def _text(block: Block) -> str:
    if isinstance(block, ReportHeading):
        return f"\n{block.text}\n{'=' * len(block.text)}"
    if isinstance(block, ReportNotes):
        return "\n".join(
            textwrap.fill(text, WIDTH, initial_indent="- ", subsequent_indent="  ") for text in block.texts
        )
    if isinstance(block, ReportTable):
        rows = block.rows
        if block.header[0] == "Row":
            rows = [[textwrap.fill(*cell) for cell in zip(row, _CLAIM_WIDTHS, strict=True)] for row in rows]
        return f"{block.title}\n\n{_table(block._replace(rows=rows), 'simple')}".lstrip("\n")
    return textwrap.fill(block, WIDTH)


def _markdown(block: Block) -> str:
    if isinstance(block, ReportHeading):
        return f"## {block.text}"
    if isinstance(block, ReportNotes):
        return "\n".join(textwrap.fill(text, 120, initial_indent="- ", subsequent_indent="  ") for text in block.texts)
    if isinstance(block, ReportTable):
        # Unpadded, so that a changed cell changes one line.
        rows = [
            block.one_line_header,
            ["--:" if _is_numeric(block, k) else "---" for k in range(len(block.header))],
            *block.rows,
        ]
        return f"**{block.title}**\n\n" * bool(block.title) + "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return textwrap.fill(block, 120, break_on_hyphens=False)


def _html(block: Block) -> str:
    if isinstance(block, ReportHeading):
        return f'<h2 id="{_anchor(block.text)}">{html.escape(block.text)}</h2>'
    if isinstance(block, ReportNotes):
        return f"<ul>{''.join(f'<li>{html.escape(text)}</li>' for text in block.texts)}</ul>"
    if isinstance(block, ReportTable):
        table = _table(block._replace(header=block.one_line_header), "html")
        coloured = re.sub(rf"<td>({REPRODUCED}|{DIFFERS})\b", r'<td class="\1">\1', table)
        return f"<h3>{html.escape(block.title)}</h3>" * bool(block.title) + coloured
    return f"<p>{html.escape(block)}</p>"


def _anchor(heading: str) -> str:
    return heading.lower().replace(" ", "-")


def _figures(reproduction: Reproduction) -> Iterator[str]:
    from fsip.report.panels.common import render

    for caption, figure in reproduction.study.illustrations():
        picture, words = base64.b64encode(render(figure, ".png")).decode(), html.escape(caption)
        image = f'<img alt="{words}" src="data:image/png;base64,{picture}">'
        yield f"<figure>{image}<figcaption>{words}</figcaption></figure>"


def _table(table: ReportTable, style: str) -> str:
    alignment = ["right" if _is_numeric(table, column) else "left" for column in range(len(table.header))]
    return str(tabulate(table.rows, table.header, style, disable_numparse=True, colalign=alignment))


def _is_numeric(table: ReportTable, column: int) -> bool:
    return all(not row[column].strip("-.0123456789") for row in table.rows)
