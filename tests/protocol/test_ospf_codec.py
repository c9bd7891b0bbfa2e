"""OSPF on the wire: FRR's packets, and damaged ones."""

from contextlib import suppress
from random import Random

import dpkt
import pytest

from gmplsd.daemon.capture.ospf import describe_packet, summarise_packet
from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf import bodies, packets
from gmplsd.protocol.codec.ospf.lsas import FIRST_SEQUENCE, Lsa, LsaHeader, LsaKey
from tests.support import shared

A, B = 0x0A000001, 0x0A000002
LINK = bodies.TeLink(
    *(B, 3, 3, 274, (1, 7), 2, 151, 8),
    available=(bodies.LabelBitmap(0x2400FFDD, 40, (0, 2, 33)),),
    shared_backup=(bodies.LabelBitmap(0x2400FFDD, 40, (39,)),),
)
SAID = {
    LsaKey(1, A, A): bodies.RouterLinks((B, 9)),
    bodies.te_key(A, 0): bodies.RouterAddress(A),
    bodies.te_key(A, 3): LINK,
}
LSAS = tuple(Lsa.of(key, FIRST_SEQUENCE, said.pack()) for key, said in SAID.items())
HEADERS = tuple(lsa.header for lsa in LSAS)
BODIES = [
    packets.Hello(10, 40, (B,)),
    packets.Description(7, False, True, True, HEADERS),
    packets.Request(tuple(SAID)),
    packets.Update(LSAS),
    packets.Acknowledgement(HEADERS),
]


@pytest.mark.parametrize("body", BODIES, ids=lambda body: body.TYPE)
def test_packets_round_trip_with_the_internet_checksum(body):
    data = packets.encode(A, body)
    assert packets.decode(data) == packets.Packet(A, body)
    assert dpkt.in_cksum(data) == 0


def test_lsas_say_what_they_were_given():
    assert {lsa.header.key: bodies.contents(lsa.header.key, lsa.body) for lsa in LSAS} == SAID


def test_a_bitmap_has_the_rfcs_bytes():
    expected = "ff000000 40280010 2400ffdd a0000000 40000000"  # RFC 7579 §2.4, §2.6.3
    assert LINK.available[0].pack() == bytes.fromhex(expected)


def test_frrs_packets_and_checksums_are_rebuilt_from_their_fields():
    with shared("captures/frr-ospf-te.pcap").open("rb") as file:
        datagrams = [dpkt.ethernet.Ethernet(frame).data for _, frame in dpkt.pcap.Reader(file)]
    read = [(bytes(ip.data), packets.decode(bytes(ip.data))) for ip in datagrams]
    assert len(read) == 63
    for data, packet in read:
        if not isinstance(packet.body, packets.Hello):  # We keep no network mask.
            assert packets.encode(packet.router, packet.body) == data
    lsas = [lsa for _, packet in read for lsa in getattr(packet.body, "lsas", ())]
    assert all(lsa.checksum_holds for lsa in lsas)
    opaque = [lsa for lsa in lsas if lsa.header.options == 0x42]
    assert opaque
    for header, body in opaque:
        assert Lsa.of(header.key, header.sequence, body).header == header.aged(0)


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        ((5, 1, 0), (-5, 9, 3600)),  # sequence, checksum and age (RFC 2328 §13.1)
        ((5, 2, 0), (5, 1, 3600)),
        ((5, 1, 3600), (5, 1, 0)),
        ((5, 1, 10), (5, 1, 911)),
    ],
)
def test_which_instance_is_more_recent(newer, older):
    one, other = (LsaHeader(age, 0, LsaKey(1, A, A), *rest, 20) for *rest, age in (newer, older))
    assert one.compare(other) > 0 > other.compare(one)
    assert other.aged(10).compare(other.aged(910)) == 0


def test_damaged_packets_raise_only_the_typed_error():
    rng, whole, read = Random(1), [packets.encode(A, body) for body in BODIES], 0
    for _ in range(10_000):
        data = bytearray(rng.choice([*whole, whole[3], whole[3]]))
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 4, 255, rng.randrange(256)])
        if rng.random() < 0.2:
            del data[rng.randrange(len(data)) :]
            data[2:4] = len(data).to_bytes(2)
        with suppress(DecodeError):
            packet = packets.decode(bytes(data), verify=False)
            read += bool(summarise_packet(packet) and describe_packet(packet))
            for lsa in getattr(packet.body, "lsas", ()):
                bodies.contents(lsa.header.key, lsa.body)
    assert 3_000 < read < 9_000
