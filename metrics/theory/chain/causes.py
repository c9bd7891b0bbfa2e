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
    parts = []
    for members, chance in down_sets.chances():
        state, place = places_in((members & unexplained) * (chance != 0), size)
        parts.append((state, place, time[state] * chance[state]))
    state, place, share = map(np.concatenate, zip(*parts, strict=True))
    order, masks = np.argsort(state, kind="stable"), down.masks()
    found: list[dict[int, float]] = [{} for _ in range(size)]
    for each, member, part in zip(
        *(one[order].tolist() for one in (state, place, share)), strict=True
    ):
        own, cut = found[member], masks[each]
        own[cut] = own.get(cut, 0.0) + part
    return found


def _dark_with_less(down: FailedSets, maybe: Masks) -> Masks:
    """For each state, the members that some smaller set of its risks can take down."""
    depths, sets = down.sizes(), sum((down.toggled(risks) for risks in down.risks), down)
    firsts, numbers = distinct_rows(list(sets.risks))
    own, subsets = numbers[: len(maybe)], numbers[len(maybe) :].reshape(-1, len(maybe))
    dark, with_less = np.zeros(len(firsts), maybe.dtype), np.zeros_like(maybe)
    for depth in range(depths.max() + 1):
        level = np.flatnonzero(depths == depth)
        with_less[level] = np.bitwise_or.reduce(dark[subsets[:, level]])
        np.bitwise_or.at(dark, own[level], with_less[level] | maybe[level])
    return with_less
