"""Protection on a flexible grid, measured beside its predictions."""

import json
from itertools import combinations, cycle
from random import Random

import pytest

import gmplsd
from gmplsd.metrics.report.spectrum_plot import _shapes
from gmplsd.topology.provisioning.allocations import allocations
from tests import support
from tests.daemon.emulation.chaos import flexible_document
from tests.daemon.emulation.test_flexible import overlapping
from tests.daemon.experiments.test_equipment import require_bounds
from tests.daemon.serving import eventually, served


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


def test_the_page_draws_each_kind_of_block():
    report = gmplsd.predict(overlapping())
    shapes = _shapes(report.network, list(allocations(report.network, report.layout)))
    spans = {
        style: [(one[0][0] + 0.5, one[1][0] + 0.5) for one in its] for style, its in shapes.items()
    }
    assert spans == {
        "working": [(0, 2), (2, 4), (0, 3)],
        "shared, by one backup": [(0, 1)],
        "shared, by several": [(1, 4)],
    }
    assert "A shared block goes to" in report.to_html().partition("<h2>Spectrum")[2]


def test_spans_are_not_planned():
    done = support.gmplsd("plan", support.ROOT / "examples/flexible-grid.yaml", status=2)
    assert "fixed grid only" in done.stderr


@pytest.mark.slow
def test_a_daemon_with_agents_keeps_its_blocks_through_a_restart(tmp_path):
    document = overlapping() | {"failures": {"random": False}}
    document["topology"]["slots"] = 8
    (file := tmp_path / "flexible.json").write_text(json.dumps(document))
    flags = "--paused", "--agents", "--state", tmp_path / "state"

    def step(daemon):
        daemon.post("clock/step", {"by": "1min"})
        eventually(lambda: not daemon.get("clock")["stepping"])

    with served(file, *flags) as daemon:
        support.gmplsd("ctl", "--url", daemon.url, "connect", "new", "A", "B", "--rate", "200G")
        for link in ("ab1", "ab2"):
            step(daemon)
            daemon.post("faults", {"cut": link})
        step(daemon)
        before = daemon.get("spectrum")
        assert "ab9 5–7" in support.gmplsd("ctl", "--url", daemon.url, "lsps", "A").stdout
        assert daemon.stop() == 0
    with served(*flags) as daemon:
        step(daemon)
        assert daemon.get("spectrum") == before
        assert daemon.get("report")["misconnections"] == 0
    blocks = [block for link in before["links"] for block in link["blocks"]]
    assert [block["carrying"] for block in blocks if block["carrying"]] == [["gold"]]
    assert [block["slots"] for block in blocks if block["owner"] == "new"] == [4]
