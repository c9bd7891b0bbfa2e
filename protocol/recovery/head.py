"""The head end's state machine: when a connection leaves its working path, and when it returns.

Commands rank as in RFC 4427 §4.13: lockout, forced switch, a fault, manual switch, wait-to-restore.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.orders import Command
from gmplsd.protocol.interface.state import HeadState
from gmplsd.protocol.recovery.backups import Backup, BackupPool, Client, SignalledBackup
from gmplsd.protocol.recovery.phases import Phase, Trigger
from gmplsd.protocol.recovery.search import BackupSelector, Search, failure_time
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.network import Route
from gmplsd.topology.services import Connection

_WITH_BACKUP = (Phase.SWITCHING, Phase.WAIT_TO_RESTORE, Phase.REVERTING)
_WITHOUT_BACKUP = (Phase.CHECKING, Phase.SWITCHING, Phase.REVERTING, Phase.BLOCKED)


class Head(Client):
    """A protected connection at its head end. `working` gives its working LSP, if that is up."""

    def __init__(
        self,
        context: Context,
        connection: Connection,
        route: Route,
        working: Callable[[], Lsp | None],
        pools: Sequence[BackupPool],
    ) -> None:
        super().__init__(context, connection, route)
        self.pools = pools
        self.backup: Backup | None = None
        self._working = working
        self._selector = BackupSelector(self, pools)
        self._search = Search(context.now)
        self._request_open = False
        """The latest failure's recovery request has no outcome yet."""
        self._checking = 0
        """The time that this request has spent on checks."""
        self._silences = 0
        self._lost_at = 0
        self._fault_count = 0
        self._timer: Timer | None = None

    @property
    def backups(self) -> list[Backup]:
        """The planned ones, then any detour."""
        return [backup for pool in self.pools for backup in pool.backups]

    @property
    def _needs_backup(self) -> bool:
        return self.broken or self.command == "force"

    def handle(self, trigger: Trigger) -> None:
        if self._context.frozen:
            return
        try:
            action = TRANSITIONS[self.phase][trigger]
        except KeyError:
            raise AssertionError(
                f"{self.name}: {trigger.name} in phase {self.phase.name}"
            ) from None
        if action:
            action(self)

    def update(self) -> None:
        lsp = self._working()
        if lsp is None or self._context.frozen:
            return
        self.working_lsp = lsp
        repaired, self._fault_count = len(lsp.faults) < self._fault_count, len(lsp.faults)
        if bool(lsp.faults) != self.broken:
            self.broken = not self.broken
            self._request_open = False
            if self.broken:
                self._on_failure(lsp)
        if self._selector.locked_out:
            self.handle(Trigger.LOCKOUT)
        else:
            self.handle(Trigger.SWITCH_REQUEST if self._needs_backup else Trigger.NO_REQUEST)
        if repaired and self.phase is Phase.BLOCKED:  # A detour may use the link that is back.
            self._context.deferred.append(partial(self.handle, Trigger.BACKUP_AVAILABLE))

    def on_backup_lost(self, backup: Backup) -> None:
        if backup is self.backup:
            self.backup = None
            self._lost_at = failure_time(self._context, backup.lsp, backup.route)
            self.handle(Trigger.BACKUP_LOST)

    def operate(self, command: Command) -> None:
        """Take an operator's command."""
        if command == "manual" and (reason := self._manual_refusal()):
            self._context.emit(events.CommandRefused(self.name, command=command, reason=reason))
            return
        self._set_command(None if command == "clear" else command)
        self._selector.reset()
        if command == "manual" and self.phase is Phase.NORMAL:
            self._attempt(Search(self._context.now))
        elif command == "manual":
            self._wait_to_restore()
        elif command == "clear" and not self.broken:
            self.handle(Trigger.REVERT)
        self.update()
        self.handle(Trigger.BACKUP_AVAILABLE)

    def await_answer(self) -> None:
        """Time the Path that activates a backup, if one is out and could be lost."""
        context, backup = self._context, self.backup
        if (
            context.unreliable
            and self.phase is Phase.SWITCHING
            and isinstance(backup, SignalledBackup)
        ):
            self._enter(Phase.SWITCHING)
            wait = context.path_timeout(backup.route, self._silences)
            self._timer = context.after(wait, partial(self.handle, Trigger.NO_ANSWER))

    def resume(self) -> None:
        """After a crash, carry on from where the switch stands."""
        self._reclaim()
        if self.backup:
            self.backup.set_yielding(False)
        elif self.command == "manual":
            self._set_command(None)

    def close(self) -> None:
        """The connection is being torn down."""
        self._enter(Phase.NORMAL)
        self._working = lambda: None
        self.backup = None
        for pool in self.pools:
            pool.leave(self)

    # Saving and restoring

    def save(self) -> HeadState | None:
        """All that is not on the switch or in the note; None if there is nothing to say."""
        if self.phase is Phase.NORMAL and not self.broken and self.pools[-1].planned:
            return None
        backups = self.backups
        return HeadState(
            self.phase.value,
            self.broken,
            self.failed_at,
            self.waiting_since,
            self._request_open,
            self._checking,
            self._search.save(backups),
            tuple(
                place for place, backup in enumerate(backups) if self._selector.is_ruled_out(backup)
            ),
            tuple(backup.save() for backup in backups),
            self._timer.due if self._timer else None,
        )

    def restore(self, saved: HeadState) -> None:
        """Take up a saved phase. Call `resume_signalling` once every head end has."""
        self._reclaim()
        backups, phase = self.backups, Phase(saved.phase)
        self.broken, self.failed_at = saved.broken, saved.failed_at
        self.waiting_since = saved.waiting_since
        self._request_open, self._checking = saved.request_open, saved.checking
        self._search = Search.restore(saved.search, backups)
        self._selector.rule_out(*(backups[place] for place in saved.barred))
        for backup, back_off in zip(backups, saved.back_offs, strict=True):
            backup.restore(back_off)
        # Where the switch and the phase disagree, the switch is right.
        if phase in (_WITH_BACKUP if self.backup else _WITHOUT_BACKUP):
            self.phase = phase
            if saved.due is not None and phase is not Phase.SWITCHING:
                trigger = Trigger.CHECK_DONE if phase is Phase.CHECKING else Trigger.REVERT
                wait = saved.due - self._context.now
                self._timer = self._context.after(wait, partial(self.handle, trigger))
        if self.backup:
            self.backup.set_yielding(self.phase is Phase.WAIT_TO_RESTORE)

    def resume_signalling(self) -> None:
        """Ask again for whatever the stop has left unanswered."""
        if self.phase is Phase.REVERTING and self.backup:
            self._revert()
            if self.broken:  # It has failed again, so it has let go, and needs a backup anew.
                self._context.deferred.append(partial(self.handle, Trigger.BACKUP_AVAILABLE))
        elif self.phase is Phase.REVERTING:
            self._complete_reversion()
        self.update()
        if self.phase is Phase.SWITCHING and not self.backup:
            self._activate_tried()
        self.await_answer()
        if self.pools[0].planned and self._selector.best(Search(self._context.now)):
            self._context.deferred.append(partial(self.handle, Trigger.BACKUP_AVAILABLE))

    def _reclaim(self) -> None:
        """Hold the backup that the switch has the connection on, if any."""
        for pool in self.pools:
            if backup := pool.resume(self):
                if self.backup:
                    backup.release()
                else:
                    self.backup, self.phase = backup, Phase.PROTECTED
            pool.lock(self, self.command == "lockout")

    # The actions in TRANSITIONS

    def _begin_recovery(self) -> None:
        self.waiting_since, self._silences = self._context.now, 0
        started = self.failed_at if self._request_open else self._context.now
        for pool in self.pools:
            pool.reset_failures()
        self._attempt(Search(started))

    def _retry(self) -> None:
        search = Search(self._context.now, retry=True)
        if backup := self._selector.best(search):
            self._attempt(search, backup)
        else:
            self.pools[-1].await_change(self)

    def _try_next(self) -> None:
        if self._needs_backup:
            self._attempt(self._search)
        else:
            self._return_to_normal()

    def _give_up(self) -> None:
        """Try another way, with the limits anew. With none, the Path goes on being sent."""
        backup, silent = self.backup, self._search.silent
        assert backup
        route, self._silences = backup.route, self._silences + 1
        silent = silent if backup.find_another_way() else [*silent, backup]
        search = Search(self._context.now, retry=True, silent=silent)
        if self._selector.best(search):
            self._context.emit(events.Unanswered(self.name, route=route))
            self.backup = None
            backup.release()
            self._attempt(search)
        else:
            self._search.silent.clear()
            self.await_answer()

    def _restart_recovery(self) -> None:
        """Search afresh: a connection that loses its backup is newly failed."""
        if self._needs_backup:
            self.waiting_since = self._context.now
            self._attempt(Search(self._lost_at))
        else:
            self._return_to_normal()

    def _end_check(self) -> None:
        search, backup = self._search, self._search.tried[-1]
        if self._context.stream.random() < self._context.domain.attempts.success:
            self._activate_tried()
        else:
            search.refused = True
            self._selector.rule_out(backup)
            self._attempt(search)

    def _cancel_unless_manual(self) -> None:
        if self.command != "manual":
            self._release_backup()

    def _complete_switch(self) -> None:
        assert self.backup
        self._enter(Phase.PROTECTED)
        self._context.emit(events.Switched(self.name, route=self.backup.route))
        self._end_request("recovered")
        self.update()

    def _wait_to_restore(self) -> None:
        assert self.backup
        policy, manual = self.connection.policy, self.command == "manual"
        if policy.revertive or manual:
            self._enter(Phase.WAIT_TO_RESTORE)
            if not manual:
                self._context.emit(events.WaitingToRestore(self.name))
                self._timer = self._context.after(
                    policy.wait_to_restore, partial(self.handle, Trigger.REVERT)
                )
            self.backup.set_yielding(True)

    def _stay_on_backup(self) -> None:
        assert self.backup
        self._enter(Phase.PROTECTED)
        self.backup.set_yielding(False)

    def _revert(self) -> None:
        assert self.backup
        if self.broken:
            self._release_backup()
        else:
            self._enter(Phase.REVERTING)
            self.backup.revert()

    def _complete_reversion(self) -> None:
        self.backup = None
        self._context.emit(events.Reverted(self.name))
        self._return_to_normal()
        self.update()

    def _return_to_normal(self) -> None:
        self._enter(Phase.NORMAL)
        self._selector.reset()
        self.pools[0].reset_failures()
        if self.command == "manual":
            self._set_command(None)

    def _release_backup(self) -> None:
        """Use no backup, even if that leaves the connection dark."""
        was_waiting, backup, self.backup = self.phase is Phase.BLOCKED, self.backup, None
        if backup:
            backup.release()
        if not self.broken:
            self._return_to_normal()
        elif self._request_open or not was_waiting:
            self.waiting_since = self._context.now
            self._enter(Phase.BLOCKED)
            self._end_request("no_backup")
            self._context.emit(events.Blocked(self.name))

    # Finding a backup

    def _on_failure(self, lsp: Lsp) -> None:
        self.failed_at = failure_time(self._context, lsp, self.route)
        self._request_open = self.phase not in (Phase.PROTECTED, Phase.WAIT_TO_RESTORE)
        self._checking = 0
        if self.phase is Phase.BLOCKED:  # for a forced switch
            self._return_to_normal()
        if self.command == "manual":
            self._set_command(None)
            if self.backup and self.phase is Phase.SWITCHING:
                self.backup.set_yielding(False)

    def _attempt(self, search: Search, found: Backup | None = None) -> None:
        """Check or activate the next backup, or the one just `found`, if the limits allow."""
        context, attempts = self._context, self._context.domain.attempts
        self._search = search
        backup = found or self._selector.best(search)
        if backup is None:
            self._block(exhausted=search.refused)
        elif not search.allows_another(self.connection.service, context.now):
            self._selector.reset()
            self._selector.rule_out(backup, *self.pools[0].backups)
            self._block(exhausted=True)
        elif attempts.time or attempts.success < 1:
            search.tried.append(backup)
            time = round(attempts.distribution.draw(context.stream, attempts.time))
            self._checking += time
            self._enter(Phase.CHECKING)
            self._timer = context.after(time, partial(self.handle, Trigger.CHECK_DONE))
        else:
            search.tried.append(backup)
            self._activate(backup)

    def _activate_tried(self) -> None:
        """Take the backup that was tried last, if it is still the best."""
        backup = self._search.tried[-1]
        if self._selector.best(self._search, but=backup) is backup:
            self._activate(backup)
        else:
            self._attempt(self._search)

    def _activate(self, backup: Backup) -> None:
        self._enter(Phase.SWITCHING)
        self.backup = backup
        self._context.emit(events.Attempted(self.name, route=backup.route))
        backup.activate(self)
        if self._context.unreliable:
            self.await_answer()

    def _block(self, *, exhausted: bool) -> None:
        if not self._needs_backup:
            self._return_to_normal()
            return
        self._enter(Phase.BLOCKED)
        self._end_request("exhausted" if exhausted else "no_backup")
        if self.broken and not self._search.retry:
            self._context.emit(events.Blocked(self.name))
        # One that we have tried may have come free since, and the fallback has had no turn.
        self._context.deferred.append(partial(self.handle, Trigger.BACKUP_AVAILABLE))

    def _end_request(self, outcome: str) -> None:
        if self._request_open:
            self._request_open = False
            emit = self._context.emit
            emit(events.RequestEnded(self.name, outcome=outcome, checking=self._checking))

    def _manual_refusal(self) -> str | None:
        """Why a manual switch cannot be made now, if it cannot."""
        if self._selector.locked_out or self.command == "force":
            return "a lockout or a forced switch is in force"
        if self._context.frozen or self._working() is None or self.phase is Phase.REVERTING:
            return "the connection is busy"
        if self.broken:
            return "the working path has failed"
        if self.phase is Phase.NORMAL:
            # Ask as if the command were in force, since a manual switch displaces nobody.
            note, self.note = self.note, self.note._replace(command="manual")
            free = self._selector.best(Search(self._context.now))
            self.note = note
            return None if free else "no backup is free"
        return None if self.phase in (Phase.PROTECTED, Phase.WAIT_TO_RESTORE) else "it is switching"

    def _set_command(self, command: Command | None) -> None:
        was_locked = self.command == "lockout"
        if self.command == "force" and self.backup:  # Others may outrank us now.
            self._context.deferred.append(self.pools[0].offer)
        self.remember(self.note._replace(command=command))
        if was_locked != (command == "lockout") and not self._context.frozen:
            self.update()
            self.pools[0].lock(self, command == "lockout")

    def _enter(self, phase: Phase) -> None:
        if self._timer:
            self._timer.cancel()
        self.phase, self._timer = phase, None


def _ignore(*triggers: Trigger) -> dict[Trigger, None]:
    return dict.fromkeys(triggers)


# Requests and lockouts are levels, which `update` repeats. REVERT and BACKUP_AVAILABLE are sent
# whatever the phase. BACKUP_READY comes again with each Resv or Ack for a backup that is held.
TRANSITIONS: Mapping[Phase, Mapping[Trigger, Callable[[Head], None] | None]] = {
    Phase.NORMAL: {
        Trigger.SWITCH_REQUEST: Head._begin_recovery,
        Trigger.LOCKOUT: Head._release_backup,
        **_ignore(Trigger.NO_REQUEST, Trigger.REVERT, Trigger.BACKUP_AVAILABLE),
    },
    Phase.CHECKING: {
        Trigger.CHECK_DONE: Head._end_check,
        Trigger.NO_REQUEST: Head._cancel_unless_manual,
        Trigger.LOCKOUT: Head._release_backup,
        **_ignore(Trigger.SWITCH_REQUEST, Trigger.REVERT, Trigger.BACKUP_AVAILABLE),
    },
    Phase.SWITCHING: {
        Trigger.BACKUP_READY: Head._complete_switch,
        Trigger.BACKUP_LOST: Head._try_next,
        Trigger.NO_ANSWER: Head._give_up,
        Trigger.NO_REQUEST: Head._cancel_unless_manual,
        Trigger.REVERT: Head._release_backup,
        Trigger.LOCKOUT: Head._release_backup,
        **_ignore(Trigger.SWITCH_REQUEST, Trigger.BACKUP_AVAILABLE),
    },
    Phase.PROTECTED: {
        Trigger.NO_REQUEST: Head._wait_to_restore,
        Trigger.BACKUP_LOST: Head._restart_recovery,
        Trigger.REVERT: Head._revert,
        Trigger.LOCKOUT: Head._revert,
        **_ignore(Trigger.SWITCH_REQUEST, Trigger.BACKUP_AVAILABLE, Trigger.BACKUP_READY),
    },
    Phase.WAIT_TO_RESTORE: {
        Trigger.SWITCH_REQUEST: Head._stay_on_backup,
        Trigger.BACKUP_LOST: Head._restart_recovery,
        Trigger.REVERT: Head._revert,
        Trigger.LOCKOUT: Head._revert,
        **_ignore(Trigger.NO_REQUEST, Trigger.BACKUP_AVAILABLE, Trigger.BACKUP_READY),
    },
    Phase.REVERTING: {
        Trigger.BACKUP_RELEASED: Head._complete_reversion,
        Trigger.BACKUP_LOST: Head._complete_reversion,
        # A reversion is never cut short. The levels are read again when it ends.
        **_ignore(Trigger.SWITCH_REQUEST, Trigger.NO_REQUEST, Trigger.LOCKOUT),
        **_ignore(Trigger.REVERT, Trigger.BACKUP_AVAILABLE, Trigger.BACKUP_READY),
    },
    Phase.BLOCKED: {
        Trigger.BACKUP_AVAILABLE: Head._retry,
        Trigger.NO_REQUEST: Head._return_to_normal,
        Trigger.LOCKOUT: Head._release_backup,
        **_ignore(Trigger.SWITCH_REQUEST, Trigger.REVERT),
    },
}
"""The action for each trigger in each phase. A pair that is not listed cannot happen."""
