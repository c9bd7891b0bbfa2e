"""Another RSVP-TE speaker, written from the RFCs. It shares no code with gmplsd.

A message is its type and a list of objects, and an object is (class, C-Type, body). Run as a
script, it relays over raw IP: lines of hex on standard input go out, and what comes is printed.
"""

import select
import socket
import struct
import sys

PATH, RESV, PATH_ERR, RESV_ERR, PATH_TEAR, RESV_TEAR = range(1, 7)
BUNDLE, ACK, SREFRESH, HELLO, NOTIFY = 12, 13, 15, 20, 21
SESSION, HOP, TIME, ERROR, STYLE, FLOWSPEC, FILTER, SENDER, TSPEC, ADSPEC = (
    1,
    3,
    5,
    6,
    *range(8, 14),
)
LABEL, REQUEST, ERO, RRO, MESSAGE_ID, ID_ACK, ID_LIST = 16, 19, 20, 21, 23, 24, 25
UPSTREAM, LABEL_SET, PROTECTION, PPRO, ADMIN, ATTRIBUTE = 35, 36, 37, 38, 196, 207


def ip(address):
    return socket.inet_aton(address)


def words(*values):
    return b"".join(value if isinstance(value, bytes) else value.to_bytes(4) for value in values)


def checksum(data):
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return ~total & 0xFFFF


def frame(kind, body):
    head = struct.pack("!BBHBxH", 0x10, kind, 0, 64, len(body) + 8)
    return head[:2] + checksum(head + body).to_bytes(2) + head[4:] + body


def pack(kind, objects):
    parts = (struct.pack("!HBB", len(body) + 4, *codes) + body for *codes, body in objects)
    return frame(kind, b"".join(parts))


class Message:
    def __init__(self, data):
        assert (data[0] >> 4, int.from_bytes(data[6:8]), checksum(data)) == (1, len(data), 0)
        self.kind, self.objects, rest = data[1], [], data[8:]
        while rest:
            length, number, c_type = struct.unpack_from("!HBB", rest)
            self.objects.append((number, c_type, rest[4:length]))
            rest = rest[length:]

    def get(self, number):
        return next((each for each in self.objects if each[0] == number), None)

    def __getitem__(self, number):
        """The body of the first object of a class."""
        return self.get(number)[2]

    @property
    def error(self):
        return struct.unpack_from("!5xBH", self[ERROR])


def dwdm(wavelength, identifier=0):
    """A label of the 50 GHz grid, counted from 191.35 THz (RFC 6205)."""
    return struct.pack("!Hh", 1 << 13 | 2 << 9 | identifier, wavelength - 35)


def node(address, loose=False, prefix=32):
    return bytes([loose << 7 | 1, 8]) + ip(address) + bytes([prefix, 0])


def unnumbered(router, interface):
    return bytes([4, 12, 0, 0]) + words(ip(router), interface)


def label(wavelength, upstream=False):
    return bytes([3, 8, upstream << 7, 2]) + dwdm(wavelength)


def ero(*hops):
    return ERO, 1, b"".join(hops)


def label_set(action, *labels):
    return LABEL_SET, 1, bytes([action, 0, 0, 2]) + b"".join(labels)


def token_bucket(service, rate=125e6):
    return words(7, service << 24 | 6, 0x7F000005) + struct.pack(
        "!fffII", rate, 1000, rate, 0, 1480
    )


def path(source, egress, tunnel=5, lsp=7, name=b"r1:tunnel2", refresh_ms=120_000):
    """By class, the objects of a Path as MPLS routers shape it, but that it asks for a lambda."""
    general = words(0x01000008, 0x04000001, 1, 0x06000001, 0x4CEE6B28, 0x08000001, 0, 0x0A000001)
    objects = [
        (SESSION, 7, words(ip(egress), tunnel, 0x2ED9ACCA)),
        (HOP, 1, words(ip(source), 0x0C18B562)),
        (TIME, 1, words(refresh_ms)),
        (REQUEST, 4, struct.pack("!BBH", 8, 150, 33)),
        (ATTRIBUTE, 7, bytes([7, 7, 4, len(name)]) + name + bytes(-len(name) % 4)),
        (SENDER, 7, words(ip(source), lsp)),
        (TSPEC, 2, token_bucket(1)),
        (ADSPEC, 2, words(10) + general + words(1480, 0x05000000)),
    ]
    return {each[0]: each for each in objects}


def tear(sent):
    return pack(PATH_TEAR, [sent[number] for number in (SESSION, HOP, SENDER, TSPEC)])


def resv(source, asked, given=None, refresh_ms=30_000):
    """The objects of the answer to a Path, with the first label that it offers."""
    hop = asked.get(HOP)
    return [
        asked.get(SESSION),
        (HOP, hop[1], ip(source) + hop[2][4:]),
        (TIME, 1, words(refresh_ms)),
        (STYLE, 1, words(0x0A)),
        (FLOWSPEC, 2, token_bucket(5)),
        (FILTER, 7, asked[SENDER]),
        (LABEL, 2, given or asked[LABEL_SET][4:8]),
    ]


def relay():
    with socket.socket(socket.AF_INET, socket.SOCK_RAW, 46) as raw:
        raw.setsockopt(socket.IPPROTO_IP, socket.IP_OPTIONS, b"\x94\x04\0\0")  # Router Alert
        print("ready", flush=True)
        while True:
            if raw in select.select([raw, sys.stdin], [], [])[0]:
                packet = raw.recv(65535)
                print(packet[4 * (packet[0] & 15) :].hex(), flush=True)
            elif line := sys.stdin.readline():
                address, data = line.split()
                raw.sendto(bytes.fromhex(data), (address, 0))
            else:
                return


if __name__ == "__main__":
    relay()
