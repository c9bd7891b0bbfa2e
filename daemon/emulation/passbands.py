"""The passbands of a switch on a flexible grid, where two may overlap and yet not be the same."""

from collections import defaultdict

from gmplsd.protocol.interface.crossconnect import Port
from gmplsd.topology.spectrum import Block, Wavelengths, wavelengths_of


class Passbands:
    """A set of blocks, which can be asked for those that overlap one. It ignores other ports."""

    def __init__(self) -> None:
        self._by_link: defaultdict[str, dict[Block, Wavelengths]] = defaultdict(dict)

    def add(self, port: Port) -> None:
        """Put a block in."""
        if not isinstance(port, str):
            self._by_link[port[0]][port] = wavelengths_of(port)

    def discard(self, port: Port) -> None:
        """Take a block out, if it is in."""
        if not isinstance(port, str):
            self._by_link[port[0]].pop(port, None)

    def overlapping(self, port: Port) -> list[Block]:
        """The other blocks that have a slot in common with this one."""
        if isinstance(port, str):
            return []
        own = wavelengths_of(port)
        return [each for each, its in self._by_link[port[0]].items() if its & own and each != port]
