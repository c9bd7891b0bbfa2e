"""The model of recovery attempts, which can be refused or run out of time on a free backup."""

import math
from typing import NamedTuple

from gmplsd.metrics.theory import lee
from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.phases import Phases
from gmplsd.topology.failures import Attempts


class AttemptOutcome(NamedTuple):
    """The outcome of a recovery that finds its backups whole and free."""

    failure: float
    """The chance that it fails."""
    time: float
    """The mean time spent in attempts."""
    delay: float
    """The same, given that the recovery succeeds."""


def attempt_outcome(attempts: Attempts, tries: int, allowance: float) -> AttemptOutcome | None:
    """Lee, Griffith and Song's equations 4 and 8, when no attempt may start after `allowance`."""
    success, mean = attempts.success, attempts.time
    if allowance < 0:
        return AttemptOutcome(1.0, 0.0, 0.0)
    timeless = allowance == math.inf or not mean or tries == 1 or success == 1
    if not timeless and attempts.distribution.kind not in ("fixed", "exponential"):
        return None
    failure = time = spent = 0.0
    for before in range(tries):
        in_time, waited = (
            (1.0, before * mean) if timeless else _in_time(attempts, before, allowance)
        )
        reached = lee.failure_probability(success, before)
        failure += reached * success * (1 - in_time)
        time += reached * in_time * mean
        spent += reached * success * (waited + in_time * mean)
    failure += lee.failure_probability(success, tries)
    return AttemptOutcome(failure, time, spent / (1 - failure) if failure < 1 else 0.0)


def _in_time(attempts: Attempts, done: int, allowance: float) -> tuple[float, float]:
    """For the time T that `done` attempts take: P(T ≤ allowance), and E[T; T ≤ allowance]."""
    from scipy.special import gammainc

    mean = done * attempts.time
    if attempts.distribution.kind == "fixed" or not done:
        return (1.0, mean) if mean <= allowance else (0.0, 0.0)
    scaled = allowance / attempts.time
    return gammainc(done, scaled), mean * gammainc(done + 1, scaled)


def most_attempts(exposure: Exposure) -> int:
    """The most attempts of one recovery."""
    backups = max(len(exposure.placement.backups), 1)
    return min(backups, exposure.placement.connection.service.max_attempts or backups)


def outcomes_by_risk(
    inputs: ModelInputs, exposure: Exposure, phases: Phases
) -> dict[int, AttemptOutcome] | None:
    """The outcome after a failure of each risk of the working path, where a model holds."""
    limit = exposure.placement.connection.service.recovery_limit
    found = {}
    for risk, notice in phases.notice.items():
        whole = sum(not backup >> risk & 1 for backup in exposure.backups)
        allowance = math.inf if limit is None else limit - notice
        outcome = attempt_outcome(inputs.attempts, min(most_attempts(exposure), whole), allowance)
        if outcome is None:
            return None
        found[risk] = outcome
    return found


def recovery_can_fail(inputs: ModelInputs, exposure: Exposure, phases: Phases) -> bool:
    """Whether a recovery can fail while a backup is whole and free."""
    limit = exposure.placement.connection.service.recovery_limit
    late = limit is not None and max(phases.notice.values(), default=0) > limit
    late |= limit_bars_next_backup(exposure, phases)
    return bool(exposure.working) and (late or inputs.attempts.success < 1)


def limit_bars_next_backup(exposure: Exposure, phases: Phases) -> bool:
    """Whether news of a backup's failure can come too late for it to try another."""
    limit = exposure.placement.connection.service.recovery_limit
    return limit is not None and len(exposure.backups) > 1 and phases.latest > limit


def shortage_chance(inputs: ModelInputs, exposure: Exposure, members: int) -> float:
    """A bound on the chance that a request finds fewer backups to try than it may."""
    shared = union(exposure.backups) | exposure.rivals
    left_by_others = len(exposure.backups) - (members - 1)
    if not any(exposure.backups) and left_by_others >= most_attempts(exposure):
        return 0.0
    if exposure.rivals & exposure.working:
        return 1.0
    return 1 - inputs.risks.whole(shared & ~exposure.working, exposure.policy.wait_to_restore)


def with_failed_recoveries(
    inputs: ModelInputs,
    exposure: Exposure,
    outcomes: dict[int, AttemptOutcome],
    shortage: float,
    floor: Outages,
) -> Outages:
    """The outages of a connection whose recovery can fail, which leaves it dark until a repair.

    That holds for an outage during which nothing else happens; the rest make the range. `floor`
    is the connection with backups of its own and attempts that always succeed.
    """
    risks, working, wait = inputs.risks, exposure.working, exposure.policy.wait_to_restore
    whole, first = risks.whole(working), risks.whole(working) * risks.rate(working)
    causes = {
        1 << risk: risks.unavailability[risk] * outcomes[risk].failure for risk in bits(working)
    }
    down = isolated = 0.0
    for risk in bits(working):
        others = exposure.relevant_risks & ~(1 << risk)
        alone = risks.whole(others, risks.mean_age(1 << risk) + wait) * risks.whole(1 << risk, wait)
        alone *= risks.unavailability[risk] / risks.whole(1 << risk)
        if not exposure.rivals >> risk & 1:
            isolated += alone
            down += alone * outcomes[risk].failure
    failing = whole * sum(
        risks.failure_rate[risk] * each.failure for risk, each in outcomes.items()
    )
    # A path that fails again during wait-to-restore is still on its backup, and needs no attempt.
    in_wait_to_restore = -math.expm1(-risks.rate(working) * wait)
    blocked = Bounded.between(
        failing * (1 - in_wait_to_restore * (1 - failing / first)) + floor.blocked.value,
        failing * (1 - in_wait_to_restore) * (1 - shortage),
        min(failing + first * shortage, first),
    )
    displacing = risks.rate(union(exposure.backups) | exposure.preemptors)
    displaced = (
        displacing
        * (risks.broken(working) + in_wait_to_restore)
        * (2 if exposure.preemptors else 1)
    )
    usual_loss = (floor.disruptions.value - floor.blocked.value) * (1 - failing / first)
    value = risks.broken(working) * down / isolated if isolated else 0.0
    return Outages(
        "lee-attempts",
        Bounded.between(
            value + floor.down.value * (1 - failing / first),
            max(down, floor.down.low),
            down + risks.broken(working) - isolated,
        ),
        Bounded.between(blocked.value + usual_loss, blocked.low, blocked.high + displaced),
        blocked,
        floor.causes | {cut: share for cut, share in causes.items() if share},
    )
