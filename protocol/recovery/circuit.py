"""Circuits: the LSPs that a node heads and keeps signalled."""

from collections.abc import Callable

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.recovery.templates import LspTemplate
from gmplsd.protocol.signalling.lsp import UP, Lsp
from gmplsd.protocol.signalling.routes import explicit_route
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath


def _nothing() -> None:
    pass


class Circuit:
    """An LSP on a fixed route, signalled again whenever it is rejected."""

    lsp: Lsp

    def __init__(self, signaller: Signaller, template: LspTemplate, lightpath: Lightpath) -> None:
        self.template = template
        self.lightpath = lightpath
        self.established = False
        self.on_answer: Callable[[], None] = _nothing
        self.on_change: Callable[[], None] = _nothing
        self.on_yield: Callable[[], None] = _nothing
        self._signaller = signaller
        self._rejections = 0
        self._closed = False

    @property
    def intact(self) -> bool:
        """Whether it is set up, and no fault has been reported."""
        return self.established and not self.lsp.faults

    def open(self) -> None:
        """Signal it. A shared backup is only reserved."""
        if not self._closed:
            context, template = self._signaller.context, self.template
            self.lsp = lsp = template.build(context.domain, self, self.lightpath)
            route = explicit_route(context.domain, context.node, self.lightpath, template.one_way)
            self._signaller.originate(lsp, route, reserve=bool(template.primary_route))
            self.established = lsp.state is UP

    def take_over(self, lsp: Lsp) -> None:
        """Keep an LSP that is already up."""
        self.lsp, self.established, lsp.owner = lsp, True, self

    def close(self) -> None:
        """Tear it down for good."""
        self._closed, self.established = True, False
        self.on_answer = self.on_change = self.on_yield = _nothing
        self._signaller.remove(self.lsp)

    def answered(self) -> None:
        if self._signaller.table.get(self.lsp.key) is self.lsp:
            self.established, self._rejections = True, 0
            self.on_answer()
            self.on_change()

    def rejected(self, error: rsvp.ErrorSpec) -> None:
        context = self._signaller.context
        self.established = False
        self._rejections += 1
        first_wait = context.domain.timing.flooding + context.domain.timing.processing + 1
        context.after(context.back_off(first_wait, self._rejections), self.open)
        self.on_change()

    def reported(self) -> None:
        self.on_change()

    def asked_to_yield(self) -> None:
        self.on_yield()
