"""Writing only what has changed leaves the same records as writing everything."""

from random import Random

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.live.interning import intern_copies
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.state import records
from tests.daemon.emulation.chaos import random_document
from tests.daemon.emulation.resuming import saved


@pytest.mark.parametrize("piece", [2, 256])
def test_the_differences_add_up(monkeypatch, piece):
    monkeypatch.setattr(records, "_PIECE", piece)
    for seed in range(25):
        emulation, random = Emulation(build_scenario(random_document(seed))), Random(seed)
        stored, written = {}, records.NOTHING
        for at, _ in emulation.scenario.events:
            emulation.run_until(at + random.choice([0, 10**6, 10**7]))
            state = saved(emulation)
            stored.update(records.differences(written, state))
            stored, written = {name: text for name, text in stored.items() if text}, state
            assert stored.keys() == dict(records.differences(records.NOTHING, state)).keys()
        loaded = records.join(SavedEmulation, stored)
        assert loaded == state
        assert list(loaded.management.placements) == list(state.management.placements)
        assert list(records.differences(state, saved(emulation))) == []


def test_interning_changes_no_value_and_leaves_one_copy():
    for seed in range(25):
        emulation = Emulation(build_scenario(random_document(seed)))
        emulation.run_until(emulation.scenario.events[0].at + 10**7)
        stored = dict(records.differences(records.NOTHING, saved(emulation)))
        loaded, plain = (records.join(SavedEmulation, stored) for _ in range(2))
        intern_copies(loaded)
        assert loaded == plain
        assert list(records.differences(plain, loaded)) == []  # nor any order
        feeds = (feed for switch in loaded.plant.switches.values() for feed in switch.feeds)
        ports = [port for feed in feeds for port in feed]
        assert len(set(map(id, ports))) == len(set(ports))
