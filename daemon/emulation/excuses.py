"""Excuses for darkness: whether a connection could be lit, read from the plant and not the nodes.

Darkness is excused only while a connection is locked out, or each of its backups is broken or
carries the light of a connection that it may not preempt. docs/reports.md gives the whole rule.
"""

from collections.abc import Mapping
from itertools import filterfalse

from gmplsd.daemon.emulation.foreign import foreign_lightpaths
from gmplsd.daemon.emulation.ledger import Ledger
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.routing.free_lightpaths import FreeLightpaths
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Block, Channel, channels_in, occupy

Channels = tuple[Channel, ...]
Blocks = tuple[Block, ...]


class Excuses:
    """The backups that are in use, and what that leaves for a connection that is dark."""

    def __init__(
        self,
        plant: Plant,
        provisioner: Provisioner,
        placements: Mapping[str, Placement],
        ledgers: Mapping[str, Ledger],
    ) -> None:
        self.borrowed: dict[str, Blocks] = {}
        """By lit connection, the blocks off its working path that its receivers listen to."""
        self._holders: dict[Channel, str] = {}
        self._plant = plant
        self._provisioner = provisioner
        self._network = provisioner.network
        self._placements = placements
        self._ledgers = ledgers
        self._free_lightpaths = FreeLightpaths(self._network)

    def follow(self, placement: Placement) -> tuple[Blocks, Blocks]:
        """Trace a connection's light anew. Returns what it had borrowed, and what it has."""
        connection = placement.connection
        name, before = connection.id, self.release(connection.id)
        if name not in self._plant.lit:
            return before, ()
        trace = self._plant.trace
        received = dict.fromkeys(trace(name, connection.source) + trace(name, connection.target))
        borrowed = tuple(filterfalse(set(placement.working.blocks).__contains__, received))
        if set(borrowed) == set(before):  # One end has moved, and the other has yet to.
            borrowed = before
        if borrowed:
            self.hold(name, borrowed)
        return before, borrowed

    def hold(self, name: str, blocks: Blocks) -> None:
        """Note what a connection has borrowed."""
        self.borrowed[name] = blocks
        self._holders.update(dict.fromkeys(channels_in(blocks), name))

    def release(self, name: str) -> Blocks:
        """Forget, and return, what a connection has borrowed."""
        borrowed = self.borrowed.pop(name, ())
        for channel in channels_in(borrowed):
            if self._holders.get(channel) == name:
                del self._holders[channel]
        return borrowed

    def usable(self, placement: Placement, waiting: bool) -> Channels | None:
        """The spare channels of one way to light a dark connection; None if it is excused.

        It is `waiting` if it has been excused up to now.
        """
        connection = placement.connection
        if not connection.traits.protected or self._plant.whole(placement.working.route):
            return ()
        if self._locked_out(placement):
            return None
        if connection.traits.by_span:
            broken = (link for link in placement.working.route if not self._plant.link_up(link))
            return () if all(self._has_detour(placement, link) for link in broken) else None
        for backup in placement.backups:
            if self._plant.whole(backup.route) and self._may_take(connection, backup, waiting):
                return backup.channels
        found = self._new_route(connection) if connection.reroutes else None
        return found.channels if found else None

    def _command(self, node: str, name: str | None) -> str | None:
        note = self._ledgers[node].notes.get(name or "")
        return note.command if note else None

    def _locked_out(self, placement: Placement) -> bool:
        connection, command = placement.connection, self._command
        source = connection.source
        return "lockout" in (command(source, connection.id), command(source, connection.group))

    def _may_take(self, claimant: Connection, backup: Lightpath, waiting: bool) -> bool:
        """A holder that needs no backup lets a wait go on until it has left, but starts none."""
        for name in filter(None, map(self._holders.get, backup.channels)):
            holder = self._placements[name]
            if not self._outranks(claimant, holder.connection) and (waiting or self._needs(holder)):
                return False
        return True

    def _needs(self, holder: Placement) -> bool:
        """Whether a connection is on a backup to stay, and not only waiting to restore."""
        connection = holder.connection
        if (command := self._command(connection.source, connection.id)) in ("force", "manual"):
            return command == "force"
        return not (connection.policy.revertive and self._plant.whole(holder.working.route))

    def _outranks(self, claimant: Connection, holder: Connection) -> bool:
        """In a group, a forced switch ranks above every priority (RFC 4427 §4.13)."""
        if holder.traits.backups == "group":
            forced = [self._command(one.source, one.id) == "force" for one in (claimant, holder)]
            if any(forced):
                return not forced[1]
        better = claimant.service.priority < holder.service.priority
        return better and self._provisioner.services.preemption

    def _has_detour(self, placement: Placement, link: str) -> bool:
        detour, pools = placement.detours.get(link, ()), self._provisioner.layout.spare
        if not detour or not self._plant.whole(detour):
            return False
        name = placement.connection.id
        return all(
            any(self._is_spare((on, each), name) for each in pools.get(on, ())) for on in detour
        )

    def _is_spare(self, channel: Channel, claimant: str) -> bool:
        """A whole detour keeps its channels, even if another cut keeps its connection dark."""
        names = (self._plant.light_in(channel) - {claimant}) & self._placements.keys()
        detours = (route for name in names for route in self._placements[name].detours.values())
        return not any(channel[0] in route and self._plant.whole(route) for route in detours)

    def _new_route(self, connection: Connection) -> Lightpath | None:
        """A whole route on spectrum that is neither planned nor in use."""
        planned = self._provisioner.layout.placements
        busy = dict(self._provisioner.reserved)
        taken = list(self._holders)
        for name in self._placements.keys() - planned.keys():
            taken += self._placements[name].working.channels
        for foreign in foreign_lightpaths(self._network, self._ledgers):
            taken += channels_in(foreign.blocks)
        occupy(busy, taken)
        broken = self._plant.broken_links() | self._network.closed_links()
        return self._free_lightpaths.find(connection, busy, broken)
