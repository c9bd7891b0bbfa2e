"""What is predicted beside the main figures, and what is left without a model."""

import pytest
from pytest import approx

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import build_scenario
from tests.daemon.experiments.scenarios import group_document
from tests.metrics.theory.brute import INSTANT

BROKEN = 12 / 262  # the share of time that a link is down
PAIR = {"gold": 1, "silver": 1}


def predicted(document):
    scenario = build_scenario(document)
    return forecast(scenario, provision(scenario).layout)


def triangle(protection, **top):
    """From A to C over B, with the direct link as the backup."""
    lengths = {"AB": 100, "BC": 200, "AC": 1000}
    links = [{"id": n, "a": n[0], "b": n[1], "km": km, "mttf": "250h"} for n, km in lengths.items()]
    connection = {"id": "c", "from": "A", "to": "C", "route": ["AB", "BC"]}
    return {
        "topology": {"links": links},
        "connections": [connection | {"protection": protection}],
        **top,
    }


@pytest.mark.parametrize(("protection", "one_way_trips"), [("1+1", 1), ("1:1", 2), ("shared", 2)])
def test_recovery_time_is_the_sum_of_its_phases(protection, one_way_trips):
    notice = 1 + (0.5 + 0.1) / 2  # half of the cuts are reported from B, 100 km away
    milliseconds = notice + one_way_trips * (5 + 0.1) + 5
    found = predicted(triangle(protection)).classes["default"]["recovery_seconds"]
    assert found.value == approx(milliseconds / 1000)


def test_the_causes_of_a_dedicated_pair_are_its_cuts():
    causes = predicted(triangle("1+1")).causes["c"]
    cuts = {tuple(risk.id for risk in cause.risks): cause.share for cause in causes}
    assert cuts == approx({("AB", "AC"): 0.5, ("BC", "AC"): 0.5}, abs=1e-4)


def test_a_risk_that_is_in_every_cause_has_the_whole_share():
    shares = {risk.id: share for risk, share in predicted(triangle("1+1")).culprits["c"].items()}
    assert shares == approx({"AC": 1, "AB": 0.5, "BC": 0.5}, abs=1e-4)


def test_a_rivals_path_is_among_the_causes_of_the_worse_priority_alone():
    causes = predicted(group_document(PAIR)).causes
    gold, silver = ({frozenset(r.id for r in c.risks) for c in causes[n]} for n in ("c1", "c2"))
    assert gold == {frozenset({"w1", "b1"})}
    assert silver == {frozenset({"w2", "b1"}), frozenset({"w1", "w2"})}


def test_rerouting_has_bounds_and_no_value():
    found = predicted(triangle("reroute", timing=INSTANT)).connections["c"]
    assert list(found) == ["unavailability"]
    value, low, high, model = found["unavailability"]
    working = 1 - (1 - BROKEN) ** 2
    assert (value, model) == (None, "reroute-bounds")
    assert 0.9 * working * BROKEN < low <= working * BROKEN
    assert high == approx(working)


def test_a_limit_that_bars_the_move_to_a_second_backup_leaves_only_bounds():
    document = triangle("shared", classes={"quick": {"recovery_limit": "1.5ms"}})
    document["topology"]["links"].append({"id": "AC2", "a": "A", "b": "C", "km": 1000})
    backups = [["AB", "BC"], ["AC2"]]  # news from B takes 1.6 ms
    document["connections"][0] |= {"class": "quick", "route": ["AC"], "backups": backups}
    found = predicted(document).connections["c"]["unavailability"]
    assert found.value is None
    assert found.low < BROKEN**2 / 2 < found.high  # BC fails second, and it stays dark


def test_attempts_may_be_spent_on_a_backup_that_broke_with_the_working_path():
    document = triangle("1:1", attempts={"time": "10ms"}, routing={"disjoint": "link"})
    document["topology"]["nodes"] = [{"id": "C", "mttf": "250h"}]
    for link in document["topology"]["links"]:
        link["mttf"] = "never"
    found = predicted(document).classes["default"]["attempt_seconds"]
    assert (found.low, found.high) == approx((0, 0.01))


@pytest.mark.parametrize("kind", ["fixed", "weibull", "lognormal"])
def test_a_groups_figures_depend_on_repair_times_only_through_their_mean(kind):
    law = {"kind": kind} | ({} if kind == "fixed" else {"shape": 0.7})
    usual, other = (
        predicted(group_document(PAIR, timing=INSTANT, failures=failures)).classes
        for failures in ({}, {"repair": law})
    )
    assert other == usual


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (group_document(PAIR, policy={"revertive": False}), "non-revertive"),
        (group_document(PAIR, policy={"blocked": "clear"}), "`blocked: clear`"),
        (group_document(PAIR, events=[{"at": "1h", "cut": "w1"}]), "scripted events"),
        (group_document(PAIR, failures={"random": False}), "Random failures are off"),
        (group_document(PAIR, link={"km": 100, "mttf": "1s", "mttr": "50ms"}), "nearly as fast"),
    ],
)
def test_where_no_model_holds_a_note_says_why(document, reason):
    found = predicted(document)
    assert "silver" not in found.classes
    assert "c2" not in found.connections
    assert reason in found.notes[0]


def test_a_scripted_cut_voids_only_the_connections_that_it_reaches():
    document = triangle("none", events=[{"at": "1h", "cut": "AB"}])
    document["connections"].append({"id": "apart", "from": "A", "to": "C", "route": ["AC"]})
    found = predicted(document)
    assert list(found.connections) == ["apart"]
    assert found.connections["apart"]["unavailability"].value == approx(BROKEN)
    assert not found.classes


@pytest.mark.parametrize("success", [1, 0.7])
def test_paths_that_never_fail_are_never_dark(success):
    perfect = {"km": 100, "mttf": "never"}
    document = group_document(PAIR, link=perfect, attempts={"success": success})
    found = predicted(document).classes["silver"]
    assert {name: each[:3] for name, each in found.items()} == {
        "unavailability": (0, 0, 0),
        "disruptions_per_year": (0, 0, 0),
    }
