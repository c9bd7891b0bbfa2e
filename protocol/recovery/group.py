"""Backups that stay cross-connected: 1+1, 1:1 and M:N (RFC 4872 §6, §7).

The head end takes its old client off a backup before it asks the tail end for a new one, and puts
the new one on only when the tail end has answered. So the two ends never carry different clients.
"""

from collections.abc import Collection

from gmplsd.protocol.codec.objects import LSP_FAILURE, LSP_RECOVERED, AdminStatus, Recovery
from gmplsd.protocol.interface import events
from gmplsd.protocol.recovery.backups import Backup, Choice
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.phases import Cue, Phase
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.network import Route

LOCKED_OUT = AdminStatus(AdminStatus.LOCKOUT)


class GroupBackup(Backup):
    """It carries its holder, or else its extra traffic."""

    def __init__(self, group: "Group", circuit: Circuit, route: Route, extra: str | None) -> None:
        super().__init__(group.signaller)
        self.circuit = circuit
        self.route = route
        self.extra = extra
        self._group = group
        self._always_fed = circuit.blueprint.protection.recovery == Recovery.ONE_PLUS_ONE
        self._leaving: Head | None = None
        self._told: str | None = None
        """The connection that the tail end was last told to listen to."""
        self._request = 0
        """The number of the message that told it."""
        self._in_doubt = False
        self._was_whole = False
        circuit.on_answer, circuit.on_change = self._on_answer, self._on_change

    @property
    def lsp(self) -> Lsp:
        return self.circuit.lsp

    @property
    def confirmed(self) -> bool:
        """Whether the tail end is known to carry what it should."""
        awaited = self.signaller.delivery.awaits(self._request)
        return self._told == self._wanted() and not (self._in_doubt or self._leaving or awaited)

    def engage(self, head: Head) -> None:
        if self.holder and not self.holder.broken:
            self.holder.cue(Cue.YIELD)
        rival, self.holder = self.holder, head
        displaced = rival.name if rival and rival.broken else self.extra
        if displaced and self.lsp.bridged_client == displaced:
            self.signaller.context.emit(events.Preempted(displaced, by=head.name))
        self.sync()
        if rival:
            rival.lose(self)

    def mark(self, *, yielding: bool) -> None:
        if yielding:
            self._offer()

    def revert(self) -> None:
        self._leaving, self.holder = self.holder, None
        self.sync()
        self._offer()

    def drop(self) -> None:
        self.holder = None
        self.sync()
        self._offer()

    def forget(self, head: Head) -> None:
        """Carry a connection no longer."""
        if self._leaving is head:
            self._leaving = None
            self._in_doubt = True
            self.sync()
        if self.holder is head:
            self.drop()

    def sync(self) -> None:
        """Bring the tail end into line with what the backup should carry."""
        signaller, lsp = self.signaller, self.lsp
        if signaller.context.frozen or not self.circuit.established:
            return
        signaller.modify(lsp, lsp.protection, LOCKED_OUT if self._group.locked else None)
        holder, wanted = None if self._leaving else self.holder, self._wanted()
        if wanted == self._told and not self._in_doubt:
            return
        self._told, self._in_doubt = wanted, False
        if self._always_fed:
            signaller.switch.bridge(lsp, lsp.name, selected=holder is not None)
        elif self._leaving and lsp.bridged_client:
            signaller.switch.bridge(lsp, lsp.bridged_client, selected=False)
        elif lsp.bridged_client != wanted:
            signaller.switch.bridge(lsp, None)
        named = [lsp, holder.working_lsp] if holder else [lsp]
        error = LSP_FAILURE if wanted else LSP_RECOVERED
        self._request = self.tell_tail(error, named, self._on_ack)

    def _wanted(self) -> str | None:
        if self._leaving:
            return None
        if self.holder:
            return self.holder.name
        return None if self._group.locked else self.extra

    def close(self) -> None:
        self.holder = self._leaving = None
        self.circuit.close()
        self._call_off()

    def _call_off(self) -> None:
        """The tail end would never acknowledge a request about an LSP that it has dropped."""
        if self._told and self.signaller.context.unreliable:
            self.tell_tail(LSP_RECOVERED, [self.lsp], self._on_ack)
        self._told = None

    def _on_ack(self) -> None:
        if not self.circuit.established:
            return
        if not self._always_fed:
            self.signaller.switch.bridge(self.lsp, self._told)
        left, self._leaving = self._leaving, None
        if left:
            self.sync()
            left.cue(Cue.RELEASED)
        elif self.holder:
            self.holder.cue(Cue.READY)

    def _on_answer(self) -> None:
        # A Resv that we did not expect may come of a tail end that has lost its state.
        self._in_doubt = self.signaller.context.unreliable
        self.sync()

    def _on_change(self) -> None:
        whole = self.circuit.whole
        if whole and not self._was_whole:
            self._offer()
        self._was_whole = whole
        if not self.circuit.established:
            self._call_off()
            left, self._leaving = self._leaving, None
            if left:
                left.cue(Cue.RELEASED)
        if self.holder and not whole:
            holder = self.holder
            self.drop()
            holder.lose(self)

    def _offer(self) -> None:
        self.version += 1
        self.signaller.context.deferred.append(self._group.offer)

    def resume(self, *, confirmed: bool) -> None:
        """After a restart, the tail end is told again what it should carry, unless it knows."""
        self._in_doubt = not confirmed
        if confirmed:
            self._told = self._wanted()
        self.sync()
        self._on_change()


class Group(Choice):
    """M backups and the connections that share them. 1+1 and 1:1 are groups of one connection."""

    def __init__(self, signaller: Signaller, owner: str | None = None) -> None:
        self.signaller = signaller
        self.members: dict[str, Head] = {}
        self._backups: list[GroupBackup] = []
        self._owner = owner

    @property
    def backups(self) -> list[GroupBackup]:
        return self._backups

    def best(self, head: Head, skip: Collection[Backup]) -> Backup | None:
        costs = [
            (cost, index)
            for index, backup in enumerate(self._backups)
            if backup.circuit.whole and backup not in skip and (cost := self._cost(backup, head))
        ]
        return self._backups[min(costs)[1]] if costs else None

    def _cost(self, backup: GroupBackup, head: Head) -> tuple[int, ...] | None:
        """What taking a backup would do to others; None if it cannot be taken."""
        holder = backup.holder
        if holder is None:
            return (0, backup.extra is not None)
        if head.command == "manual":
            return None
        if holder.phase is Phase.RESTORING:
            return (1,)
        if head.rank < holder.rank:
            return (3 if holder.broken else 2, -holder.rank, -holder.failed_at)
        return None

    def offer(self) -> None:
        """Let those that wait try again: best priority first, then longest waiting."""
        waiting = [head for head in self.members.values() if head.phase is Phase.WAITING]
        for head in sorted(waiting, key=lambda head: (head.rank, head.waiting_since)):
            head.cue(Cue.OFFER)

    def lock(self, head: Head, locked: bool) -> None:
        if head.name == self._owner:
            self.set_lockout(locked)

    def set_lockout(self, locked: bool) -> None:
        """Keep every member, and the extra traffic, off the backups."""
        self.locked = locked
        for head in list(self.members.values()):
            head.update()
        for backup in self._backups:
            backup.sync()
        self.offer()

    def resume(self, head: Head) -> Backup | None:
        for backup in self._backups:
            lsp = backup.lsp
            idle = lsp.protection.recovery == Recovery.ONE_PLUS_ONE
            if lsp.bridged_client == head.name and (
                self.signaller.switch.is_selected(lsp) or not idle
            ):
                backup.holder = head
                return backup
        return None

    def join(self, head: Head) -> None:
        self.members[head.name] = head

    def leave(self, head: Head) -> None:
        del self.members[head.name]
        if head.name != self._owner:
            for backup in self._backups:
                backup.forget(head)
