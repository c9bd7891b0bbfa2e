"""What provisioning decided: the route and wavelengths of every lightpath.

The emulator signals a layout and the analytic models read it. It is all that the two share.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.topology.network import Route
from gmplsd.topology.services import Connection, Group
from gmplsd.topology.spectrum import Block, Channel, channels_in


class Lightpath(NamedTuple):
    """A route, and the wavelength (counted from 0) that it uses on each link.

    On a flexible grid that is its first slot, and it takes `width` adjacent ones.
    """

    route: Route
    wavelengths: tuple[int, ...]
    width: int = 1

    @property
    def blocks(self) -> tuple[Block, ...]:
        """What it takes of each link. A span's detour has none yet: it gets them hop by hop."""
        firsts = zip(self.route, self.wavelengths, strict=False)
        return tuple(firsts if self.width == 1 else ((*each, self.width) for each in firsts))

    @property
    def channels(self) -> tuple[Channel, ...]:
        """Every channel of its blocks."""
        if self.width == 1:
            return tuple(zip(self.route, self.wavelengths, strict=False))
        return tuple(channels_in(self.blocks))


@dataclass(frozen=True, slots=True)
class Placement:
    """An accepted connection. Its `protection` is never `auto`.

    `backups` are in the order that they are tried. A group's member lists the group's, in its own
    order. Shared backups contend wherever they have a channel in common. Extra traffic has the
    backup that it rides as its `working`.
    """

    connection: Connection
    working: Lightpath
    backups: tuple[Lightpath, ...] = ()
    detours: Mapping[str, Route] = field(default_factory=dict)
    """For span protection: by working link, a route from its upstream to its downstream end."""

    @property
    def links(self) -> list[str]:
        """The links of its working route, its backups and its detours."""
        routes = (self.working.route, *(one.route for one in self.backups), *self.detours.values())
        return [link for route in routes for link in route]


@dataclass(frozen=True, slots=True)
class GroupPlacement:
    """An accepted M:N group."""

    group: Group
    backups: tuple[Lightpath, ...]


class Refusal(NamedTuple):
    """A request that cannot be met."""

    connection: Connection
    reason: str


@dataclass(slots=True)
class Layout:
    """Every request's fate, by id."""

    placements: dict[str, Placement] = field(default_factory=dict)
    groups: dict[str, GroupPlacement] = field(default_factory=dict)
    refused: dict[str, Refusal] = field(default_factory=dict)
    spare: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By link, the pool of wavelengths that span detours draw on."""
    warnings: list[str] = field(default_factory=list)
    promised: bool = False
    """Whether `auto` has been asked for. From then on, no shared backup may break a promise."""

    def carrying_extra(self) -> set[Lightpath]:
        """The backups that extra traffic rides."""
        return {one.working for one in self.extra_traffic()}

    def extra_traffic(self) -> list[Placement]:
        """The connections that ride another's backup."""
        return [one for one in self.placements.values() if one.connection.traits.extra]
