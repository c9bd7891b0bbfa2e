"""What a head end needs of a backup, and of the set that it chooses from."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.objects import Error, ErrorSpec
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.signalling.delivery import Callback
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.messages import notify
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.network import Route

if TYPE_CHECKING:
    from gmplsd.protocol.recovery.head import Head


class Backup(ABC):
    """It cues its holder with READY, LOST and RELEASED."""

    route: Route

    def __init__(self, signaller: Signaller) -> None:
        self.signaller = signaller
        self.holder: Head | None = None
        self.version = 0
        """Rises when it is freed or repaired, and so is worth another attempt."""

    @property
    @abstractmethod
    def lsp(self) -> Lsp:
        """The LSP that it is."""

    @abstractmethod
    def engage(self, head: "Head") -> None:
        """Move a connection onto it."""

    @abstractmethod
    def mark(self, *, yielding: bool) -> None:
        """Let rivals know whether the holder could do without it."""

    @abstractmethod
    def revert(self) -> None:
        """Move the holder back without a hit: both ends listen to the working path first."""

    @abstractmethod
    def drop(self) -> None:
        """Let go at once."""

    def save(self) -> BackOff:
        """What it has learnt from its failures."""
        return BackOff()

    def restore(self, saved: BackOff) -> None:  # noqa: B027
        """Go on from what `save` gave."""

    def tell_tail(self, error: Error, lsps: list[Lsp], on_ack: Callback) -> int:
        """Ask the tail end to switch (RFC 4872 §6.2, §7.3, §12). Returns the message's number."""
        context = self.signaller.context
        tail = context.domain.nodes[self.lsp.session.egress]
        objects = notify(ErrorSpec(context.address, error), lsps)
        km = context.domain.network.km(self.route)
        return self.signaller.delivery.send(tail, km, MessageType.Notify, objects, on_ack)


class Choice(ABC):
    """Where a connection finds its backups."""

    locked = False
    """Whether a whole group is locked out."""
    planned = True
    """Whether its backups have their routes before they are needed."""

    @abstractmethod
    def best(self, head: "Head", skip: Collection[Backup]) -> Backup | None:
        """The backup to try next."""

    @property
    @abstractmethod
    def backups(self) -> Collection[Backup]:
        """Those that exist before they are needed."""

    def await_change(self, head: "Head") -> None:  # noqa: B027
        """See to it that a waiting connection gets an OFFER, if that takes asking."""

    def start_afresh(self) -> None:  # noqa: B027
        """Forget what went wrong in earlier recoveries."""

    def offer(self) -> None:  # noqa: B027
        """Let the connections that wait for these backups try again."""

    def lock(self, head: "Head", locked: bool) -> None:  # noqa: B027
        """Signal a connection's lockout on the backups that are its own (RFC 4872 §13)."""

    @abstractmethod
    def join(self, head: "Head") -> None:
        """A connection is being set up."""

    @abstractmethod
    def resume(self, head: "Head") -> Backup | None:
        """After a restart: the backup that a connection was on, which it holds again."""

    @abstractmethod
    def leave(self, head: "Head") -> None:
        """A connection is being torn down."""
