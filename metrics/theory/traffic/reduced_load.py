"""A reduced-load approximation of set-up blocking, for any network and either grid.

This module turns a scenario into the arrays that `fixed_point` solves. docs/predictions.md gives
the measured error.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.traffic.fixed_point import FixedPoint, Floats, Hops, Scatter
from gmplsd.metrics.theory.traffic.offers import Blocking, Room, Way, rate_shares
from gmplsd.topology.fibres import fibres_on
from gmplsd.topology.halting import halting_point
from gmplsd.topology.network import Route
from gmplsd.topology.reach import mode_on, modes
from gmplsd.topology.routing import Assigner, Router
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.services import Services
from gmplsd.topology.spectrum import runs

MOST_PAIRS = 2_500
MOST_ROUTES = 6
"""Of a request's candidates. The work doubles with each, and later ones add little."""

# Fitted to plain simulations of other networks than those on which the error is measured.
PACKED = Scatter(0.33, 0.13)
SCATTERED = Scatter(0.33, 0.25)


class _Demand(NamedTuple):
    """Requests that try the same routes, and are as wide as each other on each."""

    source: str
    routes: tuple[Route, ...]
    widths: tuple[int, ...]


def approximate_blocking(inputs: ModelInputs, services: Services) -> Blocking | None:
    """The approximate blocking; None if the problem is too large, or does not settle."""
    network, flows = inputs.network, services.traffic
    pairs = dict.fromkeys(pair for flow in flows for pair in flow.pairs)
    if len(pairs) > MOST_PAIRS:
        return None
    router = Router(network, services.routing)
    routes = {pair: tuple(router.for_traffic(*pair)[:MOST_ROUTES]) for pair in pairs}
    # Which mode reaches does not depend on the rate.
    ranks = {
        pair: [modes(network).index(mode) for route in its if (mode := mode_on(network, route))]
        for pair, its in routes.items()
    }
    erlangs: defaultdict[_Demand, float] = defaultdict(float)
    offers: defaultdict[tuple[int, float], list[_Demand]] = defaultdict(list)
    for place, flow in enumerate(flows):
        for rate, share in rate_shares(flow).items():
            halting_point()
            ways = modes(network, rate)
            for pair in flow.pairs:
                demand = _Demand(pair[0], routes[pair], tuple(ways[n].width for n in ranks[pair]))
                erlangs[demand] += flow.erlangs * share / len(flow.pairs)
                offers[place, rate].append(demand)
    served = {demand: load for demand, load in erlangs.items() if demand.routes}
    blocking = _solve(inputs, services, served) if served else np.zeros(0)
    if blocking is None:
        return None
    found = dict(zip(served, map(float, blocking), strict=True))
    shares = {
        key: Bounded.exactly(sum(found.get(each, 1.0) for each in demands) / len(demands))
        for key, demands in offers.items()
    }
    return Blocking("reduced-load approximation", shares, approximate=True)


def _solve(
    inputs: ModelInputs, services: Services, erlangs: Mapping[_Demand, float]
) -> Floats | None:
    network, one_way = inputs.network, services.traffic[0].one_way
    widths = sorted({width for demand in erlangs for width in demand.widths})
    ways: dict[Way, int] = {}
    hops, segments, segments_of = [], count(), Assigner(network).segments
    for number, demand in enumerate(erlangs):
        own: dict[Way, int] = {}
        for rank, (route, width) in enumerate(zip(demand.routes, demand.widths, strict=True)):
            senders = dict(fibres_on(network, demand.source, route))
            for links, segment in zip(segments_of(route), segments, strict=False):
                for way in (Way(link, senders[link] if one_way else None) for link in links):
                    numbers = own.setdefault(way, len(own)), ways.setdefault(way, len(ways))
                    hops.append((number, rank, *numbers, widths.index(width), segment))
    packs = ASSIGNMENT.find(services.routing.assignment).name != "random"
    unit = math.gcd(*widths) if packs else 1  # Packed blocks stay on its multiples.
    room, risks = Room(network, inputs.layout), inputs.risks
    slots = [sum(width // unit for _, width in runs(room.on(way))) for way in ways]
    down = [risks.broken(risks.on([way.link])) * network.failures.random for way in ways]
    return FixedPoint(
        np.array(list(erlangs.values())),
        Hops(*np.array(hops).T),
        np.array(widths) // unit,
        np.array(slots),
        np.array(down),
        PACKED if packs else SCATTERED,
    ).solve()
