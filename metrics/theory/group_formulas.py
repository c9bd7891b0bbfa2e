"""Closed forms for M:N groups whose paths share no risk, from the count of broken paths.

The best k priorities never notice the others. With X broken among their working paths and the M
backups, max(X − M, 0) of them are dark. This extends equations 7 to 10, 20 and 21 of Fawaz,
Martignon, Chen and Pujolle to any M, any number of priorities and unequal paths.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

from gmplsd.metrics.theory.bounded import ZERO, Bounded
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.lee import engset_blocking
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.risks import Risks

Level = list[Exposure]


def levels(members: Sequence[Exposure]) -> list[Level]:
    """The members of each priority, best first."""
    return [list(level) for _, level in groupby(members, lambda member: member.priority)]


def independent(members: Sequence[Exposure]) -> bool:
    """Whether no two paths of the group share a risk that can fail."""
    paths = [*members[0].backups, *(member.working for member in members)]
    return union(paths).bit_count() == sum(path.bit_count() for path in paths)


def alike(risks: Risks, members: Sequence[Exposure]) -> bool:
    """Whether the working paths fail and are repaired by the same law."""
    laws = {
        tuple(sorted((risks.failure_rate[risk], risks.mttr[risk]) for risk in bits(member.working)))
        for member in members
    }
    return len(laws) == 1


def waiting_levels(risks: Risks, members: Sequence[Exposure]) -> Iterator[tuple[Level, Outages]]:
    """Each level's mean under `blocked: wait`. Exact for any law of repair."""
    import numpy as np  # Provisioning loads the schemes, and should not wait for it.

    backups = len(members[0].backups)
    # By X: its probability, and the rates of further failures of any path and of the level's.
    table = np.zeros((3, len(members) + backups + 1))
    table[0, 0] = 1

    def add(path: int) -> None:
        broken = risks.broken(path) * table[:, :-1]
        table[1:] += risks.rate(path) * table[0]
        table[:] *= risks.whole(path)
        table[:, 1:] += broken

    for backup in members[0].backups:
        add(backup)
    dark_before, disrupted_before = 0.0, 0.0
    for level in levels(members):
        table[2] = 0
        for member in level:
            add(member.working)
        chance, disrupted, blocked = table[:, backups:]
        dark = chance @ np.arange(len(chance))
        totals = (dark - dark_before, disrupted.sum() - disrupted_before, blocked.sum())
        down, disruptions, refusals = (Bounded.exactly(each / len(level)) for each in totals)
        yield level, Outages("group-binomial", down, disruptions, refusals)
        dark_before, disrupted_before = dark, disrupted.sum()


def clearing(risks: Risks, members: Sequence[Exposure]) -> Outages | None:
    """Any member under `blocked: clear`, where the group is Engset's loss system."""
    uniform = len(levels(members)) == 1 and alike(risks, members)
    if any(members[0].backups) or not uniform or not independent(members):
        return None
    path = members[0].working
    load = risks.broken(path) / risks.whole(path)
    blocking = engset_blocking(len(members), len(members[0].backups), load)
    carried = load * (1 - blocking)
    lost = Bounded.exactly(risks.rate(path) * blocking / (1 + carried))
    return Outages("group-engset", ZERO, lost, lost, broken=carried / (1 + carried))
