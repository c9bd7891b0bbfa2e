"""The bitmaps of shared channels, against a plain list of the backups."""

from random import Random

import pytest

from gmplsd.topology.failures import Risk
from gmplsd.topology.provisioning.shared_channels import SharedChannels
from gmplsd.topology.spectrum import set_of
from tests.topology.routing.brute import network_of

NETWORK = network_of("a A B 1", "b B C 1", "c C A 1", wavelengths=300)
RISKS = [Risk("srlg", str(number)) for number in range(6)]


def shareable(backups, risks):
    shared = {channel for channels, _ in backups for channel in channels}
    return shared.difference(*(channels for channels, own in backups if set(own) & set(risks)))


@pytest.mark.parametrize("seed", range(10))
def test_a_channel_is_shareable_while_it_has_sharers_and_none_has_a_risk_in_common(seed):
    dice, bitmaps, backups = Random(seed), SharedChannels(NETWORK), []
    for _ in range(100):
        risks = dice.sample(RISKS, 2)
        free = shareable(backups, risks)
        expected = {link: set_of(w for on, w in free if on == link) for link in NETWORK.links}
        assert bitmaps.not_called_by(risks) == expected
        if backups and dice.random() < 0.4:
            channels, risks = backups.pop(dice.randrange(len(backups)))
            bitmaps.remove(channels, risks, list(set(channels) - shareable(backups, [])))
            continue
        new = {(dice.choice("abc"), dice.randrange(300)) for _ in range(3)} - shareable(backups, [])
        if channels := sorted(new) + dice.sample(sorted(free), min(len(free), 2)):
            backups.append((channels, risks))
            bitmaps.add(channels, risks)
