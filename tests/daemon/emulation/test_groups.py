"""M:N timelines, worked by hand.

Links are 100 km, so a message takes 0.6 ms. A hit is 1 ms to detect, a round trip and 5 ms to
cross-connect. A repair is known when the far end has reported it, after 1.6 ms.
"""

import pytest

from gmplsd.topology.timing import HOUR, MINUTE
from tests.daemon.emulation.timeline import Timeline, ms
from tests.daemon.experiments.scenarios import group_document

HIT = ms(7.2)
RETAKE = ms(1.6 + 1.2 + 5)
HANDOVER = RETAKE + ms(1.2)  # The holder first goes home, in a round trip of its own.


def group(members=None, **options):
    return group_document(members or {"gold": 1, "silver": 2}, **options)


def cut(at, link, lasting=None):
    return at, {"cut": link} | ({"for": lasting} if lasting else {})


def test_gold_preempts_silver_which_retakes_the_backup():
    run = Timeline(group(), cut("1h", "w2", "3h"), cut("2h", "w1", "1h"))
    assert run.summary("c1") == (HIT, 1, 0)
    assert run.summary("c2") == (HIT + HOUR - ms(6) + HANDOVER, 1, 1)
    assert run.summary("c3") == (0, 0, 0)
    assert run["c2"].preempted == 1
    assert run.outcomes("c1") == run.outcomes("c2") == {"recovered": 1}
    assert run.state("c1") == run.state("c2") == "working"


@pytest.mark.parametrize(
    ("document", "holder", "other"),
    [(group(preemption=False), "2", "1"), (group(), "2", "3"), (group(), "1", "2")],
    ids=["no preemption", "equals", "worse"],
)
def test_a_connection_that_may_not_preempt_waits(document, holder, other):
    run = Timeline(document, cut("1h", f"w{holder}", "2h"), cut("2h", f"w{other}", "3h"))
    assert run.summary(f"c{holder}") == (HIT, 1, 0)
    assert run.summary(f"c{other}") == (HOUR + HANDOVER, 0, 1)
    assert run.outcomes(f"c{other}") == {"no_backup": 1}


def test_the_worst_holder_is_the_one_preempted():
    document = group({"gold": 1, "silver": 1, "tin": 1}, backups=2)
    run = Timeline(document, cut("1h", "w3"), cut("2h", "w2"), cut("3h", "w1"))
    assert [run.state(name) for name in ("c1", "c2", "c3")] == ["backup", "backup", "down"]


@pytest.mark.parametrize(("order", "winner"), [("32", "c2"), ("34", "c3"), ("43", "c4")])
def test_a_freed_backup_goes_by_priority_then_by_time_waited(order, winner):
    waiting = [cut(f"{2 + index}h", f"w{link}") for index, link in enumerate(order)]
    run = Timeline(group({"gold": 2, "silver": 2}), cut("1h", "w1", "4h"), *waiting)
    assert [f"c{link}" for link in order if run.state(f"c{link}") == "backup"] == [winner]


def test_a_failed_backup_is_replaced_by_another():
    run = Timeline(group(backups=2), cut("1h", "w1"), cut("2h", "b1"))
    assert run.summary("c1") == (2 * HIT, 2, 0)
    assert run.emulation.route_of("c1") == ("b2",)
    assert run.outcomes("c1") == {"recovered": 1}


def test_a_failed_backup_is_retaken_when_it_is_repaired():
    run = Timeline(group(), cut("1h", "w1"), cut("2h", "b1", "1h"))
    assert run.summary("c1") == (HIT + HOUR + RETAKE, 1, 1)


def test_one_that_is_down_returns_the_moment_its_working_path_is_whole():
    run = Timeline(group(), cut("1h", "b1"), cut("2h", "w1", "1h"))
    assert run.summary("c1") == (HOUR, 0, 1)


def test_a_flap_during_wait_to_restore_restarts_it_without_a_hit():
    run = Timeline(group(), cut("1h", "w1", "1h"), cut("122min", "w1", "1min"))
    assert run.summary("c1") == (HIT, 1, 0)
    assert run.times("reverted") == [128 * MINUTE + ms(1.6 + 1.2)]
    assert run.outcomes("c1") == {"recovered": 1, "on_backup": 1}


def test_any_need_ends_wait_to_restore_at_once():
    run = Timeline(group(), cut("1h", "w1", "1h"), cut("121min", "w2"))
    assert run.summary("c1") == (HIT, 1, 0)
    assert run.summary("c2") == (HIT + ms(1.2), 1, 0)


def test_a_non_revertive_holder_stays_until_a_better_priority_needs_the_backup():
    document = group(policy={"revertive": False})
    assert Timeline(document, cut("1h", "w2", "1h")).state("c2") == "backup"
    run = Timeline(document, cut("1h", "w2", "1h"), cut("3h", "w1"))
    assert (run.state("c1"), run.state("c2")) == ("backup", "working")
    assert run.summary("c2") == (HIT, 1, 0)


@pytest.mark.parametrize(
    ("limit", "summary", "outcome", "late"),
    [
        ("0.9ms", (HOUR, 0, 1), "exhausted", 1),
        ("7ms", (HIT, 1, 0), "recovered", 1),
        ("7.2ms", (HIT, 1, 0), "recovered", 0),
    ],
)
def test_a_recovery_limit_bars_an_attempt_or_makes_it_late(limit, summary, outcome, late):
    document = group()
    document["classes"]["gold"]["recovery_limit"] = limit
    run = Timeline(document, cut("1h", "w1", "1h"))
    assert run.summary("c1") == summary
    assert (run.outcomes("c1"), run["c1"].late) == ({outcome: 1}, late)


@pytest.mark.parametrize(("most", "checks"), [(2, 2), (5, 3)])
def test_attempts_stop_at_the_limit_or_when_the_backups_run_out(most, checks):
    attempts = {"success": 1e-12, "time": "10ms", "distribution": "fixed"}
    document = group(backups=3, attempts=attempts)
    document["classes"]["gold"]["max_attempts"] = most
    run = Timeline(document, cut("1h", "w1", "1h"))
    assert run.times("blocked") == [HOUR + ms(1 + 10 * checks)]
    assert run.outcomes("c1") == {"exhausted": 1}
    assert run.summary("c1") == (HOUR, 0, 1)


def test_a_cut_that_only_the_tail_end_sees_takes_a_message_longer():
    run = Timeline(group(), ("1h", {"cut": "w1", "from": "A"}))
    assert run.summary("c1") == (HIT + ms(0.6), 1, 0)


def test_faults_at_the_same_instant_go_by_priority():
    run = Timeline(group(), ("1h", {"cut": ["w2", "w1"]}))
    assert (run.state("c1"), run.state("c2")) == ("backup", "down")
    assert run.summary("c1") == (HIT, 1, 0)


def test_blocked_clear_replaces_the_working_path_at_once():
    run = Timeline(group(policy={"blocked": "clear"}), cut("1h", "w1"), cut("2h", "w2"))
    assert run.summary("c2") == (ms(1), 0, 1)
    assert run.state("c2") == "working"


def test_extra_traffic_is_dropped_while_its_backup_is_needed():
    document = group()
    document["connections"].append({"id": "x", "protection": "extra", "group": "g"})
    run = Timeline(document, cut("1h", "w1", "1h"))
    assert run.summary("c1") == (HIT, 1, 0)
    assert run.summary("x") == (65 * MINUTE - ms(6) + HANDOVER, 0, 1)


def test_a_lockout_keeps_a_connection_off_its_backup_until_it_is_cleared():
    run = Timeline(group(), cut("1h", "w1"), ("2h", {"lockout": "c1"}), ("3h", {"clear": "c1"}))
    assert run.summary("c1") == (HIT + HOUR + ms(1.2), 1, 1)


def test_a_forced_switch_outranks_a_fault_and_a_manual_one_does_not():
    forced = Timeline(group(), ("1h", {"force": "c2"}), cut("2h", "w1"))
    assert (forced.state("c1"), forced.state("c2")) == ("down", "backup")
    manual = Timeline(group(), ("1h", {"manual": "c1"}), cut("2h", "w2"))
    assert (manual.state("c1"), manual.state("c2")) == ("working", "backup")
    refused = Timeline(group(), cut("1h", "w2"), ("2h", {"manual": "c1"}))
    assert refused.times("command_refused", "c1") == [2 * HOUR]


def test_a_fault_and_its_repair_take_eight_messages():
    idle, run = Timeline(group()), Timeline(group(), cut("1h", "w1", "1h"))
    assert idle.sent() == {"Path": 4, "Resv": 4}
    assert run.sent() == idle.sent() | {"Notify": 6, "Ack": 2}
