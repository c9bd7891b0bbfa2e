"""The causes of each member's down time: the minimal sets of risks that leave it dark."""

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Masks, places_in
from gmplsd.metrics.theory.chain.down_sets import DownSets
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.numbering import distinct_rows
from gmplsd.metrics.theory.chain.state_chain import StateChain

_STATES = 12_000  # those with the fewest failures


def causes(chain: StateChain, down_sets: DownSets) -> list[dict[int, float]]:
    """By member, the time that it is dark through each set of risks with no such subset."""
    size = len(chain.rules.members)
    shallow = np.argsort(chain.down.sizes(), kind="stable")[:_STATES]
    down, down_sets = chain.down[shallow], down_sets.at(shallow)
    time = chain.likely[shallow] / chain.tables.rest_whole(down)
    unexplained = ~_dark_with_less(down, down_sets.maybe())
    # A row for each member that can be dark in each state, with its share of the state's time
    parts = []
    for members, chance in down_sets.chances():
        states, places = places_in(np.where(chance, members & unexplained, 0), size)
        parts.append((states, places, time[states] * chance[states]))
    states, places, shares = map(np.concatenate, zip(*parts, strict=True))
    order, cuts = np.argsort(states, kind="stable"), down.masks()
    rows = zip(states[order].tolist(), places[order].tolist(), shares[order].tolist(), strict=True)
    found: list[dict[int, float]] = [{} for _ in range(size)]
    for state, place, share in rows:
        own, cut = found[place], cuts[state]
        own[cut] = own.get(cut, 0.0) + share
    return found


def _dark_with_less(down: FailedSets, maybe: Masks) -> Masks:
    """For each state, the members that some smaller set of its risks can take down."""
    # Each state's own set, and then that set with each of its risks repaired in turn
    depths, sets = down.sizes(), sum((down.toggled(risks) for risks in down.risks), down)
    firsts, numbers = distinct_rows(list(sets.risks))
    own, subsets = numbers[: len(maybe)], numbers[len(maybe) :].reshape(-1, len(maybe))
    dark, with_less = np.zeros(len(firsts), maybe.dtype), np.zeros_like(maybe)
    for depth in range(depths.max() + 1):
        level = np.flatnonzero(depths == depth)
        with_less[level] = np.bitwise_or.reduce(dark[subsets[:, level]])
        np.bitwise_or.at(dark, own[level], with_less[level] | maybe[level])
    return with_less
