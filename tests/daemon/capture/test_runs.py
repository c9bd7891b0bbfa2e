"""tshark reads every message of whole runs: each scheme, on a sound and a troubled channel."""

import io
import re
from collections import Counter
from functools import cache

import pytest

from gmplsd.daemon.capture.reader import Capture
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.recording import record_messages
from gmplsd.daemon.scenario import build_scenario
from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.topology.schemes import Protection
from tests.daemon.capture.judge import tshark

# Gold works over B, silver over D, and their backups meet over E or F.
LINKS = [
    {"id": f"{a}{b}".lower(), "a": a, "b": b, "km": km}
    for middle, km in (("B", 100), ("D", 110), ("E", 120), ("F", 130))
    for a, b in (("A", middle), (middle, "C"))
]
GOLD = {"id": "gold", "class": "gold", "route": ["ab", "bc"]}
SILVER = {"id": "Köln-silver", "class": "silver", "route": ["ad", "dc"]}


def both(**keys):
    return {"connections": [GOLD | keys, SILVER | keys]}


def group(*riders, **keys):
    members = [GOLD | {"group": "g"}, SILVER | {"group": "g"}, *riders]
    return {"groups": [{"id": "g", "backups": [["ae", "ec"]], **keys}], "connections": members}


SCHEMES = {
    "none": both(),
    "1+1": both(protection="1+1"),
    "1:1": both(protection="1:1"),
    "m:n": group(),
    "m:n, then reroute": group(blocked="reroute"),
    "m:n, not revertive": group(revertive=False),
    "extra": group({"id": "rider", "group": "g", "protection": "extra"}),
    "shared": both(protection="shared", backups=[["ae", "ec"]]),
    "reroute": both(protection="reroute"),
    "span": both(protection="span"),
    "auto": {"connections": [GOLD | {"protection": "auto"}]},
    "dynamic": both(protection="1:1") | {"traffic": [{"erlangs": 12, "holding": "200s"}]},
}

STORY = [
    {"at": "10s", "cut": "dc", "for": "50s"},
    {"at": "20s", "cut": "bc", "for": "30s"},
    {"at": "30s", "cut": "ec", "from": "E", "for": "5s"},
    {"at": "420s", "cut": "B", "for": "5s"},
    {"at": "440s", "disconnect": "gold"},
]
COMMANDS = [
    {"at": "400s", "force": "gold"},
    {"at": "405s", "clear": "gold"},
    {"at": "410s", "lockout": "gold"},
    {"at": "415s", "clear": "gold"},
]
TROUBLES = {
    "sound": [],
    "loss": [{"at": "0s", "impair": {"loss": "25%", "jitter": "20ms", "duplication": "10%"}}],
    "crash": [
        {"at": "2s", "crash": "B", "for": "4s"},
        {"at": "22s", "crash": "A", "for": "4s"},
        {"at": "40s", "crash": "E", "for": "330s"},  # until its neighbours give it up
    ],
    "partition": [{"at": "70s", "partition": ["A"], "for": "300s"}],
}


@cache
def recorded(scheme):
    """The runs of a scheme as the sections of one capture, and the messages that they sent."""
    file, sent = io.BytesIO(), Counter()
    for trouble, events in TROUBLES.items():
        document = {
            "duration": "450s",
            "topology": {"wavelengths": 3, "links": LINKS},
            "failures": {"random": False},
            "classes": {"gold": {"priority": 0, "availability": 0.99999}, "silver": {}},
            # With no Hello to tell of the partition, the state behind it expires.
            "signalling": {"hello": "1h" if trouble == "partition" else "30s"},
            "events": events + STORY + (COMMANDS if scheme != "none" else []),
        }
        emulation = Emulation(build_scenario(document | SCHEMES[scheme]))
        record_messages(emulation, file)
        emulation.run_until(emulation.scenario.duration)
        assert not emulation.layout.refused
        sent += emulation.channel.sent
    return file.getvalue(), sent


def verdict(path):
    """The message types that tshark saw, and each of its complaints."""
    text = tshark(path, "-V", "-O", "ip,rsvp")
    types = Counter(map(int, re.findall(r"^ +Message Type: .*\((\d+)\)$", text, re.MULTILINE)))
    complaints = re.findall(r"^.*(?:Expert Info|[Mm]alformed|incorrect).*$", text, re.MULTILINE)
    if len(re.findall(r"Message Checksum: \w+ \[correct\]", text)) != types.total():
        complaints.append("not every checksum is correct")
    return types, sorted({complaint.strip() for complaint in complaints})


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES)
def test_tshark_and_our_decoder_read_every_message(scheme, tmp_path):
    data, sent = recorded(scheme)
    path = tmp_path / "run.pcapng"
    path.write_bytes(data)
    assert verdict(path) == (sent, [])
    ours = list(Capture(path))
    assert Counter(each.message.type for each in ours) == sent
    assert {each.checksum for each in ours} == {"correct"}


@pytest.mark.slow
def test_the_runs_cover_every_scheme_and_message():
    assert set(SCHEMES) >= {scheme.value for scheme in Protection}
    sent = sum((recorded(scheme)[1] for scheme in SCHEMES), Counter())
    only_read = {MessageType.ResvConf, MessageType.ResvTearConfirm}
    assert set(sent) == set(MessageType) - only_read


def broken_musts(path):
    """The rules that Paths break, of RFC 4872 §11, §14 and §16, 4873 §6.2 and 9270 §6.2."""
    paths = [each.message for each in Capture(path) if each.message.type is MessageType.Path]
    senders = {one[rsvp.SenderTemplate] for one in paths}
    for one in paths:
        flags, own = one[rsvp.ProtectionObject], one[rsvp.SenderTemplate]
        named = one.get(rsvp.Association)
        partner = named and rsvp.SenderTemplate(named.source, named.id)
        switched = flags.recovery in (0x04, 0x08, 0x10, 0x20)
        rules = {
            "S needs P": flags.protecting or not flags.secondary,
            "O needs P, and a type that has it": not flags.operational
            or (flags.protecting and switched),
            "N is for SMP alone, and a must there": flags.notification == (flags.recovery == 0x20),
            "unprotected or rerouted is no P": flags.recovery > 0x01 or not flags.protecting,
            "rerouted names itself": flags.recovery != 0x01 or partner == own,
            "a partner exists": partner is None or partner in senders,
            "a detour is in place": flags.in_place == bool(flags.segment and flags.protecting),
        }
        yield from (rule for rule, holds in rules.items() if not holds)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_path_has_flags_that_an_rfc_forbids(scheme, tmp_path):
    path = tmp_path / "run.pcapng"
    path.write_bytes(recorded(scheme)[0])
    assert set(broken_musts(path)) == set()


@pytest.mark.slow
def test_the_judge_notices_one_wrong_byte(tmp_path):
    data, _ = recorded("none")
    path = tmp_path / "run.pcapng"
    path.write_bytes(data.replace(b"gold", b"golf", 1))
    assert "not every checksum is correct" in verdict(path)[1]
