"""Quick verdicts on a few connections of a layout that is still being built."""

from collections.abc import Collection

from gmplsd.metrics.prediction import Prediction
from gmplsd.metrics.theory import checks
from gmplsd.metrics.theory.ceiling import ceiling
from gmplsd.metrics.theory.exposure import Exposure, Setting, expose, resources
from gmplsd.metrics.theory.phases import phases, round_trip
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.failures import Attempts
from gmplsd.topology.halting import halting_point
from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Network
from gmplsd.topology.services import Services
from gmplsd.topology.timing import Timing


class Judge:
    """Proven upper bounds on unavailability, from a connection's direct rivals alone."""

    def __init__(
        self, network: Network, services: Services, timing: Timing, attempts: Attempts
    ) -> None:
        self.network, self.timing, self.attempts = network, timing, attempts
        self.preemption, self.risks = services.preemption, Risks(network)

    def unavailability(self, layout: Layout, ids: Collection[str]) -> dict[str, Prediction]:
        """A bound for each of `ids`. It depends only on placements that share a backup channel."""
        setting = Setting(
            self.network, layout, self.timing, self.attempts, self.preemption, self.risks
        )
        wanted = {channel for name in ids for channel in resources(layout.placements[name])}
        near = [
            placement
            for name, placement in layout.placements.items()
            if name in ids or not wanted.isdisjoint(resources(placement))
        ]
        staying = self.risks.on(
            link
            for each in near
            if not each.connection.policy.revertive
            for link in each.working.route
        )
        trip = max((round_trip(setting, placement) for placement in near), default=0)
        return {
            each.id: Prediction(None, None, self._bound(setting, each, trip, staying), "ceiling")
            for each in expose(setting, near, only=ids)
        }

    def _bound(self, setting: Setting, exposure: Exposure, trip: int, staying: int) -> float:
        halting_point()
        risks, unprotected = self.risks, self.risks.broken(exposure.working)
        if not exposure.backups:
            return unprotected
        times = phases(setting, exposure, trip if exposure.rivals else 0)
        switching = risks.rate(exposure.surroundings) * (
            times.worst + checks.tries(exposure) * self.attempts.time
        )
        if checks.is_fallible(setting, exposure, times) or staying & exposure.rivals:
            return unprotected + switching
        return ceiling(risks, exposure) + switching
