"""A quick, proven upper bound on a contending connection's down time."""

from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks


def upper_bound(risks: Risks, exposure: Exposure) -> float:
    """A bound on unavailability: the chance of a threat, less that of two failures, its own first.

    It is lit if its own path failed first, an equal rival's second, and nothing else meanwhile.
    """
    working, threats = exposure.working, exposure.threats
    threatened = risks.all_broken((working, *threats))
    if len(exposure.backups) > 1 or risks.repair.kind != "exponential":
        return threatened
    scope = working | threats[0]
    rate, whole = risks.rate(scope), risks.whole(scope)

    def odds_by_repair_rate(mask: int) -> dict[float, float]:
        odds: dict[float, float] = {}
        for risk in bits(mask):
            mttr = risks.mttr[risk]
            odds[1 / mttr] = odds.get(1 / mttr, 0.0) + risks.failure_rate[risk] * mttr
        return odds

    equals = odds_by_repair_rate(
        threats[0] & ~(working | exposure.backups[0] | exposure.preemptors)
    )
    # Looking back in time, the second failure is undone first, then the first, before all else.
    served_first = sum(
        own * other * second / (first + second + rate) * first / (first + rate)
        for first, own in odds_by_repair_rate(working & ~threats[0]).items()
        for second, other in equals.items()
    )
    return threatened - whole * served_first
