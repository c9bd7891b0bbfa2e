"""M:N protection: N connections between two nodes share M backups (RFC 4872 §7.3)."""

from gmplsd.protocol.codec.objects import ProtectionObject, Recovery, Session
from gmplsd.protocol.interface.orders import Note, Provision, ProvisionGroup
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.group import Group
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes.base import Scheme
from gmplsd.protocol.recovery.schemes.dedicated import signal_group
from gmplsd.protocol.recovery.templates import session_of

_BACKUP_FLAGS = ProtectionObject(Recovery.ONE_FOR_N, protecting=True)


class MForN(Scheme):
    """The scheme of a group's members. Each is one more LSP of the group's tunnel."""

    flags = ProtectionObject(Recovery.ONE_FOR_N)

    def identifiers(self, inventory: Inventory, order: Provision) -> tuple[Session, int]:
        return _group_of(inventory, order).session, order.number

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head:
        connection, group = order.placement.connection, _group_of(inventory, order)
        group.prefer(connection.id, order.placement.backups)
        return inventory.protect(connection, working, group)


def provision_group(inventory: Inventory, order: ProvisionGroup) -> None:
    """Signal a group's backups, before any member's order. They are no one LSP's partner."""
    asked = order.placement.group
    session = session_of(inventory.domain, asked.source, asked.target, order.number)
    group = Group(inventory.signaller, session)
    group.locked = inventory.notes.get(asked.id, Note()).command == "lockout"
    signal_group(inventory, asked.id, group, order, _BACKUP_FLAGS, partner=None)


def _group_of(inventory: Inventory, order: Provision) -> Group:
    return inventory.groups[order.placement.connection.group or ""]
