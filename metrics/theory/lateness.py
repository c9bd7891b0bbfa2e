"""The recovery limits that a layout is sure to miss."""

from collections.abc import Iterator

from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.notices import notices_by_risk, repair_notices
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Route


def is_sure_to_be_late(inputs: ModelInputs, placement: Placement, limit: int) -> bool:
    """Whether some random failure, sooner or later, leaves it dark too long with no excuse."""
    connection, risks = placement.connection, inputs.risks
    working = risks.on(placement.working.route)
    waits_too_long = any(risks.repaired_within(1 << risk, limit) < 1 for risk in bits(working))
    if not connection.traits.protected:
        return waits_too_long
    if connection.policy.blocked == "clear":
        return False  # A higher layer ends the darkness of whoever gives up.
    if inputs.attempts.success < 1 and connection.policy.blocked == "wait":
        return waits_too_long
    return waits_too_long and any(
        time > limit for time in _sure_times(inputs, inputs.as_used(placement))
    )


def _sure_times(inputs: ModelInputs, placement: Placement) -> Iterator[int]:
    """Dark times that must come about, were attempts instant and rivals absent."""
    network, timing, risks = inputs.network, inputs.timing, inputs.risks
    switching, working = scheme_of(placement).timing.switching, risks.on(placement.working.route)
    for link, detour in placement.detours.items():
        if risks.on([link]) & ~risks.on(detour):
            yield timing.detection + timing.hold_off + switching(network, detour, timing)
    routes = [backup.route for backup in placement.backups]
    for place, route in enumerate(routes):
        own, move = risks.on(route), switching(network, route, timing)
        if not working & ~own or not _can_all_break(risks, routes[:place], but=own):
            continue
        for before in (placement.working.route, *routes[:place]):
            notices = notices_by_risk(inputs, before)
            yield from (notice + move for risk, notice in notices.items() if not own >> risk & 1)
        if _can_all_break(risks, routes[place + 1 :], but=own):  # It waits for this one's repair.
            repairs = zip(route, repair_notices(network, route, timing), strict=True)
            yield from (notice + move for link, notice in repairs if risks.on([link]) & ~working)


def _can_all_break(risks: Risks, routes: list[Route], but: int) -> bool:
    return all(risks.on(route) & ~but for route in routes)
