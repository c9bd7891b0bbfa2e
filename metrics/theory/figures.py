"""Add the time that switching takes to a model's outages, and count the recovery requests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gmplsd.metrics.theory.checks import Checks, tries
from gmplsd.metrics.theory.estimate import ZERO, Estimate
from gmplsd.metrics.theory.exposure import Exposure, Outages, Setting
from gmplsd.metrics.theory.moves import moves
from gmplsd.metrics.theory.phases import Phases
from gmplsd.metrics.theory.risks import union
from gmplsd.topology.schemes import Protection


@dataclass(frozen=True, slots=True)
class Requests:
    """The rates of a connection's recovery requests, and of the time that their checks take."""

    made: Estimate
    blocked: Estimate
    on_backup: Estimate
    checking: Estimate


@dataclass(frozen=True, slots=True)
class Figures:
    """All that is predicted of a connection. Rates are per ns. None is `no model`."""

    model: str
    unavailability: Estimate
    disruptions: Estimate | None
    causes: dict[int, float]
    bound_only: bool = False
    hits: Estimate | None = ZERO
    recovery: Estimate = ZERO
    requests: Requests | None = Requests(ZERO, ZERO, ZERO, ZERO)


def without_switching(outages: Outages) -> Figures:
    """The figures of a connection that never switches."""
    return Figures(outages.model, outages.down, outages.disruptions, outages.causes)


class Switching:
    """What is known of a protected connection's moves, whichever model gives its outages."""

    def __init__(
        self,
        setting: Setting,
        exposure: Exposure,
        phases: Phases,
        checks: dict[int, Checks],
        crowded: float,
        entangled: int,
    ) -> None:
        """`entangled` is the risks that break both a member's working path and its way out."""
        self.setting, self.exposure, self.phases = setting, exposure, phases
        self.checks, self.crowded = checks, crowded
        risks = self.risks = setting.risks
        self.rate = risks.rate(exposure.working)
        self.longest_checks = tries(exposure) * setting.attempts.time
        self.worst = phases.worst + self.longest_checks
        # The chance that another failure or a repair falls within one recovery.
        around = exposure.surroundings
        self.overlap = min(
            risks.repaired_within(around, self.worst) + 2 * risks.rate(around) * self.worst, 1.0
        )
        # News of a repair can come along the backup first, and start a switch that is needless.
        self.needless = risks.rate(exposure.working & entangled)
        self.needless_preemptions = risks.rate(exposure.preemptors & entangled)
        policy = exposure.policy
        self.rest = policy.wait_to_restore if policy.revertive else math.inf
        # The greatest chance that it is on its backup though its working path is whole.
        self.resting = -math.expm1(-self.rate * self.rest) if self.rate else 0.0
        self.quiet = risks.whole(around & ~exposure.working, self.rest if policy.revertive else 0)
        self.usual_rates = {
            risk: risks.failure_rate[risk] * (1 - checks[risk].failure) for risk in phases.usual
        }
        self.usual_rate = sum(self.usual_rates.values())
        several = len(phases.moves) > 1 and self.rate
        self.moves = moves(setting, exposure, phases, checks) if several else None

    def figures(self, outages: Outages) -> Figures:
        """Everything that follows from a model's outages."""
        exposure, risks = self.exposure, self.risks
        # Failing together with a better priority, it may get the backup first, and then lose it.
        ahead = risks.whole(exposure.working) * risks.rate(exposure.working & exposure.preemptors)
        outages = replace(outages, blocked=outages.blocked.widened(ahead, 0))
        if exposure.protection is Protection.SPAN:
            broken = outages.down  # a cut is a hit even while another link is on its detour
        else:
            broken = Estimate.exactly(
                risks.broken(exposure.working) if outages.broken is None else outages.broken
            )
        first = (Estimate.exactly(1) - broken) * self.rate
        slack = first.high * self.overlap
        again = first * self._still_on_backup(first, outages)
        switched = (first - outages.blocked - again).widened(slack, 0)
        # Its backup fails under it: it goes home, or while it must, onto another.
        ousting = risks.rate(
            union(exposure.backups) or exposure.rivals * (exposure.protection is Protection.SPAN)
        )
        erratic = ousting * self.resting + self.needless
        if exposure.protection is Protection.SHARED:
            # Preempted, it may find another backup, or get its own back if the rival is refused.
            lucky = 1.0 if self.moves else risks.broken((1 << len(risks)) - 1)
            erratic += risks.rate(exposure.preemptors) * broken.high * lucky
        hits = switched.widened(0, erratic)
        if self.moves:
            hits += Estimate.between(self.moves.onward, 0, ousting * broken.high)
        recovery = self._recovery(first, hits, erratic + slack)

        # A repair can beat the switch. An outage ends a switch late, or begins one late.
        outrun = switched.value * risks.repaired_within(exposure.working, recovery.value)
        ousted = self.needless_preemptions * broken.high
        shifted = (outages.disruptions.high + ousted) * self.worst
        disruptions = outages.disruptions + Estimate.exactly(outrun)
        disruptions = disruptions.widened(
            outrun + outages.disruptions.low * self.overlap, 2 * slack + ousted
        )
        dark = outages.down + hits * recovery
        if outages.broken is not None:
            dark += outages.disruptions * self._usual(self.phases.notice)
        dark = dark.widened(
            shifted + outages.down.low * self.overlap, 2 * shifted + slack * self.worst
        )
        causes = {
            1 << risk: rate * self.phases.usual[risk] for risk, rate in self.usual_rates.items()
        }
        figures = Figures(
            outages.model,
            dark.at_most(1),
            disruptions,
            causes | outages.causes,
            hits=hits if exposure.policy.revertive else None,
            recovery=recovery,
            requests=self._requests(outages, broken, first, again),
        )
        if outages.bound_only:
            return replace(figures, disruptions=None, bound_only=True, hits=None, requests=None)
        return figures

    def _still_on_backup(self, first: Estimate, outages: Outages) -> Estimate:
        """The chance that a failure of the whole working path finds it still on its backup."""
        if not first.value:
            return ZERO
        recovered = 1 - outages.blocked.value / first.value
        if not self.exposure.policy.revertive:
            backup = self.risks.rate(self.exposure.backups[0]) + self.risks.rate(
                self.exposure.preemptors
            )
            return Estimate.between(recovered * self.rate / (self.rate + backup), 0, 1)
        surest = min((1 - each.failure for each in self.checks.values()), default=0.0)
        shared = self.exposure.working & (self.exposure.rivals | union(self.exposure.backups))
        low = 0.0 if shared else self.quiet**2 * surest
        return Estimate.between(recovered**2, low, 1) * self.resting

    def _usual(self, times: Mapping[int, float]) -> float:
        """The mean of times by risk, over the failures that a lone connection recovers from."""
        weighted = sum(rate * times[risk] for risk, rate in self.usual_rates.items())
        return weighted / self.usual_rate if self.usual_rate else 0.0

    def _recovery(self, first: Estimate, hits: Estimate, erratic: float) -> Estimate:
        """The mean dark time of a hit: the usual time, but for the shares that can differ."""
        exposure, risks, phases = self.exposure, self.risks, self.phases
        times = {risk: time + self.checks[risk].delay for risk, time in phases.usual.items()}
        usual = self._usual(times)
        shortest, longest = phases.shortest, float(phases.longest + self.longest_checks)
        if self.setting.attempts.success < 1 and len(exposure.backups) > 1:
            spread = phases.spread  # a refusal sends it on to a backup of another length
        else:
            spread = 0
        mean = self.moves.mean if self.moves else usual
        if not hits.low or not exposure.policy.revertive:
            return Estimate.between(mean, 0, self.worst)
        calm = self.usual_rate * first.low / self.rate * self.quiet * (1 - self.resting)
        if exposure.protection is Protection.SPAN:
            calm *= risks.whole(exposure.working)
        elif exposure.rivals & exposure.working:
            calm = 0.0
        unusual = max(1 - calm / hits.high, 0.0)
        held = -math.expm1(-risks.rate(exposure.rivals) * self.rest)
        if exposure.protection is Protection.SHARED:
            # A rival may have to be preempted, or may refuse it for a moment.
            held += 1.0 if exposure.rivals & exposure.working else risks.broken(exposure.rivals)
        slow = min(unusual, (first.high * held + erratic) / hits.low)
        cut_short = min(unusual, erratic / hits.low)
        if len(exposure.backups) == 1 and exposure.protection is not Protection.SPAN:
            longest = max(times.values(), default=longest)
        low = (1 - unusual) * (usual - spread) + (unusual - cut_short) * shortest
        high = (1 - unusual) * (usual + spread) + (unusual - slow) * longest + slow * self.worst
        return Estimate.between(mean, low, high)

    def _requests(
        self, outages: Outages, broken: Estimate, first: Estimate, again: Estimate
    ) -> Requests | None:
        """The rates of requests by outcome."""
        if self.exposure.protection is Protection.SPAN:
            return None
        slack = first.high * self.overlap
        made, blocked, on_backup = (
            first,
            outages.blocked.widened(outages.blocked.low * self.overlap, slack),
            again,
        )
        if self.setting.network.failures.repeat:
            made = Estimate.exactly(self.rate)
            blocked += outages.down * self.rate
            on_backup += (broken - outages.down) * self.rate
        per_failure = sum(
            self.risks.failure_rate[risk] * each.time for risk, each in self.checks.items()
        )
        usual = per_failure / self.rate if self.rate else 0.0
        # It may check a backup that the same failure broke, before it hears of that.
        futile = self.risks.rate(self.exposure.working & union(self.exposure.backups))
        unusual = min(self.crowded + (futile and futile / self.rate), 1.0)
        unblocked = (
            1 - outages.blocked.value / first.value
            if self.setting.attempts.success == 1 and first.value
            else 1
        )
        checking = (first - again) * Estimate.between(
            usual * unblocked, usual * (1 - self.crowded), usual + unusual * self.longest_checks
        )
        return Requests(made, blocked, on_backup.widened(slack, slack), checking)
