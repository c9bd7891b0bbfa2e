"""The Markov chain of one link that carries lightpaths of several widths.

A state is the place and kind of every lightpath. The rules of assignment are stated here afresh, so
that the prediction does not rest on the code that it checks.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from gmplsd.topology.halting import halting_point

MOST_STATES = 50_000
_MOST_SWEEPS = 2_000
_TOLERANCE = 1e-11

Floats = NDArray[np.float64]
_State = frozenset[tuple[int, int]]
"""Each lightpath's first slot, and its kind."""


class Kind(NamedTuple):
    """Requests that are alike: their width, and their mean holding time."""

    width: int
    holding: int


def _best_fit(fitting: list[int]) -> list[int]:
    gaps = (list(gap) for _, gap in groupby(enumerate(fitting), lambda each: each[1] - each[0]))
    return [min(gaps, key=len)[0][1]]


RULES: Mapping[str, Callable[[list[int]], list[int]]] = {
    "first-fit": lambda fitting: fitting[:1],
    "last-fit": lambda fitting: fitting[-1:],
    "best-fit": _best_fit,
    "random": lambda fitting: fitting,
}
"""By assignment: of the first slots that fit, those that it takes, all equally likely."""


def arrangements(free: Sequence[int], kinds: Sequence[Kind]) -> int:
    """In how many ways lightpaths can lie on these slots, or a number past MOST_STATES."""
    ways, run = [1], 0
    for place, slot in enumerate(free):
        run = run + 1 if place and free[place - 1] == slot - 1 else 1
        ways.append(ways[-1] + sum(ways[-kind.width] for kind in kinds if kind.width <= run))
        if ways[-1] > MOST_STATES:
            break
    return ways[-1]


class LinkChain:
    """The states that a rule can reach on the `free` slots of a link, and the ways between them."""

    def __init__(self, free: Sequence[int], kinds: Sequence[Kind], rule: str) -> None:
        self._kinds = kinds
        states: list[_State] = [frozenset()]
        places = {states[0]: 0}
        moves: list[tuple[int, int, int, float]] = []  # from, to, cause, share
        blocked = []
        for place, state in enumerate(states):
            halting_point()
            fitting = self._fitting(free, state)
            blocked.append([not firsts for firsts in fitting])
            # The causes are each kind's arrivals, and then each kind's departures.
            steps = [(state - {held}, len(kinds) + held[1], 1.0) for held in state]
            for kind, firsts in enumerate(fitting):
                taken = RULES[rule](firsts) if firsts else []
                steps += [(state | {(first, kind)}, kind, 1 / len(taken)) for first in taken]
            for after, cause, share in steps:
                if after not in places:
                    places[after] = len(states)
                    states.append(after)
                moves.append((place, places[after], cause, share))
        self._blocked = np.array(blocked, dtype=np.float64)
        self._moves = np.array(moves, dtype=np.float64).reshape(-1, 4).T

    def blocking(self, erlangs: Sequence[float]) -> list[float] | None:
        """The share of each kind's requests that find no room; None if it cannot be solved."""
        size = len(self._blocked)
        if size == 1:
            return [1.0] * len(self._kinds)
        holdings = np.array([kind.holding for kind in self._kinds], dtype=np.float64)
        by_cause = np.concatenate([np.array(erlangs) / holdings, 1 / holdings]) * holdings.max()
        before, after, cause = self._moves[:3].astype(np.int64)
        rates = by_cause[cause] * self._moves[3]
        inflows = sparse.csc_matrix((rates, (after, before)), shape=(size, size))
        shares = _stationary(inflows, np.bincount(before, rates, size).astype(np.float64))
        return None if shares is None else [min(float(e), 1.0) for e in shares @ self._blocked]

    def _fitting(self, free: Sequence[int], state: _State) -> list[list[int]]:
        """For each kind, the first slots at which it fits."""
        left = set(free)
        for first, kind in state:
            left.difference_update(range(first, first + self._kinds[kind].width))
        room: dict[int, int] = {}
        for slot in sorted(left, reverse=True):
            room[slot] = 1 + room.get(slot + 1, 0)
        return [[slot for slot in reversed(room) if room[slot] >= e.width] for e in self._kinds]


def _stationary(inflows: sparse.csc_matrix, outflows: Floats) -> Floats | None:
    """Gauss-Seidel sweeps of the balance equations. Elimination would fill the whole matrix in."""
    lower = (sparse.diags(outflows) - sparse.tril(inflows)).tocsc()
    solve = splu(lower, permc_spec="NATURAL", diag_pivot_thresh=0).solve
    upper, shares = sparse.triu(inflows).tocsr(), np.full(len(outflows), 1 / len(outflows))
    for _ in range(_MOST_SWEEPS):
        halting_point()
        swept: Floats = solve(upper @ shares)
        swept /= swept.sum()
        if np.allclose(swept, shares, rtol=_TOLERANCE, atol=1e-30):
            return swept
        shares = 0.9 * swept + 0.1 * shares  # Undamped, the sweeps can go round in a cycle.
    return None
