"""Dedicated protection: 1+1 and 1:1 (RFC 4872 §6, §7)."""

from gmplsd.protocol.codec.objects import ProtectionObject, Recovery, SenderTemplate
from gmplsd.protocol.interface.orders import Provision, ProvisionGroup
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.group import Group, GroupBackup
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes.base import Scheme
from gmplsd.protocol.recovery.templates import FIRST_BACKUP, LspTemplate
from gmplsd.topology.services import WORST_PRIORITY


class Dedicated(Scheme):
    """A scheme whose backups are one connection's own: they are a group with one member."""

    def __init__(self, recovery: Recovery) -> None:
        self.flags = ProtectionObject(recovery)
        self._backup_flags = ProtectionObject(recovery, protecting=True)

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head:
        name, session = order.placement.connection.id, working.template.session
        group = Group(inventory.signaller, session, owner=name)
        signal_group(inventory, name, group, order, self._backup_flags, working.template.sender)
        return inventory.protect(order.placement.connection, working, group)


def signal_group(
    inventory: Inventory,
    name: str,
    group: Group,
    order: Provision | ProvisionGroup,
    flags: ProtectionObject,
    partner: SenderTemplate | None,
) -> None:
    """Signal an order's backups as a group's. Each is named for its extra traffic, if any."""
    inventory.groups[name] = group
    lightpaths = order.placement.backups
    extras = order.extras or (None,) * len(lightpaths)
    templates = [
        LspTemplate(group.session, number, extra or name, WORST_PRIORITY, flags, partner)
        for number, extra in enumerate(extras, FIRST_BACKUP)
    ]
    for circuit, extra in zip(
        inventory.add_backups(name, templates, lightpaths), extras, strict=True
    ):
        backup = GroupBackup(group, circuit, extra)
        group.backups.append(backup)
        if extra:
            inventory.extras[extra] = backup
        circuit.open()
