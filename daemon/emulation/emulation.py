"""One scenario, running."""

from collections.abc import Callable
from typing import Any, Literal

from gmplsd.daemon.emulation.agents import Agents, Perform
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.emulation.events import EventLog, NetworkEvent
from gmplsd.daemon.emulation.failures import start_random_failures
from gmplsd.daemon.emulation.faults import Faults
from gmplsd.daemon.emulation.flooding import Flooding
from gmplsd.daemon.emulation.management import Management
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.daemon.emulation.traffic import TrafficSource
from gmplsd.daemon.provision import provision
from gmplsd.daemon.scenario import actions
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.meter import Meter
from gmplsd.protocol.interface import effects
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.orders import Note
from gmplsd.protocol.interface.view import TeView
from gmplsd.topology.errors import InputError
from gmplsd.topology.provisioning import Provisioner

State = Literal["working", "backup", "down", "refused"]
Hosting = Callable[[Domain, TeView, Clock, Perform], Agents]

_CONTROL_FAULTS = (actions.Impair, actions.Partition, actions.Crash)


def domain_of(scenario: Scenario) -> Domain:
    """The part of a scenario that nodes are configured with."""
    return Domain(
        scenario.network,
        scenario.services,
        scenario.timing,
        scenario.signalling,
        scenario.attempts,
        scenario.seed,
    )


def acknowledges(scenario: Scenario) -> bool:
    """Whether messages are acknowledged from the start, and not from the first control fault."""
    if scenario.signalling.acknowledge is None:
        return any(isinstance(action, _CONTROL_FAULTS) for _, action in scenario.events)
    return scenario.signalling.acknowledge


class Emulation:
    """Wires the nodes to their world. Nothing happens until the clock is moved."""

    def __init__(
        self,
        scenario: Scenario,
        provisioner: Provisioner | None = None,
        hosting: Hosting = Agents,
        start: int = 0,
    ) -> None:
        self.scenario = scenario
        self.provisioner = provisioner or provision(scenario)
        self.layout = self.provisioner.layout
        self.domain = domain_of(scenario)
        self.clock = Clock(start)
        self.log = EventLog(self.clock)
        self.observers = self.log.observers
        self.meter = Meter(scenario.services.classes)
        self.view = TeView()
        self.view.planned = self.provisioner.reserved
        self.view.spare = {
            link: sum(1 << wavelength for wavelength in pool)
            for link, pool in self.layout.spare.items()
        }
        self.agents = hosting(self.domain, self.view, self.clock, self.perform)
        self.channel = ControlChannel(self.domain, self.clock, self.agents)
        self.flooding = Flooding(self.view, scenario.timing.flooding, self.clock, self.agents)
        self.plant = Plant(scenario.network)
        self.management = Management(self, self.provisioner)
        self.metering = self.management.metering
        self.faults = Faults(self)
        self.traffic = [
            TrafficSource(traffic, index, scenario.seed, self.clock, self.management)
            for index, traffic in enumerate(scenario.services.traffic)
        ]
        self.performers: dict[type, Callable[[str, Any], None]] = {
            effects.Send: self.channel.send,
            effects.SetTimer: self._set_timer,
            effects.SetCrossConnect: self._set_cross_connect,
            effects.Advertise: self._advertise,
            effects.WatchView: self._watch_view,
            effects.Remember: self._remember,
            effects.Event: self.management.on_event,
        }
        for node in scenario.network.nodes:
            self.agents.start(node)
        self.clock.at(start, self._begin)

    @property
    def now(self) -> int:
        """Emulated nanoseconds since the start."""
        return self.clock.now

    def run_until(self, end: int) -> None:
        """Emulate up to and including this time."""
        self.clock.run_until(end)

    def step(self) -> bool:
        """Emulate one event. False if nothing is left to happen."""
        return self.clock.step()

    def apply(self, action: actions.Action) -> int | None:
        """Do something now, or raise InputError. A fault returns its id, for `faults.end`."""
        match action:
            case actions.Repair(risk):
                self.faults.repair(risk)
            case actions.Restart(node):
                self.faults.restart(node)
            case actions.Operate(command, target):
                self.management.operate(command, target)
            case actions.Connect(connection):
                self.management.connect(connection)
            case actions.Disconnect(name):
                self.management.disconnect(name)
            case _:
                return self.faults.start(action)
        return None

    def route_of(self, connection: str) -> tuple[str, ...] | None:
        """The links that a connection's light now takes, from its source; None if it is dark."""
        if connection not in self.plant.lit:
            return None
        source = self.management.placements[connection].connection.source
        return tuple(link for link, _ in self.plant.trace(connection, source))

    def state_of(self, connection: str) -> State:
        """Where a connection's light is."""
        placement = self.management.placements.get(connection)
        if placement is None or connection not in self.plant.lit:
            return "refused" if connection in self.layout.refused else "down"
        channels = tuple(self.plant.trace(connection, placement.connection.source))
        return "working" if channels == placement.working.channels else "backup"

    def perform(self, node: str, asked: list[effects.Effect]) -> None:
        """Carry out what a node asks."""
        performers = self.performers
        for effect in asked:
            performers[type(effect)](node, effect)

    def _begin(self) -> None:
        scenario = self.scenario
        if scenario.signalling.always_refresh:
            self.channel.stir()
        elif acknowledges(scenario):
            self.channel.distrust()
        self.management.commission()
        for at, action in scenario.events:
            self.clock.at(at, self._play, action)
        if scenario.network.failures.random:
            start_random_failures(scenario.network, scenario.seed, self.clock, self.faults)
        for source in self.traffic:
            source.await_arrival()

    def _play(self, action: actions.Action) -> None:
        try:
            self.apply(action)
        except InputError as error:
            subject = type(action).__name__.lower()
            self.log.note(NetworkEvent.ACTION_IGNORED, subject, cause=error.cause)

    def _set_timer(self, node: str, effect: effects.SetTimer) -> None:
        self.clock.at(effect.at, self.agents.hand, node, effect.timer, self.agents.epochs[node])

    def _set_cross_connect(self, node: str, effect: effects.SetCrossConnect) -> None:
        ordered, new = self.management.ledgers[node].cross_connects, effect.cross_connect
        old = ordered.pop(effect.key, None)
        if new is not None:
            ordered[effect.key] = new
        done = self.clock.now + self.scenario.timing.cross_connect
        self.clock.at(done, self.plant.reconnect, node, old, new)

    def _advertise(self, node: str, effect: effects.Advertise) -> None:
        self.flooding.wavelengths(node, effect.link, effect.busy)

    def _watch_view(self, node: str, _: effects.WatchView) -> None:
        self.flooding.watch(node)

    def _remember(self, node: str, effect: effects.Remember) -> None:
        notes = self.management.ledgers[node].notes
        if effect.note.command != notes.get(effect.name, Note()).command:
            self.log.note(NetworkEvent.COMMAND_CHANGED, effect.name, command=effect.note.command)
            self.metering.reconsider()
        notes[effect.name] = effect.note
