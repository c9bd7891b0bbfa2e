"""Zhou and Held's programs and equations, against proven optima, brute force and hand sums."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, permutations, product
from random import Random

import pytest

from gmplsd.daemon.experiments.plan import plan
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.topology.errors import InputError
from gmplsd.topology.planning.eligible import span_problem
from gmplsd.topology.planning.report import describe
from gmplsd.topology.planning.solve import plan_spans
from gmplsd.topology.services import SpanPlanning
from tests.support import SCENARIOS
from tests.topology.routing.brute import network_of


def polska(**settings):
    scenario = load_scenario(SCENARIOS / "polska-spans.json")
    return plan(
        replace(scenario, services=replace(scenario.services, spans=SpanPlanning(**settings)))
    )


@pytest.mark.parametrize(("routes", "eligible", "cost"), [(5, 90, 21_469), (None, 530, 19_049)])
def test_basic_sca_reaches_the_proven_optimum(routes, eligible, cost):
    found = polska(routes=routes)
    assert (found["eligible_routes"], found["cost"], found["gap"]) == (eligible, cost, 0)
    assert (sum(found["working"].values()), found["r1"]) == (143, 1)


def test_sfpp_reaches_the_proven_optimum():
    found = polska(method="sfpp")
    assert (found["cost"], found["unrestored"], found["gap"]) == (21_469, 1_608, 0)
    assert found["r2"] == pytest.approx(0.669272, abs=5e-7)


def test_a_plan_cut_short_is_whole_and_its_gap_covers_the_optimum():
    found = polska(time_limit=0)
    assert found["r1"] == 1
    assert found["cost"] * (1 - found["gap"]) <= 21_469 < found["cost"]
    assert any("time limit" in warning for warning in found["warnings"])


@pytest.mark.slow
def test_sfpp_with_no_time_to_build_its_program_gives_the_first_plan():
    found, first = polska(method="sfpp", time_limit=0), polska(time_limit=0)
    best = polska(method="sfpp", budget=found["budget"])
    assert (found["method"], found["spare"]) == ("sfpp", first["spare"])
    assert found["unrestored"] * (1 - found["gap"]) <= best["unrestored"] + 1e-6


def test_a_budget_below_the_least_cost_is_refused():
    with pytest.raises(InputError, match="lowest cost possible is 21,469"):
        polska(method="sfpp", budget=21_468)


def cost_and_loss(problem, choice):
    """Equations 11 to 15 unit by unit, with the least spare. `choice` has each unit's detour."""
    spare = Counter()
    for detours in choice.values():
        spare |= Counter(sum(detours, ()))
    lost = 0
    for first, second in permutations(problem.network.links, 2):
        held = [detour for detour in choice.get(first, ()) if second not in detour]
        wanted = [detour for detour in choice.get(second, ()) if first not in detour]
        restored = max(
            count
            for count in range(len(wanted) + 1)
            for some in combinations(wanted, count)
            if Counter(sum((*held, *some), ())) <= spare
        )
        lost += len(choice.get(first, ())) + len(choice.get(second, ())) - len(held) - restored
    return sum(problem.network.links[span].km * units for span, units in spare.items()), lost


@pytest.mark.parametrize("seed", range(8))
def test_both_programs_equal_brute_force(seed):
    rng = Random(seed)
    network = network_of(
        *(f"{a}{b} {a} {b} {rng.randint(1, 4)}" for a, b in combinations("ABCD", 2))
    )
    working = [(span,) for span in rng.choices(list(network.links), k=4)]
    problem = span_problem(network, working, None)
    ways = (
        combinations_with_replacement(problem.eligible[span], units)
        for span, units in problem.working.items()
    )
    cost, lost = min(
        cost_and_loss(problem, dict(zip(problem.working, choice, strict=True)))
        for choice in product(*ways)
    )
    assert plan_spans(problem, SpanPlanning()).cost == cost
    best = describe(plan_spans(problem, SpanPlanning("sfpp")), {})
    assert (best["cost"], best["unrestored"]) == (cost, lost)


def test_a_larger_budget_buys_spare_for_second_cuts():
    network = network_of(*(f"{a}{b} {a} {b} 1" for a, b in combinations("ABCD", 2)))
    problem = span_problem(network, [(span,) for span in network.links], None)
    tight, loose = (
        describe(plan_spans(problem, SpanPlanning("sfpp", budget=budget)), {})
        for budget in (None, 100)
    )
    # What is left: each of 6 units is lost with each of its detour's 2 spans, in 2 orders.
    assert tight["unrestored"] > loose["unrestored"] == 24
    assert tight["cost"] < loose["cost"] <= 12


def test_the_equations_on_a_triangle_with_a_bridge():
    km = {"ab": 100, "bc": 200, "ca": 400, "cd": 50}
    links = [{"id": k, "a": k[0], "b": k[1], "km": length} for k, length in km.items()]
    asked = {"one": ("b", ["ab"]), "two": ("c", ["ab", "bc"]), "far": ("d", ["ca", "cd"])}
    connections = [
        {"id": name, "from": "a", "to": target, "route": route, "protection": "span"}
        for name, (target, route) in asked.items()
    ]
    failures = {"fit_per_km": 300, "amplifier_fit": 2000, "amplifier_spacing_km": 100}
    document = {"topology": {"links": links}, "failures": failures, "connections": connections}
    found = plan(build_scenario(document), gbps=10)
    u = {span: 12 / (1e9 / (320 * length) + 12) for span, length in km.items()}  # equations 8, 9
    gb = 10 * 8760 * 3600

    assert found["spare"] == {"ab": 1, "bc": 2, "ca": 2, "cd": 0}
    assert (found["bridges"], found["r1"], found["redundancy"]) == (["cd"], 4 / 5, 1)
    assert any("bridges: cd" in warning for warning in found["warnings"])
    # Two cuts in the ring lose all their units. The bridge's one is lost in its 6 ordered pairs.
    assert (found["unrestored"], found["r2"]) == (22, pytest.approx(1 - 22 / 30))
    ab, two, far = found["spans"]["ab"], found["paths"]["two"], found["paths"]["far"]
    assert ab["unavailability"] == pytest.approx(u["ab"] * (u["bc"] + u["ca"]))
    assert ab["rptl"] == ab["rptl_partial"] == pytest.approx(2 * gb * ab["unavailability"])
    assert two["physical_unavailability"] == pytest.approx(u["ab"] + u["bc"])
    pairs = u["ab"] * u["bc"] + u["ab"] * u["ca"] + u["bc"] * u["ca"]  # its own two count once
    assert two["unavailability"] == pytest.approx(pairs)
    assert far["unavailability"] == pytest.approx(u["cd"] + u["ca"] * (u["ab"] + u["bc"]))
    assert found["arptl"] == pytest.approx((ab["rptl"] + two["rptl"] + far["rptl"]) / 3)


def test_equation_5_weighs_a_loss_by_the_share_of_the_span_that_it_takes():
    network = network_of("p A B 100", "q A B 100", "r A B 100")
    problem = replace(span_problem(network, [("p",), ("p",)]), room={"q": 1, "r": 1})
    made = plan_spans(problem, SpanPlanning(), start={"p": {("q",): 1, ("r",): 1}})
    span = describe(made, {})["spans"]["p"]
    assert span["rptl"] == pytest.approx(2 * span["physical_unavailability"] ** 2 * 315_360_000)
    assert span["rptl_partial"] == pytest.approx(span["rptl"] / 2)


def test_the_spans_of_one_duct_are_restored_together_and_outside_it():
    network = network_of("p A B 1 duct", "q A B 1 duct", "r A B 9")
    made = plan_spans(span_problem(network, [("p",), ("q",)]), SpanPlanning())
    assert made.spare == {"p": 0, "q": 0, "r": 2}
