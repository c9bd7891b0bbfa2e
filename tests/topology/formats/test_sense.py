"""Checks for sense, and the refusal of what is not a network."""

import gzip
import json

import pytest

from gmplsd.topology.errors import InputError
from tests.topology.formats.samples import DATA, zipped


def pair(**link):
    """Two nodes that are 78.65 km apart."""
    nodes = [{"id": "A", "lon": 10.5, "lat": 45}, {"id": "B", "lon": 11.5, "lat": 45}]
    return json.dumps({"nodes": nodes, "links": [{"source": "A", "target": "B", **link}]})


@pytest.mark.parametrize(
    ("km", "doubt"),
    [(49, "shorter than the great circle"), (800, "5 times longer"), (78_650, "cannot be km")],
)
def test_a_length_that_its_ends_belie(load, km, doubt):
    [warning] = load(pair(length=km)).warnings
    assert doubt in warning
    assert load(pair(length=km), lengths={"A-B": km}).warnings == ()


@pytest.mark.parametrize("km", [76, 79, 300])
def test_rounding_and_detours_are_no_fault(load, km):
    assert load(pair(length=km)).warnings == ()


def test_a_citys_lengths_in_metres(load):
    text = "from,to,length\nA,B,8000\nB,C,12000\nC,A,900"
    assert "are the lengths metres?" in load(text).warnings[0]
    assert load(text, columns={"km": {"unit": "km"}}).warnings == ()


def test_a_link_that_is_mostly_down(load):
    assert "down for longer than up" in load(pair(mttf="8h", mttr="500h")).warnings[0]


def test_whole_number_degrees_are_doubted_where_they_give_a_length(load):
    nodes = "".join(f"node [ id {i} Longitude {i} Latitude {i * i} ]" for i in range(3))
    text = f"graph [ {nodes} edge [ source 0 target 1 %s ] ]"
    assert "whole number" in load(text % "").warnings[0]
    assert load(text % "km 5").warnings == ()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Ольха", "cp1251"),
        ("Plzeň", "cp1250"),
        ("北京", "gbk"),
        ("Αθήνα", "cp1253"),
        ("Łódź", "cp1250"),
    ],
)
def test_a_guessed_encoding_is_declared_and_can_be_named(load, name, encoding):
    data = f"from,to,km\n{name},B,5".encode(encoding)
    assert "encoding is guessed" in load(data).warnings[0]
    named = load(data, encoding=encoding)
    assert (list(named.nodes), named.warnings) == ([name, "B"], ())


def test_xml_names_its_own_encoding(load):
    text = '<graph><node id="Луга"/><node id="B"/><edge source="Луга" target="B" km="5"/></graph>'
    data = f'<?xml version="1.0" encoding="windows-1251"?><graphml>{text}</graphml>'
    network = load(data.encode("cp1251"))
    assert (list(network.nodes), network.warnings) == (["Луга", "B"], ())


DOWNLOAD, TRAFFIC, UNKNOWN = "failed download", "traffic matrix", "gmplsd reads GraphML, GML"
NO_NETWORKS = [
    ((DATA / "not-found.gml").read_bytes(), DOWNLOAD),
    ("404: Not Found", DOWNLOAD),
    ("Error code 404", DOWNLOAD),
    ("Access Denied\n", DOWNLOAD),
    ("HTTP/1.1 301 Moved\nLocation: there", DOWNLOAD),
    ("\n<!DOCTYPE html>\n<html><meta charset=utf-8>", DOWNLOAD),
    ('<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>', DOWNLOAD),
    ('{"message": "Not Found"}', DOWNLOAD),
    ("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "Git LFS pointer"),
    ("/annex/objects/MD5E-s12--ab.gml\n", "git-annex pointer"),
    ("source,target,demand (Gb/s)\nA,B,5", TRAFFIC),
    ("0 5 9 1\n2 0 3 4\n7 8 0 1\n9 9 9 0", TRAFFIC),
    (",A,B,C\nA,2,4,5\nB,4,1,3\nC,5,3,7", TRAFFIC),
    ("Traffic in Erlangs\n,A,B,C\nA,0,4,5\nB,4,0,3\nC,5,3,0", TRAFFIC),
    ("DEMANDS 1\nlabel src dest bw\nd0 0 1 5", TRAFFIC),
    ('<network><demandSet><demandEntry ingressNodeId="0"/></demandSet></network>', TRAFFIC),
    ("NODES (\n A\n B\n)\nLINKS (\n)\nDEMANDS (\n d ( A B ) 1 5\n)", TRAFFIC),
    ("name,lat,lon\nA,45.1,10.2\nB,46.1,11.2", "a table of nodes"),
    ("A,45.1,10.2\nB,46.1,11.2", UNKNOWN),
    ('{"dependencies": {}, "name": "app", "version": "1.0"}', UNKNOWN),
    ("Bitte anmelden", UNKNOWN),
    ("[section]\nkey = 1\nother = 2", UNKNOWN),
    ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 1', UNKNOWN),
    ("graph g {\na -- b\n}", UNKNOWN),
    (b"%PDF-1.7\n", UNKNOWN),
    (gzip.compress(b"A B 1", mtime=0), "unpack it"),
    (zipped({"net.gml": "graph [ ]"}), "holds 'net.gml'; unpack it"),
]


@pytest.mark.parametrize(("content", "cause"), NO_NETWORKS, ids=range(len(NO_NETWORKS)))
def test_what_is_not_a_network_is_refused_with_its_cause(load, content, cause):
    with pytest.raises(InputError, match=f"net: .*{cause}"):
        load(content)
