"""Writing only what has changed leaves the same records as writing everything."""

from random import Random

import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.saved import SavedEmulation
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
