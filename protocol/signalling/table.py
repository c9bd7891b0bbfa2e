"""The table of the LSPs that a node holds, and of their wavelengths."""

from collections.abc import Iterable
from functools import lru_cache

from gmplsd.protocol.codec.routes import PrimaryPathRoute
from gmplsd.protocol.interface.crossconnect import ChannelPort
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Advertise
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Channel, Lsp
from gmplsd.protocol.signalling.switch import cross_connect_key, is_tap
from gmplsd.topology.failures import Risk
from gmplsd.topology.spectrum import EMPTY, only


class LspTable(dict[bytes, Lsp]):
    """A node's LSPs by their keys, and the channels that they reserve."""

    def __init__(self, context: Context) -> None:
        links = [link.id for link in context.domain.network.links_at[context.node]]
        self.used = dict.fromkeys(links, EMPTY)
        """By link, the wavelengths that are reserved."""
        self.working: dict[bytes, Lsp] = {}
        """The LSP through each cross-connect."""
        self._outbound = dict.fromkeys(links, EMPTY)
        self._channels: dict[ChannelPort, Channel] = {}
        self._context = context

    def admits(self, lsp: Lsp) -> bool:
        """Whether an LSP's channels and client port are free, or may be shared (RFC 4872 §15.4)."""
        for side in (lsp.upstream, lsp.downstream):
            if side and self.used[side.link.id] & only(side.port[1]):
                others = self._channels[side.port].lsps
                if not all(self._disjoint(lsp.primary_route, one.primary_route) for one in others):
                    return False
        return is_tap(lsp) or cross_connect_key(lsp) not in self.working

    def add(self, lsp: Lsp) -> None:
        """Reserve an LSP's channels."""
        self[lsp.key] = lsp
        if not is_tap(lsp):
            self.working[cross_connect_key(lsp)] = lsp
        for side in (lsp.upstream, lsp.downstream):
            if side:
                port = side.port
                if port not in self._channels:
                    self._channels[port] = Channel(port)
                side.channel = channel = self._channels[port]
                channel.lsps.append(lsp)
                lsp.channels += (channel,)
                self.used[port[0]] |= only(port[1])
        if lsp.downstream:
            self._advertise(lsp.downstream.port, busy=True)

    def remove(self, lsp: Lsp) -> None:
        """Give an LSP's channels up."""
        del self[lsp.key]
        if not is_tap(lsp):
            del self.working[cross_connect_key(lsp)]
        for channel in lsp.channels:
            channel.lsps.remove(lsp)
            if not channel.lsps:
                self.used[channel.port[0]] &= ~only(channel.port[1])
                if not channel.draining:
                    del self._channels[channel.port]
        if side := lsp.downstream:
            leaving = (one.downstream for one in side.channel.lsps)
            self._advertise(side.port, busy=any(one and one.port == side.port for one in leaving))

    def reorder(self, keys: Iterable[bytes]) -> None:
        """Make it as if these LSPs had been added in this order."""
        for key in filter(self.__contains__, keys):
            self[key] = lsp = self.pop(key)
            for channel in lsp.channels:
                channel.lsps.remove(lsp)
                channel.lsps.append(lsp)

    def advertise_all(self) -> None:
        """Replace whatever we flooded before a restart."""
        self._context.effects += [Advertise(*each) for each in self._outbound.items()]

    def _advertise(self, port: ChannelPort, *, busy: bool) -> None:
        link, wavelength = port[0], only(port[1])
        before = self._outbound[link]
        self._outbound[link] = after = before | wavelength if busy else before & ~wavelength
        if after != before:
            self._context.effects.append(Advertise(link, after))

    def _disjoint(self, one: PrimaryPathRoute | None, other: PrimaryPathRoute | None) -> bool:
        if not (one and other):
            return False
        domain = self._context.domain
        return _risks(domain, one.interfaces).isdisjoint(_risks(domain, other.interfaces))


@lru_cache(maxsize=4096)
def _risks(domain: Domain, working: tuple[int, ...]) -> frozenset[Risk]:
    route = tuple(domain.links[interface].id for interface in working)
    return frozenset(domain.sharing_rule.risks(route))
