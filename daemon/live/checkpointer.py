"""The taking of checkpoints from a running experiment."""

import math
import time
from contextlib import suppress

from gmplsd.daemon.live.changes import Data
from gmplsd.daemon.live.checkpoints import Checkpoint, CheckpointStore, Provenance, StoredClock
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.pacing import Pacer, Pacing
from gmplsd.daemon.state.store import StorageError


class Checkpointer:
    """The saver of one experiment. Nobody may move or change that while it writes."""

    def __init__(
        self,
        store: CheckpointStore,
        experiment: Experiment,
        history: History,
        pacer: Pacer,
        provenance: Provenance,
    ) -> None:
        self.provenance = provenance
        self._store = store
        self._experiment = experiment
        self._history = history
        self._pacer = pacer
        self._saved_progress: tuple[object, ...] = ()
        self._saved_as_of = -math.inf

    def has_saved_since(self, wall_time: float) -> bool:
        """Whether what is stored is the state as it was after this monotonic time."""
        return self._saved_as_of > wall_time

    async def write(
        self, journal: dict[int, Data | None] | None = None, pacing: Pacing | None = None
    ) -> None:
        """Store the clock, these journal entries, and a checkpoint if anything has happened.

        A `pacing` that is about to be set is stored in place of the present one.
        """
        begun, checkpoint = time.monotonic(), None
        if self._store.durable and self._progress() != self._saved_progress:
            emulation = await self._experiment.save()
            checkpoint = Checkpoint(emulation, self._history.save(), self.provenance)
        progress = self._progress()
        await self._store.write(self._clock(pacing or self._pacer.pacing), checkpoint, journal)
        self._saved_progress = progress
        # A read that was made meanwhile has seen just what was stored, and needs no other write.
        self._saved_as_of = time.monotonic() if self._progress() == progress else begun

    async def try_to_write(self) -> None:
        """Like `write`, but a full disk is only logged."""
        with suppress(StorageError):
            await self.write()

    async def retract(self, number: int) -> None:
        """Delete a journal entry. No checkpoint is taken, as its change may be half made."""
        await self._store.write(self._clock(self._pacer.pacing), journal={number: None})

    def _clock(self, pacing: Pacing) -> StoredClock:
        return StoredClock(self._experiment.now, pacing.speed, pacing.paused)

    def _progress(self) -> tuple[object, ...]:
        """A value that changes whenever a checkpoint would, but for the passing of time."""
        return self._experiment.steps, self._history.events_seen, self.provenance
