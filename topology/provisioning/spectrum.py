"""Which wavelengths are reserved, and which of them another backup may share.

A set of wavelengths is an int, with bit w set for wavelength w.
"""

from collections import defaultdict
from collections.abc import Iterable

from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.routing.separation import Separation
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Routing

Channel = tuple[str, int]
"""A link, and a wavelength on it."""

_OWN_BACKUPS = (Protection.ONE_PLUS_ONE, Protection.ONE_FOR_ONE)


class Spectrum:
    """The reservations on every link."""

    def __init__(self, network: Network, routing: Routing) -> None:
        self.reserved = dict.fromkeys(network.links, 0)
        self.sharers: dict[Channel, list[str]] = {}
        self._shared = dict.fromkeys(network.links, 0)
        # By risk, then link: the shared wavelengths that its failure would call on.
        self._called: dict[Risk, dict[str, int]] = defaultdict(dict)
        # Whatever the rule for backups, connections that one SRLG breaks must not share.
        rule = "node+srlg" if "node" in routing.disjoint else "srlg"
        self._risks = Separation(network, rule).risks

    def take(self, channels: Iterable[Channel]) -> None:
        """Reserve channels for one user alone."""
        for link, wavelength in channels:
            self.reserved[link] |= 1 << wavelength

    def shareable(self, working: Route) -> dict[str, int]:
        """By link, the shared wavelengths that no failure of `working` would call on."""
        masks = dict(self._shared)
        for risk in self._risks(working):
            for link, called in self._called[risk].items():
                masks[link] &= ~called
        return masks

    def rivals(self, backups: Iterable[Lightpath]) -> list[str]:
        """The connections that share a channel of these backups."""
        channels = (channel for backup in backups for channel in backup.channels)
        return list(dict.fromkeys(who for at in channels for who in self.sharers.get(at, ())))

    def reserve(self, placement: Placement) -> None:
        """Reserve what a connection owns or shares. A group's backups are the group's."""
        self.take(_owned(placement))
        risks = self._risks(placement.working.route)
        for link, wavelength in _shared(placement):
            bit = 1 << wavelength
            self.reserved[link] |= bit
            self._shared[link] |= bit
            self.sharers.setdefault((link, wavelength), []).append(placement.connection.id)
            for risk in risks:
                self._called[risk][link] = self._called[risk].get(link, 0) | bit

    def release(self, placement: Placement) -> None:
        """Undo `reserve`. A shared channel is free once its last sharer has gone."""
        for link, wavelength in _owned(placement):
            self.reserved[link] &= ~(1 << wavelength)
        risks = self._risks(placement.working.route)
        for link, wavelength in _shared(placement):
            others = ~(1 << wavelength)
            for risk in risks:  # sharers have no risk in common, so the bit was this one's alone
                self._called[risk][link] &= others
            self.sharers[link, wavelength].remove(placement.connection.id)
            if not self.sharers[link, wavelength]:
                del self.sharers[link, wavelength]
                self.reserved[link] &= others
                self._shared[link] &= others


def _owned(placement: Placement) -> list[Channel]:
    protection = placement.connection.protection
    if protection is Protection.EXTRA:
        return []
    backups = placement.backups if protection in _OWN_BACKUPS else ()
    return [channel for path in (placement.working, *backups) for channel in path.channels]


def _shared(placement: Placement) -> list[Channel]:
    if placement.connection.protection is not Protection.SHARED:
        return []
    return [channel for backup in placement.backups for channel in backup.channels]
