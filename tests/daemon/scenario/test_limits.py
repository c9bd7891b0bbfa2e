"""What could never be emulated is refused as it is read, and its near neighbours are not."""

import pytest

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.experiments.drill import Drill
from gmplsd.daemon.scenario import build_scenario, load_scenario, read_document, restore_scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.routing import Router
from gmplsd.topology.routing.answers import Answerer
from tests.support import ROOT

CASES = ROOT / "tests/daemon/cli/cases"
DOUBLING = {"at": "1s", "impair": {"duplication": "100%"}}


def two_links(link=None, **keys):
    links = [{"id": name, "a": "A", "b": "B", "km": 9} | (link or {}) for name in "wb"]
    return {"topology": {"links": links}, **keys}


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("duplication", "line 9, events[4]: 5 impairments would duplicate messages at once"),
        ("zero-gap", "line 4, traffic[0]: requests would arrive every holding / erlangs = 1e-06"),
        ("many-backups", "line 3, demands[0].backups: 100 backups can never fit"),
    ],
)
def test_a_case_is_refused_unless_a_daemon_stored_it(case, message):
    path = CASES / f"{case}.yaml"
    with pytest.raises(InputError) as caught:
        load_scenario(path)
    assert str(caught.value).startswith(f"{path}: {message}")
    assert restore_scenario(read_document(path)).services.connections


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (two_links({"mttf": "1ns", "mttr": "1ns"}), r"topology.links\[0\]"),
        (two_links({"mttf": "1ns"}, failures={"repeat": True}), r"topology.links\[0\]"),
        (two_links(signalling={"hello": "1ns", "always_refresh": True}), "signalling.hello"),
        (two_links(signalling={"refresh": "1ns", "acknowledge": True}), "signalling.refresh"),
        (two_links(signalling={"refresh": "99ns"}, events=[DOUBLING]), "signalling.refresh"),
        (two_links(events=[DOUBLING | {"at": "2s"}, *[DOUBLING] * 4]), r"events\[0\]"),
        (two_links(groups=[{"id": "g", "from": "A", "to": "B", "backups": 81}]), r"\[0\].backups"),
    ],
)
def test_the_same_kinds(document, place):
    with pytest.raises(InputError, match=f"{place}: "):
        build_scenario(document)


@pytest.mark.parametrize(
    "document",
    [
        two_links({"mttf": "1ns"}),
        two_links({"mttr": "1ns"}),
        two_links({"mttf": "1ns", "mttr": "1ns"}, failures={"random": False}),
        two_links(signalling={"hello": "1ns"}),
        two_links(traffic={"erlangs": 10, "holding": "1us"}),
        two_links(events=[DOUBLING] * 4 + [{"at": "1s", "impair": {"loss": "1%"}}] * 4),
        two_links(events=[DOUBLING | {"at": f"{at}s", "for": "4s"} for at in range(30)]),
        two_links(groups=[{"id": "g", "from": "A", "to": "B", "backups": 80}]),
    ],
)
def test_what_can_run_still_loads(document):
    assert build_scenario(document) == restore_scenario(document)


def test_a_lossy_drill_needs_the_timers():
    with pytest.raises(InputError, match="the clock's limit is 100 ns"):
        Drill(build_scenario(two_links(signalling={"hello": "1ns"})), loss=0.1)


def test_a_request_for_countless_routes_gets_those_that_there_are():
    answerer = Answerer(Router(build_scenario(two_links()).network), count=10**20)
    assert [len(answer["backups"]) for answer in answerer.answer("A", "B")] == [1]


def test_a_group_far_too_large_takes_the_members_that_fit():
    demand = {"count": 1000, "backups": 64, "protection": "m:n"}
    layout = provision(build_scenario(two_links(demands=demand))).layout
    assert (len(layout.placements), len(layout.refused)) == (80, 920)
