"""The time scales of a scenario's random sources, which say how far its samples can be trusted."""

import math
from collections import Counter
from dataclasses import dataclass, field

from gmplsd.topology.failures import NEVER, Attempts, Distribution
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.network import Network
from gmplsd.topology.services import Services


@dataclass(frozen=True, slots=True)
class Scales:
    """Time scales in ns. An outage is how long one repair may keep a connection dark."""

    memory: float = 0.0
    """How long the network remembers its past. It is zero where nothing is random."""
    class_outages: dict[str, float] = field(default_factory=dict)
    connection_outages: dict[str, float] = field(default_factory=dict)

    def outage_of(self, connection: str) -> float:
        """A connection's outage, or the longest that there can be if it is not known."""
        return self.connection_outages.get(connection, self.memory)

    @classmethod
    def of(
        cls, network: Network, services: Services, layout: Layout, attempts: Attempts
    ) -> "Scales":
        """Read the scales off a scenario's settings. No model and no outcome is used."""
        repairs = _repair_times(network)
        longest = max(repairs.values(), default=0.0)
        members = Counter(
            placement.connection.group
            for placement in layout.placements.values()
            if placement.connection.traits.backups == "group"
        )
        classes = {service.name: longest for flow in services.traffic for service in flow.classes}
        connections = {}
        for name, placement in layout.placements.items():
            connection = placement.connection
            if connection.traits.extra:
                outage = longest
            elif _never_waits(placement, members.get(connection.group, 1), repairs, attempts):
                outage = 0.0
            else:
                outage = max(map(repairs.__getitem__, placement.working.route), default=0.0)
            connections[name] = outage
            classes[connection.service.name] = max(outage, classes.get(connection.service.name, 0))
        memory = max([longest, *(flow.holding for flow in services.traffic)])
        return cls(memory, classes, connections)


def _repair_times(network: Network) -> dict[str, float]:
    """By link, the longest mean repair of the risks that strike it at random."""
    longest = dict.fromkeys(network.links, 0.0)
    if network.failures.random:
        tail = _tail_factor(network.failures.repair)
        for risk, links in network.links_of.items():
            mttf, mttr = network.rates(risk)
            if mttf != NEVER:
                for link in links:
                    longest[link] = max(longest[link], tail * mttr)
    return longest


def _tail_factor(law: Distribution) -> float:
    """E[X²] over that of an exponential with the same mean, where the law's tail is heavier."""
    if law.kind == "lognormal":
        log_moment = law.shape**2
    elif law.kind == "weibull":
        log_moment = math.lgamma(1 + 2 / law.shape) - 2 * math.lgamma(1 + 1 / law.shape)
    else:
        return 1.0
    return max(1.0, math.exp(min(log_moment, 50)) / 2)


def _never_waits(
    placement: Placement, sharers: int, repairs: dict[str, float], attempts: Attempts
) -> bool:
    """Whether a connection is sure to get its light back without waiting for a repair."""
    traits = placement.connection.traits
    if placement.connection.policy.blocked == "clear" and traits.protected:
        return True
    if not traits.dedicated or attempts.success < 1:
        return False
    perfect = sum(not any(map(repairs.__getitem__, path.route)) for path in placement.backups)
    return perfect >= sharers
