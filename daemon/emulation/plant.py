"""The optical plant: fibres, switches, and the light that passes through them.

It knows nothing of signalling. Each transmitter's light is followed through the cross-connects
really set and the fibres really whole, and a connection is lit when its receivers get it:
both, or the only one of a one-way lightpath.

On a flexible grid, any overlap counts as sameness does on a fixed one. Two outputs that overlap
are a collision, and an input passes on stray light from any block that overlaps its own.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.daemon.emulation.passbands import Passbands
from gmplsd.protocol.interface.crossconnect import CrossConnect, Port
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network
from gmplsd.topology.saved import Saved
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import (
    EMPTY,
    Block,
    Channel,
    Wavelengths,
    count,
    union,
    wavelengths_of,
)

Reconnected = Callable[[str, CrossConnect | None, CrossConnect | None], None]

_Signal = tuple[str, str]
"""The connection and the node whose transmitter made the light."""
_STRAY: _Signal = "", ""
"""Part of another's light, which no receiver can use."""


class Fibre(NamedTuple):
    """One direction of a link."""

    link: str
    sender: str


class _Switch:
    """One node's optical switch, with the fibres that leave it."""

    __slots__ = (
        "across",
        "arriving",
        "broken",
        "fed",
        "inputs",
        "leaving",
        "node",
        "one_way",
        "outputs",
        "receiving",
        "saved",
        "sinks",
        "source",
    )

    def __init__(self, node: str, flexible: bool) -> None:
        self.node = node
        self.across: dict[str, _Switch] = {}
        self.source: dict[Port, Port] = {}
        self.sinks: dict[Port, tuple[Port, ...]] = {}
        self.arriving: dict[Port, _Signal] = {}
        self.leaving: dict[str, dict[Block, _Signal]] = {}
        self.receiving: dict[str, int] = {}
        """The connections whose receivers here get their light, and for how many each counts."""
        self.one_way: set[Port] = set()
        """The outputs of one-way cross-connects."""
        self.broken: Counter[str] = Counter()
        self.inputs = Passbands() if flexible else None
        """The blocks that are listened to, or that light arrives in."""
        self.outputs = Passbands() if flexible else None
        self.saved: SavedSwitch | None = None
        """What `save` gave, until the switch or a fibre from it changes."""
        self.fed: dict[Fibre, Wavelengths] | None = None
        """What `connected` gave, until the switch changes."""

    def join(self, output: Port, source: Port) -> None:
        self.source[output] = source
        self.sinks[source] = (*self.sinks[source], output) if source in self.sinks else (output,)
        if self.inputs and self.outputs:
            self.inputs.add(source)
            self.outputs.add(output)

    def part(self, output: Port) -> None:
        source = self.source.pop(output)
        self.one_way.discard(output)
        if len(sinks := self.sinks.pop(source)) > 1:
            place = sinks.index(output)
            self.sinks[source] = sinks[:place] + sinks[place + 1 :]
        if self.inputs and self.outputs:
            self.outputs.discard(output)
            if source not in self.sinks and source not in self.arriving:
                self.inputs.discard(source)

    def heard_at(self, source: Port) -> _Signal | None:
        """The light at an input."""
        if isinstance(source, str):
            return source, self.node
        for each in self.inputs.overlapping(source) if self.inputs else ():
            if each in self.arriving:
                return _STRAY
        return self.arriving.get(source)

    def arrive(self, port: Port, signal: _Signal | None, outputs: "list[_Output]") -> None:
        """Take light, or darkness, at an input, and add the outputs that it changes."""
        if signal:
            self.arriving[port] = signal
        else:
            self.arriving.pop(port, None)
        if self.inputs:
            if signal:
                self.inputs.add(port)
            elif port not in self.sinks:
                self.inputs.discard(port)
            if others := self.inputs.overlapping(port):
                for source in port, *others:
                    for output in self.sinks.get(source, ()):
                        outputs.append((self, output, self.heard_at(source)))
                return
        for output in self.sinks.get(port, ()):
            outputs.append((self, output, signal))

    def connected(self) -> dict[Fibre, Wavelengths]:
        if self.fed is None:
            by_link = dict.fromkeys(self.across, EMPTY)
            for output in self.source:
                if not isinstance(output, str):
                    by_link[output[0]] |= wavelengths_of(output)
            self.fed = {Fibre(link, self.node): taken for link, taken in by_link.items()}
        return self.fed

    def save(self) -> "SavedSwitch":
        if self.saved is None:
            one_way = [output for output in self.source if output in self.one_way]
            self.saved = SavedSwitch(list(self.source.items()), dict(self.broken), one_way)
        return self.saved


_Output = tuple[_Switch, Port, _Signal | None]
"""Light, or darkness, at an output."""


@dataclass(frozen=True)
class SavedSwitch(Saved):
    """Each output of a switch with its input, and how many faults each fibre from it has."""

    feeds: list[tuple[Port, Port]]
    broken: dict[str, int]
    one_way: list[Port] = field(default_factory=list)


@dataclass(frozen=True)
class SavedPlant(Saved):
    """The plant. The light follows from it."""

    switches: dict[str, SavedSwitch]
    misconnections: int
    collisions: int


class Plant:
    """Every fibre and switch, and the connections that are lit through them."""

    def __init__(self, network: Network) -> None:
        self.on_light: Callable[[Mapping[str, bool], bool], None] = lambda _, __: None
        """Called at each change to the plant, and whether a switch made it. It is given each
        connection whose receivers were touched, and whether it went dark or came back."""
        self.on_reconnect: Reconnected | None = None
        """Called once a switch has replaced a cross-connect."""
        self.lit: set[str] = set()
        self.misconnections = 0
        """Times that a receiver got light that was not its own."""
        self.collisions = 0
        """Times that an output was fed from two inputs: a wavelength or a slot lit twice."""
        self._network = network
        self._receivers: dict[str, int] = {}
        self._found_on: dict[str, Lightpath] = {}
        """What `is_on` has found, until the connection's receivers are touched."""
        self._switches = {node: _Switch(node, bool(network.flexible)) for node in network.nodes}
        for node, switch in self._switches.items():
            for link in network.links_at[node]:
                switch.across[link.id] = self._switches[link.other(node)]
                switch.leaving[link.id] = {}

    def fibre_up(self, fibre: Fibre) -> bool:
        """Whether one direction of a link is whole."""
        return fibre.link not in self._switches[fibre.sender].broken

    def dark_inputs(self, node: str) -> tuple[str, ...]:
        """The links whose fibre towards a node is broken."""
        across = self._switches[node].across
        return tuple(link for link, sender in across.items() if link in sender.broken)

    def link_up(self, link: str) -> bool:
        """Whether both directions of a link are whole."""
        ends = self._network.links[link]
        return not (link in self._switches[ends.a].broken or link in self._switches[ends.b].broken)

    def whole(self, route: Iterable[str]) -> bool:
        """Whether every link of a route is up."""
        return all(map(self.link_up, route))

    def broken_links(self) -> set[str]:
        """The links that are not up."""
        return {link for switch in self._switches.values() for link in switch.broken}

    def light_in(self, channel: Channel) -> set[str]:
        """The connections whose light is sent into a channel, in either direction."""
        ends = self._network.links[channel[0]]
        sent = (self._switches[node].leaving[ends.id].get(channel) for node in (ends.a, ends.b))
        return {signal[0] for signal in sent if signal}

    def wavelengths_lit(self, link: str) -> int:
        """How many wavelengths are sent into a link, in either direction."""
        ends = self._network.links[link]
        a, b = (self._switches[node].leaving[link] for node in (ends.a, ends.b))
        blocks = a.keys() | b.keys()
        return count(union(map(wavelengths_of, blocks))) if self._network.flexible else len(blocks)

    def connected(self) -> dict[Fibre, Wavelengths]:
        """The wavelengths that are cross-connected onto each fibre, lit or not."""
        found: dict[Fibre, Wavelengths] = {}
        for switch in self._switches.values():
            found |= switch.connected()
        return found

    def trace(self, connection: str, node: str) -> list[Block]:
        """The blocks by which a lit connection's light reaches `node`, nearest first."""
        switch, channels = self._switches[node], []
        port = switch.source[connection]
        while not isinstance(port, str):
            channels.append(port)
            switch = switch.across[port[0]]
            port = switch.source[port]
        return channels

    def channels_of(self, connection: Connection) -> list[Block]:
        """The blocks that a lit connection takes, from its source."""
        if connection.one_way:
            return self.trace(connection.id, connection.target)[::-1]
        return self.trace(connection.id, connection.source)

    def is_on(self, connection: Connection, lightpath: Lightpath) -> bool:
        """Whether a lit connection's light takes this lightpath."""
        if self._found_on.get(connection.id) is not lightpath:
            if tuple(self.channels_of(connection)) != lightpath.blocks:
                return False
            self._found_on[connection.id] = lightpath
        return True

    def reconnect(self, node: str, old: CrossConnect | None, new: CrossConnect | None) -> None:
        """Replace one cross-connect by another, in one step."""
        switch = self._switches[node]
        switch.saved = switch.fed = None
        before, after = old.feeds() if old else {}, new.feeds() if new else {}
        touched: dict[str, None] = {}
        for output, source in before.items():
            if after.get(output) != source and switch.source.get(output) == source:
                switch.part(output)
                if isinstance(output, str) or output in switch.leaving[output[0]]:
                    self._propagate([(switch, output, None)], touched)
        for output, source in after.items():
            if before.get(output) == source:
                continue
            if output in switch.source or (switch.outputs and switch.outputs.overlapping(output)):
                self.collisions += 1
                continue
            switch.join(output, source)
            if new and new.one_way:
                switch.one_way.add(output)
            if signal := switch.heard_at(source):
                self._propagate([(switch, output, signal)], touched)
        self._report(touched, switched=True)
        if self.on_reconnect:
            self.on_reconnect(node, old, new)

    def add_faults(self, fibres: Iterable[Fibre], faults: int) -> list[Fibre]:
        """Add `faults` (1 or −1) to each fibre. Returns those that broke or became whole."""
        changed: list[Fibre] = []
        touched: dict[str, None] = {}
        for fibre in fibres:
            switch = self._switches[fibre.sender]
            was_broken, switch.saved = fibre.link in switch.broken, None
            switch.broken[fibre.link] += faults
            broken = switch.broken[fibre.link] > 0
            if not broken:
                del switch.broken[fibre.link]
            if broken != was_broken:
                changed.append(fibre)
                outputs: list[_Output] = []
                for port, signal in switch.leaving[fibre.link].items():
                    switch.across[fibre.link].arrive(port, None if broken else signal, outputs)
                self._propagate(outputs, touched)
        self._report(touched, switched=False)
        return changed

    def save(self) -> SavedPlant:
        """Its state."""
        switches = {node: switch.save() for node, switch in self._switches.items()}
        return SavedPlant(switches, self.misconnections, self.collisions)

    def restore(self, saved: SavedPlant) -> None:
        """Set up a plant that is dark as it was saved. `on_light` is not called."""
        outputs: list[_Output] = []
        for node, switch in self._switches.items():
            switch.fed = None
            switch.broken.update(saved.switches[node].broken)
            switch.one_way.update(saved.switches[node].one_way)
            for output, source in saved.switches[node].feeds:
                switch.join(output, source)
                if isinstance(source, str):
                    outputs.append((switch, output, (source, node)))
        self._propagate(outputs[::-1], {})
        self.lit.update(name for name, receivers in self._receivers.items() if receivers == 2)
        self.misconnections, self.collisions = saved.misconnections, saved.collisions

    def _propagate(self, outputs: list[_Output], touched: dict[str, None]) -> None:
        while outputs:
            switch, output, signal = outputs.pop()
            if isinstance(output, str):
                self._receive(switch, output, signal)
                touched[output] = None
                continue
            link = output[0]
            if signal is _STRAY and switch.leaving[link].get(output) is _STRAY:
                continue  # It may have come round in a loop.
            if signal:
                switch.leaving[link][output] = signal
            elif switch.leaving[link].pop(output, None) is None:
                continue
            if link not in switch.broken:
                switch.across[link].arrive(output, signal, outputs)

    def _receive(self, switch: _Switch, connection: str, signal: _Signal | None) -> None:
        right = signal is not None and signal[0] == connection and signal[1] != switch.node
        if signal and not right:
            self.misconnections += 1
        if right == (connection in switch.receiving):
            return
        receivers = self._receivers.pop(connection, 0)
        if right:
            switch.receiving[connection] = weight = 2 if connection in switch.one_way else 1
            receivers += weight
        else:
            receivers -= switch.receiving.pop(connection)
        if receivers:
            self._receivers[connection] = receivers

    def _report(self, connections: Iterable[str], *, switched: bool) -> None:
        touched = {}
        for connection in connections:
            self._found_on.pop(connection, None)
            lit = self._receivers.get(connection) == 2
            touched[connection] = changed = lit != (connection in self.lit)
            if changed:
                self.lit ^= {connection}
        self.on_light(touched, switched)
