"""Fibre maps: lengths along drawn routes, and ends joined to sites."""

import json

import pytest

from gmplsd.topology.errors import InputError
from tests.topology.formats.samples import (
    ALDER,
    BEND,
    BIRCH,
    CEDAR,
    DATA,
    KML,
    OFDS,
    PLACEMARKS,
    SITES,
    feature,
    geojson,
    kml,
    kms,
    line,
    placemark,
    site,
    zipped,
)

ALONG = 154.71  # twice the great circle from Alder to the bend
NORTH = {"name": "north", "duct": "d"}
TABLE = "<description><![CDATA[<table><tr><td>Duct</td><td>d</td></tr></table>]]></description>"
WHOLE_ENDS = {
    "start": {"id": "1", "name": "Alder", "location": SITES[0]["geometry"]},
    "end": {"id": "2", "name": "Birch", "location": SITES[1]["geometry"]},
    "network": {"id": "n", "name": "ours"},
    "deploymentDetails": {"description": "in a duct"},
}
SAME = {
    "points and a line": geojson(*SITES, line(ALDER, BEND, BIRCH, **NORTH)),
    "named ends": geojson(line(ALDER, BEND, BIRCH, src="Alder", dst="Birch", **NORTH)),
    "drawn backwards": geojson(line(BIRCH, BEND, ALDER, a="alder", z="Birch", **NORTH), *SITES),
    "ends by id": geojson(
        site("Alder", ALDER, id=1),
        site("Birch", BIRCH, id=2),
        line([*ALDER, 90], BEND, BIRCH, source=1.0, target=2, **NORTH),
    ),
    "in parts": geojson(
        *SITES, feature("MultiLineString", [[ALDER, BEND], [BIRCH, BEND]], **NORTH)
    ),
    "cities": geojson(
        feature("Point", ALDER, City="Alder", x="?"),
        feature("Point", BIRCH, City="Birch"),
        line(ALDER, BEND, BIRCH, **NORTH),
    ),
    "OFDS GeoJSON": geojson(line(ALDER, BEND, BIRCH, **WHOLE_ENDS, **NORTH)),
    "OFDS JSON": OFDS,
    "KML": KML,
    "ArcGIS": kml(*PLACEMARKS, placemark("north", ALDER, BEND, BIRCH, extra=TABLE)),
    "KMZ": zipped({"files/icon.png": b"\x89PNG", "doc.kml": KML}),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_link(load, form):
    network = load(SAME[form])
    link = network.links["north"]
    assert (link.a, link.b, link.km, link.srlgs) == ("Alder", "Birch", ALONG, ("d",))
    assert set(link.waypoints) == {tuple(BEND)}
    assert [list(node.point) for node in network.nodes.values()] == [ALDER, BIRCH]
    assert network.warnings == ()


def test_a_gml_edge_may_give_only_its_bends_and_in_either_order(load):
    nodes = "node [ id 0 lon 10 lat 45 ] node [ id 1 lon 11 lat 45 ]"
    bends = "point [ lon 10.9 lat 45.6 ] point [ lon 10.1 lat 45.6 ]"
    link = load(f"graph [ {nodes} edge [ source 0 target 1 points [ {bends} ] ] ]").links["0-1"]
    assert link.waypoints == ((10.1, 45.6), (10.9, 45.6))
    assert link.km == pytest.approx(2 * 67.2 + 62.3, abs=0.1)


def test_the_bends_of_a_drawing_are_no_route(load):
    text = (DATA / "edge-route-points.gml").read_text().replace("points [", "graphics [")
    head, _, tail = text.partition("graphics")
    drawn = head + "graphics" + tail.replace("Longitude", "x").replace("Latitude", "y")
    assert kms(load(drawn)) == {"Alder-Birch": 78.65}


def test_an_end_takes_the_nearest_site_within_the_distance(load):
    near = site("Annex", [10.009, 45.0])
    text = geojson(near, *SITES, line([10.003, 45.0], [10.97, 45.0]))  # 0.2 km and 2.4 km short
    network = load(text)
    assert list(network.links) == ["Alder-J1"]
    added, idle = network.warnings
    assert "no site within 1 km: J1 (10.970, 45.000)" in added
    assert "Annex, Birch" in idle
    assert list(load(text, snap_km=3).links) == ["Alder-Birch"]


def test_lines_alone_meet_at_nodes_of_their_own(load):
    network = load(geojson(line(ALDER, BIRCH), line([11.001, 45], CEDAR), line(CEDAR, ALDER)))
    assert list(network.links) == ["J1-J2", "J2-J3", "J3-J1"]


def test_named_sites_are_placed_where_their_lines_meet(load):
    network = load(geojson(line(BIRCH, ALDER, a="A", z="B"), line(BIRCH, CEDAR, a="B", z="C")))
    assert [list(node.point) for node in network.nodes.values()] == [ALDER, BIRCH, CEDAR]
    assert network.warnings == ()


def test_the_way_back_is_the_same_link_only_along_the_same_line(load):
    out = line(ALDER, BEND, BIRCH)
    assert len(load(geojson(*SITES, out, line(BIRCH, BEND, ALDER))).links) == 1
    assert len(load(geojson(*SITES, out, line(BIRCH, CEDAR, ALDER))).links) == 2


def test_parts_that_meet_at_a_site_are_links_that_share_the_stated_length(load):
    parts = feature("MultiLineString", [[ALDER, BEND], [BEND, BIRCH]], km=160)
    network = load(geojson(*SITES, site("Bend", BEND), parts))
    assert kms(network) == pytest.approx({"Alder-Bend": 80, "Bend-Birch": 80})
    assert "each part is taken as a link" in network.warnings[0]


def test_a_line_across_the_date_line(load):
    parts = [[[179.5, 0], [180, 0]], [[-180, 0], [180.5, 0]]]
    assert kms(load(geojson(feature("MultiLineString", parts)))) == {"J1-J2": 111.226}


@pytest.mark.parametrize(
    ("stated", "km", "warning"),
    [
        (160, 160, None),
        (200, 200, "the stated length is taken, not the drawn route's"),
        (154_710, ALONG, "assumed the drawn route's"),
        (1.56, ALONG, "assumed the drawn route's"),
    ],
)
def test_a_stated_length_beside_a_drawn_route(load, stated, km, warning):
    network = load(geojson(*SITES, line(ALDER, BEND, BIRCH, fibreLength=stated)))
    assert kms(network) == {"Alder-Birch": km}
    assert [warning in each for each in network.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("features", "warning"),
    [
        ([line(ALDER, BEND, a="Alder", z="Birch")], "more than 1 km from the site named"),
        ([line(ALDER, BIRCH), site("Bend", BEND)], "at the end of no line: Bend"),
        ([line(ALDER, BEND, BIRCH), line(ALDER, BEND), site("Bend", BEND)], "stop there: Bend"),
        ([line(ALDER, BIRCH), feature("Polygon", [])], "1 shape not read: Polygon"),
        ([line(ALDER, BIRCH, status="planned")], "not read: status"),
    ],
)
def test_doubts_are_warnings(load, features, warning):
    [found] = load(geojson(*SITES, *features)).warnings
    assert warning in found


def test_the_networks_of_an_ofds_package_keep_their_own_nodes(load):
    package = json.loads(OFDS)
    package["networks"] *= 2
    assert len(load(json.dumps(package)).nodes) == 4


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (geojson(*SITES), "holds no lines"),
        (geojson(line([500000, 5000000], ALDER)), r"features\[0\].geometry: .*WGS 84"),
        (geojson(line(ALDER)), "two points or more"),
        (kml(placemark("l", ALDER, ["ten", 45])), "line 3: 'ten' is not a number"),
        (kml("<NetworkLink/>"), "is not fetched"),
        (zipped({"doc.kml": "<kml>"}), "'doc.kml', line 1: not valid XML"),
        (OFDS.replace('"end": "2"', '"end": "3"'), r"spans\[0\].end: unknown node '3'"),
    ],
    ids=range(7),
)
def test_errors(load, content, error):
    with pytest.raises(InputError, match=error):
        load(content)
