"""One LSP as one node holds it, and the states that it goes through there."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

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
    SsonSenderTspec,
)
from gmplsd.protocol.codec.routes import ExplicitRoute, PrimaryPathRoute, RecordRoute
from gmplsd.topology.network import Link
from gmplsd.topology.spectrum import Block, Wavelengths, wavelengths_of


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

NO_HOPS = RecordRoute(())
_LAMBDA = LabelRequest()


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
    """One wavelength, or slot, of one link. Only shared-mesh backups reserve it together."""

    __slots__ = ("draining", "holder", "lsps", "port")

    def __init__(self, port: tuple[str, int]) -> None:
        self.port = port
        self.lsps: tuple[Lsp, ...] = ()
        self.holder: Lsp | None = None
        self.draining: tuple[bytes, ...] = ()
        """The LSPs that we have let go, but that the neighbour may still connect."""

    def leave(self, lsp: "Lsp") -> None:
        """Take an LSP's reservation off."""
        place = self.lsps.index(lsp)
        self.lsps = self.lsps[:place] + self.lsps[place + 1 :]


@dataclass(slots=True, eq=False)
class Side:
    """An LSP's link on one side of a node. `hop` holds the generation of the Path on that link."""

    link: Link
    peer: str
    port: Block
    hop: AnyHop
    wavelengths: Wavelengths = field(init=False)
    channels: tuple[Channel, ...] = ()
    number: int = 0
    """The Message_Identifier of the latest Path, by which an Srefresh names it."""
    label: int | None = None
    """The wavelength's label as an external neighbour writes it."""
    paths: dict[bytes, bytes] | None = None
    """The Paths of this generation that may be sent again, by their PROTECTION."""

    def __post_init__(self) -> None:
        self.wavelengths = wavelengths_of(self.port)


@dataclass(slots=True, weakref_slot=True)
class Carried:
    """The objects of a Path that every node passes on as they came.

    Nodes share one, so replace it and never change it. A frozen one is slower to make.
    """

    attribute: SessionAttribute | None
    others: tuple[RsvpObject, ...] = ()
    tspec: SenderTspec | SsonSenderTspec = LAMBDA_TSPEC
    adspec: RsvpObject | None = None
    protection: ProtectionObject | LinkProtection | None = None
    """It goes on only for a foreign LSP. Ours say at each hop how they stand there."""


@dataclass(slots=True, eq=False)
class Lsp:
    """One LSP at one node. The ingress has no `upstream`, and the egress no `downstream`."""

    session: Session
    sender: SenderTemplate
    name: str
    priority: int
    protection: ProtectionObject
    carried: Carried
    key: bytes = field(init=False)

    # What else its Path says
    explicit: ExplicitRoute = field(init=False)
    request: LabelRequest = _LAMBDA
    admin: AdminStatus | None = None
    primary_route: PrimaryPathRoute | None = None
    one_way: bool = False
    slots: int | None = None
    """Its width, on a flexible grid."""
    foreign: bool = False
    """Whether another implementation heads it."""
    rerouted: bool = field(init=False)
    """Whether it is an end-to-end detour. That may not have the P bit (RFC 4872 §11.2)."""
    backup: bool = field(init=False)
    """Whether it stands in for another LSP."""
    record: RecordRoute = NO_HOPS
    """The RRO, as it goes on."""
    recording: bool = True
    """Whether its messages have an RRO."""
    identity: int = 0
    """The hash of what a later Path must repeat to be about the same lightpath."""

    # Its place at this node
    upstream: Side | None = None
    downstream: Side | None = None
    sides: tuple[Side, ...] = ()
    """Those two, or the one that it has."""
    channels: tuple[Channel, ...] = ()
    shared: bool = False
    """Whether it is a shared-mesh backup."""
    is_tap: bool = field(init=False)
    """Whether it is a backup that ends here, and so is bridged onto another's cross-connect."""
    cross_connect_key: bytes = field(init=False)
    """Its connection's name, if backups may tap its cross-connect."""
    bridged_client: str | None = None
    """At either end of a backup: the connection that is bridged onto it."""

    # How far its signalling has come
    state: State = STANDBY
    sent: tuple[ProtectionObject, AdminStatus | None, AnyHop] | None = None
    answered: bool = False
    """A Resv has come for the latest generation."""
    answer_due: bool = False
    """Our own answer waits for the switch."""
    resv_record: RecordRoute | None = None
    """The RRO of the latest Resv, as it came."""
    returned: tuple[RsvpObject, ...] = ()
    """The objects of that Resv that go on unread."""
    refreshed: int = 0
    epoch: int | None = None
    """The epoch of the upstream node when it last sent a numbered Path."""

    # Whom this node tells of trouble, and what it has said
    notify_request: NotifyRequest | None = None
    head: str | None = None
    """The node that `notify_request` names."""
    km: float = 0.0
    """The length of the route back to the ingress."""
    unavailable_since: int | None = None
    """Since when another LSP has kept it from a shared channel here."""
    waiting: bool = False
    """Whether it has asked for that channel, and not only been warned."""

    # What the head end has been told, and by whom
    owner: Owner | None = None
    faults: frozenset[tuple[str, int]] = frozenset()
    """Each node that reports a broken link, with the link's interface ID."""
    unavailable_at: frozenset[str] = frozenset()
    """The nodes that report its shared channels unavailable."""

    def __post_init__(self) -> None:
        self.key, flags = key_of(self.session, self.sender), self.protection
        is_detour = self.sender.lsp >= FIRST_DETOUR
        self.rerouted = is_detour and flags.recovery == Recovery.FULL_REROUTING
        self.backup = flags.protecting or self.rerouted

    @property
    def width(self) -> int:
        """How many adjacent channels it takes on each link."""
        return self.slots or 1

    @property
    def dedicated(self) -> bool:
        """Whether its backups stay cross-connected, so that only the ends need to switch."""
        return self.protection.recovery in (Recovery.ONE_FOR_N, Recovery.ONE_PLUS_ONE)

    @property
    def by_span(self) -> bool:
        """Whether it is protected link by link, or is such a link's detour (RFC 4873)."""
        return bool(self.protection.segment)

    @property
    def yielding(self) -> bool:
        """Whether its connection could go back to its working path (RFC 4872 §14.1, O bit)."""
        return not self.protection.operational

    def place(self, upstream: Side | None, downstream: Side | None) -> None:
        """Give it its sides."""
        self.upstream, self.downstream = upstream, downstream
        transit = upstream is not None and downstream is not None
        self.sides = tuple(filter(None, (upstream, downstream)))
        self.shared = self.primary_route is not None
        self.is_tap = self.backup and not transit
        untapped = transit and (self.backup or not self.by_span)
        self.cross_connect_key = self.key if untapped else self.name.encode()

    def step(self, step: Step) -> None:
        """Make a transition."""
        try:
            self.state = TRANSITIONS[self.state][step]
        except KeyError:
            raise AssertionError(f"{self.name}: {step.name} in state {self.state.name}") from None
