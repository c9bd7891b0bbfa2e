"""The timing of a scheme's recoveries, in ns."""

from collections.abc import Sequence
from itertools import chain

from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.notices import failure_notices, notices_by_risk, repair_notices
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.timing import Timing


class PathTiming:
    """The timing of a switch by the two ends, onto a backup that is already cross-connected."""

    handover_trips = 1
    """The most round trips that it takes for a backup's holders to give it up."""

    def signalling(self, network: Network, route: Route, timing: Timing) -> int:
        """The time to signal a move onto a route: a request and its answer."""
        return 2 * timing.message(network.km(route))

    def switching(self, network: Network, route: Route, timing: Timing) -> int:
        """The time to signal a move onto a route, and to set the last cross-connect."""
        return self.signalling(network, route, timing) + timing.cross_connect

    def notices(self, inputs: ModelInputs, exposure: Exposure) -> tuple[dict[int, int], int]:
        """`Phases.notice` and `Phases.latest`: the times until a recovery can begin."""
        placement = exposure.placement
        routes = (path.route for path in (placement.working, *placement.backups))
        latest = max(max(failure_notices(inputs.network, route, inputs.timing)) for route in routes)
        return notices_by_risk(inputs, placement.working.route), latest

    def routes_taken(self, risks: Risks, placement: Placement, risk: int) -> list[Route]:
        """The routes that a lone failure of `risk` moves a connection onto."""
        routes = (backup.route for backup in placement.backups)
        return [route for route in routes if not risks.on(route) >> risk & 1][:1]

    def worst_recovery(self, network: Network, placement: Placement, timing: Timing) -> int:
        """The slowest uncontended recovery onto any backup; 0 without one.

        It may start with a failure of the working path, or with a backup's failure or repair.
        """
        if not placement.backups:
            return 0
        routes = [backup.route for backup in placement.backups]
        failures = (
            failure_notices(network, each, timing) for each in (placement.working.route, *routes)
        )
        repairs = (repair_notices(network, each, timing) for each in routes)
        signalling = [self.signalling(network, each, timing) for each in routes]
        return max(chain(*failures, *repairs)) + self._longest(signalling) + timing.cross_connect

    def _longest(self, signalling: Sequence[int]) -> int:
        """The longest signalling of one recovery, from that of each backup."""
        return max(signalling)


class HopByHopTiming(PathTiming):
    """The timing of a switch onto a route that each node on it must first cross-connect."""

    handover_trips = 4

    def signalling(self, network: Network, route: Route, timing: Timing) -> int:
        return 2 * sum(timing.message(network.links[link].km) for link in route)
