"""The nodes of an LSP hold one copy of what is the same at each of them."""

import gc
import weakref

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.topology.timing import SECOND


def transit_lsps(name):
    links = [{"a": a, "b": b, "km": 10} for a, b in ("AB", "BC", "CD")]
    connection = {"id": name, "from": "A", "to": "D", "protection": "none"}
    emulation = Emulation(
        build_scenario({"topology": {"links": links}, "connections": [connection]})
    )
    emulation.run_until(SECOND)
    (b,), (c,) = (emulation.agents.nodes[node]._signaller.table.values() for node in "BC")
    return b, c


def test_each_node_holds_the_same_objects_and_ports():
    b, c = transit_lsps("c")
    assert b.carried is c.carried
    assert b.downstream.port is c.upstream.port


def test_the_copy_goes_with_the_last_node_that_holds_it():
    copy = weakref.ref(transit_lsps("of this test alone")[0].carried)
    gc.collect()
    assert copy() is None
