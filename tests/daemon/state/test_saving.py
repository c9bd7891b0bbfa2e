"""A daemon stores all that a reader can see, and says truly why it cannot read it back."""

import shutil
from unittest.mock import patch

import pytest

from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.live.checkpoints import CheckpointStore
from gmplsd.daemon.live.daemon import Daemon, Options
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.state.store import StorageError, Store
from tests.daemon.external import peer
from tests.daemon.external.bench import C, X, document
from tests.daemon.serving import example


async def test_an_external_message_is_stored_as_soon_as_it_is_counted(tmp_path):
    scenario, outside = build_scenario(document()), Outside(lambda *_: None)
    folder, killed = tmp_path / "state", tmp_path / "killed"
    path = peer.pack(peer.PATH, peer.path(X, C).values())
    async with Daemon.running(scenario, Options(state=folder, outside=outside)) as daemon:
        await daemon.save()
        assert await daemon.receive("X", "A", path)
        seen = daemon.experiment.emulation.channel.sent.copy()
        await daemon.save()
        shutil.copytree(folder, killed)
    async with Daemon.running(scenario, Options(state=killed, outside=outside)) as daemon:
        assert daemon.experiment.emulation.channel.sent >= seen
        assert path in [message.data for message in daemon.history.messages]


async def test_a_failed_read_is_not_blamed_on_another_release(tmp_path):
    async with Daemon.running(example("one-for-three"), Options(state=tmp_path)):
        pass
    store = Store(tmp_path, None)
    with (
        patch.object(store, "text", side_effect=store.damaged("a bad sector")),
        pytest.raises(StorageError, match="a bad sector"),
    ):
        CheckpointStore(store).latest()
    store.close()
