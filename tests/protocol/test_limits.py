"""Identifiers that run out, and lists that are too long for one message."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import actions, build_scenario
from gmplsd.protocol.codec import MessageType, decode, objects
from gmplsd.protocol.recovery import detours
from gmplsd.topology.provisioning import bookings
from gmplsd.topology.schemes import Protection
from gmplsd.topology.timing import MINUTE, SECOND
from tests.support import gmplsd_json

ETHERNET_PAYLOAD = 1500 - 20  # less the IP header


def parallel(count, protection="none", **more):
    """So many connections on one link, with another beside it."""
    links = [{"id": name, "a": "A", "b": "B", "km": km} for name, km in (("w", 10), ("b", 20))]
    connections = [{"id": f"c{n}", "route": ["w"], "protection": protection} for n in range(count)]
    document = {"topology": {"wavelengths": 1024, "links": links}, "connections": connections}
    return Emulation(build_scenario(document | {"failures": {"random": False}} | more))


def tapped(emulation):
    sent = []
    emulation.channel.taps.append(lambda _, __, ___, data: sent.append(data))
    return sent


def test_a_long_srefresh_is_split_and_keeps_every_path_alive_on_a_lossy_channel():
    emulation = parallel(800, signalling={"always_refresh": True})
    emulation.run_until(SECOND)
    sent = tapped(emulation)
    emulation.apply(actions.Impair(loss=0.4, jitter=SECOND))
    emulation.run_until(20 * MINUTE)
    lists = {decode(data).get(objects.MessageIdList) for data in sent} - {None}
    assert sorted(len(each.numbers) for each in lists) == [100, 350, 350]
    assert max(map(len, sent)) <= ETHERNET_PAYLOAD
    assert emulation.meter.class_counters(emulation.now)["default"].down == 0
    assert emulation.channel.sent[MessageType.Path] == 800


def test_a_long_list_of_nacks_is_split():
    emulation = parallel(300, signalling={"always_refresh": True})
    emulation.run_until(SECOND)
    sent = tapped(emulation)
    for lsp in emulation.agents.nodes["B"]._signaller.table.values():
        lsp.upstream.number = 0
    emulation.run_until(MINUTE)
    nacks = [len(decode(data).all(objects.MessageIdNack)) for data in sent]
    assert list(filter(None, nacks)) == [115, 115, 70]
    assert max(map(len, sent)) <= ETHERNET_PAYLOAD


def test_message_identifiers_wrap():
    emulation = parallel(1, "1:1", signalling={"acknowledge": True})
    for core in emulation.agents.nodes.values():
        core._delivery._count = 2**32 - 6
    sent = tapped(emulation)
    emulation.run_until(SECOND)
    for command, state in [("force", "backup"), ("clear", "working")] * 4:
        emulation.apply(actions.Operate(command, "c0"))
        emulation.run_until(emulation.now + SECOND)
        assert emulation.state_of("c0") == state
    numbers = {mark.number for data in sent if (mark := decode(data).get(objects.MessageId))}
    assert {2**32 - 1, 1} <= numbers


@pytest.mark.parametrize("protection", ["none", "1:1", "shared", "auto", "m:n", "span"])
def test_connections_past_the_last_tunnel_id_are_refused(monkeypatch, protection):
    monkeypatch.setattr(bookings, "MAX_HEADED", 4)
    demands = [{"pairs": [["A", "B"]], "count": 6, "protection": protection}]
    emulation = parallel(0, demands=demands, classes={"default": {"availability": 0.99}})
    layout = emulation.layout
    assert len(layout.placements) + len(layout.groups) == 4
    assert all("the limit" in refusal.reason for refusal in layout.refused.values())
    name, placement = next(iter(layout.placements.items()))
    emulation.run_until(SECOND)
    emulation.apply(actions.Disconnect(name))
    for name in ("last", "one too many"):
        late = replace(placement.connection, id=name, protection=Protection.NONE, group=None)
        emulation.apply(actions.Connect(late))
    assert ("last" in layout.placements, "one too many" in layout.refused) == (True, True)


@pytest.mark.slow
def test_the_49152nd_connection_from_one_node_is_refused():
    links = [{"id": f"l{n}", "a": "A", "b": "B", "km": 10} for n in range(12)]
    connections = [{"id": f"c{n}", "route": [f"l{n % 12}"]} for n in range(49_152)]
    topology = {"wavelengths": 4096, "links": links}
    emulation = parallel(0, topology=topology, connections=connections)
    emulation.step()  # Every connection gets its tunnel ID.
    assert len(emulation.management.ledgers["A"].orders) == 49_151
    assert list(emulation.layout.refused) == ["c49151"]


def test_a_route_too_long_for_a_path_is_refused():
    links = [{"a": f"n{n}", "b": f"n{n + 1}", "km": 1} for n in range(5_334)]
    emulation = parallel(
        0,
        topology={"links": links},
        connections=[{"id": "c", "from": "n0", "to": "n5334"}],
        traffic=[{"pairs": [["n0", "n5334"]], "erlangs": 1, "holding": "20s"}],
    )
    emulation.run_until(MINUTE)
    assert "5,334 links is too long" in emulation.layout.refused["c"].reason
    counters = emulation.meter.class_counters(MINUTE)["default"]
    assert counters.refused == counters.offered > 0


@pytest.mark.slow
def test_sixteen_thousand_paths_to_one_neighbour_are_refreshed():
    report = gmplsd_json("run", Path(__file__).parent / "long-srefresh.yaml")
    assert report["messages_by_type"]["Srefresh"] >= 2 * 47
    assert report["classes"]["default"]["down_seconds"] == 0


@pytest.mark.parametrize("protection", ["reroute", "span"])
def test_a_detour_waits_for_an_lsp_id(monkeypatch, protection):
    monkeypatch.setattr(detours, "MAX_DETOURS", 3)
    emulation = parallel(5, protection, events=[{"at": "1s", "cut": "w"}])
    emulation.run_until(MINUTE)
    states = {name: emulation.state_of(name) for name in emulation.layout.placements}
    assert Counter(states.values()) == {"backup": 3, "down": 2}
    emulation.apply(actions.Disconnect(min(states, key=states.get)))
    emulation.run_until(2 * MINUTE)
    assert Counter(map(emulation.state_of, emulation.layout.placements)) == {"backup": 3, "down": 1}
