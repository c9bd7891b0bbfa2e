"""The integer programs: basic SCA, SFPP, and what fits when wavelengths are scarce."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from math import inf

from gmplsd.topology.errors import InputError
from gmplsd.topology.integer_program import Program, Solution
from gmplsd.topology.network import Route
from gmplsd.topology.planning.dual import dual_losses, second_flows
from gmplsd.topology.planning.plan import (
    Flows,
    Progress,
    SpanPlan,
    SpanProblem,
    load,
    spare_needed,
    surviving,
)
from gmplsd.topology.progress import phase
from gmplsd.topology.services import SpanPlanning
from gmplsd.topology.timing import SECOND

ROUNDING = 1e-9  # costs are sums of floats, so a budget equal to one needs this much slack
MOST_SECOND_FLOWS = 2_000_000  # SFPP has up to one variable for each span and eligible route


def plan_spans(
    problem: SpanProblem,
    settings: SpanPlanning,
    start: Flows | None = None,
    progress: Progress | None = None,
) -> SpanPlan:
    """Plan spare capacity. Where `problem.room` is tight, `start` must be flows that fit it."""
    deadline = time.monotonic() + settings.time_limit / SECOND
    # SFPP's default budget is SCA's cost, so SCA may not use up all the time.
    share = 0.5 if settings.method == "sfpp" else 1.0
    first = shortest_detours(problem) if start is None else start
    basic = _basic_sca(problem, first, share * settings.time_limit / SECOND, progress)
    budget = basic.cost if settings.budget is None else settings.budget
    if basic.cost > budget * (1 + ROUNDING):
        least = "found in the time limit" if basic.gap else "possible"
        raise InputError(
            f"a budget of {budget:,.10g} cannot restore every single cut: "
            f"the lowest cost {least} is {basic.cost:,.10g}"
        )
    if settings.method == "sca":
        return basic
    plan = _sfpp(basic, budget, deadline, progress)
    # A budget taken from an unproven plan leaves the whole answer unproven.
    return replace(plan, gap=max(plan.gap, basic.gap)) if settings.budget is None else plan


def shortest_detours(problem: SpanProblem) -> Flows:
    """Every unit on its span's first eligible route."""
    return {
        span: {detours[0]: problem.working[span]}
        for span, detours in problem.eligible.items()
        if detours
    }


def most_that_fit(
    problem: SpanProblem, routes: Sequence[Route], worth: Sequence[float], seconds: float
) -> tuple[list[bool], Flows]:
    """Which working routes to keep so that the spare fits, and flows that show that it does.

    A route that is dropped gives its units to `problem.room`.
    """
    model = _Model(problem)
    kept = [model.program.variable(-value, limit=1) for value in worth]
    on: dict[str, list[int]] = defaultdict(list)
    for route, column in zip(routes, kept, strict=True):
        for span in route:
            on[span].append(column)
    for span, flow in model.flow.items():
        model.program.require(_sum(flow.values()) | _sum(on[span], -1), 0, 0)
    for span, spare in model.spare.items():
        total = problem.room.get(span, inf) + len(on[span])
        model.program.require(_sum([spare, *on[span]]), high=total)
    solution = model.program.solve(seconds)
    return [bool(solution.values[column]) for column in kept], model.flows(solution)


class _Model:
    """The variables s_k and f_i^p, under equation 13."""

    def __init__(
        self, problem: SpanProblem, cost_per_km: float = 0.0, cost_per_hop: float = 0.0
    ) -> None:
        self.problem = problem
        self.program = program = Program()
        self.spare = {
            link.id: program.variable(cost_per_km * link.km)
            for link in problem.network.links.values()
        }
        self.flow = {
            span: {detour: program.variable(cost_per_hop * len(detour)) for detour in detours}
            for span, detours in problem.eligible.items()
            if detours
        }
        for cut in problem.cuts:
            crossing = _crossing(*(surviving(self.flow.get(span, {}), cut) for span in cut))
            for span, columns in crossing.items():
                program.require(_sum(columns) | {self.spare[span]: -1}, high=0)

    def restore_all(self) -> None:
        """Equation 10, within the room that there is."""
        for span, flow in self.flow.items():
            units = self.problem.working[span]
            self.program.require(_sum(flow.values()), units, units)
        for span, room in self.problem.room.items():
            self.program.require({self.spare[span]: 1}, high=room)

    def point(self, flows: Flows) -> dict[int, int]:
        """The values of the variables for some flows."""
        needed = spare_needed(self.problem, flows)
        values = {self.spare[span]: units for span, units in needed.items()}
        for span, flow in flows.items():
            values |= {self.flow[span][detour]: units for detour, units in flow.items()}
        return values

    def flows(self, solution: Solution) -> Flows:
        """The flows of a solution, without those that are zero."""
        found = {span: _valued(flow, solution) for span, flow in self.flow.items()}
        return {span: flow for span, flow in found.items() if flow}

    def every_span(self, units: Counter[str]) -> dict[str, int]:
        """Units by span, in the network's order and with the zeros."""
        return {span: units[span] for span in self.spare}


@phase("Planning by SCA")
def _basic_sca(
    problem: SpanProblem, start: Flows, seconds: float, progress: Progress | None
) -> SpanPlan:
    """The cheapest spare capacity with R1 = 1 (Herzberg and Bye's formulation)."""
    model = _Model(problem, cost_per_km=1)
    model.restore_all()
    on_gap = partial(progress, "sca") if progress else None
    solution = model.program.solve(seconds, model.point(start), on_gap)
    flows = model.flows(solution)
    spare = model.every_span(spare_needed(problem, flows))
    return SpanPlan(problem, "sca", flows, spare, solution.gap)


@phase("Planning by SFPP")
def _sfpp(basic: SpanPlan, budget: float, deadline: float, progress: Progress | None) -> SpanPlan:
    """The fewest units lost to ordered pairs of cuts, within a budget: equations 10 to 15.

    N(i,j) is substituted out. A unit on a detour of h spans is lost in 2h ordered pairs whatever
    the spare. What is left to count is the second cut's shortfall, f_j^p − f_{j,i}^p.
    """
    problem = basic.problem
    routes = sum(map(len, problem.eligible.values()))
    if routes * len(problem.eligible) > MOST_SECOND_FLOWS:
        raise InputError(
            f"SFPP is limited to {MOST_SECOND_FLOWS:,} spans × eligible routes, and this is "
            f"{len(problem.eligible):,} × {routes:,}; make fewer routes eligible, or use sca"
        )
    model = _Model(problem, cost_per_hop=2)
    model.restore_all()
    costs = {column: problem.network.links[span].km for span, column in model.spare.items()}
    model.program.require(costs, high=budget * (1 + ROUNDING))
    start = model.point(basic.flows)
    floor = sum(2 * problem.working[span] * min(map(len, f)) for span, f in model.flow.items())
    shortfalls = {}
    for first, second in permutations(model.flow, 2):
        if time.monotonic() > deadline:  # A large program takes longer to build than is left.
            lost = sum(map(sum, dual_losses(basic).values()))
            return replace(basic, method="sfpp", gap=1 - floor / lost, budget=budget)
        shortfall = shortfalls[first, second] = _contend(model, first, second)
        planned, restored = basic.flows[second], second_flows(basic, first, second)
        for detour, column in shortfall.items():
            start[column] = planned.get(detour, 0) - restored.get(detour, 0)
    on_gap = partial(progress, "sfpp") if progress else None
    solution = model.program.solve(deadline - time.monotonic(), start, on_gap, floor)

    # Spare is free within the budget, so the solver may have placed more than is ever used.
    flows = model.flows(solution)
    spare = spare_needed(problem, flows)
    for (first, second), shortfall in shortfalls.items():
        both = load(surviving(flows[first], [second]), surviving(flows[second], [first]))
        spare |= both - load(_valued(shortfall, solution))
    return SpanPlan(problem, "sfpp", flows, model.every_span(spare), solution.gap, budget)


def _contend(model: _Model, first: str, second: str) -> dict[Route, int]:
    """Equations 12 and 14 for one ordered pair. Returns the second's shortfalls by detour.

    Equation 13 implies 14 on a span that only one of the two can use, so a detour that meets
    none of the first cut's needs no variable.
    """
    program = model.program
    held = _crossing(surviving(model.flow[first], [second]))
    wanted = surviving(model.flow[second], [first])
    shortfall = {
        detour: program.variable(1) for detour in wanted if not held.keys().isdisjoint(detour)
    }
    for detour, column in shortfall.items():
        program.require({column: 1, wanted[detour]: -1}, high=0)
    asked, given_up = _crossing(wanted), _crossing(shortfall)
    for span, columns in held.items():
        if span in asked:
            taken = _sum([*columns, *asked[span]]) | _sum([*given_up[span], model.spare[span]], -1)
            program.require(taken, high=0)
    return shortfall


def _crossing(*flows: Mapping[Route, int]) -> dict[str, list[int]]:
    """By span, the variables of the detours that cross it: the paper's δ."""
    columns: dict[str, list[int]] = defaultdict(list)
    for flow in flows:
        for detour, column in flow.items():
            for span in detour:
                columns[span].append(column)
    return columns


def _valued(columns: Mapping[Route, int], solution: Solution) -> dict[Route, int]:
    values = {detour: solution.values[column] for detour, column in columns.items()}
    return {detour: units for detour, units in values.items() if units}


def _sum(columns: Iterable[int], weight: float = 1) -> dict[int, float]:
    return dict.fromkeys(columns, weight)
