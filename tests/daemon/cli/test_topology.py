import json
import os

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.daemon.scenario import load_scenario
from gmplsd.topology.formats import load_network
from tests.support import gmplsd, shared
from tests.topology.formats.samples import DATA

TABLE = "from,to,km,srlg\nA,B,10,d\nB,[red]C,20,d\n[red]C,A,30,\n[red]C,NO,,\n"


def topology(*arguments):
    return (
        CliRunner().invoke(app, ["topology", *map(str, arguments)], catch_exceptions=False).stdout
    )


@pytest.fixture
def table(tmp_path):
    (tmp_path / "links.csv").write_text(TABLE)
    return tmp_path / "links.csv"


def test_a_published_network():
    found = json.loads(topology("sndlib/nobel-us", "--json"))
    assert found.items() >= {"nodes": 14, "links": 21, "warnings": []}.items()
    assert found["km"] in (22838.3, 22838.4)  # It is 22,838.35, and Python 3.12 sums more exactly.


def test_weak_points_and_assumptions(table):
    found = json.loads(topology(table, "--json"))
    assert found["bridges"] == found["assumed_lengths"] == ["[red]C-NO"]
    assert (found["cut_nodes"], found["cut_srlgs"]) == (["[red]C"], ["d"])
    text = topology(table, "--links")
    assert "1: [red]C-NO" in text
    assert "bridge, assumed km" in text


def test_a_scenario_overrides_an_assumed_length(table):
    scenario = table.with_name("s.yaml")
    scenario.write_text("topology: {source: links.csv, links: [{id: '[red]C-NO', km: 5}]}")
    found = json.loads(topology(scenario, "--json"))
    assert (found["km"], found["warnings"]) == (65, [])


def assert_yaml_reads_back(source, path):
    topology(source, "--yaml", path)
    assert load_scenario(path).network == load_network(source)


@pytest.mark.parametrize(
    "source", [DATA / "net2plan-srgs.n2p", "topozoo/Geant2012", DATA / "latency-list.intra"]
)
def test_yaml_reads_back_as_the_same_network(source, tmp_path):
    assert_yaml_reads_back(source, tmp_path / "out.yaml")


def test_the_yaml_of_published_files_reads_back_too(tmp_path):
    files = "net2plan/example7nodes_ipOverWDM.n2p zoo-gml/Geant2012.gml edgelist/nsfnet_chen.txt"
    for file in files.split():
        assert_yaml_reads_back(shared(f"topologies/{file}"), tmp_path / "out.yaml")


def test_a_picture(table):
    topology(table, "--draw", table.with_name("map.svg"))
    assert "cut node" in table.with_name("map.svg").read_text()


def test_names():
    assert topology("GERMANY", "--names").split() == ["sndlib/germany50", "sndlib/nobel-germany"]


def test_the_source_is_never_overwritten(table):
    assert "being read" in gmplsd("topology", table, "--yaml", table, status=2).stderr
    assert table.read_text() == TABLE


def test_flags_say_how_to_read_the_file(table):
    table.write_text("from,to,Reach,Bridge,Note: old\nЛуга,B,10,b,7\n", "cp1251")
    flags = "--column", "km=Reach:mi", "--column", "srlgs=Bridge", "--column", "ignore=Note: old:"
    found = json.loads(topology(table, *flags, "--encoding", "cp1251", "--json"))
    link = {"id": "Луга-B", "a": "Луга", "b": "B", "km": 16.09344, "srlgs": ["b"]}
    assert (found["link_list"], found["warnings"]) == ([link], [])


def test_a_name_that_the_terminal_cannot_print_is_escaped():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = gmplsd("topology", DATA / "non-latin1-name.csv", "--links", env=environment)
    assert r"\u0141\u0105ka-Birch" in done.stdout


@pytest.mark.parametrize(
    "command", ["topology", "route A B", "plan", "predict", "run", "drill", "sweep --seeds 2"]
)
def test_every_command_names_an_unread_column_once(table, command, monkeypatch):
    table.write_text("from,to,km,Bridge\nA,B,10,b\nB,C,20,b\nC,A,30,\n")
    connection = "{id: c, from: A, to: B, protection: 1+1}"
    scenario = table.with_name("s.yaml")
    scenario.write_text(f"topology: links.csv\nduration: 1y\nconnections: [{connection}]")
    monkeypatch.chdir(table.parent)
    name, *rest = command.split()
    result = CliRunner().invoke(app, [name, str(scenario), *rest], catch_exceptions=False)
    assert (result.exit_code, result.output.count("not read: Bridge")) == (0, 1)
