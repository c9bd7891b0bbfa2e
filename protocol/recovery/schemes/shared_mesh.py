"""Shared mesh protection: reserved backups that share channels with others (RFC 9270 §5)."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from gmplsd.protocol.codec.objects import ProtectionObject, Recovery
from gmplsd.protocol.codec.routes import InterfaceHop, PrimaryPathRoute
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.orders import Provision
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.recovery.backups import LOCKED_OUT, Backup, BackupPool, Client, SignalledBackup
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.phases import Trigger
from gmplsd.protocol.recovery.schemes.base import Scheme
from gmplsd.protocol.recovery.templates import FIRST_BACKUP
from gmplsd.protocol.signalling.lsp import UP, Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.network import Route


class SharedMesh(Scheme):
    """The scheme whose backups are reserved in advance, and connected only when needed."""

    flags = ProtectionObject(Recovery.SHARED_MESH, notification=True)  # RFC 9270 §6.2

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head:
        connection, lightpaths = order.placement.connection, order.placement.backups
        template = working.template._replace(
            protection=_active_flags(connection.service.priority),
            partner=working.template.sender,
            primary_route=_primary_route(
                inventory.domain, connection.source, working.lightpath.route
            ),
        )
        templates = [template._replace(number=FIRST_BACKUP + n) for n in range(len(lightpaths))]
        backups = []
        for circuit in inventory.add_backups(connection.id, templates, lightpaths):
            backups.append(SharedBackup(inventory.signaller, circuit))
            circuit.open()
        return inventory.protect(connection, working, SharedPool(backups))


@cache
def _active_flags(priority: int) -> ProtectionObject:
    """The PROTECTION object of the Path that activates a backup (RFC 9270 §6)."""
    return replace(SharedMesh.flags, protecting=True, operational=True, priority=priority)


def _primary_route(domain: Domain, source: str, route: Route) -> PrimaryPathRoute:
    """The working route, by which other nodes tell whom a backup may share with (RFC 4872 §15)."""
    hops = zip(domain.network.nodes_on(source, route), route, strict=False)
    return PrimaryPathRoute(
        tuple(InterfaceHop(domain.addresses[node], domain.interfaces[link]) for node, link in hops)
    )


class SharedBackup(SignalledBackup):
    """A backup that is reserved with the S bit set, and activated by clearing it (RFC 4872 §8)."""

    def __init__(self, signaller: Signaller, circuit: Circuit) -> None:
        super().__init__(signaller)
        self.circuit = circuit
        self.route = circuit.lightpath.route
        self.client: Client | None = None
        self.locked = False
        self._active = circuit.template.protection
        self._yielding = replace(self._active, operational=False)
        self._was_usable = False
        self._refusals = 0
        self._back_off: Timer | None = None
        circuit.on_answer, circuit.on_change = self._on_answer, self.reevaluate
        circuit.on_yield = self._on_yield

    @property
    def lsp(self) -> Lsp:
        return self.circuit.lsp

    @property
    def usable(self) -> bool:
        """Whether nothing that we know of stands in the way of an activation."""
        return self.circuit.intact and not (
            self.lsp.unavailable_at or self.reverting or self._back_off
        )

    def activate(self, client: Client) -> None:
        self.holder = client
        self.set_yielding(client.command == "manual")

    def set_yielding(self, yielding: bool) -> None:
        self.signaller.modify(self.lsp, self._yielding if yielding else self._active, None)

    def release(self) -> None:
        self.holder = None
        if self.circuit.established:
            admin = LOCKED_OUT if self.locked else None
            self.signaller.modify(self.lsp, self._active.standby, admin)
        self.signaller.context.deferred.append(self.reevaluate)

    def reevaluate(self) -> None:
        """Act on the latest reports."""
        if self.holder and (self.lsp.unavailable_at or not self.circuit.intact):
            if self.lsp.unavailable_at:
                self._refusals += 1
            self.fail()
        was_usable, self._was_usable = self._was_usable, self.usable
        if was_usable or not self._was_usable:
            return
        if self._refusals > 1:  # Equals that refuse each other must not come back together.
            context = self.signaller.context
            trip = context.domain.timing.message(context.domain.network.km(self.route)) + 1
            self._back_off_for(context.back_off(trip, self._refusals))
        else:
            self._offer()

    def save(self) -> BackOff:
        return BackOff(self._refusals, until=self._back_off.due if self._back_off else None)

    def restore(self, saved: BackOff) -> None:
        self._refusals = saved.failures
        if saved.until is not None:
            self._back_off_for(saved.until - self.signaller.context.now)

    def _back_off_for(self, wait: int) -> None:
        self._back_off, self._was_usable = (
            self.signaller.context.after(wait, self._on_back_off_over),
            False,
        )

    def _on_back_off_over(self) -> None:
        self._back_off = None
        self._was_usable = self.usable
        self._offer()

    def _offer(self) -> None:
        self.version += 1
        if self.client:
            self.client.handle(Trigger.BACKUP_AVAILABLE)

    def _on_answer(self) -> None:
        if self.holder and self.lsp.state is UP:
            self._refusals = 0
            self.holder.handle(Trigger.BACKUP_READY)

    def _on_yield(self) -> None:
        if self.holder and self.lsp.yielding:
            self.holder.handle(Trigger.REVERT)

    def reset_refusals(self) -> None:
        """The outage is over, and with it the run of refusals."""
        self._refusals = 0


class SharedPool(BackupPool):
    """One connection's shared backups, tried in turn."""

    def __init__(self, backups: list[SharedBackup]) -> None:
        self._backups = backups

    @property
    def backups(self) -> list[SharedBackup]:
        return self._backups

    def best(self, client: Client, skip: Collection[Backup]) -> Backup | None:
        return next((one for one in self._backups if one.usable and one not in skip), None)

    def reset_failures(self) -> None:
        for backup in self._backups:
            backup.reset_refusals()

    def lock(self, client: Client, locked: bool) -> None:
        for backup in self._backups:
            backup.locked = locked
            if backup.holder is None and backup.lsp.protection.secondary:
                backup.release()

    def restore_yielding(self) -> None:
        for backup in self._backups:
            if not backup.lsp.protection.secondary:
                backup.set_yielding(True)

    def resume(self, client: Client) -> Backup | None:
        active = [one for one in self._backups if not one.lsp.protection.secondary]
        for backup in active[1:]:
            backup.release()
        if not active:
            return None
        active[0].holder = client
        active[0].signaller.context.deferred.append(active[0].reevaluate)
        return active[0]

    def join(self, client: Client) -> None:
        for backup in self._backups:
            backup.client = client

    def leave(self, client: Client) -> None:
        for backup in self._backups:
            backup.holder = backup.client = None
            backup.circuit.close()
