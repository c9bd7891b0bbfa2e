"""Files that are easy to misread, each with its right result."""

import pytest

from gmplsd.topology.failures import Risk
from gmplsd.topology.formats import load_network
from gmplsd.topology.timing import HOUR
from tests.support import shared
from tests.topology.formats.samples import DATA, kms


@pytest.mark.parametrize(
    ("file", "nodes", "lengths", "warnings"),
    [
        ("srlg-heading-unread.csv", 3, [40, 45, 30], []),
        ("mtbf-column.csv", 3, [40, 30, 45], []),
        ("unread-attributes.graphml", 2, [60.96, 91.44], []),
        ("cable-id-shared.csv", 3, [40, 45, 30], []),
        ("east-west.csv", 3, [60, 30, 45], ["Alder-Birch (40 and 80 km)", "differ in SRLGs"]),
        ("fibre-length-in-metres.csv", 3, [61000, 47000, 72000], ["cannot be km"]),
        ("grid-called-geographical.xml", 3, [5, 5, 6], ["pixels, not degrees"]),
        ("latency-list.intra", 3, [7, 2], ["column 3 has no heading or unit, and is taken as km"]),
        ("edge-route-points.gml", 2, [154.71], []),
        ("spans.geojson", 2, [154.71], []),
        ("cp1251.csv", 2, [40], ["name the encoding"]),
        ("units-row-dash.csv", 2, [40], []),
        ("matrix-3.txt", 3, [40, 45, 30], ["taken as km"]),
        ("matrix-named.csv", 4, [40, 45, 30, 25], ["taken as km"]),
        ("lemon-small.lgf", 5, [30, 40, 30, 40, 50, 50, 25, 25, 61.85], ["pixels"]),
        ("lemon-srlgs.lgf", 4, [30, 40, 30, 40], ["pixels"]),
        ("sections-nodes-edges.graph", 3, [94.95, 78.02, 77.36], ["not read: delay", "x and y"]),
        ("src-dst.json", 3, [40, 30, 45], []),
        ("workbook.xlsx", 3, [40, 30, 45], []),
        ("old-net2plan.n2p", 2, [55], []),
    ],
)
def test_nodes_lengths_and_warnings(file, nodes, lengths, warnings):
    network = load_network(file, DATA)
    assert len(network.nodes) == nodes
    assert list(kms(network).values()) == pytest.approx(lengths, abs=0.005)
    for part, warning in zip(warnings, network.warnings, strict=True):
        assert part in warning


@pytest.mark.parametrize(
    ("file", "srlg", "links"),
    [
        ("srlg-heading-unread.csv", "bridge", ["Alder-Birch", "Alder-Cedar"]),
        ("unread-attributes.graphml", "bridge", ["Alder-Birch", "Alder-Birch_2"]),
        ("cable-id-shared.csv", "K7", ["Alder-Birch", "Alder-Cedar"]),
        ("lemon-srlgs.lgf", "srlg1", ["0-1", "1-2"]),
        ("lemon-srlgs.lgf", "srlg2", ["1-2", "2-3", "3-0"]),
    ],
)
def test_srlgs(file, srlg, links):
    assert load_network(file, DATA).links_of[Risk("srlg", srlg)] == links


def test_rates():
    link = Risk("link", "Alder-Birch")
    assert load_network("mtbf-column.csv", DATA).rates(link) == (500 * HOUR, 8 * HOUR)
    assert load_network("units-row-dash.csv", DATA).rates(link).mttr == 8 * HOUR


def test_a_link_in_a_net2plan_srg_fails_at_its_rate_alone():
    network, srg = load_network("net2plan-srgs.n2p", DATA), Risk("srlg", "srg10")
    assert network.links_of[srg] == ["Alder-Birch"]
    assert network.rates(srg) == pytest.approx((1234.5678 * HOUR, 6 * HOUR))
    assert network.rates(Risk("link", "Alder-Birch")).unavailability == 0
    assert network.rates(Risk("link", "Birch-Cedar")).unavailability > 0


def test_a_named_encoding_ends_the_guess():
    network = load_network("cp1251.csv", DATA, encoding="cp1251")
    assert (list(network.nodes), network.warnings) == (["Луга", "Ольха"], ())


@pytest.mark.parametrize(
    ("file", "nodes", "links", "km"),
    [
        ("CORONET_Global_Topology.xlsx", 100, 136, 170_168),
        ("meshTopologyExampleV2.xls", 5, 6, 590),
        ("atlanta_N15_E44_withTraffic.n2p", 15, 22, 28_872),
        ("Cost239.json", 11, 26, 30_090),
    ],
)
def test_published_files(file, nodes, links, km):
    network = load_network(shared(f"cases/files/published/{file}"))
    assert (len(network.nodes), len(network.links)) == (nodes, links)
    assert (round(network.km(network.links)), network.warnings) == (km, ())


def test_gnpys_workbook_is_the_network_of_its_json():
    def spans(file):
        links = load_network(shared(file)).links.values()
        return sorted((*sorted((link.a, link.b)), link.km) for link in links)

    assert spans("cases/files/published/meshTopologyExampleV2.xls") == spans(
        "topologies/gnpy/meshTopologyExampleV2.json"
    )
