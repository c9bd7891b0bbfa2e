import pytest

from gmplsd.daemon.scenario import (
    build_scenario,
    dump_scenario,
    load_scenario,
    load_source,
    parse_action,
)
from gmplsd.topology.documents import format_yaml
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from tests.support import shared
from tests.topology.formats.samples import DATA, published


def network_of(**topology):
    return build_scenario({"topology": topology}).network


def test_keys_add_to_a_source_or_change_it():
    network = network_of(
        source="sndlib/polska",
        wavelengths=8,
        nodes=[{"id": "Warsaw", "converter": True}, "Hel"],
        links=[
            {"id": "Gdansk-Warsaw", "km": 340, "srlgs": ["duct"]},
            {"id": "spit", "a": "Gdansk", "b": "Hel", "km": 30},
        ],
        srlgs=[{"id": "duct", "links": ["spit"]}],
    )
    assert (len(network.nodes), len(network.links), network.wavelengths) == (13, 19, 8)
    assert network.nodes["Warsaw"].converter
    assert network.nodes["Warsaw"].lon == pytest.approx(21, abs=0.1)
    assert network.links["Gdansk-Warsaw"].km == 340
    assert network.links_of[Risk("srlg", "duct")] == ["Gdansk-Warsaw", "spit"]


def test_default_km_replaces_assumed_lengths_only():
    assert network_of(source="sndlib/atlanta").warnings
    atlanta = network_of(source="sndlib/atlanta", default_km=7)
    assert ({link.km for link in atlanta.links.values()}, atlanta.warnings) == ({7}, ())
    assert network_of(source="sndlib/polska", default_km=7) == network_of(source="sndlib/polska")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links": [{"id": "Gdansk-Warsow", "km": 1}]}, "did you mean 'Gdansk-Warsaw'"),
        ({"links": [{"id": "Gdansk-Warsaw", "a": "Lodz"}]}, "joins 'Gdansk' and 'Warsaw'"),
        ({"links": [{"a": "Gdansk", "b": "Warsaw", "km": 1}]}, "'id' is missing"),
        ({"links": [{"id": "n", "a": "Gdansk", "b": "Lods"}]}, "did you mean 'Lodz'"),
        ({"nodes": [{"id": "Warsow", "mttf": "1y"}]}, "did you mean 'Warsaw'"),
    ],
)
def test_a_misspelt_change_is_not_taken_for_an_addition(changes, message):
    with pytest.raises(InputError, match=message):
        network_of(source="sndlib/polska", **changes)


def test_likely_slips_are_warned_of():
    network = network_of(
        nodes=[{"id": "A", "converter": True}],
        links=[{"a": "A", "b": "B", "km": 0, "srlgs": ["duct"]}],
        srlgs=[{"id": "dcut", "mttf": "1y"}],
    )
    assert network.warnings == (
        "the SRLG 'dcut' has no links",
        "the link 'A-B' is 0 km long, so it never fails",
        "the node 'B' is not in `nodes`, and only one link names it",
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("net.csv", "from,to,km\nA,B,5\n"),
        ("net.yaml", "links: [{a: A, b: B, km: 5}]\n"),
        ("net.txt", "topology:\n  links: [{a: A, b: B, km: 5}]\n"),
        ("net.json", '{"topology": {"links": [{"a": "A", "b": "B", "km": 5}]}}'),
    ],
)
def test_a_source_is_found_beside_the_scenario(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (tmp_path / "s.yaml").write_text(f"topology: {name}\n")
    network = load_scenario(tmp_path / "s.yaml").network
    assert [(link.a, link.b, link.km) for link in network.links.values()] == [("A", "B", 5)]
    assert load_source(tmp_path / name).network == network


def test_an_error_in_a_source_names_both_files(tmp_path):
    (tmp_path / "net.csv").write_text("from,to,km\nA,B,-5\n")
    (tmp_path / "s.yaml").write_text("seed: 1\ntopology: net.csv\n")
    with pytest.raises(InputError, match=r"s\.yaml: line 2, topology: .*net\.csv: line 2"):
        load_scenario(tmp_path / "s.yaml")


def test_a_scenario_cannot_be_its_own_source(tmp_path):
    (tmp_path / "s.yaml").write_text("topology: s.yaml\n")
    with pytest.raises(InputError, match="sources nest deeper"):
        load_scenario(tmp_path / "s.yaml")


@pytest.mark.slow
def test_every_published_file_survives_being_saved_as_a_scenario():
    for path in (shared(f"topologies/{row['file']}") for row in published()):
        scenario = build_scenario({"topology": str(path)})
        assert build_scenario(dump_scenario(scenario)) == scenario, path


def test_a_scenario_names_what_its_source_names_however_either_was_typed(tmp_path):
    (tmp_path / "net.csv").write_text("from,to,km,srlg\nKöln,Bad Ems,5,duct\n", "utf-8")
    typed = {
        "id": "new",
        "a": "Ko\u0308ln",
        "b": "Bad\xa0Ems ",
        "km": 6,
        "srlgs": [" duct", "DUCT"],
    }
    network = network_of(source=str(tmp_path / "net.csv"), links=[typed])
    link = network.links["new"]
    assert (link.a, link.b, link.srlgs) == ("Köln", "Bad Ems", ("duct", "DUCT"))
    assert network.warnings == ("'duct' and 'DUCT' look alike, but are taken as two SRLGs",)


def test_a_scenario_says_how_to_read_its_source(tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to,Путь,Мост,A%\nЛуга,B,500,м1,99.9", "cp1251")
    columns = {"km": {"heading": "Путь", "unit": "m"}, "srlgs": "Мост", "availability": ["A%"]}
    topology = {"source": str(path), "encoding": "cp1251", "columns": columns}
    network = build_scenario({"topology": topology, "failures": {"mttr": "2h"}}).network
    link = network.links["Луга-B"]
    assert (link.km, link.srlgs, network.warnings) == (0.5, ("м1",), ())
    assert network.rates(Risk("link", link.id)).unavailability == pytest.approx(0.001)


TABLE = str(DATA / "mtbf-column.csv")
PAIR = [{"a": "A", "b": "B", "km": 1}]


@pytest.mark.parametrize(
    ("topology", "message"),
    [
        ({"source": TABLE, "columns": {"lenght": "km"}}, r"columns\.lenght: unknown column"),
        ({"source": TABLE, "columns": {"km": "Reach"}}, "unknown heading 'Reach'"),
        ({"source": TABLE, "encoding": "base64"}, r"topology\.encoding: unknown encoding"),
        ({"source": TABLE, "sheet": "Links"}, "only a workbook has sheets"),
        ({"source": "sndlib/polska", "encoding": "gbk"}, "a published network has no"),
        ({"links": PAIR, "columns": {"km": "x"}}, "'columns' does not apply here"),
        ({"links": [PAIR[0] | {"waypoints": [[1, 2]]}]}, "need each end's lon and lat"),
        ({"links": [PAIR[0] | {"waypoints": [[1, 95]]}]}, r"waypoints\[0\]: 95 is not between"),
    ],
)
def test_what_cannot_apply_to_a_source_is_refused(topology, message):
    with pytest.raises(InputError, match=message):
        network_of(**topology)


@pytest.mark.parametrize("file", ["spans.geojson", "edge-route-points.gml"])
def test_a_region_follows_the_drawn_route_which_survives_being_saved(file, tmp_path):
    read = build_scenario({"topology": str(DATA / file)})
    (tmp_path / "saved.yaml").write_text(format_yaml(dump_scenario(read)))
    scenario = load_scenario(tmp_path / "saved.yaml")
    assert scenario == read
    cut = parse_action({"region": {"lon": 10.5, "lat": 45.6}, "radius": 5}, scenario)
    assert [risk.kind for risk in cut.risks] == ["link"]
    with pytest.raises(InputError, match="no node or link lies within"):
        parse_action({"region": {"lon": 10.5, "lat": 45.0}, "radius": 5}, scenario)


def test_waypoints_give_a_length_and_turn_with_their_link(tmp_path):
    nodes = [{"id": "A", "lon": 0, "lat": 0}, {"id": "B", "lon": 1, "lat": 0}]
    link = {"id": "w", "a": "A", "b": "B", "waypoints": [[0, 1], [1, 1]]}
    (path := tmp_path / "net.yaml").write_text(format_yaml({"nodes": nodes, "links": [link]}))
    turned = network_of(source=str(path), links=[{"id": "w", "a": "B", "b": "A"}]).links["w"]
    assert (turned.km, turned.waypoints) == (333.66, ((1, 1), (0, 1)))


def test_another_kind_of_file_in_a_scenarios_place_is_told_what_it_is():
    with pytest.raises(InputError, match="failed download"):
        load_scenario(DATA / "not-found.gml")


@pytest.mark.parametrize("read", [load_scenario, load_source])
def test_only_a_scenario_is_told_of_an_unknown_key(tmp_path, read):
    (path := tmp_path / "file.yaml").write_text("services: {web: {image: x}}\nversion: '3'")
    with pytest.raises(InputError, match="gmplsd reads GraphML"):
        read(path)
    path.write_text("topolgy: sndlib/polska")
    with pytest.raises(InputError, match="unknown key 'topolgy'"):
        read(path)
