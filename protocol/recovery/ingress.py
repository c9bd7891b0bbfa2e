"""The ingress: it carries out management's orders, and saves and restores what they have built."""

from functools import partial

from gmplsd.protocol.interface.effects import Remember
from gmplsd.protocol.interface.orders import (
    GuardSpan,
    Note,
    Operate,
    Provision,
    ProvisionGroup,
    Request,
    Withdraw,
)
from gmplsd.protocol.interface.state import ControllerState, HeadState
from gmplsd.protocol.recovery import schemes
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.group import GroupBackup
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.phases import Phase
from gmplsd.protocol.recovery.requests import ConnectionRequest
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller


class Ingress:
    """A node in its role as the head end of connections and groups."""

    def __init__(self, signaller: Signaller) -> None:
        self.inventory = Inventory(signaller)
        self.detours = self.inventory.detours
        self._heads = self.inventory.heads
        self._context = signaller.context
        signaller.on_added = partial(schemes.monitor_span, self.inventory)

    # Orders

    def provision(self, order: Provision, lsp: Lsp | None = None) -> None:
        """Signal a connection, or with `lsp`, keep one that is already up."""
        inventory, connection = self.inventory, order.placement.connection
        scheme = schemes.scheme_of(connection)
        template = scheme.working_template(inventory, order)
        working = Circuit(inventory.signaller, template, order.placement.working)
        inventory.working[connection.id] = working
        if lsp:
            working.take_over(lsp)
        else:
            working.open()
        if head := scheme.protect(inventory, order, working):
            working.on_change = head.update
            head.update()

    def provision_group(self, order: ProvisionGroup) -> None:
        schemes.provision_group(self.inventory, order)

    def guard_span(self, order: GuardSpan) -> None:
        schemes.guard_span(self.inventory, order)

    def request(self, request: Request) -> None:
        ConnectionRequest(self.inventory, request, self.provision).attempt()

    def withdraw(self, order: Withdraw) -> None:
        self.inventory.remove(order.name)

    def operate(self, order: Operate) -> None:
        if head := self._heads.get(order.name):
            head.operate(order.command)
        elif group := self.inventory.groups.get(order.name):
            locked = order.command == "lockout"
            self._context.effects.append(Remember(order.name, Note("lockout" if locked else None)))
            group.set_lockout(locked)

    def await_answers(self) -> None:
        """The channel has become unreliable: time the Paths that are out."""
        for head in self._heads.values():
            head.await_answer()
        for lsp in self.inventory.signaller.table.values():
            if isinstance(lsp.owner, ConnectionRequest):
                lsp.owner.await_answer()

    # Restarting, saving and restoring

    def resume(self) -> None:
        """A restart has ended: act on all that has happened meanwhile."""
        for head in self._heads.values():
            head.resume()
        self._context.frozen = False
        for backup in self._group_backups():
            backup.resume(confirmed=False)
        for head in sorted(self._heads.values(), key=lambda head: head.rank):
            head.update()

    def save(self) -> dict[str, HeadState]:
        """The head ends that have something to say."""
        return {name: state for name, head in self._heads.items() if (state := head.save())}

    def unanswered(self) -> frozenset[bytes]:
        """The planned backups that are not set up."""
        circuits = (one for planned in self.inventory.backups.values() for one in planned)
        return frozenset(circuit.lsp.key for circuit in circuits if not circuit.established)

    def unconfirmed(self) -> frozenset[bytes]:
        """The backups whose tail end has yet to confirm what it carries."""
        return frozenset(one.lsp.key for one in self._group_backups() if not one.confirmed)

    def restore_yielding(self, saved: ControllerState) -> None:
        """Let other nodes know again which holders could do without their backups."""
        for name, state in saved.heads.items():
            if name in self._heads and Phase(state.phase) is Phase.WAIT_TO_RESTORE:
                self._heads[name].pools[0].restore_yielding()

    def restore(self, saved: ControllerState) -> None:
        """Go on from a saved state."""
        watchers = (self._heads[name].backups[-1] for name in saved.watching if name in self._heads)
        self.detours.restore(saved.last_detour, watchers)
        for name, head in self._heads.items():
            if name in saved.heads:
                head.restore(saved.heads[name])
            else:
                head.resume()
        self._context.frozen = False
        for backup in self._group_backups():
            backup.resume(confirmed=backup.lsp.key not in saved.unconfirmed)
        # One that was leaving a backup goes first, since another may have been about to take it.
        turns = sorted(self._heads.values(), key=lambda h: (h.phase is not Phase.REVERTING, h.rank))
        for head in turns:
            head.resume_signalling()

    def _group_backups(self) -> list[GroupBackup]:
        return [backup for group in self.inventory.groups.values() for backup in group.backups]
