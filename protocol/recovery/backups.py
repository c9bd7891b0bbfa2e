"""The three parties to a recovery: a client, its backups, and the pools that they come from."""

from abc import ABC, abstractmethod
from collections.abc import Collection

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.objects import LSP_RECOVERED, AdminStatus, Error, ErrorSpec
from gmplsd.protocol.interface.effects import Remember
from gmplsd.protocol.interface.orders import Command, Note
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.recovery.phases import Phase, Trigger
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.delivery import Callback
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.messages import notify
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.network import Route
from gmplsd.topology.services import Connection

LOCKED_OUT = AdminStatus(AdminStatus.LOCKOUT)

_FORCED = -1  # a rank above every priority


class Client(ABC):
    """A protected connection, as its backups and their pools see it."""

    working_lsp: Lsp

    def __init__(self, context: Context, connection: Connection, route: Route) -> None:
        self.name = connection.id
        self.connection = connection
        self.route = route
        """The part of the working route that is protected here."""
        self.phase = Phase.NORMAL
        self.note = Note()
        self.broken = False
        self.failed_at = 0
        self.waiting_since = 0
        self._context = context

    @property
    def command(self) -> Command | None:
        """The operator's command that is in force."""
        return self.note.command

    @property
    def rank(self) -> int:
        """Who may preempt whom in a group. Lower is better."""
        if self.command == "force":
            return _FORCED
        return self.connection.service.priority if self._context.domain.services.preemption else 0

    def remember(self, note: Note) -> None:
        """Change what a restarted controller will be told."""
        if note != self.note:
            self.note = note
            self._context.effects.append(Remember(self.name, note))

    @abstractmethod
    def handle(self, trigger: Trigger) -> None:
        """Take a trigger."""

    @abstractmethod
    def update(self) -> None:
        """Act on the state of the working path, and on the command in force."""

    @abstractmethod
    def on_backup_lost(self, backup: "Backup") -> None:
        """A backup has failed, or has been taken from it."""


class Backup(ABC):
    """A path that can stand in for a working one. Its `holder` is the client that has it."""

    route: Route
    repeatable = False
    """Whether each attempt takes a new route, so that one search may try it again."""

    def __init__(self, signaller: Signaller) -> None:
        self.signaller = signaller
        self.holder: Client | None = None
        self.version = 0
        """Rises when it is freed or repaired, and so is worth another attempt."""

    @property
    @abstractmethod
    def lsp(self) -> Lsp:
        """The LSP that it is."""

    @abstractmethod
    def activate(self, client: Client) -> None:
        """Move a client onto it. BACKUP_READY or BACKUP_LOST follows."""

    @abstractmethod
    def set_yielding(self, yielding: bool) -> None:
        """Let rivals know whether the holder could do without it."""

    @abstractmethod
    def revert(self) -> None:
        """Move the holder back without a hit: both ends listen to the working path first."""

    @abstractmethod
    def release(self) -> None:
        """Take the holder off at once."""

    def find_another_way(self) -> bool:
        """Its Path has had no answer. Returns whether a new attempt would take another route."""
        return False

    def save(self) -> BackOff:
        """What it has learnt from its failures."""
        return BackOff()

    def restore(self, saved: BackOff) -> None:  # noqa: B027
        """Go on from what `save` gave."""

    def notify_tail(self, error: Error, lsps: list[Lsp], on_ack: Callback) -> int:
        """Ask the tail end to switch (RFC 4872 §6.2, §7.3, §12). Returns the message's number.

        The request leaves once our own switch has let go of whatever it was told to on the backup.
        """
        context, priority = self.signaller.context, lsps[-1].priority
        tail = context.domain.nodes[self.lsp.session.egress]
        objects = notify(ErrorSpec(context.address, error), lsps)
        km = context.domain.network.km(self.route)
        orders = self.signaller.switch.clearing(self.lsp, priority)
        return self.signaller.delivery.send(
            tail, km, MessageType.Notify, objects, priority, on_ack, after=orders
        )


class SignalledBackup(Backup):
    """A backup that is connected only when it is needed. Both ends select it as they connect it."""

    reverting = False
    """The tail end has yet to answer a switchback request, which would undo a new activation."""

    def revert(self) -> None:
        self.reverting = True
        if self.lsp.bridged_client:
            self.signaller.switch.bridge(self.lsp, self.lsp.bridged_client, selected=False)
        self.notify_tail(LSP_RECOVERED, [self.lsp], self._on_reverted)

    def _on_reverted(self) -> None:
        self.reverting, holder = False, self.holder
        self.release()
        if holder:
            holder.handle(Trigger.BACKUP_RELEASED)

    def fail(self) -> None:
        """Release it, and tell the holder."""
        if holder := self.holder:
            self.release()
            holder.on_backup_lost(self)


class BackupPool(ABC):
    """A set of backups from which a client takes one."""

    locked = False
    """Whether a whole group is locked out."""
    planned = True
    """Whether its backups have their routes before they are needed."""

    @abstractmethod
    def best(self, client: Client, skip: Collection[Backup]) -> Backup | None:
        """The backup to try next."""

    @property
    @abstractmethod
    def backups(self) -> Collection[Backup]:
        """Those that exist before they are needed."""

    def await_change(self, client: Client) -> None:  # noqa: B027
        """See to it that a blocked client gets BACKUP_AVAILABLE, if that takes asking."""

    def reset_failures(self) -> None:  # noqa: B027
        """Forget what went wrong in earlier recoveries."""

    def offer(self) -> None:  # noqa: B027
        """Let the connections that wait for these backups try again."""

    def lock(self, client: Client, locked: bool) -> None:  # noqa: B027
        """Signal a connection's lockout on the backups that are its own (RFC 4872 §13)."""

    def restore_yielding(self) -> None:  # noqa: B027
        """The daemon has resumed: signal again that the client could do without its backup."""

    @abstractmethod
    def join(self, client: Client) -> None:
        """A connection is being set up."""

    @abstractmethod
    def resume(self, client: Client) -> Backup | None:
        """After a restart: the backup that a connection was on, which it holds again."""

    @abstractmethod
    def leave(self, client: Client) -> None:
        """A connection is being torn down."""
