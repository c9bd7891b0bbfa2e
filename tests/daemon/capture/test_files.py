"""Capture files that we write, and ones that dpkt, editcap and real routers' owners wrote."""

import gzip
import io
import struct
import subprocess
from collections import Counter
from contextlib import suppress

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmplsd.daemon.capture import PcapWriter
from gmplsd.daemon.capture.reader import Capture
from gmplsd.protocol.codec import MessageType, encode, objects
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import MILLISECOND, SECOND, YEAR
from tests.daemon.capture.judge import fields
from tests.support import shared, tool

A, B = 0x0A000001, 0x0A000002
HELLO = encode(MessageType.Hello, [objects.HelloRequest(1, 0)])


def ip(payload=HELLO, protocol=46, **keys):
    return bytes(dpkt.ip.IP(src=A.to_bytes(4), dst=B.to_bytes(4), p=protocol, data=payload, **keys))


def udp(payload, port):
    return ip(bytes(dpkt.udp.UDP(sport=port, dport=port, ulen=8 + len(payload), data=payload)), 17)


def classic(frames, link_type=101):
    file = io.BytesIO()
    writer = dpkt.pcap.Writer(file, linktype=link_type)
    for frame in frames:
        writer.writepkt(frame, 1.5)
    return file.getvalue()


def ours(*times):
    file = io.BytesIO()
    write = PcapWriter(file, {A: "Köln", B: "Bonn"})
    for time in times:
        write(time, A, B, HELLO)
    return file.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "capture").write_bytes(data)
        return tmp_path / "capture"

    return save


def test_times_stay_true_over_any_run_for_us_and_for_tshark(saved):
    times = [1, 200 * YEAR + 7, 5000 * YEAR + 3000, 10**6 * YEAR + MILLISECOND, 10**9 * YEAR]
    path = saved(ours(*times))
    assert [each.packet.time for each in Capture(path)] == times
    rows = fields(path, ["frame.time_epoch", "ip.checksum.status", "_ws.expert"])
    assert [int(row["frame.time_epoch"][0].replace(".", "")) for row in rows] == times
    assert all((row["ip.checksum.status"], row["_ws.expert"]) == (["1"], []) for row in rows)


def test_names_travel_with_the_capture(saved):
    [each] = Capture(saved(ours(0)))
    assert (each.sender, each.receiver, each.packet.source) == ("Köln", "Bonn", "10.0.0.1")


def test_dpkt_reads_what_we_write():
    [(time, frame)] = dpkt.pcapng.Reader(io.BytesIO(ours(3 * SECOND)))
    assert (time, bytes(dpkt.ip.IP(frame).data), dpkt.in_cksum(frame[:20])) == (3, HELLO, 0)


MACS = bytes(12)
IPV6 = struct.pack("!IHBB", 6 << 28, 8 + len(HELLO), 0, 1) + bytes(32) + b".\0\5\2\0\0\1\0" + HELLO
CARRIERS = {
    "raw": (101, [ip()]),
    "router alert": (228, [ip(hl=6, opts=b"\x94\4\0\0")]),
    "padded ethernet": (1, [MACS + b"\x08\x06" + bytes(28), MACS + b"\x08\0" + ip() + bytes(9)]),
    "two vlans": (1, [MACS + bytes.fromhex("88a8 0001 8100 0002 0800") + ip()]),
    "mpls": (1, [MACS + bytes.fromhex("8847 000100ff 000201ff") + ip()]),
    "cooked": (113, [struct.pack("!HHH8xH", 0, 772, 6, 0x800) + ip()]),
    "cooked 2": (276, [struct.pack("!HxxIHBB8x", 0x800, 1, 772, 0, 6) + ip()]),
    "loopback": (0, [b"\2\0\0\0" + ip()]),
    "ppp": (9, [b"\xff\3\0\x21" + ip()]),
    "udp": (101, [udp(b"\x10 not RSVP at all", 53), udp(HELLO, 3455)]),
    "gre": (101, [ip(bytes.fromhex("2000 0800 00000007") + ip(), 47)]),
    "ip in ip": (101, [ip(ip(), 4)]),
    "ipv6": (229, [IPV6]),
    "fragments": (101, [ip(HELLO[8:], _flags_offset=1), ip(HELLO[:8], _flags_offset=0x2000)]),
}


@pytest.mark.parametrize("carrier", CARRIERS)
def test_each_carrier(saved, carrier):
    link_type, frames = CARRIERS[carrier]
    capture = Capture(saved(classic(frames, link_type)))
    assert [(each.packet.data, each.packet.time) for each in capture] == [(HELLO, 1.5 * SECOND)]
    assert capture.file.warnings == []


def test_any_udp_port_and_bundles(saved):
    bundle = struct.pack("!BBHBxH", 0x11, 12, 0, 1, 8 + 2 * len(HELLO)) + 2 * HELLO
    capture = Capture(saved(classic([udp(HELLO, 50123), ip(bundle)])))
    assert [(each.packet.frame, each.packet.data) for each in capture] == [
        (frame, HELLO) for frame in (1, 2, 2)
    ]


def test_big_endian_files(saved):
    frame = ip()
    old = struct.pack(">IHH8xIIIIII", 0xA1B23C4D, 2, 4, 999, 101, 2, 5, len(frame), len(frame))
    new = struct.pack(">IIIHHqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28)
    new += struct.pack(">IIHxxIHHBxxxI", 1, 28, 101, 0, 9, 1, 0x81, 28)
    new += struct.pack(">7I40sI", 6, 72, 0, 0, 5, len(frame), len(frame), frame, 72)
    assert [each.packet.time for each in Capture(saved(old + frame))] == [2 * SECOND + 5]
    assert [each.packet.time for each in Capture(saved(ours(1) + new))] == [1, 2.5 * SECOND]


def assert_each_container_gives(messages, path, copy):
    copy.write_bytes(gzip.compress(path.read_bytes()))
    assert list(Capture(copy)) == messages
    for container in ("pcapng", "nsecpcap"):
        subprocess.run([tool("editcap"), "-F", container, path, copy], check=True)
        assert list(Capture(copy)) == messages


def test_each_container(saved, tmp_path):
    path = saved(classic([ip(), udp(HELLO, 3455)]))
    messages = list(Capture(path))
    assert [each.packet.data for each in messages] == [HELLO, HELLO]
    assert_each_container_gives(messages, path, tmp_path / "copy")


def test_a_wrong_checksum_is_marked_and_the_message_still_read(saved):
    [each] = Capture(saved(classic([ip(HELLO[:2] + b"\x12\x34" + HELLO[4:])])))
    assert (each.checksum, each.summary) == ("incorrect", "Hello: request [wrong checksum]")


def test_real_captures(tmp_path):
    [hello] = Capture(shared("captures/rsvp_cap.pcap"))
    assert (hello.checksum, hello.summary) == ("incorrect", "Hello: request [wrong checksum]")
    path = shared("captures/mpls-te.cap")
    messages = list(Capture(path))
    counts = Counter(each.message.type.name for each in messages if each.message)
    assert counts == {"Path": 28, "Resv": 20, "PathTear": 1, "ResvTear": 1, "ResvTearConfirm": 1}
    assert_each_container_gives(messages, path, tmp_path / "copy")


def test_a_malformed_message_does_not_stop_the_rest(saved):
    bad, good = Capture(saved(classic([ip(HELLO[:-4]), ip()])))
    assert (bad.message, good.checksum) == (None, "correct")
    assert bad.summary == "malformed: the header says 20 bytes, and there are 16"


@pytest.mark.parametrize(
    ("data", "messages", "warning"),
    [
        (ours(1, 2)[:-5], 1, "after frame 1: the file is cut short"),
        (classic([ip(), ip()])[:-5], 1, "after frame 1: the file is cut short"),
        (classic([ip()]) + b"\xff" * 16, 1, "outside the limit"),
        (classic([ip()], 105), 0, "link type 105 is not supported"),
        (classic([ip(HELLO[:8], _flags_offset=0x2000)]), 0, "lack a fragment: 1"),
    ],
    ids=range(5),
)
def test_what_was_skipped_is_said(saved, data, messages, warning):
    capture = Capture(saved(data))
    assert len(list(capture)) == messages
    assert warning in capture.file.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "is empty"), (b"from,to", "not a pcap"), (ours()[:20], "cut short")]
)
def test_what_is_no_capture_is_refused(saved, data, cause):
    with pytest.raises(InputError, match=f"capture: .*{cause}"):
        list(Capture(saved(data)))


SOUND = [ours(1, 2), gzip.compress(ours(1), mtime=0)]
SOUND += [classic(frames, link_type) for link_type, frames in CARRIERS.values()]


@settings(max_examples=500)
@given(st.sampled_from(SOUND), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255))))
def test_a_damaged_capture_gives_messages_or_an_input_error(saved, sound, edits):
    data = bytearray(sound)
    for where, byte in edits:
        data[where % len(data)] = byte
    with suppress(InputError):
        for each in Capture(saved(data)):
            assert (each.document()["type"] is None) == bool(each.error)
