"""The bounds by which a design's choices are made."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import TheoryBounds
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import GroupPlacement, Layout, Placement
from gmplsd.topology.services import Group


def group_of(member: Placement) -> GroupPlacement:
    """A group with one member's ends, policy and backups."""
    asked = member.connection
    group = Group(asked.group or "", asked.source, asked.target, policy=asked.policy)
    return GroupPlacement(group, member.backups)


def members_of(layout: Layout, group: str | None) -> list[Placement]:
    """The connections that a group's backups protect."""
    named = (one for one in layout.placements.values() if one.connection.group == group)
    return [one for one in named if not one.connection.traits.extra]


class DesignBounds(TheoryBounds):
    """Provisioning's quick bounds, and the full models where those prove too little."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._standing = replace(scenario, services=replace(scenario.services, traffic=()))
        self._has_checks = scenario.attempts.success < 1 or scenario.attempts.time > 0
        self.asked = 0
        """How many bounds it has been asked for, which is a measure of its time."""

    def unavailability(self, layout: Layout, ids: Collection[str]) -> dict[str, float]:
        """A quick bound lets one rival take every backup of a group, and one check any backup."""
        bounds = super().unavailability(layout, ids)
        self.asked += len(ids)
        for name in ids:
            asked, members = layout.placements[name].connection, [layout.placements[name]]
            if asked.traits.backups == "group":
                members = members_of(layout, asked.group)
            if asked.traits.dedicated and (self._has_checks or len(members) > 1):
                bounds[name] = min(bounds[name], self.alone(members)[name])
        return bounds

    def alone(self, members: Sequence[Placement]) -> dict[str, float]:
        """The report's upper bounds for one connection, or for one group, with nobody else."""
        layout = Layout({one.connection.id: one for one in members})
        if (group := members[0].connection.group) is not None:
            layout.groups[group] = group_of(members[0])
        found = forecast(self._standing, layout).connections
        predictions = {
            name: found.get(name, {}).get("unavailability") for name in layout.placements
        }
        return {name: min(one.bounds[1], 1) if one else 1 for name, one in predictions.items()}
