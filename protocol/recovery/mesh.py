"""Backups that are signalled when they are needed, and the shared mesh (RFC 9270 §5)."""

from collections.abc import Collection
from dataclasses import replace

from gmplsd.protocol.codec.objects import LSP_RECOVERED
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.recovery.backups import Backup, Choice
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.group import LOCKED_OUT
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.phases import Cue
from gmplsd.protocol.signalling.lsp import UP, Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.network import Route


class SignalledBackup(Backup):
    """Both ends select it as they connect it."""

    leaving = False
    """The tail end has yet to answer a switchback request, which would undo a new activation."""

    def revert(self) -> None:
        self.leaving = True
        if self.lsp.bridged_client:
            self.signaller.switch.bridge(self.lsp, self.lsp.bridged_client, selected=False)
        self.tell_tail(LSP_RECOVERED, [self.lsp], self._on_left)

    def _on_left(self) -> None:
        self.leaving, holder = False, self.holder
        self.drop()
        if holder:
            holder.cue(Cue.RELEASED)

    def fail(self) -> None:
        """Let go, and tell the holder."""
        if holder := self.holder:
            self.drop()
            holder.lose(self)


class SharedBackup(SignalledBackup):
    """Reserved with the S bit set, and activated by a Path that clears it (RFC 4872 §8)."""

    def __init__(self, signaller: Signaller, circuit: Circuit, route: Route) -> None:
        super().__init__(signaller)
        self.circuit = circuit
        self.route = route
        self.client: Head | None = None
        self.locked = False
        self._firm = circuit.blueprint.protection
        self._yielding = replace(self._firm, operational=False)
        self._was_usable = False
        self._refusals = 0
        self._rest: Timer | None = None
        circuit.on_answer, circuit.on_change = self._on_answer, self.review
        circuit.on_yield = self._on_yield

    @property
    def lsp(self) -> Lsp:
        return self.circuit.lsp

    @property
    def usable(self) -> bool:
        """Whether nothing that we know of stands in the way of an activation."""
        return self.circuit.whole and not (self.lsp.unavailable_at or self.leaving or self._rest)

    def engage(self, head: Head) -> None:
        self.holder = head
        self.mark(yielding=head.command == "manual")

    def mark(self, *, yielding: bool) -> None:
        self.signaller.modify(self.lsp, self._yielding if yielding else self._firm, None)

    def drop(self) -> None:
        self.holder = None
        if self.circuit.established:
            admin = LOCKED_OUT if self.locked else None
            self.signaller.modify(self.lsp, self._firm.standby, admin)
        self.signaller.context.deferred.append(self.review)

    def review(self) -> None:
        """Act on the latest reports."""
        if self.holder and (self.lsp.unavailable_at or not self.circuit.whole):
            self._refusals += bool(self.lsp.unavailable_at)
            self.fail()
        was_usable, self._was_usable = self._was_usable, self.usable
        if was_usable or not self._was_usable:
            return
        if self._refusals > 1:  # Equals that refuse each other must not come back together.
            context = self.signaller.context
            trip = context.domain.timing.message(context.domain.network.km(self.route)) + 1
            self._rest_for(context.back_off(trip, self._refusals))
        else:
            self._offer()

    def save(self) -> BackOff:
        return BackOff(self._refusals, until=self._rest.due if self._rest else None)

    def restore(self, saved: BackOff) -> None:
        self._refusals = saved.failures
        if saved.until is not None:
            self._rest_for(saved.until - self.signaller.context.now)

    def _rest_for(self, wait: int) -> None:
        self._rest, self._was_usable = self.signaller.context.after(wait, self._on_rested), False

    def _on_rested(self) -> None:
        self._rest = None
        self._was_usable = self.usable
        self._offer()

    def _offer(self) -> None:
        self.version += 1
        if self.client:
            self.client.cue(Cue.OFFER)

    def _on_answer(self) -> None:
        if self.holder and self.lsp.state is UP:
            self._refusals = 0
            self.holder.cue(Cue.READY)

    def _on_yield(self) -> None:
        if self.holder and self.lsp.yielding:
            self.holder.cue(Cue.YIELD)

    def forgive(self) -> None:
        """The outage is over, and with it the run of refusals."""
        self._refusals = 0


class Mesh(Choice):
    """One connection's shared backups, tried in turn."""

    def __init__(self, backups: list[SharedBackup]) -> None:
        self._backups = backups

    @property
    def backups(self) -> list[SharedBackup]:
        return self._backups

    def best(self, head: Head, skip: Collection[Backup]) -> Backup | None:
        return next((one for one in self._backups if one.usable and one not in skip), None)

    def start_afresh(self) -> None:
        for backup in self._backups:
            backup.forgive()

    def lock(self, head: Head, locked: bool) -> None:
        for backup in self._backups:
            backup.locked = locked
            if backup.holder is None and backup.lsp.protection.secondary:
                backup.drop()

    def resume(self, head: Head) -> Backup | None:
        active = [one for one in self._backups if not one.lsp.protection.secondary]
        for backup in active[1:]:
            backup.drop()
        if not active:
            return None
        active[0].holder = head
        active[0].signaller.context.deferred.append(active[0].review)
        return active[0]

    def join(self, head: Head) -> None:
        for backup in self._backups:
            backup.client = head

    def leave(self, head: Head) -> None:
        for backup in self._backups:
            backup.holder = backup.client = None
            backup.circuit.close()
