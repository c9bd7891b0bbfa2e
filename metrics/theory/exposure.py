"""The exposure of connections: which of them contend, and the risks that this brings each."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import cache

from gmplsd.metrics.theory.components import components
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import first_places, transpose, union
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.topology.layout import Placement


def sharing_groups(inputs: ModelInputs) -> list[list[Exposure]]:
    """Split the connections into sets that contend only among themselves, best priority first."""
    placements = inputs.layout.placements
    parts = components({name: resources(placement) for name, placement in placements.items()})
    return [list(exposures(inputs, [placements[name] for name in part])) for part in parts]


def resources(placement: Placement) -> list[tuple[str, int | None]]:
    """The channels and the pools of spare that a connection may claim."""
    channels = [channel for backup in placement.backups for channel in backup.channels]
    return [*channels, *((link, None) for route in placement.detours.values() for link in route)]


def exposures(
    inputs: ModelInputs, placements: Iterable[Placement], only: Container[str] | None = None
) -> Iterator[Exposure]:
    """The exposure of each connection, or `only` of some, to these others; best priority first."""

    def priority(placement: Placement) -> int:
        ranked = inputs.preemption and scheme_of(placement).preempts
        return placement.connection.service.priority if ranked else 0

    risks, members = inputs.risks, sorted(map(inputs.as_used, placements), key=priority)
    priorities = [priority(member) for member in members]
    working = [risks.on(member.working.route) for member in members]
    # Each risk, with the members whose working paths it breaks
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
        no_worse = first_places(bisect_right(priorities, priorities[place]))
        better = first_places(bisect_left(priorities, priorities[place]))
        scheme = scheme_of(member)
        backups = scheme.backups(risks, member)
        denying = (
            union(users[channel] for channel in backup.channels) & others & no_worse
            for backup in member.backups
        )
        # Only a backup that has channels of its own can be denied.
        denials = tuple(own | risks_of(by) for own, by in zip(backups, denying, strict=False))
        yield Exposure(
            member,
            priorities[place],
            working[place],
            backups,
            scheme.threats(member, working[place], denials, bool(others & better)),
            denials,
            rivals=risks_of(others) | union(map(risks.on, member.detours.values())),
            preemptors=risks_of(others & better),
            blockers=others & no_worse,
        )
