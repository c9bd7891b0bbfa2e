"""A network in a scenario's place."""

import json
import shlex
from dataclasses import replace

import pytest

import gmplsd
from gmplsd.topology.timing import DAY, YEAR
from tests import support
from tests.topology.formats.samples import DATA


def test_a_named_network_gets_all_pairs_and_can_be_changed():
    scenario = gmplsd.load("sndlib/nobel-us")
    connections = scenario.services.connections
    assert (len(connections), scenario.network.wavelengths) == (91, 182)
    assert {(one.protection, one.service.availability) for one in connections} == {("auto", 0.9999)}
    assert scenario.duration == 20 * YEAR
    changed = gmplsd.load(scenario, {"demands.*.protection": "1+1", "topology.wavelengths": 8})
    assert (changed.services.connections[0].protection, changed.network.wavelengths) == ("1+1", 8)


@pytest.mark.parametrize("file", ["src-dst.json", "workbook.xlsx", "lemon-small.lgf"])
def test_a_file_of_any_format_does(file):
    scenario = gmplsd.load(DATA / file)
    nodes = len(scenario.network.nodes)
    assert len(scenario.services.connections) == nodes * (nodes - 1) / 2 > 0


def test_a_file_in_our_own_format_keeps_its_wavelengths_and_a_scenario_its_meaning(tmp_path):
    (path := tmp_path / "net.yaml").write_text("{source: sndlib/polska, wavelengths: 80}")
    scenario = gmplsd.load(path)
    assert (len(scenario.services.connections), scenario.network.wavelengths) == (66, 80)
    path.write_text("topology: sndlib/polska")
    assert gmplsd.load(path).services.connections == ()


@pytest.mark.parametrize("asked", ["connections: [{id: c}]", "demands: {pairs: all}"])
def test_a_scenario_that_lacks_its_topology_key_is_not_taken_for_a_network(tmp_path, asked):
    (path := tmp_path / "s.yaml").write_text(f"links: [{{from: A, to: B, km: 5}}]\n{asked}")
    with pytest.raises(gmplsd.InputError, match="'links' here; it belongs under 'topology'"):
        gmplsd.load(path)


def test_a_large_network_gets_a_sample_and_says_so(tmp_path):
    ring = "".join(f"n{i},n{(i + 1) % 60},500\n" for i in range(60))
    (path := tmp_path / "ring.csv").write_text(f"from,to,km\n{ring}")
    scenario = gmplsd.load(path)
    assert len({frozenset((c.source, c.target)) for c in scenario.services.connections}) == 100
    assert "a sample of pairs" in scenario.name
    assert scenario.duration == 100 * DAY
    assert scenario == gmplsd.load(path)


def test_the_command_that_is_shown_saves_the_same_scenario(tmp_path):
    (tmp_path / "in").mkdir()
    (path := tmp_path / "in/my net.csv").write_text("from,to,km\nA,B,100\nB,C,200\nC,A,300\n")
    done = support.gmplsd("predict", "in/my net.csv", "--json", cwd=tmp_path)
    assert len(json.loads(done.stdout)["connections"]) == 3
    assert "each of its 3 pairs of nodes, promised 99.99%" in done.stderr
    shown = shlex.split(done.stderr.partition("to edit: gmplsd ")[2].splitlines()[0])
    support.gmplsd(*shown, "--seed", 7, cwd=tmp_path)
    assert gmplsd.load(tmp_path / "my.yaml") == replace(gmplsd.load(path), seed=7)
    assert "exists already" in support.gmplsd(*shown, cwd=tmp_path, status=2).stderr
