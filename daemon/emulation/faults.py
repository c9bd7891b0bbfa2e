"""The faults that are in force."""

from collections.abc import Callable
from dataclasses import dataclass, field

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.detection import Detection, PendingAlarms
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.management import Management
from gmplsd.daemon.emulation.metering import Metering
from gmplsd.daemon.emulation.plant import Fibre, Plant
from gmplsd.daemon.scenario.actions import ControlFault, Crash, Cut, Fault, Flap, Impair, Partition
from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Network, Route
from gmplsd.topology.saved import Saved


@dataclass(slots=True)
class ActiveFault:
    """A fault, and the risks that it now holds down. A random one has an `on_end`."""

    id: int
    fault: Fault
    since: int
    on_end: Callable[[], None] | None = None
    down: dict[Risk, list[Fibre]] = field(default_factory=dict)


@dataclass(frozen=True)
class SavedFaults(Saved):
    """The faults in force, each with its id, its start and the risks that it holds down."""

    injected: int
    next_id: int
    active: list[tuple[int, Fault, int, tuple[Risk, ...]]]
    ends: list[tuple[int, int, int]]
    flaps: list[tuple[int, int, int, int]]
    alarms: PendingAlarms


class Faults:
    """The fault injector. Faults may overlap: a fibre is whole when none holds it down."""

    def __init__(
        self,
        network: Network,
        clock: Clock,
        log: EventLog,
        plant: Plant,
        detection: Detection,
        metering: Metering,
        channel: ControlChannel,
        management: Management,
    ) -> None:
        self.injected = 0
        self.active: dict[int, ActiveFault] = {}
        self.next_id = 1
        self.on_first: Callable[[], None] = lambda: None
        """Called just before the first fault."""
        self.on_control_change: Callable[[], None] = lambda: None
        """Called once a fault of the control plane has begun or ended."""
        self._network = network
        self._clock = clock
        self._log = log
        self._plant = plant
        self._detection = detection
        self._metering = metering
        self._channel = channel
        self._management = management

    def start(self, fault: Fault, on_end: Callable[[], None] | None = None) -> int:
        """Inject a fault, and return its id."""
        if self.next_id == 1:
            self.on_first()
        active = ActiveFault(self.next_id, fault, self._clock.now, on_end)
        self.next_id += 1
        self.active[active.id] = active
        if isinstance(fault, Flap):
            self._flap(active.id, fault.times)
            return active.id
        self.injected += 1
        if isinstance(fault, Cut):
            self._cut(active, fault.risks)
        else:
            self._start_control_fault(active.id, fault)
        if fault.lasting is not None:
            self._clock.at(self._clock.now + fault.lasting, self.end, active.id)
        return active.id

    def end(self, fault_id: int) -> bool:
        """Undo a fault. False if it has ended already."""
        active = self.active.pop(fault_id, None)
        if active is None:
            return False
        if isinstance(active.fault, Cut | Flap):
            self._repair_risks(active, list(active.down))
        else:
            self._end_control_fault(fault_id, active.fault)
        if active.on_end:
            active.on_end()
        return True

    def repeat(self, risk: Risk) -> None:
        """A fault on a risk that is down already. It breaks nothing, but it asks for recovery."""
        self.injected += 1
        self._metering.on_cut(self._network.links_of[risk], newly_down=())

    def repair(self, risk: Risk) -> None:
        """End every fault of a risk."""
        for active in list(self.active.values()):
            if list(active.down) == [risk] or (
                isinstance(active.fault, Flap) and active.fault.risk == risk
            ):
                self.end(active.id)
            elif risk in active.down:
                self._repair_risks(active, [risk])

    def repair_route(self, route: Route) -> None:
        """Repair every risk that holds a route down."""
        on_route = self._network.risks_on(route)
        for risk in [risk for one in self.active.values() for risk in one.down]:
            if risk in on_route:
                self.repair(risk)

    def restart(self, node: str) -> None:
        """End every crash of a controller."""
        for fault_id in self._crashes(node):
            self.end(fault_id)

    def save(self, agenda: Agenda) -> SavedFaults:
        """Its state."""
        active = [(one.id, one.fault, one.since, tuple(one.down)) for one in self.active.values()]
        calls = agenda[self.end], agenda[self._flap], self._detection.save(agenda)
        return SavedFaults(self.injected, self.next_id, active, *calls)

    def restore(self, saved: SavedFaults) -> None:
        """Go on from a saved state. The parts that the faults harm restore themselves."""
        self.injected, self.next_id = saved.injected, saved.next_id
        for fault_id, fault, since, risks in saved.active:
            down = {risk: self._fibres(fault, risk) for risk in risks}
            self.active[fault_id] = ActiveFault(fault_id, fault, since, down=down)
        self._clock.reschedule(self.end, saved.ends)
        self._clock.reschedule(self._flap, saved.flaps)
        self._detection.restore(saved.alarms)

    def _fibres(self, fault: Fault, risk: Risk) -> list[Fibre]:
        sender = fault.sender if isinstance(fault, Cut) else None
        links = [self._network.links[link] for link in self._network.links_of[risk]]
        ends = ((link.id, end) for link in links for end in (link.a, link.b))
        return [Fibre(link, end) for link, end in ends if sender in (None, end)]

    def _cut(self, active: ActiveFault, risks: tuple[Risk, ...]) -> None:
        for risk in risks:
            active.down[risk] = self._fibres(active.fault, risk)
            self._log.note(events.Cut(risk.id, type=risk.kind, fault=active.id))
        fibres = [fibre for risk in active.down for fibre in active.down[risk]]
        links = list(dict.fromkeys(fibre.link for fibre in fibres))
        newly_down = [link for link in links if self._plant.link_up(link)]
        self._detection.raise_alarms(self._plant.add_faults(fibres, 1), failed=True)
        self._metering.on_cut(links, newly_down)

    def _repair_risks(self, active: ActiveFault, risks: list[Risk]) -> None:
        fibres = []
        for risk in risks:
            fibres += active.down.pop(risk)
            self._log.note(events.Repaired(risk.id, type=risk.kind, fault=active.id))
        self._detection.raise_alarms(self._plant.add_faults(fibres, -1), failed=False)
        self._metering.on_repair()

    def _flap(self, fault_id: int, times: int) -> None:
        active = self.active.get(fault_id)
        if active is None or not isinstance(flap := active.fault, Flap):
            return
        if not active.down:
            self.injected += 1
            self._cut(active, (flap.risk,))
            self._clock.at(self._clock.now + flap.down, self._flap, fault_id, times - 1)
        elif times:
            self._repair_risks(active, [flap.risk])
            self._clock.at(self._clock.now + flap.up, self._flap, fault_id, times)
        else:
            self.end(active.id)

    def _start_control_fault(self, fault_id: int, fault: ControlFault) -> None:
        self._channel.start_refresh()
        if not isinstance(fault, Crash):
            self._channel.faults[fault_id] = fault
            self._log.note(events.ControlFault(_kind(fault), fault=fault_id))
        elif self._crashes(fault.node) == [fault_id]:
            self._management.crash(fault.node)
        self.on_control_change()

    def _end_control_fault(self, fault_id: int, fault: ControlFault) -> None:
        self._channel.start_refresh()
        if not isinstance(fault, Crash):
            del self._channel.faults[fault_id]
            self._log.note(events.ControlRepaired(_kind(fault), fault=fault_id))
        elif not self._crashes(fault.node):
            self._management.restart(fault.node)
        self.on_control_change()

    def _crashes(self, node: str) -> list[int]:
        return [
            active.id
            for active in self.active.values()
            if isinstance(active.fault, Crash) and active.fault.node == node
        ]


def _kind(fault: Impair | Partition) -> str:
    return "impairment" if isinstance(fault, Impair) else "partition"
