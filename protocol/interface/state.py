"""What a controller saves when the whole daemon stops. A crash would lose all of it.

LSPs are in it only by their keys. The rest is learnt again from the switches and the orders.
"""

from dataclasses import dataclass

from gmplsd.protocol.codec.ospf.lsas import LsaKey
from gmplsd.topology.saved import Saved


@dataclass(frozen=True, slots=True)
class SearchState:
    """A search for a backup. Backups go by their place among the connection's."""

    started: int
    retake: bool
    tried: tuple[int, ...]
    refused: bool


@dataclass(frozen=True, slots=True)
class BackOff:
    """A backup's back-off: its failures in a row, their links, and when it ends."""

    failures: int = 0
    avoid: frozenset[str] = frozenset()
    until: int | None = None
    unwatched_since: int | None = None
    review: int | None = None
    """When a detour looks again at the links that it avoids."""


@dataclass(frozen=True, slots=True)
class HeadState:
    """The saved state of a head end. `due` is when its timer expires."""

    phase: str
    broken: bool
    failed_at: int
    waiting_since: int
    request_open: bool
    checking: int
    search: SearchState
    barred: tuple[int, ...]
    back_offs: tuple[BackOff, ...]
    due: int | None


@dataclass(frozen=True, slots=True)
class Origination:
    """One of a router's own LSAs: its last sequence number, and when it may have the next."""

    key: LsaKey
    sequence: int
    not_before: int
    forced: bool


@dataclass(frozen=True, slots=True)
class OspfState:
    """The saved state of an OSPF router. An adjacency that was not Full is formed again."""

    lsas: tuple[bytes, ...]
    full: dict[str, tuple[LsaKey, ...]]
    """The emulated neighbours that are Full, each with what it has yet to acknowledge."""
    originations: tuple[Origination, ...]
    dark: tuple[str, ...]


@dataclass(frozen=True)
class ControllerState(Saved):
    """The saved state of one controller."""

    stream: bytes
    lsps: tuple[bytes, ...]
    """Oldest first, since age breaks ties."""
    failed_links: tuple[str, ...]
    holding_off: dict[str, int]
    """When each link's loss of light will count as a failure."""
    faults: dict[bytes, frozenset[tuple[str, int]]]
    """What has been reported of each LSP that it heads."""
    barred: dict[bytes, tuple[int, bool]]
    """Since when each shared backup has been unavailable here, and whether it has asked."""
    unanswered: frozenset[bytes]
    """The backups that are not set up yet."""
    unconfirmed: frozenset[bytes]
    """The backups whose tail end may carry another client than the head end."""
    last_detour: int
    """Where it is in its numbering of detours."""
    watching: tuple[str, ...]
    """The connections that wait for flooding to tell of a way round."""
    heads: dict[str, HeadState]
    ospf: OspfState | None = None
