"""The orders that the management plane gives to nodes, and its ledgers of them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.ledger import Ledger, SavedLedger
from gmplsd.protocol.interface.orders import (
    Command,
    GuardSpan,
    Provision,
    ProvisionGroup,
    Request,
    StandingOrder,
    Withdraw,
)
from gmplsd.topology.layout import GroupPlacement, Layout, Lightpath, Placement
from gmplsd.topology.network import Network
from gmplsd.topology.services import Connection


class Orders:
    """The sender of orders. It knows which nodes a placement concerns, and what each was told."""

    def __init__(self, network: Network, layout: Layout, agents: Agents) -> None:
        self.ledgers = {node: Ledger() for node in network.nodes}
        self._network = network
        self._layout = layout
        self._agents = agents
        # Extra traffic is set up only at the start.
        self._extra_traffic: dict[str | None, list[Placement]] = {}
        for one in layout.extra_traffic():
            self._extra_traffic.setdefault(one.connection.group, []).append(one)

    def provision_group(self, placed: GroupPlacement) -> None:
        """Have a group's backups signalled."""
        name, ingress = placed.group.id, placed.group.source
        number = self.ledgers[ingress].number(name)
        self._give(ingress, ProvisionGroup(placed, number, self._extras(name, placed.backups)))

    def provision(self, placement: Placement, *, transient: bool) -> None:
        """Have a planned connection signalled and protected."""
        connection = placement.connection
        name, ingress, traits = connection.id, connection.source, connection.traits
        if traits.extra:
            return  # Its carrier's order names it.
        carries = traits.hosts_extra and not transient
        extras = self._extras(name, placement.backups) if carries else ()
        for node, link in self._guards(placement):
            self._give(node, GuardSpan(placement, link))
        self._give(ingress, Provision(placement, self.ledgers[ingress].number(name), extras))

    def request(self, connection: Connection) -> None:
        """Ask an ingress to route and signal a connection itself."""
        number = self.ledgers[connection.source].number(connection.id)
        self._agents.deliver(connection.source, Request(connection, number))

    def withdraw(self, placement: Placement) -> None:
        """Have a connection torn down."""
        connection = placement.connection
        if connection.traits.extra:
            self._remove_extra(connection)
        for node in self.heads(placement):
            self.ledgers[node].forget(connection.id)
            self._agents.deliver(node, Withdraw(connection.id))

    def heads(self, placement: Placement) -> list[str]:
        """The nodes that switch a connection."""
        return [node for node, _ in self._guards(placement)] or [placement.connection.source]

    def extra_traffic_on(self, carrier: str) -> list[Placement]:
        """The extra traffic that still rides the backups of a connection or a group."""
        placements, carried = self._layout.placements, self._extra_traffic.get(carrier, ())
        return [one for one in carried if placements.get(one.connection.id) is one]

    def commands(self) -> dict[str, Command]:
        """The operator's command that each connection or group is under."""
        notes = (item for ledger in self.ledgers.values() for item in ledger.notes.items())
        return dict(sorted((name, note.command) for name, note in notes if note.command))

    def save(self) -> dict[str, SavedLedger]:
        """Its state."""
        return {node: ledger.save() for node, ledger in self.ledgers.items()}

    def restore(self, saved: Mapping[str, SavedLedger]) -> None:
        """Go on from a saved state. The controllers are not told."""
        for node, ledger in saved.items():
            self.ledgers[node].restore(ledger)

    def _give(self, node: str, order: StandingOrder) -> None:
        self.ledgers[node].record(order)
        self._agents.deliver(node, order)

    def _guards(self, placement: Placement) -> Iterable[tuple[str, str]]:
        """The upstream node of each link of a span-protected connection."""
        if not placement.connection.traits.by_span:
            return ()
        route = placement.working.route
        return zip(self._network.nodes_on(placement.connection.source, route), route, strict=False)

    def _extras(self, carrier: str, backups: Iterable[Lightpath]) -> tuple[str | None, ...]:
        names = {one.working: one.connection.id for one in self.extra_traffic_on(carrier)}
        return tuple(names.get(backup) for backup in backups)

    def _remove_extra(self, extra: Connection) -> None:
        ledger = self.ledgers[extra.source]
        order = ledger.head_order(extra.group or "")
        assert order is not None
        extras = tuple(None if name == extra.id else name for name in order.extras)
        ledger.record(replace(order, extras=extras))
