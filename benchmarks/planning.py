"""SFPP on polska beside Zhou and Held's program as printed, both in HiGHS, in CPU time."""

import sys
import time
from itertools import permutations

from gmplsd.daemon.experiments.papers.networks import whole_km_network
from gmplsd.topology.integer_program import Program
from gmplsd.topology.planning.eligible import span_problem
from gmplsd.topology.planning.plan import SpanProblem
from gmplsd.topology.planning.report import describe
from gmplsd.topology.planning.solve import plan_spans
from gmplsd.topology.routing import Router
from gmplsd.topology.services import Routing, SpanPlanning
from gmplsd.topology.timing import HOUR

# By eligible routes and any budget that is given: the budget, and the least Σ N(i,j).
OPTIMA = {
    (5, None): (21_469, 1_608),
    (None, None): (19_049, 2_118),
    (None, 21_469): (21_469, 1_514),  # the last column of the paper's table 3
}


def direct(problem: SpanProblem, budget: float) -> int:
    """Σ N(i,j) by equations 10 to 15, with a variable for every f_{j,i}^p."""
    program, links = Program(), problem.network.links
    spare = {span: program.variable() for span in links}
    program.require({spare[span]: links[span].km for span in links}, high=budget)
    # As the first cut, a flow is restored with each second span that it avoids.
    flow = {
        i: {p: program.variable(len(p) + 1 - len(links)) for p in problem.eligible[i]}
        for i in links
    }
    for i in links:
        program.require(dict.fromkeys(flow[i].values(), 1), problem.working[i], problem.working[i])
        for k in links:
            program.require({f: 1 for p, f in flow[i].items() if k in p} | {spare[k]: -1}, high=0)
    restored = []
    for i, j in permutations(links, 2):
        second = {p: program.variable(-1) for p in flow[j] if i not in p}
        for p, f in second.items():
            program.require({f: 1, flow[j][p]: -1}, high=0)
        both = [*((p, f) for p, f in flow[i].items() if j not in p), *second.items()]
        restored += [f for _, f in both]
        for k in links:
            program.require({f: 1 for p, f in both if k in p} | {spare[k]: -1}, high=0)
    values = program.solve().values
    exposed = 2 * (len(links) - 1) * sum(problem.working.values())
    return exposed - sum(values[f] for f in restored)


def main() -> None:
    network = whole_km_network("sndlib/polska")
    router = Router(network, Routing("km"))
    working = [router.best(a, b) for a, b in permutations(network.nodes, 2) if a < b]
    for (routes, given), optimum in OPTIMA.items():
        problem, start = span_problem(network, working, routes), time.process_time()
        plan = plan_spans(problem, SpanPlanning("sfpp", budget=given, time_limit=HOUR))
        middle = time.process_time()
        budget = plan.budget or plan.cost
        theirs = direct(problem, budget)
        our_seconds, their_seconds = middle - start, time.process_time() - middle
        ours = describe(plan, {})["unrestored"]
        print(
            f"SFPP, {routes or 'all'} routes: budget {budget:,.0f}, Σ N(i,j) {ours:,} in "
            f"{our_seconds:.1f} s; direct model {theirs:,} in {their_seconds:.1f} s; "
            f"ratio {our_seconds / their_seconds:.2f}",
            flush=True,
        )
        if (budget, ours) != optimum or theirs != ours:
            sys.exit(f"the proven optimum is {optimum}")


if __name__ == "__main__":
    main()
