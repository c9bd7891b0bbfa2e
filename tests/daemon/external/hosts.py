"""Two hosts on one cable, each a network namespace: gmplsd's, and another implementation's."""

import json
from contextlib import contextmanager

from tests.daemon.namespaces import namespace
from tests.support import GMPLSD, tool

OURS, THEIRS = "203.0.113.1", "203.0.113.2"


@contextmanager
def cabled():
    tool("ip")
    with namespace("--net") as ours, namespace("--net", beside=ours) as theirs:
        ours.run("ip", *f"link add eth0 type veth peer name eth0 netns {theirs.pid}".split())
        for host, address in ((ours, OURS), (theirs, THEIRS)):
            host.run("ip", "address", "add", f"{address}/24", "dev", "eth0")
            for device in ("lo", "eth0"):
                host.run("ip", "link", "set", device, "up")
        yield ours, theirs


def ctl(host, *arguments):
    return json.loads(host.run(*GMPLSD, "ctl", *arguments, "--json"))
