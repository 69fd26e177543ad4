"""The index of a batch: a row for each line, with links to its files."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import quote

from fsip.core.errors import counted
from fsip.report.html.markup import Markup, document, table, tag
from fsip.report.html.page import provenance


class IndexRow(NamedTuple):
    file: str
    figures: Sequence[str]
    links: Mapping[str, str]  # a label, and the name of a file beside the index
    error: str


def index_page(headings: Sequence[str], rows: Sequence[IndexRow], command: str) -> str:
    """`headings` are those of each row's `figures`."""
    done = f"{sum(not row.error for row in rows)} of {counted(len(rows), 'line')} interpreted."
    cells = [[row.file, *row.figures, "Failed" if row.error else _links(row.links)] for row in rows]
    lines = table(["Line", *map(str.capitalize, headings), "Files"], cells, [0, len(headings) + 1])
    failures = [tag("li", f"{row.file}: {row.error}") for row in rows if row.error]
    ending = [tag("h2", "Failures"), tag("ul", *failures)] * bool(failures)
    ending += tag("h2", "How this was made"), provenance((), command)
    return document("Seismic refraction lines", tag("p", done), tag("h2", "Lines"), lines, *ending)


def _links(links: Mapping[str, str]) -> Markup:
    """A report comes first."""
    labels = sorted(links, key=lambda label: not label.lower().endswith((".html", ".htm")))
    return Markup(", ".join(tag("a", label, href=quote(links[label], safe="", errors="replace")) for label in labels))
