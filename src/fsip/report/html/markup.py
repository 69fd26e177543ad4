"""The parts of a page. Every function escapes the text that it is given, and returns HTML."""

import html
from collections.abc import Iterable, Sequence

from fsip.core.errors import printable

# The page runs no script and fetches nothing, whatever it holds.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #222; background: #fff;
       max-width: 62em; margin: 2em auto; padding: 0 1.5em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 }
h1 + p { color: #555; margin: .3em 0 0 }
h2 { font-size: 1.15em; margin: 1.6em 0 .6em; padding-bottom: .15em; border-bottom: 1px solid #999 }
h2, h2 + p { break-after: avoid }
figure { margin: 0 0 1em; break-inside: avoid }
img { display: block; width: 100%; max-height: 22cm; object-fit: contain }
figcaption, .note { font-size: .87em; color: #555 }
.rows { overflow-x: auto }
table { border-collapse: collapse; font-size: .9em; font-variant-numeric: tabular-nums; margin: .5em 0 }
th, td { padding: .12em .75em; text-align: right; overflow-wrap: normal }
th { vertical-align: bottom; font-weight: 600; border-bottom: 1px solid #222 }
td { vertical-align: top; white-space: nowrap; border-bottom: 1px solid #e4e4e4 }
tr, li, dl { break-inside: avoid }
.text { text-align: left; white-space: normal; overflow-wrap: break-word }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25em 1.5em; font-size: .9em }
dt { font-weight: 600 }
dd { margin: 0; font-family: ui-monospace, Consolas, monospace; font-size: .95em }
@page { margin: 16mm 14mm 18mm; @bottom-right { content: counter(page) " of " counter(pages); font: 8pt sans-serif } }
@media print {
  body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0 }
  .rows { overflow: visible }
  th, td { padding: .08em .5em }
  a { color: inherit }
}
"""


class Markup(str):
    """Text that is HTML already."""

    __slots__ = ()


def escaped(text: str) -> Markup:
    return text if isinstance(text, Markup) else Markup(html.escape(printable(text)))


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """`class_` stands for class."""
    opening = "".join(f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items())
    inside = "".join(map(escaped, content))
    ending = "" if name in ("a", "td", "th") else "\n"
    return Markup(f"<{name}{opening}>" if name == "img" else f"<{name}{opening}>{inside}</{name}>{ending}")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Sequence[int] = ()) -> Markup:
    """Its heading repeats on every printed page."""

    def row(kind: str, cells: Sequence[str]) -> Markup:
        classes = ({"class_": "text"} if index in text_columns else {} for index in range(len(cells)))
        return tag("tr", *(tag(kind, cell, **each) for cell, each in zip(cells, classes, strict=True)))

    parts = tag("thead", row("th", headings)), tag("tbody", *(row("td", cells) for cells in rows))
    return tag("div", tag("table", *parts), class_="rows")


def document(title: str, *body: Markup) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}<style>{_STYLE}</style>\n</head>\n{tag('body', tag('h1', title), *body)}</html>\n"
    )
