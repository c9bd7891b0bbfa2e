"""Protection on a flexible grid, measured beside its predictions."""

from itertools import combinations, cycle
from random import Random

import pytest

import gmplsd
from tests.daemon.emulation.chaos import flexible_document
from tests.daemon.experiments.test_equipment import require_bounds


def germany():
    """All pairs, with shared mesh. Three rates and two classes are dealt in turn."""
    nodes = gmplsd.load({"topology": "sndlib/nobel-germany"}).network.nodes
    dealt = zip(combinations(nodes, 2), cycle([100, 200, 400]), cycle(["gold", "silver"]))
    return {
        "topology": {"source": "sndlib/nobel-germany", "slots": 640},
        "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
        "connections": [
            {
                "id": f"{a}-{b}",
                "from": a,
                "to": b,
                "rate": rate,
                "class": name,
                "protection": "shared",
            }
            for (a, b), rate, name in dealt
        ],
    }


@pytest.mark.slow
def test_all_pairs_survive_every_single_cut():
    result = gmplsd.drill(germany())
    assert len(result.cases) == 26
    assert all(case.affected and not case.down for case in result.cases)
    assert (result.missed, result.misconnections) == ((), 0)


@pytest.mark.slow
def test_all_pairs_agree_with_their_prediction():
    report = gmplsd.run(germany(), precision=0.1, jobs=2)
    assert not report.failures()
    for entry in report.classes.values():
        assert (entry.connections, entry.unavailability.verdict) == (68, "agrees")


def agreement_at_random(seed):
    """A random case with its script taken away, and fibres that fail often."""
    document, rng = flexible_document(seed), Random(seed)
    for key in ("events", "traffic", "attempts", "signalling", "timing"):
        document.pop(key, None)
    for link in document["topology"]["links"]:
        link |= {"mttf": f"{rng.choice([100, 300])}h", "mttr": "10h"}
    for each in document["topology"]["nodes"]:
        each.pop("timing", None)
    for each in document["groups"] + document["connections"]:
        if "blocked" in each:
            each |= {"revertive": True, "blocked": "wait"}
    document["routing"] = {"assignment": document["routing"]["assignment"]}
    report = gmplsd.run(document | {"failures": {"random": True}, "duration": "3y"})
    assert not [each for each in report.failures() if "missed" not in each], seed
    return sum(each.unavailability.verdict == "agrees" for each in report.connections.values())


@pytest.mark.slow
def test_random_cases_agree_with_their_predictions():
    assert sum(map(agreement_at_random, range(10))) > 15


def test_the_bounds_on_recovery_times_hold_where_nodes_queue():
    for seed in range(12):
        document = flexible_document(seed)
        document["routing"] = {"assignment": document["routing"]["assignment"]}
        document["timing"] |= {"cross_connects_at_once": 1}
        require_bounds(gmplsd.drill(document))
