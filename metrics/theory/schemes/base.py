"""The interface of a scheme's model. Its defaults are those of 1:1 protection."""

from collections.abc import Sequence
from typing import NamedTuple

from gmplsd.metrics.theory import group_formulas
from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.chain.mesh_rules import MeshRules
from gmplsd.metrics.theory.chain.rules import Rules
from gmplsd.metrics.theory.dedicated import dedicated
from gmplsd.metrics.theory.figures import Figures, Outages, without_switching
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes.timing import PathTiming
from gmplsd.topology.layout import Placement


class NoModelError(Exception):
    """A case that no model covers. The message is the reason that the report gives."""


class Host(NamedTuple):
    """The connections whose backup carries extra traffic."""

    members: Sequence[Exposure]
    worst_recovery: float


class ClosedForms(NamedTuple):
    """The outages in a sharing group that are known exactly, with no enumeration."""

    by_place: dict[int, Outages]
    by_level: dict[int, Outages]
    """By mask of the members of one priority, their mean."""


class Interference(NamedTuple):
    """The ways in which other failures change a connection's hits."""

    displacing: int
    """The risks that break the path that it has switched onto."""
    isolated: float
    """The chance that a failure of its working path meets no contention of its own making."""
    delayed: float = 0.0
    """The chance that a rival whose working path is broken slows its recovery."""
    regained: float = 0.0
    """The greatest chance that, once preempted, it has a backup again at once."""


class BackupOdds(NamedTuple):
    """The prospects of one of several backups."""

    free: float
    """The chance of getting it, once those before it have been passed over."""
    preempting: int = 0
    """The risks whose failure has it preempted from there, and sent on to another."""


class Scheme:
    """The model of a scheme whose backups, if it has any, run end to end and are its own."""

    timing = PathTiming()
    preempts = True
    """Whether priorities decide a contest for spare capacity."""
    contends_with_itself = False
    """Whether a connection with no rival can still run short of spare capacity."""
    counts_requests = True
    """Whether one failure of the working path is one recovery request."""

    # One connection

    def backups(self, risks: Risks, placement: Placement) -> tuple[int, ...]:
        """`Exposure.backups`: the risks on each of its ways out."""
        return tuple(risks.on(backup.route) for backup in placement.backups)

    def threats(
        self, placement: Placement, working: int, denials: tuple[int, ...], preemptable: bool
    ) -> tuple[int, ...]:
        """`Exposure.threats`: sets of risks that must each be hit, for it to be dark."""
        return denials

    def without_backup(self, inputs: ModelInputs, exposure: Exposure, host: Host | None) -> Figures:
        """The figures of a connection that has no planned way out. May raise NoModelError."""
        if exposure.policy.blocked != "wait":
            raise NoModelError("an unprotected connection is modelled only with `blocked: wait`")
        return without_switching(dedicated(inputs.risks, exposure))

    # The outages of a sharing group

    def obstacle(self, inputs: ModelInputs, members: Sequence[Exposure]) -> str | None:
        """Why the layout puts the members outside all of this scheme's models, if it does."""
        return None

    def closed_forms(
        self, risks: Risks, members: Sequence[Exposure], irregular: int
    ) -> ClosedForms:
        """What is exact under `blocked: wait`: here, each member that nobody can deny a backup."""
        free = ((place, member) for place, member in enumerate(members) if not member.blockers)
        return ClosedForms({place: dedicated(risks, member) for place, member in free}, {})

    def rules(self, inputs: ModelInputs, members: Sequence[Exposure], irregular: int) -> Rules:
        """The rules by which the members contend. May raise NoModelError."""
        return MeshRules(inputs.risks, members, irregular)

    def clearing(self, risks: Risks, members: Sequence[Exposure]) -> Outages | None:
        """Any member's outages under `blocked: clear`, if the members form one loss system."""
        return group_formulas.clearing(risks, members) if len(members) == 1 else None

    # Hits

    def unswitchable(self, risks: Risks, exposure: Exposure, outages: Outages) -> Bounded:
        """The share of time in which a failure on the working path starts no switch."""
        known = outages.broken
        return Bounded.exactly(risks.broken(exposure.working) if known is None else known)

    def interference(self, risks: Risks, exposure: Exposure) -> Interference:
        """How other failures change its hits."""
        fails_with_rival = exposure.rivals & exposure.working
        return Interference(union(exposure.backups), 0.0 if fails_with_rival else 1.0)

    def backup_odds(self, inputs: ModelInputs, exposure: Exposure) -> list[BackupOdds]:
        """The prospects of each backup, in the order that they are tried."""
        risks, success = inputs.risks, inputs.attempts.success
        return [
            BackupOdds(success * risks.whole(own & ~exposure.working)) for own in exposure.backups
        ]
