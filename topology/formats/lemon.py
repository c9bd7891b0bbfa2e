"""The LEMON Graph Format, with the `@srlgs` section of studies of regional failures."""

import re
from collections.abc import Iterator

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats.attributes import gather, read_graph_attributes, read_site
from gmplsd.topology.formats.draft import Draft, Fibre, refuse_excess
from gmplsd.topology.formats.rows import Row
from gmplsd.topology.names import sample

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|\([^()]*+\)|\S+')
_READ = ("@nodes", "@edges", "@arcs", "@srlgs", "@attributes")


def read(text: str) -> Draft:
    """Read `@nodes`, `@edges` or `@arcs`, and `@srlgs`, in which a line lists one SRLG's edges."""
    sections = _sections(text)
    draft = Draft("LEMON LGF", one_way="@arcs" in sections)
    if "@arcs" in sections and "@edges" in sections:
        raise InputError("expected @edges or @arcs, not both")
    if unread := [name for name in sections if name not in _READ]:
        draft.warnings.append(f"sections not read: {sample(unread)}")
    about = [(row.cells[0], " ".join(row.cells[1:])) for row in sections.get("@attributes", ())]
    read_graph_attributes(about, draft)
    for place, _, values in _entries(sections["@nodes"], ends=0):
        if (key := values.pop("label", None)) is None:
            raise InputError("@nodes has no column `label`", place=place)
        pairs = [(name, _unpacked(value)) for name, value in values.items()]
        draft.add_site(read_site(key, pairs, place))
    labelled: dict[str, Fibre] = {}
    edges = sections.get("@edges") or sections.get("@arcs", [])
    for index, (place, (a, b), values) in enumerate(_entries(edges, ends=2)):
        label = values.pop("label", str(index))
        # Nodes are numbered too, so a number would not do as a link's id.
        own = None if label.isdecimal() else label
        fibre = Fibre(a, b, place=place, id=own, attributes=gather(values.items()))
        if labelled.setdefault(label, fibre) is not fibre and "@srlgs" in sections:
            raise InputError(f"two edges have the label {label!r}", place=place)
        draft.add_fibre(fibre)
    _add_srlgs(sections.get("@srlgs", []), labelled)
    return draft


def _sections(text: str) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {"": []}
    rows = sections[""]
    for number, line in enumerate(text.split("\n"), 1):
        place, tokens = f"line {number}", _TOKEN.findall(line)
        if not tokens or tokens[0].startswith("#"):
            continue
        if not tokens[0].startswith("@"):
            rows.append(Row(place, [_unquoted(token) for token in tokens]))
            refuse_excess(len(rows), "rows", place)
        elif (name := tokens[0].casefold()) in sections:
            raise InputError(f"a second section {name[:40]}", place=place)
        else:
            rows = sections[name] = []
    del sections[""]
    return {"@nodes": []} | sections


def _unquoted(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] == token[-1] == '"' else token


def _unpacked(value: str) -> object:
    """`(3,4)` is a point."""
    return value[1:-1].split(",") if value.startswith("(") and value.endswith(")") else value


def _entries(rows: list[Row], ends: int) -> Iterator[tuple[str, list[str], dict[str, str]]]:
    """Each row's place, ends and values. The header names the values, or is `-` for none."""
    names = [name for row in rows[:1] for name in row.cells if row.cells != ["-"]]
    if any(name.isdecimal() for name in names):
        raise InputError("expected the names of the columns, or `-`", place=rows[0].place)
    for place, cells in rows[1:]:
        if len(cells) != ends + len(names):
            raise InputError(f"expected {ends + len(names)} values, not {len(cells)}", place=place)
        keys = ("label" if name.casefold() == "label" else name for name in names)
        yield place, cells[:ends], dict(zip(keys, cells[ends:], strict=True))


def _add_srlgs(rows: list[Row], labelled: dict[str, Fibre]) -> None:
    srlgs: dict[str, list[str]] = {label: [] for label in labelled}
    for number, (place, labels) in enumerate(rows, 1):
        for label in labels:
            if label not in srlgs:
                raise InputError(unknown("edge", label, ()), place=place)
            srlgs[label].append(f"srlg{number}")
    for label, fibre in labelled.items():
        fibre.srlgs = tuple(srlgs[label])
