"""The bounds by which a design's choices are made."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import TheoryBounds
from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.failures import NEVER
from gmplsd.topology.layout import GroupPlacement, Layout, Placement
from gmplsd.topology.services import Group
from gmplsd.topology.spectrum import Channel

# The full model of a shared mesh takes a hundred times as long as a quick bound, even at this size.
_MOST_CONNECTIONS = 6
_MOST_RISKS = 12
_MODEL_EFFORT = 40  # in quick bounds, for each rival


def group_of(member: Placement) -> GroupPlacement:
    """A group with one member's ends, policy and backups."""
    asked = member.connection
    group = Group(asked.group or "", asked.source, asked.target, policy=asked.policy)
    return GroupPlacement(group, member.backups)


def members_of(layout: Layout, group: str | None) -> list[Placement]:
    """The connections that a group's backups protect."""
    named = (one for one in layout.placements.values() if one.connection.group == group)
    return [one for one in named if not one.connection.traits.extra]


def _risks(scenario: Scenario, members: Sequence[Placement]) -> int:
    network, links = scenario.network, {link for one in members for link in one.links}
    return sum(network.rates(risk).mttf != NEVER for risk in network.risks_on(links))


def _pattern(members: Sequence[Placement]) -> Hashable:
    """Their routes, and who shares which channels, whatever the wavelengths are."""
    numbers: dict[Channel, int] = {}
    return tuple(
        (
            one.connection,
            one.working.route,
            *(
                (path.route, *(numbers.setdefault(at, len(numbers)) for at in path.channels))
                for path in one.backups
            ),
        )
        for one in sorted(members, key=lambda one: one.connection.id)
    )


class DesignBounds(TheoryBounds):
    """Provisioning's quick bounds, and the full models where those prove too little."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._standing = replace(scenario, services=replace(scenario.services, traffic=()))
        self._has_checks = scenario.attempts.success < 1 or scenario.attempts.time > 0
        self._has_few = len(scenario.services.connections) <= _MOST_CONNECTIONS
        self._modelled: dict[Hashable, dict[str, float]] = {}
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
        if not (self._has_few and asked.traits.pooled and one.backups[1:]):
            return []
        members = [each for each in layout.placements.values() if each.connection.traits.pooled]
        return members if members[1:] and _risks(self._standing, members) <= _MOST_RISKS else []

    def alone(self, members: Sequence[Placement]) -> dict[str, float]:
        """The report's upper bounds for these connections, with nobody else."""
        if (key := _pattern(members)) not in self._modelled:
            self._modelled[key] = self._model(members)
            self.asked += _MODEL_EFFORT * (len(members) - 1)
        return self._modelled[key]

    def _model(self, members: Sequence[Placement]) -> dict[str, float]:
        layout = Layout({one.connection.id: one for one in members})
        if (group := members[0].connection.group) is not None:
            layout.groups[group] = group_of(members[0])
        found = forecast(self._standing, layout).connections
        predictions = {
            name: found.get(name, {}).get("unavailability") for name in layout.placements
        }
        return {name: min(one.bounds[1], 1) if one else 1 for name, one in predictions.items()}
