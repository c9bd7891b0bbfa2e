"""What provisioning needs to know of promises, and the warnings for those that it cannot keep."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Protocol

from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.names import counted
from gmplsd.topology.timing import MILLISECOND


class PromiseModel(Protocol):
    """What theory says of a placement. It lives in a layer above this one."""

    is_local: bool
    """Whether a connection's bound depends only on those that share its backups."""

    def unavailability(self, layout: Layout, ids: Collection[str]) -> Mapping[str, float]:
        """An upper bound for each of these connections."""

    def recovery(self, placement: Placement) -> int:
        """The slowest recovery onto any of its backups, when no rival has to leave it."""

    def may_be_late(self, layout: Layout, links: Collection[str]) -> set[str]:
        """The connections that waiting in nodes may make late, when one of these links is cut."""


def in_time(model: PromiseModel, placement: Placement) -> bool:
    """Whether a placement keeps its class's recovery limit. With no protection it cannot."""
    connection = placement.connection
    limit = connection.service.recovery_limit
    return limit is None or (connection.traits.protected and model.recovery(placement) <= limit)


def limit_warnings(model: PromiseModel, placements: Iterable[Placement]) -> Iterator[str]:
    """Say which placements cannot keep their class's recovery limit, and why."""
    slow = [placement for placement in placements if not in_time(model, placement)]
    if bare := [each.connection for each in slow if not each.connection.traits.protected]:
        yield (
            f"a recovery limit is promised to {counted(len(bare), 'connection')} with no "
            f"protection, such as {bare[0].id}; any failure misses it"
        )
    if protected := [each for each in slow if each.connection.traits.protected]:
        slowest = max(protected, key=model.recovery)
        yield (
            f"a recovery can outlast the limit of {counted(len(protected), 'connection')}, such "
            f"as {slowest.connection.id}, by taking {model.recovery(slowest) / MILLISECOND:,.1f} ms"
        )
