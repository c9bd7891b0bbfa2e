"""The chain's work on arrays, against the same work done one thing at a time."""

from heapq import heappop, heappush
from math import inf
from random import Random

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.theory import predict
from gmplsd.metrics.theory.chain import arrays
from gmplsd.metrics.theory.chain.exploration import DEPTH_PENALTY, NEGLIGIBLE, explore
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.numbering import distinct_rows
from gmplsd.metrics.theory.chain.risk_tables import RiskTables
from gmplsd.metrics.theory.components import components
from gmplsd.metrics.theory.exposure import sharing_groups
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes import scheme_of
from tests.metrics.theory import brute


def best_first(rules, scope, steps):
    """Each transition as (source, target, rate), from a heap that holds every possible one."""
    risks = rules.risks
    by_rate = sorted(bits(scope), key=lambda risk: -risks.failure_rate[risk])
    states, numbers, exact = [(0, FailedSets.empty(), rules.at_rest(), 1.0)], {}, {0}
    heap = [(-inf, 0, move) for move in range(len(by_rate))]
    floor, taken = NEGLIGIBLE * risks.failure_rate[by_rate[-1]], []
    while heap and -heap[0][0] >= floor and len(taken) < max(steps, len(by_rate)):
        _, source, move = heappop(heap)
        risk = by_rate[move] if move >= 0 else ~move
        mask, before, holding, weight = states[source]
        mask, down = mask ^ 1 << risk, before.toggled(np.array([risk]))
        holding, _ = rules.step(holding, before, down)
        rate = risks.failure_rate[risk] if move >= 0 else 1 / risks.mttr[risk]
        target = numbers.setdefault((mask, *(int(part[0]) for part in holding)), len(states))
        taken.append((source, target, rate))
        if target < len(states):
            continue
        if not source and rules.are_history_free(holding, down)[0]:
            exact.add(mask)
        failing, repairing = risks.rate(scope), 0.0
        for each in bits(mask):
            failing -= risks.failure_rate[each]
            repairing += 1 / risks.mttr[each]
        weight = weight * rate * (DEPTH_PENALTY if move >= 0 else 1) / (failing + repairing)
        states.append((mask, down, holding, weight))
        for move, each in enumerate(by_rate):
            if not mask >> each & 1:
                heappush(heap, (-weight * risks.failure_rate[each] * DEPTH_PENALTY, target, move))
            elif mask ^ 1 << each not in exact:
                heappush(heap, (-weight / risks.mttr[each], target, ~each))
    return taken


@pytest.mark.parametrize("scheme", brute.CASES)
@pytest.mark.parametrize("seed", range(6))
def test_the_rounds_take_what_a_best_first_search_would_even_where_flows_tie(scheme, seed):
    scenario = build_scenario(brute.CASES[scheme](seed))
    network, layout, risks = scenario.network, provision(scenario).layout, Risks(scenario.network)
    inputs = ModelInputs(network, layout, scenario.timing, scenario.attempts, True, risks)
    members = max(sharing_groups(inputs), key=len)
    rules = scheme_of(members[0].placement).rules(inputs, members, 0)
    scope = union(member.relevant_risks for member in members)
    for steps in (0, 12, 40, 150):
        source, target, rate, *_ = explore(rules, RiskTables(risks, scope), steps).transitions
        assert list(zip(source, target, rate, strict=True)) == best_first(rules, scope, steps)


@pytest.mark.parametrize("scheme", brute.CASES)
@pytest.mark.parametrize("seed", range(4))
def test_masks_too_wide_for_the_machine_give_the_same_forecast(scheme, seed, monkeypatch):
    scenario = build_scenario(brute.CASES[scheme](seed))
    given = scenario.network, scenario.services, provision(scenario).layout, scenario.timing
    narrow = predict(*given, scenario.attempts, steps=300)
    monkeypatch.setattr(arrays, "_MACHINE_BITS", 0)
    assert predict(*given, scenario.attempts, steps=300) == narrow


@pytest.mark.parametrize("width", [1, 8, 9, 62, 63, 64, 200])
def test_arrays_of_masks_agree_with_plain_integers(width):
    dice = Random(width)
    masks = [dice.getrandbits(width) or 1 for _ in range(50)] + [1 << width - 1]
    weights, array = np.array([dice.random() for _ in masks]), arrays.masks_of(masks, width)
    places = [[place for place in range(width) if mask >> place & 1] for mask in masks]
    assert list(arrays.sizes(array)) == [len(each) for each in places]
    assert list(arrays.lowest_places(array)) == [each[0] for each in places]
    pairs = [(row, place) for row, each in enumerate(places) for place in each]
    assert list(zip(*arrays.places_in(array, width), strict=True)) == pairs
    sums = [sum(weights[row] for row, at in pairs if at == place) for place in range(width)]
    assert list(arrays.sums_by_place(array, weights, width)) == approx(sums)


@pytest.mark.parametrize("width", [2, 40, 63, 100])
def test_distinct_rows_are_numbered_as_a_dictionary_would(width):
    dice = Random(width)
    values = [0, 1, 2**width - 1, dice.getrandbits(width)]
    rows = [(dice.randint(-1, 1), *dice.choices(values, k=3)) for _ in range(300)]
    small, *wide = zip(*rows, strict=True)
    firsts, numbers = distinct_rows([np.array(small), *(arrays.masks_of(c, width) for c in wide)])
    distinct = list(dict.fromkeys(rows))
    assert list(firsts) == [rows.index(row) for row in distinct]
    assert list(numbers) == [distinct.index(row) for row in rows]


@pytest.mark.parametrize("seed", range(10))
def test_components_are_those_of_networkx_in_the_order_given(seed):
    dice = Random(seed)
    has = {f"c{n:02}": dice.sample(range(60), dice.randint(0, 3)) for n in range(30)}
    parts = (sorted(part & has.keys()) for part in nx.connected_components(nx.Graph(has)))
    assert components(has) == sorted(parts)
