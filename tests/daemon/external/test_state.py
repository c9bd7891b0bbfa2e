"""Soft state with another implementation, as the ingress and as the egress."""

import pytest

import gmplsd
from gmplsd.daemon.scenario import actions, build_scenario, dump_scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import SECOND
from tests.daemon.emulation.timeline import links
from tests.daemon.external import peer as p
from tests.daemon.external.bench import Bench, C, X, Y, document

OUT = [{"id": "out", "from": "A", "to": "Y"}]


def numbered(objects, epoch, number):
    return p.pack(p.PATH, [(p.MESSAGE_ID, 1, p.words(1 << 24 | epoch, number)), *objects.values()])


def test_its_path_lives_by_its_own_period_and_our_resv_is_refreshed():
    bench, objects = Bench(), p.path(X, C, refresh_ms=20_000)
    bench.ask(objects)
    bench.wait(100)
    assert [each.kind for each in bench.take("X")] in ([p.RESV] * n for n in range(2, 8))
    bench.ask(objects)
    bench.wait(104)
    assert len(bench.connections()) == 1
    bench.wait(2.1)
    assert (bench.lsps(), bench.take("X")[-1].kind) == ([], p.RESV_TEAR)


def test_epochs_have_no_order_and_are_not_hello_instances():
    bench, objects = Bench(), p.path(X, C)
    for epoch, instance in ((900, 5), (3, 0xFFFF0000), (900, 1)):
        [hello] = bench.send(p.pack(p.HELLO, [(22, 1, p.words(instance, 0))]))
        assert hello.get(22)[:2] == (22, 2) and hello[22][4:] == p.words(instance)
        ack, answer = bench.send(numbered(objects, epoch, 7))
        assert (ack[p.ID_ACK], answer.kind) == (p.words(epoch, 7), p.RESV)
        assert answer.get(p.MESSAGE_ID) is None
        bench.send(p.tear(objects))
    assert [each.kind for each in bench.send(numbered(objects, 900, 6))] == [p.ACK]  # It is old.
    assert bench.lsps() == []


def test_bundles_and_summary_refreshes_are_understood():
    bench = Bench()
    paths = [numbered(p.path(X, C, lsp=lsp, refresh_ms=1000), 9, lsp) for lsp in (1, 2)]
    bench.send(p.frame(p.BUNDLE, b"".join(paths)))
    assert len(bench.connections()) == 2
    for _ in range(4):
        [nack] = bench.send(p.pack(p.SREFRESH, [(p.ID_LIST, 1, p.words(9, 2, 3))]))[:1]
        assert nack.objects == [(p.ID_ACK, 2, p.words(9, 3))]
        bench.wait(2)
    assert {lsp["lsp"] for lsp in bench.lsps()} == {2}


def test_it_is_told_of_a_cut_if_it_asks():
    bench = Bench()
    bench.ask(p.path(X, C) | {195: (195, 1, p.ip(X))})
    bench.emulation.apply(actions.Cut((bench.emulation.scenario.network.risk("bc"),)))
    bench.wait(0.1)
    assert {(each.kind, each.error) for each in bench.take("X")} == {(p.NOTIFY, (25, 11))}
    assert [each["state"] for each in bench.connections()] == ["down"]


@pytest.mark.parametrize("node", "ABC")
@pytest.mark.parametrize("protocol", ["ideal", "ospf-te"])
def test_its_lightpath_outlives_our_controllers(node, protocol):
    bench, objects = Bench(routing={"protocol": protocol}), p.path(X, C, refresh_ms=10_000)
    bench.ask(objects)
    bench.emulation.apply(actions.Crash(node, lasting=SECOND))
    for _ in range(10):
        bench.wait(10)
        bench.send(p.pack(p.PATH, objects.values()))
    assert "state_recovered" in bench.kinds() and "external_disconnected" not in bench.kinds()
    assert [lsp["state"] for lsp in bench.lsps()] == ["up"] * 3


def test_as_an_egress_it_is_asked_until_it_answers_and_must_go_on_answering():
    bench = Bench(connections=OUT)
    bench.wait(3)
    asked = bench.take("Y")
    assert [(each.kind, each.get(p.MESSAGE_ID)) for each in asked] == [(p.PATH, None)] * 4
    bench.send(p.pack(p.RESV, p.resv(Y, asked[0], p.dwdm(0, 5), refresh_ms=20_000)), "Y")
    bench.wait(100)
    assert bench.emulation.state_of("out") == "working"
    assert {each[p.HOP] for each in bench.take("Y")} == {asked[0][p.HOP]}
    bench.wait(7)
    assert bench.emulation.state_of("out") == "down"


@pytest.mark.parametrize(
    ("change", "error"),
    [((p.LABEL, 2, p.dwdm(1)), (24, 6)), ((p.LABEL, 1, p.words(16)), (14, 0x1001))],
)
def test_a_resv_with_another_label_connects_nothing(change, error):
    bench = Bench(connections=OUT)
    [asked] = bench.take("Y")
    refusal = bench.send(p.pack(p.RESV, [*p.resv(Y, asked)[:-1], change]), "Y")[0]
    assert (refusal.kind, refusal.error) == (p.RESV_ERR, error)
    assert not any(ledger.cross_connects for ledger in bench.emulation.management.ledgers.values())


def test_one_resv_may_answer_two_lsps():
    bench, paths = Bench(), [p.path(X, Y, lsp=lsp) for lsp in (1, 2)]
    for objects in paths:
        bench.send(p.pack(p.PATH, objects.values()))
    first, second = bench.take("Y")[-2:]
    bench.send(p.pack(p.RESV, p.resv(Y, first) + p.resv(Y, second)[-2:]), "Y")
    assert [each["state"] for each in bench.connections()] == ["working"] * 2


def test_no_route_passes_through_it():
    scenario = document(connections=[{"id": "c", "from": "A", "to": "C", "protection": "reroute"}])
    scenario["topology"]["links"] += links(xc=1)
    bench = Bench(**scenario)
    assert bench.emulation.route_of("c") == ("ab", "bc")
    bench.emulation.apply(actions.Cut((bench.emulation.scenario.network.risk("bc"),)))
    bench.wait(1)
    assert bench.emulation.route_of("c") == ("ac",)
    assert gmplsd.predict(scenario).connections["c"].unavailability.model is None


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"x": "router.example"}, "expected an IPv4 address"),
        ({"x": "224.0.0.5"}, "not the address of one host"),
        ({"x": f"{X}:70000"}, "not between 1 and 65,535"),
        ({"x": Y}, "already the address of 'Y'"),
        ({"x": C}, "already the address of 'C'"),
        ({"x": {"address": X, "local": {"B": "192.0.2.9"}}}, "neighbour"),
        ({"x": {"address": X, "local": {"A": "192.0.2.9:1"}}}, "raw IP has no ports"),
        ({"connections": [{"id": "c", "from": "X", "to": "C"}]}, "starts its own"),
        ({"connections": [OUT[0] | {"protection": "1+1"}]}, "only unprotected"),
        ({"traffic": {"pairs": [["X", "C"]], "erlangs": 1, "holding": "1s"}}, "starts its own"),
        ({"events": [{"at": "1s", "crash": "X"}]}, "use `partition`"),
    ],
)
def test_what_cannot_be_asked_of_it_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        build_scenario(document(**keys))


def test_its_scenario_is_written_whole_and_does_not_run_in_virtual_time():
    local = {"address": f"{X}:3455", "local": {"A": "192.0.2.9:1699"}}
    scenario = build_scenario(document(x=local, demands={"pairs": "all"}))
    assert build_scenario(dump_scenario(scenario)) == scenario
    assert len(scenario.services.connections) == 3
    for call in (gmplsd.run, gmplsd.drill, gmplsd.emulate):
        with pytest.raises(InputError, match="--allow-external"):
            call(scenario)
