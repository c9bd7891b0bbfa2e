"""The border with external nodes: the messages that cross it, and the light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.metering import Metering
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.protocol import codec
from gmplsd.protocol.codec.message import is_bundle, unbundle
from gmplsd.protocol.codec.ospf import packets
from gmplsd.protocol.interface.crossconnect import CrossConnect
from gmplsd.protocol.interface.effects import Send
from gmplsd.protocol.interface.events import BadMessage
from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Network


@dataclass(frozen=True, slots=True)
class Outside:
    """The way out to a scenario's external nodes."""

    transmit: Callable[[str, str, bytes], None]
    """Really sends a message: from an emulated node, to an external one."""
    local_addresses: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """As `Domain` has them."""


def require_outside(network: Network, outside: Outside | None) -> None:
    """Refuse to emulate a network whose external nodes cannot be reached."""
    if network.externals and outside is None:
        raise InputError(
            f"the node {next(iter(network.externals))!r} is external, so the scenario runs only in "
            "real time, with `gmplsd serve --allow-external`"
        )


class Border:
    """The control channel's link to the real network. Its faults and taps apply to both ways."""

    def __init__(
        self,
        network: Network,
        outside: Outside,
        clock: Clock,
        log: EventLog,
        channel: ControlChannel,
        plant: Plant,
        metering: Metering,
    ) -> None:
        self._network = network
        self._externals = network.externals
        self._transmit = outside.transmit
        self._clock = clock
        self._log = log
        self._channel = channel
        self._plant = plant
        self._metering = metering
        plant.on_reconnect = self._on_reconnect

    def send(self, source: str, message: Send) -> None:
        """Carry an emulated node's message, wherever it goes."""
        if message.to not in self._externals:
            self._channel.send(source, message)
            return
        for delay in self._channel.delays(source, message):
            self._clock.at(
                self._clock.now + delay, self._transmit, source, message.to, message.data
            )

    def receive(self, source: str, to: str, data: bytes) -> bool:
        """Carry what an external node has sent. False if it is malformed."""
        try:
            for each in unbundle(data) if is_bundle(data) else (data,):
                is_ospf = packets.is_ospf(each)
                kind = packets.decode(each).body.TYPE if is_ospf else codec.decode(each).type
                self._channel.send(source, Send(to, kind, each, km=None))
        except codec.DecodeError as error:
            self._log.publish(to, BadMessage(source, cause=str(error)))
            return False
        return True

    def _on_reconnect(self, node: str, old: CrossConnect | None, new: CrossConnect | None) -> None:
        if node not in self._externals:
            for joint, made in ((old, False), (new, True)):
                if joint:
                    self._follow(node, joint, made=made)

    def _follow(self, node: str, joint: CrossConnect, *, made: bool) -> None:
        """An external node's switch cannot be seen. It is taken to add or drop what we connect."""
        for port, adds in ((joint.upstream, True), (joint.downstream, False)):
            far = self._network.links[port[0]].other(node) if isinstance(port, tuple) else node
            if far not in self._externals:
                continue
            upstream, downstream = (joint.name, port) if adds else (port, joint.name)
            its = CrossConnect(joint.name, upstream, downstream, one_way=joint.one_way)
            self._plant.reconnect(far, None if made else its, its if made else None)
            if adds:
                kind = events.ExternalConnected if made else events.ExternalDisconnected
                self._log.publish(far, kind(joint.name))
                self._metering.reconsider()
