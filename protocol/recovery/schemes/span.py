"""Span restoration: the upstream node of each link takes it round a cut (RFC 4873)."""

from gmplsd.protocol.codec.objects import ErrorSpec, ProtectionObject, Recovery, SenderTemplate
from gmplsd.protocol.interface.orders import GuardSpan, Provision
from gmplsd.protocol.recovery.backups import Client
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.detours import Detour, Detours
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes.base import Scheme
from gmplsd.protocol.recovery.templates import LspTemplate, session_of
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route

_DETOUR_FLAGS = ProtectionObject(  # RFC 4873 §6.2
    Recovery.REROUTING, protecting=True, segment=Recovery.REROUTING, in_place=True
)


class Span(Scheme):
    """The scheme in which each link has a head end of its own, made by a GuardSpan order."""

    flags = ProtectionObject(segment=Recovery.REROUTING)

    def protect(self, inventory: Inventory, order: Provision, working: Circuit) -> Head:
        return inventory.heads[order.placement.connection.id]  # that of the first link


def guard_span(inventory: Inventory, order: GuardSpan) -> None:
    """Make the head end for the link by which a connection leaves this node."""
    context, through = inventory.signaller.context, inventory.signaller.table.working
    connection, key = order.placement.connection, order.placement.connection.id.encode()
    far_end = inventory.domain.network.links[order.link].other(context.node)
    detour = SpanDetour(inventory.detours, far_end, order.placement.detours.get(order.link, ()))
    inventory.add_head(
        Head(context, connection, (order.link,), lambda: through.get(key), (detour,))
    )
    if key in through:
        monitor_span(inventory, through[key])


def monitor_span(inventory: Inventory, lsp: Lsp) -> None:
    """If a working LSP in transit has its next link guarded here, pass its reports on."""
    if lsp.owner is None and lsp.name in inventory.heads and not lsp.backup:
        head = inventory.heads[lsp.name]
        if lsp.by_span and head.connection.traits.by_span:
            lsp.owner = _Monitor(head)
            inventory.signaller.context.deferred.append(head.update)


class _Monitor:
    """The owner of a working LSP in transit. Only reports concern it."""

    def __init__(self, head: Head) -> None:
        self.reported = head.update

    def answered(self) -> None: ...
    def rejected(self, error: ErrorSpec) -> None: ...
    def asked_to_yield(self) -> None: ...


class SpanDetour(Detour):
    """A detour on a link's planned route. Each node takes a wavelength from its spare pool."""

    max_failures = 1

    def __init__(self, detours: Detours, far_end: str, planned: Route) -> None:
        super().__init__(detours)
        self._far_end = far_end
        self._planned = planned

    def _find(self, client: Client) -> Lightpath | None:
        if self._planned and self._detours.pathfinder.has_spare(self._planned):
            return Lightpath(self._planned, ())
        return None

    def _template(self, client: Client, number: int) -> LspTemplate:
        context, priority = self.signaller.context, client.connection.service.priority
        session = session_of(context.domain, context.node, self._far_end, tunnel=number)
        working = SenderTemplate(context.domain.addresses[client.connection.source], lsp=1)
        return LspTemplate(session, number, client.name, priority, _DETOUR_FLAGS, working)

    def _signalled(self) -> Lightpath:
        """With the first link's wavelength, which this node has just taken from the pool."""
        if self._planned and (side := self.lsp.downstream):
            return Lightpath(self._planned, (side.port[1],))
        return self._lightpath
