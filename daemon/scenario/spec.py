"""The sections of a scenario file. Their docstrings appear in the JSON Schema."""

from typing import Annotated, Any, Literal, get_args, get_type_hints

from pydantic import BeforeValidator, Field

from gmplsd.daemon.scenario.checking import BY_FORM, NESTED, SINGLE, Section
from gmplsd.daemon.scenario.values import (
    Address,
    AtOnce,
    Duration,
    Flag,
    Id,
    Km,
    Latitude,
    Longitude,
    LonLat,
    Mttf,
    Period,
    Rate,
    Ratio,
    Reach,
    Some,
    Text,
    choice,
    integer,
    number,
    of_lists,
    one_or_more,
    registered,
    shorthand,
)
from gmplsd.topology import failures, services, timing
from gmplsd.topology.routing.algorithms import ROUTING
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.backup_orders import BACKUP_ORDER
from gmplsd.topology.schemes import Protection, default_scheme
from gmplsd.topology.services import MAX_CONNECTIONS, WORST_PRIORITY


def _like(model: type, field: str) -> Any:
    """Annotate a choice among the words that a field of the shared model takes."""
    return choice(*get_args(get_type_hints(model)[field]))


_Route = Some[Id]
_Count = Annotated[int, integer(1, 1000)]
_Amount = Annotated[float, number(0, 10**12)]
_Scheme = Annotated[str, choice(*(scheme.value for scheme in Protection))]
_Routes = Annotated[list[_Route], Field(min_length=1, max_length=1000), of_lists("routes")]
_Backups = Annotated[Annotated[_Count, SINGLE] | Annotated[_Routes, NESTED], BY_FORM]
_Wavelength = Annotated[int, integer(0, 4095)]
_Wavelengths = Annotated[
    Annotated[_Wavelength, SINGLE] | Annotated[Some[_Wavelength], NESTED], BY_FORM
]
_Pair = Annotated[list[Id], Field(min_length=2, max_length=2)]
_Pairs = Annotated[
    Annotated[str, choice("all", "topology"), SINGLE]
    | Annotated[Some[_Pair], of_lists("pairs"), NESTED],
    BY_FORM,
]
_Names = Annotated[Some[Id], one_or_more(Id)]


class NodeTiming(Section):
    """How long a node's equipment takes, and how much it can do at once."""

    detection: Duration | None = None
    hold_off: Duration | None = None
    processing: Duration | None = None
    cross_connect: Duration | None = None
    messages_at_once: AtOnce | None = None
    cross_connects_at_once: AtOnce | None = None
    wait_for_switch: Flag | None = None
    queue_order: Annotated[str, _like(timing.Timing, "queue_order")] | None = None


class External(Section):
    """Another implementation's controller: HOST for raw IP, or HOST:PORT for RSVP over UDP."""

    address: Address
    local: dict[Id, Address] = {}


class Node(Section):
    """An optical cross-connect. It fails at random only when it has an mttf."""

    id: Id
    lon: Longitude | None = None
    lat: Latitude | None = None
    converter: Flag | None = None
    regenerator: Flag | None = None
    mttf: Mttf | None = None
    mttr: Period | None = None
    timing: NodeTiming | None = None
    external: Annotated[External, shorthand("address", Address | External)] | None = None


class _Repairable(Section):
    mttf: Mttf | None = None
    mttr: Period | None = None
    reliability: Ratio | None = None

    def check(self) -> None:
        if self.mttf is not None:
            self.forbid("mttf already sets the failure rate", "reliability")
        if self.reliability == 0:
            self.forbid("it must be above zero", "reliability")


class Link(_Repairable):
    """A fibre pair, or changes to the source's link of this id."""

    id: Id | None = None
    a: Id | None = None
    b: Id | None = None
    km: Km | None = None
    srlgs: Annotated[list[Id], one_or_more(Id)] = []
    waypoints: tuple[LonLat, ...] | None = None


class Srlg(_Repairable):
    """A shared-risk link group. It fails at random only when it has an mttf or a reliability."""

    id: Id
    links: list[Id] = []


class Volume(Section):
    """An entry of the topology's traffic matrix, for `pairs: topology`."""

    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    value: Annotated[float, number(0, 10**18)] = 1.0


class Column(Section):
    """A heading in the source, or a column's number where it has none; and its values' unit."""

    heading: Text | None = None
    unit: Text | None = None


_Column = Annotated[Column, shorthand("heading", Text | Column)]


class Topology(Section):
    """The network. With a source (a file or a name), the other keys add to what that holds."""

    source: Text | None = None
    name: Text | None = None
    wavelengths: Annotated[int, integer(1, 4096)] | None = None
    reach: Reach | None = None
    slots: Annotated[int, integer(1, 4096)] | None = None
    guard_slots: Annotated[int, integer(0, 64)] | None = None
    default_km: Km | None = None
    km_per_unit: Annotated[float, number(1e-9, 1_000_000)] | None = None
    columns: dict[Text, Annotated[list[_Column], one_or_more(_Column)]] = {}
    encoding: Text | None = None
    sheet: Text | None = None
    snap_km: Km | None = None
    nodes: list[Annotated[Node, shorthand("id", Id | Node)]] = []
    links: list[Link] = []
    srlgs: list[Annotated[Srlg, shorthand("id", Id | Srlg)]] = []
    demands: list[Volume] = []
    warnings: list[str] | None = None


class Modulation(Section):
    """A modulation format of the flexible grid. Without a reach, it crosses any distance."""

    name: Id
    bits: Annotated[float, number(0.1, 64)]
    reach: Reach | None = None


Modulations = Annotated[Some[Modulation], Field(max_length=64), one_or_more(Modulation)]


class Distribution(Section):
    """The law of a random time. The shape is Weibull's k, or the lognormal's sigma."""

    kind: Annotated[str, _like(failures.Distribution, "kind")]
    shape: Annotated[float, number(0.1, 10)] | None = None

    def check(self) -> None:
        if self.kind in ("exponential", "fixed"):
            self.forbid("only weibull and lognormal have a shape", "shape")


_Law = Annotated[
    Distribution,
    shorthand("kind", Annotated[str, _like(failures.Distribution, "kind")] | Distribution),
]


class Failures(Section):
    """Random failures, for everything that states no rates of its own."""

    random: Flag | None = None
    repeat: Flag | None = None
    fit_per_km: _Amount | None = None
    amplifier_fit: _Amount | None = None
    amplifier_spacing_km: Annotated[float, number(1, 100_000)] | None = None
    mttr: Period | None = None
    repair: _Law | None = None


class Timing(NodeTiming):
    """How long the equipment takes, at every node that has no values of its own."""

    per_km: Duration | None = None
    flooding: Duration | None = None


class Attempts(Section):
    """A check before each recovery attempt, which takes a random time and may be refused."""

    success: Ratio | None = None
    time: Duration | None = None
    distribution: _Law | None = None


class Signalling(Section):
    """RSVP's own timers."""

    retransmit: Period | None = None
    refresh: Period | None = None
    hello: Period | None = None
    path_timeout: Period | None = None
    always_refresh: Flag | None = None
    acknowledge: Flag | None = None


Algorithm = Annotated[str, registered(ROUTING)]


class Routing(Section):
    """How routes and wavelengths are chosen, and how nodes learn the network."""

    algorithm: Algorithm | None = None
    disjoint: Annotated[str, _like(services.Routing, "disjoint")] | None = None
    assignment: Annotated[str, registered(ASSIGNMENT)] | None = None
    backup_order: Annotated[str, registered(BACKUP_ORDER)] | None = None
    candidates: _Count | None = None
    protocol: Annotated[str, _like(services.Routing, "protocol")] | None = None
    origination_interval: Duration | None = None
    hello: Period | None = None
    dead: Period | None = None
    retransmit: Period | None = None


def _all_is_none(value: object) -> object:
    return None if str(value).casefold() == "all" else value


_Detours = Annotated[int, integer(1, 100_000)]


class Spans(Section):
    """How spare capacity is planned for `protection: span`."""

    method: Annotated[str, _like(services.SpanPlanning, "method")] | None = None
    routes: Annotated[
        _Detours | None,
        BeforeValidator(_all_is_none, json_schema_input_type=_Detours | Literal["all"]),
    ] = None
    budget: _Amount | None = None
    time_limit: Period | None = None


class Costs(Section):
    """What `improve` minimises: the price of a km of one wavelength, and of a km of new fibre."""

    wavelength_km: _Amount | None = None
    fibre_km: _Amount | None = None


class Class(Section):
    """A priority (0 is best) and the promises that go with it."""

    priority: Annotated[int, integer(0, WORST_PRIORITY)] | None = None
    availability: Ratio | None = None
    recovery_limit: Duration | None = None
    max_attempts: _Count | None = None


class Policy(Section):
    """The keys that say what happens after a repair, and when there is no backup."""

    revertive: Flag | None = None
    wait_to_restore: Duration | None = None
    blocked: Annotated[str, _like(services.Policy, "blocked")] | None = None


class Group(Policy):
    """An M:N group. Its backups are a count, or a list of routes."""

    id: Id
    source: Id | None = Field(None, alias="from")
    target: Id | None = Field(None, alias="to")
    backups: _Backups = 1
    backup_wavelengths: Annotated[Some[_Wavelengths], one_or_more(_Wavelengths)] | None = None
    rate: Rate | None = None


class Connection(Group):
    """A lightpath. A route lists link ids or nodes; left out, it is computed."""

    service: Id | None = Field(None, alias="class")
    protection: _Scheme | None = None
    group: Id | None = None
    route: _Route | None = None
    wavelengths: _Wavelengths | None = None
    one_way: Flag = False


class Batch(Policy):
    """The keys that demands and traffic share."""

    pairs: _Pairs = "all"
    classes: _Names | None = None
    protection: _Scheme = default_scheme()
    one_way: Flag = False


class Demand(Batch):
    """Many connections at once. With `protection: m:n`, each pair's connections form a group."""

    count: Annotated[int, integer(1, MAX_CONNECTIONS)] = 1
    capacity: Annotated[float, number(1e-9, 10**18)] | None = None
    backups: _Count = 1
    rate: Rate | None = None


class Traffic(Batch):
    """Connections that arrive as a Poisson process and leave after an exponential time."""

    erlangs: Annotated[float, number(1e-9, 1_000_000)]
    holding: Period
    rates: Annotated[Some[Rate], Field(max_length=1000), one_or_more(Rate)] | None = None
    warm_up: Duration = 0
