"""The span restoration plan of a scenario."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Route
from gmplsd.topology.planning.eligible import span_problem
from gmplsd.topology.planning.report import describe
from gmplsd.topology.planning.solve import plan_spans
from gmplsd.topology.progress import counting, phase
from gmplsd.topology.provisioning.spans import plan_warnings
from gmplsd.topology.routing import NoRoute, Router
from gmplsd.topology.schemes import Traits


def plan(scenario: Scenario, gbps: float = 10.0) -> dict[str, Any]:
    """The document of `gmplsd plan`: the plan that `run` signals, if there are span connections."""
    network, services = scenario.network, scenario.services
    if network.flexible:
        raise InputError("spans are planned in whole wavelengths, so on a fixed grid only")
    provisioner = provision(scenario)
    layout, made = provisioner.layout, provisioner.span_plan
    warnings = [*network.warnings, *layout.warnings, *_refusals(layout)]
    if made is not None:
        basis, paths = "span connections", _working(layout, lambda traits: traits.by_span)
    else:
        if services.connections:
            basis, paths = "connections", _working(layout, lambda traits: not traits.extra)
            warnings.append("no connection has `protection: span`, so all working routes count")
        else:
            basis, paths = "node pairs", _every_pair(scenario)
            warnings.append("there are no connections, so each pair of joined nodes gets one unit")
        srlgs = "srlg" in services.routing.disjoint
        problem = span_problem(network, paths.values(), services.spans.routes, srlgs)
        made = plan_spans(problem, services.spans)
        warnings += plan_warnings(made)
        most = max(
            (units + problem.working.get(k, 0) for k, units in made.spare.items()), default=0
        )
        if network.limits_reach:
            warnings.append("reach is checked only for connections with `protection: span`")
        if most > network.wavelengths:
            warnings.append(f"the plan needs {most} wavelengths; fibres have {network.wavelengths}")
    with phase("Reporting"):
        return {**describe(made, paths, gbps), "planned_for": basis, "warnings": warnings}


def _working(layout: Layout, counts: Callable[[Traits], bool]) -> dict[str, Route]:
    return {
        name: placement.working.route
        for name, placement in layout.placements.items()
        if counts(placement.connection.traits)
    }


def _every_pair(scenario: Scenario) -> dict[str, Route]:
    router, routes = Router(scenario.network, scenario.services.routing), {}
    with counting("Routing", list(combinations(scenario.network.nodes, 2))) as pairs:
        for source, target in pairs:
            with suppress(NoRoute):
                routes[f"{source}>{target}"] = router.best(source, target)
    return routes


def _refusals(layout: Layout) -> Iterator[str]:
    for name, refusal in list(layout.refused.items())[:1]:
        yield f"refused, and left out: {len(layout.refused):,}, such as {name}: {refusal.reason}"
