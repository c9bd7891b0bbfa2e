"""GML, with the parallel links and repeated labels that networkx's reader refuses."""

import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from gmplsd.topology.documents import MAX_DEPTH
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import (
    at,
    gather,
    read_graph_attributes,
    read_point,
    read_site,
)
from gmplsd.topology.formats.draft import MAX_VALUES, Draft, Fibre
from gmplsd.topology.geography import Point, is_on_earth

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')


class _Block(NamedTuple):
    """One `key [ ... ]`, with its plain values and the blocks inside it."""

    key: str
    place: str
    values: list[tuple[str, str]]
    blocks: list["_Block"]

    def get(self, key: str) -> str | None:
        return next((value for name, value in self.values if name.casefold() == key), None)

    def need(self, key: str) -> str:
        if (value := self.get(key)) is None:
            raise InputError(f"this {self.key} has no {key}", place=self.place)
        return value

    def all(self, key: str) -> list["_Block"]:
        return [block for block in self.blocks if block.key == key]

    def pairs(self) -> Iterator[tuple[str, object]]:
        """Its values, with those of inner blocks under longer names. Points are left out."""
        yield from self.values
        for block in self.blocks:
            if block.key != "graphics" and not (block.point("lon", "lat") or block.point("x", "y")):
                yield from ((f"{block.key} {name}", value) for name, value in block.pairs())

    def point(self, *roles: str) -> Point | None:
        with at(self.place):
            return read_point(gather(self.values), *roles)

    def points(self, drawn: bool = False) -> Iterator[Point]:
        """The points in it, in order. Under `graphics`, x and y are a drawing's."""
        for block in self.blocks:
            if point := block.point("lon", "lat") or (None if drawn else block.point("x", "y")):
                yield point
            yield from block.points(drawn or block.key == "graphics")


def read(text: str) -> Draft:
    """Read a file's one `graph [ ... ]`."""
    graphs = _parse(text).all("graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph, not {len(graphs)}")
    graph = graphs[0]
    name = graph.get("label") or graph.get("name") or ""
    draft = Draft("GML", name, one_way=graph.get("directed") == "1")
    read_graph_attributes([*graph.values, *((block.key, True) for block in graph.blocks)], draft)
    for node in graph.all("node"):
        drawn = [pair for graphics in node.all("graphics") for pair in graphics.values]
        draft.add_site(read_site(node.need("id"), node.values + drawn, node.place))
    for edge in graph.all("edge"):
        fibre = Fibre(edge.need("source"), edge.need("target"), place=edge.place)
        # The Zoo's ids are serial numbers, on some links only.
        fibre.attributes = gather(pair for pair in edge.pairs() if pair[0].casefold() != "id")
        fibre.route = tuple(edge.points())
        if not all(map(is_on_earth, fibre.route)):
            fibre.attributes["points"], fibre.route = [*fibre.route], ()  # named as not read
        draft.add_fibre(fibre)
    return draft


def _parse(text: str) -> _Block:
    stack = [_Block("", "", [], [])]
    tokens = _tokens(text)
    for key, place in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        if not (key[0].isalpha() or key[0] == "_"):
            raise InputError(f"expected a key, not {key[:40]!r}", place=place)
        value, _ = next(tokens, ("]", place))
        if value == "]":
            raise InputError(f"{key[:40]!r} has no value", place=place)
        if value != "[":
            stack[-1].values.append((key, unescape(value.strip('"'))))
        elif len(stack) > MAX_DEPTH:
            raise InputError(f"nested deeper than the limit of {MAX_DEPTH} levels", place=place)
        else:
            stack.append(_Block(key.casefold(), place, [], []))
            stack[-2].blocks.append(stack[-1])
    if len(stack) > 1:
        raise InputError(f"this {stack[-1].key} is never closed", place=stack[-1].place)
    return stack[0]


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    line = 1
    for count, found in enumerate(_TOKEN.finditer(text)):
        token = found[0]
        if count > 2 * MAX_VALUES:
            raise InputError(f"past the limit of {MAX_VALUES:,} values", place=f"line {line}")
        if token.count('"') == 1 and token[0] == '"':
            raise InputError("this string is never closed", place=f"line {line}")
        if token[0] not in "\n#":
            yield token, f"line {line}"
        line += token.count("\n")
