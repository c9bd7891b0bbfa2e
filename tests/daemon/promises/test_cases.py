"""Inputs on which a promise could wrongly be called kept, through each command that judges one."""

import hashlib
import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from pytest import approx

from gmplsd.daemon.cli import demo
from gmplsd.daemon.experiments.reporting import predict
from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.scenario import build_scenario, dump_scenario, load_scenario, read_document
from gmplsd.metrics.report.result import Report
from tests.daemon.experiments.scenarios import covers, group_document
from tests.support import failures, gmplsd, gmplsd_json

CASES = Path(__file__).with_name("cases")


def case(name, **changes):
    return build_scenario(read_document(CASES / f"{name}.yaml") | changes)


def gold(report, promise=None):
    entry = report["classes"]["gold"]
    return entry["promises"][promise] if promise else entry


@pytest.mark.parametrize("command", ["run", "predict"])
def test_refusals_miss_the_promise_and_head_the_report(command):
    lines = gmplsd(command, CASES / "kept-though-refused.yaml", "--strict", status=1).stdout
    assert lines.startswith("7 of 10 connections were refused:\n  3 because no 2 SRLG-disjoint")
    assert "30% satisfied, 7 refused" in lines


def test_refusals_with_one_cause_are_counted_together():
    links = [{"a": a, "b": b, "km": 10} for a, b in ("AB", "BC", "CA", "CD")]
    demands = [{"pairs": "all", "protection": "1+1"}]
    scenario = build_scenario({"topology": {"links": links}, "demands": demands, "duration": "1s"})
    assert run(scenario)["refusals"] == [
        {
            "reason": "no 2 SRLG-disjoint routes join their ends: every route crosses link C-D",
            "connections": 3,
        }
    ]


def test_refusals_head_the_page_and_the_drill():
    scenario = case("kept-though-refused")
    report = run(scenario)
    promise = gold(report, "availability")
    assert (promise["standing"], promise["missed_by"]) == ("missed", 7)
    assert promise["satisfaction"] == dict.fromkeys(("measured", "predicted", "low", "high"), 0.3)
    page = Report.from_dict(report).to_html()
    assert page.index("7 of 10 connections were refused") < page.index("emulated")
    drill = gmplsd("drill", CASES / "kept-though-refused.yaml", "--strict", status=1)
    assert drill.stdout.startswith("Not drilled: 7 of 10 connections")


@pytest.mark.parametrize(("lasting", "worst"), [({"for": "30min"}, 1800), ({"for": "0.3s"}, 0.3)])
def test_a_dead_head_end_hides_nothing(lasting, worst):
    events = read_document(CASES / "head-end-down.yaml")["events"]
    report = run(case("head-end-down", events=[*events[:2], events[2] | lasting]))
    entry = gold(report)
    assert (entry["late"], entry["worst_recovery_seconds"]) == (1, worst)
    assert (entry["hits"], entry["disruptions"], entry["recovery_blocking"]["measured"]) == (
        1,
        1,
        0.5,
    )
    assert failures(report) == ["class gold missed its recovery limit"]


def test_darkness_that_has_not_ended_counts():
    events = [{"at": "1h", "crash": "A"}, {"at": "2h", "cut": "w"}]
    entry = gold(run(case("head-end-down", events=events)))
    assert (entry["late"], entry["worst_recovery_seconds"], entry["disruptions"]) == (1, 3600, 1)
    assert entry["recovery_blocking"]["measured"] == 1


@pytest.mark.parametrize(
    "excuse", [{"cut": "b"}, {"lockout": "c"}], ids=["a broken backup", "a lockout"]
)
def test_excused_darkness_is_not_late(excuse):
    events = [{"at": "1h", **excuse}, {"at": "2h", "cut": "w"}]
    entry = gold(run(case("head-end-down", events=events)))
    assert (entry["late"], entry["worst_recovery_seconds"], entry["disruptions"]) == (0, None, 1)
    assert entry["promises"]["recovery_limit"]["standing"] == "undecided"


@pytest.mark.parametrize(("wavelengths", "late"), [(1, 0), (2, 1)])
def test_rerouting_is_excused_only_without_a_route_with_free_spectrum(wavelengths, late):
    document = read_document(CASES / "head-end-down.yaml")
    document["topology"]["wavelengths"] = wavelengths
    document["connections"] = [
        {"id": "c", "class": "gold", "protection": "reroute", "route": ["w"]},
        {"id": "other", "route": ["b"]},
    ]
    assert gold(run(build_scenario(document)))["late"] == late


def test_a_brief_refusal_that_ends_in_a_recovery_is_a_late_hit():
    report = run(case("late-recovery-hidden"))
    second = report["connections"]["c2"]
    assert (second["hits"], second["disruptions"], second["late"]) == (1, 0, 1)
    assert (gold(report)["late"], gold(report)["worst_recovery_seconds"]) == (1, 0.0542)
    assert gold(report)["recovery_blocking"]["measured"] == 0
    assert gold(report, "recovery_limit")["standing"] == "missed"


def test_a_drill_sees_the_same_late_recovery():
    drill = gmplsd_json("drill", CASES / "late-recovery-hidden.yaml", "--depth", "2")
    causes = [miss["cause"] for miss in drill["missed"] if miss["connection"] == "c2"]
    assert "dark for 54.200 ms, over its 50 ms, after link:AB then link:AC" in causes


def test_no_protection_is_no_excuse():
    scenario = case("limit-kept-unprotected")
    for report, basis in ((run(scenario), "both"), (predict(scenario), "predicted")):
        promise = gold(report, "recovery_limit")
        assert (promise["standing"], promise["basis"]) == ("missed", basis)
        assert "1 connection with no protection, such as c2" in report["warnings"][0]
    drill = gmplsd_json("drill", CASES / "limit-kept-unprotected.yaml", "--strict", status=1)
    assert [(miss["connection"], miss["promise"]) for miss in drill["missed"]] == [
        ("c2", "recovery_limit")
    ]


@pytest.mark.slow
def test_a_sweep_of_predictions_has_standings_and_no_verdicts(tmp_path):
    flags = "--vary", "classes.gold.recovery_limit=50ms,1s", "--predict", "--out", tmp_path
    flags += "--format", "svg"
    printed = gmplsd("sweep", CASES / "limit-kept-unprotected.yaml", *flags).stdout
    assert "A promise was missed in 2 runs" in printed
    assert "verdict" not in printed
    assert "too few" not in printed
    sweep = gmplsd_json("sweep", CASES / "limit-kept-unprotected.yaml", *flags)
    assert {row["verdict"] for row in sweep["results"]} == {None}
    assert {row["missed"] for row in sweep["runs"]} == {"gold recovery_limit"}


def test_auto_takes_no_backup_that_is_too_slow():
    report = predict(case("auto-second-backup-late"))
    assert report["connections"]["c"]["backups"] == [["near"]]
    assert "no scheme keeps the promises of 1 `auto` connection" in report["warnings"][0]


def test_the_predicted_recovery_time_counts_every_backup():
    connection = {"id": "c", "class": "gold", "protection": "shared", "route": ["w"]}
    connections = [connection | {"backups": [["near"], ["far"]]}]
    report = predict(case("auto-second-backup-late", connections=connections))
    # One failure in 34 finds `near` broken, and as many outlast it; those take 66.2 ms, not 8.2.
    far = (12 / 412 + 12 / 412) * 300 / 312
    mean = (0.0082 * 400 / 412 + 0.0662 * far) / (400 / 412 + far)
    assert gold(report)["recovery_seconds"]["predicted"] == approx(mean, rel=0.01)
    assert gold(report, "recovery_limit")["standing"] == "missed"
    assert "a recovery can outlast the limit of 1 connection" in report["warnings"][0]


def test_a_backup_with_extra_traffic_is_predicted_to_be_taken_last():
    document = group_document({"gold": 1}, backups=2, duration="5y")
    document["topology"]["links"][-1]["km"] = 1000
    document["connections"].append({"id": "x", "group": "g", "protection": "extra"})
    figure = gold(run(build_scenario(document)))["recovery_seconds"]
    assert figure["verdict"] == "agrees"
    assert figure["predicted"] == approx(0.0162, rel=0.06)  # by the long backup, as a rule


def test_rerouting_that_clears_has_no_bound():
    ends = {"id": "c", "from": "A", "to": "B", "protection": "reroute", "blocked": "clear"}
    report = predict(case("auto-second-backup-late", connections=[ends]))
    assert report["connections"]["c"]["unavailability"]["model"] is None


@pytest.mark.parametrize(("limit", "standing"), [("16.1ms", "missed"), ("16.2ms", "kept")])
def test_the_move_onto_a_repaired_backup_is_a_recovery_too(limit, standing):
    # 1 ms to detect, 5.1 for the far end's news, 5.1 to tell it to switch, and 5 to switch
    document = group_document({"gold": 1}, link={"km": 1000, "mttf": "100h"}, duration="2y")
    document["classes"]["gold"]["recovery_limit"] = limit
    document["groups"] = []
    document["connections"] = [{"id": "c", "class": "gold", "protection": "1+1", "route": ["w1"]}]
    report = run(build_scenario(document))
    assert gold(report)["worst_recovery_seconds"] == 0.0162
    promise = gold(report, "recovery_limit")
    assert (promise["standing"], bool(report["warnings"])) == (standing, standing == "missed")
    assert promise["basis"] == ("both" if standing == "missed" else "measured")


@pytest.mark.parametrize("name", ["precision-slow-repair", "precision-slow-repair-30d"])
def test_a_slow_repair_is_not_overlooked(name):
    figure = gold(run(case(name, seed=2), precision=0.1))["unavailability"]
    assert covers(figure, figure["predicted"])
    assert figure["measured"] == approx(figure["predicted"], rel=0.05)


def test_a_model_with_only_bounds_gives_a_range_of_satisfaction():
    shares = gold(predict(case("reroute-bounds")), "availability")["satisfaction"]
    assert shares == {"measured": None, "predicted": None, "low": 0, "high": 78 / 91}


def test_a_share_with_no_evidence_is_null():
    scenario = case("reroute-bounds", classes={"gold": {"availability": "99.99%"}}, duration="0.5s")
    connections = scenario.services.connections
    scenario = replace(scenario, services=replace(scenario.services, connections=connections[:1]))
    promise = gold(run(scenario), "availability")
    assert promise["standing"] == "undecided"
    assert set(promise["satisfaction"].values()) == {None}


def test_a_connection_that_was_failed_and_then_released_still_counts():
    connections = [{"id": name, "class": "gold", "route": [name]} for name in ("w", "b")]
    events = [{"at": "1h", "cut": "w"}, {"at": "2h", "disconnect": "w"}]
    classes = {"gold": {"availability": "99%"}}
    report = run(case("head-end-down", classes=classes, connections=connections, events=events))
    assert gold(report, "availability")["standing"] == "missed"


def test_the_sharing_can_be_audited_from_the_report():
    report = predict(load_scenario(CASES.parents[3] / "examples/shared-mesh.yaml"))
    entries = report["connections"].values()
    working = [set(zip(each["working"], each["wavelengths"], strict=True)) for each in entries]
    spare = [
        set(zip(*each["backups"], *each["backup_wavelengths"], strict=True)) for each in entries
    ]
    assert len(set().union(*working)) == sum(map(len, working)) == report["capacity"]["working"]
    assert len(set().union(*spare)) == report["capacity"]["spare"] < sum(map(len, spare))
    for (one, ours), (other, theirs) in combinations(zip(entries, spare, strict=True), 2):
        assert ours.isdisjoint(theirs) or set(one["working"]).isdisjoint(other["working"])


def test_the_live_demo_is_the_scenario_that_state_folders_hold():
    text = json.dumps(dump_scenario(demo.live_scenario()), sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "cfd5b69d2a21d091"
