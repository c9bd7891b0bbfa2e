"""One search for a backup, and the limits that end it (Lee, Griffith and Song, §II)."""

from dataclasses import dataclass, field

from gmplsd.protocol.interface.state import SearchState
from gmplsd.protocol.recovery.backups import Backup
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.network import Route
from gmplsd.topology.services import ServiceClass


@dataclass(slots=True)
class Search:
    """A `retake` follows a wait. It has the limits anew, and may fall back on a new route."""

    started: int
    retake: bool = False
    tried: list[Backup] = field(default_factory=list)
    refused: bool = False
    """A check has refused a backup."""

    def allows_another(self, service: ServiceClass, now: int) -> bool:
        """Whether one more attempt may start."""
        most, limit = service.max_attempts, service.recovery_limit
        return (most is None or len(self.tried) < most) and (
            limit is None or now - self.started <= limit
        )

    def save(self, backups: list[Backup]) -> SearchState:
        """The search, with each backup named by its place in `backups`."""
        tried = tuple(map(backups.index, self.tried))
        return SearchState(self.started, self.retake, tried, self.refused)

    @classmethod
    def restore(cls, saved: SearchState, backups: list[Backup]) -> "Search":
        """The search that `save` described."""
        tried = [backups[place] for place in saved.tried]
        return cls(saved.started, saved.retake, tried, saved.refused)


def failure_time(context: Context, lsp: Lsp, route: Route) -> int:
    """When an LSP failed, reckoned back from now by the time that the nearest report takes."""
    if not lsp.faults:
        return context.now
    timing, network = context.domain.timing, context.domain.network
    reporters = {reporter for reporter, _ in lsp.faults}
    noticed = context.now - timing.detection - timing.hold_off
    if context.node in reporters:
        return noticed
    nodes = network.nodes_on(context.node, route)
    hops = next((index for index, node in enumerate(nodes) if node in reporters), len(route))
    return noticed - timing.message(network.km(route[:hops]))
