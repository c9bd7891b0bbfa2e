"""The small cuts of a network, which bound the down time of a connection on any route."""

from functools import cached_property
from itertools import combinations

from gmplsd.metrics.theory.components import components
from gmplsd.metrics.theory.masks import lowest_bit, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.network import Network
from gmplsd.topology.services import Connection

_LIKELIEST = 60  # the risks whose pairs are tried


class NetworkCuts:
    """The risks, alone or in pairs, that split a network."""

    def __init__(self, network: Network, risks: Risks) -> None:
        self.network, self.risks = network, risks

    @cached_property
    def _splits(self) -> dict[int, dict[str, int]]:
        """For each small cut, the side of it that each node is on."""
        risks = self.risks
        likeliest = sorted(range(len(risks)), key=lambda risk: -risks.unavailability[risk])
        pairs = (1 << a | 1 << b for a, b in combinations(likeliest[:_LIKELIEST], 2))
        parts = len(set(self._sides(0).values()))
        tried = ((cut, self._sides(cut)) for cut in (*(1 << risk for risk in likeliest), *pairs))
        return {cut: sides for cut, sides in tried if len(set(sides.values())) > parts}

    def _sides(self, down: int) -> dict[str, int]:
        whole = {link for link in self.network.links if not self.risks.on([link]) & down}
        links_at = self.network.links_at.items()
        parts = components({node: whole & {link.id for link in links} for node, links in links_at})
        return {node: side for side, part in enumerate(parts) for node in part}

    def unavailability(self, connection: Connection) -> float:
        """A lower bound on the share of time that no route joins a connection's ends."""
        return sum(self._separating(connection).values())

    def _separating(self, connection: Connection) -> dict[int, float]:
        """Minimal cuts between a connection's ends, each with the chance that it alone is down.

        The cuts include the links at either end. The events exclude each other.
        """
        risks, source, target = self.risks, connection.source, connection.target
        cuts = [cut for cut, sides in self._splits.items() if sides[source] != sides[target]]
        for end in (source, target):
            own = [risks.on([link.id]) for link in self.network.links_at[end]]
            if all(own):
                cuts.append(union(map(lowest_bit, own)))
        minimal: list[int] = []
        for cut in sorted(cuts, key=int.bit_count):
            if all(smaller & ~cut for smaller in minimal):
                minimal.append(cut)
        involved = union(minimal)
        return {cut: risks.together(cut) * risks.whole(involved & ~cut) for cut in minimal}
