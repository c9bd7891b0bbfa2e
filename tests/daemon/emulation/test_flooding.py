"""Nodes know only what could have reached them, and give up on a Path that gets no answer."""

import pytest

import gmplsd
from gmplsd.daemon.scenario import read_document
from gmplsd.topology.timing import HOUR, MINUTE, SECOND
from tests.daemon.emulation.timeline import Timeline, links, ms
from tests.support import ROOT

CASE = read_document(ROOT / "tests/daemon/promises/cases/view-crosses-partition.yaml")
PROTOCOLS = pytest.mark.parametrize("protocol", ["ideal", "ospf-te"])
THREE_WAYS = {"links": links(ab=100, ac=100, cb=100, ad=200, db=200, ae=300, eb=300)}


def knows_whole(run, node, link):
    database = run.emulation.agents.nodes[node].database(run.emulation.now)
    return next(each["up"] for each in database["links"] if each["id"] == link)


@PROTOCOLS
def test_a_cut_behind_a_partition_changes_nothing(protocol):
    document = CASE | {"routing": {"protocol": protocol}}
    script = [(each["at"], each) for each in CASE["events"]]
    hidden, none = (Timeline(document, *events) for events in (script, script[::2]))
    assert hidden.summary("c") == none.summary("c")
    assert 3.5 * SECOND < hidden["c"].down < 4 * SECOND
    assert len(hidden.times("unanswered")) == 1


@PROTOCOLS
@pytest.mark.parametrize("fault", [{"partition": ["A"]}, {"impair": {"loss": 1}}])
def test_news_waits_for_the_channel(protocol, fault):
    document = {"topology": THREE_WAYS, "routing": {"protocol": protocol}}
    run = Timeline(document, ("1h", fault | {"for": "20s"}), ("3601s", {"cut": "eb"}), until=0)
    run.emulation.run_until(HOUR + 19 * SECOND)
    assert knows_whole(run, "A", "eb") and not knows_whole(run, "B", "eb")
    run.emulation.run_until(HOUR + 26 * SECOND)
    assert not knows_whole(run, "A", "eb")


def test_a_dead_controller_tells_nobody_and_a_new_one_learns_afresh():
    events = ("1s", {"cut": "cb"}), ("2s", {"crash": "E", "for": "1s"})
    run = Timeline({"topology": THREE_WAYS}, *events, ("2.5s", {"cut": "eb", "from": "B"}), until=0)
    run.emulation.run_until(ms(3049))
    assert (knows_whole(run, "A", "eb"), knows_whole(run, "E", "cb")) == (True, True)
    run.emulation.run_until(ms(3050))
    assert (knows_whole(run, "A", "eb"), knows_whole(run, "E", "cb")) == (False, False)
    assert len({id(view.links) for view in run.emulation.agents.views.values()}) == 1


def test_news_is_no_quicker_than_a_slow_channel():
    events = ("1s", {"impair": {"delay": "2s"}}), ("2s", {"cut": "eb"})
    run = Timeline({"topology": THREE_WAYS}, *events, until=ms(4050))
    assert knows_whole(run, "A", "eb")
    run.emulation.run_until(ms(4051))
    assert not knows_whole(run, "A", "eb")


@pytest.mark.parametrize(
    "protection",
    [
        {"protection": "reroute"},
        {"protection": "shared", "backups": [["ac", "cb"], ["ad", "db"], ["ae", "eb"]]},
        {"protection": "shared", "backups": [["ac", "cb"]], "blocked": "reroute"},
    ],
    ids=["reroute", "shared", "shared, then reroute"],
)
@pytest.mark.parametrize("acknowledge", [None, False])
def test_a_head_end_tries_each_way_until_one_answers(protection, acknowledge):
    document = {
        "topology": THREE_WAYS,
        "signalling": {"path_timeout": "1s", "acknowledge": acknowledge},
        "classes": {"gold": {"recovery_limit": "50ms"}},
        "connections": [{"id": "c", "class": "gold", "route": ["ab"], **protection}],
    }
    crashes = [("3600.0012s", {"crash": node}) for node in "CD"]  # The first Path is on its way.
    run = Timeline(document, ("1h", {"cut": "ab"}), *crashes, until=HOUR + MINUTE)
    assert run.emulation.route_of("c") == ("ae", "eb")
    assert run["c"].down < 8 * SECOND and run["c"].late == 1


def test_with_no_other_way_it_waits_and_recovers_once_the_channel_does():
    document = {
        "topology": {"links": links(ab=100, ac=100, cb=100)},
        "connections": [{"id": "c", "route": ["ab"], "protection": "reroute"}],
    }
    run = Timeline(document, ("1h", {"partition": ["C"], "for": "1min"}), ("3601s", {"cut": "ab"}))
    assert run.times("unanswered") == [] and MINUTE - SECOND < run["c"].down < MINUTE + 5 * SECOND


def test_a_channel_slower_than_the_timeout_still_recovers():
    document = {
        "topology": THREE_WAYS,
        "connections": [{"id": "c", "route": ["ab"], "protection": "reroute"}],
    }
    events = ("1h", {"impair": {"delay": "10s"}, "for": "1h"}), ("3601s", {"cut": "ab"})
    assert Timeline(document, *events)["c"].down < 3 * MINUTE


def test_a_dynamic_request_goes_round_a_silent_node_or_is_refused():
    flow = {"pairs": [["C", "D"], ["A", "E"]], "erlangs": 2, "holding": "1min"}
    document = {"topology": THREE_WAYS, "traffic": flow}
    run = Timeline(document, ("0s", {"crash": "B"}), ("0s", {"crash": "E"}), until=HOUR)
    ends = {event.route for _, _, event in run.events if event.kind == "established"}
    reasons = {event.reason for _, _, event in run.events if event.kind == "refused"}
    assert (ends, reasons) == ({("ac", "ad")}, {"a Path got no answer"})
    assert len(run.emulation.agents.nodes["A"].lsp_table()) < 10


@pytest.mark.parametrize("random", [True, False])
def test_no_promise_is_kept_to_a_connection_whose_path_is_never_answered(random):
    report = gmplsd.run(
        {
            "topology": THREE_WAYS,
            "duration": "1h",
            "failures": {"random": random},
            "classes": {"gold": {"availability": "99%"}},
            "connections": [
                {"id": name, "route": [name], "class": "gold", "protection": "none"}
                for name in ("ab", "ac")
            ],
            "events": [{"at": "0s", "crash": "B"}],
        }
    )
    assert [each.promise for each in report.connections.values()] == ["undecided", "kept"]
    assert report.classes["gold"].promises.availability.standing == "undecided"
    assert "No light has reached ab yet. Figures count from the first light." in report.notes
