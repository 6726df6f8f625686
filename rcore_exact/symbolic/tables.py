"""Tables for terminals and notebooks. Every HTML cell is escaped, so text stays text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

#: These classes stop MathJax from typesetting text that happens to hold dollar signs.
PLAIN_TEXT = "tex2jax_ignore mathjax_ignore"


def html_row(tag: str, cells: Sequence[object], *, may_wrap: bool = True) -> str:
    style = "text-align:left" if may_wrap else "text-align:left;white-space:nowrap"
    return "<tr>" + "".join(f'<{tag} style="{style}">{escape(str(cell))}</{tag}>' for cell in cells) + "</tr>"


def html_table(lines: Iterable[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Some lines of text, then a table if it has rows."""
    body = "".join(html_row("td", cells) for cells in rows)
    table = f"<table><thead>{html_row('th', header)}</thead><tbody>{body}</tbody></table>" if body else ""
    return f'<div class="{PLAIN_TEXT}"><p>{"<br>".join(map(escape, lines))}</p>{table}</div>'


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Lines with aligned columns; none if there are no rows."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells] if len(cells) > 1 else []
