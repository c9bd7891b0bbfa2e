"""OSPF-TE between emulated nodes: its timers, its limits, and what an ingress makes of it."""

import json
import re
import subprocess
from collections import Counter
from itertools import pairwise

import pytest

import gmplsd
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.scenario import build_scenario
from gmplsd.protocol.codec.ospf import packets
from gmplsd.protocol.codec.ospf.bodies import te_key
from gmplsd.protocol.codec.ospf.lsas import LAST_SEQUENCE, Lsa, LsaKey
from gmplsd.protocol.interface.inputs import Receive
from gmplsd.protocol.ospf.database import MAX_FOREIGN_LSAS
from gmplsd.topology.documents import format_yaml
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import HOUR, MINUTE, SECOND, YEAR
from tests.daemon.capture.judge import fields, tshark
from tests.daemon.emulation.timeline import Timeline, links
from tests.support import GMPLSD, gmplsd_json
from tests.support import gmplsd as command

A, B = 0x0A000001, 0x0A000002
RING = {"wavelengths": 4, "links": links(ab=100, bc=200, cd=300, da=400)}


def ospf(topology=RING, **routing):
    return {"topology": topology, "routing": {"protocol": "ospf-te", **routing}}


def database(run, node):
    return run.emulation.agents.nodes[node].database(run.emulation.now)


def lsa_of(run, node, router, instance):
    wanted = f"1.0.0.{instance}", f"10.0.0.{router}"
    return next((e for e in database(run, node)["lsas"] if (e["id"], e["router"]) == wanted), None)


def test_a_te_lsa_describes_its_fibre():
    topology = RING | {"srlgs": [{"id": "duct", "links": ["ab"]}, {"id": "x", "links": ["bc"]}]}
    connections = [
        {"id": "span", "route": ["ab"], "protection": "span"},
        {"id": "east", "from": "B", "to": "C", "one_way": True},
    ]
    run = Timeline(ospf(topology) | {"connections": connections})
    [pool] = run.emulation.layout.spare["bc"]
    [used] = run.emulation.layout.placements["east"].working.wavelengths
    east, west = lsa_of(run, "D", 2, 2), lsa_of(run, "D", 3, 2)
    assert east | {"sequence": 0, "age": 0, "checksum": 0} == {
        "type": 10,
        "id": "1.0.0.2",
        "router": "10.0.0.2",
        "sequence": 0,
        "age": 0,
        "checksum": 0,
        "neighbour": "10.0.0.3",
        "local_id": 2,
        "remote_id": 2,
        "metric": 200,
        "srlgs": [2],
        "protection": 2,
        "switching": 151,
        "encoding": 8,
        "available": sorted({0, 1, 2, 3} - {pool, used}),
        "shared_backup": [pool],
    }
    assert west["available"] == sorted({0, 1, 2, 3} - {pool})


def test_idle_time_is_free():
    run = Timeline(ospf(), until=MINUTE)
    sent = run.sent()
    run.emulation.run_until(100 * YEAR)
    assert (run.sent(), run.emulation.clock.pending) == (sent, 0)
    assert len(run.times("adjacency_full")) == 8 and max(run.times("adjacency_full")) < SECOND // 20


def test_no_lsa_is_originated_twice_in_an_interval():
    flap = {"flap": "ab", "times": 30, "down": "1s", "up": "1s"}
    run, seen = Timeline(ospf(origination_interval="7s"), ("1min", flap), until=SECOND), []
    run.emulation.channel.taps.append(lambda *sent: seen.append(sent))
    run.emulation.run_until(HOUR)
    updates = ((at, packets.decode(data).body) for at, *ends, data in seen if ends == ["A", "D"])
    times = [
        at
        for at, body in updates
        for lsa in getattr(body, "lsas", ())
        if lsa.header.key == te_key(A, 1)
    ]
    assert len(times) > 5 and min(b - a for a, b in pairwise(times)) == 7 * SECOND
    assert lsa_of(run, "C", 1, 1)["available"] == [0, 1, 2, 3]


def test_lsas_are_refreshed_while_hellos_run_and_a_dead_routers_age_out():
    document = ospf(hello="1min") | {"signalling": {"always_refresh": True, "hello": "10min"}}
    run = Timeline(document, ("100min", {"crash": "C"}), until=95 * MINUTE)
    assert lsa_of(run, "A", 3, 2)["sequence"] == "0x80000004"
    assert lsa_of(run, "A", 3, 2)["age"] < 6 * 60
    run.emulation.run_until(140 * MINUTE)
    assert lsa_of(run, "A", 3, 2)["age"] > 45 * 60
    run.emulation.run_until(160 * MINUTE)
    assert lsa_of(run, "A", 3, 2) is None


def test_a_dead_routers_links_are_avoided_and_in_idle_time_its_lsas_go_too():
    run = Timeline(ospf(), ("1h", {"crash": "C"}), until=HOUR + 39 * SECOND)
    assert all(link["up"] for link in database(run, "A")["links"])
    run.emulation.run_until(HOUR + 41 * SECOND)
    assert [link["id"] for link in database(run, "A")["links"] if link["up"]] == ["ab", "da"]
    run.emulation.run_until(3 * HOUR)
    assert {lsa["router"][-1] for lsa in database(run, "A")["lsas"]} == {"1", "2", "4"}
    assert run.emulation.clock.pending == 0


def test_an_ingress_routes_from_its_database_and_not_from_the_plan():
    document = ospf(origination_interval="1min") | {
        "connections": [{"id": "c", "route": ["ab"], "protection": "reroute"}]
    }
    planned = {"connect": {"id": "new", "route": ["cd"]}}
    run = Timeline(document, ("10s", planned), ("20s", {"cut": "ab"}), until=30 * SECOND)
    assert database(run, "A")["links"][2]["free"] == [0, 1, 2, 3]
    assert (run["c"].crankbacks > 0, run.state("c"), run.state("new")) == (
        True,
        "backup",
        "working",
    )


@pytest.mark.parametrize("sequence", [77, LAST_SEQUENCE])
def test_a_router_overtakes_a_claim_in_its_name(sequence):
    run = Timeline(ospf(), until=MINUTE)
    claims = tuple(Lsa.of(te_key(A, instance), sequence, bytes(4)) for instance in (1, 99))
    run.emulation.agents.deliver("A", Receive("B", packets.encode(B, packets.Update(claims))))
    run.emulation.run_until(HOUR)
    for node in "ABCD":
        assert lsa_of(run, node, 1, 99) is None
        assert lsa_of(run, node, 1, 1)["sequence"] == (
            "0x0000004e" if sequence == 77 else "0x80000001"
        )


def test_foreign_lsas_are_flooded_up_to_a_limit():
    run = Timeline(ospf(), until=MINUTE)
    routes = tuple(Lsa.of(LsaKey(5, number, 99), 1, bytes(16)) for number in range(1200))
    run.emulation.agents.deliver("A", Receive("B", packets.encode(B, packets.Update(routes))))
    run.emulation.run_until(2 * MINUTE)
    assert Counter(lsa["type"] for lsa in database(run, "C")["lsas"])[5] == MAX_FOREIGN_LSAS


def test_a_neighbours_other_intervals_are_named():
    topology = {"nodes": ["A", {"id": "B", "external": "192.0.2.1"}], "links": links(ab=1)}
    emulation = Emulation(build_scenario(ospf(topology)), outside=Outside(lambda *_: None))
    events = []
    emulation.observers.append(lambda _, __, event: events.append(event.cause))
    emulation.border.receive("B", "A", packets.encode(9, packets.Hello(1, 4, ())))
    emulation.run_until(SECOND)
    assert events == ["its Hello and dead intervals are 1 s and 4 s, and ours 10 s and 40 s"]


def test_its_packets_wait_in_queues_so_theory_bounds_no_recovery():
    document = ospf() | {
        "timing": {"messages_at_once": 1},
        "connections": [{"id": "c", "route": ["ab"], "protection": "1:1"}],
    }
    run = Timeline(document, until=0)
    waited = []
    run.emulation.queues.taps.append(waited.append)
    run.emulation.run_until(SECOND)
    assert any(packets.is_ospf(wait.message) for wait in waited)
    report = gmplsd.predict(document)
    assert tuple(report.classes["default"].single_cuts.worst_seconds)[::2] == (None, None)
    assert any("OSPF shares the queues" in note for note in report.notes)


@pytest.mark.parametrize(
    ("routing", "cause"),
    [
        ({"hello": "500ms"}, "whole seconds"),
        ({"hello": "5s", "dead": "5s"}, "longer than `hello`"),
        ({"origination_interval": "30min"}, "under 30 minutes"),
        ({"retransmit": "1ms"}, "a packet and its answer"),
        ({"topology": {"links": [{"a": n, "b": n + 1, "km": 1} for n in range(500)]}}, "1,000"),
    ],
)
def test_timers_that_cannot_work_are_refused(routing, cause):
    with pytest.raises(InputError, match=cause):
        build_scenario(ospf(**routing))


@pytest.mark.slow
def test_tshark_and_decode_read_every_packet(tmp_path):
    topology = RING | {"wavelengths": 96, "srlgs": [{"id": "duct", "links": ["ab", "bc"]}]}
    document = ospf(topology) | {
        "duration": "10min",
        "failures": {"random": False},
        "connections": [{"id": "c", "route": ["cd"], "protection": "span"}],
        "events": [
            {"at": "10s", "cut": "cd", "for": "20s"},
            {"at": "1min", "crash": "B", "for": "1min"},
            {"at": "3min", "impair": {"loss": 0.3, "jitter": "1s"}, "for": "2min"},
        ],
    }
    (scenario := tmp_path / "ospf.yaml").write_text(format_yaml(document))
    report = gmplsd_json("run", scenario, "--pcap", path := tmp_path / "run.pcapng")
    sent = {kind: n for kind, n in report["messages_by_type"].items() if kind.startswith("Ospf")}
    assert set(sent) == set(packets.PacketType)

    text = tshark(path, "-V", "-O", "ip,ospf")
    complaints = re.findall(r"^.*(?:Expert Info|[Mm]alformed|incorrect|Unknown).*$", text, re.M)
    assert [each for each in complaints if "Channel Spacing" not in each] == []  # It misreads that.
    assert len(re.findall(r"^ {8}Checksum: \w+ \[correct\]", text, re.M)) == sum(sent.values())
    numbers = Counter(int(row["ospf.msg"][0]) for row in fields(path, ["ospf.msg"], "ospf"))
    assert numbers == {number: sent[kind] for number, kind in enumerate(packets.PacketType, 1)}
    for said in ("Shared Risk Link Group: 1", "WSON-LSC (151)", "Num Labels: 96", "Unprotected"):
        assert said in text

    decoded = gmplsd_json("decode", path)
    assert decoded["ospf_counts"] == sent
    assert {each["checksum"] for each in decoded["ospf"]} == {"correct"}
    piping = [*GMPLSD, "decode", "/dev/stdin", "--json"]
    piped = subprocess.run(piping, input=path.read_bytes(), capture_output=True, check=True)
    assert json.loads(piped.stdout) == decoded
    assert "OspfUpdate: TE LSA 3 of 10.0.0.3 flushed" in command("decode", path).stdout
