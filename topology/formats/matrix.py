"""Distance matrices: square or triangular, with or without the names of their nodes."""

import re
from collections.abc import Iterable
from itertools import islice, takewhile
from math import isclose
from typing import NamedTuple
from unicodedata import normalize

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats.attributes import is_blank
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Draft, Fibre, Numeral, Site, refuse_excess
from gmplsd.topology.formats.headings import speaks_of_traffic
from gmplsd.topology.formats.refusals import TrafficError
from gmplsd.topology.formats.rows import HEADER_WITHIN, NUMBER, SEPARATORS, Row, split_rows, text_of
from gmplsd.topology.names import tidy
from gmplsd.topology.units import LENGTH_UNITS

MAX_SIDE = 1000

_MOST_TITLES = 10  # rows
_HEADING = "the matrix"
_NO_LINK = re.compile(r"-?0*[.,]?0*(?:e[+-]0+)?|-1(?:[.,]0*)?(?:e\+0+)?|-+|inf(?:inity)?|∞|x|na")
_ALL_NINES = re.compile(r"9{3,}(?:[.,]0*)?")


class _Matrix(NamedTuple):
    names: list[str]
    rows: dict[int, Row]
    """The cells of values, by the index of the row's node."""
    titles: list[Row]


def read(text: str, columns: Columns, file_name: str) -> Draft | None:
    """Read text as a matrix, if it is one."""
    for separator in SEPARATORS:
        rows = split_rows(text, separator, strict=False)
        if draft := from_rows(rows, separator, columns, file_name):
            return draft
    return None


def from_lists(lists: list[object], columns: Columns, file_name: str) -> Draft | None:
    """Read JSON's lists of numbers as a matrix, if they are one."""
    rows = [
        Row(f"[{index}]", [Numeral(cell) for cell in cells])
        for index, cells in enumerate(lists[: MAX_SIDE + 1])
        if isinstance(cells, list) and cells
    ]
    return from_rows(rows, "", columns, file_name) if len(rows) == len(lists) else None


def from_rows(rows: Iterable[Row], separator: str, columns: Columns, name: str) -> Draft | None:
    """Read rows as a matrix, if they are one. `name` is their file's or their sheet's."""
    found = list(islice(map(_within_limit, rows), MAX_SIDE + HEADER_WITHIN))
    found = [_units_as_comment(row) for row in found]
    comments = [row for row in found if row.is_comment]
    found = _without_margin([row for row in found if not row.is_comment])
    matrix = _with_both_names(found) or _by_position(found)
    if matrix is None or columns.states_headings:
        return None
    if separator == " ":
        _align(matrix)
    cells = _cells(matrix)
    # A square of numbers may be an edge list or a link table, but then its diagonal is not empty.
    narrow = max(len(row.cells) for row in found[len(matrix.titles) :]) <= 3
    ends = [end for row in matrix.titles for end in columns.ends(row.cells) or ()]
    if (narrow or ends) and (not cells or any(i == j for i, j in cells)):
        return None
    refuse_excess(len(cells), "links")
    _check_rows(matrix, separator)
    remarks = text_of([*matrix.titles, *comments])
    _refuse_traffic(matrix, cells, f"{name} {remarks}", columns)
    draft = Draft("distance matrix", separator=separator, unnamed=_HEADING, remarks=remarks)
    draft.one_way = not _is_triangular(cells)
    for node in matrix.names:
        draft.add_site(Site(node))
    measured = any(cell not in ("1", "1.0") for cell in cells.values())  # or only adjacency
    for (i, j), cell in cells.items():
        fibre = Fibre(matrix.names[i], matrix.names[j], place=matrix.rows[i].place)
        fibre.attributes = {_HEADING: [cell]} if measured else {}
        draft.add_fibre(fibre)
    _warn(draft, cells)
    return draft


def _within_limit(row: Row) -> Row:
    if len(row.cells) > MAX_SIDE + 1 and row.cells[1] and all(map(_is_value, row.cells[1:9])):
        raise InputError(f"more than {MAX_SIDE:,} columns, which is the limit", place=row.place)
    return row


def _units_as_comment(row: Row) -> Row:
    """A row that repeats one unit of length under the names says what a comment would."""
    units = {cell.strip("[]()").casefold() for cell in row.cells[1:]}
    if len(row.cells) > 2 and len(units) == 1 and units <= LENGTH_UNITS.keys():
        return Row(row.place, [f"# in {units.pop()}"])
    return row


def _is_empty(cell: str) -> bool:
    return is_blank(cell) or bool(_NO_LINK.fullmatch(normalize("NFKC", cell).casefold()))


def _is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or _is_empty(cell)


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on the left, and footnotes."""
    while len(rows) > 2 and len(rows[-1].cells) == 1 and len(rows[-1].cells[0].split()) > 2:
        rows = rows[:-1]
    blanks = [sum(1 for _ in takewhile("".__eq__, row.cells)) for row in rows if row.cells[1:]]
    margin = min(blanks, default=0)
    return [Row(place, cells[margin:] or cells) for place, cells in rows]


def _with_both_names(rows: list[Row]) -> _Matrix | None:
    """A header of names, perhaps after a corner cell, above rows that each start with one."""
    for start, (place, header) in enumerate(rows[:HEADER_WITHIN]):
        body = rows[start + 1 :]
        if body and all(map(is_blank, body[0].cells)):
            body = body[1:]  # dashes under the names
        if len(body) > len(header) + 1:
            continue
        labels = [_key(row.cells[0]) for row in body]
        keys = [_key(cell) for cell in header]
        has_corner = not keys[0] or keys[0] not in labels or keys[0] in keys[1:]
        names = [tidy(name) for name in header[has_corner:]]
        index = {key: number for number, key in enumerate(keys[has_corner:])}
        first_values = (cell for row in body for cell in row.cells[1:2])
        if (
            len(index.keys() & labels) < max(2, len(names) / 2)
            or (header[0] and not all(map(_is_value, first_values)))
            or (all(map(_is_value, header)) and not _are_node_numbers(header, body))
        ):
            continue
        strays = [row for label, row in zip(labels, body, strict=True) if label not in index]
        if strays or len(index) < len(names) or len(set(labels)) < len(labels):
            if any(map(_is_value, names)):
                continue  # a link, above others that start at its ends
            if strays:
                raise InputError(unknown("node", strays[0].cells[0], names), place=strays[0].place)
            raise InputError("a node of the matrix is named twice", place=place)
        values = {index[_key(cells[0])]: Row(at, cells[1:]) for at, cells in body}
        return _Matrix(names, values, [*rows[:start], Row(place, header[:has_corner])])
    return None


def _are_node_numbers(header: list[str], body: list[Row]) -> bool:
    """The first row and column of a matrix without names are alike too."""
    labels = [row.cells[0] for row in body]
    if len(set(labels)) < len(labels) or sorted(labels) not in map(sorted, (header, header[1:])):
        return False
    counting = [[str(first + step) for step in range(max(3, len(labels)))] for first in (0, 1)]
    diagonal = "".join(body[0].cells[1:2])
    if len(labels) == len(header) > 2 or header[1:] in counting:
        return True
    return len(header) > 2 and header[0] != diagonal and _is_empty(diagonal)


def _key(name: str) -> str:
    return tidy(name).casefold().removesuffix(".0")


def _by_position(rows: list[Row]) -> _Matrix | None:
    """As many rows as columns, named on one side or not at all. Nodes are numbered from 0."""
    body = list(takewhile(lambda row: all(map(_is_value, row.cells[1:])), reversed(rows)))[::-1]
    width = max((len(row.cells) for row in body), default=0)
    while body and len(body[0].cells) == 1 and not _is_empty(body[0].cells[0]):
        body = body[1:]  # a title, or the count of nodes
    names = [str(number) for number in range(width)]
    if width > 3 and len(body) == width - 1 and not all(_is_value(row.cells[0]) for row in body):
        names = [tidy(row.cells[0]) for row in body]
        body = [Row(place, cells[1:]) for place, cells in body]
    elif len(body) == width + 1 and body[0].cells[0] == str(width):
        body = body[1:]  # the counts of nodes and links
    elif len(body) != width or not all(_is_value(row.cells[0]) for row in body):
        return None
    titles = rows[: len(rows) - len(body)]
    if titles and len(titles[-1].cells) == len(names) and names[:1] == ["0"]:
        names = [tidy(name) for name in titles[-1].cells]
    if _is_above_blank_diagonal(body):
        body = [Row(place, ["", *cells]) for place, cells in body]
        names = [str(number) for number in range(width + 1)]
    is_matrix = len(names) > 2 and len(titles) <= _MOST_TITLES
    return _Matrix(names, dict(enumerate(body)), titles) if is_matrix else None


def _is_above_blank_diagonal(body: list[Row]) -> bool:
    """Such a triangle has lost its first column and its last row, which are empty."""
    starts_full = len(body) > 1 and not _is_empty(body[0].cells[0])
    return starts_full and not any(any(row.cells[:index]) for index, row in enumerate(body))


def _align(matrix: _Matrix) -> None:
    """Move the rows of an upper triangle to the right, since spaces cannot show empty cells."""
    size = len(matrix.names)
    if {len(row.cells) + i for i, row in matrix.rows.items()} in ({size}, {size - 1}):
        for i, (place, cells) in matrix.rows.items():
            matrix.rows[i] = Row(place, [""] * (size - len(cells)) + cells)


def _check_rows(matrix: _Matrix, separator: str) -> None:
    size = len(matrix.names)
    is_lower_triangle = {len(row.cells) - i for i, row in matrix.rows.items()} in ({0}, {1})
    for place, cells in matrix.rows.values():
        if len(cells) > size or (len(cells) < size and separator == " " and not is_lower_triangle):
            cause = f"{len(cells)} values in a matrix of {size} nodes; write 0 or - for no link"
            raise InputError(cause, place=place)


def _cells(matrix: _Matrix) -> dict[tuple[int, int], str]:
    """The cells that stand for links, by row and column."""
    return {
        (i, j): cell
        for i, row in sorted(matrix.rows.items())
        for j, cell in enumerate(row.cells)
        if not _is_empty(cell)
    }


def _is_triangular(cells: dict[tuple[int, int], str]) -> bool:
    return len({i < j for i, j in cells}) < 2


def _refuse_traffic(
    matrix: _Matrix, cells: dict[tuple[int, int], str], titles: str, columns: Columns
) -> None:
    for i, j in cells:
        if i == j and not NUMBER.fullmatch(cells[i, j]):
            raise InputError(f"expected 0, not {cells[i, j][:20]!r}", place=matrix.rows[i].place)
        if i == j:
            evidence = (
                f"as distances, it puts {matrix.names[i]!r} at {cells[i, j][:20]} from itself"
            )
            raise TrafficError(evidence, matrix.rows[i].place)
    if columns.states("km"):
        return
    if speaks_of_traffic(titles):
        raise TrafficError(f"its name or its title says so; if not, {ADVICE}")
    pairs = {(min(pair), max(pair)) for pair in cells}
    unequal = sum(not _are_alike(cells.get((i, j)), cells.get((j, i))) for i, j in pairs)
    if not _is_triangular(cells) and unequal > max(1, len(pairs) / 2):
        raise TrafficError(f"most pairs differ by direction; if not, {ADVICE}")


def _are_alike(out: str | None, back: str | None) -> bool:
    try:
        there, here = (float((cell or "0").replace(",", ".")) for cell in (out, back))
    except ValueError:
        return out == back
    return isclose(there, here, rel_tol=0.05)


def _warn(draft: Draft, cells: dict[tuple[int, int], str]) -> None:
    size = len(draft.sites)
    nines = [cell for cell in cells.values() if _ALL_NINES.fullmatch(cell)]
    if len(nines) > 1:
        draft.warnings.append(f"{nines[0]} is taken as a length; write 0 or - for no link")
    elif size > 3 and len({frozenset(pair) for pair in cells}) == size * (size - 1) / 2:
        draft.warnings.append(
            "every pair of nodes is taken as a link; a matrix of demands or of distances "
            "from end to end is not a network"
        )
