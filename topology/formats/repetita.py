"""REPETITA's .graph files: counted sections of nodes and of one-way edges."""

from collections.abc import Iterator
from itertools import islice

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import gather, read_site
from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.rows import Row, split_rows

_FOR_ROUTERS = ("label", "weight")  # an edge's serial name, and its IGP metric


def read(text: str) -> Draft:
    """Read NODES and EDGES. An edge gives its ends by their places in NODES, from 0."""
    draft = Draft("REPETITA", one_way=True, axes="unnamed")
    rows = (row for row in split_rows(text, " ") if not row.is_comment)
    for index, (place, values) in enumerate(_section("NODES", rows)):
        site = read_site(str(index), values.items(), place)
        if site.point == (0, 0):  # what it writes for "unknown"
            site.point = None
        draft.add_site(site)
    for place, values in _section("EDGES", rows):
        if not {"src", "dest"} <= values.keys():
            raise InputError("EDGES has no columns `src` and `dest`", place=place)
        attributes = gather(pair for pair in values.items() if pair[0] not in _FOR_ROUTERS)
        draft.add_fibre(Fibre(values["src"], values["dest"], place=place, attributes=attributes))
    for row in rows:
        raise InputError("this is past the edges that EDGES announces", place=row.place)
    return draft


def _section(name: str, rows: Iterator[Row]) -> Iterator[tuple[str, dict[str, str]]]:
    place, (word, *count) = next(rows, Row("the end", [""]))
    if word.upper() != name or len(count) != 1 or not count[0].isdecimal() or len(count[0]) > 9:
        raise InputError(f"expected `{name}` and a count", place=place)
    header, *entries = [*islice(rows, int(count[0]) + 1)] or [Row(place, [])]
    if len(entries) < int(count[0]):
        raise InputError(f"{name} announces {count[0]}, but lists {len(entries)}", place=place)
    for place, cells in entries:
        if len(cells) != len(header.cells):
            raise InputError(f"expected `{' '.join(header.cells)[:60]}`", place=place)
        yield place, dict(zip(map(str.casefold, header.cells), cells, strict=True))
