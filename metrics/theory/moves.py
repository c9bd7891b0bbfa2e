"""Which backup a connection moves onto, how often, and how long each move leaves it dark."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gmplsd.metrics.theory import lee
from gmplsd.metrics.theory.checks import Checks
from gmplsd.metrics.theory.exposure import Exposure, Setting
from gmplsd.metrics.theory.phases import Phases, notices_by_risk, repair_notices, switching
from gmplsd.metrics.theory.risks import Risks, bits
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Route
from gmplsd.topology.schemes import Protection


class Moves(NamedTuple):
    """The hits of a connection that has several backups."""

    mean: float
    """Their mean dark time."""
    onward: float
    """The rate of those that go from one backup to another."""


def moves(
    setting: Setting, exposure: Exposure, phases: Phases, checks: Mapping[int, Checks]
) -> Moves:
    """A best value, which takes each backup to be unavailable independently of the others."""
    risks, free = setting.risks, _chances_free(setting, exposure)
    broken = risks.broken(exposure.working)
    rate = dark = 0.0
    held = [0.0] * len(free)  # the share of time on each backup
    for risk, notice in phases.notice.items():
        for backup, chance in _choices(exposure, free, risk):
            flow = (1 - broken) * risks.failure_rate[risk] * chance
            rate += flow
            dark += flow * (notice + checks[risk].delay + phases.moves[backup])
            held[backup] += flow * broken / risks.rate(exposure.working) / (1 - broken)
    first = rate
    for left, lightpath in enumerate(exposure.placement.backups):
        if not held[left]:  # Of hundreds of backups, most are never reached.
            continue
        notices = notices_by_risk(setting, lightpath.route)
        if exposure.protection is Protection.SHARED:  # It may be preempted, and go on to another.
            ousting = exposure.denials[left] & exposure.preemptors
            notices = dict.fromkeys(bits(ousting), setting.timing.detection) | notices
        for risk, notice in notices.items():
            for backup, chance in _choices(exposure, [*free[:left], 0, *free[left + 1 :]], risk):
                flow = held[left] * risks.failure_rate[risk] * chance
                rate += flow
                dark += flow * (notice + setting.attempts.time + phases.moves[backup])
    return Moves(dark / rate if rate else 0.0, rate - first)


def _chances_free(setting: Setting, exposure: Exposure) -> list[float]:
    """For each backup, the chance of getting it once those before it have been passed over."""
    risks, success = setting.risks, setting.attempts.success
    if exposure.protection is Protection.SHARED:
        return [success * risks.whole(each & ~exposure.working) for each in exposure.denials]
    # A group's members hunt for a free backup in order, so the first k are busy by Erlang B.
    load = sum(risks.unavailability[risk] for risk in bits(exposure.rivals))
    busy = list(lee.erlang_b_up_to(len(exposure.backups), load))
    return [
        success * risks.whole(own & ~exposure.working) * (1 - busy[place + 1] / (busy[place] or 1))
        for place, own in enumerate(exposure.backups)
    ]


def _choices(exposure: Exposure, free: list[float], risk: int) -> Iterator[tuple[int, float]]:
    """Each backup that a failure of `risk` leaves whole, with the chance that it is taken."""
    passed = 1.0
    for backup, own in enumerate(exposure.backups):
        if not own >> risk & 1:
            yield backup, passed * free[backup]
            passed *= 1 - free[backup]


def is_sure_to_be_late(setting: Setting, placement: Placement, limit: int) -> bool:
    """Whether some random failure, sooner or later, leaves it dark too long with no excuse."""
    connection, risks = placement.connection, setting.risks
    working = risks.on(placement.working.route)
    waits_too_long = any(risks.repaired_within(1 << risk, limit) < 1 for risk in bits(working))
    if not connection.traits.protected:
        return waits_too_long
    if connection.policy.blocked == "clear":
        return False  # A higher layer ends the darkness of whoever gives up.
    if setting.attempts.success < 1 and connection.policy.blocked == "wait":
        return waits_too_long
    return waits_too_long and any(
        time > limit for time in _sure_times(setting, setting.as_used(placement))
    )


def _sure_times(setting: Setting, placement: Placement) -> Iterator[int]:
    """Dark times that must come about, were checks instant and rivals absent."""
    network, timing, risks = setting.network, setting.timing, setting.risks
    scheme, working = placement.connection.protection, risks.on(placement.working.route)
    for link, detour in placement.detours.items():
        if risks.on([link]) & ~risks.on(detour):
            yield timing.detection + timing.hold_off + switching(network, scheme, detour, timing)
    routes = [backup.route for backup in placement.backups]
    for place, route in enumerate(routes):
        own, move = risks.on(route), switching(network, scheme, route, timing)
        if not working & ~own or not _can_all_break(risks, routes[:place], but=own):
            continue
        for before in (placement.working.route, *routes[:place]):
            notices = notices_by_risk(setting, before)
            yield from (notice + move for risk, notice in notices.items() if not own >> risk & 1)
        if _can_all_break(risks, routes[place + 1 :], but=own):  # It waits for this one's repair.
            repairs = zip(route, repair_notices(network, route, timing), strict=True)
            yield from (notice + move for link, notice in repairs if risks.on([link]) & ~working)


def _can_all_break(risks: Risks, routes: list[Route], but: int) -> bool:
    return all(risks.on(route) & ~but for route in routes)
