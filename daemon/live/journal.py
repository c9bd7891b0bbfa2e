"""The write-ahead journal, by which a change that was acknowledged survives any stop."""

from collections.abc import Iterator
from dataclasses import replace

import structlog

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.errors import ConflictError, MissingError
from gmplsd.daemon.live.changes import Change, Data, dump_change
from gmplsd.daemon.live.checkpointer import Checkpointer
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.operating import Operator
from gmplsd.daemon.live.validation import read_entry
from gmplsd.daemon.state.store import Store

_log = structlog.get_logger()


class Journal(Operator):
    """An operator that stores each change before it is made, and its outcome afterwards."""

    def __init__(self, store: Store, experiment: Experiment, checkpointer: Checkpointer) -> None:
        super().__init__(experiment)
        self._store = store
        self._checkpointer = checkpointer

    async def finish_last_change(self) -> None:
        """Make the change, if any, that the last daemon journaled with no outcome."""
        last = self._last_change
        if pending := next(self._store.changes(last), None):
            number, entry = pending
            try:
                await self.carry_out(read_entry(self._emulation, entry))
            except (ConflictError, MissingError):
                if self._last_change == last:
                    await self._checkpointer.write({number: None})

    def entries(self) -> Iterator[Data]:
        """The changes made by now, which any thread may read later."""
        last = self._last_change
        return (entry for number, entry in self._store.changes() if number <= last)

    @property
    def _last_change(self) -> int:
        return self._checkpointer.provenance.last_change

    async def _apply(self, change: Change) -> ActiveFault | None:
        checkpointer = self._checkpointer
        number, entry = self._last_change + 1, dump_change(self._experiment.now, change)
        await checkpointer.write({number: entry})  # beside the state that it meets
        try:
            active = await super()._apply(change)
        except Exception:  # Whatever it is, a restart must not meet it again.
            await checkpointer.retract(number)
            raise
        checkpointer.provenance = replace(checkpointer.provenance, last_change=number)
        await checkpointer.try_to_write()  # A restart would make it again, on the same state.
        _log.info("ended" if "end" in entry else "changed", change=entry["event"])
        return active
