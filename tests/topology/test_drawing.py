import io
from itertools import combinations
from math import dist

import pytest
from matplotlib.figure import Figure

from gmplsd.topology.drawing import draw_network, positions
from gmplsd.topology.formats import load_network
from gmplsd.topology.network import Link, Network, Node
from gmplsd.topology.places import place


def network_of(pairs, nodes=()):
    return Network.of([Link(f"l{i}", a, b, 1) for i, (a, b) in enumerate(pairs)], nodes)


def test_a_map_has_north_up_and_east_right():
    points = positions(load_network("sndlib/polska"))
    assert points["Gdansk"][1] > points["Krakow"][1]
    assert points["Bialystok"][0] > points["Szczecin"][0]


def test_a_map_may_span_the_date_line():
    nodes = [Node("Tokyo", 140, 36), Node("Hawaii", -158, 21), Node("Seattle", -122, 48)]
    points = positions(network_of([], nodes))
    assert sorted(points, key=points.get) == ["Tokyo", "Hawaii", "Seattle"]


@pytest.mark.parametrize(
    "network",
    [
        network_of(["AB"]),
        network_of(["AB", "AC", "AD", "AE", "FG"], [Node("alone")]),
        network_of(["AB", "BC", "CD"], [Node("A", 1, 1), Node("B", 2, 1), Node("C", 2, 3)]),
        network_of(["AB"], [Node("A", 5, 5), Node("B", 5, 5)]),
        network_of((str(i), str((i + 1) % 210)) for i in range(210)),
    ],
)
def test_every_node_gets_its_own_place_in_the_unit_square(network):
    points = positions(network)
    assert list(points) == list(network.nodes)
    assert all(0 <= number <= 1 for point in points.values() for number in point)
    assert min(dist(a, b) for a, b in combinations(points.values(), 2)) > 1e-4
    assert points == positions(network)


def test_parallel_links_part_and_names_stay_text():
    figure = Figure()
    axes = figure.add_subplot()
    draw_network(axes, network_of([(r"$\oops$", "B"), ("B", r"$\oops$")]), {"l1": "red"})
    figure.savefig(io.BytesIO(), format="svg")
    first, second = axes.collections[0].get_segments()
    assert dist(first[8], second[8]) > 0.01
    assert tuple(axes.collections[0].get_colors()[1]) == (1, 0, 0, 1)
    assert [text.get_text() for text in axes.texts] == [r"$\oops$", "B"]


def test_a_link_follows_its_waypoints_which_fit_in_the_picture():
    links = [
        Link("bent", "A", "B", 1, waypoints=((0.5, 2), (0.5, 2.00001))),
        Link("l", "A", "B", 1),
    ]
    network = Network.of(links, [Node("A", 0, 0), Node("B", 1, 0)])
    nodes, waypoints = place(network)
    assert waypoints == {"bent": [pytest.approx((0.5, 1), abs=1e-4)]}
    draw_network(axes := Figure().add_subplot(), network)
    bent, straight = axes.collections[0].get_segments()
    assert list(map(tuple, bent)) == [nodes["A"], *waypoints["bent"], nodes["B"]]
    assert list(map(tuple, straight)) == [nodes["A"], nodes["B"]]
