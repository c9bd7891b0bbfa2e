"""The model of shared mesh protection (RFC 9270). Its members contend by `MeshRules`."""

from collections.abc import Sequence

from gmplsd.metrics.theory.inputs import Exposure, ModelInputs, attempt_limited
from gmplsd.metrics.theory.masks import union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes.base import BackupOdds, Interference, Scheme
from gmplsd.metrics.theory.schemes.timing import HopByHopTiming
from gmplsd.topology.layout import Placement


class SharedMeshTiming(HopByHopTiming):
    """The timing of a switch onto a backup whose channels other ends may hold."""

    def _longest(self, signalling: Sequence[int]) -> int:
        """The ingress cannot know which backup is free, so it may have to ask each in turn."""
        return sum(signalling)


class SharedMesh(Scheme):
    """The model of connections whose backups share channels, whatever their ends."""

    timing = SharedMeshTiming()

    def threats(
        self, placement: Placement, working: int, denials: tuple[int, ...], preemptable: bool
    ) -> tuple[int, ...]:
        if preemptable or attempt_limited(placement):
            return (union(denials),)  # the loss of one backup may be enough to disrupt it
        return denials

    def interference(self, risks: Risks, exposure: Exposure) -> Interference:
        displacing, isolated, *_ = super().interference(risks, exposure)
        # A rival may have to be preempted, or may refuse it for a moment.
        delayed = 1.0 if exposure.rivals & exposure.working else risks.broken(exposure.rivals)
        # Preempted, it may find another backup, or get its own back if the rival is refused.
        regained = 1.0 if len(exposure.backups) > 1 and exposure.working else risks.any_broken
        return Interference(displacing, isolated, delayed, regained)

    def backup_odds(self, inputs: ModelInputs, exposure: Exposure) -> list[BackupOdds]:
        risks, success = inputs.risks, inputs.attempts.success
        return [
            BackupOdds(success * risks.whole(each & ~exposure.working), each & exposure.preemptors)
            for each in exposure.denials
        ]
