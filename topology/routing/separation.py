"""What two routes must not have in common to be called disjoint."""

from collections.abc import Collection, Iterable
from itertools import pairwise

from gmplsd.topology.failures import NEVER, Risk
from gmplsd.topology.network import Network, Route
from gmplsd.topology.services import Routing


class Separation:
    """One rule of disjointness on one network. It never counts a route's two end nodes."""

    def __init__(self, network: Network, rule: str) -> None:
        self.network = network
        self.name = rule.replace("srlg", "SRLG").replace("+", "- and ") + "-disjoint"
        kinds = rule.split("+")
        self.srlgs = "srlg" in kinds
        self.nodes = frozenset(
            node
            for node in network.nodes
            if "node" in kinds or (self.srlgs and network.rates(Risk("node", node)).mttf != NEVER)
        )

    def counts(self, risk: Risk) -> bool:
        """Whether the rule keeps two routes from both passing through a risk."""
        return {"link": True, "srlg": self.srlgs, "node": risk.id in self.nodes}[risk.kind]

    def risks(self, route: Route) -> list[Risk]:
        """The risks on a route that the rule counts: SRLGs, then transit nodes, then links."""
        risks: list[Risk] = []
        if self.srlgs:
            srlgs = (srlg for link in route for srlg in self.network.links[link].srlgs)
            risks += (Risk("srlg", srlg) for srlg in dict.fromkeys(srlgs))
        if self.nodes:
            transit = (self.network.junction(*links) for links in pairwise(route))
            risks += (Risk("node", node) for node in transit if node in self.nodes)
        return risks + [Risk("link", link) for link in route]

    def shared(self, first: Route, second: Route) -> list[Risk]:
        """The risks that keep two routes from being disjoint."""
        others = set(self.risks(second))
        return [risk for risk in self.risks(first) if risk in others]

    def conflicts(self, routes: Iterable[Route]) -> set[str]:
        """The links barred to a route that must be disjoint from all of these."""
        return self.links_of(risk for route in routes for risk in self.risks(route))

    def links_of(self, risks: Iterable[Risk]) -> set[str]:
        """The links that go down with any of these risks."""
        return {link for risk in risks for link in self.network.links_of[risk]}

    def clash(self, routes: Collection[Route]) -> tuple[Risk, int, int] | None:
        """A risk that two of the routes share, and their positions."""
        holders: dict[Risk, int] = {}
        for index, route in enumerate(routes):
            for risk in self.risks(route):
                if holders.setdefault(risk, index) != index:
                    return risk, holders[risk], index
        return None


def sharing_rule(network: Network, routing: Routing) -> Separation:
    """What the working routes of two connections must not share, if their backups share a channel.

    Whatever the rule for backups, connections that one SRLG breaks must not share.
    """
    return Separation(network, "node+srlg" if routing.node_disjoint else "srlg")
