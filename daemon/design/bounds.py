"""The bounds by which a design's choices are made."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import TheoryBounds
from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import GroupPlacement, Layout, Placement
from gmplsd.topology.services import Group

_FEW = 5  # connections that share, for the full models to be used
_MODEL_EFFORT = 20  # in quick bounds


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
        """A quick bound lets one rival take every backup, and one check fail any backup."""
        bounds = super().unavailability(layout, ids)
        self.asked += len(ids)
        for name in ids:
            if bounds[name] > allowed_of(layout.placements[name].connection) and (
                members := self._worth_modelling(layout, layout.placements[name])
            ):
                bounds[name] = min(bounds[name], self.alone(members)[name])
        return bounds

    def _worth_modelling(self, layout: Layout, one: Placement) -> list[Placement]:
        """A connection and its rivals, if the full models may prove more of it at little cost."""
        asked = one.connection
        if asked.traits.dedicated:
            members = members_of(layout, asked.group) if asked.traits.backups == "group" else [one]
            return members if self._has_checks or members[1:] else []
        if asked.traits.pooled and one.backups[1:] and 1 < len(layout.placements) <= _FEW:
            self.asked += _MODEL_EFFORT
            return [each for each in layout.placements.values() if each.connection.traits.pooled]
        return []

    def alone(self, members: Sequence[Placement]) -> dict[str, float]:
        """The report's upper bounds for these connections, with nobody else."""
        layout = Layout({one.connection.id: one for one in members})
        if (group := members[0].connection.group) is not None:
            layout.groups[group] = group_of(members[0])
        found = forecast(self._standing, layout).connections
        predictions = {
            name: found.get(name, {}).get("unavailability") for name in layout.placements
        }
        return {name: min(one.bounds[1], 1) if one else 1 for name, one in predictions.items()}
