"""The small cuts of a network: the likeliest sets of faults that leave a connection no route."""

from collections import Counter
from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from gmplsd.daemon.experiments.sampling.chain import FaultChain, RiskSet
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import modes
from gmplsd.topology.routing.free_lightpaths import FreeLightpaths
from gmplsd.topology.spectrum import Occupancy, grid, runs, union

_SEARCHES = 10_000
_SEARCHES_EACH = 20  # more, for each connection
_NEGLIGIBLE = 1e-3  # beside what a connection's cuts add up to so far


def separating_cuts(
    network: Network, reserved: Occupancy, placements: Sequence[Placement], chain: FaultChain
) -> list[list[RiskSet]]:
    """For each connection, its likeliest cuts.

    A cut must break every route, so a set that leaves one is extended by each of that route's
    risks. The likeliest set of all connections goes first, until the searches are used up.
    """
    cuts: list[list[RiskSet]] = [[] for _ in placements]
    found = np.zeros((len(placements), 2))  # the cuts' share of time, and how often they come
    heap: list[tuple[float, int, tuple[int, ...]]] = [(-1.0, n, ()) for n in range(len(placements))]
    seen, free_lightpaths = set(), FreeLightpaths(network)
    searches = _SEARCHES + _SEARCHES_EACH * len(placements)
    while heap and searches:
        minus_chance, place, risks = heappop(heap)
        down = frozenset(risks)
        size = -minus_chance * np.array([1, chain.repair_rates[list(risks)].sum()])
        if (size < _NEGLIGIBLE * found[place]).all() or any(cut <= down for cut in cuts[place]):
            continue
        searches -= 1
        broken = {link for risk in risks for link in network.links_of[chain.risks[risk]]}
        route = _route_left(free_lightpaths, reserved, placements[place], broken)
        if route is None:
            cuts[place].append(down)
            found[place] += size
        for risk in chain.on(route or ()):
            if (key := (place, tuple(sorted((*risks, risk))))) not in seen:
                seen.add(key)
                heappush(heap, (minus_chance * chain.unavailability[risk], *key))
    return cuts


def _route_left(
    free_lightpaths: FreeLightpaths, reserved: Occupancy, placement: Placement, broken: set[str]
) -> Route | None:
    for planned in (placement.working, *placement.backups):
        if broken.isdisjoint(planned.route):
            return planned.route
    found = free_lightpaths.find(placement.connection, reserved, broken)
    return found.route if found else None


def spectrum_may_run_short(
    network: Network, reserved: Occupancy, placements: Sequence[Placement], chain: FaultChain
) -> bool:
    """Whether two faults can displace more connections than unplanned spectrum surely holds."""
    displaced = Counter(risk for each in placements for risk in chain.on(each.working.route))
    widest = max(mode.width for each in placements for mode in modes(network, each.connection.rate))
    unplanned = grid(network.wavelengths) & ~union(reserved.values())
    clear = sum(width // widest for _, width in runs(unplanned))
    return min(len(placements), sum(number for _, number in displaced.most_common(2))) > clear
