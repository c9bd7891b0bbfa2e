"""One protected connection at its head end: when it leaves its working path, and when it returns.

Commands rank as in RFC 4427 §4.13: lockout, forced switch, a fault, manual switch, wait-to-restore.
"""

from collections.abc import Callable
from functools import partial

from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.effects import Remember
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.orders import Command, Note
from gmplsd.protocol.interface.state import HeadState
from gmplsd.protocol.recovery.backups import Backup, Choice
from gmplsd.protocol.recovery.phases import ACTIONS, Cue, Phase
from gmplsd.protocol.recovery.search import Search, failure_time
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.network import Route
from gmplsd.topology.services import Connection

_FORCED = -1  # a rank above every priority
_WITH_BACKUP = (Phase.SWITCHING, Phase.RESTORING, Phase.REVERTING)
_WITHOUT_BACKUP = (Phase.CHECKING, Phase.SWITCHING, Phase.REVERTING, Phase.WAITING)


class Head:
    """`working` gives the working LSP while it is set up. `route` is the part that we protect."""

    working_lsp: Lsp

    def __init__(
        self,
        context: Context,
        connection: Connection,
        route: Route,
        working: Callable[[], Lsp | None],
        choice: Choice,
        fallback: Choice | None = None,
    ) -> None:
        self.name = connection.id
        self.connection = connection
        self.phase = Phase.HOME
        self.note = Note()
        self.backup: Backup | None = None
        self.broken = False
        self.failed_at = 0
        self.waiting_since = 0
        self._context = context
        self.route = route
        self._working = working
        self._choices = (choice, fallback) if fallback else (choice,)
        self._search = Search(context.now)
        self._barred: dict[Backup, int] = {}
        self._request_open = False
        self._checking = 0
        self._lost_at = 0
        self._faults = 0
        self._timer: Timer | None = None

    @property
    def command(self) -> Command | None:
        """The operator's command that is in force."""
        return self.note.command

    @property
    def rank(self) -> int:
        """Who may preempt whom in a group. Lower is better."""
        if self.command == "force":
            return _FORCED
        return self.connection.service.priority if self._context.domain.services.preemption else 0

    @property
    def backups(self) -> list[Backup]:
        """The planned ones, then any detour."""
        return [backup for choice in self._choices for backup in choice.backups]

    @property
    def _in_need(self) -> bool:
        return self.broken or self.command == "force"

    @property
    def _locked_out(self) -> bool:
        return self.command == "lockout" or self._choices[0].locked

    def cue(self, cue: Cue) -> None:
        """Take a cue, as the table of phases says."""
        action = ACTIONS[self.phase].get(cue)
        if action and not self._context.frozen:
            getattr(self, action)()

    def update(self) -> None:
        """Act on the state of the working path, and on the command in force."""
        lsp = self._working()
        if lsp is None or self._context.frozen:
            return
        self.working_lsp = lsp
        mended, self._faults = len(lsp.faults) < self._faults, len(lsp.faults)
        if bool(lsp.faults) != self.broken:
            self.broken = not self.broken
            self._request_open = False
            if self.broken:
                self._on_failure(lsp)
        if self._locked_out:
            self.cue(Cue.LOCKOUT)
        else:
            self.cue(Cue.NEED if self._in_need else Cue.NO_NEED)
        if mended and self.phase is Phase.WAITING:  # A detour may use the link that is back.
            self._context.deferred.append(partial(self.cue, Cue.OFFER))

    def lose(self, backup: Backup) -> None:
        """A backup has been taken from us."""
        if backup is self.backup:
            self.backup = None
            self._lost_at = failure_time(self._context, backup.lsp, backup.route)
            self.cue(Cue.LOST)

    def operate(self, command: Command) -> None:
        """Take an operator's command."""
        if command == "manual" and (reason := self._manual_refusal()):
            self._context.emit(events.CommandRefused(self.name, command=command, reason=reason))
            return
        self._set_command(None if command == "clear" else command)
        self._barred.clear()
        if command == "manual" and self.phase is Phase.HOME:
            self._seek(Search(self._context.now))
        elif command == "manual":
            self.wait_to_restore()
        elif command == "clear" and not self.broken:
            self.cue(Cue.YIELD)
        self.update()
        self.cue(Cue.OFFER)

    def is_barred(self, backup: Backup) -> bool:
        """Whether a limit or a check has ruled a backup out, and nothing has changed since."""
        return self._barred.get(backup) == backup.version

    def remember(self, note: Note) -> None:
        """Change what a restarted controller will be told."""
        if note != self.note:
            self.note = note
            self._context.effects.append(Remember(self.name, note))

    def resume(self) -> None:
        """After a crash, carry on from where the switch stands."""
        self._reclaim()
        if self.backup:
            self.backup.mark(yielding=False)
        elif self.command == "manual":
            self._set_command(None)

    def close(self) -> None:
        """The connection is being torn down."""
        self._enter(Phase.HOME)
        self._working = lambda: None
        self.backup = None
        for choice in self._choices:
            choice.leave(self)

    # Saving and restoring

    def save(self) -> HeadState | None:
        """All that is not on the switch or in the note; None if there is nothing to say."""
        if self.phase is Phase.HOME and not self.broken and self._choices[-1].planned:
            return None
        backups = self.backups
        return HeadState(
            self.phase.name,
            self.broken,
            self.failed_at,
            self.waiting_since,
            self._request_open,
            self._checking,
            self._search.save(backups),
            tuple(place for place, backup in enumerate(backups) if self.is_barred(backup)),
            tuple(backup.save() for backup in backups),
            self._timer.due if self._timer else None,
        )

    def restore(self, saved: HeadState) -> None:
        """Take up a saved phase. Call `carry_on` once every head end has."""
        self._reclaim()
        backups, phase = self.backups, Phase[saved.phase]
        self.broken, self.failed_at = saved.broken, saved.failed_at
        self.waiting_since = saved.waiting_since
        self._request_open, self._checking = saved.request_open, saved.checking
        self._search = Search.restore(saved.search, backups)
        self._barred = {backups[place]: backups[place].version for place in saved.barred}
        for backup, back_off in zip(backups, saved.back_offs, strict=True):
            backup.restore(back_off)
        # Where the switch and the phase disagree, the switch is right.
        if phase in (_WITH_BACKUP if self.backup else _WITHOUT_BACKUP):
            self.phase = phase
            if saved.due is not None:
                cue = Cue.CHECKED if phase is Phase.CHECKING else Cue.YIELD
                wait = saved.due - self._context.now
                self._timer = self._context.after(wait, partial(self.cue, cue))
        if self.backup:
            self.backup.mark(yielding=self.phase is Phase.RESTORING)

    def carry_on(self) -> None:
        """Ask again for whatever the stop has left unanswered."""
        if self.phase is Phase.REVERTING and self.backup:
            self.revert()
        elif self.phase is Phase.REVERTING:
            self.come_home()
        self.update()
        if self.phase is Phase.SWITCHING and not self.backup:
            self._engage_tried()
        if self._choices[0].planned and self._candidate(Search(self._context.now)):
            self._context.deferred.append(partial(self.cue, Cue.OFFER))

    def _reclaim(self) -> None:
        """Hold the backup that the switch has the connection on, if any."""
        for choice in self._choices:
            if backup := choice.resume(self):
                if self.backup:
                    backup.drop()
                else:
                    self.backup, self.phase = backup, Phase.PROTECTED
            choice.lock(self, self.command == "lockout")

    # The actions in the table of phases

    def begin(self) -> None:
        self.waiting_since = self._context.now
        started = self.failed_at if self._request_open else self._context.now
        for choice in self._choices:
            choice.start_afresh()
        self._seek(Search(started))

    def retake(self) -> None:
        if self._candidate(Search(self._context.now, retake=True)):
            self._seek(Search(self._context.now, retake=True))
        else:
            self._choices[-1].await_change(self)

    def try_next(self) -> None:
        if self._in_need:
            self._seek(self._search)
        else:
            self.go_home()

    def start_over(self) -> None:
        """A connection that loses its backup is newly failed."""
        if self._in_need:
            self.waiting_since = self._context.now
            self._seek(Search(self._lost_at))
        else:
            self.go_home()

    def end_check(self) -> None:
        search, backup = self._search, self._search.tried[-1]
        if self._context.stream.random() < self._context.domain.attempts.success:
            self._engage_tried()
        else:
            search.refused = True
            self._barred[backup] = backup.version
            self._seek(search)

    def call_off(self) -> None:
        if self.command != "manual":
            self.stand_down()

    def arrive(self) -> None:
        assert self.backup
        self._enter(Phase.PROTECTED)
        self._context.emit(events.Switched(self.name, route=self.backup.route))
        self._end_request("recovered")
        self.update()

    def wait_to_restore(self) -> None:
        assert self.backup
        policy, manual = self.connection.policy, self.command == "manual"
        if policy.revertive or manual:
            self._enter(Phase.RESTORING)
            if not manual:
                self._context.emit(events.WaitingToRestore(self.name))
                self._timer = self._context.after(
                    policy.wait_to_restore, partial(self.cue, Cue.YIELD)
                )
            self.backup.mark(yielding=True)

    def hold_on(self) -> None:
        assert self.backup
        self._enter(Phase.PROTECTED)
        self.backup.mark(yielding=False)

    def revert(self) -> None:
        assert self.backup
        if self.broken:
            self.stand_down()
        else:
            self._enter(Phase.REVERTING)
            self.backup.revert()

    def come_home(self) -> None:
        self.backup = None
        self._context.emit(events.Reverted(self.name))
        self.go_home()
        self.update()

    def go_home(self) -> None:
        self._enter(Phase.HOME)
        self._barred.clear()
        if self.command == "manual":
            self._set_command(None)

    def stand_down(self) -> None:
        """Use no backup, even if that leaves the connection dark."""
        was_waiting, backup, self.backup = self.phase is Phase.WAITING, self.backup, None
        if backup:
            backup.drop()
        if not self.broken:
            self.go_home()
        elif self._request_open or not was_waiting:
            self.waiting_since = self._context.now
            self._enter(Phase.WAITING)
            self._end_request("no_backup")
            self._context.emit(events.Blocked(self.name))

    # Finding a backup

    def _on_failure(self, lsp: Lsp) -> None:
        self.failed_at = failure_time(self._context, lsp, self.route)
        self._request_open = self.phase not in (Phase.PROTECTED, Phase.RESTORING)
        self._checking = 0
        if self.phase is Phase.WAITING:  # for a forced switch
            self.go_home()
        if self.command == "manual":
            self._set_command(None)
            if self.backup and self.phase is Phase.SWITCHING:
                self.backup.mark(yielding=False)

    def _candidate(self, search: Search, but: Backup | None = None) -> Backup | None:
        if self._locked_out:
            return None
        barred = filter(self.is_barred, self._barred)
        skip = [backup for backup in (*search.tried, *barred) if backup is not but]
        for choice in self._choices if search.retake else self._choices[:1]:
            if backup := choice.best(self, skip):
                return backup
        return None

    def _seek(self, search: Search) -> None:
        context, attempts = self._context, self._context.domain.attempts
        self._search = search
        backup = self._candidate(search)
        if backup is None:
            self._give_up(exhausted=search.refused)
        elif not search.allows_another(self.connection.service, context.now):
            self._barred = {one: one.version for one in (backup, *self._choices[0].backups)}
            self._give_up(exhausted=True)
        elif attempts.time or attempts.success < 1:
            search.tried.append(backup)
            time = round(attempts.distribution.draw(context.stream, attempts.time))
            self._checking += time
            self._enter(Phase.CHECKING)
            self._timer = context.after(time, partial(self.cue, Cue.CHECKED))
        else:
            search.tried.append(backup)
            self._engage(backup)

    def _engage_tried(self) -> None:
        """Take the backup that was tried last, if it is still the best."""
        backup = self._search.tried[-1]
        if self._candidate(self._search, but=backup) is backup:
            self._engage(backup)
        else:
            self._seek(self._search)

    def _engage(self, backup: Backup) -> None:
        self._enter(Phase.SWITCHING)
        self.backup = backup
        self._context.emit(events.Attempted(self.name, route=backup.route))
        backup.engage(self)

    def _give_up(self, *, exhausted: bool) -> None:
        if not self._in_need:
            self.go_home()
            return
        self._enter(Phase.WAITING)
        self._end_request("exhausted" if exhausted else "no_backup")
        if self.broken and not self._search.retake:
            self._context.emit(events.Blocked(self.name))
        # One that we have tried may have come free since, and the fallback has had no turn.
        self._context.deferred.append(partial(self.cue, Cue.OFFER))

    def _end_request(self, outcome: str) -> None:
        if self._request_open:
            self._request_open = False
            emit = self._context.emit
            emit(events.RequestEnded(self.name, outcome=outcome, checking=self._checking))

    def _manual_refusal(self) -> str | None:
        if self._locked_out or self.command == "force":
            return "a lockout or a forced switch is in force"
        if self._context.frozen or self._working() is None or self.phase is Phase.REVERTING:
            return "the connection is busy"
        if self.broken:
            return "the working path has failed"
        if self.phase is Phase.HOME:
            note, self.note = self.note, self.note._replace(command="manual")
            free = self._candidate(Search(self._context.now))
            self.note = note
            return None if free else "no backup is free"
        return None if self.phase in (Phase.PROTECTED, Phase.RESTORING) else "it is switching"

    def _set_command(self, command: Command | None) -> None:
        was_locked = self.command == "lockout"
        if self.command == "force" and self.backup:  # Others may outrank us now.
            self._context.deferred.append(self._choices[0].offer)
        self.remember(self.note._replace(command=command))
        if was_locked != (command == "lockout") and not self._context.frozen:
            self.update()
            self._choices[0].lock(self, command == "lockout")

    def _enter(self, phase: Phase) -> None:
        if self._timer:
            self._timer.cancel()
        self.phase, self._timer = phase, None
