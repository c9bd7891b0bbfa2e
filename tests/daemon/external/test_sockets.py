"""The test peer and a real daemon, over UDP on loopback and over raw IP between namespaces."""

import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from urllib.parse import quote
from urllib.request import urlopen

import pytest

from gmplsd.daemon.http.client import ApiError
from gmplsd.daemon.transport.gateway import MAX_BYTES, MAX_RATE
from gmplsd.topology.documents import format_yaml
from tests.daemon.external import peer as p
from tests.daemon.external.bench import A, B, C, document
from tests.daemon.external.hosts import OURS, THEIRS, cabled, ctl
from tests.daemon.serving import eventually, served, started
from tests.support import GMPLSD, gmplsd, tool

pytestmark = pytest.mark.slow


def written(folder, x, **keys):
    scenario = document(x=x, **keys)
    del scenario["topology"]["nodes"][-1], scenario["topology"]["links"][3]  # Y and its link
    (path := folder / "lab.yaml").write_text(format_yaml(scenario))
    return path


def across_three_nodes(source, first=A):
    route = p.ero(p.node(first), p.node(B), p.node(C), p.node(C, loose=True))
    return p.path(source, C) | {p.ERO: route, p.UPSTREAM: (p.UPSTREAM, 2, p.dwdm(3))}


@contextmanager
def udp(host):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.bind((host, 0))
        own.settimeout(30)
        yield own


def dropped(daemon):
    lines = urlopen(f"{daemon.url}/metrics").read().decode().splitlines()
    return float(next(e for e in lines if e.startswith("gmpls_bad_datagrams_total")).split()[1])


@pytest.mark.parametrize("transport", ["memory", "udp"])
def test_a_lightpath_over_udp(transport, tmp_path):
    with ExitStack() as stack:
        own, stranger = map(stack.enter_context, (udp("127.4.0.1"), udp("127.4.0.2")))
        port = own.getsockname()[1]
        scenario = written(tmp_path, f"127.4.0.1:{port}", routing={"protocol": "ospf-te"})
        options = "--allow-external", "--transport", transport, "--state", tmp_path / "state"
        daemon = stack.enter_context(served(scenario, *options))
        node, objects = ("127.3.0.1", port), across_three_nodes("127.4.0.1")
        asking = p.pack(p.PATH, objects.values())

        stranger.sendto(asking, node)
        own.sendto(asking[:-4], node)
        own.sendto(p.pack(p.PATH, [*objects.values(), (0xF0, 1, bytes(MAX_BYTES))]), node)
        eventually(lambda: dropped(daemon) == 3)
        assert daemon.get("connections")["connections"] == []

        own.sendto(asking, node)
        answer = p.Message(own.recv(9999))
        assert (answer.kind, answer[p.LABEL], answer[p.HOP][:4]) == (2, p.dwdm(3), p.ip(node[0]))
        [lit] = eventually(
            lambda: [c for c in daemon.get("connections")["connections"] if c["route"]]
        )
        assert lit["id"].startswith("r1:tunnel2~") and lit["route"] == ["xa", "ab", "bc"]
        eventually(lambda: daemon.get("nodes/C/database")["links"][1]["free"] == [0, 1, 2])
        for refused in (
            ("PATCH", "clock", {"paused": True}),
            ("DELETE", f"connections/{quote(lit['id'])}"),
        ):
            with pytest.raises(ApiError, match="external"):
                daemon.call(*refused)

        assert daemon.stop() == 0
        daemon = stack.enter_context(served(scenario, *options))
        own.sendto(asking, node)  # its next refresh
        assert p.Message(own.recv(9999)).kind == p.RESV
        eventually(lambda: daemon.get("connections")["connections"] == [lit])
        own.sendto(p.tear(objects), node)
        eventually(lambda: daemon.get("connections")["connections"] == [])
        assert [daemon.get(f"nodes/{each}/lsps")["lsps"] for each in "ABC"] == [[], [], []]


def test_a_flood_is_dropped_and_the_daemon_goes_on(tmp_path):
    with udp("127.4.0.1") as own:
        port = own.getsockname()[1]
        with served(written(tmp_path, f"127.4.0.1:{port}"), "--allow-external") as daemon:

            def flood():
                for _ in range(MAX_RATE):
                    own.sendto(p.pack(p.HELLO, [(22, 2, p.words(1, 0))]), ("127.3.0.1", port))
                return dropped(daemon)

            eventually(flood)

            def is_answered():
                own.sendto(p.pack(p.PATH, p.path("127.4.0.1", C).values()), ("127.3.0.1", port))
                return daemon.get("connections")["connections"]

            eventually(is_answered)


def test_a_lightpath_over_raw_ip(tmp_path):
    with ExitStack() as stack:
        ours, theirs = stack.enter_context(cabled())
        serve = "serve", written(tmp_path, THEIRS), "--allow-external"
        stack.enter_context(started(*serve, prefix=ours.prefix)).await_log("serving")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        peer = subprocess.Popen(
            [*theirs.prefix, "timeout", "60", sys.executable, p.__file__], **pipes
        )
        stack.enter_context(peer)
        assert peer.stdout.readline() == "ready\n"

        objects = across_three_nodes(THEIRS, first=OURS)
        print(OURS, p.pack(p.PATH, objects.values()).hex(), file=peer.stdin)
        answer = p.Message(bytes.fromhex(peer.stdout.readline()))
        assert (answer.kind, answer[p.LABEL], answer[p.HOP][:4]) == (2, p.dwdm(3), p.ip(OURS))
        [lightpath] = ctl(ours, "connections")["connections"]
        assert (lightpath["state"], lightpath["route"]) == ("working", ["xa", "ab", "bc"])
        print(OURS, p.tear(objects).hex(), file=peer.stdin)
        eventually(lambda: ctl(ours, "connections")["connections"] == [])


def test_what_is_missing_is_said(tmp_path):
    serve = "serve", written(tmp_path, "127.4.0.1"), "--listen", "127.0.0.1:0"
    assert "add --allow-external" in gmplsd(*serve, status=2).stderr
    assert "real time" in gmplsd(*serve, "--allow-external", "--speed", "2", status=2).stderr
    # In a user namespace of its own, it has no rights over this host's network.
    command = [tool("unshare"), "--map-root-user", *GMPLSD, *map(str, serve), "--allow-external"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "needs root, or the capability CAP_NET_RAW" in done.stderr
    written(tmp_path, {"address": "127.4.0.1:3455", "local": {"A": "192.0.2.77"}})
    assert "not an address of this host" in gmplsd(*serve, "--allow-external", status=2).stderr
