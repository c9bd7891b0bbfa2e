"""The phases of a recovery's dark time: notice, signalling and cross-connect, in ns."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.schemes import Protection
from gmplsd.topology.timing import Timing

_HOP_BY_HOP = (Protection.SHARED, Protection.REROUTE, Protection.SPAN)
_MESH_ROUND_TRIPS = 4  # the most that clearing a shared backup of its holders can add


@dataclass(frozen=True, slots=True)
class Phases:
    """A connection's dark times, attempts left out."""

    notice: dict[int, int]
    """By risk of the working path, the time until recovery can begin."""
    latest: int
    """The longest such time for any failure, of a backup too."""
    usual: dict[int, int]
    """By risk that it can survive, the dark time when nothing else is wrong."""
    moves: tuple[int, ...]
    """By backup, the time to signal a move onto it."""
    shortest: int
    longest: int
    """The range of dark times of any move onto a backup that nobody holds."""
    spread: int
    """How much the choice of a backup can change the dark time."""
    worst: int
    """The dark time when the backup must first be given up by its holders."""


def notices(network: Network, route: Route, timing: Timing) -> Iterator[int]:
    """For each link of a route, the time from its failure until the ingress acts."""
    for place in range(len(route)):
        travel = timing.message(network.km(route[:place])) if place else 0
        yield timing.detection + timing.hold_off + travel


def repair_notices(network: Network, route: Route, timing: Timing) -> Iterator[int]:
    """For each link of a route, the time from its repair until the ingress has heard both ends."""
    for place in range(len(route)):
        yield timing.detection + timing.message(network.km(route[: place + 1]))


def switching(network: Network, protection: Protection, route: Route, timing: Timing) -> int:
    """The time to signal a move onto a route, and to set the last cross-connect."""
    if protection in _HOP_BY_HOP:
        one_way = sum(timing.message(network.links[link].km) for link in route)
    else:
        one_way = timing.message(network.km(route))
    return one_way * (1 if protection is Protection.ONE_PLUS_ONE else 2) + timing.cross_connect


def worst_recovery(network: Network, placement: Placement, timing: Timing) -> int:
    """The slowest uncontended recovery onto any backup; 0 without one.

    It may start with a failure of the working path, or with a backup's failure or repair. In a
    shared mesh each other backup may have to be asked first.
    """
    scheme = placement.connection.protection
    if placement.detours:
        slowest = max(switching(network, scheme, way, timing) for way in placement.detours.values())
        return timing.detection + timing.hold_off + slowest
    if not placement.backups:
        return 0
    routes = [backup.route for backup in placement.backups]
    failures = (notices(network, each, timing) for each in (placement.working.route, *routes))
    repairs = (repair_notices(network, each, timing) for each in routes)
    notice = max(chain(*failures, *repairs))
    signalling = [
        switching(network, scheme, each, timing) - timing.cross_connect for each in routes
    ]
    tries = sum if scheme is Protection.SHARED else max
    return notice + tries(signalling) + timing.cross_connect


def notices_by_risk(inputs: ModelInputs, route: Route) -> dict[int, int]:
    """For each risk of a route, the time from its failure until the ingress acts."""
    found: dict[int, int] = {}
    for link, time in zip(route, notices(inputs.network, route, inputs.timing), strict=True):
        found = dict.fromkeys(bits(inputs.risks.on([link])), time) | found
    return found


def phases(inputs: ModelInputs, exposure: Exposure, rival_round_trip: int) -> Phases:
    """The dark times of a connection that has backups or detours."""
    network, timing, placement = inputs.network, inputs.timing, exposure.placement
    routes = [backup.route for backup in placement.backups] or [*placement.detours.values()]
    moves = {route: switching(network, exposure.protection, route, timing) for route in routes}
    local = timing.detection + timing.hold_off
    if exposure.protection is Protection.SPAN:
        notice = dict.fromkeys(bits(exposure.working), local)
        latest = local
    else:
        working = placement.working.route
        notice = notices_by_risk(inputs, working)
        latest = max(max(notices(network, route, timing)) for route in (working, *routes))
    usual = {
        risk: time + max(moves[route] for route in taken)
        for risk, time in notice.items()
        if (taken := _routes_taken(inputs, exposure, risk))
    }
    slowest = latest + max(moves.values(), default=0)
    home = switching(network, exposure.protection, placement.working.route, timing)
    trips = _MESH_ROUND_TRIPS if exposure.protection in _HOP_BY_HOP else 1
    worst = max(slowest, latest + home) + trips * rival_round_trip
    quickest = min(moves.values(), default=0)
    spread = slowest - latest - quickest
    onto = tuple(moves[backup.route] for backup in placement.backups)
    return Phases(notice, latest, usual, onto, local + quickest, slowest, spread, worst)


def round_trip(inputs: ModelInputs, placement: Placement) -> int:
    """The longest exchange of messages along one of a connection's backups or detours."""
    routes = [*(backup.route for backup in placement.backups), *placement.detours.values()]
    scheme, timing = placement.connection.protection, inputs.timing
    times = (switching(inputs.network, scheme, route, timing) for route in routes)
    return max(times, default=0)


def _routes_taken(inputs: ModelInputs, exposure: Exposure, risk: int) -> list[Route]:
    """The backup, or the detours, that a lone failure of `risk` moves a connection onto."""
    placement = exposure.placement

    def hit(route: Route) -> bool:
        return bool(inputs.risks.on(route) >> risk & 1)

    if exposure.protection is not Protection.SPAN:
        return [backup.route for backup in placement.backups if not hit(backup.route)][:1]
    cut = [(link,) for link in placement.working.route if hit((link,))]
    detours = [placement.detours.get(link[0], link) for link in cut]
    return [] if any(map(hit, detours)) else detours
