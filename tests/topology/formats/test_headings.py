"""Headings by their words and units, in every format that has them; and what is left unread."""

import json
import re

import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import NEVER, Failures, Risk
from gmplsd.topology.timing import DAY, HOUR, YEAR
from tests.topology.formats.samples import kms, xlsx


def table(values):
    rows = ["from", "to", *values], ["A", "B", *map(str, values.values())]
    return "\n".join("\t".join(row) for row in rows)


def graphml(values):
    keys = "".join(f'<key id="k{i}" attr.name="{name}"/>' for i, name in enumerate(values))
    data = "".join(f'<data key="k{i}">{value}</data>' for i, value in enumerate(values.values()))
    edge = f'<edge source="A" target="B">{data}</edge>'
    return f'<graphml>{keys}<graph><node id="A"/><node id="B"/>{edge}</graph></graphml>'


def gml(values):
    data = " ".join(f'{re.sub(r"[][ ]", "_", name)} "{value}"' for name, value in values.items())
    return f'graph [ node [ id "A" ] node [ id "B" ] edge [ source "A" target "B" {data} ] ]'


def node_link(values):
    return json.dumps({"links": [{"source": "A", "target": "B", **values}]})


@pytest.fixture(params=[table, graphml, gml, node_link])
def link_with(request, load):
    """The network of one link that has some attributes."""
    return lambda values, **options: load(request.param(values), **options)


@pytest.mark.parametrize(
    ("heading", "value", "km"),
    [
        ("Fibre route length (km)", 40, 40),
        ("LENGTHKM", 40, 40),
        ("lengthInMeters", 40000, 40),
        ("cable_length_ft", 100000, 30.48),
        ("Span distance [mi]", 10, 16.09344),
        ("Route miles", 10, 16.09344),
        ("Length (nautical miles)", 10, 18.52),
        ("dist_nm", 10, 18.52),
        ("Length (1000 km)", 2, 2000),
        ("len_yd", 10000, 9.144),
        ("Duct length/m", 500, 0.5),
        ("Streckenlänge in km", 40, 40),
        ("Longueur (m)", 500, 0.5),
        ("Длина, м", 500, 0.5),
        ("光缆长度（米）", 500, 0.5),
        ("length (m)", "40 km", 40),
    ],
)
def test_lengths(link_with, heading, value, km):
    network = link_with({heading: value})
    assert (kms(network), network.warnings) == ({"A-B": km}, ())


@pytest.mark.parametrize(
    "heading",
    [
        "SRLG name", "srlgIDs", "SRG-ID", "Shared Risk Link Group(s)", "risk_group", "Duct no.",
        "Conduit ref", "Shared trench", "Cable", "Kabel", "SRLG 2",
    ],
)  # fmt: skip
def test_risks(link_with, heading):
    network = link_with({"km": 1, heading: "north bridge;d2"})
    assert (network.links["A-B"].srlgs, network.warnings) == (("north bridge", "d2"), ())


@pytest.mark.parametrize(
    ("values", "mttf", "mttr"),
    [
        ({"MTBF (h)": 500, "Repair time (min)": 90}, 500 * HOUR, 1.5 * HOUR),
        ({"mttf_years": 2, "MeanTimeToRepairInHours": 8}, 2 * YEAR, 8 * HOUR),
        ({"Mean time between failures (days)": 30}, 30 * DAY, 12 * HOUR),
        ({"MTBF": "6 months"}, YEAR / 2, 12 * HOUR),
        ({"mtbf": 500, "MTBF unit": "h"}, 500 * HOUR, 12 * HOUR),
        ({"Failure rate (FIT)": 2000}, 500_000 * HOUR, 12 * HOUR),
        ({"FIT/km": 100}, 250_000 * HOUR, 12 * HOUR),
        ({"FIT": 0}, NEVER, 12 * HOUR),
        ({"Cuts per year": 0.5}, 2 * YEAR, 12 * HOUR),
        ({"failures/km/year": 0.005}, 5 * YEAR, 12 * HOUR),
        ({"cuts/1000km/year": 5}, 5 * YEAR, 12 * HOUR),
        ({"Cuts per year per 1,000 miles": 1.609344}, 25 * YEAR, 12 * HOUR),
        ({"Uptime (%)": 99.9, "MDT (h)": 2}, 999 * 2 * HOUR, 2 * HOUR),
        ({"Availability": 0.999}, 999 * 12 * HOUR, 12 * HOUR),
        ({"Availability (%)": 99.9, "MTTR (h)": 2}, 999 * 2 * HOUR, 2 * HOUR),
        ({"avail": "99,9%"}, 999 * 12 * HOUR, 12 * HOUR),
        ({"Unavailability (%)": 0.1}, 999 * 12 * HOUR, 12 * HOUR),
        ({"MTTF (h)": 999, "availability": 0.999}, 999 * HOUR, HOUR),
    ],
)
def test_rates(link_with, values, mttf, mttr):
    network = link_with({"km": 40, **values})
    assert network.rates(Risk("link", "A-B")) == pytest.approx((mttf, mttr), rel=1e-9)
    assert network.warnings == ()


def test_an_availability_holds_whatever_the_usual_repair_time(link_with):
    network = link_with({"km": 1, "availability": 0.999}, failures=Failures(mttr=HOUR))
    assert network.links["A-B"].mttf == pytest.approx(999 * HOUR)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Length (furlongs)", 5), ("Length (100 km)", 5), ("Max length (km)", 5), ("Depth (m)", 5),
        ("Amplifier spacing (km)", 5), ("MTBF (1000 h)", 5), ("MTTR (m)", 5), ("Failure rate", 5),
        ("Repair rate (1/h)", 5), ("MTBF per km (h)", 5), ("SRLG MTTF (h)", 5), ("SRLG count", 5),
        ("Downtime (min/year)", 5), ("Bridge no", 5), ("Pituus", 5), ("delay", 5), ("weight", 5),
        ("Duct", "yes"), ("Conduit", "PVC"), ("Cable", 48), ("Risk", 0.01),
        ("Risk", "high"), ("Availability", "Q3"), ("Status", "planned"),
        ("Notes", "shares a duct with A-C"), ("Duct type/ID", "d1"), ("Cable owner ref", "k1"),
    ],
)  # fmt: skip
def test_what_could_matter_is_named_and_never_misread(load, heading, value):
    for form in (table, graphml, node_link):
        network = load(form({"km": 40, heading: value}))
        link = network.links["A-B"]
        assert (link.km, link.srlgs, link.mttf, link.mttr) == (40, (), None, None)
        [warning] = network.warnings
        assert f"not read: {heading};" in warning


def test_descriptions_raise_no_warning(link_with):
    values = {
        "km": 40, "LinkLabel": "cable, 40 km", "LinkSpeedUnits": "G", "LinkStatus": "planned",
        "Fiber type": "SSMF", "Cable type": "aerial", "Loss (dB/km)": 0.2, "Con_in": 1, "key": 0,
        "Owner": "us", "Notes": "new", "Status": "active", "weight": 1,
    }  # fmt: skip
    assert link_with(values).warnings == ()


def test_of_two_lengths_the_one_taken_is_named(link_with):
    network = link_with({"distance": 30, "length_m": 40000})
    assert kms(network) == {"A-B": 30}
    assert "from 'distance' in preference to 'length_m'" in network.warnings[0]


def test_a_heading_with_unknown_words_is_a_declared_guess(load):
    guessed = load(table({"Air distance (km)": 30}))
    assert kms(guessed) == {"A-B": 30}
    assert "'Air distance (km)' is taken as the length" in guessed.warnings[0]
    passed_over = load(table({"Air distance (km)": 30, "km": 40}))
    assert kms(passed_over) == {"A-B": 40}
    assert "not read: Air distance (km)" in passed_over.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length,unit\nA,B,500,m",
        "from,to,length,note\n-,-,[m],text\nA,B,500",
        node_link({"length": 500, "length_units": "m"}),
        node_link({"attributes": {"length": {"value": 500, "unit": "m"}}}),
        '[{"src": "A", "dst": "B", "length_m": 500}]',
        '{"Links": [{"a": "A", "b": "B", "length_m": 500}]}',
        "links:\n  - {source: A, target: B, length_m: 500}",
    ],
)
def test_a_unit_beside_the_length(load, text):
    network = load(text)
    assert (kms(network), network.warnings) == ({"A-B": 0.5}, ())


@pytest.mark.parametrize(
    "text",
    [
        "All lengths in metres\nfrom,to,length\nA,B,500",
        "# a b length (m)\nA B 500",
        '{"graph": {"units": "m"}, "links": [{"source": "A", "target": "B", "length": 500}]}',
    ],
)
def test_a_unit_named_elsewhere_is_taken_and_declared(load, text):
    network = load(text)
    assert kms(network) == {"A-B": 0.5}
    assert "which the file names elsewhere" in network.warnings[0]


def test_risks_kept_apart_from_the_links_are_named(load):
    document = json.loads(node_link({"km": 1})) | {"srlgs": [{"id": "d", "links": [0]}]}
    assert load(json.dumps(document)).warnings[0].endswith(": srlgs")


@pytest.mark.parametrize("heading", ["Duct", "SRLG 1", "Route id"])
def test_ticks_and_second_ids_are_named(load, heading):
    network = load(f"id,from,to,km,{heading}\nu,A,B,1,1\nv,B,C,1,0\nw,C,A,1,1")
    assert not network.srlgs
    assert f"not read: {heading};" in network.warnings[0]


def test_a_column_with_no_heading_is_named(load):
    assert "not read: column 3;" in load("from,to,,km\nA,B,duct 1,5").warnings[0]


def test_cable_ids_that_no_links_share_stay_their_ids(load):
    network = load("from,to,km,Cable id\nA,B,1,K1\nB,C,1,K2")
    assert (list(network.links), list(network.srlgs)) == (["K1", "K2"], [])
    parallel = load("from,to,km,Cable id\nA,B,1,K1\nA,B,1,K1")
    assert parallel.links_of[Risk("srlg", "K1")] == ["A-B", "A-B_2"]


def test_the_cells_of_risks(load):
    rows = 'A,B,1,"north duct\nsouth duct",7\nB,C,1,7,no\nC,D,1,d1/d2,7.0\nD,E,1,d1,'
    assert [link.srlgs for link in load(f"from,to,km,duct,cable\n{rows}").links.values()] == [
        ("north duct", "south duct", "cable 7"),
        ("duct 7",),
        ("d1", "d2", "cable 7"),
        ("d1",),
    ]


def test_directions_in_the_headings(load):
    assert kms(load("a,z,km east,km west\nA,B,40,80\nB,C,30,")) == {"A-B": 60, "B-C": 30}


def test_a_nodes_rates(load):
    text = '{"nodes": [{"id": 1, "MTBF (y)": 2}, {"id": 2, "FIT": 1000}], "edges": [%s]}'
    nodes = load(text % '{"source": 1, "target": 2}').nodes
    assert (nodes["1"].mttf, nodes["2"].mttf) == (2 * YEAR, 10**6 * HOUR)


def test_a_nodes_unread_or_guessed_rates_are_named(load):
    node = {"id": 1, "failure_rate": 2, "Router MTTR (h)": 4, "Population": 9}
    text = json.dumps({"nodes": [node, {"id": 2}], "edges": [{"source": 1, "target": 2, "km": 1}]})
    assert load(text).warnings == (
        "rates of nodes not read: failure_rate",
        "of a node, 'Router MTTR (h)' is taken as the repair time",
    )


FINNISH = [
    ["Alku", "Loppu", "Pituus (mi)", "km", "Silta", "Ikä", "Muu"],
    ["A", "B", 10, 3, "s", 2, 1],
]
STATED = {
    "from": "alku",
    "to": "Loppu",
    "km": "Pituus (mi)",
    "srlgs": ["Silta"],
    "mtbf": {"heading": "Ikä", "unit": "y"},
    "ignore": "Muu",
}


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(",".join(map(str, row)) for row in FINNISH),
        json.dumps({"edges": [dict(zip(*FINNISH, strict=True))]}),
        xlsx({"Sheet": FINNISH}),
    ],
    ids=["table", "JSON", "workbook"],
)
def test_stated_columns_settle_everything(load, content):
    network = load(content, columns=STATED)
    link = network.links["A-B"]
    assert (link.km, link.srlgs, link.mttf, network.warnings) == (16.09344, ("s",), 2 * YEAR, ())


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("from,to,km\nA,B,500", {"unit": "m"}),
        ("A B 500", {"unit": "m"}),
        ("A B 0.5", "3"),
        (",A,B\nA,0,500\nB,500,0", {"unit": "m"}),
    ],
)
def test_a_stated_unit_or_column_number(load, text, stated):
    network = load(text, columns={"km": stated})
    assert (kms(network), network.warnings) == ({"A-B": 0.5}, ())


def test_a_wide_edge_list_is_read_by_column_numbers(load):
    network = load("A B 9 40 d\nB C 9 30 d", columns={"km": "4", "srlgs": "5", "ignore": "3"})
    assert (kms(network), list(network.srlgs)) == ({"A-B": 40, "B-C": 30}, ["d"])


@pytest.mark.parametrize(
    ("values", "columns", "error"),
    [
        ({"Reach": 1}, {"km": "Raech"}, "unknown heading 'Raech'; did you mean 'Reach'"),
        ({"Reach": 1}, {"colour": "Reach"}, "unknown column 'colour'"),
        ({"Reach": 1}, {"km": {"heading": "Reach", "unit": "h"}}, "'h' is not a unit of 'km'"),
        ({"Reach": 1}, {"km": "Reach", "mttr": "reach"}, "given twice"),
        ({"MTBF": 500}, None, "needs a unit.*in 'MTBF'; `topology.columns`"),
        ({"availability": 0}, None, "never be up"),
        ({"availability": 101}, None, "not between"),
        ({"FIT": -1}, None, "cannot be negative"),
        ({"length": [1, 2]}, None, "expected one value, not 2"),
    ],
)
def test_errors(load, values, columns, error):
    with pytest.raises(InputError, match=error):
        load(node_link(values), columns=columns)
