"""The prices by which one design is cheaper than another."""

from dataclasses import dataclass

from gmplsd.topology.network import Network


@dataclass(frozen=True, slots=True)
class Costs:
    """What a km costs: of one wavelength (or slot) on a link, and of a new fibre."""

    wavelength_km: float = 1.0
    fibre_km: float = 100.0

    def channel_prices(self, network: Network) -> dict[str, float]:
        """By link, the cost of one channel."""
        return {link.id: link.km * self.wavelength_km for link in network.links.values()}
