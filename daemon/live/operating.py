"""Users' changes to a running experiment, from their checks to their outcomes."""

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.lookup import active_fault, standing_connection
from gmplsd.daemon.errors import ConflictError, is_refusal
from gmplsd.daemon.live.changes import Change, endings
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.validation import check_change
from gmplsd.daemon.scenario import actions
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Refusal


class Operator:
    """The one way in which users change an experiment. One task at a time may use it."""

    def __init__(self, experiment: Experiment) -> None:
        self.has_acted = False
        self._experiment = experiment
        self._emulation = experiment.emulation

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

    async def _make(self, change: Change) -> ActiveFault | None:
        # Before the clock moves, so that a refusal changes nothing.
        check_change(self._emulation, change)
        await self._experiment.move_to_idle_instant()
        return await self._apply(change)

    async def _apply(self, change: Change) -> ActiveFault | None:
        try:
            active = await self._experiment.apply(change)
        except InputError as error:
            if is_refusal(error):
                raise ConflictError(error.cause) from None
            raise
        self.has_acted = True
        return active
