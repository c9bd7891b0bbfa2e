"""Tables and edge lists as people save them."""

import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import NEVER
from gmplsd.topology.timing import HOUR, YEAR

CLEAN = "from,to,km,srlg\nKöln,NO,1200.5,d1\nNO,1,80,d1;d2\n1,Köln,95.25,\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decomposed": CLEAN.replace("ö", "o\u0308", 1),
    "semicolons": 'From;To;KM;SRLG\nKöln;NO;1200,5;d1\nNO;1;80;"d1;d2"\n1;Köln;95,25;\n',
    "thousands": "sep=;\nVon;Nach;Länge (km);SRLG\nKöln;NO;1.200,5;d1\nNO;1;80;d1,d2\n1;Köln;95,25",
    "quoted commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "title": "Links from A to B,,,\n,,,\nsource: survey\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "headings": CLEAN.replace("from,to,km,srlg", " Node A , Node Z ,Distance [km],Risk groups"),
    "commented header": "# " + CLEAN + "# the end\n",
    "reordered": ",length_m,SRLG 1,SRLG 2,src,dst\n0,1200500,d1,,Köln,NO\n1,8e4,d1,d2,NO,1\n"
    "2,95.25 km,n/a,-,1,Köln",
    "spaces": "a   b  km  srlgs\nKöln NO 1200.5 d1\n NO\t1 80 d1|d2\n1 Köln 95.25\n",
    "two encodings": CLEAN.encode().replace("ö".encode(), "ö".encode("cp1252"), 1),
    "units row": "from,to,length,srlg\n,,[m]\nKöln,NO,1200500,d1\nNO,1,8e4,d1;d2\n1,Köln,95250",
    "total": CLEAN + "Total,,1375.75,\n",
    "repeated header": CLEAN.replace("NO,1,", "from,to,km,srlg\nNO,1,"),
}


def rows(network):
    return [(link.a, link.b, link.km, *link.srlgs) for link in network.links.values()]


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(load, form):
    network = load(SAVED[form])
    assert rows(network) == [
        ("Köln", "NO", 1200.5, "d1"),
        ("NO", "1", 80, "d1", "d2"),
        ("1", "Köln", 95.25),
    ]
    assert network.warnings == ()


def test_names_that_look_alike_are_warned_of(load):
    network = load("from,to,km,srlg\nBad Ems,B,1,duct\nbadems,B,2,Duct.\nB,1.1,3,\nB,11,4,\n")
    assert network.warnings == (
        "'Bad Ems' and 'badems' look alike, but are taken as two nodes",
        "'duct' and 'Duct.' look alike, but are taken as two SRLGs",
    )


@pytest.mark.parametrize(
    "text",
    [
        "A B 10\nB C 20.5\n",
        "# a ring\n3\n2\nA\tB\t10  # first\n\nB C 20.5",
        "3 2\nA B 10\nB C 20.5",
        "A,B,10\nB,C,20.5",
        "Our backbone\n\nA B 10\nB C 20.5",
        "A;B;10\nB;C;20,5",
        "A B 10\nB C 20,5",
    ],
)
def test_an_edge_lists_unnamed_column_is_km_with_a_warning(load, text):
    network = load(text)
    assert rows(network) == [("A", "B", 10), ("B", "C", 20.5)]
    [warning] = network.warnings
    assert warning.startswith("column 3 has no heading or unit, and is taken as km")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,km\nA,B,10\nB,C,20.5",
        "A B {'km': 10, 'colour': 'red'}\nB C {'km': 20.5}",
        "# lengths in km\nA B 10\nB C 20.5",
        "A B 10km\nB C 20500m",
    ],
)
def test_edge_lists_that_name_their_unit(load, text):
    network = load(text)
    assert rows(network) == [("A", "B", 10), ("B", "C", 20.5)]
    assert network.warnings == ()


def test_nodes_named_like_headings_are_not_a_header(load):
    assert len(load("A B\nB C\nstart end\nC start").links) == 4


def test_numbered_nodes_survive_a_float_column_and_a_missing_length(load):
    assert list(load("0\t1.0\t\n1\t2.0\t5\n2\t0.0\t7\n").links) == ["0-1", "1-2", "2-0"]


def test_ids_rates_and_units(load):
    network = load("Link ID,a,b,Length (miles),MTTF,MTTR (h)\n#1,A,B,100,5y,4\nw,A,B,1,never,\n")
    first, second = network.links["#1"], network.links["w"]
    assert (first.km, first.mttf, first.mttr) == (160.9344, 5 * YEAR, 4 * HOUR)
    assert (second.mttf, second.mttr) == (NEVER, None)


@pytest.mark.parametrize(
    ("cell", "srlgs"),
    [("7 12", ("7", "12")), ("north duct", ("north duct",)), ("east west", ("east", "west"))],
)
def test_spaces_in_an_srlg_cell(load, cell, srlgs):
    assert load(f"from,to,km,srlg\nA,B,1,{cell}\nB,C,1,east\n").links["A-B"].srlgs == srlgs


def test_clear_numbers_explain_unclear_ones(load):
    assert load("from;to;km\nA;B;1.200\nB;C;80,5").links["A-B"].km == 1200
    assert load('from,to,km\nA,B,"1,200"\nB,C,80.5').links["A-B"].km == 1200


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("from;to;km\nA;B;1.200", "taken as decimal"),
        ("from;to;km\nA;B;1,200", "taken as decimal"),
        ("from,to,reach\nA,B,5", "not read: reach"),
        ("from,to,km\nA,Bonn,5\nA,bonn,5", "only in case: Bonn, bonn"),
        ("4\n3\nA B 1\nB C 1", "announces 3 links, but lists 2"),
        ("D E ten\nB C 1\nC F 1", "line 1 is taken as a title"),
    ],
)
def test_doubts_are_warnings(load, text, warning):
    assert warning in load(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (" \n", "net: the file is empty"),
        ("from,to,km\n", "net: it holds no links"),
        ("title\nfrom,to,km\n\nA,B,-5", "net: line 4: .*negative"),
        ("from,to,km\nA,B,far", "line 2: 'far' is not a length"),
        ("from,to,km\nA,,5", "line 2: a link needs both"),
        ("from,to,km\nA,B,5,5", "line 2: 4 cells under 3 headings"),
        ('from,to,km\nA,B,"1,200"', "line 2: .*could mean two things"),
        ('from,to,km,note\nA,B,1,"open\nB,C,2,\n', "line 2: .*quote"),
        ("from,source,to\nA,B,C", "line 1: the columns from, source"),
        ("from,to,mttf\nA,B,100", "line 2: .*needs a unit"),
        ("A B 1\nB C 2\nC D 3 4", "line 3: expected `a b`"),
        ("D B ten\nB C 1\nC D 1", "line 1: 'ten' is not a length"),
        ("A B 1\nB C {oops", "line 2: cannot read the attributes"),
        ("Dear reader, this is a letter, and it holds, sadly, no network.", "not a known"),
    ],
)
def test_errors_name_the_file_and_the_place(load, text, error):
    with pytest.raises(InputError, match=error):
        load(text)


def test_too_many_rows_are_refused(load):
    with pytest.raises(InputError, match="more than 200,000 rows"):
        load("A B 1\n" * 200_001)


def test_an_endless_line_is_refused(load):
    with pytest.raises(InputError, match="longer than the limit of 200,000 characters"):
        load("a," * 100_001)
