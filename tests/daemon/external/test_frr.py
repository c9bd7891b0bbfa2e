"""A real FRR, as the OSPF neighbour of an emulated node."""

import re
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from gmplsd.topology.documents import format_yaml
from tests.daemon.external.hosts import THEIRS, cabled, ctl
from tests.daemon.serving import eventually, started
from tests.support import tool, unavailable

DAEMONS = Path("/usr/lib/frr")
CONFIGURATION = f"""
interface eth0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 4
 ip ospf area 0
router ospf
 ospf router-id ROUTER_ID
 capability opaque
 mpls-te on
 mpls-te router-address {THEIRS}
"""
SCENARIO = {
    "topology": {
        "source": "sndlib/polska",
        "nodes": [{"id": "frr", "external": THEIRS}],
        "links": [{"id": "access", "a": "frr", "b": "Gdansk", "km": 1}],
    },
    "failures": {"random": False},
    "routing": {
        "protocol": "ospf-te",
        "hello": "1s",
        "origination_interval": "1s",
        "retransmit": "1s",
    },
    "connections": [{"id": "c", "from": "Gdansk", "to": "Krakow", "protection": "reroute"}],
}


@contextmanager
def frr(host, folder, router_id):
    """zebra and ospfd, as the namespace's root. It yields a function that asks ospfd."""
    vtysh = tool("vtysh")
    if not (DAEMONS / "ospfd").exists():
        unavailable(f"FRR's daemons are not in {DAEMONS}")
    (folder / "group").write_text("root:x:0:\nfrrvty:x:0:root\n")  # They insist on that group.
    (folder / "zebra.conf").write_text("")
    (folder / "ospfd.conf").write_text(CONFIGURATION.replace("ROUTER_ID", router_id))
    private = f"mount --bind {folder}/group /etc/group && mount -t tmpfs none /var/tmp"
    with ExitStack() as stack:
        for name in ("zebra", "ospfd"):
            options = f"-u root -g root -f {name}.conf -i {name}.pid -z {folder}/zserv -P 0"
            start = f"{private} && exec {DAEMONS / name} {options} --vty_socket {folder}"
            command = [*host.prefix, tool("unshare"), "--mount", "sh", "-c", start]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder))
            stack.callback(process.kill)
            eventually((folder / f"{name}.vty").exists, seconds=20)
        ask = [vtysh, "--vty_socket", folder, "--config_dir", folder, "-d", "ospfd", "-c"]
        yield lambda command: subprocess.run([*ask, command], capture_output=True, text=True).stdout


def te_lsas(show):
    """Each TE LSA that FRR holds and that is not flushed: its ID, router and instance."""
    text = show("show ip ospf database").partition("Area-Local Opaque-LSA")[2]
    rows = re.findall(r"^(1\.\S+) +(\S+) +(\d+) (0x\w+) (0x\w+)", text, re.MULTILINE)
    return {(name, router, *instance) for name, router, age, *instance in rows if age != "3600"}


def our_te_lsas(host):
    lsas = (lsa for lsa in ctl(host, "database", "Krakow")["lsas"] if lsa["age"] < 3600)
    return {(e["id"], e["router"], e["sequence"], e["checksum"]) for e in lsas if e["type"] == 10}


@pytest.mark.slow
@pytest.mark.parametrize("router_id", [THEIRS, "1.1.1.1"], ids=["as master", "as slave"])
def test_frr_reaches_full_holds_every_te_lsa_and_sees_a_cut(router_id, tmp_path_factory):
    folder = tmp_path_factory.mktemp("frr")
    (scenario := folder / "lab.yaml").write_text(format_yaml(SCENARIO))
    with cabled() as (ours, theirs), frr(theirs, folder, router_id) as show:

        def agree(count):
            """On so many LSAs of emulated nodes, and on FRR's own."""
            held = te_lsas(show)
            emulated = [each for each in held if each[1] != router_id]
            return len(emulated) == count and held == our_te_lsas(ours)

        with started("serve", scenario, "--allow-external", prefix=ours.prefix) as daemon:
            daemon.await_log("serving")
            eventually(lambda: re.search(r"10\.0\.0\.1 +1 +Full", show("show ip ospf neighbor")))
            everything = 12 + 2 * 18 + 1  # each node, both ends of each link, and the access link
            eventually(lambda: agree(everything))
            neighbours = ctl(ours, "database", "Gdansk")["neighbours"]
            assert {"node": "frr", "router": router_id, "state": "full"} in neighbours
            assert router_id in {lsa["router"] for lsa in ctl(ours, "database", "Krakow")["lsas"]}

            link = ctl(ours, "connections")["connections"][0]["route"][-1]
            ctl(ours, "cut", link)
            eventually(lambda: agree(everything - 2))
            ctl(ours, "repair", link)
            eventually(lambda: agree(everything))
            assert daemon.logs("bad_message") == daemon.logs("adjacency_lost") == []

        # A new daemon numbers its LSAs afresh, and must overtake those that FRR still holds.
        before = te_lsas(show)
        with started("serve", scenario, "--allow-external", prefix=ours.prefix) as daemon:
            daemon.await_log("serving")
            eventually(lambda: agree(everything) and te_lsas(show) != before)
