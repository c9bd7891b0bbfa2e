"""A biased replication goes the same on a fresh emulation as on one that others have used."""

import pickle

import pytest

from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.experiments.replications import Replications
from gmplsd.daemon.experiments.run import run
from gmplsd.daemon.experiments.sampling import biasing, rest
from gmplsd.daemon.scenario import build_scenario
from tests.daemon.emulation.chaos import DOCUMENTS
from tests.daemon.experiments.scenarios import five_nines


def sampled_document(kind, seed):
    """A random scenario, less all that stands in the way of failure biasing."""
    document = DOCUMENTS[kind](seed) | {"events": [], "traffic": [], "failures": {}}
    for link in document["topology"]["links"]:
        link["mttf"] = "30d"
    for each in document["connections"] + document["groups"]:
        if "revertive" in each:
            each |= {"revertive": True, "blocked": each["blocked"].replace("clear", "wait")}
    return document | ({"signalling": {"acknowledge": True}} if seed % 5 == 0 else {})


def contents(record):
    measured = record.measurements
    series = {**measured.classes, **measured.connections}
    counts = record.emulated, record.faults, record.messages, record.states, record.queues
    return counts, {
        name: (repr(one.counters), one.batches.tolist()) for name, one in series.items()
    }


def check(kind, seed):
    scenario = build_scenario(sampled_document(kind, seed))
    layout = provision(scenario).layout
    if biasing.obstacle(scenario, layout):
        assert not layout.placements
        return
    used = Replications(scenario, layout, biasing.BiasedFailures(scenario, layout))
    fresh = pickle.loads(pickle.dumps(used))  # as a worker gets it
    used.run(0, lambda: False)
    assert contents(used.run(1, lambda: False)) == contents(fresh.run(1, lambda: False))


@pytest.mark.parametrize("kind", ["plain", "equipped", "flexible"])
@pytest.mark.parametrize("seed", range(3))
def test_a_replication_does_not_depend_on_those_before_it(kind, seed):
    check(kind, seed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", DOCUMENTS)
def test_the_same_of_more_scenarios(kind):
    for seed in range(3, 9):
        check(kind, seed)


def test_one_process_signals_the_layout_once_and_counts_it_once(monkeypatch):
    made, emulation, sent = [], rest.Emulation, []

    def watched(*arguments):
        made.append(emulation(*arguments))
        made[-1].channel.taps.append(lambda *message: sent.append(message))
        return made[-1]

    monkeypatch.setattr(rest, "Emulation", watched)
    report = run(five_nines(), precision=0.3)
    assert report["sampling"]["pieces"] > len(made) == 1
    assert report["messages"] == len(sent)
