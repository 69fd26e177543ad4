"""Small HTML tables for notebooks. Every piece of text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from fsip.core.errors import printable


def html_summary(heading: str, facts: Sequence[str], table: Sequence[Sequence[str]], warnings: Iterable[str]) -> str:
    """The first row of `table` holds its headings."""
    rows = [
        "<tr>" + "".join(_element("td" if at else "th", cell) for cell in row) + "</tr>" for at, row in enumerate(table)
    ]
    items = "".join(_element("li", warning) for warning in warnings)
    parts = [_element("b", heading), _element("p", ", ".join(facts)), "<table>", *rows, "</table>"]
    # These classes keep MathJax from setting $...$ in a title.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}{f"<ul>{items}</ul>" if items else ""}</div>'


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(printable(text))}</{tag}>"
