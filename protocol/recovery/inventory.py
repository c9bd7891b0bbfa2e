"""The inventory of all that one node heads, and the steps from which schemes build it."""

from collections.abc import Sequence

from gmplsd.protocol.interface.orders import Note
from gmplsd.protocol.recovery.backups import BackupPool
from gmplsd.protocol.recovery.circuit import Circuit
from gmplsd.protocol.recovery.detours import Detours, EndToEndDetour
from gmplsd.protocol.recovery.group import Group, GroupBackup
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.pathfinder import pathfinder_for
from gmplsd.protocol.recovery.templates import LspTemplate
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.services import Connection


class Inventory:
    """A node's circuits, head ends and groups, by the name of their connection or group."""

    def __init__(self, signaller: Signaller) -> None:
        self.signaller = signaller
        self.domain = signaller.context.domain
        self.pathfinder = pathfinder_for(signaller)
        self.detours = Detours(signaller, self.pathfinder)
        self.working: dict[str, Circuit] = {}
        self.backups: dict[str, list[Circuit]] = {}
        self.heads: dict[str, Head] = {}
        self.groups: dict[str, Group] = {}
        self.extras: dict[str, GroupBackup] = {}
        """The backup that each connection of extra traffic rides."""
        self.notes: dict[str, Note] = {}
        """From before a restart, until the orders have been replayed."""

    def add_backups(
        self, name: str, templates: Sequence[LspTemplate], lightpaths: Sequence[Lightpath]
    ) -> list[Circuit]:
        """The circuits of a connection's or group's planned backups, not yet signalled."""
        planned = zip(templates, lightpaths, strict=True)
        self.backups[name] = [Circuit(self.signaller, *each) for each in planned]
        return self.backups[name]

    def add_head(self, head: Head) -> None:
        """Give a head end its note, and join it to its pools."""
        self.heads[head.name] = head
        head.note = self.notes.get(head.name, head.note)
        for pool in head.pools:
            pool.join(head)

    def protect(self, connection: Connection, working: Circuit, *pools: BackupPool) -> Head:
        """Protect a connection end to end: by these pools, and then by rerouting if it may."""
        if connection.reroutes:
            pools += (EndToEndDetour(self.detours, working.template),)
        head = Head(
            self.signaller.context,
            connection,
            working.lightpath.route,
            lambda: working.lsp if working.established else None,
            pools,
        )
        head.working_lsp = working.lsp
        self.add_head(head)
        return head

    def remove(self, name: str) -> None:
        """Tear down all that has this name."""
        self.backups.pop(name, None)
        if head := self.heads.pop(name, None):
            head.close()
        if circuit := self.working.pop(name, None):
            circuit.close()
        if carrier := self.extras.pop(name, None):
            carrier.extra = None
            carrier.sync()
        if group := self.groups.pop(name, None):
            for backup in group.backups:
                backup.close()
