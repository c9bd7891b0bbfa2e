"""What the management plane tells a node to do.

LSPs are numbered by management, so that a restarted controller names them as before.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from gmplsd.topology.layout import GroupPlacement, Lightpath, Placement
from gmplsd.topology.services import Connection
from gmplsd.topology.signalling_limits import MAX_HEADED

Command = Literal["lockout", "force", "manual", "clear"]

MAX_NUMBER = MAX_HEADED
"""Orders count from 1 to here. The LSP IDs above are for backups and detours."""


@dataclass(frozen=True, slots=True)
class ProvisionGroup:
    """An order to signal a group's backups. `extras` names the extra traffic on each."""

    placement: GroupPlacement
    number: int
    extras: tuple[str | None, ...]


@dataclass(frozen=True, slots=True)
class Provision:
    """An order to signal a planned connection, and keep it protected."""

    placement: Placement
    number: int
    extras: tuple[str | None, ...] = ()
    lsp: int = 1


@dataclass(frozen=True, slots=True)
class Request:
    """An order to find a route and a wavelength for a connection, and signal them."""

    connection: Connection
    number: int


@dataclass(frozen=True, slots=True)
class GuardSpan:
    """An order to protect the link by which a span-protected connection leaves this node."""

    placement: Placement
    link: str


@dataclass(frozen=True, slots=True)
class Withdraw:
    """An order to tear down a connection or an empty group."""

    name: str


@dataclass(frozen=True, slots=True)
class Operate:
    """An operator's command (RFC 4872 §13)."""

    command: Command
    name: str


StandingOrder = ProvisionGroup | Provision | GuardSpan
"""An order that a restarted controller is given again."""

Order = StandingOrder | Request | Withdraw | Operate


class Note(NamedTuple):
    """What a head end keeps in stable storage about a connection or group."""

    command: Command | None = None
    detour: Lightpath | None = None
    detour_lsp: int = 0
