"""The gateway: the real sockets by which emulated nodes speak to external ones."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from functools import partial
from ipaddress import IPv4Address

import structlog

from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.live.daemon import Daemon
from gmplsd.daemon.rates import TokenBucket
from gmplsd.daemon.transport.peering import local_addresses
from gmplsd.daemon.transport.ports import Port, RawPort, UdpPort
from gmplsd.topology.network import Network

MAX_RATE = 500
"""Datagrams a second from each external node."""
MAX_BYTES = 4096
"""Of one RSVP message or OSPF packet."""

_BURST_SECONDS = 2
_MAX_WAITING = 2_000

_log = structlog.get_logger()


class Gateway:
    """Every external node's port. It outlives experiments."""

    def __init__(self, network: Network) -> None:
        self.dropped = 0
        """Datagrams that were foreign, malformed or past a limit."""
        self._locals = local_addresses(network)
        self._ports: dict[str, Port] = {}
        self._allowances = {node: TokenBucket(MAX_RATE, _BURST_SECONDS) for node in self._locals}
        self._waiting: asyncio.Queue[tuple[str, str, bytes]] = asyncio.Queue(_MAX_WAITING)
        self._failing: set[str] = set()

    @classmethod
    @asynccontextmanager
    async def open(cls, network: Network, ospf: bool) -> AsyncIterator["Gateway"]:
        """Open the sockets, or raise InputError."""
        gateway = cls(network)
        with ExitStack() as ports:
            for node, external in network.externals.items():
                own, arrive = gateway._locals[node], partial(gateway._arrive, node)
                port: Port = (
                    UdpPort(node, external.address, own, arrive)
                    if external.address.port
                    else RawPort(node, external.address, own, arrive, ospf)
                )
                ports.callback(port.close)
                await port.open()
                gateway._ports[node] = port
                local = {neighbour: str(address) for neighbour, address in own.items()}
                _log.info("external", node=node, address=str(external.address), local=local)
            yield gateway

    @property
    def outside(self) -> Outside:
        """What an emulation needs of it."""
        addresses: dict[str, dict[str, int]] = {}
        for external, own in self._locals.items():
            for node, address in own.items():
                addresses.setdefault(node, {})[external] = int(IPv4Address(address.host))
        return Outside(self._transmit, addresses)

    @asynccontextmanager
    async def feeding(self, daemon: Daemon) -> AsyncIterator[None]:
        """Give a daemon whatever arrives."""
        task = asyncio.create_task(self._feed(daemon))
        try:
            yield
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)  # The daemon raises its own errors.

    async def _feed(self, daemon: Daemon) -> None:
        while True:
            if not await daemon.receive(*await self._waiting.get()):
                self.dropped += 1

    def _arrive(self, external: str, to: str | None, data: bytes) -> None:
        """A datagram for no node is one that its port would not hear."""
        fits = to is not None and len(data) <= MAX_BYTES and not self._waiting.full()
        if to and fits and self._allowances[external].take():
            self._waiting.put_nowait((external, to, data))
        else:
            self.dropped += 1

    def _transmit(self, source: str, to: str, data: bytes) -> None:
        try:
            self._ports[to].send(source, data)
        except OSError as error:  # It is lost like any other, and soft state makes up for it.
            if to not in self._failing:
                _log.warning("external_unreachable", node=to, cause=error.strerror)
            self._failing.add(to)
        else:
            self._failing.discard(to)
