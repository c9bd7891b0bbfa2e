"""Full rerouting (RFC 4872 §11)."""

from gmplsd.protocol.codec.objects import ProtectionObject, Recovery
from gmplsd.protocol.interface.orders import Provision
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes.base import Scheme


class Rerouting(Scheme):
    """The scheme with no planned backup: only the detour that others may fall back on."""

    flags = ProtectionObject(Recovery.FULL_REROUTING)

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head:
        return inventory.protect(order.placement.connection, working)
