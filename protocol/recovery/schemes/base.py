"""The interface of a protection scheme at an ingress."""

from abc import ABC, abstractmethod

from gmplsd.protocol.codec.objects import ProtectionObject, SenderTemplate, Session
from gmplsd.protocol.interface.orders import Provision
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.templates import FIRST_BACKUP, LspTemplate, session_of


class Scheme(ABC):
    """A protection scheme: how it flags a working LSP, and how it makes the backups."""

    flags: ProtectionObject
    """The PROTECTION object of its working LSPs (RFC 4872 §14)."""

    def working_template(self, inventory: Inventory, order: Provision) -> LspTemplate:
        """The template of a connection's working LSP. Its partner is its first planned backup."""
        asked = order.placement.connection
        session, number = self.identifiers(inventory, order)
        partner = SenderTemplate(session.ingress, FIRST_BACKUP) if order.placement.backups else None
        priority = asked.service.priority
        return LspTemplate(
            session, number, asked.id, priority, self.flags, partner, one_way=asked.one_way
        )

    def identifiers(self, inventory: Inventory, order: Provision) -> tuple[Session, int]:
        """The tunnel and LSP ID of a connection's working LSP."""
        asked = order.placement.connection
        return session_of(inventory.domain, asked.source, asked.target, order.number), order.lsp

    @abstractmethod
    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head | None:
        """Signal a connection's backups. Returns the head end that is to hear of `working`."""
