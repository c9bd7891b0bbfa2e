"""The configuration that every node of a network shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf.bodies import te_key
from gmplsd.protocol.codec.ospf.lsas import ROUTER, LsaKey
from gmplsd.topology.addresses import router_addresses
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Link, Network
from gmplsd.topology.routing import Router
from gmplsd.topology.routing.separation import Separation, sharing_rule
from gmplsd.topology.services import Services
from gmplsd.topology.timing import Signalling, Timing

FIRST_EPOCH = 1
"""The epoch, and the Hello instance, with which every emulated controller first starts."""

_Named = TypeVar("_Named")


def lifetime_of(refresh: int) -> int:
    """How long state lasts without a refresh: (K + 0.5) × 1.5 × R (RFC 2205 §3.7)."""
    return refresh * 21 // 4


class Directory(dict[int, _Named]):
    """Nodes or links by their numbers in messages. An unknown number makes the message bad."""

    def __missing__(self, number: int) -> _Named:
        raise DecodeError(f"no node or link has the number {number}")

    def require(self, number: int) -> None:
        """Raise DecodeError unless a number names something."""
        if number not in self:
            self.__missing__(number)


@dataclass(frozen=True, eq=False)
class Domain:
    """One network and its settings. Nodes and links are numbered in the order of its file."""

    network: Network
    services: Services = field(default_factory=Services)
    timing: Timing = field(default_factory=Timing)
    signalling: Signalling = field(default_factory=Signalling)
    attempts: Attempts = field(default_factory=Attempts)
    seed: int = 1
    local_addresses: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """By emulated node and then by its external neighbour: the real address that it has there."""

    @cached_property
    def equipment(self) -> Equipment:
        """Each node's timing."""
        return Equipment(self.network, self.timing)

    @cached_property
    def equipment_delays(self) -> int:
        """A generous time for the nodes to recover every connection at once, travel apart."""
        return self.equipment.delays(self.services.expected_connections)

    @cached_property
    def addresses(self) -> Mapping[str, int]:
        """Each node's router address."""
        return router_addresses(self.network)

    @cached_property
    def nodes(self) -> Directory[str]:
        """The node at each address."""
        return Directory((address, node) for node, address in self.addresses.items())

    @cached_property
    def emulated(self) -> frozenset[int]:
        """The router addresses of the nodes that are not external."""
        externals = self.network.externals
        return frozenset(address for address, node in self.nodes.items() if node not in externals)

    @cached_property
    def owners(self) -> Mapping[int, str]:
        """The node that any address stands for in a route: its router address, or a real one."""
        local = self.local_addresses.items()
        return {address: node for node, own in local for address in own.values()} | self.nodes

    def slots_of(self, lightpath: Lightpath) -> int | None:
        """The width that a lightpath's labels state. Those of a fixed grid state none."""
        return lightpath.width if self.network.flexible else None

    def control_addresses(self, node: str) -> dict[str, int]:
        """By neighbour, the address that a node puts in its RSVP_HOP."""
        neighbours = (link.other(node) for link in self.network.links_at[node])
        return dict.fromkeys(neighbours, self.addresses[node]) | {
            **self.local_addresses.get(node, {})
        }

    @cached_property
    def interfaces(self) -> Mapping[str, int]:
        """Each link's interface ID, the same at both ends."""
        return {link: number for number, link in enumerate(self.network.links, 1)}

    @cached_property
    def links(self) -> Directory[Link]:
        """The link with each interface ID."""
        return Directory(enumerate(self.network.links.values(), 1))

    @cached_property
    def srlg_numbers(self) -> Mapping[str, int]:
        """Each SRLG's number in LSAs."""
        return {srlg: number for number, srlg in enumerate(self.network.srlgs, 1)}

    @cached_property
    def lsa_keys(self) -> frozenset[LsaKey]:
        """All that emulated routers originate. A link's TE LSA has its interface ID as instance."""
        keys = set()
        for router in self.emulated:
            links = self.network.links_at[self.nodes[router]]
            instances = 0, *(self.interfaces[link.id] for link in links)
            keys |= {LsaKey(ROUTER, router, router), *(te_key(router, each) for each in instances)}
        return frozenset(keys)

    @cached_property
    def router(self) -> Router:
        """Path computation for detours and dynamic traffic."""
        return Router(self.network, self.services.routing)

    @cached_property
    def sharing_rule(self) -> Separation:
        """What keeps two working routes' backups from sharing a channel, as in provisioning."""
        return sharing_rule(self.network, self.services.routing)

    @cached_property
    def worst_priority(self) -> int:
        """The priority of the connections that can preempt nobody."""
        in_use = [service.priority for service in self.services.classes.values()]
        return max(in_use, default=0) if self.services.preemption else 0

    @property
    def lifetime(self) -> int:
        """How long our own nodes' state lasts without a refresh."""
        return lifetime_of(self.signalling.refresh)
