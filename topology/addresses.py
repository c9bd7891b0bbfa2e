"""The IPv4 addresses of nodes' controllers."""

from ipaddress import IPv4Address

from gmplsd.topology.network import Network

_FIRST = int(IPv4Address("10.0.0.1"))


def router_addresses(network: Network) -> dict[str, int]:
    """Each node's address in messages: its own if it is external, or else by its place."""
    return {
        node.id: int(IPv4Address(node.external.address.host)) if node.external else address
        for address, node in enumerate(network.nodes.values(), _FIRST)
    }
