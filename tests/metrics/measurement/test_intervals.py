"""The statistics alone, on samples drawn from laws whose means are known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gmplsd.metrics.measurement.counters import Counters, Totals
from gmplsd.metrics.measurement.intervals import Estimate, Estimator
from gmplsd.metrics.measurement.measurements import OutageSize, Series
from gmplsd.metrics.measurement.standings import judge_availability
from gmplsd.metrics.measurement.verdicts import FALSE_ALARMS, resolution, verdict
from gmplsd.metrics.prediction import Prediction
from gmplsd.topology.timing import HOUR, MILLISECOND, YEAR

BATCHES = 40
MTTR = 12 * HOUR
LENGTH = BATCHES * YEAR


def estimator(outage=MTTR, memory=MTTR, width=YEAR, simultaneous=1, **columns):
    columns["service"] = np.full(BATCHES, simultaneous * width)
    table = np.column_stack([columns.get(name, np.zeros(BATCHES)) for name in Totals._fields])
    sums = Totals(*table.sum(axis=0))
    counters = Counters(
        disruptions=sums.disruptions, hits=sums.hits, offered=sums.offered, refused=sums.refused
    )
    return Estimator(
        Series(counters, table.astype(float)),
        width,
        memory,
        OutageSize(outage, 1, weighted=False),
        simultaneous,
    )


def outages(rng, expected):
    """Thousands of 7 ms hits, and a Poisson number of exponential outages."""
    count, hits = rng.poisson(expected / BATCHES, BATCHES), rng.poisson(100, BATCHES)
    down = rng.gamma(count, MTTR / 2) + hits * 7 * MILLISECOND
    truth = expected * MTTR / 2 / LENGTH + 700 * MILLISECOND / YEAR
    return estimator(down=down, disruptions=count, hits=hits), truth


def exact(value):
    return Prediction(value, value, value, "exact")


def covers(estimate, truth):
    low, high = estimate.interval()
    return low <= truth <= high


@pytest.mark.parametrize("expected", [30, 300, 30_000])
def test_intervals_cover_skewed_down_time(expected):
    rng = np.random.default_rng(expected)
    samples = [outages(rng, expected) for _ in range(1000)]
    down = np.mean([covers(sample.unavailability(), truth) for sample, truth in samples])
    rate = np.mean([covers(s.disruptions_per_year(), expected / BATCHES) for s, _ in samples])
    assert 0.93 <= down <= 0.98
    assert 0.93 <= rate <= 0.98


@pytest.mark.parametrize("expected", [0.1, 1, 4])
def test_many_hits_do_not_vouch_for_rare_outages(expected):
    rng = np.random.default_rng(1)
    samples = [outages(rng, expected) for _ in range(300)]
    estimates = [(sample.unavailability(), truth) for sample, truth in samples]
    assert np.mean([covers(*each) for each in estimates]) >= 0.95
    verdicts = [verdict(estimate, exact(truth), FALSE_ALARMS) for estimate, truth in estimates]
    assert verdicts.count("too-few-events") >= 290


def test_hits_are_enough_where_no_outage_can_happen():
    hits = np.random.default_rng(1).poisson(100, BATCHES)
    sample = estimator(outage=0, down=hits * 7 * MILLISECOND, hits=hits)
    assert sample.unavailability().precision < 0.05
    assert verdict(sample.unavailability(), exact(700 * MILLISECOND / YEAR), 0.005) == "agrees"
    assert verdict(sample.disruptions_per_year(), exact(0.0), 0.005) == "agrees"


def test_outages_that_should_have_come_and_did_not_disagree():
    sample, _ = outages(np.random.default_rng(1), 0)
    assert verdict(sample.unavailability(), exact(100 * MTTR / LENGTH), 1e-6) == "disagrees"
    assert verdict(sample.disruptions_per_year(), exact(100 / BATCHES), 1e-6) == "disagrees"


def test_no_event_gives_the_exact_poisson_bound():
    low, high = estimator().disruptions_per_year().interval()
    assert (low, high) == (0, pytest.approx(stats.chi2.ppf(0.975, 2) / 2 / BATCHES))


def test_one_cut_that_hits_many_connections_is_one_event():
    cuts = np.zeros(BATCHES)
    cuts[[3, 17, 30]] = 500
    estimate = estimator(simultaneous=500, disruptions=cuts).disruptions_per_year()
    assert estimate.few_events
    assert covers(estimate, stats.chi2.ppf(0.975, 8) / 2 / BATCHES)


def test_a_run_shorter_than_the_networks_memory_proves_nothing():
    cuts = np.full(BATCHES, 5)
    estimate = estimator(width=HOUR, disruptions=cuts).disruptions_per_year()
    assert verdict(estimate, exact(1.0), 0.005) == "too-few-events"


def test_without_randomness_there_is_no_interval():
    estimate = estimator(outage=0, memory=0, down=np.full(BATCHES, HOUR)).unavailability()
    assert (estimate.value, estimate.interval()) == (pytest.approx(HOUR / YEAR), None)


@pytest.mark.parametrize("share", [0.02, 0.5, 0.98])
def test_intervals_cover_shares_near_either_end(share):
    rng, covered = np.random.default_rng(2), 0
    for _ in range(500):
        offered = rng.poisson(50, BATCHES)
        sample = estimator(offered=offered, refused=rng.binomial(offered, share))
        covered += covers(sample.share("refused", "offered"), share)
    assert 0.92 <= covered / 500 <= 0.98


@pytest.mark.slow
def test_a_thousand_right_predictions_seldom_raise_an_alarm():
    rng, connections, runs, alarms = np.random.default_rng(3), 500, 60, 0
    for _ in range(runs):
        for expected in np.geomspace(0.1, 3000, connections):
            sample, truth = outages(rng, expected)
            alpha = FALSE_ALARMS / (2 * connections)
            alarms += "disagrees" in (
                verdict(sample.unavailability(), exact(truth), alpha),
                verdict(sample.disruptions_per_year(), exact(expected / BATCHES), alpha),
            )
    assert alarms <= stats.poisson.ppf(0.95, 0.01 * runs)


SHARP = Estimate(1e-4, 1e-6, 40, few_events=False, few_trials=False)


@pytest.mark.parametrize(
    ("prediction", "expected"),
    [
        (None, "no-model"),
        (exact(1.01e-4), "agrees"),
        (exact(1.1e-4), "disagrees"),
        (exact(0.9e-4), "disagrees"),
        (Prediction(1.2e-4, 1e-4, 1.4e-4, "bounded"), "agrees"),
        (Prediction(None, 1e-5, None, "lower bound"), "agrees"),
        (Prediction(None, 2e-4, None, "lower bound"), "disagrees"),
        (Prediction(None, None, 0.0, "upper bound"), "disagrees"),
    ],
)
def test_verdicts_respect_a_models_bounds(prediction, expected):
    assert verdict(SHARP, prediction, 0.005) == expected


def test_a_check_that_would_let_a_factor_of_two_pass_has_too_few_events():
    assert verdict(replace(SHARP, error=2e-5), exact(1e-4), 0.005) == "agrees"
    assert verdict(replace(SHARP, error=2.5e-5), exact(1e-4), 0.005) == "too-few-events"
    assert verdict(replace(SHARP, error=2.5e-5), exact(3e-4), 0.005) == "disagrees"


@pytest.mark.parametrize(("low", "high"), [(1, 1), (0.7, 1), (1, 1.5), (0.9, 1.2)])
def test_the_resolution_is_the_largest_factor_that_still_agrees(low, high):
    estimate = replace(SHARP, error=1e-5)

    def model(factor):
        return Prediction(1e-4 * factor, 1e-4 * factor * low, 1e-4 * factor * high, "scaled")

    factors = np.geomspace(0.2, 5, 2001)
    agreeing = [each for each in factors if verdict(estimate, model(each), 0.005) == "agrees"]
    largest = max(agreeing[-1], 1 / agreeing[0])
    assert resolution(estimate, model(1), 0.005) == pytest.approx(largest, rel=0.002)


def test_there_is_no_resolution_without_a_limit():
    assert resolution(SHARP, None, 0.005) is None
    assert resolution(SHARP, Prediction(None, 1e-5, None, "lower bound"), 0.005) is None
    assert resolution(replace(SHARP, value=0.0, unseen=1e-6), exact(1e-6), 0.005) is None
    assert resolution(SHARP, Prediction(None, 1e-5, 1e-3, "bounds"), 0.005) > 100


VAGUE = Estimate(1e-4, 1e-4, 40, ceiling=math.inf)


@pytest.mark.parametrize(
    ("availability", "estimate", "prediction", "expected"),
    [
        (0.999, SHARP, None, "kept measured"),
        (0.999, SHARP, exact(1e-4), "kept both"),
        (0.99999, SHARP, exact(1e-6), "missed measured"),  # the run refutes the model
        (1 - 0.99e-4, SHARP, exact(1e-6), "missed measured"),  # though not the promise, clearly
        (0.99999, VAGUE, exact(1e-6), "kept predicted"),  # one unlucky outage does neither
        (0.99999, VAGUE, None, "missed measured"),
        (0.9998, VAGUE, None, "undecided measured"),
        (0.9998, VAGUE, exact(3e-4), "missed predicted"),
        (0.9999, Estimate(1e-4, exact=True), None, "kept measured"),  # scripted, met to the letter
        (0.9999, Estimate(0.0), None, "undecided measured"),  # random, and too short for a batch
        (0.9999, Estimate(), None, "undecided measured"),
    ],
)
def test_promises(availability, estimate, prediction, expected):
    finding = judge_availability(availability, estimate, prediction, 0.005)
    assert f"{finding.standing} {finding.basis(ran=True)}" == expected


def test_no_model_excuses_faults_made_by_hand():
    assert judge_availability(0.99999, VAGUE, exact(1e-6), 0.005, by_hand=True).standing == "missed"
