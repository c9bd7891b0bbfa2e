"""The lightpaths that external nodes have started, read from the switches that carry them."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from gmplsd.daemon.emulation.ledger import Ledger
from gmplsd.protocol.interface.crossconnect import CrossConnect, Port
from gmplsd.topology.network import Network
from gmplsd.topology.spectrum import Block


class ForeignLightpath(NamedTuple):
    """A lightpath that no scenario asked for. It is in no class, and no figure counts it."""

    name: str
    source: str
    target: str
    blocks: tuple[Block, ...]
    one_way: bool


def foreign_lightpaths(
    network: Network, ledgers: Mapping[str, Ledger]
) -> Iterator[ForeignLightpath]:
    """Those that every node on their way has ordered a cross-connect for."""
    if not network.externals:
        return

    @cache
    def by_input(node: str) -> dict[Port | None, CrossConnect]:
        return {joint.upstream: joint for joint in ledgers[node].cross_connects.values()}

    def follow(source: str, first: CrossConnect, channel: Block) -> Iterator[ForeignLightpath]:
        channels, node = [channel], network.links[channel[0]].other(source)
        while node not in network.externals:
            joint = by_input(node).get(channels[-1])
            if joint is None or joint.name != first.name:
                return
            if not isinstance(joint.downstream, tuple):
                break
            channels.append(joint.downstream)
            node = network.links[joint.downstream[0]].other(node)
        yield ForeignLightpath(first.name, source, node, tuple(channels), first.one_way)

    for source in network.externals:
        for link in network.links_at[source]:
            for port, joint in by_input(link.other(source)).items():
                if isinstance(port, tuple) and port[0] == link.id:
                    yield from follow(source, joint, port)
