"""The claims on backups that one cut raises, and how far their outcome can be told in advance."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from gmplsd.metrics.theory.schemes.timing import Stretch
from gmplsd.metrics.theory.single_cuts.exposed import Exposed
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Channel


@dataclass(slots=True, eq=False)
class Claim:
    """A broken stretch's need of a backup."""

    stretch: Stretch
    rank: int
    """A lower one preempts a higher."""
    whole: list[Lightpath]
    """The backups that the cut leaves it, in its order."""
    broken: list[Lightpath]
    """Those that it may try before it hears that the cut has broken them too."""
    rivals: list["Claim"] = field(default_factory=list)
    """The other claims that want a channel which it wants."""
    sure: bool = True
    """Whether it gets a backup, whoever hears of the cut first."""
    bounded: bool = True
    """Whether there is a limit to the work that it can cause."""

    @property
    def connection(self) -> Connection:
        """The connection whose stretch it is."""
        return self.stretch.placement.connection

    @property
    def is_plain(self) -> bool:
        """Whether it does the same, whoever hears of the cut first."""
        return not (self.rivals or self.broken)

    @property
    def may_reroute(self) -> bool:
        """Whether it may look for a new route, which theory does not follow."""
        return self.connection.reroutes and not self.sure


def claims_of(
    exposed: Exposed, cut: Collection[str], attempts: Attempts, preemption: bool
) -> list[Claim]:
    """The claims of the stretches that a cut of these links breaks."""
    claims = [_claim(exposed, stretch, cut, preemption) for stretch in exposed.stretches(cut)]
    _find_rivals(claims)
    pooled = [claim for claim in claims if claim.connection.traits.pooled]
    # Those who lose a race for pooled channels back off, and may then stand in anyone's way.
    racing = any(claim.rivals for claim in pooled) or _detours_fail(exposed, pooled)
    checks_vary = attempts.time and attempts.distribution.kind != "fixed"
    for claim in claims:
        connection = claim.connection
        tries_again = not claim.is_plain and len(claim.stretch.backups) > 1
        erratic = (racing and connection.traits.pooled) or attempts.success < 1
        erratic |= tries_again and connection.service.max_attempts is not None
        erratic |= bool(attempts.time) and not claim.is_plain
        ahead = sum(rival.rank <= claim.rank for rival in claim.rivals)
        claim.sure = ahead < len(claim.whole) and not erratic
        claim.bounded = not (erratic or checks_vary or claim.may_reroute)
    return claims


def _claim(exposed: Exposed, stretch: Stretch, cut: Collection[str], preemption: bool) -> Claim:
    connection = stretch.placement.connection
    whole: list[Lightpath] = []
    broken: list[Lightpath] = []
    for backup in sorted(stretch.backups, key=exposed.carrying_extra.__contains__):
        if not any(link in cut for link in backup.route):
            whole.append(backup)
        elif not whole or connection.group:
            broken.append(backup)
    return Claim(stretch, connection.service.priority if preemption else 0, whole, broken)


def _find_rivals(claims: list[Claim]) -> None:
    wanting: defaultdict[Channel, dict[Claim, None]] = defaultdict(dict)
    for claim in claims:
        tried = claim.whole if claim.connection.group else claim.whole[:1]
        for backup in (*claim.broken, *tried):
            for channel in backup.channels:
                wanting[channel][claim] = None
    rivals: defaultdict[Claim, dict[Claim, None]] = defaultdict(dict)
    for contenders in wanting.values():
        for claim in contenders if len(contenders) > 1 else ():
            rivals[claim] |= contenders
    for claim, contenders in rivals.items():
        claim.rivals = [rival for rival in contenders if rival is not claim]


def _detours_fail(exposed: Exposed, pooled: list[Claim]) -> bool:
    """Whether some span's detour is broken, or finds too little spare."""
    spans = [claim for claim in pooled if claim.connection.traits.by_span]
    needs = Counter(link for claim in spans for detour in claim.whole for link in detour.route)
    short = any(count > len(exposed.spare.get(link, ())) for link, count in needs.items())
    return short or any(claim.broken for claim in spans)
