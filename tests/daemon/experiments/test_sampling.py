"""Runs to a precision, with failure biasing and without."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from gmplsd._experiments import DEMO_PRECISION
from gmplsd.daemon.emulation import emulation
from gmplsd.daemon.emulation.faults import Faults
from gmplsd.daemon.experiments.run import Run, run
from gmplsd.daemon.experiments.sampling import cuts
from gmplsd.daemon.scenario import build_scenario, load_scenario
from tests.daemon.experiments.coverage import try_network
from tests.daemon.experiments.scenarios import (
    FIVE_NINES,
    covers,
    five_nines,
    group_document,
    one_for_three,
    one_link,
    timeless,
)
from tests.support import failures


@pytest.mark.slow
def test_five_nines_are_measured_to_5_percent_from_few_faults():
    report = run(five_nines(), precision=0.05)
    assert report["sampling"]["method"] == "failure-biasing"
    assert report["sampling"]["stopped"] == "precision"
    assert report["faults"] <= 2_000
    for name, truth in FIVE_NINES.items():
        figure = report["classes"][name]["unavailability"]
        assert figure["verdict"] == "agrees"
        assert 0.95 <= figure["low"] / figure["measured"] < figure["high"] / figure["measured"]
        assert figure["high"] / figure["measured"] <= 1.05
        assert figure["measured"] == pytest.approx(truth, rel=0.07)


@pytest.mark.slow
def test_weighted_intervals_cover_exact_answers_where_rates_differ_a_thousandfold():
    total = sum((try_network(n, range(40 * n, 40 * n + 3))[1] for n in range(30)), Counter())
    assert 0.9 <= total["covered"] / total["intervals"] <= 0.99
    assert total["alarms"] <= 1


@pytest.mark.slow
def test_weighted_and_plain_estimates_agree_where_faults_are_common():
    scenario = one_for_three(duration="50y")
    weighted, plain = run(scenario, precision=0.02), run(scenario)
    assert weighted["sampling"]["method"] == "failure-biasing"
    for name, entry in plain["classes"].items():
        for key in ("unavailability", "disruptions_per_year", "recovery_blocking"):
            ours, theirs = entry[key], weighted["classes"][name][key]
            arms = math.hypot(*((each["high"] - each["low"]) / 2 for each in (ours, theirs)))
            # Three standard errors of the difference
            assert abs(ours["measured"] - theirs["measured"]) < 1.5 * arms, (name, key)
            assert arms < 0.3 * ours["measured"]


@pytest.mark.parametrize(
    ("scenario", "precision"),
    [
        (five_nines(), 0.2),
        (one_for_three(duration="20y"), None),
        pytest.param(load_scenario("demo"), DEMO_PRECISION, marks=pytest.mark.slow),
    ],
)
def test_preemption_switched_off_behind_the_models_back_disagrees(scenario, precision, monkeypatch):
    honest = emulation.domain_of

    def faulty(scenario):
        return honest(replace(scenario, services=replace(scenario.services, preemption=False)))

    monkeypatch.setattr(emulation, "domain_of", faulty)
    report = run(scenario, precision=precision)
    assert report["classes"]["gold"]["unavailability"]["verdict"] == "disagrees"
    assert "class gold: unavailability disagrees with its prediction" in failures(report)


def test_harm_that_the_guess_misses_is_still_measured(monkeypatch):
    monkeypatch.setattr(cuts._Rivalry, "_rivals", lambda *_: [])
    figure = run(five_nines(), precision=0.3)["classes"]["silver"]["unavailability"]
    assert covers(figure, FIVE_NINES["silver"])  # rivals cause three fifths of it


@pytest.mark.slow
def test_two_cuts_on_one_span_protected_route_are_sampled():
    pairs = [["Gdansk", "Krakow"], ["Szczecin", "Rzeszow"], ["Poznan", "Warsaw"]]
    document = {"topology": "sndlib/polska", "demands": [{"pairs": pairs, "protection": "span"}]}
    figure = run(build_scenario(document), precision=0.15)["classes"]["default"]["unavailability"]
    assert covers(figure, figure["predicted"])


def test_faults_counts_those_injected(monkeypatch):
    start, started = Faults.start, []
    monkeypatch.setattr(Faults, "start", lambda *call: started.append(1) or start(*call))
    report = run(five_nines(), precision=0.3)
    assert report["faults"] == len(started) > report["sampling"]["cycles"]


@pytest.mark.slow
def test_the_number_of_jobs_does_not_change_a_weighted_report():
    alone, spread = (run(five_nines(), precision=0.2, jobs=jobs) for jobs in (None, 2))
    assert timeless(alone) == timeless(spread)


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (one_for_three(policy={"revertive": False}), "not revertive"),
        (one_for_three(failures={"repair": "fixed"}), "not exponential"),
        (one_for_three(failures={"repeat": True}), "faults repeat"),
        (one_for_three(events=[{"at": "1h", "cut": "w1", "for": "1h"}]), "scripted"),
        (one_for_three(link={"km": 100, "mttf": "30h"}), "seldom whole"),
        (one_link(), "dynamic traffic"),
    ],
)
def test_where_biasing_does_not_hold_the_run_says_so_and_samples_plainly(scenario, reason):
    report = run(scenario, precision=0.6)
    assert reason in report["notes"][0]
    assert (report["sampling"]["method"], report["sampling"]["stopped"]) == ("plain", "precision")
    assert 0 < report["sampling"]["precision"] <= 0.6
    assert failures(report) == []


def test_with_nothing_random_the_duration_holds():
    report = run(five_nines(failures={"random": False}, duration="1h"), precision=0.05)
    assert (report["sampling"]["stopped"], report["emulated_seconds"]) == ("duration", 3600)
    assert "no effect" in report["notes"][0]


def test_a_precision_out_of_reach_ends_at_the_time_limit():
    report = run(five_nines(), precision=1e-5, time_limit=0.1)
    assert report["sampling"]["stopped"] == "time-limit"
    assert "stopped before it reached a precision of 0.001%" in report["notes"][0]


def test_progress_narrows_as_the_run_goes_on():
    seen = []
    Run(five_nines(), precision=0.03).execute(progress=seen.append)
    known = [each for each in seen if each.precision]
    assert known[0].precision > known[-1].precision > 0.03
    assert 0 < known[0].done < known[-1].done < 1


def sea_and_land(working, attempts=None, **gold):
    """1+1 on a duct, and on whatever else `working` adds to its route."""
    links = [{"id": "w", "a": "A", "b": "C", "km": 1, "mttf": "1y", "mttr": "4h"}]
    links += [{"id": "x", "a": "C", "b": "B", "km": 1, **working}]
    links += [{"id": "b", "a": "A", "b": "B", "km": 1, "mttf": "1y", "mttr": "4h"}]
    connection = {"id": "c", "class": "gold", "protection": "1+1", "route": ["w", "x"]}
    document = {"topology": {"links": links}, "classes": {"gold": gold}}
    return build_scenario(document | {"connections": [connection], "attempts": attempts or {}})


@pytest.mark.slow
def test_a_rare_risk_that_the_guess_thinks_harmless_is_tried():
    # News of its cut comes after the limit, so recovery waits for the backup's next repair. That
    # comes once a year, as the cut's own does, so it is dark for half of the cut.
    scenario = sea_and_land({"mttf": "1e6y", "mttr": "1y"}, recovery_limit="1.05ms")
    figure = run(scenario, precision=0.1)["classes"]["gold"]["unavailability"]
    assert figure["measured"] == pytest.approx(1e-6 / 2 + (4 / 8764) ** 2, rel=0.1)


@pytest.mark.slow
def test_a_run_goes_on_until_it_has_seen_the_refusals_that_matter():
    scenario = sea_and_land({"mttf": "never"}, {"success": 0.998})
    report = run(scenario, precision=0.5)
    assert report["classes"]["gold"]["outcomes"]["exhausted"] >= 10
    assert covers(report["classes"]["gold"]["unavailability"], 4 / 8764 * (0.002 + 4 / 8764))


def test_a_few_weights_that_carry_the_estimate_end_no_run(monkeypatch):
    # Only blind samples find harm.
    monkeypatch.setattr(cuts._Rivalry, "outage_conditions", lambda *_: [])
    report = run(build_scenario(group_document({"gold": 1}, link={"km": 850})), precision=0.9)
    assert report["classes"]["gold"]["disruptions"] >= 15
    assert covers(report["classes"]["gold"]["unavailability"], FIVE_NINES["gold"])


@pytest.mark.parametrize("stopped", ["time-limit", "interrupted"])
def test_a_run_that_is_precise_as_it_is_stopped_has_not_stopped_short(stopped, monkeypatch):
    def stop_anyway(self, record, finished):
        record.sampling.stopped = stopped
        return record

    monkeypatch.setattr(Run, "_ended", stop_anyway)
    report = run(five_nines(), precision=0.3)
    assert report["sampling"]["precision"] <= 0.3
    assert not any("stopped before" in note for note in report["notes"])
