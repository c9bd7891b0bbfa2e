"""Every model of a layout against the whole Markov chain of a tiny network."""

import pytest
from pytest import approx

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import build_scenario
from gmplsd.metrics.theory import predict
from gmplsd.metrics.theory.availability_bound import AvailabilityBound
from tests.metrics.theory import brute

FIGURES = ("unavailability", "disruptions_per_year")


def prepared(document):
    scenario = build_scenario(document)
    return scenario, provision(scenario).layout


def predicted(scenario, layout, **options):
    return predict(
        scenario.network, scenario.services, layout, scenario.timing, scenario.attempts, **options
    )


def comparisons(forecast, layout, truth):
    """Each prediction of a connection or a class, with its true value."""
    classes = {}
    for name, placement in layout.placements.items():
        classes.setdefault(placement.connection.service.name, []).append(truth[name])
        for figure in FIGURES:
            yield (name, figure), forecast.connections[name][figure], truth[name][figure]
    for name, members in classes.items():
        for figure in FIGURES:
            mean = sum(member[figure] for member in members) / len(members)
            yield (name, figure), forecast.classes[name][figure], mean
        if blocking := forecast.classes[name].get("recovery_blocking"):
            refusals, requests = (sum(m[key] for m in members) for key in ("refusals", "requests"))
            yield (name, "recovery_blocking"), blocking, refusals / requests


def holds(prediction, value):
    return prediction.low * (1 - 1e-8) - 1e-13 <= value <= prediction.high * (1 + 1e-8) + 1e-13


@pytest.mark.parametrize("protection", ["none", "1+1", "1:1"])
@pytest.mark.parametrize("seed", range(4))
def test_dedicated_paths_are_exact_whatever_risks_they_share(protection, seed):
    scenario, layout = prepared(brute.mesh_case(seed, protection))
    truth = brute.solve(scenario, layout)
    for what, prediction, value in comparisons(predicted(scenario, layout), layout, truth):
        assert prediction[:3] == approx([value] * 3, rel=1e-8, abs=1e-13), what


@pytest.mark.parametrize("scheme", brute.CASES)
@pytest.mark.parametrize("seed", range(8))
def test_the_range_holds_the_truth_however_little_is_explored_and_whoever_wins_races(scheme, seed):
    scenario, layout = prepared(brute.CASES[scheme](seed))
    truths = [brute.solve(scenario, layout, luck) for luck in range(2)]
    for steps in (0, 30, 1000):
        forecast = predicted(scenario, layout, steps=steps)
        for truth in truths:
            for what, prediction, value in comparisons(forecast, layout, truth):
                assert holds(prediction, value), (what, steps, prediction, value)


@pytest.mark.parametrize("scheme", brute.CASES)
@pytest.mark.parametrize("seed", range(8))
def test_the_bound_that_provisioning_trusts_is_above_the_truth(scheme, seed):
    scenario, layout = prepared(brute.CASES[scheme](seed))
    bounds = AvailabilityBound(
        scenario.network, scenario.services, scenario.timing, scenario.attempts
    )
    truth = brute.solve(scenario, layout)
    for name, bound in bounds.unavailability(layout, layout.placements).items():
        assert truth[name]["unavailability"] <= bound.high * (1 + 1e-8) + 1e-13
