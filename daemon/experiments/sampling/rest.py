"""A whole network at rest, in which one replication after another can begin."""

from dataclasses import replace

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.driving import Halt, drive
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.topology.layout import Layout
from gmplsd.topology.timing import YEAR


class NetworkAtRest:
    """A scenario's layout, signalled, with no random faults.

    Signalling it takes as long as several cycles, so an emulation is used again if it has come back
    to the state in which it began. A replication then goes the same whichever came before it.
    """

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        network = scenario.network
        quiet = replace(network, failures=replace(network.failures, random=False))
        self._scenario, self._layout = replace(scenario, network=quiet), layout
        self._emulation: Emulation | None = None
        self._first_states: list[ControllerState | None] = []

    def emulation(self, seed: int, halt: Halt, *, counts_set_up: bool) -> Emulation:
        """An emulation at rest, whose nodes draw on `seed`. It has counted no fault yet."""
        emulation = self._emulation
        if emulation is None or emulation.clock.pending or _states(emulation) != self._first_states:
            self._emulation = None  # It may be large.
            emulation = Emulation(self._scenario, resume(self._scenario, self._layout))
            if not drive(emulation.clock, YEAR, halt):
                return emulation
            self._emulation, self._first_states = emulation, _states(emulation)
        for core in emulation.agents.nodes.values():
            core.reseed(seed)
        emulation.queues.restart_records()
        if not counts_set_up:
            emulation.channel.sent.clear()
            emulation.faults.injected = emulation.plant.misconnections = 0
        return emulation


def _states(emulation: Emulation) -> list[ControllerState | None]:
    """All that the controllers would need to go on as before, but for their random streams."""
    return [state and replace(state, stream=b"") for state in emulation.agents.save().values()]
