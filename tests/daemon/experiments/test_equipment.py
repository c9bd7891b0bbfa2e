"""Drills, predictions and reports of networks whose nodes queue."""

import json
import math
from random import Random

import pytest

import gmplsd
from gmplsd.metrics.measurement.percentiles import Durations
from gmplsd.metrics.report.queues import NO_QUEUES
from gmplsd.metrics.report.result import Report
from tests.daemon.emulation.chaos import equipped_document
from tests.daemon.emulation.test_queues import ONE_SWITCH, square
from tests.daemon.emulation.timeline import links
from tests.support import ROOT

BOTH = {"messages_at_once": 1, "cross_connects_at_once": 1}
SLOW_CONTROLLERS = {"messages_at_once": 1, "processing": "1ms"}
CAREFUL = BOTH | {"cross_connects_at_once": 2, "wait_for_switch": True, "queue_order": "priority"}


def all_pairs(scheme, timing, count=1, name="polska", classes=("gold",), limit=None):
    return {
        "topology": {"source": f"sndlib/{name}", "wavelengths": 320},
        "timing": timing,
        "classes": {"gold": {"priority": 0, "recovery_limit": limit}, "silver": {"priority": 3}},
        "demands": [{"count": count, "protection": scheme, "classes": list(classes)}],
    }


def holds(bounds, seconds):
    return (bounds.low or 0) - 1e-12 <= seconds <= (bounds.high or math.inf) + 1e-12


def require_bounds(result):
    for case in result.cases:
        for name, part in case.classes.items():
            mean, worst = part.mean_recovery_seconds, part.worst_recovery_seconds
            assert mean is None or holds(part.predicted.mean_seconds, mean), (case.cut, name)
            assert worst is None or holds(part.predicted.worst_seconds, worst), (case.cut, name)


@pytest.mark.slow
@pytest.mark.parametrize(
    "timing", [BOTH, SLOW_CONTROLLERS, CAREFUL], ids=["both", "slow", "careful"]
)
@pytest.mark.parametrize("scheme", ["1+1", "m:n", "shared"])
@pytest.mark.parametrize("name", ["polska", "nobel-us"])
def test_the_predicted_mean_is_within_a_tenth_and_the_bounds_hold(name, scheme, timing):
    result = gmplsd.drill(all_pairs(scheme, timing, 3, name, ["silver", "gold"]))
    require_bounds(result)
    for entry in result.classes.values():
        mean, worst = entry.predicted.mean_seconds, entry.predicted.worst_seconds
        assert mean.predicted == pytest.approx(entry.mean_recovery_seconds, rel=0.1)
        assert worst.low <= entry.worst_recovery_seconds <= worst.high
        assert mean.low <= entry.mean_recovery_seconds <= mean.high


def drill_at_random(seed):
    result = gmplsd.drill(equipped_document(seed), nodes=bool(seed % 2))
    require_bounds(result)
    for entry in result.classes.values():
        assert entry.predicted is None or entry.predicted.late <= entry.late


def test_the_bounds_hold_on_random_networks():
    for seed in [*range(25), 438, 1305, 2113, 2855, 3102, 20450]:
        drill_at_random(seed)


def test_the_warning_to_a_sharer_with_the_same_head_end_and_route_is_counted():
    shared = {"protection": "shared", "backups": [["ac", "cb"]], "class": "gold"}
    slow = {"id": "A", "timing": {"messages_at_once": 1, "processing": "4ms"}}
    result = gmplsd.drill(
        {
            "topology": {"nodes": [slow], "links": links(ab1=100, ab2=100, ac=100, cb=100)},
            "timing": {"processing": "0s"},
            "classes": {"gold": {"priority": 0}, "tin": {"priority": 3}},
            "connections": [{"id": link, "route": [link], **shared} for link in ("ab1", "ab2")],
        }
    )
    require_bounds(result)
    gold = result.cases[0].classes["gold"]
    assert gold.predicted.mean_seconds.predicted == pytest.approx(gold.mean_recovery_seconds)


@pytest.mark.parametrize(
    ("count", "timing", "worst"),
    [
        (1, {"messages_at_once": 1}, 20.5),
        (3, SLOW_CONTROLLERS, 89.5),
        (1, BOTH, 67),
        (3, BOTH, 187),
    ],
)
def test_the_reference_values_are_predicted(count, timing, worst):
    document = all_pairs("shared", timing, count)
    del document["classes"]["silver"]  # The reference has one class, so no sharer is warned.
    found = gmplsd.predict(document).classes["gold"].single_cuts
    assert found.worst_seconds.predicted * 1000 == pytest.approx(worst, abs=0.5)


@pytest.mark.slow
def test_by_priority_golds_worst_barely_moves_as_silver_is_added():
    def worst(order, silver):
        document = all_pairs("shared", BOTH | {"queue_order": order})
        more = {"count": silver, "protection": "shared", "classes": "silver"}
        document["demands"] += [more] if silver else []
        return gmplsd.drill(document).classes["gold"].worst_recovery_seconds

    alone = worst("priority", 0)
    # At most one silver cross-connect, which has begun, stands before it.
    assert all(abs(worst("priority", silver) - alone) < 0.006 for silver in (1, 4))
    assert worst("arrival", 4) > 3 * alone


@pytest.fixture(scope="module")
def late():
    return gmplsd.drill(all_pairs("shared", BOTH, limit="30ms"))


def test_a_drill_lists_its_worst_miss_first(late):
    times = [float(miss.cause.split()[2]) for miss in late.missed]
    assert len(times) > 10
    assert times == sorted(times, reverse=True)
    assert times[0] == pytest.approx(1000 * late.classes["gold"].worst_recovery_seconds, abs=1e-3)
    assert late.missed[0].cause in " ".join(str(late).split())


def test_a_drill_names_the_bottleneck_that_theory_does(late):
    slowest = max(late.cases, key=lambda case: case.worst_recovery_seconds)
    cuts = gmplsd.predict(all_pairs("shared", BOTH)).cuts
    (predicted,) = (cut for cut in cuts if f"link:{cut.cut.id}" == slowest.cut[0])
    assert (slowest.bottleneck, slowest.affected) == (predicted.bottleneck, predicted.hit)
    assert late.nodes[slowest.bottleneck].cross_connects.longest > 5
    assert slowest.bottleneck.encode() in late.to_image("svg")


def scripted(timing, limit="50ms", count=3):
    events = [{"at": "1h", "cut": "bc", "for": "1h"}]
    document = square("1+1", ["gold"] * count, timing, events=events, duration="90min")
    document["classes"]["gold"]["recovery_limit"] = limit
    return document | {"failures": {"random": False}}


def test_a_report_has_percentiles_and_queues():
    report = gmplsd.run(scripted(ONE_SWITCH))
    assert report.classes["gold"].recovery_percentiles == (0.0167, 0.0217, 0.0217)
    assert report.nodes["C"].cross_connects == (2, 0.01)
    assert report.nodes["C"].messages is None
    assert Report.from_dict(json.loads(json.dumps(report.to_dict()))) == report
    assert all("99% within" in text for text in (str(report), report.to_html()))


@pytest.mark.parametrize("command", [gmplsd.run, gmplsd.predict, gmplsd.drill])
def test_a_limit_that_is_judged_with_no_queues_says_so(command):
    assert NO_QUEUES in command(scripted({})).notes
    assert NO_QUEUES in str(command(scripted({"wait_for_switch": True})))
    assert NO_QUEUES not in command(scripted(ONE_SWITCH)).notes
    assert NO_QUEUES not in command(scripted({}, limit=None)).notes


def test_percentiles_are_times_that_were_seen_and_never_short():
    rng, parts = Random(1), [Durations(), Durations()]
    times = [round(rng.lognormvariate(17, 2)) for _ in range(20_000)]
    for place, time in enumerate(times):
        parts[place % 2].add(time)
    whole = parts[0] + parts[1]
    for found, rank in zip(whole.percentiles(1), (10_000, 19_000, 19_800), strict=True):
        assert found in times
        assert 1 <= found / sorted(times)[rank - 1] < 1.004
    assert len(whole.bins) < 4_000


def test_percentiles_follow_the_weights_of_failure_biasing():
    durations = Durations()
    for time, weight in [(10, 97.0), (20, 2.5), (30, 0.5), (40, 0.0)]:
        durations.add(time, weight)
    assert durations.percentiles(1) == (10, 10, 20)


@pytest.mark.parametrize(("limit", "standing"), [("21ms", "missed"), ("40ms", "undecided")])
def test_theory_foresees_a_limit_that_only_queueing_misses(limit, standing):
    document = scripted(ONE_SWITCH, limit) | {"failures": {}, "events": []}
    assert gmplsd.predict(document).classes["gold"].promises.recovery_limit.standing == standing
    document["timing"] = {}
    assert gmplsd.predict(document).failures() == []


def test_a_script_that_bears_on_a_slow_cut_does_not_get_the_limit_kept():
    document = scripted(ONE_SWITCH, "21ms") | {"failures": {}}
    document["connections"] += [{"id": "x", "route": ["ad"], "class": "gold", "protection": "1+1"}]
    document["events"] = [{"at": "1h", "cut": "ad"}]
    gold = gmplsd.run(document).classes["gold"]
    assert (gold.hits, gold.late, gold.promises.recovery_limit.standing) == (1, 0, "undecided")


def test_a_limit_that_theory_expects_to_be_missed_is_not_kept_by_a_lucky_run():
    """Gold waits behind silver when bc is cut, which no bound proves. The run never cuts it."""
    document = square("1+1", ["silver", "silver", "gold"], ONE_SWITCH, duration="1y")
    document["classes"]["gold"]["recovery_limit"] = "20ms"
    document["connections"].append(
        {"id": "x", "route": ["ad"], "class": "gold", "protection": "1+1"}
    )
    for link in document["topology"]["links"]:
        link["mttf"] = {"ad": "30d", "bc": "250y"}.get(link["id"], "never")
    gold = gmplsd.run(document).classes["gold"]
    assert (gold.hits > 5, gold.late) == (True, 0)
    assert gold.promises.recovery_limit.standing == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["1+1", "shared"])
def test_the_long_run_prediction_has_the_waiting_in_it(scheme):
    document = all_pairs(scheme, BOTH) | {"failures": {"fit_per_km": 1500}}
    report = gmplsd.run(document, duration="6y")
    figure = report.classes["gold"].recovery_seconds
    assert figure.predicted == pytest.approx(figure.measured, rel=0.1)
    assert (figure.verdict, report.failures()) == ("agrees", [])


def test_work_that_theory_cannot_count_leaves_no_bound():
    document = square("1+1", ["gold"], ONE_SWITCH)
    document["connections"].append({"id": "r", "route": ["ab", "bc"], "protection": "reroute"})
    report = gmplsd.predict(document)
    assert report.classes["gold"].single_cuts.worst_seconds == (None, 0.0117, None)
    assert report.classes["gold"].recovery_seconds.model is None
    assert any("shares the queues" in note for note in report.notes)


@pytest.mark.parametrize(
    ("timing", "verdict"), [({"wait_for_switch": True}, "agrees"), (ONE_SWITCH, "no-model")]
)
def test_erlang_b_allows_for_slow_switches_but_not_for_queues(timing, verdict):
    document = {
        "topology": {"links": [{"a": "A", "b": "B", "km": 100}], "wavelengths": 3},
        "failures": {"random": False},
        "timing": timing | {"cross_connect": "1s"},
        "traffic": {"erlangs": 2, "holding": "10s"},
    }
    figure = gmplsd.run(document, duration="3h").classes["default"].setup_blocking
    assert figure.measured > 0.23  # Erlang B alone gives 0.21.
    assert figure.verdict == verdict


def test_auto_keeps_a_limit_that_shared_mesh_would_miss():
    timing = {"cross_connect": "3ms", "cross_connects_at_once": 1}
    assert gmplsd.drill(all_pairs("shared", timing, limit="40ms")).classes["gold"].late
    result = gmplsd.drill(all_pairs("auto", timing, limit="40ms"))
    assert (result.missed, result.warnings) == ((), ())
    assert {each.protection for each in result.connections.values()} == {"shared", "1+1"}


def test_auto_breaks_no_other_class_for_one_that_it_cannot_help():
    document = square("1+1", ["gold"], ONE_SWITCH)
    document["classes"] |= {
        "gold": {"priority": 0, "recovery_limit": "15ms"},
        "silver": {"priority": 3, "recovery_limit": "1ms"},
    }
    document["connections"].insert(
        0, {"id": "s", "route": ["ab", "bc"], "class": "silver", "protection": "auto"}
    )
    result = gmplsd.drill(document)
    assert (result.connections["s"].protection, result.classes["gold"].late) == ("none", 0)


@pytest.mark.slow
def test_the_sweep_finds_the_count_at_which_a_drill_first_misses():
    path = ROOT / "examples/mems-switch.yaml"
    result = gmplsd.sweep(path, vary={"demands[0].count": [4, 5]}, predict=True, jobs=1)
    assert [(run.connections, run.in_time) for run in result.runs] == [(264, True), (330, False)]
    assert "in time: 264, at demands[0].count=4" in str(result)
    timing = BOTH | {"cross_connect": "0.7ms"}
    drills = (gmplsd.drill(all_pairs("shared", timing, count, limit="50ms")) for count in (4, 5))
    assert [bool(each.missed) for each in drills] == [False, True]


def test_a_sweep_calls_no_point_in_time_at_which_a_limit_has_no_protection():
    document = square("1+1", ["gold"] * 2, ONE_SWITCH)
    document["classes"]["gold"]["recovery_limit"] = "50ms"
    vary = {"connections.c1.protection": ["1+1", "none"]}
    result = gmplsd.sweep(document, vary=vary, predict=True, jobs=1)
    assert [run.in_time for run in result.runs] == [True, False]
