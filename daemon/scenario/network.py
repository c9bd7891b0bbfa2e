"""The `topology` section: a network from nothing, or changes to the one that a source holds."""

from collections import ChainMap, Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.checking import Section
from gmplsd.daemon.scenario.externals import check_external
from gmplsd.daemon.scenario.findings import NETWORK, Findings, Reference
from gmplsd.daemon.scenario.grid import with_grid
from gmplsd.daemon.scenario.ids import Namer, read_id
from gmplsd.daemon.scenario.problems import ValueAtError, at, look_up
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import NEVER, Failures
from gmplsd.topology.geography import Point, km_along
from gmplsd.topology.names import lookalikes
from gmplsd.topology.network import Demand, External, Link, Network, Node, Srlg

_Entry = TypeVar("_Entry", spec.Node, spec.Link, spec.Srlg)


GRID_KEYS = ("wavelengths", "slots", "guard_slots", "reach")


def build_network(
    entry: spec.Topology, failures: spec.Failures, source: Network | None, findings: Findings
) -> Network:
    """Apply a topology section, and the scenario's failure settings, to its source if any.

    After an error, the network is only fit for looking up names.
    """
    return _Builder(entry, failures, source, findings).build()


class _Builder:
    """A network under construction: the source's parts, changed by each entry in turn."""

    def __init__(
        self,
        topology: spec.Topology,
        failures: spec.Failures,
        source: Network | None,
        findings: Findings,
    ) -> None:
        self.topology = topology
        self.findings = findings
        self.has_source = source is not None
        self.base = source or Network({}, {})
        self.failures: Failures = failures.onto(self.base.failures)
        self.nodes = dict(self.base.nodes)
        self.links = dict(self.base.links)
        self.srlgs = dict(self.base.srlgs)
        self.namer = Namer(
            ChainMap[str, Any](self.links, {k.id: k for k in topology.links if k.id})
        )
        # A bare name says only that the node exists, so a list with one in it is meant to be whole.
        self.all_nodes_known = self.has_source or any(
            node.model_fields_set == {"id"} and findings.under("nodes", index).is_sound()
            for index, node in enumerate(topology.nodes)
        )

    def build(self) -> Network:
        topology, findings = self.topology, self.findings
        with findings.noting("source"):
            for name in (*self.nodes, *self.links, *self.srlgs):
                read_id(name)
        for node, _ in self._add_each("nodes", topology.nodes, self._add_node):
            self._lose_node(node)
        for link, place in self._add_each("links", topology.links, self._add_link):
            self._lose_link(link, place)
        for srlg, _ in self._add_each("srlgs", topology.srlgs, self._add_srlg):
            findings.lose("srlg", name=srlg.id)
        demands = (*self.base.demands, *self._demands())
        if not self.nodes:
            if findings.is_sound() and not findings.has_lost("link"):
                findings.note("there is no network: give a source, or links")
            findings.lose(*NETWORK)
        network = topology.onto(
            self.base,
            nodes=self.nodes,
            links=self.links,
            srlgs=self.srlgs,
            failures=self.failures,
            demands=demands,
        )
        if findings.is_sound(*GRID_KEYS):
            with findings.noting():
                network = with_grid(network, topology)
        for index, node in enumerate(() if findings.has_lost("hop") else topology.nodes):
            findings.under("nodes", index).attempt(partial(self._check_links_at, node, network))
        # A file that was written out carries the warnings that it has already earned.
        warnings = self._doubts(network) if topology.warnings is None else topology.warnings
        return replace(network, warnings=(*self.base.warnings, *warnings))

    def _add_each(
        self, key: str, entries: Sequence[_Entry], add: Callable[[_Entry], None]
    ) -> Iterator[tuple[_Entry, Findings]]:
        """Add the entries of a list, and give each that cannot be added."""
        seen = set()
        for index, entry in enumerate(entries):
            place = self.findings.under(key, index)
            if entry.id is not None and entry.id in seen:
                place.note(f"the id {entry.id!r} stands twice", "id")
            seen.add(entry.id)
            if not place.attempt(partial(add, entry), self._references(entry)):
                yield entry, place

    def _references(self, entry: Section) -> Iterator[Reference]:
        ends: dict[str, str | None] = {}
        if isinstance(entry, spec.Volume):
            ends = {"from": entry.source, "to": entry.target}
        elif isinstance(entry, spec.Link):
            ends = {"a": entry.a, "b": entry.b} if self.all_nodes_known else {}
            if entry.km is None or entry.waypoints:
                yield Reference(["place"], [end for end in (entry.a, entry.b) if end])
        elif isinstance(entry, spec.Srlg):
            for index, link in enumerate(entry.links):
                yield Reference(["link"], [link], ("links", index), partial(self._link, link))
        for key, end in ends.items():
            if end is not None:
                yield Reference(["node"], [end], (key,), partial(look_up, "node", end, self.nodes))

    def _lose_node(self, entry: spec.Node) -> None:
        """Keep the name of a node that is wrong."""
        self.findings.lose("place", name=entry.id)
        if entry.id:
            self.nodes[entry.id] = self.base.nodes.get(entry.id, Node(entry.id))
        else:
            self.findings.lose("node")

    def _lose_link(self, entry: spec.Link, findings: Findings) -> None:
        """Keep what is right in a link that is wrong, so that routes over it can be checked."""
        a, b = entry.a or "", entry.b or ""
        self.srlgs |= {srlg: Srlg(srlg) for srlg in entry.srlgs}
        if not findings.is_sound("srlgs"):
            findings.lose("srlg")
        if not self.all_nodes_known:
            self.nodes |= {end: Node(end) for end in (a, b) if end and end not in self.nodes}
            if not (a and b):
                findings.lose("node")
        if entry.id in self.base.links:
            return
        if entry.id is None and not findings.is_sound("id"):
            findings.lose("link")
        if a != b and a in self.nodes and b in self.nodes and entry.id not in self.links:
            name = entry.id or self.namer.name(a, b)
            self.links[name] = Link(name, a, b, km=1)
        else:
            findings.lose("link", name=entry.id)
            findings.lose("hop")

    def _link(self, name: str, *where: str | int) -> Link:
        if name not in self.links:
            so_far = Network(self.nodes, self.links)
            raise ValueAtError(so_far.unknown_link("link", name, self.links), *where)
        return self.links[name]

    def _add_node(self, entry: spec.Node) -> None:
        old, given = self.nodes.get(entry.id, Node(entry.id)), entry.external
        external = External(given.address, tuple(given.local.items())) if given else old.external
        node = self.nodes[entry.id] = entry.onto(old, external=external)
        if (node.lon is None) != (node.lat is None):
            raise InputError("give both lon and lat, or neither")

    def _add_link(self, entry: spec.Link) -> None:
        old = self.links.get(entry.id or "") or self._new_link(entry)
        link = entry.onto(old, srlgs=tuple(dict.fromkeys((*old.srlgs, *entry.srlgs))))
        if {link.a, link.b} != {old.a, old.b}:
            raise InputError(f"the source's link {old.id!r} joins {old.a!r} and {old.b!r}")
        if link.a != old.a and entry.waypoints is None:
            link = replace(link, waypoints=old.waypoints[::-1])
        if entry.waypoints and not (self.nodes[link.a].point and self.nodes[link.b].point):
            raise ValueAtError("waypoints need each end's lon and lat", "waypoints")
        if entry.reliability == 1:
            link = replace(link, mttf=NEVER)
        elif entry.reliability is not None:
            mttf = (link.mttr or self.failures.mttr) * entry.reliability / (1 - entry.reliability)
            link = replace(link, mttf=float(max(1, round(mttf))))
        self.links[link.id] = link
        for srlg in link.srlgs:
            self.srlgs.setdefault(srlg, Srlg(srlg))

    def _new_link(self, entry: spec.Link) -> Link:
        if self.has_source and entry.id is None:
            raise InputError("the key 'id' is missing: give a link of the source, or a new id")
        if self.has_source and entry.id and entry.a is None and entry.b is None:
            return self._link(entry.id, "id")
        a, b = self._end(entry.a, "a"), self._end(entry.b, "b")
        if a is b:
            raise ValueAtError(f"both ends are {a.id!r}", "b")
        km = self._length(a, entry.waypoints or (), b) if entry.km is None else entry.km
        return Link(entry.id or self.namer.name(a.id, b.id), a.id, b.id, km)

    def _end(self, name: str | None, key: str) -> Node:
        if name is None:
            raise InputError(f"the key {key!r} is missing")
        if not self.all_nodes_known:
            self.nodes.setdefault(name, Node(name))
        return look_up("node", name, self.nodes, key)

    def _length(self, a: Node, waypoints: Sequence[Point], b: Node) -> float:
        if a.point and b.point and (km := round(km_along([a.point, *waypoints, b.point]), 2)):
            return km
        if self.topology.default_km is None:
            raise InputError(
                "the length is unknown: give km, default_km, or each end's lon and lat"
            )
        return self.topology.default_km

    def _add_srlg(self, entry: spec.Srlg) -> None:
        old = self.srlgs.get(entry.id, Srlg(entry.id))
        if entry.mttf is not None or entry.reliability is not None:
            old = replace(old, mttf=None, reliability=None)
        self.srlgs[entry.id] = entry.onto(old)
        for index, name in enumerate(entry.links):
            link = self._link(name, "links", index)
            if entry.id not in link.srlgs:
                self.links[name] = replace(link, srlgs=(*link.srlgs, entry.id))

    def _demands(self) -> Iterator[Demand]:
        for index, entry in enumerate(self.topology.demands):
            place = self.findings.under("demands", index)
            if place.attempt(partial(self._check_volume, entry), self._references(entry)):
                yield Demand(entry.source, entry.target, entry.value)
            else:
                place.lose("volume")

    def _check_volume(self, entry: spec.Volume) -> None:
        look_up("node", entry.source, self.nodes, "from")
        look_up("node", entry.target, self.nodes, "to")

    def _check_links_at(self, node: spec.Node, network: Network) -> None:
        """A node added to a source with no link to it is a misspelling of one that is there."""
        if self.has_source and node.id not in self.base.nodes and not network.links_at[node.id]:
            raise InputError(unknown("node", node.id, self.base.nodes))
        if node.external and node.id in network.externals:  # not one that is lost
            with at("external"):
                check_external(network, node.id)

    def _doubts(self, network: Network) -> Iterator[str]:
        """What is allowed, but more often a slip than meant."""
        alike = (*lookalikes("node", self.nodes), *lookalikes("SRLG", self.srlgs))
        yield from (doubt for doubt in alike if doubt not in self.base.warnings)
        members = Counter(srlg for link in self.links.values() for srlg in link.srlgs)
        for srlg in self.topology.srlgs:
            if not members[srlg.id]:
                yield f"the SRLG {srlg.id!r} has no links"
        for link in self.links.values():
            if link.km == 0 and link.mttf is None:
                yield f"the link {link.id!r} is 0 km long, so it never fails"
        listed = {*self.base.nodes, *(node.id for node in self.topology.nodes)}
        for node, links in network.links_at.items():
            if listed and node not in listed and len(links) == 1:
                yield f"the node {node!r} is not in `nodes`, and only one link names it"
