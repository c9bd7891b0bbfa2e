"""What other schemes would give a connection, on the fibres that there are."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.design.explain.entries import Alternative
from gmplsd.daemon.design.protections import Protections, may_go_unprotected, need_of
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.promises import in_time
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing import NoRoute, Router
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import SECOND

_MOST_BACKUPS = 2


def alternatives(scenario: Scenario, connection: Connection) -> tuple[Alternative, ...]:
    """The most reliable routes with no backup, one and two; and the cheapest that would do."""
    if connection.target in scenario.network.externals:
        return ()
    protections, need = Protections(scenario), need_of(connection)
    cheapest = protections.search(need, protections.over(protections.network.links)).cheapest
    found = {len(routes): routes for routes in _most_reliable(protections, need)}
    found |= {len(option.routes): option.routes for option in cheapest}
    return tuple(_judged(protections, need, found[count]) for count in sorted(found))


def _most_reliable(protections: Protections, need: Connection) -> Iterator[tuple[Route, ...]]:
    network = protections.network
    router = Router(network, replace(protections.routing, algorithm="exact"))
    with suppress(NoRoute):
        for backups in range(1 if need.one_way else _MOST_BACKUPS + 1):
            working, spare = router.group(need.source, need.target, 1, backups)
            routes = (*working, *spare)
            if len(set(routes)) == len(routes) and all(reaches(network, one) for one in routes):
                yield routes


def _judged(protections: Protections, need: Connection, routes: tuple[Route, ...]) -> Alternative:
    placement, bounds = protections.placement(need, routes), protections.bounds
    down = bounds.alone([placement])[need.id]
    is_protected_enough = len(routes) > 1 or may_go_unprotected(need)
    return Alternative(
        placement.connection.protection.value,
        routes[0],
        routes[1:],
        sum(protections.cost(need, route) for route in routes),
        down,
        bounds.recovery(placement) / SECOND if routes[1:] else None,
        is_protected_enough and down <= allowed_of(need) and in_time(bounds, placement),
    )
