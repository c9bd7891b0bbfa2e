"""Which wavelengths are reserved, and which of them another backup may share."""

from collections.abc import Iterable, Iterator

from gmplsd.topology.fibres import OneWay, fibres_on, mark, marked
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.provisioning.shared_channels import SharedChannels
from gmplsd.topology.routing.separation import sharing_rule
from gmplsd.topology.services import Routing
from gmplsd.topology.spectrum import EMPTY, Channel, Wavelengths, occupy, vacate, wavelengths_of


class Reservations:
    """The reservations on every link."""

    def __init__(self, network: Network, routing: Routing) -> None:
        self.reserved = dict.fromkeys(network.links, EMPTY)
        self.one_way: OneWay = {}
        self._network = network
        self.sharers: dict[Channel, list[str]] = {}
        self._shared = SharedChannels(network)
        self._risks = sharing_rule(network, routing).risks

    def take(self, channels: Iterable[Channel]) -> None:
        """Reserve channels for one user alone."""
        occupy(self.reserved, channels)

    def shareable(self, working: Route) -> dict[str, Wavelengths]:
        """By link, the shared wavelengths that no failure of `working` would call on."""
        return self._shared.not_called_by(self._risks(working))

    def rivals(self, backups: Iterable[Lightpath]) -> list[str]:
        """The connections that share a channel of these backups."""
        channels = (channel for backup in backups for channel in backup.channels)
        return list(dict.fromkeys(who for at in channels for who in self.sharers.get(at, ())))

    def reserve(self, placement: Placement) -> None:
        """Reserve what a connection owns or shares. A group's backups are the group's."""
        shared = _shared(placement)
        occupy(self.reserved, _owned(placement) + shared)
        for channel in shared:
            self.sharers.setdefault(channel, []).append(placement.connection.id)
        if shared:
            self._shared.add(shared, self._risks(placement.working.route))
        for link, sender, taken in self._one_way_channels(placement):
            mark(self.one_way, link, sender, marked(self.one_way, link, sender) | taken)

    def release(self, placement: Placement) -> None:
        """Undo `reserve`. A shared channel is free once its last sharer has gone."""
        shared = _shared(placement)
        vacate(self.reserved, _owned(placement))
        unused = []
        for channel in shared:
            self.sharers[channel].remove(placement.connection.id)
            if not self.sharers[channel]:
                del self.sharers[channel]
                unused.append(channel)
        if shared:
            vacate(self.reserved, unused)
            self._shared.remove(shared, self._risks(placement.working.route), unused)
        for link, sender, taken in self._one_way_channels(placement):
            mark(self.one_way, link, sender, marked(self.one_way, link, sender) & ~taken)
            self.reserved[link] |= marked(
                self.one_way, link, self._network.links[link].other(sender)
            )

    def _one_way_channels(self, placement: Placement) -> Iterator[tuple[str, str, Wavelengths]]:
        if placement.connection.one_way:
            path = placement.working
            fibres = fibres_on(self._network, placement.connection.source, path.route)
            for fibre, taken in zip(fibres, path.blocks, strict=True):
                yield *fibre, wavelengths_of(taken)


def _owned(placement: Placement) -> list[Channel]:
    traits = placement.connection.traits
    if traits.extra:
        return []
    backups = placement.backups if traits.backups == "own" else ()
    return [channel for path in (placement.working, *backups) for channel in path.channels]


def _shared(placement: Placement) -> list[Channel]:
    if placement.connection.traits.backups != "shared":
        return []
    return [channel for backup in placement.backups for channel in backup.channels]
