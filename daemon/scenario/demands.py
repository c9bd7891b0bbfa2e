"""Many connections at once: standing demands, and dynamic traffic."""

import math
from itertools import combinations, cycle, permutations

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.externals import check_ends
from gmplsd.daemon.scenario.ids import Namer
from gmplsd.daemon.scenario.problems import ValueAtError, at
from gmplsd.daemon.scenario.routes import Ends
from gmplsd.daemon.scenario.services import Catalogue, check_backups, check_one_way, is_unprotected
from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Network
from gmplsd.topology.schemes import TRAITS, Protection
from gmplsd.topology.services import (
    MAX_CONNECTIONS,
    Connection,
    Group,
    Policy,
    ServiceClass,
    Traffic,
)

MAX_PAIRS = 500_000


def add_demand(entry: spec.Demand, catalogue: Catalogue) -> None:
    """Add a demand's connections, dealing its classes in turn."""
    scheme, policy = _scheme(entry, makes_groups=True), entry.onto(Policy())
    check_backups(scheme, entry.backups)
    classes = cycle(_classes(entry, catalogue))
    namer = Namer(catalogue)
    for ends, count in _counts(entry, catalogue):
        group, backups = None, entry.backups
        if TRAITS[scheme].needs_group:
            group, backups = namer.name(*ends), 1
            catalogue.add(Group(group, *ends, entry.backups, policy, entry.rate))
        asked = scheme, group, None, backups, policy, entry.one_way, entry.rate
        for _ in range(count):
            name, service = namer.name(*ends), next(classes)
            catalogue.add(Connection(name, ends[0], ends[1], service, *asked))


def build_traffic(entry: spec.Traffic, catalogue: Catalogue) -> Traffic:
    """One stream of dynamic traffic."""
    return Traffic(
        tuple(_pairs(entry, catalogue)),
        _classes(entry, catalogue),
        entry.erlangs,
        entry.holding,
        _scheme(entry, makes_groups=False),
        entry.onto(Policy()),
        entry.one_way,
        tuple(entry.rates or ()),
        entry.warm_up,
    )


def _scheme(entry: spec.Batch, *, makes_groups: bool) -> Protection:
    scheme = Protection(entry.protection)
    traits = TRAITS[scheme]
    if traits.extra or (traits.needs_group and not makes_groups):
        cause = f"protection {entry.protection} needs a group, so list it under 'connections'"
        raise ValueAtError(cause, "protection")
    check_one_way(scheme, entry.one_way)
    return scheme


def _classes(entry: spec.Batch, catalogue: Catalogue) -> tuple[ServiceClass, ...]:
    if entry.classes is None:
        return (catalogue.service(None),)
    return tuple(catalogue.service(name, "classes", i) for i, name in enumerate(entry.classes))


def _counts(entry: spec.Demand, catalogue: Catalogue) -> list[tuple[Ends, int]]:
    """How many connections each pair gets."""
    if entry.pairs != "topology":
        entry.forbid("only `pairs: topology` has volumes to divide", "capacity")
    if entry.capacity is None:
        counts = [(ends, entry.count) for ends in _pairs(entry, catalogue)]
    else:
        entry.forbid("capacity already sets the number of connections", "count")
        # Rounded first, since 2.1 / 0.3 is a little over 7 in floating point.
        counts = [
            (ends, max(1, math.ceil(round(min(volume / entry.capacity, 1e18), 9))))
            for ends, volume in _volumes(catalogue.network, entry.one_way).items()
        ]
    if (total := sum(count for _, count in counts)) > MAX_CONNECTIONS:
        raise InputError(f"{total:,} connections are more than the limit of {MAX_CONNECTIONS:,}")
    return counts


def _pairs(entry: spec.Batch, catalogue: Catalogue) -> list[Ends]:
    nodes = catalogue.network.emulated
    if entry.pairs == "topology":
        return list(_volumes(catalogue.network, entry.one_way))
    if isinstance(entry.pairs, str):  # all
        if not 0 < (total := math.comb(len(nodes), 2) * (1 + entry.one_way)) <= MAX_PAIRS:
            cause = f"the network has {total:,} pairs of nodes, not from 1 to {MAX_PAIRS:,}"
            raise ValueAtError(cause, "pairs")
        return list((permutations if entry.one_way else combinations)(nodes, 2))
    protected = not is_unprotected(Protection(entry.protection))
    for index, (a, b) in enumerate(entry.pairs):
        if catalogue.node(a, "pairs", index, 0) == catalogue.node(b, "pairs", index, 1):
            raise ValueAtError(f"both ends are {a!r}", "pairs", index)
        with at("pairs", index):
            check_ends(catalogue.network, (a, b), protected=protected)
    return [(a, b) for a, b in entry.pairs]


def _volumes(network: Network, one_way: bool) -> dict[Ends, float]:
    """The traffic matrix by pair. For two-way lightpaths, the busier direction counts."""
    directed: dict[Ends, float] = {}
    for a, b, value in network.demands:
        if value > 0 and a != b and network.externals.keys().isdisjoint((a, b)):
            directed[a, b] = directed.get((a, b), 0) + value
    volumes: dict[Ends, float] = {}
    for (a, b), value in directed.items():
        if one_way:
            volumes[a, b] = value
        elif (b, a) not in volumes:
            volumes[a, b] = max(value, directed.get((b, a), 0))
    if not volumes:
        raise ValueAtError("the topology states no demands", "pairs")
    return volumes
