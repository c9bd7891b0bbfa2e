"""Lines and tables for people, before they are set for a terminal, a notebook or a page."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

PIPE_WIDTH = 160
"""The columns that a sentence has when no terminal limits it, so that a search finds it whole."""
TABLE_WIDTH = 80
"""The same for a table, unless the variable COLUMNS gives another."""

Tone = Literal["plain", "strong", "faint", "good", "doubtful", "bad", "alarming"]

_TONES: dict[str, Tone] = {
    "agrees": "good",
    "kept": "good",
    "disagrees": "alarming",
    "missed": "alarming",
    "too-few-events": "doubtful",
    "undecided": "doubtful",
    "no-model": "faint",
    "approximate": "faint",
}


class Text(NamedTuple):
    """A line or a cell: some words in a tone, and then the `rest` in none. It is never markup."""

    words: str
    tone: Tone = "plain"
    rest: str = ""
    wrap: bool = True
    """False leaves a long line to the terminal, so that it can be copied or searched whole."""

    def __str__(self) -> str:
        return self.words + self.rest


Cell = str | Text


class Table:
    """A table. A heading starts with > over numbers and with ! over verdicts; neither wraps.

    If every heading is empty, there is no row of them. A row of one cell spans the table.
    `optional` has the headings of columns that a terminal leaves out in turn, if the rest then fit.
    """

    def __init__(
        self, headings: Sequence[str], rows: Iterable[Sequence[Cell]], optional: Sequence[str] = ()
    ) -> None:
        self.headings = headings
        self.rows = list(rows)
        self.optional = optional


Block = str | Text | Table
"""An empty string is a blank line."""


def judged(word: str, rest: str = "") -> Text:
    """A verdict or a standing, in its tone."""
    return Text(word, _TONES[word], rest)
