"""Each structured format: what other programs write, what is refused, and the limits."""

import json

import networkx as nx
import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import OwnFormatError
from gmplsd.topology.timing import HOUR
from tests.topology.formats.samples import DATA, kms


def sample_graph():
    graph = nx.MultiGraph()
    graph.add_node("Zürich", lon=8.54, lat=47.37)
    graph.add_node("R&D", lon=7.45, lat=46.95)
    graph.add_edge("Zürich", "R&D", length=120.5, srlg="d1;d2", mttr="6h")
    graph.add_edge("Zürich", "R&D", length=2e2)
    return graph


WRITTEN = {
    "graphml": "\n".join(nx.generate_graphml(sample_graph())),
    "gml": "\n".join(nx.generate_gml(sample_graph())),
    "links": json.dumps(nx.node_link_data(sample_graph(), edges="links"), indent=1),
    "edges": json.dumps(nx.node_link_data(sample_graph(), edges="edges")),
}


def gnpy(*lines, **changes):
    """Each line is a chain of elements, whose first letter gives the type."""
    types = {"r": "Roadm", "t": "Transceiver", "f": "Fiber", "e": "Edfa"}
    chains = [line.split() for line in lines]
    elements = {
        uid: {"uid": uid, "type": types[uid[0]], "params": {"length": 40, "length_units": "km"}}
        | changes.get(uid, {})
        for chain in chains
        for uid in chain
    }
    hops = [(a, b) for chain in chains for a, b in nx.utils.pairwise(chain)]
    connections = [{"from_node": a, "to_node": b} for a, b in hops]
    return json.dumps({"elements": list(elements.values()), "connections": connections}, indent=1)


GNPY = gnpy(
    "trx_A roadm_A f1 e1 f2 roadm_B",
    "roadm_B f3 roadm_A trx_A",
    f3={"params": {"length": 80_000, "length_units": "m"}},
)
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  granularity = 6month
)
NODES (
  A ( 10.5 0 )
  B ( 11.5 0 )
)
LINKS (
  L1 ( A B ) 0 0 0 0 ( 40 3 )
)
DEMANDS (
  D1 ( A B ) 1 7.5 UNLIMITED
)
"""
NET2PLAN = """<network name="n" version="3">
<node id="0" name="A" xCoord="0" yCoord="0"/><node id="1" name="B" xCoord="9" yCoord="0"/>
<layer id="0" name="IP" isDefaultLayer="true">
  <link id="9" originNodeId="0" destinationNodeId="1" lengthInKm="1"/>
</layer>
<layer id="1" name="WDM">
  <link id="0" originNodeId="0" destinationNodeId="1" lengthInKm="50"/>
  <link id="1" originNodeId="1" destinationNodeId="0" lengthInKm="50"/>
</layer>
<srg id="3" meanTimeToFailInHours="100" meanTimeToRepairInHours="2"><node id="0"/></srg>
<layerCouplingDemand lowerLayerDemandId="0" upperLayerLinkId="9"/>
</network>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", WRITTEN)
def test_what_networkx_writes(load, form, encoding):
    network = load(WRITTEN[form].encode(encoding))
    first, second = network.links.values()
    assert (first.id, first.km, first.srlgs) == ("Zürich-R&D", 120.5, ("d1", "d2"))
    assert (first.mttr, second.km, network.nodes["R&D"].lat) == (6 * HOUR, 200, 46.95)
    assert network.warnings == ()


def test_graphml_defaults_and_direction(load):
    network = load(
        '<graphml><key id="k" for="edge" attr.name="km"><default>5</default></key>'
        '<graph edgedefault="directed"><node id="A"/><node id="B"/>'
        '<edge source="A" target="B"/><edge source="B" target="A"/></graph></graphml>'
    )
    assert [link.km for link in network.links.values()] == [5]


def test_d3_links_by_index_or_by_name(load):
    links = [{"source": 0, "target": 1, "km": 1}, {"source": "A", "target": "B", "km": 2}]
    network = load(json.dumps({"nodes": [{"name": "A"}, {"name": "B"}], "links": links}))
    assert list(network.links) == ["A-B", "A-B_2"]


def test_gnpy_sums_spans_from_roadm_to_roadm(load):
    network = load(GNPY)
    assert (list(network.nodes), network.links["A-B"].km, network.warnings) == (["A", "B"], 80, ())


def test_gnpy_without_roadms_and_with_a_dead_end(load):
    network = load(gnpy("trx_A f1 trx_B f2 trx_A", "trx_A f3"))
    assert list(network.links) == ["A-B"]
    assert network.warnings[0].endswith("left out: f3")


def test_sndlib_native(load):
    network = load(SNDLIB)
    assert (network.links["A-B"].km, network.demands) == (111.23, (("A", "B", 7.5),))


def test_net2plan_reads_the_lowest_layer_and_a_nodes_srg(load):
    network = load(NET2PLAN)
    [link] = network.links.values()
    assert (link.km, link.srlgs, link.mttf) == (50, ("srg3",), None)
    assert network.srlgs["srg3"].mttf == 100 * HOUR


OLD_NET2PLAN = (
    (DATA / "old-net2plan.n2p")
    .read_text()
    .replace(
        "</network>",
        """<demandSet>
<demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="2.5"/></demandSet>
<srgInfo><srg mttf="100" mttr="2"><linkEntry id="0"/><linkEntry id="1"/></srg></srgInfo>
</network>""",
    )
)
LEMON = """# a comment
@nodes
label name
1 "Bad Ems"
2 Bonn
@arcs
    label length
1 2 w 40
2 1 w 40
@attributes
caption "two towns"
"""
REPETITA = (DATA / "sections-nodes-edges.graph").read_text()


def test_net2plans_older_layout_has_demands_and_srgs(load):
    network = load(OLD_NET2PLAN)
    assert (network.demands, network.warnings) == ((("Birch", "Alder", 2.5),), ())
    assert network.links["Alder-Birch"].srlgs == ("srg0",)
    assert network.srlgs["srg0"].mttf == 100 * HOUR


def test_lemons_arcs_names_and_lengths(load):
    network = load(LEMON)
    assert (list(network.nodes), kms(network)) == (["Bad Ems", "Bonn"], {"w": 40})
    assert network.warnings == ()


def test_repetitas_origin_is_no_place(load):
    network = load(REPETITA.replace("10.5 45.6", "0.0 0.0"))
    assert network.nodes["2_Cedar"].point is None
    assert "an end has no coordinates" in network.warnings[-1]


@pytest.mark.parametrize(
    "text",
    [
        "version: 1\ntopology: sndlib/polska\n",
        "topology: sndlib/polska",
        "links:\n  - {id: w, a: A, b: B, km: 1}\n",
        "{topology: sndlib/polska}",
        '{"links": [{"a": "A", "b": "B", "km": 1}]}',
        "topology:\n  links: [unclosed\n",
    ],
)
def test_our_own_format_is_left_to_the_scenario_reader(load, tmp_path, text):
    with pytest.raises(OwnFormatError) as raised:
        load(text)
    assert raised.value.path == tmp_path / "net"


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
FAULTY = [
    ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: unknown node '2'"),
    ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: node '1' is defined twice"),
    ("graph [\nedge [ source 1 ] ]", "line 2: this edge has no target"),
    ("graph [\nnode [ id 1", "line 2: this node is never closed"),
    ('graph [\nlabel "open ]', "line 2: this string is never closed"),
    ("graph [ " + "a [ " * 1000, "deeper than the limit"),
    ("\n\n<graphml>\n<graph></graphml>", "line 4: not valid XML: mismatched tag"),
    ("<svg/>", "line 1: <svg> is not a known topology format"),
    ("<a>" * 1000, "limit of 50 levels"),
    (f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "entities are not allowed"),
    ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]><a>&e;</a>', "entities are not allowed"),
    (WRITTEN["links"].replace("120.5", "-1"), r"line \d+, links\[0\]: .*negative"),
    (WRITTEN["links"].replace('"target": "R&D"', '"target": "RD"'), "did you mean 'R&D'"),
    ('{"nodes": [3], "edges": []}', r"nodes\[0\]: expected an object"),
    ("[" * 1000 + "]" * 1000, "deeper than the limit"),
    (GNPY.replace('"to_node": "f1"', '"to_node": "f9"'), r"connections\[1\].to_node: unknown"),
    (gnpy("r1 f1 e1 f1"), "lines meet or part at 'f1'"),
    (gnpy("r1 f1 r2", f1={"params": {}}), "'length' is missing"),
    (SNDLIB.replace("L1 ( A B )", "L1 ( A C )"), "line 10: unknown node 'C'"),
    (SNDLIB.replace("L1 ( A B )", "L1 A B"), "line 10: expected `id"),
    (SNDLIB.removesuffix(")\n"), "line 12: the section DEMANDS is never closed"),
    (NET2PLAN.replace('"50"', '"-50"'), "line 7: the length -50 km is negative"),
    (NET2PLAN.replace('<node id="0"/>', '<link id="7"/>'), "line 10: unknown link '7'"),
    (LEMON.replace("1 2 w 40", "1 2 40"), "line 8: expected 4 values, not 3"),
    (LEMON.replace("2 1 w", "2 1 x") + "@srlgs\nw y", "line 13: unknown edge 'y'"),
    (REPETITA.replace("EDGES 6", "EDGES 7"), "line 7: EDGES announces 7, but lists 6"),
    (REPETITA.replace("EDGES 6", "EDGES 5"), "line 14: this is past the edges"),
    (REPETITA.replace("e0 0 1", "e0 0 3"), "line 9: unknown node '3'"),
]


@pytest.mark.parametrize(("text", "error"), FAULTY, ids=range(len(FAULTY)))
def test_errors_name_the_file_and_the_place(load, text, error):
    with pytest.raises(InputError, match=f"net: .*{error}"):
        load(text)


def test_a_whole_number_is_one_id_with_or_without_a_point(load):
    text = '{"nodes": [{"id": 1.0}, {"id": 2}], "links": [{"source": 1, "target": 2.0, "km": 5}]}'
    assert list(load(text).links) == ["1-2"]
