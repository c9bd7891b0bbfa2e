"""A whole improvement, from a scenario to its result."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from gmplsd.daemon.design.assessment import Assessment, long_run, long_run_notes
from gmplsd.daemon.design.entries import Served
from gmplsd.daemon.design.improve.candidates import assumptions, between_nodes
from gmplsd.daemon.design.improve.costs import cost_of, cost_shares
from gmplsd.daemon.design.improve.designing import Designer
from gmplsd.daemon.design.improve.document import as_file, changed_document
from gmplsd.daemon.design.improve.entries import Change, NewFibre
from gmplsd.daemon.design.improve.result import Improvement
from gmplsd.daemon.design.improve.shortfalls import shortfalls
from gmplsd.daemon.experiments.drill import run_drill
from gmplsd.daemon.scenario.model import Origin, Scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Link

_DRILLS = 3


def run_improvement(
    scenario: Scenario,
    origin: Origin,
    candidates: Sequence[Link] | None,
    *,
    budget: float | None,
    redesign: bool,
    depth: int,
    out: Path | None,
) -> tuple[Improvement, str]:
    """The result, and the text of the file `out`. The options are those of `gmplsd improve`."""
    if not scenario.services.connections:
        cause = "there is nothing to improve: add `connections` or `demands`"
        raise InputError(cause, origin.document.file)
    offered = between_nodes(scenario.network) if candidates is None else candidates
    designer = Designer(scenario, offered, budget, redesign=redesign)
    designer.design()
    for drills_left in reversed(range(_DRILLS)):
        # All that is reported is of the file as it will be read, and not of the search's own state.
        changed = None if designer.best is designer.before else designer.scenario
        text, written = as_file(changed_document(origin, scenario, changed), origin.folder, out)
        drill = run_drill(written, depth)
        late = {miss.connection for miss in drill.missed if miss.promise == "recovery_limit"}
        late -= {one.id for one in designer.best.wanting}
        if not (late and drills_left and designer.design(late)):
            break
    before = designer.before
    after = Assessment(long_run(written)) if changed else before
    fibres, changes = tuple(_fibres(before, after)), tuple(_changes(before, after))
    cost_before = cost_of(scenario, before.layout)
    channels = cost_of(written, after.layout) - cost_before
    laid = [written.network.links[fibre.id] for fibre in fibres]
    notes = [
        *long_run_notes(scenario),
        *assumptions(scenario.network, laid, listed=candidates is not None),
    ]
    notes += _advice(designer, after, depth, lacks_candidates=not offered and candidates is None)
    result = Improvement(
        name=scenario.name,
        connections=len(scenario.services.connections),
        short_before=len(before.wanting),
        cost_before=cost_before,
        cost=channels + math.fsum(fibre.cost for fibre in fibres),
        other_cost=round(channels - math.fsum(change.cost for change in changes), 3) + 0,
        budget=budget,
        fibres=fibres,
        changes=changes,
        out_of_reach=shortfalls(designer, after, drill),
        drill=drill,
        notes=tuple(notes),
        scenario=written,
    )
    return result, text


def _fibres(before: Assessment, after: Assessment) -> Iterator[NewFibre]:
    price, placements = after.scenario.costs.fibre_km, after.layout.placements
    for name, link in after.scenario.network.links.items():
        if name not in before.scenario.network.links:
            users = tuple(user for user, placement in placements.items() if name in placement.links)
            yield NewFibre(name, link.a, link.b, link.km, link.km * price, users)


def _changes(before: Assessment, after: Assessment) -> Iterator[Change]:
    changed = {
        one.id: one
        for one in before.scenario.services.connections
        if _lightpaths(before.layout, one.id) != _lightpaths(after.layout, one.id)
    }
    old, new = (cost_shares(each.scenario, each.layout, changed) for each in (before, after))
    for name, one in changed.items():
        served = Served.of(before, one), Served.of(after, one)
        yield Change(name, one.service.name, new[name] - old[name], *served)


def _lightpaths(layout: Layout, name: str) -> object:
    if (placement := layout.placements.get(name)) is None:
        return None
    asked, working = placement.connection, placement.working
    return asked.protection, working.route if asked.traits.by_span else working, placement.backups


def _advice(
    designer: Designer, design: Assessment, depth: int, *, lacks_candidates: bool
) -> Iterator[str]:
    services = design.scenario.services
    if lacks_candidates and design.wanting:
        yield "The nodes have no coordinates, so new fibres can come only from --candidates."
    if (
        designer.crowded
        and design.scenario.network.links.keys() != designer.before.scenario.network.links.keys()
    ):
        yield "Some links were full. More wavelengths on them may be cheaper than new fibres."
    if not any(one.service.has_promise for one in services.connections):
        yield "No connection is promised anything. Give a class an `availability`, such as 99.99%."
    if depth == 1 and any(one.service.recovery_limit is not None for one in services.connections):
        yield "After a second failure, a rival can delay a recovery. --depth 2 drills for that."
    if any(one.has_promise for flow in services.traffic for one in flow.classes):
        yield "The promises to dynamic traffic are not judged; --precision measures them."
