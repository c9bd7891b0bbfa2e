"""The model of extra traffic (RFC 4872 §7), lit only while its backup is whole and idle."""

from collections.abc import Sequence

from gmplsd.metrics.theory.bounded import ZERO, Bounded
from gmplsd.metrics.theory.figures import Figures, Outages, without_switching
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.schemes.base import Host, NoModelError, Scheme


class ExtraTraffic(Scheme):
    """The model of a connection on the idle backup of others."""

    def without_backup(self, inputs: ModelInputs, exposure: Exposure, host: Host | None) -> Figures:
        if host is None or not all(map(_waits_for_one_backup, host.members)):
            raise NoModelError(
                "extra traffic is modelled only on the one backup of connections that always "
                "take it, wait and revert"
            )
        return without_switching(_outages(inputs, exposure, host.members, 3 * host.worst_recovery))


def _waits_for_one_backup(member: Exposure) -> bool:
    return len(member.backups) == 1 and member.policy.blocked == "wait" and member.policy.revertive


def _outages(
    inputs: ModelInputs, extra: Exposure, hosts: Sequence[Exposure], switch: float
) -> Outages:
    """On the only backup of revertive `hosts`, which take at most `switch` ns to come or go."""
    risks, backup = inputs.risks, extra.working
    working = union(host.working for host in hosts) & ~backup
    wait = max(host.policy.wait_to_restore for host in hosts)
    rate, whole = risks.rate(backup | working), risks.whole(backup | working)
    # A host that is repaired keeps the backup through wait-to-restore, if it had it: surely so
    # when it was the only one to fail, and the backup has been whole since before the repair.
    idle_least = risks.whole(backup) * risks.whole(working, wait + switch)
    in_wait_to_restore = whole - risks.whole(backup) * risks.whole(working, wait)
    had_it = risks.whole(backup | working, wait) * (not union(h.working for h in hosts) & backup)
    overlap = rate * switch
    down = Bounded.between(
        1 - whole + in_wait_to_restore,
        1 - whole + in_wait_to_restore * had_it - overlap,
        1 - idle_least + overlap,
    )
    lit = Bounded.exactly(1) - down
    # A repaired backup lights its extra traffic for the moment before a waiting host takes it.
    blips = risks.whole(backup) * risks.rate(backup) * risks.broken(working)
    return Outages(
        "extra-traffic",
        down,
        (lit * rate + Bounded.exactly(blips)).widened(overlap * rate, overlap * rate),
        ZERO,
        {1 << r: risks.unavailability[r] for r in bits(backup | working)},
    )
