"""Passbands, beside a plain search of every block."""

from random import Random

import pytest

from gmplsd.daemon.emulation.passbands import Passbands
from gmplsd.topology.spectrum import block, channels_in


@pytest.mark.parametrize("seed", range(5))
def test_overlaps_are_those_that_brute_force_finds(seed):
    random, bands, held = Random(seed), Passbands(), {}

    def draw():
        return block(random.choice("ab"), random.randrange(24), random.randint(1, 4))

    for _ in range(600):
        if held and random.random() < 0.52:
            bands.discard(gone := random.choice([*held, draw()]))
            held.pop(gone, None)
        else:
            bands.add(new := draw())
            held[new] = set(channels_in([new]))
        for asked in (draw(), *held):
            slots = set(channels_in([asked]))
            expected = [each for each, its in held.items() if its & slots and each != asked]
            assert bands.overlapping(asked) == expected
