"""Reach and regenerators, on both grids. The searches are judged by brute force."""

from itertools import combinations
from random import Random

import networkx as nx
import pytest

import gmplsd
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import build_scenario
from gmplsd.topology.routing.free_lightpaths import FreeLightpaths
from gmplsd.topology.services import Connection
from tests.daemon.emulation.properties import width_needed
from tests.daemon.emulation.timeline import Timeline, links


def network(fibres, regenerators="", **keys):
    nodes = [{"id": node, "regenerator": True} for node in regenerators]
    return {"links": links(**fibres), "nodes": nodes, **keys}


def placed(topology, **keys):
    report = gmplsd.predict({"topology": topology, "connections": [{"id": "c", **keys}]})
    return report.connections["c"], report


LINE = {"ab": 400, "bc": 400, "cd": 400, "de": 400}
ENDS = {"from": "A", "to": "E"}


@pytest.mark.parametrize(
    ("reach", "sites", "used"),
    [
        (1600, "BCD", ""),
        (1200, "BCD", "D"),
        (800, "BCD", "C"),
        (800, "BD", "BD"),
        (400, "BCD", "BCD"),
    ],
)
def test_a_lightpath_uses_the_fewest_regenerators(reach, sites, used):
    entry, report = placed(network(LINE, sites, reach=reach), **ENDS)
    assert (entry.regenerators, report.capacity.regenerators) == (tuple(used), len(used))


def test_regenerators_raise_the_modulation():
    found = [placed(network(LINE, sites, slots=20), **ENDS)[0] for sites in ("", "C", "BCD")]
    assert [(each.modulation, each.slots) for each in found] == [
        ("QPSK", 5),
        ("8QAM", 4),
        ("16QAM", 3),
    ]


def test_lengths_that_add_up_to_the_reach_are_within_it():
    assert placed(network({"ab": 0.1, "bc": 0.2}, reach=0.3), route=["ab", "bc"])[0].working


@pytest.mark.parametrize("scheme", ["none", "1+1", "shared", "reroute", "auto"])
def test_a_route_that_nothing_reaches_is_refused_with_the_reason(scheme):
    entry, _ = placed(network(LINE | {"ae": 2000}, "B", reach=1000), **ENDS, protection=scheme)
    assert entry.state == "refused"
    assert "is out of reach, with 1,200 km unregenerated where 1,000 is the most" in entry.reason


def test_a_detour_keeps_within_reach_and_the_wait_is_excused():
    fibres = {"ab": 100, "ac": 600, "cb": 600, "ad": 900, "db": 900}
    connection = {"id": "c", "route": ["ab"], "protection": "reroute"}
    document = {"topology": network(fibres, "D", reach=1000), "connections": [connection]}
    assert Timeline(document, ("1h", {"cut": "ab"})).emulation.route_of("c") == ("ad", "db")
    run = Timeline(document, ("1h", {"cut": ["ab", "ad"]}))
    assert (run.state("c"), run["c"].worst_recovery) == ("down", 0)


def test_dynamic_traffic_that_is_out_of_reach_is_blocked_and_predicted_so():
    traffic = {"pairs": [["A", "E"], ["A", "B"]], "erlangs": 1, "holding": "1h"}
    document = {"topology": network(LINE, reach=500), "traffic": traffic}
    reasons = {each.reason for *_, each in Timeline(document).events if each.kind == "refused"}
    assert reasons == {"no route is within reach"}
    found = gmplsd.predict(document | {"failures": {"random": False}}).classes["default"]
    assert found.setup_blocking.predicted == pytest.approx(0.5)


@pytest.mark.parametrize(("reach", "state"), [(700, "working"), (699, "refused")])
def test_span_detours_must_be_within_reach_even_all_together(reach, state):
    fibres = {"ab": 100, "bc": 100, "ad": 150, "db": 200, "be": 150, "ec": 200}
    entry, _ = placed(network(fibres, reach=reach), route=["ab", "bc"], protection="span")
    assert entry.state == state
    assert state == "working" or "out of reach" in entry.reason


def random_topology(rng):
    nodes = "ABCDEFG"
    pairs = rng.sample(list(combinations(nodes, 2)), rng.randint(8, 12))
    return {
        "nodes": [{"id": node, "regenerator": rng.random() < 0.25} for node in nodes],
        "links": [{"a": a, "b": b, "km": rng.choice([50, 200, 400, 700])} for a, b in pairs],
    }


def routes_with_widths(network, rate):
    graph = nx.MultiGraph([(link.a, link.b, link.id, {}) for link in network.links.values()])
    graph.add_nodes_from("AB")
    routes = ([key for *_, key in edges] for edges in nx.all_simple_edge_paths(graph, "A", "B"))
    return [
        (route, width) for route in routes if (width := width_needed(network, "A", route, rate))
    ]


@pytest.mark.parametrize("scheme", ["1+1", "shared"])
def test_a_disjoint_pair_within_reach_is_found_whenever_there_is_one(scheme):
    accepted = 0
    for seed in range(150):
        connection = {"id": "c", "from": "A", "to": "B", "protection": scheme}
        topology = random_topology(Random(seed)) | {"reach": 800}
        scenario = build_scenario({"topology": topology, "connections": [connection]})
        routes = [route for route, _ in routes_with_widths(scenario.network, None)]
        exists = any(set(one).isdisjoint(other) for one, other in combinations(routes, 2))
        placement = provision(scenario).layout.placements.get("c")
        assert bool(placement) == exists, seed
        assert not placement or all(
            list(p.route) in routes for p in (placement.working, *placement.backups)
        )
        accepted += exists
    assert 30 < accepted < 120


def free_route_at_random(seed):
    rng = Random(seed)
    modulations = [{"name": "a", "bits": 4, "reach": 450}, {"name": "b", "bits": 2, "reach": 900}]
    topology = random_topology(rng) | {"slots": 10, "guard_slots": 0}
    network = build_scenario({"topology": topology, "modulations": modulations}).network
    busy = {
        link: rng.getrandbits(10) & rng.getrandbits(10) & rng.getrandbits(10)
        for link in network.links
    }

    def has_room(route, width):
        free = "".join("." if any(busy[at] >> n & 1 for at in route) else "f" for n in range(10))
        return "f" * width in free

    open_routes = [
        route for route, width in routes_with_widths(network, 100) if has_room(route, width)
    ]
    found = FreeLightpaths(network).find(Connection("c", "A", "B"), busy, ())
    assert list(found.route) in open_routes if found else not open_routes, seed
    return bool(found)


def test_a_free_route_within_reach_is_found_whenever_there_is_one():
    assert 100 < sum(map(free_route_at_random, range(300))) < 280


def test_the_better_way_to_a_regenerator_may_not_use_up_the_way_on():
    """R is nearest by way of X, but only X leads on from R, and A-X-B is too long."""
    fibres = {"ax": 300, "xr": 100, "xb": 800, "ay": 400, "yz": 200, "zr": 400}
    entry, _ = placed(network(fibres, "R", reach=1000), **{"from": "A", "to": "B"})
    assert (entry.working, entry.regenerators) == (("ay", "yz", "zr", "xr", "xb"), ("R",))
