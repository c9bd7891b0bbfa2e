"""GNPy's network JSON. A link runs from ROADM to ROADM, and its spans are summed."""

import re

from gmplsd.topology.errors import unknown
from gmplsd.topology.formats.attributes import at, read_site
from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.records import Record
from gmplsd.topology.names import counted, sample
from gmplsd.topology.units import parse_km

_TERMINALS = ("Roadm", "Transceiver")
_PREFIX = re.compile(r"^(?:roadm|trx)[ _-]+(?=\S)", re.IGNORECASE)


def read(root: Record) -> Draft:
    """Read `elements` and `connections`."""
    draft = Draft("GNPy", str(root.data.get("network_name") or ""), one_way=True)
    elements = _Elements(root)
    for start in elements.terminals:
        for first in elements.onward[start]:
            if fibre := elements.follow(start, first):
                draft.add_fibre(fibre)
    # A transceiver is a node only where fibre reaches it with no ROADM between.
    ends = {end for fibre in draft.fibres for end in (fibre.a, fibre.b)}
    for uid, element in elements.terminals.items():
        if element.data["type"] == "Roadm" or uid in ends:
            location = element.child("metadata").child("location")
            site = read_site(uid, location.data.items(), element.place)
            site.label = _PREFIX.sub("", uid)
            draft.add_site(site)
    if stray := [uid for uid in elements.spans if uid not in elements.used]:
        draft.warnings.append(
            f"{counted(len(stray), 'fibre')} on no line between two nodes, left out: "
            + sample(stray)
        )
    return draft


class _Elements:
    """The elements, and which feeds which."""

    def __init__(self, root: Record) -> None:
        self.by_uid: dict[str, Record] = {}
        for element in root.each("elements"):
            if self.by_uid.setdefault(element.name("uid"), element) is not element:
                raise element.error(f"element {element.name('uid')!r} is defined twice")
        self.terminals = self._of_type(*_TERMINALS)
        self.spans = {uid: _km(span) for uid, span in self._of_type("Fiber", "RamanFiber").items()}
        self.onward: dict[str, dict[str, None]] = {uid: {} for uid in self.by_uid}
        for connection in root.each("connections"):
            a, b = (self._uid(connection, end) for end in ("from_node", "to_node"))
            self.onward[a][b] = None
        self.used: set[str] = set()
        self._walked: set[str] = set()

    def _of_type(self, *types: str) -> dict[str, Record]:
        return {uid: each for uid, each in self.by_uid.items() if each.name("type") in types}

    def _uid(self, connection: Record, end: str) -> str:
        uid = connection.name(end)
        if uid not in self.by_uid:
            raise connection.error(unknown("element", uid, self.by_uid), end)
        return uid

    def follow(self, start: str, first: str) -> Fibre | None:
        """The line that leaves `start` through `first`, unless it is a dead end or an add port."""
        spans, here = [], first
        while here not in self.terminals:
            if here in self._walked or len(self.onward[here]) > 1:
                raise self.by_uid[here].error(f"lines meet or part at {here!r}, not at a ROADM")
            self._walked.add(here)
            if here in self.spans:
                spans.append(here)
            if not self.onward[here]:
                return None
            [here] = self.onward[here]
        if not spans and any(self.terminals[end].data["type"] != "Roadm" for end in (start, here)):
            return None
        self.used.update(spans)
        km = round(sum(map(self.spans.__getitem__, spans)), 9)
        return Fibre(start, here, km, self.by_uid[first].place)


def _km(span: Record) -> float:
    params = span.child("params")
    with at(params.place):
        return parse_km(f"{params.name('length')} {params.data.get('length_units') or 'km'}")
