"""The two fibres of a link, where one-way lightpaths make them differ.

Everywhere else a wavelength is taken on a whole link. Beside such an occupancy stands a `OneWay`,
which says which of its wavelengths are taken in one direction alone.
"""

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping

from gmplsd.topology.network import Network, Route
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, union

OneWay = dict[str, dict[str, Wavelengths]]
"""By link and then by the node that sends: the wavelengths that are taken on that fibre."""


def on_fibre(busy: Wavelengths, one_way: OneWay, link: str, sender: str) -> Wavelengths:
    """Those of a link's `busy` wavelengths that are taken on the fibre which leaves `sender`."""
    if link not in one_way:
        return busy
    senders = one_way[link]
    return busy & ~union(senders.values()) | senders.get(sender, EMPTY)


def mark(one_way: OneWay, link: str, sender: str, wavelengths: Wavelengths) -> None:
    """Say which wavelengths a fibre has to itself. Nothing is kept for one that has none."""
    if wavelengths:
        one_way.setdefault(link, {})[sender] = wavelengths
    elif link in one_way:
        one_way[link].pop(sender, None)
        if not one_way[link]:
            del one_way[link]


def marked(one_way: OneWay, link: str, sender: str) -> Wavelengths:
    """What `mark` was last told of a fibre."""
    return one_way[link].get(sender, EMPTY) if link in one_way else EMPTY


def fibres_on(network: Network, source: str, route: Route) -> Iterable[tuple[str, str]]:
    """Each link of a route, with the node that sends on it."""
    return zip(route, network.nodes_on(source, route), strict=False)


class FibreOccupancy(Mapping[str, Wavelengths]):
    """What is taken, as a one-way lightpath sees it. For a link: what is taken on both fibres."""

    def __init__(self, network: Network, taken: Callable[[str, str], Wavelengths]) -> None:
        self.taken = taken
        """By link and sender, what is taken on a fibre."""
        self._network = network

    def __getitem__(self, link: str) -> Wavelengths:
        ends = self._network.links[link]
        return self.taken(link, ends.a) & self.taken(link, ends.b)

    def __iter__(self) -> Iterator[str]:
        return iter(self._network.links)

    def __len__(self) -> int:
        return len(self._network.links)


def along(busy: Occupancy, network: Network, source: str, route: Route) -> Occupancy:
    """An occupancy as it is for a lightpath that follows this route."""
    if not isinstance(busy, FibreOccupancy):
        return busy
    ahead = {link: busy.taken(link, sender) for link, sender in fibres_on(network, source, route)}
    return ChainMap(ahead, busy)  # type: ignore[arg-type]  # Only the first is ever written to.
