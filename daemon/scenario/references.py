"""The names that an entry of a scenario uses, so that each can be checked by itself."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from gmplsd.daemon.scenario.checking import Section
from gmplsd.daemon.scenario.findings import Kind, Reference
from gmplsd.daemon.scenario.outline import keys_of
from gmplsd.daemon.scenario.problems import look_up
from gmplsd.daemon.scenario.routes import read_route
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.topology.documents import Where

_NODE: tuple[Kind, ...] = ("node",)
_RISK: tuple[Kind, ...] = ("link", "srlg", "node")
_SERVICE: tuple[Kind, ...] = ("group", "connection")
_NAMED_BY: dict[str, tuple[Kind, ...]] = {
    **dict.fromkeys(("from", "to", "pairs", "region", "partition", "crash", "restart"), _NODE),
    **dict.fromkeys(("cut", "flap", "repair"), _RISK),
    **dict.fromkeys(("class", "classes"), ("class",)),
    **dict.fromkeys(("group", "lockout", "force", "manual", "clear", "disconnect"), _SERVICE),
}


def references(entry: Section, catalogue: Catalogue, *where: str | int) -> Iterator[Reference]:
    """The references of a group, connection, demand, traffic or event, even a salvaged one."""
    for key, field in keys_of(type(entry)).items():
        value, place = getattr(entry, field), (*where, key)
        if key == "region":
            yield Reference(("node", "place"), list(catalogue.network.nodes))
        if key == "pairs" and isinstance(value, str):
            yield Reference(("node", "volume") if value == "topology" else _NODE)
        elif key == "connect" and value:
            yield Reference(("connection",), [value.id])
            yield from references(value, catalogue, *place)
        elif key == "route" and value:
            yield _route(entry, value, place, catalogue)
        elif key == "backups" and isinstance(value, list):
            yield from (_route(entry, each, (*place, i), catalogue) for i, each in enumerate(value))
        elif key in _NAMED_BY:
            for name, own_place in _names(value, place):
                bare = name.partition(":")[2] if _NAMED_BY[key] == _RISK else name
                check = partial(_finder(key, catalogue), name)
                yield Reference(_NAMED_BY[key], [name, bare], own_place, check)


def _names(value: object, where: Where) -> Iterator[tuple[str, Where]]:
    if isinstance(value, str):
        yield value, where
    elif isinstance(value, list):
        for index, each in enumerate(value):
            alone = len(value) == 1 and isinstance(each, str)  # It may have had no brackets.
            yield from _names(each, where if alone else (*where, index))


def _finder(key: str, catalogue: Catalogue) -> Callable[[str], object]:
    if _NAMED_BY[key] == _NODE:
        return catalogue.node
    if _NAMED_BY[key] == _RISK:
        return catalogue.network.risk
    if _NAMED_BY[key] != _SERVICE:
        return catalogue.service
    if key == "group":
        return lambda name: name in catalogue or look_up("group", name, catalogue.groups)
    return lambda name: name in catalogue or look_up("connection", name, catalogue.connections)


def _route(entry: Any, names: list[str], where: Where, catalogue: Catalogue) -> Reference:
    nodes, ends = catalogue.network.nodes, (entry.source, entry.target)
    kinds: list[Kind] = ["link", "node"]
    if all(name in nodes for name in names):
        kinds.append("hop")
    if ends[0] != ends[1] and all(end in nodes for end in ends):
        return Reference(kinds, names, where, partial(catalogue.route, names, ends))
    return Reference(kinds, names, where, partial(read_route, catalogue.network, names))
