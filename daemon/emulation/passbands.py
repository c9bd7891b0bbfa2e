"""The passbands of a switch on a flexible grid, where two may overlap and yet not be the same."""

from collections import defaultdict

from gmplsd.protocol.interface.crossconnect import Port
from gmplsd.topology.spectrum import EMPTY, Block, Wavelengths, union, wavelengths_of


class _Band(dict[Block, Wavelengths]):
    """The blocks of one link."""

    covered = EMPTY
    """The slots that are in any block."""
    doubled = EMPTY
    """Those that are in several, and perhaps more. In a sound network there are none."""


class Passbands:
    """A set of blocks, which can be asked for those that overlap one. It ignores other ports."""

    def __init__(self) -> None:
        self._by_link: defaultdict[str, _Band] = defaultdict(_Band)

    def add(self, port: Port) -> None:
        """Put a block in."""
        if not isinstance(port, str) and port not in (band := self._by_link[port[0]]):
            band[port] = own = wavelengths_of(port)
            band.doubled |= band.covered & own
            band.covered |= own

    def discard(self, port: Port) -> None:
        """Take a block out, if it is in."""
        if isinstance(port, str):
            return
        band = self._by_link[port[0]]
        own = band.pop(port, EMPTY)
        band.covered = union(band.values()) if band.doubled & own else band.covered & ~own
        band.doubled &= band.covered

    def overlapping(self, port: Port) -> list[Block]:
        """The other blocks that have a slot in common with this one."""
        if isinstance(port, str):
            return []
        band = self._by_link[port[0]]
        if not (band.doubled if port in band else band.covered & wavelengths_of(port)):
            return []
        own = wavelengths_of(port)
        return [each for each, its in band.items() if its & own and each != port]
