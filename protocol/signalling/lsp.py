"""One LSP as one node holds it, and the states that it goes through there."""

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

from gmplsd.protocol.codec import RsvpObject
from gmplsd.protocol.codec.objects import (
    LAMBDA_TSPEC,
    AdminStatus,
    AnyHop,
    ErrorSpec,
    FilterSpec,
    LabelRequest,
    LinkProtection,
    NotifyRequest,
    ProtectionObject,
    Recovery,
    SenderTemplate,
    SenderTspec,
    Session,
    SessionAttribute,
)
from gmplsd.protocol.codec.routes import ExplicitRoute, PrimaryPathRoute, RecordRoute
from gmplsd.protocol.interface.crossconnect import ChannelPort
from gmplsd.topology.network import Link


class State(IntEnum):
    """An LSP's state at one node. A Path claims its channels, and only the Resv connects them."""

    STANDBY = 0  # reserved, and not asked for
    QUEUED = 1  # asked for; another LSP is about to leave a channel
    CLEARING = 2  # it has both channels here, but the switch has yet to take their last client off
    CLAIMED = 3  # it has both channels here, and awaits the Resv
    CONFIRMED = 4  # the Resv has come, but the neighbour may still have another LSP on a channel
    UP = 5
    LOST = 6  # refused or preempted, and the ingress has not yet let go


class Step(IntEnum):
    """What moves an LSP from state to state."""

    ASK = 0
    GRANT = 1
    HOLD = 2
    CONFIRM = 3
    CONNECT = 4
    LOSE = 5
    RELEASE = 6


STANDBY, QUEUED, CLEARING, CLAIMED, CONFIRMED, UP, LOST = State
ASK, GRANT, HOLD, CONFIRM, CONNECT, LOSE, RELEASE = Step

TRANSITIONS: dict[State, dict[Step, State]] = {
    STANDBY: {ASK: QUEUED, RELEASE: STANDBY},
    QUEUED: {GRANT: CLAIMED, LOSE: LOST, RELEASE: STANDBY},
    CLEARING: {GRANT: CLAIMED, LOSE: LOST, RELEASE: STANDBY},
    CLAIMED: {HOLD: CLEARING, CONFIRM: CONFIRMED, LOSE: LOST, RELEASE: STANDBY},
    CONFIRMED: {CONNECT: UP, LOSE: LOST, RELEASE: STANDBY},
    UP: {LOSE: LOST, RELEASE: STANDBY},
    LOST: {ASK: QUEUED, RELEASE: STANDBY},
}
ACTIVE = frozenset({CLAIMED, CONFIRMED, UP})
"""The states in which the next node has been asked for the LSP."""

FIRST_DETOUR = 0xD000
"""The LSP IDs from here up are for detours."""

_NO_HOPS = RecordRoute(())
_NOTHING: frozenset[Any] = frozenset()  # shared, as most LSPs are only in transit


def key_of(session: Session, sender: SenderTemplate | FilterSpec) -> bytes:
    """What names an LSP (RFC 3209 §4.6)."""
    return session.wire + sender.wire[4:]


class Owner(Protocol):
    """The part of a head end that is told what happens to an LSP."""

    def answered(self) -> None:
        """A Resv has come."""

    def rejected(self, error: ErrorSpec) -> None:
        """It could not be set up, or was torn down, and no node holds it any more."""

    def reported(self) -> None:
        """Its `faults` or `unavailable_at` have changed."""

    def asked_to_yield(self) -> None:
        """Another LSP needs one of its channels."""


class Channel:
    """One wavelength of one link. Only shared-mesh backups reserve it together."""

    __slots__ = ("draining", "holder", "lsps", "port")

    def __init__(self, port: ChannelPort) -> None:
        self.port = port
        self.lsps: list[Lsp] = []
        self.holder: Lsp | None = None
        self.draining: list[bytes] = []
        """The LSPs that we have let go, but that the neighbour may still connect."""


class Side:
    """An LSP's link on one side of a node. `hop` holds the generation of the Path on that link."""

    __slots__ = ("channel", "hop", "label", "link", "number", "peer", "port")
    channel: Channel
    hop: AnyHop

    def __init__(self, link: Link, peer: str, wavelength: int) -> None:
        self.link = link
        self.peer = peer
        self.port: ChannelPort = link.id, wavelength
        self.number = 0
        """The Message_Identifier of the latest Path, by which an Srefresh names it."""
        self.label: int | None = None
        """The wavelength's label as an external neighbour writes it."""


class Carried(NamedTuple):
    """The objects of a Path that every node passes on as they came."""

    attribute: SessionAttribute | None
    others: tuple[RsvpObject, ...] = ()
    tspec: SenderTspec = LAMBDA_TSPEC
    adspec: RsvpObject | None = None
    protection: ProtectionObject | LinkProtection | None = None
    """It goes on only for a foreign LSP. Ours say at each hop how they stand there."""


class Lsp:
    """One LSP at one node. The ingress has no `upstream`, and the egress no `downstream`."""

    explicit: ExplicitRoute
    request = LabelRequest()
    one_way = False
    foreign = False
    """Whether another implementation heads it."""
    recording = True
    """Whether its messages have an RRO."""
    returned: tuple[RsvpObject, ...] = ()
    """The objects of the latest Resv that go on unread."""
    head: str | None = None
    """The node that its NOTIFY_REQUEST names."""

    def __init__(
        self,
        session: Session,
        sender: SenderTemplate,
        name: str,
        priority: int,
        protection: ProtectionObject,
        carried: Carried,
    ) -> None:
        self.key = key_of(session, sender)
        self.session = session
        self.sender = sender
        self.name = name
        self.priority = priority
        self.protection = protection
        self.carried = carried
        self.rerouted = (
            sender.lsp >= FIRST_DETOUR and protection.recovery == Recovery.FULL_REROUTING
        )
        """Whether it is an end-to-end detour. That may not have the P bit (RFC 4872 §11.2)."""
        self.backup = protection.protecting or self.rerouted
        """Whether it stands in for another LSP."""
        self.admin: AdminStatus | None = None
        self.primary_route: PrimaryPathRoute | None = None
        self.record = _NO_HOPS
        """The RRO of the Path, as it goes on."""
        self.identity: tuple[object, ...] = ()
        """What a later Path must repeat to be about the same lightpath."""
        self.upstream: Side | None = None
        self.downstream: Side | None = None
        self.channels: tuple[Channel, ...] = ()
        self.state = STANDBY
        self.answered = False
        """A Resv has come for the latest generation."""
        self.answer_due = False
        """Our own answer waits for the switch."""
        self.sent: tuple[ProtectionObject, AdminStatus | None, AnyHop] | None = None
        self.records = (_NO_HOPS, _NO_HOPS)
        """The RRO of the latest Resv, as it came and as it goes on."""
        self.refreshed = 0
        self.epoch: int | None = None
        """The epoch of the upstream node when it last sent a numbered Path."""
        self.bridged_client: str | None = None
        """At either end of a backup: the connection that is bridged onto it."""

        # Whom this node tells of trouble, and what it has said.
        self.notify_request: NotifyRequest | None = None
        self.km = 0.0
        """The length of the route back to the ingress."""
        self.unavailable_since: int | None = None
        """Since when another LSP has kept it from a shared channel here."""
        self.waiting = False
        """Whether it has asked for that channel, and not only been warned."""

        # What the head end has been told, and by whom.
        self.owner: Owner | None = None
        self.faults: frozenset[tuple[str, int]] = _NOTHING
        """Each node that reports a broken link, with the link's interface ID."""
        self.unavailable_at: frozenset[str] = _NOTHING
        """The nodes that report its shared channels unavailable."""

    @property
    def shared(self) -> bool:
        """Whether it is a shared-mesh backup."""
        return self.primary_route is not None

    @property
    def dedicated(self) -> bool:
        """Whether its backups stay cross-connected, so that only the ends need to switch."""
        return self.protection.recovery in (Recovery.ONE_FOR_N, Recovery.ONE_PLUS_ONE)

    @property
    def by_span(self) -> bool:
        """Whether it is protected link by link, or is such a link's detour (RFC 4873)."""
        return self.protection.segment != Recovery.UNPROTECTED

    @property
    def yielding(self) -> bool:
        """Whether its connection could go back to its working path (RFC 4872 §14.1, O bit)."""
        return not self.protection.operational

    def step(self, step: Step) -> None:
        """Make a transition."""
        try:
            self.state = TRANSITIONS[self.state][step]
        except KeyError:
            raise AssertionError(f"{self.name}: {step.name} in state {self.state.name}") from None
