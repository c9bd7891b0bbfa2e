"""Measured figures against the reference values, and against theory on a real network."""

import pytest
from pytest import approx

from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario
from tests.daemon.experiments.scenarios import group_document
from tests.metrics.theory.brute import mesh_case
from tests.metrics.theory.references import REFERENCES, nobel_us
from tests.support import failures

pytestmark = pytest.mark.slow

DURATIONS = {  # None samples to a precision instead
    "1:3": "25y",
    "1:3 without preemption": "15y",
    "2:6": None,
    "10:50 clear": "5y",
    "10:50 wait": "8y",
    "10:100 clear": "0.4y",
    "10:100 wait": "0.4y",
    "10:100 repeat": "0.4y",
    "1 attempts": "10y",
    "2 attempts": "15y",
    "3 attempts": "25y",
    "4 attempts": "70y",
    "Erlang B": "30d",
}


def agrees(figure):
    """With enough events for a verdict, and an interval narrow enough to mean something."""
    return figure["verdict"] == "agrees" and figure["high"] < 4 * figure["low"]


def emulated(document):
    report = run(build_scenario(document), precision=None if "duration" in document else 0.1)
    assert failures(report) == []
    return report["classes"]


@pytest.mark.parametrize(("name", "duration"), DURATIONS.items())
def test_the_reference_values_are_measured(name, duration):
    document, values = REFERENCES[name]
    classes = emulated(document | {"duration": duration} if duration else document)
    for (service, key), value in values.items():
        figure = classes[service][key]
        assert figure["predicted"] == approx(value, rel=1e-4)
        assert agrees(figure), (service, key, figure)


@pytest.mark.parametrize(
    ("protection", "preemption"),
    [("1+1", True), ("1:1", True), ("shared", True), ("shared", False), ("span", True)],
)
def test_all_pairs_of_nobel_us(protection, preemption):
    classes = emulated(nobel_us(protection, preemption=preemption))
    for service, figures in classes.items():
        for key in ("unavailability", "disruptions_per_year", "recovery_seconds"):
            assert agrees(figures[key]), (service, key, figures[key])


def test_a_span_detour_keeps_its_spare_through_a_long_wait_to_restore():
    # Either cut needs the one spare wavelength on b.
    links = [{"id": name, "a": "A", "b": "B", "km": 100, "mttf": "100h"} for name in ("w1", "w2")]
    links.append({"id": "b", "a": "A", "b": "B", "km": 10, "mttf": "never"})
    span = {"from": "A", "to": "B", "protection": "span", "wait_to_restore": "12h"}
    connections = [span | {"id": f"c{n}", "route": [f"w{n}"]} for n in (1, 2)]
    document = {"topology": {"links": links}, "connections": connections, "duration": "5y"}
    figure = emulated(document)["default"]["unavailability"]
    assert figure["predicted"] is None
    assert agrees(figure)
    assert figure["low"] > (12 / 112) ** 2 / 2  # its value with prompt reversion


def test_a_repair_that_mends_both_paths_can_start_a_needless_switch():
    document = mesh_case(160, failing=6) | {"timing": {}, "duration": "3y"}
    assert document["topology"]["nodes"]  # a node fails, under working paths and backups alike
    assert agrees(emulated(document)["gold"]["recovery_seconds"])


def test_an_outage_after_a_switch_that_was_preempted_midway_is_no_recovery():
    # One duct fails both at once, and their attempts end in either order.
    document = group_document({"gold": 1, "silver": 1}, attempts={"time": "10ms"}, duration="5y")
    document["topology"]["srlgs"] = [{"id": "duct", "links": ["w1", "w2"], "mttf": "100h"}]
    assert emulated(document)["silver"]["worst_recovery_seconds"] < 1


def test_extra_traffic_flickers_when_a_repaired_backup_has_a_host_waiting():
    document = group_document({"host": 2}, link={"km": 100, "mttf": "40h"}, duration="5y")
    document["connections"].append({"id": "x", "group": "g", "protection": "extra"})
    rider = emulated(document)["default"]
    assert agrees(rider["unavailability"])
    assert agrees(rider["disruptions_per_year"])
