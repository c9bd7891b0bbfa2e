"""Plain runs, from the scenario to the report."""

import json
import multiprocessing

import pytest

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.reporting import predict
from gmplsd.daemon.experiments.run import Run, run
from gmplsd.daemon.scenario import build_scenario, load_scenario
from tests.daemon.experiments.reports import report_on
from tests.daemon.experiments.scenarios import (
    covers,
    group_document,
    one_for_three,
    one_link,
)
from tests.support import ROOT, failures

QUIET = {"random": False}

# Unavailability and disruptions a year, computed apart from the project
GROUPS = {
    "1:3": (
        {"members": {"gold": 1, "silver": 2}},
        {"gold": (2.097780e-3, 3.062759), "silver": (5.054487e-3, 7.242484)},
    ),
    "1:3 without preemption": (
        {"members": {"gold": 1, "silver": 2}, "preemption": False},
        {"gold": (4.068918e-3, 5.849242), "silver": (4.068918e-3, 5.849242)},
    ),
    "2:6": (
        {"members": {"first": 2, "second": 2, "third": 2}, "backups": 2},
        {
            "first": (1.877624e-4, 0.407987),
            "second": (7.088382e-4, 1.509989),
            "third": (1.502057e-3, 3.133820),
        },
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", GROUPS)
def test_groups_measure_and_predict_the_reference_values(name):
    options, truths = GROUPS[name]
    scenario = build_scenario(group_document(**options, duration="40y"))
    # Forty years hold too few outages of the best of three classes to bound them closely.
    report = run(scenario, precision=0.25 if name == "2:6" else None)
    for service, values in truths.items():
        for key, truth in zip(("unavailability", "disruptions_per_year"), values, strict=True):
            figure = report["classes"][service][key]
            assert figure["predicted"] == pytest.approx(truth, rel=2e-3)
            assert figure["verdict"] == "agrees"
            # Fourteen 95% intervals would miss half the time, so allow each half as much again.
            assert abs(figure["measured"] - truth) < 0.75 * (figure["high"] - figure["low"])
            assert figure["high"] < 2 * figure["low"]
    assert failures(report) == []


@pytest.mark.slow
def test_intervals_cover_the_true_value_over_200_seeds():
    link, down = {"km": 100, "mttf": "60h"}, 12 / 72
    truths = {"gold": down**2, "silver": down * (1 - (1 - down) ** 2)}
    reports = [
        run(build_scenario(group_document(dict.fromkeys(truths, 1), link=link, **top)))
        for top in ({"seed": seed, "duration": "100d"} for seed in range(200))
    ]
    for name, truth in truths.items():
        covered = sum(covers(each["classes"][name]["unavailability"], truth) for each in reports)
        assert 180 <= covered <= 198
    assert sum(bool(failures(report)) for report in reports) <= 2


@pytest.mark.parametrize(
    ("options", "service_seconds"),
    [({"duration": 0}, 0), ({"duration": "1h", "failures": QUIET}, 3600)],
)
def test_a_run_with_nothing_in_it_gives_a_valid_report(options, service_seconds):
    report = run(one_for_three(**options))
    json.dumps(report, allow_nan=False)
    gold = report["classes"]["gold"]
    assert report["faults"] == gold["hits"] == gold["down_seconds"] == 0
    assert gold["service_seconds"] == pytest.approx(service_seconds, abs=0.1)
    assert gold["unavailability"]["measured"] == (0 if service_seconds else None)
    assert gold["recovery_seconds"]["measured"] is None
    assert failures(report) == []


def test_a_network_with_no_connections_gives_a_valid_report():
    report = run(build_scenario({"topology": "sndlib/polska", "duration": "5y"}))
    assert report["faults"] > 0
    assert report["messages"] == report["capacity"]["wavelength_links"] == 0
    assert report["connections"] == {}


def test_requests_are_counted_by_outcome():
    events = [
        {"at": "1h", "cut": "w2"},  # silver recovers
        {"at": "2h", "cut": "w3"},  # the other silver finds no backup
        {"at": "3h", "cut": "w1"},  # gold preempts
    ]
    report = run(one_for_three(duration="4h", failures=QUIET, events=events))
    gold, silver = report["classes"].values()
    assert gold["outcomes"] == {"recovered": 1, "on_backup": 0, "no_backup": 0, "exhausted": 0}
    assert silver["outcomes"] == {"recovered": 1, "on_backup": 0, "no_backup": 1, "exhausted": 0}
    assert (silver["recovery_blocking"]["measured"], silver["preempted"]) == (0.5, 1)
    assert silver["unavailability"]["measured"] == pytest.approx(3 / 8, abs=1e-5)
    assert silver["unavailability"]["low"] is None
    states = [entry["state"] for entry in report["connections"].values()]
    assert states == ["backup", "down", "down"]


def test_set_up_blocking_is_erlang_b():
    report = run(one_link(duration="30d"))
    entry = report["classes"]["default"]
    figure = entry["setup_blocking"]
    assert figure["measured"] == entry["setup_refusals"] / entry["setup_requests"]
    assert figure["predicted"] == pytest.approx(0.022302, abs=1e-6)
    assert figure["verdict"] == "agrees"
    assert report["connections"] == {}


def test_connections_that_come_and_go_are_reported():
    events = [
        {"at": "1h", "connect": {"id": "late", "class": "gold", "route": ["w1"]}},
        {"at": "2h", "disconnect": "c2"},
        {"at": "3h", "cut": "w1", "for": "30min"},
    ]
    connections = run(one_for_three(duration="5h", failures=QUIET, events=events))["connections"]
    assert (connections["c2"]["state"], connections["c2"]["class"]) == ("released", "silver")
    assert connections["late"]["unavailability"]["measured"] == pytest.approx(1 / 8, abs=1e-5)


def test_a_report_taken_midway_changes_nothing():
    scenario = one_for_three(duration="2y")
    emulation = Emulation(scenario)
    predictions = forecast(scenario, emulation.layout)
    for part in range(1, 8):
        emulation.run_until(scenario.duration * part // 7)
        report = report_on(emulation, predictions)
    whole = run(scenario)
    assert (report["classes"], report["connections"]) == (whole["classes"], whole["connections"])


def test_predict_has_the_shape_and_the_predictions_of_a_run():
    scenario = one_for_three(duration="1y")
    measured, predicted = run(scenario), predict(scenario)
    assert measured.keys() == predicted.keys()
    for kind, name in (("classes", "gold"), ("connections", "c2")):
        ours, theirs = measured[kind][name], predicted[kind][name]
        assert ours.keys() == theirs.keys()
        assert ours["unavailability"]["predicted"] == theirs["unavailability"]["predicted"] > 0
        assert theirs["unavailability"]["measured"] is None


def test_an_interrupted_run_reports_what_it_had():
    endless = Run(one_for_three(duration="1e6y"))
    report = endless.execute(progress=lambda now: now.faults > 200 and endless.interrupt())
    assert report["sampling"]["stopped"] == "interrupted"
    assert report["faults"] > 200
    shorter = run(one_for_three(duration=f"{report['emulated_seconds'] + 1e-6:.6f}s"))
    assert shorter["faults"] == report["faults"]


def test_the_time_limit_ends_a_run():
    report = run(one_for_three(duration="1e6y"), time_limit=0.05)
    assert report["sampling"]["stopped"] == "time-limit"


@pytest.mark.slow
def test_groups_on_germany50_agree_with_theory():
    # Its own hundred years hold about ten outages.
    report = run(load_scenario(ROOT / "examples/germany50-groups.yaml"), precision=0.15)
    for entry in report["classes"].values():
        assert entry["hits"] > 100
        assert entry["recovery_seconds"]["verdict"] == "agrees"
        assert covers(entry["unavailability"], entry["unavailability"]["predicted"])
    assert not [line for line in failures(report) if "missed its" not in line]


@pytest.mark.slow
def test_neither_more_jobs_nor_a_lost_worker_changes_a_report():
    def kill_a_worker(_):
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()

    scenario, others = one_for_three(duration="12y"), set(multiprocessing.active_children())
    report = Run(scenario, jobs=2).execute(progress=kill_a_worker)
    assert "worker process died" in report["notes"][0]
    assert report["classes"] == run(scenario, jobs=1)["classes"]
    assert report["sampling"]["pieces"] == 8
    assert report["emulated_seconds"] == 12 * 8760 * 3600
    assert report["classes"]["silver"]["unavailability"]["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"events": [{"at": "1h", "cut": "w1", "for": "1h"}], "duration": "4y"}, "scripted"),
        ({"policy": {"revertive": False}, "duration": "4y"}, "not revertive"),
        ({"duration": "30d"}, "too short"),
        ({"failures": QUIET}, "too short"),
    ],
)
def test_a_run_that_cannot_be_split_says_why(options, reason):
    scenario = one_for_three(**options)
    report = run(scenario, jobs=2)
    assert reason in report["notes"][0]
    assert report["connections"] == run(scenario)["connections"]
