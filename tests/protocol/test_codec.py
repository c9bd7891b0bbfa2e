"""The codec against bytes worked out from the RFCs, real routers' messages, and any bytes."""

import struct
from contextlib import suppress
from dataclasses import replace

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmplsd.protocol.codec import DecodeError, Message, MessageType, Opaque, base, decode, encode
from gmplsd.protocol.codec import objects as o
from gmplsd.protocol.codec import routes as r
from gmplsd.protocol.codec.labels import dwdm_label, dwdm_position, flexible_label
from gmplsd.protocol.interface.grid import label_of
from gmplsd.protocol.signalling.labels import offered
from gmplsd.topology.spectrum import ascending
from tests.support import shared

A, B = 0x0A000001, 0x0A000002
LAMBDA = 0x24000003
INTSERV = "7f000005 4e9502f9 00000000 4e9502f9 00000000 00000000"

# Each is length, class and C-Type, then the body.
WIRE = [
    (o.Session(B, 7, A), "00100107 0a000002 00000007 0a000001"),
    (o.RsvpHop(A, 5), "000c0301 0a000001 00000005"),
    (o.InterfaceRsvpHop(A, 5, B, 9), "00180303 0a000001 00000005 0003000c 0a000002 00000009"),
    (o.TimeValues(30_000), "00080501 00007530"),
    (o.ErrorSpec(A, o.EMPTY_LABEL_SET, flags=4), "000c0601 0a000001 0418000b"),
    (
        o.InterfaceErrorSpec(A, o.LSP_LOCALLY_FAILED, interface=3),
        "00180603 0a000001 0019000b 0003000c 0a000001 00000003",
    ),
    (o.Style(), "00080801 0000000a"),
    (o.LAMBDA_TSPEC.flowspec, f"00240902 00000007 05000006 {INTSERV}"),
    (o.FilterSpec(A, 2), "000c0a07 0a000001 00000002"),
    (o.SenderTemplate(A, 2), "000c0b07 0a000001 00000002"),
    (o.LAMBDA_TSPEC, f"00240c02 00000007 01000006 {INTSERV}"),
    (o.Label(dwdm_label(3)), "00081002 24000003"),
    (o.LabelRequest(), "00081304 08960025"),
    (
        r.ExplicitRoute(
            (r.InterfaceHop(A, 4), r.LabelHop(LAMBDA, upstream=True), r.AddressHop(B, loose=True))
        ),
        "00201401 040c0000 0a000001 00000004 03088002 24000003 81080a00 00022000",
    ),
    (
        r.RecordRoute((r.AddressHop(A, flags=1), r.OtherHop(bytes.fromhex("2208000000000063")))),
        "00141501 01080a00 00012001 22080000 00000063",
    ),
    (o.HelloRequest(1, 0), "000c1601 00000001 00000000"),
    (o.HelloAck(2, 1), "000c1602 00000002 00000001"),
    (o.MessageId(0xABCDEF, 9, ack_desired=True), "000c1701 01abcdef 00000009"),
    (o.MessageIdAck(0xABCDEF, 9), "000c1801 00abcdef 00000009"),
    (o.MessageIdNack(0xABCDEF, 9), "000c1802 00abcdef 00000009"),
    (o.MessageIdList(1, (2, 3)), "00101901 00000001 00000002 00000003"),
    (o.RecoveryLabel(LAMBDA), "00082202 24000003"),
    (o.UpstreamLabel(dwdm_label(-35)), "00082302 2400ffdd"),
    (o.LabelSet((LAMBDA, LAMBDA + 4), action=2), "00102401 02000002 24000003 24000007"),
    (
        o.ProtectionObject(o.Recovery.SHARED_MESH, True, True, True, priority=3),
        "000c2502 e0200000 00000003",
    ),
    (
        o.ProtectionObject(o.Recovery.ONE_FOR_N, operational=True, link_flags=2, segment=0x10),
        "000c2502 10040002 00100000",
    ),
    (r.PrimaryPathRoute((r.InterfaceHop(A, 4),)), "00102601 040c0000 0a000001 00000004"),
    (o.RestartCap(o.RestartCap.INDEFINITE, 1000), "000c8301 ffffffff 000003e8"),
    (o.NotifyRequest(A), "0008c301 0a000001"),
    (o.AdminStatus(o.AdminStatus.LOCKOUT), "0008c401 00000020"),
    (o.Association(1, 2, A), "000cc701 00010002 0a000001"),
    (o.SessionAttribute(3, 2, 4, "Köln"), "0010cf07 03020405 4bc3b66c 6e000000"),
    (
        o.AffinityAttribute(3, 2, 0, "ab", exclude_any=1, include_any=2, include_all=4),
        "0018cf01 00000001 00000002 00000004 03020002 61620000",
    ),
    (o.LinkProtection(secondary=True, link_flags=2), "00082501 80000002"),
    (o.ProtectionObject(segment=2, in_place=True), "000c2502 00000000 80020000"),
    # 50 GHz about 193.05 THz (RFC 7699 appendix A)
    (o.Label(flexible_label(-8, 4)), "000c1002 6a00fff8 00040000"),
    (o.UpstreamLabel(label_of(0, slots=3)), "000c2302 6a00fee7 00030000"),
    (o.LabelSet((flexible_label(-8, 4),) * 2), "00182401 00000002" + " 6a00fff8 00040000" * 2),
    (
        r.ExplicitRoute((r.LabelHop(flexible_label(-8, 4), upstream=True),)),
        "00101401 030c8002 6a00fff8 00040000",
    ),
    (o.SsonSenderTspec(4), "00080c08 00040000"),
    (o.SsonFlowspec(4), "00080908 00040000"),
    (Opaque(200, 1, b"\1\2\3\4"), "0008c801 01020304"),
]
OBJECTS = [item for item, _ in WIRE]


def framed(body, kind=1):
    """A message with no checksum, so that damage reaches the objects."""
    return struct.pack("!BBHBxH", 0x10, kind, 0, 1, len(body) + 8) + body


@pytest.mark.parametrize(("item", "text"), WIRE, ids=[type(item).__name__ for item in OBJECTS])
def test_each_object_has_the_rfcs_bytes(item, text):
    assert item.wire == bytes.fromhex(text)
    assert decode(framed(bytes.fromhex(text))).objects == (item,)


def test_the_table_covers_every_object():
    assert set(base._REGISTRY.values()) <= {type(item) for item in OBJECTS}


def test_a_whole_message():
    data = encode(MessageType.Hello, [o.HelloRequest(1, 0)])
    assert data == bytes.fromhex("1114d9c8 ff000014 000c1601 00000001 00000000")


@given(
    st.sampled_from(MessageType),
    st.lists(st.sampled_from(OBJECTS)),
    st.binary(min_size=4, max_size=4),
)
def test_messages_round_trip_with_the_internet_checksum(kind, items, noise):
    items = [*items, Opaque(250, 1, noise)]
    data = encode(kind, items)
    assert decode(data) == Message(kind, items)
    assert dpkt.in_cksum(data) == 0


def test_a_checksum_is_never_sent_as_absent():
    filler = encode(MessageType.Ack, [Opaque(250, 1, bytes(4))])[2:4] + bytes(2)
    assert encode(MessageType.Ack, [Opaque(250, 1, filler)])[2:4] == b"\xff\xff"


def test_every_flipped_bit_is_caught():
    data = encode(MessageType.Path, OBJECTS[:4])
    for bit in range(8 * len(data)):
        with pytest.raises(DecodeError):
            decode((int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "too few"),
        (b"\x20" + framed(b"")[1:], "version is 2"),
        (framed(bytes(4))[:-4], "says 12 bytes"),
        (framed(b"", kind=99), "type 99"),
        (framed(bytes(4)), "cannot be 0 bytes"),
        (framed(bytes.fromhex("00100501 00000000")), "cannot be 16 bytes"),
        (framed(bytes.fromhex("00040107")), "Session cannot be 4 bytes"),
        (framed(bytes.fromhex("00081401 01000000")), "subobject cannot be 0"),
        (framed(bytes.fromhex("00100303 0a000001 00000000 00030000")), "TLV cannot be 0"),
        (framed(bytes.fromhex("0008cf07 00000009")), "SessionAttribute cannot"),
    ],
)
def test_what_is_wrong_is_said(data, cause):
    with pytest.raises(DecodeError, match=cause):
        decode(data)


def test_a_missing_object_is_a_typed_error():
    with pytest.raises(DecodeError, match="Path has no Session"):
        decode(framed(b""))[o.Session]


WORDS = st.binary(min_size=4, max_size=4) | st.sampled_from(
    [item.wire[at : at + 4] for item in OBJECTS for at in range(4, len(item.wire), 4)]
)
FORGED = st.builds(
    lambda item, words: Opaque(*item.codes, b"".join(words)).wire,
    st.sampled_from(OBJECTS),
    st.lists(WORDS, max_size=6),
)


@settings(max_examples=1000)
@given(
    st.binary() | st.binary().map(framed) | st.lists(FORGED, max_size=2).map(b"".join).map(framed)
)
def test_any_bytes_give_a_message_or_a_typed_error(data):
    with suppress(DecodeError):
        message = decode(data)
        assert encode(message.type, message.objects)[8:] == data[8:]


def test_real_routers_messages_are_rebuilt_from_their_fields():
    with shared("captures/mpls-te.cap").open("rb") as file:
        datagrams = [dpkt.ethernet.Ethernet(frame).data for _, frame in dpkt.pcap.Reader(file)]
    payloads = [bytes(ip.data) for ip in datagrams if getattr(ip, "p", None) == 46]
    assert len(payloads) == 51
    for data in payloads:
        message = decode(data)
        assert encode(message.type, map(replace, message.objects))[8:] == data[8:]


@pytest.mark.parametrize(
    ("action", "allowed"), [(0, [2, 4]), (1, [0, 1, 3, 5]), (2, [2, 3, 4]), (3, [0, 1, 5])]
)
def test_label_set_actions(action, allowed):
    path = Message(MessageType.Path, [o.LabelSet((label_of(2), label_of(4)), action)])
    assert ascending(offered(path, 6)) == allowed


@given(st.integers(-(2**15), 2**15 - 1))
def test_dwdm_channels_are_signed(n):
    assert dwdm_position(dwdm_label(n)) == n


def test_two_objects_cannot_claim_one_code():
    with pytest.raises(TypeError, match="both claim"):
        type("Rival", (base.RsvpObject,), {}, codes=(1, 7))
