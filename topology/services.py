"""What users ask of a network: classes, protection groups and connections."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gmplsd.topology.modulation import DEFAULT_RATE
from gmplsd.topology.network import Route
from gmplsd.topology.schemes import TRAITS, Protection, Traits, default_scheme
from gmplsd.topology.timing import MINUTE, SECOND

DEFAULT_CLASS = "default"
MAX_CONNECTIONS = 100_000
WORST_PRIORITY = 7


@dataclass(frozen=True, slots=True)
class ServiceClass:
    """A priority (0 is best) and the promises that go with it."""

    name: str = DEFAULT_CLASS
    priority: int = WORST_PRIORITY
    availability: float | None = None
    recovery_limit: int | None = None
    max_attempts: int | None = None

    @property
    def has_promise(self) -> bool:
        """Whether it promises an availability or a recovery limit."""
        return self.availability is not None or self.recovery_limit is not None


@dataclass(frozen=True, slots=True)
class Policy:
    """What a connection does after a repair, and when it gets no backup."""

    revertive: bool = True
    wait_to_restore: int = 5 * MINUTE
    blocked: Literal["wait", "reroute", "clear"] = "wait"


@dataclass(frozen=True, slots=True)
class Group:
    """An M:N group. `backups` gives their routes, or how many to find.

    They are wide enough for its `rate`, and for every member that it starts with.
    """

    id: str
    source: str
    target: str
    backups: int | tuple[Route, ...] = 1
    policy: Policy = field(default_factory=Policy)
    rate: float | None = None
    backup_wavelengths: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class Connection:
    """A request for a lightpath. A group's member has the group's ends and policy.

    With `wavelengths` it is pinned: it gives the route and wavelengths of all its own lightpaths.
    """

    id: str
    source: str
    target: str
    service: ServiceClass = field(default_factory=ServiceClass)
    protection: Protection = field(default_factory=default_scheme)
    group: str | None = None  # for extra traffic: the group or 1:1 connection that it rides
    route: Route | None = None
    backups: int | tuple[Route, ...] = 1
    policy: Policy = field(default_factory=Policy)
    one_way: bool = False
    rate: float | None = None  # in Gb/s
    wavelengths: tuple[int, ...] = ()  # one for each link of `route`
    backup_wavelengths: tuple[tuple[int, ...], ...] = ()

    @property
    def traits(self) -> Traits:
        """The traits of its scheme."""
        return TRAITS[self.protection]

    @property
    def reroutes(self) -> bool:
        """Whether it may be given any route that is left."""
        traits = self.traits
        falls_back = self.policy.blocked == "reroute" and traits.protected and not traits.by_span
        return traits.reroutes or falls_back


@dataclass(frozen=True, slots=True)
class Routing:
    """How routes and wavelengths are chosen. Each algorithm goes by its registered name."""

    algorithm: str = "exact"
    disjoint: Literal["link", "node", "srlg", "node+srlg"] = "srlg"
    assignment: str = "first-fit"
    candidates: int = 3  # best routes that an ingress tries for dynamic traffic
    backup_order: str = "planned"
    protocol: Literal["ideal", "ospf-te"] = "ideal"
    # OSPF's timers (RFC 2328 appendices B and C.3)
    origination_interval: int = 5 * SECOND
    hello: int = 10 * SECOND
    dead: int | None = None
    retransmit: int = 5 * SECOND

    @property
    def by_ospf(self) -> bool:
        """Whether nodes learn the network from OSPF packets."""
        return self.protocol == "ospf-te"

    @property
    def dead_interval(self) -> int:
        """The silence after which an OSPF neighbour is down."""
        return self.dead or 4 * self.hello

    def staleness(self, flooding: int) -> int:
        """For how long a sound control plane may leave nodes with old news of a link."""
        return flooding + (self.origination_interval + self.retransmit) * self.by_ospf

    @property
    def node_disjoint(self) -> bool:
        """Whether a backup must survive the loss of any node on its working route."""
        return "node" in self.disjoint


@dataclass(frozen=True, slots=True)
class SpanPlanning:
    """How spare capacity is planned for `protection: span`."""

    method: Literal["sca", "sfpp"] = "sca"
    routes: int | None = 5  # eligible detours for each span; None for all
    budget: float | None = None
    time_limit: int = MINUTE


@dataclass(frozen=True, slots=True)
class Traffic:
    """Connections that arrive as a Poisson process, each between one of `pairs` at random."""

    pairs: tuple[tuple[str, str], ...]
    classes: tuple[ServiceClass, ...]  # each arrival draws one, all equally likely
    erlangs: float
    holding: int
    protection: Protection = field(default_factory=default_scheme)
    policy: Policy = field(default_factory=Policy)
    one_way: bool = False
    rates: tuple[float, ...] = ()  # in Gb/s; each arrival draws one, all equally likely
    warm_up: int = 0  # the requests that arrive sooner are served, but not counted

    @property
    def traits(self) -> Traits:
        """The traits of its scheme."""
        return TRAITS[self.protection]


@dataclass(frozen=True, slots=True)
class Services:
    """Everything that is asked of a network. `classes` holds every class in use."""

    classes: Mapping[str, ServiceClass] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    connections: tuple[Connection, ...] = ()
    traffic: tuple[Traffic, ...] = ()
    preemption: bool = True
    routing: Routing = field(default_factory=Routing)
    spans: SpanPlanning = field(default_factory=SpanPlanning)

    @property
    def expected_connections(self) -> float:
        """How many are asked for at a time, dynamic traffic included."""
        return len(self.connections) + sum(flow.erlangs for flow in self.traffic)

    @property
    def warm_up(self) -> int:
        """The time after which every dynamic request is counted."""
        return max((flow.warm_up for flow in self.traffic), default=0)

    def members(self, group: Group) -> list[Connection]:
        """The connections that a group's backups protect."""
        named = (one for one in self.connections if one.group == group.id)
        return [one for one in named if one.traits.backups == "group"]

    def mixed_rates(self) -> dict[str, list[float]]:
        """The classes whose dynamic traffic has several rates, each with those in order."""
        rates: defaultdict[str, set[float]] = defaultdict(set)
        for flow in self.traffic:
            for service in flow.classes:
                rates[service.name].update(flow.rates or [DEFAULT_RATE])
        return {name: sorted(its) for name, its in rates.items() if len(its) > 1}
