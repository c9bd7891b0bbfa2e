"""Edge lists: lines of `a b`, `a b km` or networkx's `a b {...}`, with no header."""

import ast
import re
from itertools import islice

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import gather
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Attributes, Draft, Fibre
from gmplsd.topology.formats.headings import node_role, speaks_of_traffic
from gmplsd.topology.formats.refusals import TrafficError, is_error_reply, unknown_kind
from gmplsd.topology.formats.rows import HEADER_WITHIN, NUMBER, SEPARATORS, Row, split_rows, text_of

_COMMENT = re.compile(r"(?m)(?:^[ \t]*(?:%|//)|(?<!\S)#).*")


def read(text: str, columns: Columns) -> Draft:
    """Read the links. More than three columns need `columns` to say which is the length."""
    comments, text = " ".join(_COMMENT.findall(text)), _COMMENT.sub("", text)
    wide = columns.states("km")
    separator = max(SEPARATORS, key=lambda each: _fit(text, each, wide))
    draft = Draft("edge list", separator=separator, unnamed="column 3")
    rows = [_with_data_joined(row, separator) for row in split_rows(text, separator)]
    measured = 2 * sum(_has_length(row, wide) for row in rows) >= len(rows) > 0
    starts = (_has_length(row, wide) if measured else len(row.cells) == 2 for row in rows)
    first = next((index for index, found in enumerate(starts) if found), None)
    if any({"lon", "lat"} <= set(map(node_role, row.cells)) for row in rows[:3]):
        raise InputError("this is a table of nodes, with no links; a workbook can hold both")
    # A short reply such as `Error code 404` has the form of a link too.
    is_reply = len(rows) <= 3 and is_error_reply(text)
    if first is None or is_reply or not _could_be_links(rows, first, separator):
        raise unknown_kind(text)
    draft.remarks = f"{text_of(rows[:first])} {comments}"
    if measured and speaks_of_traffic(text_of(rows[:first])) and not wide:
        raise TrafficError(f"its title says so; if not, {ADVICE}")
    for row in _links_among(rows[:first], rows[first:], draft) + rows[first:]:
        place, cells = row
        if len(cells) < 2 or (len(cells) > 3 and not wide) or not all(cells):
            raise InputError("expected `a b` or `a b km`; more columns need a header", place=place)
        draft.add_fibre(Fibre(cells[0], cells[1], place=place, attributes=_attributes(row)))
    draft.drop_decimal_points()
    draft.add_sites_of_fibres()
    return draft


def _fit(text: str, separator: str, wide: bool) -> tuple[int, int]:
    """How many of the first rows look like links, when split at `separator`."""
    rows = islice(split_rows(text, separator, strict=False), HEADER_WITHIN)
    joined = [_with_data_joined(row, separator) for row in rows]
    return sum(_has_length(r, wide) for r in joined), sum(len(r.cells) in (2, 3) for r in joined)


def _with_data_joined(row: Row, separator: str) -> Row:
    """networkx ends each line with a dictionary, which holds separators."""
    if row.cells[2:] and row.cells[2].startswith("{"):
        return Row(row.place, [*row.cells[:2], separator.join(row.cells[2:])])
    return row


def _has_length(row: Row, wide: bool) -> bool:
    data = row.cells[2:]
    found = any(NUMBER.fullmatch(cell) or cell.startswith("{") for cell in data)
    return found and (wide or len(data) == 1)


def _could_be_links(rows: list[Row], first: int, separator: str) -> bool:
    """Any text has lines of two or three words. Links fill their file, and most networks' meet."""
    links = [row.cells for row in rows[first:] if row.cells[1:]]
    ends = [end for cells in links for end in cells[:2]]
    if any(end == "=" or end.endswith(":") for end in ends[:2]):
        return False
    meet = len(set(ends)) < len(ends)
    if any(cells[2:] for cells in links):
        return meet or not all(re.fullmatch(r"-?\d+[.,]\d*[1-9]", end) for end in ends[1::2])
    short = all(len(end) < 3 or end.isdecimal() for end in ends)
    fill_the_file = 2 * len(links) >= len(rows) - 2  # Two rows may be counts.
    return fill_the_file and (meet or short or separator != " ")


def _links_among(preamble: list[Row], links: list[Row], draft: Draft) -> list[Row]:
    """Above the first clear link may stand a title, the two counts, or links with a bad length."""
    nodes = {cell.removesuffix(".0") for row in links for cell in row.cells[:2]}
    counts = [cell for row in preamble if all(map(str.isdecimal, row.cells)) for cell in row.cells]
    announced = len(counts) == 2 and counts[1] in (str(len(links)), f"{len(links) / 2:g}")
    kept = []
    for row in preamble:
        is_count = len(counts) == 2 and all(map(str.isdecimal, row.cells))
        if len(row.cells) in (2, 3) and nodes & set(row.cells[:2]) and not (is_count and announced):
            kept.append(row)
        elif not is_count:
            told = draft.warnings if len(row.cells) == 3 else draft.notes
            told.append(f"{row.place} is taken as a title: {' '.join(row.cells)[:60]!r}")
    if len(counts) == 2 and not announced and not kept:
        draft.warnings.append(f"the file announces {counts[1]} links, but lists {len(links)}")
    return kept


def _attributes(row: Row) -> Attributes:
    data = row.cells[2:]
    if not (data and data[0].startswith("{")):
        return gather((f"column {number}", cell) for number, cell in enumerate(data, 3))
    try:
        return gather((str(key), value) for key, value in ast.literal_eval(data[0][:2000]).items())
    except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        raise InputError(f"cannot read the attributes {data[0][:60]!r}", place=row.place) from None
