"""What is left without a model when users' algorithms pick routes or order backups."""

from dataclasses import replace

import pytest

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.experiments.sampling.biasing import obstacle
from gmplsd.daemon.experiments.sampling.chain import FaultChain
from gmplsd.daemon.experiments.sampling.cuts import likely_cuts
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.theory.phases import worst_recovery
from tests.daemon.experiments.scenarios import group_document
from tests.metrics.theory.test_scope import triangle

REROUTING = [{"protection": "reroute"}, {"protection": "shared", "blocked": "reroute"}]


def placed(document):
    scenario = build_scenario(document)
    return scenario, provision(scenario).layout


def with_plugin(scenario):
    """Theory never calls the algorithm, so it needs only a name."""
    routing = replace(scenario.services.routing, algorithm="mine")
    return replace(scenario, services=replace(scenario.services, routing=routing))


def beside_a_planned_connection(options):
    document = triangle("shared", classes={"free": {}})
    document["connections"].append({"id": "r", "from": "A", "to": "C", "class": "free", **options})
    return placed(document)


@pytest.mark.parametrize("options", REROUTING)
def test_a_routing_plugin_voids_only_the_connections_that_it_may_reroute(options):
    scenario, layout = beside_a_planned_connection(options)
    usual, found = forecast(scenario, layout), forecast(with_plugin(scenario), layout)
    assert set(usual.connections) == {"c", "r"}
    assert found.connections == {"c": usual.connections["c"]}
    assert found.classes == {"default": usual.classes["default"]}
    assert found.notes == ["No model for r: a plug-in picks their new routes, and may miss one."]


@pytest.mark.parametrize("random", [True, False])
def test_a_routing_plugin_voids_setup_blocking(random):
    scenario, layout = placed(
        {
            "topology": {"links": [{"a": "A", "b": "B", "km": 100}]},
            "failures": {"random": random},
            "classes": {"standing": {}},
            "connections": [{"id": "c", "from": "A", "to": "B", "class": "standing"}],
            "traffic": [{"erlangs": 2, "holding": "1h"}],
        }
    )
    assert "setup_blocking" in forecast(scenario, layout).classes["default"]
    found = forecast(with_plugin(scenario), layout)
    assert "default" not in found.classes
    assert "set-up blocking: a plug-in" in found.notes[-1]


@pytest.mark.parametrize("options", REROUTING)
def test_failures_are_not_biased_where_a_plugin_reroutes(options):
    scenario, layout = beside_a_planned_connection(options)
    assert obstacle(scenario, layout) is None
    assert "plug-in" in obstacle(with_plugin(scenario), layout)


def test_a_routing_plugin_changes_nothing_for_planned_routes():
    scenario, layout = placed(triangle("1:1"))
    assert forecast(with_plugin(scenario), layout) == forecast(scenario, layout)
    assert obstacle(with_plugin(scenario), layout) is None


def group_with_extra_traffic():
    document = group_document({"gold": 1, "silver": 1}, backups=2)
    document["topology"]["links"][-1]["km"] = 900
    document["connections"].append({"id": "x", "protection": "extra", "group": "g"})
    return placed(document)


def reversed_for(name, layout):
    placement = layout.placements[name]
    turned = replace(placement, backups=placement.backups[::-1])
    return replace(layout, placements=layout.placements | {name: turned})


@pytest.mark.parametrize("member", ["c1", "c2"])
def test_a_group_whose_members_differ_in_order_has_no_model(member):
    scenario, layout = group_with_extra_traffic()
    assert set(forecast(scenario, layout).connections) == {"c1", "c2"}
    found = forecast(scenario, reversed_for(member, layout))
    assert not found.connections
    assert not found.classes
    assert found.notes[0].startswith("No model for c1 and 1 more: the members of their group try")
    assert found.notes[1].startswith("No model for x")


def test_a_members_order_changes_neither_its_worst_recovery_nor_the_cuts_that_are_sampled():
    scenario, layout = group_with_extra_traffic()
    network, layouts = scenario.network, (layout, reversed_for("c2", layout))
    usual, turned = (
        (
            worst_recovery(network, each.placements["c2"], scenario.timing),
            likely_cuts(scenario, each, FaultChain(network)),
        )
        for each in layouts
    )
    assert turned == usual
