"""The provisioning of a scenario, with theory's bounds to check its promises."""

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING

from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.provisioning import Provisioner

if TYPE_CHECKING:
    from gmplsd.metrics.theory.availability_bound import AvailabilityBound
    from gmplsd.topology.planning.plan import Progress


def provision(scenario: Scenario, progress: "Progress | None" = None) -> Provisioner:
    """A provisioner that has placed everything that the scenario lists."""
    provisioner = resume(scenario, Layout())
    provisioner.provision_all(progress)
    return provisioner


def resume(scenario: Scenario, layout: Layout) -> Provisioner:
    """A provisioner that carries on from a copy of `layout`."""
    network, services = scenario.network, scenario.services
    return Provisioner(network, services, scenario.seed, TheoryBounds(scenario), layout)


class TheoryBounds:
    """Bounds for provisioning, from the report's models, which are loaded on first use."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._equipment = scenario.equipment
        self.is_local = scenario.equipment.is_plain

    def unavailability(self, layout: Layout, ids: Collection[str]) -> dict[str, float]:
        """An upper bound for each of these connections."""
        bounds = self._bounds.unavailability(layout, ids)
        return {name: 1.0 if bound.high is None else bound.high for name, bound in bounds.items()}

    def recovery(self, placement: Placement) -> int:
        """The slowest recovery onto any backup, with the mean time of each check on the way."""
        from gmplsd.metrics.theory.phases import worst_recovery

        scenario = self._scenario
        checks = max(len(placement.backups), 1) * scenario.attempts.time
        slowest = self._equipment.slowest(scenario.network.ends_of(placement.links))
        return worst_recovery(scenario.network, placement, slowest) + checks

    def may_be_late(self, layout: Layout, links: Collection[str]) -> set[str]:
        """The connections that waiting in nodes may make late, when one of these links is cut."""
        classes = self._scenario.services.classes.values()
        if self._equipment.is_plain or all(one.recovery_limit is None for one in classes):
            return set()
        from gmplsd.daemon.analysis.cuts import single_cuts

        return {
            connection.id
            for _, cut in single_cuts(self._scenario, layout, over=links)
            for connection in cut.connections
            if (limit := connection.service.recovery_limit) is not None
            and cut.latest.get(connection.id, limit + 1) > limit
        }

    @cached_property
    def _bounds(self) -> "AvailabilityBound":
        from gmplsd.metrics.theory.availability_bound import AvailabilityBound

        scenario = self._scenario
        return AvailabilityBound(
            scenario.network, scenario.services, scenario.timing, scenario.attempts
        )
