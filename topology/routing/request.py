"""What an algorithm is told of the lightpath that it is asked for."""

from collections.abc import Iterable
from random import Random
from typing import Literal, NamedTuple

from gmplsd.topology.failures import Risk
from gmplsd.topology.modulation import DEFAULT_RATE
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import mode_on
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Routing, ServiceClass
from gmplsd.topology.spectrum import Occupancy, only

Role = Literal["working", "backup", "detour"]


class Request(NamedTuple):
    """A request for one lightpath of a connection."""

    connection: Connection
    role: Role
    network: Network
    busy: Occupancy
    """The wavelengths that are taken, as far as whoever asks knows."""
    random: Random
    """Seeded from the scenario. An algorithm that uses no other chance gives runs that repeat."""
    avoid: frozenset[Risk] = frozenset()
    """The risks that a route must not cross."""
    retry: bool = False
    """Whether a rival took the wavelength of an earlier try."""
    candidates: int = Routing().candidates
    """The scenario's `routing.candidates`."""
    links: Route = ()
    """For an assignment, the links that the wavelength is for."""
    slots: int = 1
    """For an assignment, how many adjacent ones it takes. On a fixed grid, one wavelength."""

    @property
    def source(self) -> str:
        """The node where it starts."""
        return self.connection.source

    @property
    def target(self) -> str:
        """The node where it ends."""
        return self.connection.target

    @property
    def service(self) -> ServiceClass:
        """Its class, with a `name` and a `priority`."""
        return self.connection.service

    @property
    def protection(self) -> Protection:
        """Its scheme, which equals the word in the scenario."""
        return self.connection.protection

    @property
    def rate(self) -> float:
        """In Gb/s."""
        return self.connection.rate or DEFAULT_RATE

    def slots_on(self, route: Iterable[str]) -> int | None:
        """How many adjacent slots it would take on a route; None if that is out of reach."""
        mode = mode_on(self.network, tuple(route), self.rate)
        return mode.width if mode else None

    def links_using(self, wavelength: int) -> int:
        """On how many links of the network a wavelength is taken."""
        wanted = only(wavelength)
        return sum(bool(taken & wanted) for taken in self.busy.values())

    def __repr__(self) -> str:
        what = "working path" if self.role == "working" else self.role
        name = f" of {self.connection.id}" if self.connection.id else ""
        ends = f" from {self.source} to {self.target}" if self.source else ""
        return f"the {what}{name}{ends}"
