"""Real files, against the counts in published.csv and against readers that we did not write."""

import networkx as nx
import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from gmplsd.topology.formats import catalogue, load_network, read_topology
from gmplsd.topology.timing import HOUR
from tests.support import shared
from tests.topology.formats.samples import published


def spans(network):
    return sorted((*sorted((link.a, link.b)), link.km) for link in network.links.values())


@pytest.mark.parametrize("folder", sorted({row["file"].split("/")[0] for row in published()}))
def test_every_file_has_its_known_counts(folder):
    for row in (row for row in published() if row["file"].startswith(f"{folder}/")):
        network = load_network(shared(f"topologies/{row['file']}"))
        pairs = {frozenset((link.a, link.b)) for link in network.links.values()}
        counts = {
            "nodes": len(network.nodes),
            "links": len(network.links),
            "demands": len(network.demands),
            "srlgs": len(network.srlgs),
            "parallel": len(network.links) - len(pairs),
        }
        assert counts == {key: int(row[key]) for key in counts}, row["file"]
        assert not network.links.keys() & network.nodes.keys()
        assert all(link.km > 0 for link in network.links.values())
        if row["km"]:
            assert network.km(network.links) == pytest.approx(float(row["km"]), abs=0.05)
        if row["unplaced"]:
            assert sum(node.lon is None for node in network.nodes.values()) == int(row["unplaced"])
            assert any("no coordinates" in warning for warning in network.warnings)


@pytest.mark.parametrize("name", ["Geant2012", "Cogentco", "Kdl", "Ntt"])
def test_the_zoos_two_formats_agree_with_each_other_and_with_networkx(name):
    path = shared(f"topologies/zoo-graphml/{name}.graphml")
    network = load_network(path)
    assert spans(network) == spans(load_network(shared(f"topologies/zoo-gml/{name}.gml")))
    degrees = [degree for _, degree in nx.read_graphml(path).degree]
    assert [len(links) for links in network.links_at.values()] == degrees


@pytest.mark.parametrize("name", ["nobel-us", "germany50", "janos-us", "polska", "atlanta"])
def test_sndlib_is_the_same_by_name_and_in_both_formats(name):
    named = load_network(f"sndlib/{name}")
    for file in (f"sndlib-native/{name}.txt", f"sndlib-xml/{name}.xml"):
        network = load_network(shared(f"topologies/{file}"))
        assert spans(network) == spans(named)
        assert sorted(network.demands) == sorted(named.demands)
        assert bool(network.warnings) == (name == "atlanta")


def test_net2plans_srgs_keep_their_rates_and_count_each_cut_once():
    network = load_network(shared("topologies/net2plan/example7nodes_ipOverWDM.n2p"))
    srg = Risk("srlg", "srg458")
    assert network.links_of[srg] == ["Madrid-Valencia"]
    assert network.rates(srg) == pytest.approx((15258.517670245714 * HOUR, 12 * HOUR))
    assert network.rates(Risk("link", "Madrid-Valencia")).unavailability == 0


def test_a_name_gives_readable_ids_lengths_and_demands():
    network = load_network("SNDlib/Polska")
    assert network.links["Gdansk-Warsaw"].km == 273.93
    assert ("Gdansk", "Bydgoszcz", 195) in network.demands
    assert network.warnings == ()


def test_sndlibs_pixel_networks_all_declare_their_assumption():
    readings = {name: read_topology(name) for name in catalogue.names() if "sndlib/" in name}
    drawn = {name.split("/")[1] for name, reading in readings.items() if reading.assumed}
    assert drawn == {
        "atlanta", "di-yuan", "france", "giul39", "india35", "newyork", "norway", "pioro40", "sun",
        "ta1", "ta2", "zib54",
    }  # fmt: skip
    atlanta = readings["sndlib/atlanta"].network
    assert "pixels" in atlanta.warnings[0]
    assert all(node.lon is None for node in atlanta.nodes.values())


@pytest.mark.parametrize("name", ["gabriel/25/0", "topozoo/Abilene", "backbone/africa"])
def test_other_families_keep_topohubs_lengths(name):
    import topohub

    stated = [edge["dist"] for edge in topohub.get(name)["edges"]]
    assert [link.km for link in load_network(name).links.values()] == stated


@pytest.mark.parametrize(
    ("source", "hint"),
    [
        ("sndlib/germany", "did you mean 'sndlib/germany50'"),
        ("germany50", "did you mean 'sndlib/germany50'"),
        ("sndlib/../sndlib/polska", "unknown network"),
        ("missing.gml", "missing.gml: no such file"),
        ("x" * 5000, "no such file"),
    ],
    ids=range(5),
)
def test_an_unknown_source_gets_a_hint(source, hint):
    with pytest.raises(InputError, match=hint):
        load_network(source)
