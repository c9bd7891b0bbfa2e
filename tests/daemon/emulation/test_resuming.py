"""A sample of the scenarios that are saved and restored at random, and proof that it can fail."""

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.signalling.switch import Switch
from gmplsd.topology.timing import DAY
from tests.daemon.emulation.chaos import equipped_document, flexible_document, random_document
from tests.daemon.emulation.resuming import check, check_future, restored, saved
from tests.daemon.experiments.test_blocking import one_link

ONCE_FAILED = [
    416,
    571,
    882,
    1053,
    1311,
    1630,
    1724,
    2383,
    2506,
    2938,
    3017,
    4074,
    8349,
    8469,
    8776,
]


@pytest.mark.parametrize("seeds", [range(40), ONCE_FAILED], ids=["random", "once failed"])
def test_an_emulation_comes_back_as_it_was_and_goes_on_so(seeds):
    for seed in seeds:
        check(random_document(seed))
    assert sum(check_future(random_document(seed)) for seed in seeds) > 5


def test_one_whose_nodes_queue_comes_back_as_it_was():
    for seed in [*range(20), 292, 575, 709, 892, 2145]:
        check(equipped_document(seed))


def test_one_on_a_flexible_grid_comes_back_as_it_was():
    for seed in range(20):
        check(flexible_document(seed))
    assert check_future(flexible_document(488))  # A detour avoids a link when it stops.


def test_a_warm_up_the_counts_by_rate_and_the_samples_of_spectrum_go_on():
    scenario = build_scenario(one_link(8, [1, 3], warm_up="2d"))
    whole, resumed = Emulation(scenario), Emulation(scenario)
    whole.run_until(6 * DAY)
    while not resumed.admission.uncounted:  # a request that is on its way
        resumed.step()
    for end in (resumed.now, 4 * DAY):
        resumed.run_until(end)
        resumed = restored(resumed)
    resumed.run_until(6 * DAY)
    assert saved(resumed).meter.rates == saved(whole).meter.rates != {}
    assert resumed.gauge.samples == whole.gauge.samples
    assert whole.gauge.samples.count > 1


@pytest.mark.parametrize(("part", "method"), [(Head, "save"), (Switch, "inherit")])
def test_a_part_that_forgets_is_caught(monkeypatch, part, method):
    monkeypatch.setattr(part, method, lambda *_: None)
    with pytest.raises(AssertionError):
        for seed in range(200):
            check_future(random_document(seed))
