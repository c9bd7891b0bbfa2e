"""The blocking of dynamic traffic that crosses one link and has no other way: Erlang B."""

import math
from collections import defaultdict
from typing import NamedTuple

import networkx as nx

from gmplsd.metrics.theory.bounded import Bounded, weighted_mean
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.lee import erlang_b
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.fibres import fibres_on
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network
from gmplsd.topology.schemes import TRAITS
from gmplsd.topology.services import Routing, Services, Traffic


class _Way(NamedTuple):
    """A link, or with a `sender`, one of its fibres."""

    link: str
    sender: str | None

    def meets(self, network: Network, placement: Placement) -> bool:
        """False if a connection cannot be on it, being on the other fibre at most."""
        connection = placement.connection
        fibres = fibres_on(network, connection.source, placement.working.route)
        return not (self.sender and connection.one_way) or (self.link, self.sender) in fibres


def setup_blocking(
    inputs: ModelInputs, services: Services, equipment: Equipment
) -> dict[str, Bounded]:
    """By class. Empty unless every flow is unprotected, between a bridge's ends, and unqueued.

    One-way flows load each fibre apart, so they must not meet two-way ones.
    """
    network, flows = inputs.network, services.traffic
    if network.externals or any(map(_needs_more_than_a_path, flows)):
        return {}
    if len({flow.one_way for flow in flows}) != 1:
        return {}
    graph = nx.MultiGraph()
    graph.add_edges_from((link.a, link.b, link.id) for link in network.links.values())
    bridges = {frozenset(ends): next(iter(graph[ends[0]][ends[1]])) for ends in nx.bridges(graph)}
    erlangs: defaultdict[_Way, float] = defaultdict(float)
    offers: defaultdict[str, list[tuple[float, _Way]]] = defaultdict(list)
    for flow in flows:
        for pair in flow.pairs:
            link = bridges.get(frozenset(pair))
            if link is None or equipment.queues_at(pair):
                return {}
            way = _Way(link, pair[0] if flow.one_way else None)
            erlangs[way] += flow.erlangs / len(flow.pairs)
            for service in flow.classes:
                arrivals = flow.erlangs / flow.holding / len(flow.pairs) / len(flow.classes)
                offers[service.name].append((arrivals, way))
    holdings = [flow.holding for flow in flows]
    blocking = {
        way: _on_link(inputs, equipment, way, load, holdings, services.routing)
        for way, load in erlangs.items()
    }
    return {
        name: weighted_mean([(Bounded.exactly(rate), blocking[way]) for rate, way in offered])
        for name, offered in offers.items()
        if any(rate for rate, _ in offered)
    }


def _needs_more_than_a_path(flow: Traffic) -> bool:
    traits = TRAITS[flow.protection]
    return traits.protected or traits.planned


def _on_link(
    inputs: ModelInputs,
    equipment: Equipment,
    way: _Way,
    erlangs: float,
    holdings: list[int],
    routing: Routing,
) -> Bounded:
    """Erlang B on the wavelengths that the layout leaves free, and the link's own down time."""
    network, layout, link = inputs.network, inputs.layout, way.link
    timing = equipment.slowest(network.ends_of([link]))
    placements = (each for each in layout.placements.values() if way.meets(network, each))
    paths = [path for each in placements for path in (each.working, *each.backups)]
    paths += [path for group in layout.groups.values() for path in group.backups]
    taken = {wavelength for path in paths for on, wavelength in path.channels if on == link}
    servers = network.wavelengths - len(taken.union(layout.spare.get(link, ())))
    # Setting up and tearing down hold a wavelength a little longer than the call does.
    orders = 2 if equipment.is_plain else 4  # Each end may wait to clear it, and to connect it.
    overhead = 4 * timing.message(network.links[link].km) + orders * timing.cross_connect
    blocking, heavier = (
        erlang_b(servers, erlangs * (1 + time / min(holdings))) for time in (0, overhead)
    )
    clash = min(erlangs * overhead / min(holdings), 1) * blocking
    if not network.failures.random:
        return Bounded.between(blocking, blocking, heavier + clash)
    # After a repair the link is emptier than usual, until the calls that it missed would have left.
    risks = inputs.risks.on([link])
    down, rate = inputs.risks.broken(risks), inputs.risks.rate(risks)
    refilling = rate * max(holdings) * (1 + math.log(max(servers, 1)))
    return Bounded.between(
        down + (1 - down) * blocking,
        down + max(1 - down - refilling, 0) * blocking,
        down + heavier + clash + rate * (timing.detection + routing.staleness(timing.flooding)),
    )
