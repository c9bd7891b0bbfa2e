"""What each connection is exposed to: the risks on its own paths and on those of its rivals."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import networkx as nx

from gmplsd.metrics.theory.estimate import Estimate
from gmplsd.metrics.theory.risks import Risks, transpose, union
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Layout, Lightpath, Placement
from gmplsd.topology.network import Network
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Policy
from gmplsd.topology.timing import Timing


@dataclass(frozen=True)
class Setting:
    """All that a model may read."""

    network: Network
    layout: Layout
    timing: Timing
    attempts: Attempts
    preemption: bool
    risks: Risks

    def priority(self, placement: Placement) -> int:
        """A connection's priority in a contest for a backup."""
        ranked = self.preemption and placement.connection.protection is not Protection.SPAN
        return placement.connection.service.priority if ranked else 0

    def as_used(self, placement: Placement) -> Placement:
        """A placement with its backups in the order taken: those with extra traffic come last."""
        if self._ridden.isdisjoint(placement.backups):
            return placement
        backups = sorted(placement.backups, key=self._ridden.__contains__)
        return replace(placement, backups=tuple(backups))

    @cached_property
    def _ridden(self) -> set[Lightpath]:
        placements = self.layout.placements.values()
        return {
            each.working for each in placements if each.connection.protection is Protection.EXTRA
        }


@dataclass(frozen=True, slots=True)
class Exposure:
    """A connection's risks, as masks. Its rivals are those that can want a channel that it wants.

    Once signalling has settled, it is surely dark when `working` and all `backups` are hit, and
    can be dark only when `working` and all `threats` are hit.
    """

    placement: Placement
    priority: int
    working: int
    backups: tuple[int, ...]
    threats: tuple[int, ...]
    """The `denials`, or their union where the loss of one backup may be enough."""
    denials: tuple[int, ...] = ()
    """For each backup, its own risks and the working risks of the rivals that can deny it."""
    rivals: int = 0
    """The working risks of all its rivals; for span protection, its detours' risks too."""
    preemptors: int = 0
    """The working risks of the rivals that can preempt it."""
    blockers: int = 0
    """The rivals that can deny it a backup, by their places in its arena."""

    @property
    def id(self) -> str:
        """The connection's id."""
        return self.placement.connection.id

    @property
    def protection(self) -> Protection:
        """The connection's scheme."""
        return self.placement.connection.protection

    @property
    def policy(self) -> Policy:
        """The connection's policy."""
        return self.placement.connection.policy

    @property
    def surroundings(self) -> int:
        """Every risk that bears on the connection directly."""
        return self.working | union(self.backups) | self.rivals


@dataclass(frozen=True, slots=True)
class Outages:
    """A model's account of one connection, were switching instant. Rates are per ns."""

    model: str
    down: Estimate
    disruptions: Estimate
    blocked: Estimate
    """The rate of failures of a whole working path that get no backup."""
    causes: dict[int, float] = field(default_factory=dict)
    """The share of time that it is dark through each minimal set of risks."""
    broken: float | None = None
    """The share of time that its working path is broken, where recovery changes that."""
    bound_only: bool = False


def arenas(setting: Setting) -> list[list[Exposure]]:
    """Split the connections into sets that contend only among themselves, best priority first."""
    placements = setting.layout.placements
    graph = nx.Graph()
    for name, placement in placements.items():
        graph.add_node(name)
        graph.add_edges_from((name, resource) for resource in resources(placement))
    order = {name: place for place, name in enumerate(placements)}
    parts = (
        sorted(part & order.keys(), key=order.__getitem__)
        for part in nx.connected_components(graph)
    )
    return [list(expose(setting, [placements[name] for name in part])) for part in parts]


def resources(placement: Placement) -> list[tuple[str, int | None]]:
    """The channels and the pools of spare that a connection may claim."""
    channels = [channel for backup in placement.backups for channel in backup.channels]
    return [*channels, *((link, None) for route in placement.detours.values() for link in route)]


def expose(
    setting: Setting, placements: Iterable[Placement], only: Container[str] | None = None
) -> Iterator[Exposure]:
    """The exposure of each connection, or `only` of some, to these others; best priority first."""
    risks, members = setting.risks, sorted(map(setting.as_used, placements), key=setting.priority)
    priorities = [setting.priority(member) for member in members]
    working = [risks.on(member.working.route) for member in members]
    struck = [
        (risk, places) for risk, places in enumerate(transpose(working, len(risks))) if places
    ]
    users: defaultdict[tuple[str, int | None], int] = defaultdict(int)
    for place, member in enumerate(members):
        for resource in resources(member):
            users[resource] |= 1 << place

    @cache
    def risks_of(rivals: int) -> int:
        return sum(1 << risk for risk, places in struck if places & rivals)

    for place, member in enumerate(members):
        if only is not None and member.connection.id not in only:
            continue
        others = union(users[resource] for resource in resources(member)) & ~(1 << place)
        no_worse = (1 << bisect_right(priorities, priorities[place])) - 1
        better = (1 << bisect_left(priorities, priorities[place])) - 1
        backups = tuple(risks.on(backup.route) for backup in member.backups)
        denying = (
            union(users[channel] for channel in backup.channels) & others & no_worse
            for backup in member.backups
        )
        denials = tuple(own | risks_of(by) for own, by in zip(backups, denying, strict=True))
        threats = denials
        if member.connection.protection is Protection.SPAN:
            backups, threats = (0,), (working[place],)  # any cut may find the spare too short
        elif member.connection.protection is Protection.SHARED and (
            others & better or hurried(member)
        ):
            threats = (union(threats),)  # the loss of one backup may be enough to disrupt it
        yield Exposure(
            member,
            priorities[place],
            working[place],
            backups,
            threats,
            denials,
            rivals=risks_of(others) | union(map(risks.on, member.detours.values())),
            preemptors=risks_of(others & better),
            blockers=others & no_worse,
        )


def hurried(placement: Placement) -> bool:
    """Whether `max_attempts` can stop a connection before it has tried every backup."""
    limit = placement.connection.service.max_attempts
    return limit is not None and limit < len(placement.backups)
