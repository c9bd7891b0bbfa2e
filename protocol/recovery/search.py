"""The search for a backup, and the limits that end it (Lee, Griffith and Song, §II)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gmplsd.protocol.interface.state import SearchState
from gmplsd.protocol.recovery.backups import Backup, BackupPool, Client
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.network import Route
from gmplsd.topology.services import ServiceClass


@dataclass(slots=True)
class Search:
    """One search for a backup. A `retry` follows a wait: it may fall back on a new route."""

    started: int
    retry: bool = False
    tried: list[Backup] = field(default_factory=list)
    refused: bool = False
    """A check has refused a backup."""
    silent: list[Backup] = field(default_factory=list)
    """The backups whose Paths have had no answer."""

    def allows_another(self, service: ServiceClass, now: int) -> bool:
        """Whether one more attempt may start."""
        most, limit = service.max_attempts, service.recovery_limit
        return (most is None or len(self.tried) < most) and (
            limit is None or now - self.started <= limit
        )

    def save(self, backups: list[Backup]) -> SearchState:
        """The search, with each backup named by its place in `backups`."""
        tried = tuple(map(backups.index, self.tried))
        return SearchState(self.started, self.retry, tried, self.refused)

    @classmethod
    def restore(cls, saved: SearchState, backups: list[Backup]) -> "Search":
        """The search that `save` described."""
        tried = [backups[place] for place in saved.tried]
        return cls(saved.started, saved.retake, tried, saved.refused)


class BackupSelector:
    """A client's choice among its pools: the scheme's own first, then any to fall back on."""

    def __init__(self, client: Client, pools: Sequence[BackupPool]) -> None:
        self._client = client
        self._pools = pools
        self._ruled_out: dict[Backup, int] = {}
        """The version of each backup that a limit or a check has ruled out."""

    @property
    def locked_out(self) -> bool:
        """Whether the client, or its whole group, may use no backup."""
        return self._client.note.command == "lockout" or self._pools[0].locked

    def best(self, search: Search, but: Backup | None = None) -> Backup | None:
        """The backup to try next. `but` counts as if it had not been tried."""
        if self.locked_out:
            return None
        skip = [one for one in search.tried if not (one is but or one.repeatable)]
        skip += search.silent
        if self._ruled_out:
            skip += filter(self.is_ruled_out, self._ruled_out)
        for pool in self._pools if search.retry else self._pools[:1]:
            if backup := pool.best(self._client, skip):
                return backup
        return None

    def rule_out(self, *backups: Backup) -> None:
        """Skip these backups until they are freed or repaired."""
        for backup in backups:
            self._ruled_out[backup] = backup.version

    def is_ruled_out(self, backup: Backup) -> bool:
        """Whether a backup was ruled out, and has not changed since."""
        return self._ruled_out.get(backup) == backup.version

    def reset(self) -> None:
        """Rule no backup out."""
        self._ruled_out.clear()


def failure_time(context: Context, lsp: Lsp, route: Route) -> int:
    """When an LSP failed, reckoned back from the nearest report.

    That is now, less the time that the report has waited here and travelled, and less its sender's
    own detection and hold-off. What a faulty control channel has added cannot be known.
    """
    if not lsp.faults:
        return context.now
    equipment, network = context.domain.equipment, context.domain.network
    reporters = {reporter for reporter, _ in lsp.faults}
    nodes = network.nodes_on(context.node, route)
    hops = next((index for index, node in enumerate(nodes) if node in reporters), len(route))
    reporter = equipment[nodes[hops]]
    on_way = context.timing.message(network.km(route[:hops])) + context.waited if hops else 0
    return context.now - on_way - reporter.hold_off - reporter.detection
