"""Any legal Path from another implementation is taken, or gets the right PathErr."""

import struct
from random import Random

import dpkt
import pytest

from tests.daemon.external import peer as p
from tests.daemon.external.bench import A, B, Bench, C, X, Y
from tests.support import shared

SHORT, LONG = ["xa", "ab", "bc"], ["xa", "ac"]
UPSTREAM = p.UPSTREAM, 2, p.dwdm(2)


def shaped(*added, without=(), egress=C, **keys):
    objects = p.path(X, egress, **keys)
    objects |= {
        (each[0], place) if each[0] == p.LABEL_SET else each[0]: each
        for place, each in enumerate(added)
    }
    return {number: each for number, each in objects.items() if number not in without}


def if_id(interface):
    return p.HOP, 3, p.words(p.ip(X), 9, 0x0003000C, p.ip(X), interface)


def request(encoding, switching):
    return p.REQUEST, 4, struct.pack("!BBH", encoding, switching, 0)


TAKEN = {
    "no ERO, and no UPSTREAM_LABEL": (shaped(), SHORT, p.dwdm(0)),
    "no SESSION_ATTRIBUTE": (shaped(UPSTREAM, without=[p.ATTRIBUTE, p.ADSPEC]), SHORT, p.dwdm(2)),
    "affinities": (shaped((p.ATTRIBUTE, 1, p.words(1, 0, 0, 0x07070000))), SHORT, p.dwdm(0)),
    "a NULL object": (shaped((0, 9, bytes(8))), SHORT, p.dwdm(0)),
    "a class to ignore": (shaped((0x90, 1, bytes(4))), SHORT, p.dwdm(0)),
    "an identifier": (shaped((p.UPSTREAM, 2, p.dwdm(1, 77))), SHORT, p.dwdm(1, 77)),
    "the 100 GHz grid": (shaped((p.UPSTREAM, 2, b"\x22\0\xff\xef")), SHORT, b"\x22\0\xff\xef"),
    "an IF_ID hop": (shaped(if_id(1), UPSTREAM), SHORT, p.dwdm(2)),
    "an IF_ID hop by address": (
        shaped((p.HOP, 3, p.words(p.ip(X), 0, 0x00010008, p.ip(X)))),
        SHORT,
        p.dwdm(0),
    ),
    "addresses": (shaped(p.ero(p.node(A), p.node(B), p.node(C)), UPSTREAM), SHORT, p.dwdm(2)),
    "addresses, the long way": (shaped(p.ero(p.node(A), p.node(C))), LONG, p.dwdm(0)),
    "an ERO that ends early": (shaped(p.ero(p.node(A))), SHORT, p.dwdm(0)),
    "a loose hop": (shaped(p.ero(p.node(A), p.node(C, loose=True))), SHORT, p.dwdm(0)),
    "a prefix": (shaped(p.ero(p.node(A, prefix=24), p.node(C))), SHORT, p.dwdm(0)),
    "inbound interfaces": (shaped(p.ero(p.unnumbered(A, 1), p.unnumbered(C, 5))), LONG, p.dwdm(0)),
    "both interfaces, and a label": (
        shaped(p.ero(p.unnumbered(A, 1), p.unnumbered(A, 5), p.label(3), p.unnumbered(C, 5))),
        LONG,
        p.dwdm(3),
    ),
    "a range less one": (
        shaped(p.label_set(2, p.dwdm(1), bytes(4)), p.label_set(1, p.dwdm(1))),
        SHORT,
        p.dwdm(2),
    ),
    "Ethernet on a WSON lambda": (shaped(request(2, 151)), SHORT, p.dwdm(0)),
    "a protecting LSP": (shaped((p.PROTECTION, 2, p.words(0x40040000, 0))), SHORT, p.dwdm(0)),
    "the older PROTECTION": (shaped((p.PROTECTION, 1, p.words(2))), SHORT, p.dwdm(0)),
}


@pytest.mark.parametrize("case", TAKEN)
def test_a_legal_path_sets_a_lightpath_up_and_a_tear_takes_it_down(case):
    objects, route, label = TAKEN[case]
    bench = Bench()
    answer = bench.ask(objects)
    assert (answer.kind, answer[p.LABEL]) == (p.RESV, label)
    assert answer.get(p.HOP) == (p.HOP, objects[p.HOP][1], p.ip(A) + objects[p.HOP][2][4:])
    assert (answer[p.FLOWSPEC], answer.get(p.RRO)) == (p.token_bucket(5), None)
    [lightpath] = bench.connections()
    assert (lightpath["from"], lightpath["to"], lightpath["route"]) == ("X", "C", route)
    assert (lightpath["external"], "one_way" in lightpath) == (True, p.UPSTREAM not in objects)
    assert bench.send(p.tear(objects)) == []
    assert bench.connections() == bench.lsps() == []
    assert bench.kinds() == ["external_connected", "external_disconnected"]


REFUSED = {
    "an MPLS label request": (shaped((p.REQUEST, 1, p.words(0x0800))), (14, 19 << 8 | 1)),
    "a session of plain RSVP": (shaped((p.SESSION, 1, p.words(p.ip(C), 17 << 24))), (14, 0x0101)),
    "an unknown class": (shaped((99, 3, bytes(4))), (13, 99 << 8 | 3)),
    "packet switching": (shaped(request(1, 1)), (24, 12)),
    "packets on a lambda": (shaped(request(1, 150)), (24, 14)),
    "no label request": (shaped(without=[p.REQUEST]), (24, 9)),
    "an unknown interface": (shaped(if_id(2)), (24, 16)),
    "a label off the fibre": (shaped((p.UPSTREAM, 2, p.dwdm(4))), (24, 6)),
    "a label off the grid": (shaped((p.UPSTREAM, 2, b"\x26\0\xff\xbb")), (24, 6)),
    "a set without the upstream label": (shaped(p.label_set(0, p.dwdm(1)), UPSTREAM), (24, 11)),
    "a set with nothing of ours": (shaped(p.label_set(0, p.dwdm(9))), (24, 11)),
    "a range with one end": (shaped(p.label_set(2, p.dwdm(0))), (24, 11)),
    "an unknown egress": (shaped(egress="203.0.113.9"), (24, 5)),
    "an empty ERO": (shaped(p.ero()), (24, 1)),
    "another's ERO": (shaped(p.ero(p.node(B), p.node(C))), (24, 4)),
    "a strict hop too far": (shaped(p.ero(p.node(A), p.node(Y)), egress=Y), (24, 2)),
    "a loose hop to nowhere": (shaped(p.ero(p.node(A), p.node("203.0.113.9", True))), (24, 3)),
    "a label first": (shaped(p.ero(p.label(0))), (24, 2)),
    "an AS number": (shaped(p.ero(p.node(A), bytes([32, 4, 0, 1]))), (24, 1)),
    "an upstream label one way": (shaped(p.ero(p.unnumbered(A, 5), p.label(0, True))), (24, 1)),
    "a conversion": (shaped(p.ero(p.unnumbered(A, 5), p.label(0)), UPSTREAM), (24, 6)),
    "past the egress": (shaped(p.ero(p.node(A), p.node(C), p.node(B))), (24, 1)),
    "a loop": (shaped(p.ero(p.node(A), p.node(B), p.node(A), p.node(C))), (24, 7)),
    "a loop in the RRO": (shaped((p.RRO, 1, p.node(X) + p.node(A))), (24, 7)),
    "our node's name": (shaped((p.SENDER, 7, p.words(p.ip(A), 1))), (24, 7)),
    "a colour": (shaped((p.ATTRIBUTE, 1, p.words(0, 1, 0, 0x07070000))), (24, 5)),
    "protected links": (shaped((p.PROTECTION, 1, p.words(0x10))), (24, 15)),
    "a secondary LSP": (shaped((p.PROTECTION, 2, p.words(0xC0020000, 0))), (24, 17)),
    "a primary's PPRO": (shaped((p.PPRO, 1, p.node(B))), (24, 20)),
}


@pytest.mark.parametrize("case", REFUSED)
def test_any_other_path_gets_its_path_err(case):
    objects, error = REFUSED[case]
    bench = Bench()
    answer = bench.ask(objects)
    assert (answer.kind, answer.error) == (p.PATH_ERR, error)
    assert [answer.get(each) for each in (1, 11, 12)] == [objects[each] for each in (1, 11, 12)]
    assert bench.lsps() == []


def captured_paths(name):
    with shared(f"captures/{name}").open("rb") as file:
        packets = [dpkt.ethernet.Ethernet(frame).data for _, frame in dpkt.pcap.Reader(file)]
    payloads = [bytes(ip.data) for ip in packets if getattr(ip, "p", None) == 46]
    return [data for data in payloads if data[1] == p.PATH]


@pytest.mark.parametrize(("name", "count"), [("mpls-te.cap", 28), ("freertr-rsvp.pcap", 3)])
def test_real_routers_packet_lsps_get_a_path_err(name, count):
    bench = Bench()
    answers = [answer for data in captured_paths(name)[:count] for answer in bench.send(data)]
    assert [(each.kind, each.error) for each in answers] == [(p.PATH_ERR, (14, 0x1301))] * count


def test_a_real_routers_lambda_path_is_taken_as_it_was_sent():
    bench = Bench(local={"A": {"X": int.from_bytes(p.ip("192.0.2.2"))}})
    [answer] = bench.send(captured_paths("freertr-rsvp.pcap")[3])
    assert (answer.kind, answer[p.HOP][:4]) == (p.RESV, p.ip("192.0.2.2"))
    assert [each["route"] for each in bench.connections()] == [["xa"]]


@pytest.mark.parametrize("name", ["mpls-te.cap", "freertr-rsvp.pcap", "dragon-answers-gmplsd.pcap"])
def test_their_paths_are_taken_with_our_addresses_and_a_lambda_request(name):
    objects = {each[0]: each for each in p.Message(captured_paths(name)[0]).objects}
    ours = shaped(p.ero(p.node(A), p.node(B), p.node(C)))
    objects |= {number: ours[number] for number in (p.SESSION, p.HOP, p.SENDER, p.ERO, p.REQUEST)}
    objects.pop(p.RRO, None)
    bench = Bench()
    assert bench.ask(objects).kind == p.RESV
    assert [each["route"] for each in bench.connections()] == [SHORT]


def test_it_cannot_have_a_wavelength_or_a_name_that_is_ours():
    bench = Bench(connections=[{"id": "c", "from": "B", "to": "C", "route": ["bc"]}])
    strict = p.ero(p.node(A), p.node(B), p.node(C))
    assert bench.ask(shaped(strict, (p.UPSTREAM, 2, p.dwdm(0)))).error == (24, 9)
    assert bench.ask(shaped(strict, name=b"c"))[p.LABEL] == p.dwdm(1)
    assert bench.ask(shaped((p.UPSTREAM, 2, p.dwdm(0)), lsp=8, name=b"c")).kind == p.RESV
    assert bench.ask(shaped((p.UPSTREAM, 2, p.dwdm(0)), lsp=9)).error == (24, 6)
    assert [each["route"] for each in bench.connections()] == [["bc"], SHORT, LONG]


def test_objects_cross_the_network_unchanged_or_not_at_all():
    bench, new, dropped = Bench(), (0xF0, 1, b"kept"), (0x90, 1, b"gone")
    objects = shaped(new, dropped, request(5, 150), (p.RRO, 1, p.node(X)), egress=Y)
    assert bench.send(p.pack(p.PATH, objects.values())) == []
    [asked] = bench.take("Y")
    unchanged = p.SESSION, p.REQUEST, p.ATTRIBUTE, 0xF0, p.SENDER, p.TSPEC, p.ADSPEC
    assert [each for each in asked.objects if each[0] in unchanged] == [
        objects[n] for n in unchanged
    ]
    assert {each[0] for each in asked.objects} - set(unchanged) == {3, 5, p.ERO, p.RRO, p.LABEL_SET}
    bench.send(p.pack(p.RESV, [*p.resv(Y, asked)[:3], new, dropped, *p.resv(Y, asked)[3:]]), "Y")
    [answer] = bench.take("X")
    assert (answer.kind, answer.get(0xF0), answer.get(0x90)) == (p.RESV, new, None)
    assert [(each["to"], each["state"]) for each in bench.connections()] == [("Y", "working")]

    news = [
        objects[p.SESSION],
        (p.ERROR, 1, p.words(p.ip(Y), 25 << 16 | 3)),
        new,
        objects[p.SENDER],
    ]
    bench.send(p.pack(p.PATH_ERR, news), "Y")
    assert [(each.error, each.get(0xF0)) for each in bench.take("X")] == [((25, 3), new)]

    tear = [objects[p.SESSION], objects[p.HOP], new]  # With no sender, it is for all of them.
    bench.send(p.pack(p.PATH_TEAR, [*tear, (99, 1, bytes(4))]))
    assert (len(bench.lsps()), bench.kinds()[-1]) == (3, "bad_message")
    bench.send(p.pack(p.PATH_TEAR, tear))
    assert [(each.kind, each.get(0xF0)) for each in bench.take("Y")] == [(p.PATH_TEAR, new)]
    assert bench.lsps() == []


def test_a_changed_path_goes_on_and_its_status_is_reflected():
    bench = Bench()
    bench.ask(shaped())
    deleting = bench.send(p.pack(p.PATH, shaped((p.ADMIN, 1, p.words(0x80000001))).values()))
    assert [each[p.ADMIN] for each in deleting] == [p.words(1)]
    assert bench.kinds() == ["external_connected"]


def test_mutated_messages_harm_nothing():
    rng, ours = Random(1), {"id": "c", "from": "A", "to": "C", "protection": "shared"}
    bench = Bench(connections=[ours, {"id": "out", "from": "A", "to": "Y"}])
    [asked] = bench.take("Y")
    samples = [(p.PATH, list(case[0].values())) for case in (*TAKEN.values(), *REFUSED.values())]
    samples += [(p.RESV, p.resv(Y, asked))] * 20
    for _ in range(3000):
        kind, objects = rng.choice(samples)
        objects = [each for each in objects if rng.random() > 0.03]
        objects += rng.sample(rng.choice(samples)[1], rng.choice([0, 0, 1]))
        body = bytearray(p.pack(kind, objects)[8:])
        for _ in range(rng.choice([0, 1, 1, 3])):
            body[rng.randrange(len(body))] = rng.choice([0, 1, 2, 3, 4, 255, rng.randrange(256)])
        kind = rng.choice([kind] * 12 + [1, 2, 3, 4, 5, 6, 12, 13, 15, 20, 21])
        bench.send(p.frame(kind, bytes(body)), "Y" if kind == p.RESV else rng.choice("XXXY"))
    assert bench.kinds().count("external_connected") > 5
    assert bench.emulation.meter.connection_counters(bench.emulation.now, "c").down == 0
