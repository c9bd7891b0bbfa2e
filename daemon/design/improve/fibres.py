"""The choice of new fibres. It takes each connection to have backups of its own, and room for them.

An integer program covers the cuts that no backup can pass. Fibres are then added while any need is
unmet. Last, ever larger sets of fibres are exchanged for others, for as long as `WORK` allows.
"""

import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.design.improve.cuts import cheapest_cover, cuts_to_cross
from gmplsd.daemon.design.protections import Options, Protections, may_go_unprotected, need_of
from gmplsd.topology.progress import phase
from gmplsd.topology.services import Connection

Fibres = frozenset[str]

WORK = 10_000_000
"""The most that exchanges may add to `Protections.work`."""

_EXCHANGES = (
    (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (0, 2), (2, 2), (3, 1), (3, 2), (2, 3), (1, 3), (0, 3),
    (3, 3), (4, 2), (4, 3), (3, 4), (4, 4),
)  # fmt: skip
"""How many fibres go and how many come, the smaller neighbourhoods first."""
_TRIED = 40  # candidates, for each fibre that is added
_SAMPLED = 6  # unmet needs by which they are ranked
_USEFUL = 0.3  # of the best gain, that a fibre must bring to be added
_SHARED = 0.6  # of their cost, that sharing may leave the channels
_FEW_NEEDS = 30  # With more, a set of fibres is scored by the options that are known already.


class Request(NamedTuple):
    """A connection to be served, and what its channels cost now; None if it was refused."""

    connection: Connection
    present: float | None
    is_kept: bool = False
    """Whether it keeps its promises as it is, and is only to be made cheaper."""


class _Score(NamedTuple):
    unmet: int
    cost: float


@dataclass(eq=False)
class _Need:
    """The connections with one need, and what is known of the fibres that meet it."""

    asked: Connection
    present: list[float | None] = field(default_factory=list)
    cuts: list[Fibres] = field(default_factory=list)
    """It needs a fibre from each of these."""
    enough: dict[Fibres, float] = field(default_factory=dict)
    """The fibres of each option that has been found, with the least cost."""
    too_few: deque[Fibres] = field(default_factory=lambda: deque(maxlen=8))
    floor: float = 0.0
    """Its cost, were every fibre laid."""


class FibreSearch:
    """The search for the fibres to add to some links. `prices` has every candidate."""

    def __init__(
        self,
        protections: Protections,
        links: Collection[str],
        prices: Mapping[str, float],
        requests: Iterable[Request],
    ) -> None:
        self._protections, self._links, self._prices = protections, frozenset(links), prices
        self._by_price = sorted(prices, key=prices.__getitem__)
        self._routes = lru_cache(maxsize=4)(lambda fibres: protections.over(self._links | fibres))
        needs: dict[Connection, _Need] = {}
        for connection, present, is_kept in requests:
            asked = need_of(connection)
            if not is_kept or protections.search(asked, self._routes(Fibres())).cheapest:
                needs.setdefault(asked, _Need(asked)).present.append(present)
        with phase("Looking for fibres"):
            self._needs = [need for need in needs.values() if self._is_in_reach(need)]
            lacking = [need for need in self._needs if not self._is_met(need, Fibres())]
            self._find_cuts([need for need in lacking if self._needs_backup(need)])

    @phase("Choosing fibres")
    def best(self, budget: float = math.inf) -> list[Fibres]:
        """Good sets, the best first: those that meet the most needs in a budget, at least cost."""
        cuts = [cut for need in self._needs for cut in need.cuts]
        fibres = self._completed(cheapest_cover(cuts, self._prices))
        if budget < math.inf:
            fibres = self._within(fibres, budget)
        return self._exchanged(fibres, budget)

    # What is known of one need

    def _search(self, need: _Need, fibres: Fibres) -> Options:
        options = self._protections.search(need.asked, self._routes(fibres))
        if not options.cheapest:
            need.too_few.appendleft(fibres)
        for cost, routes in options.cheapest:
            used = fibres.intersection(link for route in routes for link in route)
            need.enough[used] = min(cost, need.enough.get(used, cost))
        return options

    def _is_in_reach(self, need: _Need) -> bool:
        for fibres in dict.fromkeys((Fibres(self._prices), Fibres())):
            if options := self._search(need, fibres).cheapest:
                need.floor = options[0].cost
                return True
            need.too_few.clear()  # Among so many routes, a search may miss what it finds among few.
        return False

    def _is_met(self, need: _Need, fibres: Fibres) -> bool:
        self._protections.work += 1 + len(need.enough) // 4
        if any(used <= fibres for used in need.enough):
            return True
        if any(map(fibres.isdisjoint, need.cuts)) or any(fibres <= few for few in need.too_few):
            return False
        return bool(self._search(need, fibres).cheapest)

    def _needs_backup(self, need: _Need) -> bool:
        """Whether no fibre can make a working route alone good enough."""
        asked, protections = need.asked, self._protections
        everywhere = self._routes(Fibres(self._prices))
        route = next(everywhere.in_order(asked.source, asked.target, protections.measures[-1]))
        is_exposed = protections.broken(protections.risks_on(route)) > allowed_of(asked)
        return is_exposed or not may_go_unprotected(asked)

    def _find_cuts(self, needs: Sequence[_Need]) -> None:
        routes, separation = self._routes(Fibres()), self._protections.separation
        for side, spared, crossing in cuts_to_cross(routes, separation, self._prices):
            for need in needs:
                ends = need.asked.source, need.asked.target
                if (ends[0] in side) != (ends[1] in side) and spared not in ends:
                    need.cuts.append(crossing)

    # A first answer

    def _completed(self, fibres: Fibres) -> Fibres:
        """These and more, each the one that brings the unmet needs nearest for its price."""
        unmet = self._needs
        while unmet := [need for need in unmet if not self._is_met(need, fibres)]:
            sampled = unmet[:: math.ceil(len(unmet) / _SAMPLED)]
            before = self._shortfall(sampled, fibres)
            nearest = self._nearest(sampled[0].asked, fibres)
            gains = {one: before - self._shortfall(sampled, fibres | {one}) for one in nearest}
            if (most := max(gains.values(), default=0)) > 0:
                # Short fibres that each help a little would add up to more than one that suffices.
                useful = (one for one, gain in gains.items() if gain >= _USEFUL * most)
                fibres |= {min(useful, key=lambda one: self._prices[one] / gains[one])}
            else:  # No fibre helps by itself.
                fibres |= next(iter(sampled[0].enough))
        return fibres

    def _shortfall(self, needs: Sequence[_Need], fibres: Fibres) -> float:
        """One for each need that is unmet, and the logarithm of the factor by which it is."""
        total = 0.0
        for need in needs:
            if not (options := self._search(need, fibres)).cheapest:
                total += 1 + math.log(max(options.least / (allowed_of(need.asked) or 1e-300), 1))
        return total

    def _nearest(self, need: Connection, fibres: Fibres) -> list[str]:
        """The candidates that are short, and lie on a short way between a connection's ends."""
        network, lengths = self._protections.network, self._protections.measures[0]
        graph = self._routes(fibres).graph
        out, back = (
            graph.distances(end, lengths.__getitem__, ()) for end in (need.source, need.target)
        )

        def way(fibre: str) -> float:
            link, far = network.links[fibre], math.inf
            ways = (out.get(a, far) + back.get(link.other(a), far) for a in (link.a, link.b))
            return min(ways) + 2 * link.km

        return sorted((fibre for fibre in self._by_price if fibre not in fibres), key=way)[:_TRIED]

    def _within(self, fibres: Fibres, budget: float) -> Fibres:
        """The best that a budget buys of these, taken in order of the needs met for the price."""
        chosen, chain, left = Fibres(), [Fibres()], sorted(fibres)
        while left := [one for one in left if self._price(chosen | {one}) <= budget]:
            met = self._count_met(chosen)
            gains = {one: self._count_met(chosen | {one}) - met for one in left}
            left.sort(
                key=lambda one: (-gains[one] / (self._prices[one] or 1e-9), self._prices[one])
            )
            chain.append(chosen := chosen | {left.pop(0)})
        return min(chain, key=lambda each: self._score(each, budget))

    def _count_met(self, fibres: Fibres) -> int:
        return sum(len(need.present) for need in self._needs if self._is_met(need, fibres))

    # Exchanges

    def _exchanged(self, fibres: Fibres, budget: float) -> list[Fibres]:
        """Variable neighbourhood descent (Mladenović and Hansen). It returns all that it scored."""
        scores = {fibres: self._score(fibres, budget)}
        limit, size = self._protections.work + WORK, 0
        channels = sum(need.floor * len(need.present) for need in self._needs)
        present = sum(cost or 0 for need in self._needs for cost in need.present)
        while size < len(_EXCHANGES):
            # Sharing may make a dearer set the better, so the nearest of those are scored too.
            floor = channels * (_SHARED if sum(_EXCHANGES[size]) <= 2 else 1) - present
            best = scores[fibres]
            dearest = budget - min(floor, 0) if best.unmet else best.cost - floor
            for trial in self._neighbours(fibres, *_EXCHANGES[size], dearest):
                self._protections.work += 3
                if self._protections.work > limit:
                    return sorted(scores, key=scores.__getitem__)
                if trial not in scores and self._may_match(trial, best.unmet):
                    scores[trial] = self._score(trial, budget)
                    if scores[trial] < best:
                        fibres, size = trial, -1
                        break
            size += 1
        return sorted(scores, key=scores.__getitem__)

    def _neighbours(self, fibres: Fibres, out: int, new: int, dearest: float) -> Iterator[Fibres]:
        """The sets with `out` of these fibres exchanged for `new` others, up to a price."""
        others = [fibre for fibre in self._by_price if fibre not in fibres]
        own = [fibre for fibre in reversed(self._by_price) if fibre in fibres]

        def grown(chosen: Fibres, price: float, start: int, more: int) -> Iterator[Fibres]:
            if not more:
                yield chosen
            for place in range(start, len(others) if more else 0):
                if price + more * (each := self._prices[others[place]]) > dearest:
                    break
                yield from grown(chosen | {others[place]}, price + each, place + 1, more - 1)

        for gone in combinations(own, out):
            self._protections.work += 3
            kept = fibres.difference(gone)
            yield from grown(kept, self._price(kept), 0, new)

    def _may_match(self, fibres: Fibres, most_unmet: int) -> bool:
        """Whether no more than so many go unmet. The last need to say no is asked first."""
        unmet = 0
        for place, need in enumerate(self._needs):
            unmet += 0 if self._is_met(need, fibres) else len(need.present)
            if unmet > most_unmet:
                self._needs.insert(0, self._needs.pop(place))
                return False
        return True

    def _score(self, fibres: Fibres, budget: float) -> _Score:
        """What is left of a budget goes to the cheapest, after those that had been refused."""
        cost, unmet, extras = self._price(fibres), 0, []
        for need in self._needs:
            if not self._is_met(need, fibres):
                unmet += len(need.present)
                continue
            if len(self._needs) <= _FEW_NEEDS:
                self._search(need, fibres)
            price = min(cost for used, cost in need.enough.items() if used <= fibres)
            cost += price * need.present.count(None)
            extras += [price - present for present in need.present if present is not None]
        for extra in sorted(extras):
            if extra <= 0 or cost + extra <= budget:
                cost += extra
            else:
                unmet += 1
        if cost > budget:
            unmet = sum(len(need.present) for need in self._needs)
        return _Score(unmet, round(cost, 6))

    def _price(self, fibres: Fibres) -> float:
        return math.fsum(map(self._prices.__getitem__, fibres))
