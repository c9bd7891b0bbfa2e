"""The model of span protection (RFC 4873), whose detours draw on common pools of spare."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.chain.arrays import Masks
from gmplsd.metrics.theory.chain.down_sets import DownSet, Race
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.rules import Rules
from gmplsd.metrics.theory.chain.scalar_rules import Damage, ScalarRules
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes.base import ClosedForms, Interference, NoModelError, Scheme
from gmplsd.metrics.theory.schemes.timing import HopByHopTiming, Stretch
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.timing import Timing

_BRIEF_WAIT = 0.05  # of a repair; a longer wait-to-restore leaves bounds, but no value


class SpanTiming(HopByHopTiming):
    """The timing of a switch by the two ends of the link that has failed."""

    def stretches(self, network: Network, placement: Placement) -> list[Stretch]:
        route = placement.working.route
        heads = network.nodes_on(placement.connection.source, route)
        ways = {link: (Lightpath(way, ()),) for link, way in placement.detours.items() if way}
        return [
            Stretch(placement, head, (link,), ways.get(link, ()))
            for head, link in zip(heads, route, strict=False)
        ]

    def notices(self, inputs: ModelInputs, exposure: Exposure) -> tuple[dict[int, int], int]:
        local = inputs.timing.detection + inputs.timing.hold_off
        return dict.fromkeys(bits(exposure.working), local), local

    def routes_taken(self, risks: Risks, placement: Placement, risk: int) -> list[Route]:
        """The detour of each link that `risk` cuts; none if it cuts one of those too."""

        def is_cut(route: Route) -> bool:
            return bool(risks.on(route) >> risk & 1)

        cut = [link for link in placement.working.route if is_cut((link,))]
        detours = [placement.detours.get(link, (link,)) for link in cut]
        return [] if any(map(is_cut, detours)) else detours

    def worst_recovery(self, network: Network, placement: Placement, timing: Timing) -> int:
        if not placement.detours:
            return 0
        slowest = max(self.switching(network, way, timing) for way in placement.detours.values())
        return timing.detection + timing.hold_off + slowest


class SpanProtection(Scheme):
    """The model of a connection that has a detour around each link of its working path."""

    timing = SpanTiming()
    preempts = False
    contends_with_itself = True
    counts_requests = False

    def backups(self, risks: Risks, placement: Placement) -> tuple[int, ...]:
        """One way out, which no risk breaks as a whole."""
        return (0,)

    def threats(
        self, placement: Placement, working: int, denials: tuple[int, ...], preemptable: bool
    ) -> tuple[int, ...]:
        """Any cut may find the spare too short."""
        return (working,)

    def closed_forms(
        self, risks: Risks, members: Sequence[Exposure], irregular: int
    ) -> ClosedForms:
        return ClosedForms({}, {})

    def rules(self, inputs: ModelInputs, members: Sequence[Exposure], irregular: int) -> Rules:
        if irregular:
            raise NoModelError(
                "span protection is modelled only when it reverts, waits and always may try"
            )
        return SpanRules(inputs.risks, members, inputs.layout.spare)

    def clearing(self, risks: Risks, members: Sequence[Exposure]) -> Outages | None:
        return None

    def unswitchable(self, risks: Risks, exposure: Exposure, outages: Outages) -> Bounded:
        """A cut is a hit even while another link is on its detour."""
        return outages.down

    def interference(self, risks: Risks, exposure: Exposure) -> Interference:
        """`rivals` holds the risks of its detours, and its own other links are rivals too."""
        return Interference(exposure.rivals, risks.whole(exposure.working))


class Bundle(NamedTuple):
    """The members that cross one link and have the same detour around it, one unit each."""

    members: int
    size: int
    detour: tuple[str, ...]


class Restored(NamedTuple):
    """The number of a bundle's units on their detour: the range, and a fair share."""

    bundle: int
    least: int
    most: int
    fair: int


SpanHolding = tuple[Restored, ...]


class SpanRules(ScalarRules[SpanHolding]):
    """Rules by which a unit keeps its spare, and units that ask together race for the rest."""

    model = "span-states"

    def __init__(
        self, risks: Risks, members: Sequence[Exposure], spare: Mapping[str, Sequence[int]]
    ) -> None:
        super().__init__(risks, members, irregular=0, idle=())
        found: defaultdict[tuple[str, tuple[str, ...]], int] = defaultdict(int)
        for place, member in enumerate(members):
            for link in member.placement.working.route:
                # A link with no detour stands as its own, which is broken whenever it is needed.
                detour = member.placement.detours.get(link, (link,))
                found[link, tuple(sorted(detour))] |= 1 << place
        self.bundles = [Bundle(mask, mask.bit_count(), way) for (_, way), mask in found.items()]
        self.links = self.struck([risks.on([link]) for link, _ in found])
        self.detours = self.struck([risks.on(way) for _, way in found])
        self.pool = Counter({link: len(wavelengths) for link, wavelengths in spare.items()})

    def damage(self, down: FailedSets) -> Sequence[Masks]:
        """The bundles whose link is cut: those whose detour is whole, and the others."""
        cut, no_detour = down.strike(self.links), down.strike(self.detours)
        return cut & ~no_detour, cut & no_detour

    def next(self, holding: SpanHolding, before: Damage, now: Damage) -> tuple[SpanHolding, int]:
        restorable, _ = now
        active = bits(restorable)
        earlier = {entry.bundle: entry for entry in holding}
        kept = [earlier.get(bundle, Restored(bundle, 0, 0, 0)) for bundle in active]
        sizes = {bundle: self.bundles[bundle].size for bundle in active}
        fresh = [bundle for bundle in active if bundle not in earlier]
        # Until the detours that were cut are torn down, their spare is still taken.
        available = self._room({entry.bundle: entry.most for entry in holding} | sizes, fresh)
        interrupted = union(
            self.bundles[each].members for each in fresh if available[each] < sizes[each]
        )
        if all(room >= sizes[bundle] for bundle, room in self._room(sizes, active).items()):
            in_full = (Restored(each, size, size, size) for each, size in sizes.items())
            return tuple(in_full), interrupted

        room = self._room({entry.bundle: entry.least for entry in kept}, active)
        most = {bundle: min(sizes[bundle], room[bundle]) for bundle in active}
        room = self._room(most, active)
        least = {
            each.bundle: max(each.least, min(most[each.bundle], room[each.bundle])) for each in kept
        }
        fair = self._share({entry.bundle: entry.fair for entry in kept})
        in_part = (Restored(each, least[each], most[each], fair[each]) for each in active)
        return tuple(in_part), interrupted

    def _free(self, taken: Mapping[int, int]) -> dict[str, int]:
        """The spare left on the links of these bundles' detours."""
        free: dict[str, int] = {}
        for bundle, units in taken.items():
            for link in self.bundles[bundle].detour:
                free[link] = free.get(link, self.pool[link]) - units
        return free

    def _room(self, taken: Mapping[int, int], bundles: Sequence[int]) -> dict[int, int]:
        """How many units each of `bundles` could have, beside what the others have taken."""
        free = self._free(taken).__getitem__
        return {each: taken[each] + min(map(free, self.bundles[each].detour)) for each in bundles}

    def _share(self, taken: dict[int, int]) -> dict[int, int]:
        """Deal the free spare a unit at a time, to whichever bundle is least restored."""
        free = self._free(taken)
        asking = [each for each, units in taken.items() if units < self.bundles[each].size]
        while asking:
            bundle = min(asking, key=lambda each: (taken[each] + 0.5) / self.bundles[each].size)
            _, size, detour = self.bundles[bundle]
            if taken[bundle] == size or not all(map(free.__getitem__, detour)):
                asking.remove(bundle)
                continue
            taken[bundle] += 1
            for link in detour:
                free[link] -= 1
        return taken

    def down_set(self, holding: SpanHolding, damage: Damage) -> DownSet:
        _, cut_off = damage
        sure = union(self.bundles[bundle].members for bundle in bits(cut_off))
        sure |= union(self.bundles[entry.bundle].members for entry in holding if not entry.most)
        races, placed = [], sure
        short = [entry for entry in holding if entry.least < self.bundles[entry.bundle].size]
        for entry in short:
            everyone, size, _ = self.bundles[entry.bundle]
            # A member with units in two races is dark if it loses either: it is counted apart.
            twice = everyone & union(
                self.bundles[each.bundle].members for each in short if each != entry
            )
            members = everyone & ~sure & ~twice
            count, chance = members.bit_count(), 1 - entry.fair / size
            races.append(
                Race(
                    members,
                    max(count - entry.most, 0),
                    min(count, size - entry.least),
                    count * chance,
                )
            )
            if twice := twice & ~placed:
                races.append(
                    Race(twice, 0, twice.bit_count(), twice.bit_count() * chance * (2 - chance))
                )
                placed |= twice
        return DownSet.of(sure, races)

    def is_history_free(self, holding: SpanHolding) -> bool:
        return all(entry.least == self.bundles[entry.bundle].size for entry in holding)

    def with_wait_to_restore(self, pool: int, outages: Outages) -> Outages:
        """Allow for detours that keep their spare through wait-to-restore, as nobody can end it.

        A member's fate can differ from the chain's when a cut finds a rival lately repaired.
        """
        risks, wait = self.risks, self.longest_wait
        members = [self.members[place] for place in bits(pool)]
        down = disruptions = 0.0
        for member in members:
            still_held = min(risks.rate(member.relevant_risks) * wait, 1.0) * bool(member.blockers)
            down += still_held * risks.broken(member.working)
            disruptions += still_held * risks.rate(member.working)
        scope = union(member.relevant_risks for member in members)
        lasting = any(wait > _BRIEF_WAIT * risks.mttr[risk] for risk in bits(scope))
        return replace(
            outages,
            down=outages.down.widened(outages.down.low * min(risks.rate(scope) * wait, 1.0), down),
            disruptions=outages.disruptions.widened(disruptions, disruptions),
            blocked=outages.blocked.widened(disruptions, disruptions),
            bound_only=lasting and down > 0,
        )

    def capped(self, place: int, outages: Outages) -> Outages:
        """`upper_bound` holds only for backups from end to end."""
        return outages
