"""Lower bounds on the cost of a shared backup, from every node to its target in every layer.

This is Bellman and Ford's algorithm on all layers at once. It leaves out reach and the limit on
length, and rounds each cost down to a small integer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmplsd.topology.halting import halting_point
from gmplsd.topology.routing.query import ROUNDING, Query
from gmplsd.topology.routing.tables import Tables
from gmplsd.topology.spectrum import EMPTY, Wavelengths, packed, unpacked, window

_CHANNEL = 256  # the price of a new channel, which sets the unit of cost
_BARRED = 16_000  # Twice this fits in 16 bits.
_BATCH = 16  # nodes relaxed in one step; more take fewer steps, but more sweeps

_Costs = NDArray[np.int16]


class _Batch(NamedTuple):
    """Some nodes' bounds and, for each exit of each, the row that it leads to and its costs."""

    bounds: _Costs
    ahead: NDArray[np.intp]
    costs: _Costs


class LayerBounds:
    """The bounds for one backup, at the nodes that it can visit without passing `longest`.

    Each of those has a row, the nearest to the target first. Each layer of `shared`, outside which
    nothing can be shared, has a column. The last column stands for all other layers, at their best.
    """

    def __init__(self, tables: Tables, query: Query, shared: range) -> None:
        self._shared, self._others, self._unit = shared, ~window(shared), query.price / _CHANNEL
        come, to_go = tables.distances(query.source), tables.distances(query.target)
        near = np.flatnonzero(come + to_go < query.longest + ROUNDING)
        near = near[np.argsort(to_go[near])]
        rows = np.full(len(come), len(near))  # All other nodes have one more, which stays barred.
        rows[near] = np.arange(len(near))
        self._rows = dict(zip(tables.nodes, rows.tolist(), strict=True))
        self._converters = np.flatnonzero(tables.converts[near])
        self._come = self._rounded(np.append(come[near], np.inf))
        over = tables.over[:, near]
        is_near = np.bincount(over.ravel()) > 0
        links, over = np.flatnonzero(is_near), np.cumsum(is_near)[over] - 1
        costs = self._costs(query, [tables.links[n] for n in links.tolist()], tables.lengths[links])
        self._bounds = np.full((len(near) + 1, costs.shape[1]), _BARRED, np.int16)
        self._bounds[self._rows[query.target]] = 0
        self._at_source = self._bounds[self._rows[query.source]]
        self._before = np.full_like(self._bounds, _BARRED)
        """The bounds as they were before the last sweep."""
        self._least: list[int] = []
        """By row, the least bound of any layer that a route below the ceiling can be in."""
        ahead = rows[tables.ahead[:, near]]
        self._batches = [
            _Batch(self._bounds[some], ahead[:most, some].copy(), costs[over[:most, some]])
            for some, most in _batches(tables.degrees[near].tolist())
        ]

    def _rounded(self, lengths: NDArray[np.float64]) -> _Costs:
        """Lengths as a column of costs."""
        return np.minimum(lengths / self._unit, _BARRED - _CHANNEL).astype(np.int16)[:, None]

    def _costs(self, query: Query, links: list[str], lengths: NDArray[np.float64]) -> _Costs:
        """The cost of each of these links in each layer."""
        busy, avoid, closed_link = query.busy, query.avoid, (EMPTY, EMPTY)
        offers = [
            closed_link if link in avoid else query.layers(link, busy.get(link, EMPTY))
            for link in links
        ]
        shared, free = zip(*offers, strict=True)
        can_share, can_take = (
            np.frombuffer(packed(sets, self._shared), np.uint8).reshape(len(links), -1)
            for sets in (shared, free)
        )
        count = len(self._shared) + 1
        new, closed = (
            np.unpackbits(~each, axis=1, count=count, bitorder="little")
            for each in (can_share, can_share | can_take)
        )
        new[:, -1], closed[:, -1] = True, [not each for each in free]
        costs: _Costs = new.astype(np.int16) * _CHANNEL + self._rounded(lengths)
        np.maximum(costs, closed.astype(np.int16) * _BARRED, out=costs)
        return costs

    def ceiling(self, margin: float) -> float:
        """A margin above the least bound at the source. `within` then holds for routes below it."""
        room = int(margin / self._unit)
        while not self._is_settled(ceiling := min(int(self._at_source.min()) + room, _BARRED - 1)):
            self._sweep()
            self._sweep()  # To look after each would cost more than it saves.
        hopeful = slice(None) if len(self._converters) else self._at_source <= ceiling
        self._least = self._bounds[:, hopeful].min(axis=1, initial=_BARRED).tolist()
        return ceiling * self._unit

    def _is_settled(self, ceiling: int) -> bool:
        """Whether the last sweep changed only bounds that are too great for a route below it."""
        return not (self._bounds < np.minimum(self._before, ceiling + 1 - self._come)).any()

    def _sweep(self) -> None:
        """Relax every node's exits. Routes mostly lead nearer, so this order settles them soon."""
        halting_point()
        bounds = self._bounds
        self._before[:] = bounds
        for own, ahead, costs in self._batches:
            onward = bounds.take(ahead, 0)
            onward += costs
            np.minimum(own, np.minimum.reduce(onward), out=own)
        if len(self._converters):
            bounds[self._converters] = bounds[self._converters].min(axis=1, keepdims=True)

    def within(self, node: str, budget: float) -> Wavelengths:
        """The layers in which the rest of the way from a node may cost no more than this."""
        row, most = self._rows[node], int(budget / self._unit)
        if self._least[row] > most:
            return EMPTY
        cheap = self._bounds[row] <= most
        layers = unpacked(np.packbits(cheap, bitorder="little").tobytes(), self._shared.start)
        return layers | self._others if cheap[-1] else layers


def _batches(degrees: Sequence[int]) -> Iterator[tuple[slice, int]]:
    """Rows to relax together, with the most exits that any of them has."""
    for start in range(0, len(degrees), _BATCH):
        batch = slice(start, min(start + _BATCH, len(degrees)))
        yield batch, max(degrees[batch])
