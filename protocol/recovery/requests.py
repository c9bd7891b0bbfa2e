"""Dynamic traffic: the ingress finds a lightpath, and cranks back if a rival takes it first."""

from collections.abc import Callable
from functools import partial

from gmplsd.protocol.codec.objects import ErrorSpec
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.orders import Provision, Request
from gmplsd.protocol.recovery.inventory import Inventory
from gmplsd.protocol.recovery.schemes import scheme_of
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.routes import explicit_route
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Route

MAX_TRIES = 4


class ConnectionRequest:
    """A dynamic request, until it is met or refused. Each try is a new LSP of the same tunnel."""

    _order: Provision
    _lsp: Lsp

    def __init__(
        self,
        inventory: Inventory,
        request: Request,
        on_established: Callable[[Provision, Lsp], None],
    ) -> None:
        self._inventory = inventory
        self._signaller = inventory.signaller
        self._request = request
        self._on_established = on_established
        self._tries = 0
        self._silent: list[Route] = []

    def attempt(self) -> None:
        """Find a lightpath and signal it, or refuse the request."""
        context, connection = self._signaller.context, self._request.connection
        lightpath = None
        if not context.recovering and self._tries < MAX_TRIES:
            retry = self._tries > 0
            lightpath = self._inventory.pathfinder.working(
                connection, retry=retry, silent=self._silent
            )
        if lightpath is None:
            context.emit(events.Refused(connection.id, reason=self._reason()))
            return
        self._tries += 1
        placement = Placement(connection, lightpath)
        self._order = Provision(placement, self._request.number, lsp=self._tries)
        template = scheme_of(connection).working_template(self._inventory, self._order)
        self._lsp = template.build(context.domain, self, lightpath)
        route = explicit_route(context.domain, context.node, lightpath, connection.one_way)
        self._signaller.originate(self._lsp, route)
        if context.unreliable:
            self.await_answer()

    def await_answer(self) -> None:
        """Time the latest Path."""
        context, route = self._signaller.context, self._order.placement.working.route
        wait = context.path_timeout(route, len(self._silent))
        context.after(wait, partial(self._give_up, self._lsp))

    def _give_up(self, lsp: Lsp) -> None:
        if lsp.owner is self and self._signaller.table.get(lsp.key) is lsp:
            self._silent.append(self._order.placement.working.route)
            self._signaller.context.emit(events.Unanswered(lsp.name, route=self._silent[-1]))
            self._signaller.remove(lsp)
            self.attempt()

    def _reason(self) -> str:
        if self._signaller.context.recovering:
            return "the ingress is restarting"
        if self._silent:
            return "a Path got no answer"
        if self._tries == MAX_TRIES:
            return "rivals came first"
        return self._inventory.pathfinder.shortage(self._request.connection)

    def answered(self) -> None:
        order = self._order
        route, wavelengths, _ = order.placement.working
        self._signaller.context.emit(
            events.Established(
                self._lsp.name,
                route=route,
                wavelengths=wavelengths,
                tunnel=order.number,
                lsp=order.lsp,
                slots=self._lsp.slots,
            )
        )
        self._on_established(order, self._lsp)

    def rejected(self, error: ErrorSpec) -> None:
        context = self._signaller.context
        context.emit(events.Crankback(self._lsp.name, at=context.domain.nodes.get(error.node)))
        self.attempt()

    def reported(self) -> None:
        """A fault waits until the connection has been set up."""

    def asked_to_yield(self) -> None:
        """Nobody contends for a working path."""
