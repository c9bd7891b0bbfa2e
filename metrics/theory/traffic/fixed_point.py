"""The equations of the reduced-load approximation, and their solution.

Each link is a loss system by itself, offered what the rest of the network lets through (Kelly,
Blocking probabilities in large circuit-switched networks). Its occupancy follows the recursion of
Kaufman and Roberts, with arrivals that thin as it fills (Birman, Computing approximate blocking
probabilities for a class of all-optical networks).

A link with f slots free has ⌊f/w⌋ places for a width w. A place will do if its slots are adjacent,
and are free on the rest of the route too. The link blocks a request when no place will do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmplsd.topology.halting import halting_point

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_MOST_CELLS = 20_000_000
_MOST_ROUNDS = 300
_TOLERANCE = 3e-3
_TINY = 1e-300
_ODDS = np.linspace(0, 1, 17)
"""The chances that a place is free on the rest of a route, at which each link is worked out."""


class Scatter(NamedTuple):
    """How much the busy slots break up the free ones. At 1 they would all lie at random."""

    across_links: float
    within_a_link: float


class Hops(NamedTuple):
    """A column for each fact, and a row for each link of each route of each demand."""

    demand: Integers
    rank: Integers
    """Its route's place among the demand's."""
    own_link: Integers
    """Its link's number among the demand's."""
    link: Integers
    kind: Integers
    """Its width's place among all widths."""
    segment: Integers
    """The same for hops that no converter parts."""


class FixedPoint:
    """The equations for demands of `erlangs`, on links of `slots` that are `down` at times."""

    def __init__(
        self,
        erlangs: Floats,
        hops: Hops,
        widths: Integers,
        slots: Integers,
        down: Floats,
        scatter: Scatter,
    ) -> None:
        self._erlangs, self._hops, self._widths, self._slots = erlangs, hops, widths, slots
        self._down, self._scatter = down[hops.link], scatter
        self._shape = len(erlangs), int(hops.rank.max()) + 1, int(hops.own_link.max()) + 1
        self._busy = np.arange(slots.max() + 1)
        # By link, [width,] and the slots that are busy
        self._free = np.maximum(slots[:, None] - self._busy, 0)
        self._places = self._free[:, None, :] // widths[:, None]

    def solve(self) -> Floats | None:
        """Each demand's blocking. None if there are too many, or it does not settle."""
        (demands, ranks, links), hops = self._shape, self._hops
        if max(demands * links << ranks, self._places.size * len(_ODDS)) > _MOST_CELLS:
            return None
        blocked, odds = np.zeros(len(hops.link)), np.ones(len(hops.link))
        admitted = np.ones(self._places.shape[:2])
        steps, last_change = np.full(len(self._slots), 0.5), np.zeros(len(self._slots))
        for round_number in range(_MOST_ROUNDS):
            halting_point()
            refused = self._refused(blocked)
            on_hops = (self._erlangs[:, None] * -np.diff(refused))[hops.demand, hops.rank] + _TINY
            carried = self._by_link_and_width(on_hops) + _TINY
            mean_width = carried @ self._widths / carried.sum(axis=1)
            adjacent = self._adjacent(1.0 * self._free, 1.0 * self._busy, mean_width[:, None])
            mean_odds = self._by_link_and_width(on_hops * odds) / carried
            admits = 1 - (1 - adjacent * mean_odds[:, :, None]) ** self._places
            occupancy = self._occupancy((carried / admitted)[:, :, None] * admits)
            new_odds = self._odds(occupancy @ self._busy, mean_width)
            new_blocked = self._blocked(occupancy, adjacent, new_odds)
            settled = np.allclose(new_blocked, blocked, rtol=_TOLERANCE, atol=1e-12)
            if settled and round_number:
                return refused[:, -1]
            # A link with many slots answers steeply, so its step shrinks while it overshoots.
            change = self._by_link_and_width(new_blocked - blocked).sum(axis=1)
            steps = np.minimum(steps * np.where(change * last_change < 0, 0.5, 1.15), 0.5)
            last_change = change
            new_admitted = np.einsum("ln,lwn->lw", occupancy, admits) + 1e-12
            admitted += steps[:, None] * (new_admitted - admitted)
            blocked += steps[hops.link] * (new_blocked - blocked)
            odds += steps[hops.link] * (new_odds - odds)
        return None

    def _refused(self, blocked: Floats) -> Floats:
        """By demand, the chance that none of its first 0, 1, 2 … routes has room.

        A link that blocks one route is taken to block all that it is as likely to, so the terms
        of inclusion and exclusion count it once.
        """
        hops, cells = self._hops, np.zeros(self._shape)
        cells[:, :, 0] = 1  # for a route that a demand lacks
        cells[hops.demand, hops.rank, 0] = 0
        cells[hops.demand, hops.rank, hops.own_link] = blocked
        terms = np.zeros((len(cells), cells.shape[1] + 1))

        def add(taken: int, worst: Floats, sign: int) -> None:
            terms[:, taken] += sign * np.prod(1 - worst, axis=1)
            for rank in range(taken, cells.shape[1]):
                add(rank + 1, np.maximum(worst, cells[:, rank]), -sign)

        add(0, np.zeros_like(cells[:, 0]), 1)
        return np.minimum.accumulate(np.clip(terms.cumsum(axis=1), 0, 1), axis=1)

    def _by_link_and_width(self, by_hop: Floats) -> Floats:
        sums = np.zeros(self._places.shape[:2])
        np.add.at(sums, (self._hops.link, self._hops.kind), by_hop)
        return sums

    def _adjacent(self, free: Floats, busy: Floats, width: Floats) -> Floats:
        """By link and width, the chance that a free slot is followed by enough more."""
        follows = free / (free + self._scatter.within_a_link * busy / width + _TINY)
        chances: Floats = follows[:, None, :] ** (self._widths[:, None] - 1)
        return chances

    def _occupancy(self, arrivals: Floats) -> Floats:
        """By link, the chance that so many slots are busy."""
        weights = np.zeros(self._free.shape)
        weights[:, 0] = 1
        for busy in self._busy[1:]:
            kinds = np.flatnonzero(self._widths <= busy)
            before = busy - self._widths[kinds]
            inflows = arrivals[:, kinds, before] * weights[:, before]
            weights[:, busy] = inflows @ self._widths[kinds] / busy
            if weights[:, busy].max() > 1e100:
                weights /= weights.max(axis=1, keepdims=True)
        shares: Floats = weights / weights.sum(axis=1, keepdims=True)
        return shares

    def _odds(self, busy: Floats, mean_width: Floats) -> Floats:
        """By hop, the chance that a place is free on the others of its segment, at their means."""
        hops, free = self._hops, np.maximum(self._slots - busy, 0)
        first = free / (free + self._scatter.across_links * busy + _TINY)
        whole = self._adjacent(free[:, None], busy[:, None], mean_width[:, None])[:, :, 0]
        logs = np.log(first[:, None] * whole + 1e-12)[hops.link, hops.kind]
        odds: Floats = np.exp(np.minimum(np.bincount(hops.segment, logs)[hops.segment] - logs, 0))
        return odds

    def _blocked(self, occupancy: Floats, adjacent: Floats, odds: Floats) -> Floats:
        """By hop, the chance that its link is down, or has no place that will do."""
        hops, likely = self._hops, occupancy.max(axis=0) > 1e-18
        adjacent, places = adjacent[:, :, likely], self._places[:, :, likely]
        none = [
            np.einsum("ln,lwn->lw", occupancy[:, likely], (1 - adjacent * each) ** places)
            for each in _ODDS
        ]
        logs, place = np.log(np.array(none) + _TINY), odds * (len(_ODDS) - 1)
        below = np.minimum(place.astype(np.int64), len(_ODDS) - 2)
        low, high = logs[below, hops.link, hops.kind], logs[below + 1, hops.link, hops.kind]
        full = np.minimum(np.exp(low + (place - below) * (high - low)), 1)
        blocked: Floats = self._down + (1 - self._down) * full
        return blocked
