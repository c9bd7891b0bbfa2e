"""`explain`, beside the drill, the report and sums done by hand."""

import json

import pytest

import gmplsd
from tests.support import ROOT

ODDS = 311.4e-9 * 12  # of a km of fibre being down


def triangle(protection, **keys):
    return {
        "topology": {
            "links": [
                {"a": "A", "b": "B", "km": 300},
                {"a": "B", "b": "C", "km": 200},
                {"a": "A", "b": "D", "km": 400},
                {"a": "D", "b": "C", "km": 500},
                {"a": "B", "b": "D", "km": 100},
            ]
        },
        "classes": {"gold": {"availability": "99.99%"}},
        "demands": [{"pairs": [["A", "C"]], "classes": ["gold"], "protection": protection}],
    } | keys


def test_the_cut_is_named_where_no_scheme_can_keep_the_promise():
    scenario = {
        "topology": "sndlib/nobel-us",
        "classes": {"gold": {"availability": "99.9995%"}},
        "demands": [
            {"pairs": [["Atlanta", "Princeton"]], "classes": ["gold"], "protection": "1+1"}
        ],
    }
    found = gmplsd.explain(scenario)
    first, second = (link.km for link in found.network.links_at["Atlanta"])
    best = found.best_possible
    assert best.cut_unavailability == pytest.approx(first * second * ODDS**2, rel=0.01)
    assert best.cut_unavailability <= best.low <= found.served.unavailability.value
    assert best.short_of_promise
    assert "short of the promise: Atlanta has only two links" in str(found)
    assert "gmplsd improve" in str(found)


@pytest.mark.parametrize(
    ("topology", "words"),
    [
        ({"srlgs": [{"id": "duct", "links": ["A-B", "A-D"], "mttf": "1y"}]}, "crosses SRLG duct"),
        ({"nodes": [{"id": "C", "mttf": "1y"}]}, "the node C itself fails"),
    ],
)
def test_a_cut_may_be_a_duct_or_a_node(topology, words):
    scenario = triangle("none")
    scenario["topology"] |= topology
    assert words in gmplsd.explain(scenario).best_possible.cause


def test_a_refused_connection_is_the_worst_and_its_bridge_is_named():
    scenario = triangle("1+1")
    scenario["topology"]["links"] += [
        {"a": a, "b": b, "km": 50} for a, b in ("CE", "EF", "FG", "GE")
    ]
    scenario["demands"][0]["pairs"].append(["A", "F"])
    found = gmplsd.explain(scenario)
    assert (found.connection, found.served.standing) == ("A-F", "missed")
    assert "every route crosses link C-E" in found.served.refusal
    assert found.best_possible.cause == "only one link (C-E) joins E, F, G to the rest"


def test_ends_that_nothing_joins():
    scenario = triangle("none")
    scenario["topology"]["links"].append({"a": "X", "b": "Y", "km": 5})
    scenario["demands"][0]["pairs"] = [["A", "X"]]
    assert "No scheme can serve it: no route joins A and X" in str(gmplsd.explain(scenario))


@pytest.mark.parametrize("timing", [{}, {"hold_off": "3ms"}, {"wait_for_switch": True}])
@pytest.mark.parametrize("protection", ["1+1", "1:1", "m:n", "shared", "span"])
def test_the_phases_add_up_to_the_slowest_recovery_of_a_drill(protection, timing):
    scenario = triangle(protection, timing=timing)
    recovery, drilled = gmplsd.explain(scenario).recovery, gmplsd.drill(scenario).classes["gold"]
    assert sum(recovery.phases.values()) == pytest.approx(recovery.seconds)
    assert recovery.seconds == pytest.approx(drilled.worst_recovery_seconds, rel=1e-6)
    assert drilled.worst_recovery_cut == (f"link:{recovery.failure.id}",)


def test_waiting_in_a_switch_is_a_phase():
    scenario = triangle("1:1", timing={"cross_connects_at_once": 1})
    scenario["demands"][0]["count"] = 4
    slowest = gmplsd.explain(scenario, "A-C.3").recovery
    drilled = gmplsd.drill(scenario).classes["gold"].worst_recovery_seconds
    assert slowest.phases["waiting"] >= 0.015
    assert slowest.seconds == pytest.approx(drilled, rel=1e-6)


def test_rivals_and_figures_are_those_of_the_report():
    file = ROOT / "examples/one-for-three.yaml"
    report = gmplsd.predict(file)
    gold, silver, other = report.connections
    found = gmplsd.explain(file, silver)
    assert {one.connection: one.precedence for one in found.rivals} == {
        gold: "better",
        other: "equal",
    }
    assert {one.precedence for one in gmplsd.explain(file, gold).rivals} == {"worse"}
    equal = gmplsd.load(file, {"preemption": False})
    assert {one.precedence for one in gmplsd.explain(equal, gold).rivals} == {"equal"}
    assert found.served.unavailability.value == pytest.approx(5.054487e-3, rel=1e-4)
    assert found.causes == report.connections[silver].causes


def test_what_auto_chose_stands_beside_what_it_did_not():
    found = gmplsd.explain(triangle("auto"))
    assert (found.asked, found.served.protection) == ("auto", "shared")
    assert "`auto` chose it" in str(found)
    bare, doubled, *_ = found.alternatives
    assert (bare.cost, bare.keeps_promises) == (500, False)
    assert (doubled.cost, doubled.keeps_promises) == (1400, True)
    assert doubled.unavailability == pytest.approx(500 * 900 * ODDS**2, rel=0.01)
    assert [one.nodes for one in found.routes] == [("A", "B", "C"), ("A", "D", "C")]


@pytest.mark.parametrize(
    "example", ["attempts", "extra-traffic", "flexible-grid", "node-failure", "reroute", "srlg"]
)
def test_no_prediction_beats_the_best_possible(example):
    found = gmplsd.explain(ROOT / f"examples/{example}.yaml")
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["connection"] in str(found)
    assert found.best_possible.low <= found.served.unavailability.high * (1 + 1e-9)


def test_a_scenario_with_no_connection_has_nothing_to_explain():
    with pytest.raises(gmplsd.InputError, match="nothing to explain"):
        gmplsd.explain({"topology": "sndlib/polska"})


@pytest.mark.parametrize(
    ("name", "hint"), [("C-A.1", "did you mean 'A-C.1'"), ("A-C", "is a group; name a connection")]
)
def test_a_wrong_name_gets_a_hint(name, hint):
    with pytest.raises(gmplsd.InputError, match=hint):
        gmplsd.explain(triangle("m:n"), name)


def test_the_map_is_drawn():
    assert gmplsd.explain(triangle("1+1")).to_image("pdf").startswith(b"%PDF")
