"""Three emulated nodes between two external ones, in virtual time.

X ── A ── B ── C ── Y     Interface IDs: XA 1, AB 2, BC 3, CY 4, and the long way round, AC 5.
"""

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.views.connections import connections_view
from gmplsd.topology.timing import SECOND
from tests.daemon.emulation.timeline import links
from tests.daemon.external import peer

X, Y = "192.0.2.1", "198.51.100.1"
A, B, C = "10.0.0.1", "10.0.0.2", "10.0.0.3"


def document(x=X, y=Y, **keys):
    nodes = [*"ABC", {"id": "X", "external": x}, {"id": "Y", "external": y}]
    fibres = links(xa=10, ab=100, bc=100, cy=10, ac=900)
    topology = {"wavelengths": 4, "nodes": nodes, "links": fibres}
    return {"topology": topology, "failures": {"random": False}, **keys}


class Bench:
    def __init__(self, local=None, **keys):
        self.heard, self.events = {"X": [], "Y": []}, []
        outside = Outside(lambda _, to, data: self.heard[to].append(data), local or {})
        self.emulation = Emulation(build_scenario(document(**keys)), outside=outside)
        self.emulation.observers.append(lambda _, __, event: self.events.append(event))
        self.wait(0.5)

    def wait(self, seconds):
        self.emulation.run_until(self.emulation.now + round(seconds * SECOND))
        assert self.emulation.plant.misconnections == self.emulation.plant.collisions == 0

    def send(self, data, source="X"):
        """Send as an external node, and return what that hears within 0.1 s."""
        self.take(source)
        self.emulation.border.receive(source, {"X": "A", "Y": "C"}[source], data)
        self.wait(0.1)
        return self.take(source)

    def ask(self, objects):
        """The one answer to a Path."""
        [answer] = self.send(peer.pack(peer.PATH, objects.values()))
        return answer

    def take(self, node):
        heard, self.heard[node] = self.heard[node], []
        return [peer.Message(data) for data in heard if data[0] >> 4 == 1]

    def connections(self):
        return connections_view(self.emulation)["connections"]

    def lsps(self):
        return [lsp for core in self.emulation.agents.nodes.values() for lsp in core.lsp_table()]

    def kinds(self):
        return [event.kind for event in self.events]
