"""The write-ahead journal, by which a change that was acknowledged survives any stop."""

from collections.abc import Iterator
from dataclasses import replace

import structlog

from gmplsd.daemon.emulation.errors import ConflictError, MissingError
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.lookup import active_fault, standing_connection
from gmplsd.daemon.live.changes import Change, Data, dump_change, endings
from gmplsd.daemon.live.checkpointer import Checkpointer
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.validation import check_change, read_entry
from gmplsd.daemon.scenario import actions
from gmplsd.daemon.state.store import Store
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Refusal

_log = structlog.get_logger()


class Journal:
    """The one way in which users change an experiment. One task at a time may use it."""

    def __init__(self, store: Store, experiment: Experiment, checkpointer: Checkpointer) -> None:
        self._store = store
        self._experiment = experiment
        self._emulation = experiment.emulation
        self._checkpointer = checkpointer

    async def carry_out(self, change: Change) -> ActiveFault | None:
        """Make a change, or raise InputError. It returns any fault that it starts."""
        active = await self._make(change)
        if isinstance(change, actions.Connect):
            outcome = standing_connection(self._emulation, change.connection.id)
            if isinstance(outcome, Refusal):
                await self._make(actions.Disconnect(change.connection.id))
                raise ConflictError(f"refused: {outcome.reason}")
        if isinstance(change, actions.Operate) and self._experiment.refusal:
            raise ConflictError(f"refused: {self._experiment.refusal}")
        return active

    async def end_fault(self, fault_id: int) -> None:
        """Undo a fault before its time."""
        await self._experiment.move_to_idle_instant()
        for change in endings(active_fault(self._emulation, fault_id)):
            await self._make(change)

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

    async def _make(self, change: Change) -> ActiveFault | None:
        """Journal a change beside the state that it meets, make it, and store its outcome."""
        experiment, checkpointer = self._experiment, self._checkpointer
        # Before the clock moves, so that a refusal changes nothing.
        check_change(self._emulation, change)
        await experiment.move_to_idle_instant()
        number, entry = self._last_change + 1, dump_change(experiment.now, change)
        await checkpointer.write({number: entry})
        try:
            active = await experiment.apply(change)
        except Exception as error:  # whatever it is, a restart must not meet it again
            await checkpointer.retract(number)
            if isinstance(error, InputError):
                raise ConflictError(error.cause) from None
            raise
        checkpointer.provenance = replace(checkpointer.provenance, last_change=number)
        await checkpointer.try_to_write()  # A restart would make it again, on the same state.
        _log.info("ended" if "end" in entry else "changed", change=entry["event"])
        return active
