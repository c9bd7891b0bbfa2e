"""Checkpoints: what a daemon stores, and how that goes into a state folder."""

import asyncio
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import structlog

from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.live.changes import CHANGED_BY_HAND, Data
from gmplsd.daemon.live.history import SavedHistory
from gmplsd.daemon.live.interning import intern_copies
from gmplsd.daemon.state import records
from gmplsd.daemon.state.store import Key, StorageError, Store
from gmplsd.topology.names import counted
from gmplsd.topology.progress import phase
from gmplsd.topology.release import version
from gmplsd.topology.saved import Saved
from gmplsd.topology.units import format_duration

RELEASE = version()

_log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Provenance:
    """The record of how an experiment came to be as it is."""

    releases: tuple[tuple[str, int], ...] = ((RELEASE, 0),)
    """Each release that has run it, and from what time."""
    last_change: int = 0
    """The number of the latest journal entry whose outcome it holds."""
    first_restart: int | None = None
    unsettled_stops: int = 0

    def resumed(self, now: int, unsettled: bool) -> "Provenance":
        """The same after a restart by this release."""
        upgrade = () if self.releases[-1][0] == RELEASE else ((RELEASE, now),)
        return replace(
            self,
            releases=self.releases + upgrade,
            first_restart=now if self.first_restart is None else self.first_restart,
            unsettled_stops=self.unsettled_stops + unsettled,
        )

    def notes(self, now: int) -> list[str]:
        """What a reader of the report should know of it."""
        notes = []
        if self.last_change:
            notes.append(CHANGED_BY_HAND)
        if len(ran := [(name, since) for name, since in self.releases if since < now]) > 1:
            spans = ", ".join(f"{name} from {format_duration(since)}" for name, since in ran)
            notes.append(f"These figures were measured by several releases of gmplsd: {spans}.")
        if self.unsettled_stops:
            notes.append(
                f"The daemon has stopped {counted(self.unsettled_stops, 'time')} during a recovery "
                "or a control-plane fault. What was under way was signalled again, and may have "
                "taken another time than it would have."
            )
        return notes


@dataclass(frozen=True)
class Checkpoint(Saved):
    """All that a restart needs, however old the experiment is."""

    emulation: SavedEmulation
    history: SavedHistory
    provenance: Provenance


class StoredClock(NamedTuple):
    """The stored clock. Its time may be past the checkpoint's, if nothing has happened since."""

    at: int
    speed: float
    paused: bool


class CheckpointStore:
    """A store's checkpoint and clock. One task at a time may write, which stalls no other."""

    def __init__(self, store: Store) -> None:
        self.durable = store.durable
        self.error: str | None = None
        """Why the latest write failed, if it did."""
        self._store = store
        self._written = records.NOTHING
        self._clock: StoredClock | None = None

    @phase("Reading the state folder")
    def latest(self) -> Checkpoint | None:
        """The stored checkpoint, if there is one."""
        stored = self._store.records("[")
        if not stored:
            return None
        try:
            checkpoint = records.join(Checkpoint, stored)
        except StorageError:  # Records are read as they are joined, and this is a ValueError too.
            raise
        except ValueError as error:
            cause = "this gmplsd cannot read its checkpoint; open it with the release that wrote it"
            raise StorageError(cause, self._store.name) from error
        intern_copies(checkpoint.emulation)
        return checkpoint

    def clock(self) -> StoredClock | None:
        """The stored clock, if there is one."""
        stored = self._store.get("clock")
        return StoredClock(**stored) if stored else None

    async def write(
        self,
        clock: StoredClock,
        checkpoint: Checkpoint | None = None,
        journal: dict[int, Data | None] | None = None,
        *,
        reset: bool = False,
    ) -> None:
        """Keep all of these or none. With `reset`, forget all else but the scenario."""
        if clock == self._clock and not (checkpoint or journal or reset or self.error):
            return
        try:
            await asyncio.to_thread(self._write, clock, checkpoint, journal or {}, reset)
        except StorageError as error:
            if self.error != str(error):
                _log.error("storage_failed", cause=str(error))
            self.error = str(error)
            raise
        self.error, self._clock = None, clock

    def _write(
        self,
        clock: StoredClock,
        checkpoint: Checkpoint | None,
        journal: dict[int, Data | None],
        reset: bool,
    ) -> None:
        rows: dict[Key, bytes | None] = {"clock": json.dumps(clock._asdict()).encode()}
        rows.update(
            (number, json.dumps(e).encode() if e else None) for number, e in journal.items()
        )
        changed: Iterable[tuple[Key, bytes | None]] = ()
        forget = ("documents", "journal") if reset else tuple[str, ...]()
        if checkpoint:
            changed = records.differences(self._written, checkpoint)
            forget = ("documents",) if self._written is records.NOTHING else ()
        self._store.write(chain(rows.items(), changed), forget=forget)
        self._written = records.NOTHING if reset else checkpoint or self._written
