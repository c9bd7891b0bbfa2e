"""Metering: the hits, disruptions, requests and recovery times that the plant's light shows.

A node's word can add a failure, but its silence hides none.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.excuses import Blocks, Channels, Excuses
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.meter import Meter
from gmplsd.protocol.interface import events as node_events
from gmplsd.protocol.interface.events import Event
from gmplsd.topology.layout import Placement
from gmplsd.topology.modulation import DEFAULT_RATE, rate_name
from gmplsd.topology.saved import Saved
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Channel, channels_in, width_of
from gmplsd.topology.timing import MINUTE, SECOND


@dataclass(slots=True)
class _Interruption:
    """One connection's present darkness."""

    placement: Placement
    since: int
    deadline: int
    """When it becomes a disruption, even if a switch is yet to end it."""
    usable: Channels | None = ()
    """The spare channels that could light it; None while it is excused."""
    disrupted: bool = False
    switched: bool = False
    """Whether a cross-connect, and not a repair, brought the light back."""
    request_since: int | None = None
    """When its working path failed, while that recovery request has no outcome."""
    admitted: str | None = None
    """The outcome that its head end has reported, if that is a failure."""


@dataclass(frozen=True)
class SavedMetering(Saved):
    """The interruptions under way, and the spare channels in use."""

    interruptions: dict[str, _Interruption]
    preempted: frozenset[str]
    borrowed: dict[str, Blocks]
    reviews: list[tuple[int, int]]
    """The scheduled deadlines."""


def patience(scenario: Scenario) -> int:
    """How long a recovery may take and still be a hit, unless its class allows it longer."""
    return max(MINUTE, 100 * _delays(scenario))


def _delays(scenario: Scenario) -> int:
    return scenario.equipment_delays + scenario.attempts.time


class Metering:
    """The meter's only source of counts. It follows each interruption to its end.

    Excuses are judged once an instant is over, so the order of its events does not matter.
    """

    def __init__(
        self,
        scenario: Scenario,
        clock: Clock,
        log: EventLog,
        plant: Plant,
        meter: Meter,
        excuses: Excuses,
    ) -> None:
        self._clock, self._log, self._plant, self._meter = clock, log, plant, meter
        self._excuses = excuses
        self._repeat = scenario.network.failures.repeat
        self._flexible = bool(scenario.network.flexible)
        self._mixed_rates = scenario.services.mixed_rates()
        self._longest_hit = patience(scenario)
        self._prompt_recovery = SECOND + _delays(scenario)
        self._placements: dict[str, Placement] = {}
        self._protected_over: defaultdict[str, dict[str, Placement]] = defaultdict(dict)
        self._open: dict[str, _Interruption] = {}
        self._preempted: set[str] = set()
        # What has changed since the last review
        self._stale: set[str] = set()
        self._all_stale = False
        self._relying_on: defaultdict[Channel | None, set[str]] = defaultdict(set)
        """By spare channel, the dark connections that it could light. Under None, the excused."""
        self._review_due = False
        self._deadlines: set[int] = set()
        self._has_spans = False
        plant.on_light = self._on_light

    # What admission and the faults tell it

    def enrol(self, connection: Connection, *, transient: bool) -> None:
        """Open a connection's account. A `transient` one is dynamic traffic."""
        self._meter.enrol(self._clock.now, connection.id, connection.service, transient)

    def offered(self, connection: Connection, *, accepted: bool) -> None:
        """Count the answer to a dynamic request."""
        service = connection.service.name
        rate = rate_name(connection.rate or DEFAULT_RATE) if service in self._mixed_rates else None
        self._meter.offered(self._clock.now, service, accepted, rate)

    def enter(self, placement: Placement) -> None:
        """Watch the light of a connection that has been enrolled."""
        connection = placement.connection
        self._placements[connection.id] = placement
        self._has_spans |= connection.traits.by_span
        for link in placement.working.route if connection.traits.protected else ():
            self._protected_over[link][connection.id] = placement
        self.reconsider()

    def retire(self, name: str) -> None:
        """End a connection's service. An interruption that it ends in is a disruption."""
        if (interruption := self._open.pop(name, None)) and interruption.since < self._clock.now:
            self._abandon_request(name, interruption)
            self._disrupt(name, interruption)
        self._meter.retire(self._clock.now, name)
        self._excuses.release(name)
        self._preempted.discard(name)
        if placement := self._placements.pop(name, None):
            for link in placement.working.route:
                self._protected_over[link].pop(name, None)
        self.reconsider()

    def reconsider(self) -> None:
        """Judge every excuse again: fibres, commands or reservations have changed."""
        if self._open:
            self._all_stale = True
            self._review_soon()

    def on_cut(self, links: Iterable[str], newly_down: Collection[str]) -> None:
        """Count the recovery requests of a fault that has just struck these links.

        One that finds a connection on its backup is Lee, Griffith and Song's n_a, equation 12.
        """
        now, plant = self._clock.now, self._plant
        over = {name: one for link in links for name, one in self._protected_over[link].items()}
        for name, placement in over.items():
            new = [
                link in newly_down for link in placement.working.route if not plant.link_up(link)
            ]
            fresh = any(new) if placement.connection.traits.by_span else all(new)
            interruption = self._open.get(name)
            if name in plant.lit:
                if fresh or self._repeat:
                    self._meter.request(now, name, "on_backup")
            elif interruption is None:
                continue  # It has never been lit.
            elif fresh and interruption.request_since is None:
                interruption.request_since, interruption.admitted = now, None
            elif self._repeat and interruption.since < now:
                self._meter.request(now, name, "no_backup")
        self.reconsider()

    def on_repair(self) -> None:
        """End the requests of the working paths that a repair has just made whole."""
        for name, interruption in self._open.items():
            if self._plant.whole(interruption.placement.working.route):
                self._abandon_request(name, interruption)
        self.reconsider()

    def on_event(self, event: Event) -> None:
        """Take a node's event."""
        now, name = self._clock.now, event.subject
        match event:
            case node_events.RequestEnded(_, outcome, checking):
                self._meter.checked(now, name, checking)
                if outcome != "recovered" and name in self._open:
                    self._on_reported_failure(self._open[name], outcome)
            case node_events.Reverted():
                self._meter.reverted(now, name)
            case node_events.Crankback():
                self._meter.cranked_back(now, name)
            # Each node that a rival's Path reaches first may say so.
            case node_events.Preempted() if name in self._plant.lit and name not in self._preempted:
                self._preempted.add(name)
                self._meter.preempted(now, name)

    def _on_reported_failure(self, interruption: _Interruption, outcome: str) -> None:
        interruption.admitted = outcome
        if outcome == "exhausted":  # Only a prompt second try makes a hit of it.
            limit = interruption.placement.connection.service.recovery_limit or 0
            soon = max(self._clock.now + self._prompt_recovery, interruption.since + limit + 1)
            if soon < interruption.deadline:
                interruption.deadline = soon
                self._await_deadline(soon)

    # Saving and restoring

    def save(self, agenda: Agenda) -> SavedMetering:
        """Its state, once an instant is over."""
        interruptions = {name: replace(one) for name, one in self._open.items()}
        borrowed, reviews = dict(self._excuses.borrowed), agenda[self._on_deadline]
        return SavedMetering(interruptions, frozenset(self._preempted), borrowed, reviews)

    def restore(self, saved: SavedMetering) -> None:
        """Go on from a saved state. Every connection has been entered."""
        self._open = {name: replace(one) for name, one in saved.interruptions.items()}
        for name, interruption in self._open.items():
            self._note_reliance(name, interruption.usable)
        self._preempted = set(saved.preempted)
        for name, channels in saved.borrowed.items():
            self._excuses.hold(name, channels)
        self._deadlines = {time for time, _ in saved.reviews}
        self._clock.reschedule(self._on_deadline, saved.reviews)

    # The light

    def _on_light(self, touched: Mapping[str, bool], switched: bool) -> None:
        for name, changed in touched.items():
            lit, placement = name in self._plant.lit, self._placements.get(name)
            moved = placement is not None and self._follow(placement)
            if changed:
                self._meter.light(self._clock.now, name, lit)
                self._preempted.discard(name)
            if placement is None:
                continue
            if changed and not lit:
                self._open_interruption(name, placement)
            elif changed and name in self._open:
                self._open[name].switched = switched
                self._stale.add(name)
            if self._log.observers and (changed or moved):
                self._announce(name, lit, changed)
        # A span's spare can be taken with no receiver the wiser.
        if self._open and (self._stale or self._all_stale or self._has_spans):
            self._review_soon()

    def _follow(self, placement: Placement) -> bool:
        """Whether a connection has moved onto or off spare channels."""
        if not placement.connection.traits.protected:
            return False
        before, now = self._excuses.follow(placement)
        if self._open and before != now:
            for channel in (*channels_in(now), None) if before else channels_in(now):
                self._stale.update(self._relying_on.get(channel, ()))
        return before != now

    def _open_interruption(self, name: str, placement: Placement) -> None:
        if name not in self._open:  # Light that lasted no time ended nothing.
            limit, now = placement.connection.service.recovery_limit or 0, self._clock.now
            self._open[name] = _Interruption(
                placement, now, now + max(self._longest_hit, limit + 1)
            )
            self._await_deadline(self._open[name].deadline)
        self._all_stale = True

    def _announce(self, name: str, lit: bool, changed: bool) -> None:
        kind = (events.Up if lit else events.Down) if changed else events.Moved
        blocks = self._excuses.borrowed.get(name, ())
        links, wavelengths = tuple(each[0] for each in blocks), tuple(each[1] for each in blocks)
        slots = tuple(map(width_of, blocks)) if self._flexible else ()
        self._log.note(kind(name, links, wavelengths, slots))

    # Judging

    def _await_deadline(self, time: int) -> None:
        if time not in self._deadlines:
            self._deadlines.add(time)
            self._clock.at(time, self._on_deadline)

    def _on_deadline(self) -> None:
        self._deadlines.discard(self._clock.now)
        self.reconsider()

    def _review_soon(self) -> None:
        if not self._review_due:
            self._review_due = True
            self._clock.at(self._clock.now, self._review)

    def _review(self) -> None:
        clock = self._clock
        if clock.next_due == clock.now:
            clock.at(clock.now, self._review)
            return
        if self._all_stale or self._has_spans:
            self._stale.update(self._open)
            self._relying_on.clear()
        for name in list(filter(self._stale.__contains__, self._open)):
            if name in self._plant.lit:
                self._close(name)
            else:
                self._judge(name, self._open[name])
        self._stale.clear()
        self._all_stale = self._review_due = False

    def _judge(self, name: str, interruption: _Interruption) -> None:
        """See whether a connection that is dark has an excuse, or has run out of time."""
        placement = interruption.placement
        interruption.usable = self._excuses.usable(placement, interruption.usable is None)
        self._note_reliance(name, interruption.usable)
        self._meter.recovering(self._clock.now, name, interruption.usable is not None)
        if interruption.usable is None or not placement.connection.traits.protected:
            self._fail(name, interruption, "no_backup")
        elif self._clock.now >= interruption.deadline:
            self._fail(name, interruption, "exhausted")

    def _note_reliance(self, name: str, usable: Channels | None) -> None:
        for channel in (None,) if usable is None else usable:
            self._relying_on[channel].add(name)

    def _close(self, name: str) -> None:
        interruption, now = self._open.pop(name), self._clock.now
        self._meter.recovering(now, name, False)
        self._end_request(name, interruption, "recovered")
        if now > interruption.since and not interruption.disrupted:
            if interruption.switched:
                self._meter.hit(now, name, now - interruption.since)
            else:
                self._disrupt(name, interruption)

    def _abandon_request(self, name: str, interruption: _Interruption) -> None:
        """A request that a repair overtakes is not counted, unless it had failed or was overdue."""
        if interruption.request_since is None:
            return
        limit = interruption.placement.connection.service.recovery_limit or self._prompt_recovery
        if interruption.admitted:
            self._fail(name, interruption, interruption.admitted)
        elif self._clock.now - interruption.request_since > min(limit, self._prompt_recovery):
            self._fail(name, interruption, "exhausted")
        interruption.request_since = None

    def _fail(self, name: str, interruption: _Interruption, outcome: str) -> None:
        self._end_request(name, interruption, outcome)
        self._disrupt(name, interruption)

    def _end_request(self, name: str, interruption: _Interruption, outcome: str) -> None:
        if interruption.request_since is not None:
            interruption.request_since = None
            self._meter.request(self._clock.now, name, outcome)

    def _disrupt(self, name: str, interruption: _Interruption) -> None:
        if not interruption.disrupted:
            interruption.disrupted = True
            self._meter.disrupted(self._clock.now, name)
