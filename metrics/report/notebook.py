"""Blocks as a fragment of HTML for a notebook.

Every style is inline, so none reaches the notebook. Text and background are the theme's own.
"""

from collections.abc import Iterable
from html import escape

from gmplsd.metrics.report.blocks import Block, Cell, Table, Text, Tone
from gmplsd.metrics.report.formatting import printable

MOST_ROWS = 60
MOST_LETTERS = 400

# Each colour is midway between light and dark, to be legible on both.
_STYLES: dict[Tone, str] = {
    "plain": "",
    "strong": "font-weight:bold",
    "faint": "opacity:.7",
    "good": "color:#1f9450",
    "doubtful": "color:#b27800",
    "bad": "color:#e5484d",
    "alarming": "color:#e5484d;font-weight:bold",
}


def as_html(blocks: Iterable[Block]) -> str:
    """The fragment. Its classes keep MathJax from reading a name with dollar signs as a formula."""
    body = "".join(_table(each) if isinstance(each, Table) else _line(each) for each in blocks)
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{body}</div>'


def _line(line: Cell) -> str:
    if not line:
        return '<div style="height:.8em"></div>'
    return f'<div style="white-space:pre-wrap">{_text(line)}</div>'


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[Cell], style: str = "") -> str:
        made = (
            f'<{tag} style="padding:.15em .6em;{_alignment(heading)}{style}">{_text(cell)}</{tag}>'
            for heading, cell in zip(table.headings, cells, strict=False)
        )
        return f'<tr style="background:none">{"".join(made)}</tr>'

    head = row(
        "th", (each.lstrip(">!") for each in table.headings), ";border-bottom:1px solid #888"
    )
    body = "".join(row("td", cells) for cells in table.rows[:MOST_ROWS])
    left_out = len(table.rows) - MOST_ROWS
    return (
        '<table style="border-collapse:collapse;margin:0 0 .3em;color:inherit">'
        f"<thead>{head}</thead><tbody>{body}</tbody></table>"
    ) + (_line(Text(f"… and {left_out:,} more rows.", "faint")) if left_out > 0 else "")


def _alignment(heading: str) -> str:
    side = "right" if heading.startswith(">") else "left"
    return f"text-align:{side};white-space:{'pre' if heading[:1] in '>!' else 'pre-wrap'}"


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape(printable(cell if len(cell) <= MOST_LETTERS else f"{cell[:MOST_LETTERS]}…"))
    return f'<span style="{_STYLES[cell.tone]}">{_text(cell.words)}</span>{_text(cell.rest)}'
