"""Resumption: a controller takes up its work again after the whole daemon has stopped.

It is a graceful restart of every node at once (RFC 3473 §9.5), with two differences. The nodes
relearn their LSPs in no time, and each gets back what a crash would have cost it.
"""

from collections.abc import Callable, Iterator
from functools import partial

from gmplsd.protocol.interface.inputs import Relearn
from gmplsd.protocol.interface.state import ControllerState, OspfState
from gmplsd.protocol.recovery.ingress import Ingress
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.saved import restore_stream, save_stream


def save(signaller: Signaller, ingress: Ingress, ospf: OspfState | None) -> ControllerState:
    """What a controller needs to go on as it would have."""
    return ControllerState(
        stream=save_stream(signaller.context.stream),
        lsps=tuple(signaller.table),
        failed_links=tuple(sorted(signaller.notifier.failed)),
        holding_off=signaller.notifier.holding_off(),
        faults={key: lsp.faults for key, lsp in signaller.table.items() if lsp.faults},
        barred=signaller.arbiter.save(signaller.table.values()),
        unanswered=ingress.unanswered(),
        unconfirmed=ingress.unconfirmed(),
        last_detour=ingress.detours.last,
        watching=ingress.detours.watching(),
        heads=ingress.save(),
        ospf=ospf,
    )


class Resumption:
    """One controller's resumption. Make it before the orders are replayed.

    Until it ends, the head ends do nothing. The LSPs that are on the switch come first, so that
    none can lose its channels to one that was still being set up.
    """

    def __init__(
        self,
        signaller: Signaller,
        ingress: Ingress,
        relearn: Relearn,
        on_resumed: Callable[[], None],
    ) -> None:
        self.state = relearn.state
        self._signaller = signaller
        self._context = signaller.context
        self._ingress = ingress
        self._on_resumed = on_resumed
        self._down = relearn.down
        self._stages = self._run()
        self._context.frozen = self._context.relearning = True

    def proceed(self) -> None:
        """Go on to the next stage: every message of the last one has arrived."""
        next(self._stages, None)

    def _run(self) -> Iterator[None]:
        signaller, state = self._signaller, self.state
        unanswered = state.unanswered if state else ()
        signaller.signal_held(lambda lsp: _is_planned_backup(lsp) and lsp.key not in unanswered)
        yield
        if state:
            signaller.table.reorder(state.lsps)
            signaller.arbiter.restore(signaller.table, state.barred)
            self._ingress.restore_yielding(state)
            # The rest takes emulated time, like any other signalling.
            self._context.after(1, partial(self._take_over, state))

    def _take_over(self, state: ControllerState) -> None:
        signaller = self._signaller
        restore_stream(self._context.stream, state.stream)
        # A report that was still on its way is sent again, and takes its time.
        for key, lsp in signaller.table.items():
            if lsp.faults or key in state.faults:
                known = state.faults.get(key, ())
                lsp.faults = frozenset(f for f in known if f in lsp.faults or f[0] in self._down)
        signaller.notifier.restore(signaller.table.values(), state.holding_off)
        self._context.relearning = False
        signaller.switch.purge()
        signaller.reevaluate()
        self._ingress.restore(state)
        signaller.signal_held(lambda _: True)
        self._on_resumed()


def _is_planned_backup(lsp: Lsp) -> bool:
    return lsp.backup and (lsp.shared or lsp.dedicated)
