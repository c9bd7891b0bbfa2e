"""Graceful restart (RFC 3473 §9.5): the light stays on while a controller relearns its LSPs.

Each Path that comes back adopts the cross-connect that it had. Nothing new is connected until every
neighbour has dropped what we have forgotten.
"""

from collections.abc import Callable
from functools import partial

from gmplsd.protocol.interface import events
from gmplsd.protocol.signalling.neighbours import RECOVERY_TIME, Neighbours
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.timing import SECOND

_SHORTEST = 2 * SECOND  # for the Paths of idle backups, which have no cross-connect to wait for


class Restart:
    """One graceful restart. Call `advance` after each input until the node has recovered."""

    def __init__(
        self, signaller: Signaller, neighbours: Neighbours, on_recovered: Callable[[], None]
    ) -> None:
        self._signaller = signaller
        self._context = signaller.context
        self._neighbours = neighbours
        self._on_recovered = on_recovered
        self._all_heard: int | None = None
        self._unconfirmed: set[str] | None = None
        self._context.recovering = self._context.frozen = True

    def advance(self) -> None:
        """Go on to the next stage, if its time has come."""
        context, signaller = self._context, self._signaller
        if self._all_heard is None:
            if all(neighbour.knows_us for neighbour in self._neighbours.all.values()):
                self._all_heard = context.now
                for wait in (_SHORTEST, RECOVERY_TIME):
                    context.after(wait, lambda: None)  # An input, after which we advance.
        elif self._unconfirmed is None:
            wait = RECOVERY_TIME if signaller.switch.stale else _SHORTEST
            sides = (lsp.downstream for lsp in signaller.table.values())
            if context.now >= self._all_heard + wait and not any(
                side and signaller.delivery.awaits(side.number) for side in sides
            ):
                self._purge()
        if self._unconfirmed is not None and not self._unconfirmed:
            self._finish()

    def _purge(self) -> None:
        self._signaller.switch.purge()
        self._unconfirmed = set(self._neighbours.all)
        for peer in self._neighbours.all:
            self._neighbours.refresh(peer, partial(self._unconfirmed.discard, peer))

    def _finish(self) -> None:
        context, signaller = self._context, self._signaller
        context.recovering = False
        context.emit(events.StateRecovered(context.node))
        signaller.reevaluate()
        context.deferred.append(self._on_recovered)
