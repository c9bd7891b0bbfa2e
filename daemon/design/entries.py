"""The records that an explanation and an improvement have in common."""

from dataclasses import dataclass

from gmplsd.daemon.design.assessment import Assessment
from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.prediction import Prediction
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import SECOND


@dataclass(frozen=True, slots=True, kw_only=True)
class Served:
    """How a connection is served, or why it was refused, and what theory says of it."""

    refusal: str | None = None
    protection: str | None = None
    group: str | None = None
    working: tuple[str, ...] = ()
    backups: tuple[tuple[str, ...], ...] = ()
    unavailability: Prediction | None = None
    standing: Standing | None = None
    """That of its availability."""
    slowest_recovery_seconds: float | None = None
    """Onto any of its backups, with no rival in the way and no waiting in nodes."""
    in_time: bool | None = None
    """Whether theory expects it to keep its recovery limit; None with no limit or no model."""

    @classmethod
    def of(cls, design: Assessment, connection: Connection) -> "Served":
        """A connection in a design."""
        name, standing = connection.id, design.standing(connection)
        if (placement := design.layout.placements.get(name)) is None:
            return cls(refusal=design.layout.refused[name].reason, standing=standing)
        has_way_out = placement.backups or placement.detours
        has_limit = connection.service.recovery_limit is not None
        is_timed = has_limit and (bool(has_way_out) or name in design.late)
        return cls(
            protection=placement.connection.protection.value,
            group=placement.connection.group,
            working=placement.working.route,
            backups=tuple(backup.route for backup in placement.backups),
            unavailability=design.unavailability(name),
            standing=standing,
            slowest_recovery_seconds=design.bounds.recovery(placement) / SECOND
            if has_way_out
            else None,
            in_time=name not in design.late if is_timed else None,
        )

    @property
    def scheme(self) -> str:
        """Such as "shared, 2 backups"."""
        return scheme_name(self.protection or "refused", len(self.backups))


def scheme_name(protection: str, backups: int) -> str:
    """A scheme, with the number of its backups if it has several."""
    return f"{protection}, {backups} backups" if backups > 1 else protection
