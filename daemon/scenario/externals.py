"""What a scenario may ask of a node whose controller is another implementation."""

from gmplsd.daemon.scenario.problems import ValueAtError
from gmplsd.topology.addresses import router_addresses
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.network import Network


def check_external(network: Network, node: str) -> None:
    """Refuse an external node that could not be spoken to, or be told from another."""
    external, addresses = network.externals[node], router_addresses(network)
    neighbours = {link.other(node): None for link in network.links_at[node]}
    if not neighbours:
        raise InputError(f"the external node {node!r} has no link")
    if other := next(filter(network.externals.__contains__, neighbours), None):
        raise InputError(f"{node!r} and {other!r} are both external, so no link may join them")
    if twin := next((n for n in addresses if n != node and addresses[n] == addresses[node]), None):
        raise InputError(f"{external.address.host} is already the address of {twin!r}")
    for neighbour, local in external.local:
        if neighbour not in neighbours:
            raise ValueAtError(unknown("neighbour", neighbour, neighbours), "local", neighbour)
        if local.port and not external.address.port:
            raise ValueAtError("raw IP has no ports", "local", neighbour)
        if local.host == external.address.host:
            raise ValueAtError("it must differ from the external node's", "local", neighbour)


def check_ends(network: Network, ends: tuple[str, str], *, protected: bool) -> None:
    """Refuse a connection or a group that would need an external node to take our orders."""
    source, target = ends
    if source in network.externals:
        raise InputError(f"{source!r} is external, so it starts its own lightpaths")
    if target in network.externals and protected:
        raise InputError(f"{target!r} is external, so only unprotected lightpaths can end there")
