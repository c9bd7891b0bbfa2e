"""What a layout's channels cost, in all and by who holds them."""

import math
from collections import defaultdict
from collections.abc import Container

from gmplsd.daemon.design.bounds import members_of
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import Layout
from gmplsd.topology.provisioning.allocations import allocations
from gmplsd.topology.spectrum import Channel, channels_in


def cost_of(scenario: Scenario, layout: Layout) -> float:
    """The price of every channel. One that backups share counts once."""
    links = (link for link, _ in _holders(scenario, layout))
    return scenario.costs.wavelength_km * math.fsum(scenario.network.links[one].km for one in links)


def cost_shares(
    scenario: Scenario, layout: Layout, names: Container[str]
) -> defaultdict[str, float]:
    """The price of the channels that only these connections hold, split evenly where they share."""
    shares: defaultdict[str, float] = defaultdict(float)
    prices = scenario.costs.channel_prices(scenario.network)
    for (link, _), holders in _holders(scenario, layout).items():
        for holder in holders if all(each in names for each in holders) else ():
            shares[holder] += prices[link] / len(holders)
    return shares


def _holders(scenario: Scenario, layout: Layout) -> dict[Channel, list[str]]:
    """A group's channels are its members'. The spans' spare capacity is nobody's."""
    members = {
        name: [one.connection.id for one in members_of(layout, name)] for name in layout.groups
    }
    holders: defaultdict[Channel, list[str]] = defaultdict(list)
    for each in allocations(scenario.network, layout):
        for channel in channels_in([each.block]):
            holders[channel] += members.get(each.owner, [each.owner]) if each.owner else []
    return holders
