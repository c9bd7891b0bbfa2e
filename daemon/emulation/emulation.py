"""One scenario, running."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Literal, get_args

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.admission import Admission
from gmplsd.daemon.emulation.agents import Agents, Perform, Performers, Views
from gmplsd.daemon.emulation.border import Border, Outside, require_outside
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.emulation.detection import Detection
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.excuses import Excuses
from gmplsd.daemon.emulation.failures import failure_processes
from gmplsd.daemon.emulation.faults import Faults
from gmplsd.daemon.emulation.flooding import OspfFlooding
from gmplsd.daemon.emulation.gauge import SpectrumGauge
from gmplsd.daemon.emulation.ideal import IdealFlooding
from gmplsd.daemon.emulation.management import Management
from gmplsd.daemon.emulation.metering import Metering
from gmplsd.daemon.emulation.orders import Orders
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.daemon.emulation.queues import NodeQueues
from gmplsd.daemon.emulation.relearning import Relearning
from gmplsd.daemon.emulation.saved import SavedEmulation, SavedLayout
from gmplsd.daemon.emulation.switches import Switches
from gmplsd.daemon.emulation.traffic import TrafficSource
from gmplsd.daemon.errors import is_refusal
from gmplsd.daemon.scenario import actions
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.meter import Meter
from gmplsd.protocol.interface import effects
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.events import (
    AdjacencyLost,
    Blocked,
    Established,
    Event,
    NodeEvent,
    Refused,
)
from gmplsd.protocol.interface.orders import Note
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.protocol.interface.view import TeView
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Placement
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.saved import restore_stream, save_stream
from gmplsd.topology.spectrum import set_of

State = Literal["working", "backup", "down", "refused"]
Hosting = Callable[[Domain, Views, Clock, Perform], Agents]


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


class Emulation:
    """A scenario's nodes, wired to their world. Nothing happens until the clock is moved.

    Given a `saved` state, and a provisioner with its layout, it goes on from there once `relearn`
    has run. A scenario with external nodes needs an `outside`.
    """

    def __init__(
        self,
        scenario: Scenario,
        provisioner: Provisioner | None = None,
        hosting: Hosting = Agents,
        start: int = 0,
        saved: SavedEmulation | None = None,
        outside: Outside | None = None,
    ) -> None:
        network = scenario.network
        require_outside(network, outside)
        self.scenario = scenario
        self.provisioner = provisioner or provision(scenario)
        self.layout = self.provisioner.layout
        self.domain = domain_of(scenario)
        if outside:
            self.domain = replace(self.domain, local_addresses=outside.local_addresses)
        self.clock = clock = Clock(saved.now if saved else start)
        self.log = log = EventLog(clock)
        self.observers = log.observers
        self.meter = Meter(scenario.services.classes)

        planned = self.provisioner.reserved, self.provisioner.one_way
        spare = {link: set_of(pool) for link, pool in self.layout.spare.items()}
        views = {node: TeView(*planned, spare) for node in network.emulated}
        self.agents = agents = hosting(self.domain, views, clock, self.perform)
        self.channel = ControlChannel(self.domain, clock, agents)
        self.flooding = (
            OspfFlooding(clock, agents)
            if scenario.services.routing.by_ospf
            else IdealFlooding(clock, agents, self.channel)
        )
        self.plant = Plant(network)

        placements: dict[str, Placement] = {}
        orders = Orders(network, self.layout, agents)
        self.excuses = excuses = Excuses(self.plant, self.provisioner, placements, orders.ledgers)
        self.metering = Metering(scenario, clock, log, self.plant, self.meter, excuses)
        self.admission = Admission(
            placements, self.provisioner, clock, log, agents, self.flooding, orders, self.metering
        )
        self.management = Management(
            self.admission,
            orders,
            self.layout,
            log,
            agents,
            self.channel,
            self.plant,
            self.flooding,
        )

        equipment, inboxes = self.domain.equipment, self.channel.inboxes
        self.switches = Switches(equipment, clock, self.plant, agents, orders.ledgers, inboxes.taps)
        self.queues = NodeQueues(inboxes.queues, self.switches.queues, inboxes.taps)

        detection = Detection(network, equipment, clock, agents, self.flooding)
        self.faults = Faults(
            network, clock, log, self.plant, detection, self.metering, self.channel, self.management
        )
        self.faults.on_control_change = self.flooding.on_control_change
        self.faults.on_first = self.queues.restart_records  # The set-up would dwarf all else.
        self.failures = failure_processes(network, scenario.seed, clock, self.faults)
        self.gauge = SpectrumGauge(self.plant, self.provisioner)
        self.traffic = [
            TrafficSource(traffic, index, scenario.seed, clock, self.admission, self.gauge)
            for index, traffic in enumerate(scenario.services.traffic)
        ]

        parts = clock, log, self.channel, self.plant, self.metering
        self.border = Border(network, outside, *parts) if outside else None
        self.performers: Performers = {
            effects.Send: (self.border or self.channel).send,
            effects.SetTimer: self._set_timer,
            effects.SetCrossConnect: self.switches.order,
            effects.Expedite: self.switches.expedite,
            effects.Advertise: self.flooding.advertise,
            effects.WatchView: self._watch_view,
            effects.Remember: self._remember,
            **dict.fromkeys(get_args(NodeEvent), self._on_event),
        }
        if saved:
            self._restore(saved)
        else:
            self.clock.at(start, self._begin)
        for node in network.emulated:
            agents.start(node)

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
                self.admission.connect(connection)
            case actions.Disconnect(name):
                self.admission.disconnect(name)
            case _:
                return self.faults.start(action)
        return None

    def route_of(self, connection: str) -> tuple[str, ...] | None:
        """The links that a connection's light now takes, from its source; None if it is dark."""
        if connection not in self.plant.lit:
            return None
        channels = self.plant.channels_of(self.management.placements[connection].connection)
        return tuple(each[0] for each in channels)

    def state_of(self, connection: str) -> State:
        """Where a connection's light is."""
        placement = self.management.placements.get(connection)
        if placement is None or connection not in self.plant.lit:
            return "refused" if connection in self.layout.refused else "down"
        return "working" if self.plant.is_on(placement.connection, placement.working) else "backup"

    def passing(self) -> dict[str, Placement]:
        """The dynamic traffic that is in service."""
        standing, retired = self.meter.class_of, self.meter.retired
        serving = self.management.placements.items()
        return {name: one for name, one in serving if name not in standing or name in retired}

    def perform(self, node: str, asked: list[effects.Effect]) -> None:
        """Carry out what a node asks."""
        performers = self.performers
        for effect in asked:
            performers[type(effect)](node, effect)

    def is_recovering(self) -> bool:
        """Whether a protected connection is dark with no excuse."""
        placements = self.management.placements
        return any(placements[name].connection.traits.protected for name in self.meter.unexcused)

    # Saving and restoring

    def save(self, controllers: Mapping[str, ControllerState | None]) -> SavedEmulation:
        """Every part's state, once an instant is over. The agents give the `controllers`."""
        agenda, nodes = self.clock.agenda(), self.scenario.network.emulated
        awaited = any(ledger.unfinished for ledger in self.management.ledgers.values())
        on_way = awaited or self.channel.inboxes.has_mail(agenda)
        disturbed = bool(self.channel.faults) or not all(map(controllers.get, nodes))
        return SavedEmulation(
            now=self.now,
            unsettled=disturbed or (on_way and self.is_recovering()),
            layout=SavedLayout.of(self.layout),
            assignment_stream=save_stream(self.provisioner.stream),
            epochs=dict(self.agents.epochs),
            controllers=dict(controllers),
            plant=self.plant.save(),
            switching=agenda[self.plant.reconnect],
            channel=self.channel.save(agenda),
            flooding=self.flooding.save(agenda),
            management=self.management.save(agenda),
            meter=self.meter.save(self.now),
            metering=self.metering.save(agenda),
            faults=self.faults.save(agenda),
            failures={risk: process.save(agenda) for risk, process in self.failures.items()},
            traffic=[source.save(agenda) for source in self.traffic],
            switch_queues=self.switches.save(agenda),
            queue_records=self.queues.save(),
            gauge=self.gauge.save(),
        )

    def relearn(self, running: Mapping[str, ControllerState | None]) -> Iterator[None]:
        """Give a restored emulation's controllers their LSPs back. It yields after each input."""
        parts = self.clock, self.agents, self.channel, self.plant, self.management, self.flooding
        return Relearning(running, *parts).run(self.performers)

    def _restore(self, saved: SavedEmulation) -> None:
        self.agents.epochs.update((node, epoch - 1) for node, epoch in saved.epochs.items())
        restore_stream(self.provisioner.stream, saved.assignment_stream)
        self.plant.restore(saved.plant)
        self.clock.reschedule(self.plant.reconnect, saved.switching)
        self.switches.restore(saved.switch_queues)
        self.queues.restore(saved.queue_records)
        self.gauge.restore(saved.gauge)
        self.channel.restore(saved.channel)
        self.flooding.restore(saved.flooding)
        self.management.restore(saved.management)
        self.meter.restore(saved.now, saved.meter)
        self.metering.restore(saved.metering)
        self.faults.restore(saved.faults)
        for risk, process in self.failures.items():
            process.restore(saved.failures[risk])
        for source, state in zip(self.traffic, saved.traffic, strict=True):
            source.restore(state)
        # The script was scheduled before all else.
        script = enumerate(self.scenario.events, -len(self.scenario.events))
        ahead = ((at, place, action) for place, (at, action) in script if at > saved.now)
        self.clock.reschedule(self._play, ahead)

    # The script

    def _begin(self) -> None:
        scenario = self.scenario
        if scenario.signalling.always_refresh:
            self.channel.start_refresh()
        elif scenario.acknowledges:
            self.channel.require_acks()
        self.admission.commission()
        self.flooding.begin()
        for at, action in scenario.events:
            self.clock.at(at, self._play, action)
        for process in self.failures.values():
            process.schedule_failure()
        for source in self.traffic:
            source.schedule_arrival()

    def _play(self, action: actions.Action) -> None:
        try:
            self.apply(action)
        except InputError as error:
            if not is_refusal(error):
                raise
            subject = type(action).__name__.lower()
            self.log.note(events.ActionIgnored(subject, cause=error.cause))

    # Nodes' effects and events

    def _set_timer(self, node: str, effect: effects.SetTimer) -> None:
        self.clock.at(effect.at, self.agents.hand, node, effect.timer, self.agents.epochs[node])

    def _watch_view(self, node: str, _: effects.WatchView) -> None:
        self.flooding.watch(node)

    def _remember(self, node: str, effect: effects.Remember) -> None:
        ledger = self.management.ledgers[node]
        if effect.note.command != ledger.notes.get(effect.name, Note()).command:
            self.log.note(events.CommandChanged(effect.name, command=effect.note.command))
            self.metering.reconsider()
        ledger.remember(effect.name, effect.note)

    def _on_event(self, node: str, event: Event) -> None:
        self.log.publish(node, event)
        self.metering.on_event(event)
        match event:
            case Blocked():
                self.clock.at(self.clock.now, self._clear_blocked, event.subject)
            case AdjacencyLost():  # Only Hellos can bring it back.
                self.channel.start_refresh()
            case Established():
                self.admission.on_established(node, event)
            case Refused():
                self.admission.on_refused(event)

    def _clear_blocked(self, name: str) -> None:
        """`blocked: clear`: a higher layer makes the working path whole at once."""
        placement = self.management.placements.get(name)
        if placement and placement.connection.policy.blocked == "clear":
            self.faults.repair_route(placement.working.route)
