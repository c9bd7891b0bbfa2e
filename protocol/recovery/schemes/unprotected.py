"""No protection: a connection is down until its path is repaired."""

from gmplsd.protocol.codec.objects import ProtectionObject
from gmplsd.protocol.interface.orders import Provision
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes.base import Scheme


class Unprotected(Scheme):
    """The scheme with no backup. Its LSP asks for no reports."""

    flags = ProtectionObject()

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> None:
        return None
