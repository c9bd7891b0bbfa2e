"""Why a connection stays out of reach."""

from dataclasses import replace
from functools import cache

from gmplsd.daemon.design.assessment import Assessment, allowed_of
from gmplsd.daemon.design.cut_names import name_cut
from gmplsd.daemon.design.improve.designing import Designer
from gmplsd.daemon.design.improve.entries import Shortfall
from gmplsd.daemon.design.protections import need_of
from gmplsd.daemon.experiments.drill.result import DrillResult
from gmplsd.metrics.report.formatting import availability, duration
from gmplsd.metrics.theory.connectivity import Connectivity
from gmplsd.topology.progress import counting
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing import NoRoute, Router
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import SECOND

_STATES = 200


def shortfalls(designer: Designer, design: Assessment, drill: DrillResult) -> tuple[Shortfall, ...]:
    """Each connection that a design fails, by theory or else by its drill, with the reason."""
    reasons = {}
    if design.wanting:
        reason = cache(_Reasons(designer, design).of)
        with counting("Finding what is out of reach", design.wanting) as each:
            reasons = {one.id: designer.fixed.get(one.id) or reason(need_of(one)) for one in each}
    for miss in drill.missed:
        if miss.promise != "protection":  # That is no promise of its class.
            reasons.setdefault(miss.connection, f"in the drill, {miss.cause}")
    return tuple(Shortfall(*each) for each in reasons.items())


class _Reasons:
    """The reasons why needs are not met, found with every candidate laid."""

    def __init__(self, designer: Designer, design: Assessment) -> None:
        self._designer, self._protections = designer, designer.protections
        self._scenario, self._network = design.scenario, designer.protections.network
        self._routes = self._protections.over(self._network.links)
        self._connectivity = Connectivity(self._network)
        self._router = Router(
            self._network, replace(design.scenario.services.routing, algorithm="km")
        )

    def of(self, need: Connection) -> str:
        options = self._protections.search(need, self._routes)
        if options.cheapest:
            return self._although_possible(need)
        ends, allowed = (need.source, need.target), allowed_of(need)
        apart = self._connectivity.disconnection(*ends, _STATES)
        if apart.cut is not None and (apart.low > allowed or not apart.cut):
            cut = name_cut(self._network, *ends, apart.cut)
            return f"no scheme can pass {availability(apart.low)}, as {cut}" if apart.cut else cut
        if need.one_way:
            return "a one-way lightpath cannot be protected"
        try:
            pair = self._router.disjoint(*ends)
        except NoRoute as refusal:
            return refusal.reason
        if not all(reaches(self._network, route) for route in pair):
            return "the routes that it needs are out of optical reach"
        if (limit := need.service.recovery_limit) is not None:
            patient = replace(need, service=replace(need.service, recovery_limit=None))
            if self._protections.search(patient, self._routes).cheapest:
                return f"no backups that are good enough switch within {duration(limit / SECOND)}"
        if options.least <= allowed:
            return "its recoveries take too long, or are refused too often"
        return (
            f"the best routes found, with up to three backups, give {availability(options.least)}"
        )

    def _although_possible(self, need: Connection) -> str:
        if self._designer.budget is not None:
            return "the budget does not stretch to it"
        if self._designer.crowded:
            return f"the links that it needs are full; raise `topology.{self._network.grid_key}`"
        if need.service.recovery_limit is not None and not self._scenario.equipment.is_plain:
            return "waiting in nodes may make it late, or others if it were protected"
        return "no model shows that a change keeps its promises"
