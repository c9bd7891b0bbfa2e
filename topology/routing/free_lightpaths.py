"""Whether any lightpath could be lit, for those who judge a recovery and do not make it."""

from collections.abc import Container

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network
from gmplsd.topology.reach import mode_on
from gmplsd.topology.routing.open_routes import OpenRouteSearch
from gmplsd.topology.routing.wavelengths import Assigner
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy, highest


class FreeLightpaths:
    """A search for some lightpath on free spectrum, whatever algorithms a scenario names."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._search = OpenRouteSearch(network, dict.fromkeys(network.links, 1.0))
        self._assigner = Assigner(network)

    def find(
        self, connection: Connection, busy: Occupancy, avoid: Container[str]
    ) -> Lightpath | None:
        """One with the fewest links. It is on the highest wavelengths, which are taken last."""
        route = self._search.find(connection, busy, avoid)
        mode = route and mode_on(self._network, route, connection.rate)
        if not (route and mode):
            return None
        return self._assigner.fit(route, busy, mode.width, lambda free, _: highest(free))
