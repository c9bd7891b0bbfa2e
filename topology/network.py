"""Nodes, fibre links and shared-risk link groups."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import NEVER, Failures, Rates, Risk, RiskKind
from gmplsd.topology.geography import Point
from gmplsd.topology.hints import MOST_HINTS, did_you_mean
from gmplsd.topology.modulation import FlexibleGrid
from gmplsd.topology.timing import NodeTiming

Route = tuple[str, ...]
"""Link ids, in order from the source."""

_BETWEEN_ENDS = re.compile(r" *(?:<?-+>?|[–—→↔>_:,/ ]) *")
_LONGEST_ENDS = 500  # characters


class Address(NamedTuple):
    """An IPv4 address, with a port if it is that of a UDP socket."""

    host: str
    port: int | None = None

    def __str__(self) -> str:
        return self.host if self.port is None else f"{self.host}:{self.port}"


@dataclass(frozen=True, slots=True)
class External:
    """Another implementation's controller. With no port, it is spoken to over raw IP."""

    address: Address
    local: tuple[tuple[str, Address], ...] = ()
    """Neighbours, each with the address on this host from which it speaks."""


@dataclass(frozen=True, slots=True)
class Node:
    """An optical cross-connect. It fails at random only when it has an `mttf`."""

    id: str
    lon: float | None = None
    lat: float | None = None
    converter: bool = False
    mttf: float | None = None
    mttr: float | None = None
    timing: NodeTiming = field(default_factory=NodeTiming)
    external: External | None = None
    regenerator: bool = False

    @property
    def point(self) -> Point | None:
        """Where it is, if that is known."""
        return None if self.lon is None or self.lat is None else (self.lon, self.lat)


@dataclass(frozen=True, slots=True)
class Link:
    """A bidirectional fibre pair. Without an `mttf`, its length sets its failure rate."""

    id: str
    a: str
    b: str
    km: float
    srlgs: tuple[str, ...] = ()
    mttf: float | None = None
    mttr: float | None = None
    waypoints: tuple[Point, ...] = ()
    """The places that the fibre passes on its way from `a` to `b`."""

    def other(self, node: str) -> str:
        """The far end, seen from `node`."""
        return self.b if node == self.a else self.a


@dataclass(frozen=True, slots=True)
class Srlg:
    """A shared-risk link group. `reliability` is the share of time that it is whole."""

    id: str
    mttf: float | None = None
    mttr: float | None = None
    reliability: float | None = None


class Demand(NamedTuple):
    """Traffic between two nodes, as a topology file states it."""

    source: str
    target: str
    value: float = 1.0


@dataclass(frozen=True)
class Network:
    """A fibre network. Each mapping is keyed by id and keeps the order of its file.

    On a `flexible` grid, `wavelengths` counts the slots of a fibre.
    """

    nodes: Mapping[str, Node]
    links: Mapping[str, Link]
    srlgs: Mapping[str, Srlg] = field(default_factory=dict)
    wavelengths: int = 80
    failures: Failures = field(default_factory=Failures)
    name: str = ""
    demands: tuple[Demand, ...] = ()
    warnings: tuple[str, ...] = ()
    flexible: FlexibleGrid | None = None
    reach: float | None = None
    """On a fixed grid, the km of the longest transparent stretch."""

    @classmethod
    def of(
        cls,
        links: Iterable[Link],
        nodes: Iterable[Node] = (),
        srlgs: Iterable[Srlg] = (),
        wavelengths: int = 80,
    ) -> "Network":
        """Build a network, adding the nodes and SRLGs that only its links name."""
        by_id = {link.id: link for link in links}
        all_nodes = {node.id: node for node in nodes}
        all_srlgs = {srlg.id: srlg for srlg in srlgs}
        for link in by_id.values():
            for end in (link.a, link.b):
                all_nodes.setdefault(end, Node(end))
            for srlg in link.srlgs:
                all_srlgs.setdefault(srlg, Srlg(srlg))
        return cls(all_nodes, by_id, all_srlgs, wavelengths)

    @cached_property
    def links_at(self) -> Mapping[str, list[Link]]:
        """The links that end at each node."""
        incident: dict[str, list[Link]] = {node: [] for node in self.nodes}
        for link in self.links.values():
            incident[link.a].append(link)
            incident[link.b].append(link)
        return incident

    @cached_property
    def regenerators(self) -> frozenset[str]:
        """The nodes at which a transparent stretch may end."""
        return frozenset(node.id for node in self.nodes.values() if node.regenerator)

    @property
    def grid_key(self) -> str:
        """What `wavelengths` counts, as a scenario names it: `slots` or `wavelengths`."""
        return "slots" if self.flexible else "wavelengths"

    @cached_property
    def limits_reach(self) -> bool:
        """Whether a route can be too long to light."""
        if self.flexible:
            return all(each.reach is not None for each in self.flexible.modulations)
        return self.reach is not None

    @cached_property
    def externals(self) -> Mapping[str, External]:
        """The nodes whose controllers are other implementations."""
        return {node.id: node.external for node in self.nodes.values() if node.external}

    @cached_property
    def emulated(self) -> tuple[str, ...]:
        """All the other nodes."""
        return tuple(node for node in self.nodes if node not in self.externals)

    def closed_links(self, end: str | None = None) -> set[str]:
        """The links barred to a lightpath with this end. None may pass through an external node."""
        return {link.id for node in self.externals if node != end for link in self.links_at[node]}

    def open_to(self, end: str | None = None) -> "Network":
        """The network without the external nodes that a lightpath with this end must keep off."""
        if not (closed := self.closed_links(end)):
            return self
        nodes = {
            name: node for name, node in self.nodes.items() if name == end or not node.external
        }
        links = {name: link for name, link in self.links.items() if name not in closed}
        return replace(self, nodes=nodes, links=links)

    @cached_property
    def links_of(self) -> Mapping[Risk, list[str]]:
        """Every risk, with the links that it takes down."""
        members: dict[Risk, list[str]] = {Risk("link", link): [link] for link in self.links}
        members |= {Risk("srlg", srlg): [] for srlg in self.srlgs}
        for link in self.links.values():
            for srlg in link.srlgs:
                members[Risk("srlg", srlg)].append(link.id)
        for node, links in self.links_at.items():
            members[Risk("node", node)] = [link.id for link in links]
        return members

    def risk(self, name: str) -> Risk:
        """The risk that a user means: `w1`, or `link:w1` where two kinds share the id."""
        kinds: tuple[RiskKind, ...] = ("link", "srlg", "node")
        found = [Risk(kind, name) for kind in kinds if Risk(kind, name) in self.links_of]
        if len(found) > 1:
            choices = " or ".join(f"{risk.kind}:{name}" for risk in found)
            raise InputError(f"{name!r} names more than one thing; write {choices}")
        prefix, _, rest = name.partition(":")
        found += [Risk(kind, rest) for kind in kinds if kind == prefix]
        if not found or found[0] not in self.links_of:
            kinds = tuple(risk.kind for risk in found) or kinds
            known = [risk.id for risk in self.links_of if risk.kind in kinds]
            what = kinds[0].replace("srlg", "SRLG") if found else "link, SRLG or node"
            explain = self.unknown_link if "link" in kinds else unknown
            raise InputError(explain(what, rest if found else name, known))
        return found[0]

    def links_between(self, a: str, b: str) -> list[str]:
        """The links that join two nodes."""
        return [link.id for link in self.links_at[a] if link.other(a) == b]

    def unknown_link(self, what: str, name: str, known: Iterable[str]) -> str:
        """As `unknown`, for a name that may be a link's ends in place of its id."""
        if name in self.nodes:
            return f"unknown {what} {name!r}; that is a node"
        nodes = {node.casefold(): node for node in self.nodes} | {node: node for node in self.nodes}
        for gap in _BETWEEN_ENDS.finditer(name[:_LONGEST_ENDS]):
            ends = name[: gap.start()], name[gap.end() :]
            a, b = (nodes.get(end) or nodes.get(end.casefold()) for end in ends)
            if a and b:
                hint = did_you_mean(self.links_between(a, b)[:MOST_HINTS])
                return f"unknown {what} {name!r}" + (hint or f"; no link joins {a!r} and {b!r}")
        return unknown(what, name, known)

    def rates(self, risk: Risk) -> Rates:
        """How often a risk fails, and for how long."""
        if risk.kind == "link":
            link = self.links[risk.id]
            mttf = self.failures.fibre_mttf(link.km) if link.mttf is None else link.mttf
            return Rates(mttf, link.mttr or self.failures.mttr)
        owner = self.srlgs[risk.id] if risk.kind == "srlg" else self.nodes[risk.id]
        mttr = owner.mttr or self.failures.mttr
        if isinstance(owner, Srlg) and owner.reliability is not None and owner.reliability < 1:
            return Rates(mttr * owner.reliability / (1 - owner.reliability), mttr)
        return Rates(NEVER if owner.mttf is None else owner.mttf, mttr)

    def single_risks(self, every_node: bool) -> list[Risk]:
        """Each link, each SRLG with links, and each node that has a failure rate, or every node."""
        return [
            risk
            for risk, links in self.links_of.items()
            if links and (risk.kind != "node" or every_node or self.rates(risk).mttf != NEVER)
        ]

    def risks_on(self, route: Iterable[str]) -> frozenset[Risk]:
        """Every risk that can break a route: its links, their SRLGs and all of its nodes."""
        risks: set[Risk] = set()
        for link in map(self.links.__getitem__, route):
            risks.update((Risk("link", link.id), Risk("node", link.a), Risk("node", link.b)))
            risks.update(Risk("srlg", srlg) for srlg in link.srlgs)
        return frozenset(risks)

    def ends_of(self, links: Iterable[str]) -> set[str]:
        """The nodes at which these links end."""
        return {end for link in map(self.links.__getitem__, links) for end in (link.a, link.b)}

    def nodes_on(self, source: str, route: Iterable[str]) -> list[str]:
        """The nodes that a route visits, both ends included."""
        visited = [source]
        for link in route:
            visited.append(self.links[link].other(visited[-1]))
        return visited

    def junction(self, before: str, after: str) -> str:
        """The node between two successive links of a loopless route."""
        first, second = self.links[before], self.links[after]
        return first.a if first.a in (second.a, second.b) else first.b

    def km(self, route: Iterable[str]) -> float:
        """The length of a route."""
        return sum(self.links[link].km for link in route)
