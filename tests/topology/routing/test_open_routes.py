"""The search for a backup that shares channels: against brute force, and with no bounds."""

from math import inf
from random import Random

import networkx as nx
import pytest
from pytest import approx

from gmplsd.topology.modulation import FlexibleGrid
from gmplsd.topology.network import Link, Network, Node
from gmplsd.topology.routing import open_routes
from gmplsd.topology.routing.open_routes import OpenRouteSearch
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import set_of
from tests.topology.routing.brute import all_routes

PRICE = 4.0


def crowded_grid(dice, side, converters=0.0, **options):
    """A search on a grid, whose links may all be as long, with what is busy and shareable."""
    lengths = dice.choice([[100], [100, 200], range(50, 300)])
    links = [
        Link(f"l{n}", str(a), str(b), dice.choice(lengths))
        for n, (a, b) in enumerate(nx.grid_2d_graph(side, side).edges)
    ]
    names = dict.fromkeys(end for link in links for end in (link.a, link.b))
    nodes = {name: Node(name, converter=dice.random() < converters) for name in names}
    network = Network(nodes, {link.id: link for link in links}, wavelengths=48, **options)
    low = dice.choice([0, 20])
    sharing, load = range(low, low + dice.choice([8, 16, 28])), dice.choice([0.1, 0.4, 0.7])
    run = 4 if network.flexible else 1

    def some(wavelengths, share):
        firsts = [first for first in wavelengths[::run] if dice.random() < share]
        return set_of(first + offset for first in firsts for offset in range(run))

    shareable = {link: some(sharing, 0.3) for link in network.links}
    busy = {link: some(range(48), load) | shareable[link] for link in network.links}
    search = OpenRouteSearch(network, {link.id: link.km / 130 for link in links})
    return network, search, busy, shareable


@pytest.mark.parametrize("many_states", [1, inf])
@pytest.mark.parametrize("seed", range(20))
def test_no_route_on_any_wavelength_is_cheaper(seed, many_states, monkeypatch):
    monkeypatch.setattr(open_routes, "MANY_STATES", many_states)
    dice = Random(seed)
    network, search, busy, shareable = crowded_grid(dice, side=4)
    ends, avoid = dice.sample(list(network.nodes), 2), dice.sample(list(network.links), 3)

    def cost(route):
        new = ([link for link in route if not shareable[link] >> w & 1] for w in range(48))
        fits = (ls for w, ls in enumerate(new) if not any(busy[link] >> w & 1 for link in ls))
        return search.length(route) + PRICE * min(map(len, fits), default=inf)

    found = search.find(Connection("", *ends), busy, avoid, shareable, PRICE)
    least = min(map(cost, all_routes(network, *ends, avoid)), default=inf)
    assert (cost(found) if found else inf) == approx(least)


@pytest.mark.parametrize(
    "kind", [{}, {"converters": 0.2}, {"reach": 900}, {"flexible": FlexibleGrid()}], ids=str
)
@pytest.mark.parametrize("seed", range(10))
def test_bounds_change_no_route_even_among_equals_or_near_the_limit(kind, seed, monkeypatch):
    dice = Random(seed)
    network, search, busy, shareable = crowded_grid(dice, side=6, **kind)
    for _ in range(12):
        asked = Connection("", *dice.sample(list(network.nodes), 2))
        avoid, longest = dice.sample(list(network.links), 5), dice.choice([4, 7, 10, inf])
        routes = set()
        for many_states in (1, inf):
            monkeypatch.setattr(open_routes, "MANY_STATES", many_states)
            routes.add(search.find(asked, busy, avoid, shareable, PRICE, longest))
        assert len(routes) == 1
