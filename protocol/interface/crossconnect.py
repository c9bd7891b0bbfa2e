"""What a node asks of its optical switch."""

from collections.abc import Iterable
from typing import NamedTuple

from gmplsd.topology.spectrum import Block, Channel, channels_in

Port = Block | str
"""A lightpath's block of a link, or the add/drop port of the connection with this id."""


def channels_of(ports: Iterable[Port | None]) -> list[Channel]:
    """Every channel of these ports."""
    return channels_in([port for port in ports if isinstance(port, tuple)])


class Tap(NamedTuple):
    """A backup channel beside one of a cross-connect's two ports. It is sent the same light."""

    port: Block
    upstream: bool
    selected: bool


class Receipt(NamedTuple):
    """A controller's note on an order, which the switch hands back once it has carried it out."""

    serial: int
    lsp: bytes
    vacated: tuple[Channel, ...]
    """The channels that the order takes a client off, or stops listening to."""


class CrossConnect(NamedTuple):
    """A connection between two ports of a switch: both ways, unless it is `one_way`.

    With taps, each side is a bridge and selector (RFC 4427 §4.15). A side listens to its last
    selected tap, or else to its own port. Extra traffic has no port of its own on the line side.
    """

    name: str
    upstream: Port | None
    downstream: Port | None
    taps: tuple[Tap, ...] = ()
    one_way: bool = False

    def ports(self) -> list[Port]:
        """Its own ports and those of its taps."""
        return [*filter(None, (self.upstream, self.downstream)), *(tap.port for tap in self.taps)]

    def feeds(self) -> dict[Port, Port]:
        """The input that feeds each output."""
        _, upstream, downstream, taps, one_way = self
        if not taps and upstream and downstream:
            if one_way:
                return {downstream: upstream}
            return {upstream: downstream, downstream: upstream}
        heard = {True: upstream, False: downstream}
        outputs = [(upstream, True), (downstream, False)]
        for tap in taps:
            outputs.append((tap.port, tap.upstream))
            if tap.selected:
                heard[tap.upstream] = tap.port
        feeds = {}
        for output, side in outputs:
            if output is not None and (source := heard[not side]) is not None:
                feeds[output] = source
        return feeds
