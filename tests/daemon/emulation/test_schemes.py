"""Timelines of the other schemes, and of faults in the control plane, worked by hand."""

import pytest

from gmplsd.topology.timing import HOUR, SECOND
from tests.daemon.emulation.timeline import Timeline, links, ms

SQUARE = {"links": links(ab=200, bc=300, ad=400, dc=500)}
NOTICE = 1 + 1.1  # B detects the cut of bc, and tells A
CUT = ("1h", {"cut": "bc", "for": "1h"})


def square(scheme, **top):
    connection = {"id": "c", "from": "A", "to": "C", "route": ["ab", "bc"], "protection": scheme}
    return {"topology": SQUARE, "connections": [connection], **top}


@pytest.mark.parametrize("hold_off", [0, 10])
@pytest.mark.parametrize(
    ("scheme", "signalling"),
    [
        ("1+1", NOTICE + 4.6),
        ("1:1", NOTICE + 2 * 4.6),
        ("shared", NOTICE + 2 * (2.1 + 2.6)),
        ("reroute", NOTICE + 2 * (2.1 + 2.6)),
        ("span", 1 + 2 * (1.1 + 2.1 + 2.6)),
    ],
)
def test_recovery_time_is_the_sum_of_its_phases_and_reversion_is_hitless(
    scheme, signalling, hold_off
):
    run = Timeline(square(scheme, timing={"hold_off": f"{hold_off}ms"}), CUT)
    assert run.summary("c") == (ms(hold_off + signalling + 5), 1, 0)
    assert (run.state("c"), run["c"].reversions) == ("working", 1)


@pytest.mark.parametrize("scheme", ["1+1", "1:1", "shared", "reroute", "span"])
def test_every_scheme_can_be_told_not_to_revert(scheme):
    document = square(scheme)
    document["connections"][0]["revertive"] = False
    assert Timeline(document, CUT).state("c") == "backup"


def test_an_unprotected_connection_is_down_until_the_repair():
    assert Timeline(square("none"), CUT).summary("c") == (HOUR, 0, 1)


def test_a_cut_shorter_than_the_hold_off_starts_no_recovery():
    run = Timeline(square("1:1", timing={"hold_off": "10ms"}), ("1h", {"cut": "bc", "for": "5ms"}))
    assert (run["c"].down, run.times("attempted")) == (ms(5), [])


def mesh(first="silver", second="gold", scheme="shared", wavelengths=1, **top):
    """A–B and C–D, whose only other routes share E–F."""
    ends = links(ab=100, cd=100, ae=100, ce=100, ef=100, fb=100, fd=100)
    return {
        "topology": {"links": ends, "wavelengths": wavelengths},
        "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
        "connections": [
            {"id": "one", "route": ["ab"], "class": first, "protection": scheme},
            {"id": "two", "route": ["cd"], "class": second, "protection": scheme},
        ],
        **top,
    }


MESH_HIT = ms(1 + 6 * 0.6 + 5)
BOTH = ("1h", {"cut": "ab", "for": "3h"}), ("2h", {"cut": "cd", "for": "1h"})


def test_a_transit_node_preempts_by_priority_and_the_loser_comes_back():
    run = Timeline(mesh(), *BOTH, until=3 * HOUR + SECOND)
    assert run.summary("two") == (MESH_HIT, 1, 0)
    assert [node for _, node, event in run.events if event.kind == "preempted"] == ["E"]
    assert (run["one"].preempted, run["one"].disruptions) == (1, 1)
    assert (run.state("one"), run.state("two")) == ("backup", "working")


@pytest.mark.parametrize("document", [mesh(preemption=False), mesh("gold", "gold")])
def test_without_rank_the_first_to_come_keeps_a_shared_wavelength(document):
    run = Timeline(document, *BOTH)
    assert run.summary("one") == (MESH_HIT, 1, 0)
    assert run.summary("two") == (HOUR, 0, 1)
    assert run.outcomes("two") == {"no_backup": 1}


def test_equals_that_meet_head_on_do_not_refuse_each_other_for_ever():
    document = mesh("gold", "gold")
    document["connections"][1] |= {"from": "D", "to": "C"}
    run = Timeline(document, ("1h", {"cut": ["ab", "cd"]}), until=HOUR + SECOND)
    assert sorted([run.state("one"), run.state("two")]) == ["backup", "down"]


def test_ingresses_that_race_for_a_wavelength_crank_back():
    run = Timeline(mesh(scheme="reroute", wavelengths=2), ("1h", {"cut": ["ab", "cd"]}))
    assert run.times("crankback")
    assert run.state("one") == run.state("two") == "backup"
    assert run["one"].disruptions == run["two"].disruptions == 0


def test_a_blocked_connection_may_reroute():
    document = square("1:1")
    document["topology"] = {"links": SQUARE["links"] + links(ac=2000)}
    document["connections"][0] |= {"blocked": "reroute", "backups": [["ad", "dc"]]}
    run = Timeline(document, ("1h", {"cut": "dc"}), ("2h", {"cut": "bc"}))
    assert run.emulation.route_of("c") == ("ac",)
    assert run.summary("c") == (ms(NOTICE + 2 * 10.1 + 5), 1, 0)


@pytest.mark.parametrize("node", "ABCD")
@pytest.mark.parametrize("scheme", ["1+1", "1:1", "shared", "reroute", "span"])
def test_the_light_stays_on_through_a_restart_and_the_connection_still_reverts(scheme, node):
    run = Timeline(square(scheme), CUT, ("90min", {"crash": node, "for": "10min"}))
    assert (run["c"].hits, run["c"].disruptions) == (1, 0)
    assert len(run.times("state_recovered", node)) == 1
    assert run.state("c") == "working"


def test_a_lost_request_is_sent_again():
    run = Timeline(square("1:1"), ("1h", {"partition": ["C"], "for": "100ms"}), CUT)
    assert run["c"].down == ms(NOTICE + 500 + 2 * 4.6 + 5)


def test_state_outlasts_a_long_partition():
    run = Timeline(square("1:1"), ("1h", {"partition": ["B"], "for": "2h"}))
    assert run.summary("c") == (0, 0, 0)
    assert run.times("neighbour_lost", "B")
    assert len(run.times("neighbour_back", "B")) == len(run.times("neighbour_lost", "B"))


def test_state_that_is_not_refreshed_expires_and_is_signalled_again():
    run = Timeline(square("none", signalling={"always_refresh": True}), until=SECOND)
    channel, send = run.emulation.channel, run.emulation.channel.delays
    channel.delays = lambda node, sent: [] if sent.type.name == "Srefresh" else send(node, sent)
    run.emulation.run_until(210 * SECOND)
    assert 157 * SECOND < run.times("state_expired")[0] < 203 * SECOND
    assert run.state("c") == "working"


def test_nothing_is_sent_while_nothing_happens():
    run = Timeline(square("shared"), until=1000 * HOUR)
    assert run.sent() == {"Path": 4, "Resv": 4}
    assert run.emulation.clock.pending == 0
