"""What a plan loses when a second span is cut before the first is repaired."""

from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

from gmplsd.topology.integer_program import Program
from gmplsd.topology.network import Route
from gmplsd.topology.planning.plan import SpanPlan, load, surviving
from gmplsd.topology.progress import counting


class Loss(NamedTuple):
    """The unrestored units of the span cut first, and of the second. Their sum is N(i,j)."""

    first: int
    second: int


Losses = Mapping[tuple[str, str], Loss]


def dual_losses(plan: SpanPlan) -> Losses:
    """Equation 11 for every ordered pair of spans."""
    working = plan.problem.working
    losses = {}
    pairs = list(permutations(plan.problem.network.links, 2))
    with counting("Trying every pair of cuts", pairs) as each_pair:
        for first, second in each_pair:
            held = surviving(plan.flows.get(first, {}), [second])
            losses[first, second] = Loss(
                working.get(first, 0) - sum(held.values()),
                working.get(second, 0) - sum(second_flows(plan, first, second).values()),
            )
    return losses


def r2(plan: SpanPlan, losses: Losses) -> float | None:
    """Dual-failure restorability: 1 − Σ N(i,j) / Σ (w_i + w_j) over ordered pairs."""
    working = plan.problem.working
    exposed = sum(working.get(span, 0) for pair in losses for span in pair)
    return 1 - sum(map(sum, losses.values())) / exposed if exposed else None


def second_flows(plan: SpanPlan, first: str, second: str) -> dict[Route, int]:
    """The most of the second cut's flows that fit the spare left: equations 12 and 14."""
    taken = load(surviving(plan.flows.get(first, {}), [second]))
    wanted = surviving(plan.flows.get(second, {}), [first])
    left = {span: plan.spare[span] - taken[span] for detour in wanted for span in detour}
    alone = {
        detour: min(units, *(left[span] for span in detour)) for detour, units in wanted.items()
    }
    scarce = [span for span, units in load(alone).items() if units > left[span]]
    if not scarce:
        return alone
    program = Program()
    columns = {detour: program.variable(-1, limit=units) for detour, units in alone.items()}
    for span in scarce:
        crossing = {column: 1 for detour, column in columns.items() if span in detour}
        program.require(crossing, high=left[span])
    return dict(zip(columns, program.solve().values, strict=True))
