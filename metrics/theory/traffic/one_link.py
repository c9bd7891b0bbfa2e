"""The blocking of dynamic traffic that crosses one link and has no other way. It is exact."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache

import networkx as nx

from gmplsd.metrics.theory.bounded import Bounded, weighted_mean
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.lee import erlang_b
from gmplsd.metrics.theory.traffic import link_chain
from gmplsd.metrics.theory.traffic.link_chain import Kind, LinkChain
from gmplsd.metrics.theory.traffic.offers import Blocking, Room, Way, rate_shares
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.reach import mode_on
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.services import Services
from gmplsd.topology.spectrum import ascending, runs

_NEVER_SERVED = Bounded.exactly(1)


def one_link_blocking(
    inputs: ModelInputs, services: Services, equipment: Equipment
) -> Blocking | None:
    """The blocking, if every flow is unprotected, between a bridge's ends and of a small chain."""
    network = inputs.network
    if any(flow.traits.protected for flow in services.traffic):
        return None
    graph = nx.MultiGraph()
    graph.add_edges_from((link.a, link.b, link.id) for link in network.links.values())
    bridges = {frozenset(ends): next(iter(graph[ends[0]][ends[1]])) for ends in nx.bridges(graph)}
    links: dict[Way, _Link] = {}
    room = Room(network, inputs.layout)
    offers: defaultdict[tuple[int, float], Counter[tuple[Way, Kind | None]]] = defaultdict(Counter)
    for place, flow in enumerate(services.traffic):
        for pair in flow.pairs:
            if (bridge := bridges.get(frozenset(pair))) is None:
                return None
            way = Way(bridge, pair[0] if flow.one_way else None)
            for rate, share in rate_shares(flow).items():
                mode = mode_on(network, (bridge,), rate)
                kind = mode and Kind(mode.width, flow.holding)
                offers[place, rate][way, kind] += 1
                if kind:
                    if way not in links:
                        links[way] = _Link(inputs, services, equipment, way, room)
                    links[way].offer(pair[0], kind, flow.erlangs * share / len(flow.pairs))
    solved: dict[Way, Mapping[Kind, Bounded]] = {}
    for way, link in links.items():
        if (blocking := link.blocking()) is None:
            return None
        solved[way] = blocking
    shares = {
        key: weighted_mean(
            [
                (Bounded.exactly(pairs), solved[way][kind] if kind else _NEVER_SERVED)
                for (way, kind), pairs in offered.items()
            ]
        )
        for key, offered in offers.items()
    }
    by_chain = any(link.servers() is None for link in links.values())
    return Blocking("link-states" if by_chain else "erlang-b", shares)


class _Link:
    """One link or fibre, with the traffic that is offered to it."""

    def __init__(
        self, inputs: ModelInputs, services: Services, equipment: Equipment, way: Way, room: Room
    ) -> None:
        self._inputs, self._routing, self._id = inputs, services.routing, way.link
        self._free = room.on(way)
        self._erlangs: defaultdict[Kind, float] = defaultdict(float)
        self._sources: set[str] = set()
        self._timing = timing = equipment.slowest(inputs.network.ends_of([way.link]))
        # Setting up and tearing down hold a wavelength a little longer than the call does.
        orders = 2 if equipment.is_plain else 4  # Each end may wait to clear it, and to connect it.
        km = inputs.network.links[way.link].km
        self._overhead = 4 * timing.message(km) + orders * timing.cross_connect
        assignment = ASSIGNMENT.find(services.routing.assignment)
        known = assignment.built_in and assignment.name in link_chain.RULES
        self._rule = assignment.name if known else None

    def offer(self, source: str, kind: Kind, erlangs: float) -> None:
        """Add to its load."""
        self._sources.add(source)
        self._erlangs[kind] += erlangs

    def servers(self) -> int | None:
        """How many lightpaths it holds, if that does not depend on which or where they are."""
        [width, *others] = {kind.width for kind in self._erlangs}
        if others or (width > 1 and self._rule in (None, "random")):
            return None
        return sum(room // width for _, room in runs(self._free))

    def blocking(self) -> dict[Kind, Bounded] | None:
        """That of each kind, with what signalling and the link's own down time may change."""
        kinds, total = list(self._erlangs), sum(self._erlangs.values())
        extra = self._overhead / min(kind.holding for kind in kinds)
        ideal, heavier = self._ideal(1), self._ideal(1 + extra)
        if ideal is None or heavier is None:
            return None
        holdings = 1 + math.log(max(self.servers() or len(ascending(self._free)), 1))
        clash = min(total * extra, 1) * max(ideal)
        # Two ends that clash try again at random, and leave a block askew for some holding times.
        askew = len(self._sources) > 1 and any(kind.width > 1 for kind in kinds)
        slack = clash * total * holdings * askew
        return {
            kind: self._with_failures(
                Bounded.between(value, min(value, more) - slack, max(value, more) + clash + slack),
                holdings * max(each.holding for each in kinds),
            ).at_most(1)
            for kind, value, more in zip(kinds, ideal, heavier, strict=True)
        }

    def _ideal(self, scale: float) -> list[float] | None:
        kinds, erlangs = tuple(self._erlangs), [load * scale for load in self._erlangs.values()]
        if (servers := self.servers()) is not None:
            return [erlang_b(servers, sum(erlangs))] * len(kinds)
        free = tuple(ascending(self._free))
        if self._rule is None or link_chain.arrangements(free, kinds) > link_chain.MOST_STATES:
            return None
        return _chain(free, kinds, self._rule).blocking(erlangs)

    def _with_failures(self, whole: Bounded, memory: float) -> Bounded:
        """After a repair it is emptier than usual, until the calls that it missed would be over."""
        risks, timing = self._inputs.risks, self._timing
        if not self._inputs.network.failures.random:
            return whole
        down, rate = risks.broken(risks.on([self._id])), risks.rate(risks.on([self._id]))
        unnoticed = rate * (timing.detection + self._routing.staleness(timing.flooding))
        # Emptier for a narrow lightpath is not always so: wide ones may then fill the link.
        refilling = rate * memory
        return Bounded.between(
            down + (1 - down) * whole.value,
            down + max(1 - down - refilling, 0) * whole.low,
            down + whole.high + unnoticed + (refilling if self.servers() is None else 0),
        )


_chain = lru_cache(maxsize=1)(LinkChain)
