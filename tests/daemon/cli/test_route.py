import json
from itertools import combinations

import pytest
from typer.testing import CliRunner

from gmplsd.daemon.cli import app
from gmplsd.topology.errors import InputError
from tests.support import SCENARIOS, gmplsd, shared

NETWORK = """
topology:
  wavelengths: 2
  nodes: [A, B, C, "[far]"]
  links:
    - {id: near, a: A, b: B, km: 10, srlgs: [duct]}
    - {id: beside, a: A, b: B, km: 20, srlgs: [duct]}
    - {id: round, a: A, b: B, km: 90}
    - {id: spur, a: B, b: C, km: 10}
  srlgs: [{id: duct, reliability: 0.99}]
"""


@pytest.fixture
def network(tmp_path):
    path = tmp_path / "network.yaml"
    path.write_text(NETWORK)
    return path


def printed(*arguments):
    return CliRunner().invoke(app, ["route", *map(str, arguments)], catch_exceptions=False).stdout


def routes(*arguments):
    return json.loads(printed(*arguments, "--json"))["routes"]


def test_the_trap_has_its_reference_pair():
    trap = SCENARIOS / "trap.yaml"
    (pair,) = routes(trap, "S", "T", "--disjoint", "srlg")
    assert (pair["links"], pair["backup"]) == (["sa", "at"], ["sb1", "bt"])
    assert routes(trap, "S", "T", "--disjoint", "node")[0]["backup"] == ["sa", "at"]
    assert routes(trap, "S", "T")[0]["links"] == ["sa", "ab", "bt"]


def test_every_pair_of_coronet_conus_has_a_node_disjoint_pair():
    path = shared("topologies/gnpy/CORONET_CONUS_Topology.json")
    answers = routes(path, "--all-pairs", "--disjoint", "node")
    assert len(answers) == 2775
    assert all(answer["backup"] and not answer["shared"] for answer in answers)


def test_a_request_without_a_route_is_null_alone(network):
    answers = {
        (a["from"], a["to"]): a for a in routes(network, "--all-pairs", "--disjoint", "srlg")
    }
    assert list(answers) == list(combinations(["A", "B", "C", "[far]"], 2))
    assert (answers["A", "B"]["links"], answers["A", "B"]["backup"]) == (["round"], ["near"])
    assert (answers["A", "C"]["links"], answers["A", "C"]["backup"]) == (["round", "spur"], None)
    assert answers["A", "C"]["cut"] == ["link:spur"]
    assert answers["A", "[far]"]["links"] is answers["A", "[far]"]["reliability"] is None


def test_least_overlap_gives_a_pair_and_what_it_shares(network):
    (answer,) = routes(network, "A", "C", "--least-overlap")
    assert (answer["backup"], answer["shared"]) == (["near", "spur"], ["link:spur"])
    assert "shares link:spur" in printed(network, "A", "C", "--least-overlap")


def test_a_set_that_is_too_large_falls_back_to_the_largest(network):
    assert len(routes(network, "A", "B", "--backups", 2, "--disjoint", "link")[0]["backups"]) == 2
    (answer,) = routes(network, "A", "B", "--backups", 2)
    assert answer["backups"] == [["near"]]
    assert "SRLG duct" in answer["reason"]


def test_the_algorithm_comes_from_the_flag_or_else_the_scenario(network):
    network.write_text(NETWORK + "routing: {algorithm: km}")
    assert routes(network, "A", "B")[0]["links"] == ["near"]
    assert routes(network, "A", "B", "--algorithm", "HA-2")[0]["links"] == ["round"]


def test_ranked_routes_take_wavelengths_in_turn(network):
    answers = routes(network, "A", "C", "-k", 9, "--assign", "first-fit")
    assert [answer["links"][0] for answer in answers] == ["round", "near", "beside"]
    assert [answer["wavelengths"] for answer in answers] == [[0, 0], [1, 1], None]
    assert "blocked" in printed(network, "A", "C", "-k", 9, "--assign", "first-fit")


def test_avoid_takes_any_kind_of_risk(network):
    assert routes(network, "A", "B", "--avoid", "round")[0]["links"] == ["near"]
    assert routes(network, "A", "B", "--avoid", "round", "--avoid", "duct")[0]["links"] is None


def test_a_route_out_of_reach_is_marked(network):
    assert "within_reach" not in routes(network, "A", "B")[0]
    network.write_text(NETWORK + "  reach: 50\n")
    [answer] = routes(network, "A", "B", "--disjoint", "srlg")
    assert (answer["links"], answer["within_reach"]) == (["round"], [False, True])
    table = printed(network, "A", "B", "--disjoint", "srlg")
    assert table.count("out of reach") == 1


def test_the_table_says_what_is_missing_or_unproven(network):
    assert "no route joins A and [far]" in printed(network, "--all-pairs")
    assert "unproven" in printed(network, "A", "C", "--work-limit", 1)
    assert "unproven" not in printed(network, "A", "C")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either two nodes"),
        (["A"], "either two nodes"),
        (["A", "B", "--all-pairs"], "either two nodes"),
        (["A", "B", "--disjoint", "nodes"], "did you mean 'node'"),
        (["A", "B", "-k", "2", "--disjoint", "link"], "use --backups"),
    ],
)
def test_bad_arguments_are_input_errors(network, arguments, cause):
    with pytest.raises(InputError, match=cause):
        printed(network, *arguments)


def test_an_unknown_node_exits_with_status_2(network):
    assert "unknown node 'a'" in gmplsd("route", network, "a", "B", status=2).stderr
