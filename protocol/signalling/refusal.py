"""The refusal of an LSP."""

from gmplsd.protocol.codec.objects import Error, ErrorSpec, InterfaceErrorSpec


class RefusedError(Exception):
    """The reason why an LSP cannot be set up, and on which link."""

    def __init__(self, error: Error, interface: int | None = None) -> None:
        self.error = error
        self.interface = interface

    def spec(self, node: int) -> ErrorSpec:
        """The ERROR_SPEC of a node that has kept no state."""
        kind = ErrorSpec if self.interface is None else InterfaceErrorSpec
        return kind(node, self.error, ErrorSpec.STATE_REMOVED, self.interface)
