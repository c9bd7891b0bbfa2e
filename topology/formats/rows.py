"""Rows of cells, from text with any usual separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

from gmplsd.topology.errors import InputError
from gmplsd.topology.names import tidy

SEPARATORS = "\t;,| "
HEADER_WITHIN = 100  # rows
NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?(?: ?[a-z]+)?")
"""A cell that looks like a number, perhaps with a unit."""

_END = "\x03"  # no text file holds it
_RULE = re.compile(r":?[-=]{3,}:?|```\w*|")  # Markdown's, under a header or around a table
_COMMENT = ("#", "%", "//")


class Row(NamedTuple):
    """A row that holds something, without its trailing empty cells."""

    place: str
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        """Whether it starts as a comment does."""
        return self.cells[0].startswith(_COMMENT)


def split_rows(text: str, separator: str, strict: bool = True) -> Iterator[Row]:
    """The rows of some text. Unless `strict`, they end where it cannot be split."""
    if separator == " ":
        text = text.replace("\t", " ").replace("\xa0", " ")
    # A quote left open would swallow the rest of the file, and this last row with it.
    lines = chain(io.StringIO(text), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in takewhile([_END].__ne__, reader):
            if raw and raw[-1].endswith(_END):
                raise csv.Error("a quote is never closed")
            cells = trimmed([tidy_cell(cell) for cell in raw])
            if cells and not all(map(_RULE.fullmatch, cells)):
                yield Row(f"line {line}", cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"not a table of links: {error}", place=f"line {line}") from None


def tidy_cell(cell: str) -> str:
    """A cell as it looks. Its lines stay apart, since each may be an SRLG."""
    return "\n".join(map(tidy, cell.strip().split("\n"))) if "\n" in cell else tidy(cell)


def trimmed(cells: list[str]) -> list[str]:
    """The cells up to the last that holds anything."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def text_of(rows: Iterable[Row]) -> str:
    """The words of some titles or comments."""
    return " ".join(cell for row in rows for cell in row.cells)
