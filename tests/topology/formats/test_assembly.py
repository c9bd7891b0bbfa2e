"""Names, directions and lengths, whatever the format."""

import json

import pytest


def graph(nodes, links, **keys):
    links = [{"source": a, "target": b, **dict(*more)} for a, b, *more in links]
    return json.dumps({"nodes": nodes, "links": links, **keys})


def kms(network):
    return {link.id: link.km for link in network.links.values()}


def test_parallel_links_are_kept_and_ids_avoid_nodes(load):
    network = load("A B 1\nA B 2\nB A 3\nA A-B 4\nB C 5\n")
    assert kms(network) == {"A-B_2": 1, "A-B_3": 2, "A-B_4": 3, "A-A-B": 4, "B-C": 5}


def test_each_direction_finds_its_own_twin_among_parallels(load):
    network = load("from to km\nA B 10\nA B 30\nB A 30\nB A 10\n")
    assert kms(network) == {"A-B": 10, "A-B_2": 30}
    assert network.warnings == ()


def test_directions_that_differ_share_the_mean_and_all_risks(load):
    network = load("from,to,km,srlg\nA,B,10,x\nB,A,20,y\n")
    assert (network.links["A-B"].km, network.links["A-B"].srlgs) == (15, ("x", "y"))
    assert len(network.warnings) == 2


def test_directions_that_differ_are_named(load):
    both_ways = "0 1 800\n1 0 800\n1 2 900\n2 1 1150\n2 3 700\n3 2 700\n"
    _, alone, unequal = load(both_ways + "3 0 1200\n").warnings
    assert "3→0" in alone
    assert "1-2 (900 and 1150 km)" in unequal


def test_links_with_ids_of_their_own_are_not_merged_silently(load):
    [warning] = load("id,from,to,km\nw1,A,B,10\nw2,B,A,10\n").warnings
    assert "w2 is w1" in warning


def test_an_undirected_multigraph_is_never_paired(load):
    links = [("A", "B", {"km": 1}), ("B", "A", {"km": 1})]
    assert len(load(graph([], links, directed=False, multigraph=True)).links) == 2
    assert len(load(graph([], links, directed=True)).links) == 1


def test_blank_and_repeated_labels_get_distinct_names(load):
    labels = ["Rome", "Rome", "", "Rome_0", "2", "A\x1b\tB"]
    nodes = [{"id": i, "label": label} for i, label in enumerate(labels)]
    network = load(graph(nodes, [(0, 1, {"km": 1})]))
    assert list(network.nodes) == ["Rome_0_2", "Rome_1", "2_2", "Rome_0", "2", "A B"]
    assert "3 nodes with a blank or repeated label" in network.warnings[0]


def test_self_loops_are_dropped_with_a_warning(load):
    network = load("from to km\nA A 1\nA B 2\nC D 3")
    assert kms(network) == {"A-B": 2, "C-D": 3}
    assert network.warnings == ("1 self-loop dropped, at A",)


PLACES = [
    {"id": "A", "lon": 0, "lat": 0},
    {"id": "B", "lon": 1, "lat": 0},
    {"id": "twin", "lon": 1, "lat": 0},
    {"id": "lost"},
]
MIXED = graph(
    PLACES,
    [("A", "B"), ("A", "B", {"km": 150}), ("A", "B", {"km": 0}), ("B", "twin"), ("A", "lost")],
    multigraph=True,
)


def test_every_assumed_length_is_declared(load):
    network = load(MIXED)
    degree = 111.23
    assert kms(network) == {
        "A-B": degree, "A-B_2": 150, "A-B_3": degree, "B-twin": 1, "A-lost": 130.62,
    }  # fmt: skip
    assert [warning.split(":")[0] for warning in network.warnings] == [
        "1 link (A-B_3)",
        "1 link (B-twin)",
        "1 link (A-lost)",
    ]


def test_an_override_ends_its_warning(load):
    network = load(MIXED, lengths={"A-lost": 7, "A-B": 8})
    assert (kms(network)["A-lost"], kms(network)["A-B"], len(network.warnings)) == (7, 8, 2)
    network = load(MIXED, lengths={"A-lost": 7}, default_km=9)
    assert list(kms(network).values()) == [111.23, 150, 9, 9, 7]
    assert network.warnings == ()


@pytest.mark.parametrize(
    ("points", "km", "doubt"),
    [
        ([(0, 0), (300, 400)], 500, "pixels"),
        ([(0, 0), (3, 4)], 5, "pixels"),
        ([(0, 0), (0.3, 0.4)], 0.5, "pixels"),
        ([(10.5, 0), (11.5, 0)], 111.23, "assumed longitude and latitude"),
        ([(0, 0), (0, 0)], 100, "no coordinates"),
    ],
)
def test_bare_x_and_y_never_give_a_silent_length(load, points, km, doubt):
    network = load(graph([{"id": i, "pos": xy} for i, xy in enumerate(points)], [(0, 1)]))
    assert kms(network) == {"0-1": km}
    assert doubt in network.warnings[0]


def test_a_longitude_out_of_range_is_a_pixel_and_can_be_scaled(load):
    text = graph([{"id": 0, "lon": 0, "lat": 0}, {"id": 1, "lon": 300, "lat": 400}], [(0, 1)])
    assert "pixels" in load(text).warnings[0]
    scaled = load(text, km_per_unit=2)
    assert (kms(scaled), scaled.warnings, scaled.nodes["1"].lon) == ({"0-1": 1000}, (), None)


def test_a_weight_is_a_length_only_by_assumption(load):
    network = load(graph(PLACES, [("A", "B", {"weight": 70})]))
    assert kms(network) == {"A-B": 70}
    assert "weight" in network.warnings[0]
    assert kms(load(graph(PLACES, [("A", "B", {"weight": 1})]))) == {"A-B": 111.23}
