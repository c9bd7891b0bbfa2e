"""The addresses on this host from which emulated nodes speak to external ones."""

import socket
from ipaddress import IPv4Address

from gmplsd.topology.addresses import router_addresses
from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Address, Network

_FIRST_LOOPBACK = IPv4Address("127.3.0.1")  # Each node has its own, so all can have one port.


def local_addresses(network: Network) -> dict[str, dict[str, Address]]:
    """By external node and then by its neighbour, that neighbour's address. Raises InputError."""
    routers = {node: str(IPv4Address(own)) for node, own in router_addresses(network).items()}
    owners = {host: node for node, host in routers.items()}
    found: dict[str, dict[str, Address]] = {}
    for node, external in network.externals.items():
        given, own = dict(external.local), found.setdefault(node, {})
        for link in network.links_at[node]:
            neighbour = link.other(node)
            place = list(network.nodes).index(neighbour)
            host, port = given.get(neighbour) or Address(
                _default_host(node, external.address.host, routers[neighbour], place)
            )
            if not _is_local(host):
                raise InputError(f"{host}, in `local` of {node!r}, is not an address of this host")
            if (owner := owners.setdefault(host, neighbour)) != neighbour:
                raise InputError(
                    f"{owner!r} and {neighbour!r} would both have the address {host}; give each "
                    f"neighbour of {node!r} an address of its own, under `external: local:`"
                )
            own[neighbour] = Address(host, port or external.address.port)
    return found


def _default_host(node: str, peer: str, router: str, place: int) -> str:
    if IPv4Address(peer).is_loopback:
        return str(_FIRST_LOOPBACK + place)
    if _is_local(router):
        return router
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect((peer, 1))  # It only looks the route up, and sends nothing.
        except OSError as error:
            raise InputError(f"cannot reach {node!r} at {peer}: {error.strerror}") from None
        return str(probe.getsockname()[0])


def _is_local(host: str) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((host, 0))
        except OSError:
            return False
        return True
