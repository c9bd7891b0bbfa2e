"""The nodes of an LSP hold one copy of what is the same at each of them."""

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.topology.timing import SECOND


def test_each_node_holds_the_same_key_objects_and_ports():
    links = [{"a": a, "b": b, "km": 10} for a, b in ("AB", "BC", "CD")]
    connection = {"id": "c", "from": "A", "to": "D", "protection": "none"}
    emulation = Emulation(
        build_scenario({"topology": {"links": links}, "connections": [connection]})
    )
    emulation.run_until(SECOND)
    (b,), (c,) = (emulation.agents.nodes[node]._signaller.table.values() for node in "BC")
    assert b.key is c.key
    assert b.carried is c.carried
    assert b.downstream.port is c.upstream.port
