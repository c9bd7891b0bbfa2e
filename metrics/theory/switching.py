"""The model of protection switching: the hits and requests that go with a model's outages."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gmplsd.metrics.theory.attempts import AttemptOutcome, most_attempts
from gmplsd.metrics.theory.bounded import ZERO, Bounded
from gmplsd.metrics.theory.figures import Figures, Outages, Requests
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import first_places, union
from gmplsd.metrics.theory.moves import moves
from gmplsd.metrics.theory.phases import Phases
from gmplsd.metrics.theory.schemes import scheme_of


class Switching:
    """The switching of one protected connection, whichever model gives its outages."""

    def __init__(
        self,
        inputs: ModelInputs,
        exposure: Exposure,
        phases: Phases,
        outcomes: dict[int, AttemptOutcome],
        shortage: float,
        common_risks: int,
    ) -> None:
        """`common_risks` is the risks that break both a member's working path and its way out."""
        self.inputs, self.exposure, self.phases = inputs, exposure, phases
        self.outcomes, self.shortage = outcomes, shortage
        risks = self.risks = inputs.risks
        self.scheme = scheme_of(exposure.placement)
        self.interference = self.scheme.interference(risks, exposure)
        self.rate = risks.rate(exposure.working)
        self.longest_attempts = most_attempts(exposure) * inputs.attempts.time
        self.worst = phases.worst + self.longest_attempts
        # The chance that another failure or a repair falls within one recovery.
        around = exposure.relevant_risks
        self.overlap = min(
            risks.repaired_within(around, self.worst) + 2 * risks.rate(around) * self.worst, 1.0
        )
        # News of a repair can come along the backup first, and start a switch that is needless.
        self.spurious = risks.rate(exposure.working & common_risks)
        self.spurious_preemptions = risks.rate(exposure.preemptors & common_risks)
        policy = exposure.policy
        self.wait = policy.wait_to_restore if policy.revertive else math.inf
        # The greatest chance that it is on its backup though its working path is whole.
        self.in_wait_to_restore = -math.expm1(-self.rate * self.wait) if self.rate else 0.0
        self.quiet = risks.whole(around & ~exposure.working, self.wait if policy.revertive else 0)
        self.usual_rates = {
            risk: risks.failure_rate[risk] * (1 - outcomes[risk].failure) for risk in phases.usual
        }
        self.usual_rate = sum(self.usual_rates.values())
        several = len(phases.moves) > 1 and self.rate
        self.moves = moves(inputs, exposure, phases, outcomes) if several else None

    def figures(self, outages: Outages) -> Figures:
        """Everything that follows from a model's outages."""
        exposure, risks = self.exposure, self.risks
        # Failing together with a better priority, it may get the backup first, and then lose it.
        ahead = risks.whole(exposure.working) * risks.rate(exposure.working & exposure.preemptors)
        outages = replace(outages, blocked=outages.blocked.widened(ahead, 0))
        broken = self.scheme.unswitchable(risks, exposure, outages)
        # The rate of failures of a whole working path; some are `repeated` before it has reverted.
        fresh = (Bounded.exactly(1) - broken) * self.rate
        slack = fresh.high * self.overlap
        repeated = fresh * self._still_on_backup(fresh, outages)
        switched = (fresh - outages.blocked - repeated).widened(slack, 0)
        # Its backup fails under it: it reverts, or while it cannot, moves onto another.
        displacing = risks.rate(self.interference.displacing)
        unusual_hits = displacing * self.in_wait_to_restore + self.spurious
        unusual_hits += risks.rate(exposure.preemptors) * broken.high * self.interference.regained
        hits = switched.widened(0, unusual_hits)
        if self.moves:
            hits += Bounded.between(self.moves.onward, 0, displacing * broken.high)
        recovery = self._recovery(fresh, hits, unusual_hits + slack)

        # A repair can beat the switch. An outage ends a switch late, or begins one late.
        repaired_first = switched.value * risks.repaired_within(exposure.working, recovery.value)
        displaced = self.spurious_preemptions * broken.high
        shifted = (outages.disruptions.high + displaced) * self.worst
        disruptions = outages.disruptions + Bounded.exactly(repaired_first)
        disruptions = disruptions.widened(
            repaired_first + outages.disruptions.low * self.overlap, 2 * slack + displaced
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
            requests=self._requests(outages, broken, fresh, repeated),
        )
        if outages.bound_only:
            return replace(figures, disruptions=None, bound_only=True, hits=None, requests=None)
        return figures

    def _still_on_backup(self, fresh: Bounded, outages: Outages) -> Bounded:
        """The chance that a failure of the whole working path finds it still on its backup."""
        if not fresh.value:
            return ZERO
        recovered = 1 - outages.blocked.value / fresh.value
        if not self.exposure.policy.revertive:
            rate = self.risks.rate
            displaced = rate(self.exposure.backups[0]) + rate(self.exposure.preemptors)
            return Bounded.between(recovered * self.rate / (self.rate + displaced), 0, 1)
        surest = min((1 - each.failure for each in self.outcomes.values()), default=0.0)
        shared = self.exposure.working & (self.exposure.rivals | union(self.exposure.backups))
        low = 0.0 if shared else self.quiet**2 * surest
        return Bounded.between(recovered**2, low, 1) * self.in_wait_to_restore

    def _usual(self, times: Mapping[int, float]) -> float:
        """The mean of times by risk, over the failures that a lone connection recovers from."""
        weighted = sum(rate * times[risk] for risk, rate in self.usual_rates.items())
        return weighted / self.usual_rate if self.usual_rate else 0.0

    def _recovery(self, fresh: Bounded, hits: Bounded, unusual_hits: float) -> Bounded:
        """The mean dark time of a hit: the usual time, but for the shares that can differ."""
        exposure, risks, phases = self.exposure, self.risks, self.phases
        times = {risk: time + self.outcomes[risk].delay for risk, time in phases.usual.items()}
        usual = self._usual(times)
        shortest, longest = phases.shortest, float(phases.longest + self.longest_attempts)
        if self.inputs.attempts.success < 1 and len(exposure.backups) > 1:
            spread = phases.spread  # a refusal sends it on to a backup of another length
        else:
            spread = 0
        mean = (self.moves.mean if self.moves else usual) + self._likely_wait()
        if not hits.low or not exposure.policy.revertive:
            return Bounded.between(mean, 0, self.worst)
        isolated = (
            self.usual_rate * fresh.low / self.rate * self.quiet * (1 - self.in_wait_to_restore)
        )
        isolated *= self.interference.isolated
        unusual = max(1 - isolated / hits.high, 0.0)
        held = -math.expm1(-risks.rate(exposure.rivals) * self.wait) + self.interference.delayed
        slow = min(unusual, (fresh.high * held + unusual_hits) / hits.low)
        cut_short = min(unusual, unusual_hits / hits.low)
        if len(exposure.placement.backups) == 1:
            longest = max(times.values(), default=longest)
        low = (1 - unusual) * (usual - spread) + (unusual - cut_short) * shortest
        high = (1 - unusual) * (usual + spread) + (unusual - slow) * longest + slow * self.worst
        return Bounded.between(mean, low, high + self._longest_wait(1 - unusual))

    def _likely_wait(self) -> float:
        """What unequal and busy nodes add to the mean dark time."""
        waits, usual = self.inputs.waits.get(self.exposure.id), self.phases.usual
        if waits is None:
            return 0.0
        return self._usual({r: max(waits.likely.get(r, 0) - time, 0) for r, time in usual.items()})

    def _longest_wait(self, isolated: float) -> float:
        """A bound on that. A cut's own bound holds only if the whole network was at rest."""
        waits, risks = self.inputs.waits.get(self.exposure.id), self.risks
        if waits is None:
            return 0.0
        elsewhere = first_places(len(risks)) & ~self.exposure.relevant_risks
        at_rest = isolated * risks.whole(elsewhere, self.wait)
        bounds = {
            risk: waits.latest[risk] - time if risk in waits.latest else waits.most
            for risk, time in self.phases.usual.items()
        }
        return at_rest * self._usual(bounds) + (1 - at_rest) * waits.most

    def _requests(
        self, outages: Outages, broken: Bounded, fresh: Bounded, repeated: Bounded
    ) -> Requests | None:
        """The rates of requests by outcome."""
        if not self.scheme.counts_requests:
            return None
        slack = fresh.high * self.overlap
        made, on_backup = fresh, repeated
        blocked = outages.blocked.widened(outages.blocked.low * self.overlap, slack)
        if self.inputs.network.failures.repeat:
            made = Bounded.exactly(self.rate)
            blocked += outages.down * self.rate
            on_backup += (broken - outages.down) * self.rate
        per_failure = sum(
            self.risks.failure_rate[risk] * each.time for risk, each in self.outcomes.items()
        )
        usual = per_failure / self.rate if self.rate else 0.0
        # It may check a backup that the same failure broke, before it hears of that.
        wasted = self.risks.rate(self.exposure.working & union(self.exposure.backups))
        unusual = min(self.shortage + (wasted and wasted / self.rate), 1.0)
        unblocked = (
            1 - outages.blocked.value / fresh.value
            if self.inputs.attempts.success == 1 and fresh.value
            else 1
        )
        checking = (fresh - repeated) * Bounded.between(
            usual * unblocked, usual * (1 - self.shortage), usual + unusual * self.longest_attempts
        )
        return Requests(made, blocked, on_backup.widened(slack, slack), checking)
