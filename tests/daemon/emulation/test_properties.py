"""A sample of the random cases, every case that once failed, and proof that the checks can fail."""

import gc
from pathlib import Path

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.ideal import IdealFlooding
from gmplsd.daemon.scenario import build_scenario, load_scenario
from gmplsd.protocol.ospf.adjacency import Adjacency
from gmplsd.protocol.recovery.group import Group
from gmplsd.protocol.signalling import table
from gmplsd.protocol.signalling.pending import PendingOrders
from gmplsd.protocol.signalling.relay import Relay
from gmplsd.protocol.signalling.switch import Switch
from gmplsd.topology.timing import DAY
from tests.daemon.emulation.chaos import (
    equipped_document,
    flexible_document,
    one_way_document,
    ospf_document,
    random_document,
    reach_document,
)
from tests.daemon.emulation.properties import Case, check

FOUND = sorted((Path(__file__).parent / "found").glob("*.yaml"))


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_random_cases(first):
    for seed in range(first, first + 50):
        check(random_document(seed))


@pytest.mark.parametrize(
    "seeds", [range(50), range(50, 100), [231, 249, 575, 1051, 1256, 318716]], ids=str
)
def test_random_cases_on_unequal_equipment_that_queues(seeds):
    for seed in seeds:
        check(equipped_document(seed))


def test_random_cases_with_one_way_lightpaths():
    for seed in range(30):
        check(one_way_document(seed))


@pytest.mark.parametrize("document", [flexible_document, reach_document])
def test_random_cases_with_mixed_widths_or_limited_reach(document):
    for seed in range(30):
        check(document(seed))


def test_a_detour_stops_avoiding_a_link_that_was_repaired_while_it_tried_others():
    check(flexible_document(112971))


def test_a_node_that_minds_only_the_first_slot_is_caught(monkeypatch):
    monkeypatch.setattr(table, "channels_in", lambda blocks: [each[:2] for each in blocks])
    monkeypatch.setattr(table.LspTable, "_is_taken", lambda *_: False)
    monkeypatch.setattr(Case, "require_true_databases", lambda _: None)  # It would speak first.
    with pytest.raises(AssertionError, match=r"twice|wrong receiver"):
        for seed in range(500):
            check(flexible_document(seed))


@pytest.mark.parametrize("seeds", [range(30), [1207, 1812, 2611, 6646, 8339, 13190]], ids=str)
def test_random_cases_with_ospf(seeds):
    for seed in seeds:
        check(ospf_document(seed))


@pytest.mark.parametrize(
    ("part", "method", "document"),
    [(Adjacency, "_retransmit", ospf_document), (IdealFlooding, "_flood", random_document)],
)
def test_news_that_is_lost_is_caught(monkeypatch, part, method, document):
    monkeypatch.setattr(part, method, lambda *_: None)
    with pytest.raises(AssertionError, match=r"wrong about|has .*, not|LSA|could be"):
        for seed in range(500):
            check(document(seed))


def test_a_node_that_does_not_wait_for_its_switch_is_caught(monkeypatch):
    monkeypatch.setattr(PendingOrders, "about", lambda *_: set())
    with pytest.raises(AssertionError, match="wrong receiver"):
        for seed in range(500):
            check(equipped_document(seed))


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.stem)
def test_cases_that_once_failed(path):
    Case(Emulation(load_scenario(path))).check()


@pytest.mark.parametrize(
    ("part", "method", "complaint"),
    [
        (Group, "offer", "could use"),
        (Relay, "tear", "keeps|settles"),
        (Switch, "disconnect", "twice|wrong receiver|remain|not home"),
    ],
)
def test_a_broken_node_is_caught(monkeypatch, part, method, complaint):
    monkeypatch.setattr(part, method, lambda *_: None)
    monkeypatch.setattr(Case, "require_true_databases", lambda _: None)  # It would speak first.
    with pytest.raises(AssertionError, match=complaint):
        for seed in range(500):
            check(random_document(seed))


def test_memory_is_flat_over_a_run_ten_times_as_long():
    document = {
        "topology": "sndlib/polska",
        "failures": {"fit_per_km": 30_000},
        "demands": [
            {"pairs": [["Gdansk", "Krakow"], ["Szczecin", "Rzeszow"]], "protection": scheme}
            for scheme in ("1:1", "shared", "reroute")
        ],
        "traffic": [{"erlangs": 2, "holding": "1d"}],
    }
    emulation = Emulation(build_scenario(document))
    sizes = []
    for days in (30, 300):
        emulation.run_until(days * DAY)
        sizes.append(_reachable(emulation))
    assert emulation.faults.injected > 500
    assert sizes[1] < 1.2 * sizes[0]


def _reachable(root):
    """How many references the emulation's own objects hold."""
    seen, stack, references = {id(root)}, [root], 0
    while stack:
        for item in gc.get_referents(stack.pop()):
            references += 1
            is_code = isinstance(item, type) or type(item).__name__ in ("function", "module")
            if id(item) not in seen and not is_code:
                seen.add(id(item))
                stack.append(item)
    return references
