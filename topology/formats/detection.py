"""Tell a topology's format from its content."""

import re
from pathlib import PurePath
from typing import Any

from gmplsd.topology.documents import Document, parse_document, parse_json
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import (
    archives,
    edgelist,
    excel,
    flexnetsim,
    geojson,
    gml,
    gnpy,
    graphml,
    kml,
    lemon,
    matrix,
    net2plan,
    net2plan_old,
    nodelink,
    ofds,
    refusals,
    repetita,
    sndlib,
    tables,
    workbook,
)
from gmplsd.topology.formats.draft import Draft, refuse_excess
from gmplsd.topology.formats.markup import Element, parse_xml
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.own_format import has_own_keys, is_own_link
from gmplsd.topology.formats.records import Record
from gmplsd.topology.formats.refusals import UNKNOWN
from gmplsd.topology.formats.rows import NUMBER
from gmplsd.topology.names import sample, tidy
from gmplsd.topology.text import ENCODING_ADVICE, decode

MAX_LINE = 200_000  # characters, in a table

_ZIP, _XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r"(?:\s|(?:#|//|```).*+)*+(?:\{|\[(?![^\W\d]))")  # not a heading such as [id]
_SNDLIB = re.compile(r"^[ \t]*(?:\?SNDlib|NODES[ \t]*\([ \t]*$)", re.MULTILINE)
_GML = re.compile(r"^[ \t]*graph\s{0,200}\[", re.MULTILINE | re.IGNORECASE)
_LEMON = re.compile(r"^[ \t]*@(?:nodes|edges|arcs)\b", re.MULTILINE | re.IGNORECASE)
_REPETITA = re.compile(r"(?:\s|#.*+)*+NODES\s+\d+\s+label\s", re.IGNORECASE)
_OWN_YAML = re.compile(
    r"""^[ \t]*["']?(?:topology|links|source)["']?[ \t]*:(?:\s|$)""", re.MULTILINE
)
_SECTIONS = ("nodes", "links", "edges")
_GNPY_YANG = "gnpy-network-topology:topology"


def read_draft(data: bytes, path: PurePath, overrides: Overrides) -> Draft | None:
    """Read a file in any format, but return None for gmplsd's own."""
    if data.startswith(_XLS):
        return workbook.read(excel.read_xls(data), overrides)
    if data.startswith(_ZIP):
        return _read_archive(archives.unpack(data), overrides)
    refusals.refuse_binary(data)
    text, doubtful = decode(data, encoding=overrides.encoding)
    refusals.refuse_text(text)
    try:
        draft = _read_text(text, path, overrides)
    except InputError as error:
        if doubtful:
            raise InputError(f"{error.cause} ({_guessed(doubtful)})", place=error.place) from None
        raise
    if draft and overrides.sheet:
        raise InputError("only a workbook has sheets")
    if draft and doubtful:
        draft.warnings.append(_guessed(doubtful))
    return draft


def _guessed(words: tuple[str, ...]) -> str:
    return (
        "the encoding is guessed to be Windows-1252, which gives "
        f"{sample([tidy(word)[:30] for word in words], 3)}; {ENCODING_ADVICE}"
    )


def _read_archive(members: dict[str, bytes], overrides: Overrides) -> Draft:
    if "xl/workbook.xml" in members:
        return workbook.read(excel.read_xlsx(members), overrides)
    maps = [n for n in members if n.casefold().endswith(".kml") and not n.startswith("__MACOSX")]
    if not maps:
        raise InputError(
            "this archive is neither an .xlsx workbook nor a KMZ map. It holds "
            f"{sample([repr(name[:60]) for name in members], 3) or 'nothing'}; unpack it, or "
            "save a workbook as .xlsx"
        )
    roots = []
    for name in maps:
        try:
            roots.append(parse_xml(decode(members[name], encoding=overrides.encoding).text))
        except InputError as error:
            place = ", ".join(filter(None, (repr(name[:60]), error.place)))
            raise InputError(error.cause, place=place) from None
    return kml.read(roots, overrides)


def _read_text(text: str, path: PurePath, overrides: Overrides) -> Draft | None:
    suffix, columns = path.suffix.casefold(), overrides.columns
    if text.lstrip().startswith("<"):
        return _read_xml(parse_xml(text), overrides)
    if _JSON.match(text):
        document = parse_json(text) if suffix.endswith("json") else parse_document(text)
        return _read_document(document, text, path, overrides)
    for pattern, read in (
        (_SNDLIB.search, sndlib.read_native),
        (_GML.search, gml.read),
        (_LEMON.search, lemon.read),
        (_REPETITA.match, repetita.read),
    ):
        if pattern(text):
            return read(text)
    # The suffix only ensures that a faulty scenario gets a scenario's error message.
    if suffix in (".yaml", ".yml") or (_OWN_YAML.search(text) and _is_mapping(text)):
        if re.search(r"^topology:", text, re.MULTILINE):  # to save parsing a scenario twice
            return None
        return _read_document(parse_document(text), text, path, overrides)
    refuse_excess(sum(1 for _ in re.finditer(r"\w.*", text)), "rows")
    if max(map(len, text.split("\n"))) > MAX_LINE:
        raise InputError(
            f"a line is longer than the limit of {MAX_LINE:,} characters, or this is {UNKNOWN}"
        )
    return (
        matrix.read(text, columns, path.stem)
        or tables.read(text, columns)
        or edgelist.read(text, columns)
    )


def _is_mapping(text: str) -> bool:
    """Not so a table under a title such as `source: the 2024 survey`."""
    lines = text.strip().count("\n") + 1
    try:
        return isinstance(parse_document(text).data, dict) and text.count(":") >= min(2, lines)
    except InputError:
        return bool(re.search(r"^topology:", text, re.MULTILINE))


def _read_xml(root: Element, overrides: Overrides) -> Draft:
    if root.tag == "graphml":
        return graphml.read(root)
    if root.tag == "kml":
        return kml.read([root], overrides)
    if root.tag == "network":
        if root.all("networkStructure") or root.all("demands"):
            return sndlib.read_xml(root)
        if root.all("physicalTopology") or root.all("demandSet"):
            return net2plan_old.read(root)
        if root.all("layer"):
            return net2plan.read(root)
    raise InputError(f"<{root.tag[:40]}> is {UNKNOWN}", place=root.place)


def _read_document(
    document: Document, text: str, path: PurePath, overrides: Overrides
) -> Draft | None:
    data, columns = document.data, overrides.columns
    if isinstance(data, list) and (draft := matrix.from_lists(data, columns, path.stem)):
        return draft
    if isinstance(data, list) and columns.ends(_first(data)):
        data = {"edges": data}
    if not isinstance(data, dict):
        raise refusals.unknown_kind(text)
    data = {key.lower() if key.lower() in _SECTIONS else key: held for key, held in data.items()}
    root, link = Record(document, (), data), _first(data.get("links"))
    if _GNPY_YANG in data:
        return gnpy.read(root.child(_GNPY_YANG))
    if isinstance(data.get("elements"), list):
        return gnpy.read(root)
    if data.get("type") in geojson.TYPES:
        return geojson.read(root, overrides)
    if any(isinstance(each.get("spans"), list) for each in (data, _first(data.get("networks")))):
        return ofds.read(root, overrides)
    if {"src", "dst"} <= link.keys() and NUMBER.fullmatch(str(link.get("id"))):
        return flexnetsim.read(root, columns)
    if "edges" in data or "directed" in data or (link and not is_own_link(link, data, columns)):
        return nodelink.read(root, columns)
    if has_own_keys(data):
        return None
    raise refusals.unknown_kind(text)


def _first(values: object) -> dict[str, Any]:
    found = values[0] if isinstance(values, list) and values else None
    return found if isinstance(found, dict) else {}
