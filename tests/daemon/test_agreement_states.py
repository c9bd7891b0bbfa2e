"""Theory's rules against the emulation, one failure or repair at a time.

Both see the same history, so no sampling error can hide a difference in who is dark.
"""

from random import Random

import numpy as np
import pytest

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.scenario.actions import Cut, Repair
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.exposure import sharing_groups
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.topology.timing import HOUR
from tests.metrics.theory import brute
from tests.metrics.theory.references import nobel_us


class Follower:
    """One sharing group as theory sees it."""

    def __init__(self, inputs, members):
        self.names = [member.id for member in members]
        self.rules = scheme_of(members[0].placement).rules(inputs, members, 0)
        self.holding = self.rules.at_rest()

    def check(self, before, down, emulation):
        """Take a step, require the emulation to fit it, and count those who are surely dark."""
        self.holding, _ = self.rules.step(self.holding, before, down)
        [sure], races = self.rules.down_sets(self.holding, down)
        dark = {name for name in self.names if emulation.state_of(name) == "down"}
        for [members], [least], [most], _ in races:
            racing = self.named(members)
            assert least <= len(dark & racing) <= most, racing
            dark -= racing
        assert dark == self.named(sure)
        return len(dark)

    def named(self, members):
        return {self.names[place] for place in bits(int(members))}


def follow(document, steps, seed=0):
    """Wander among states of up to four failures. Returns how many outages were certain."""
    scenario = build_scenario(document | {"timing": {}, "failures": {"random": False}})
    emulation, risks, dice = Emulation(scenario), Risks(scenario.network), Random(seed)
    inputs = ModelInputs(
        scenario.network,
        emulation.layout,
        scenario.timing,
        scenario.attempts,
        scenario.services.preemption,
        risks,
    )
    followers = [Follower(inputs, members) for members in sharing_groups(inputs)]
    emulation.run_until(HOUR)
    down, failed, outages = 0, FailedSets.empty(), 0
    for _ in range(steps):
        whole = [risk for risk in range(len(risks)) if not down >> risk & 1]
        repairing = not whole or dice.randrange(4) < down.bit_count()
        risk = dice.choice(bits(down) if repairing else whole)
        name = risks.names[risk]
        emulation.apply(Repair(name) if repairing else Cut((name,)))
        emulation.run_until(emulation.now + HOUR)
        down, before, failed = down ^ 1 << risk, failed, failed.toggled(np.array([risk]))
        outages += sum(each.check(before, failed, emulation) for each in followers)
    return outages


@pytest.mark.parametrize("scheme", brute.CASES)
def test_small_networks(scheme):
    assert sum(follow(brute.CASES[scheme](seed), 60, seed) for seed in range(10)) > 50


@pytest.mark.slow
@pytest.mark.parametrize(
    ("protection", "preemption"),
    [("1+1", True), ("1:1", True), ("shared", True), ("shared", False), ("span", True)],
)
def test_all_pairs_of_nobel_us(protection, preemption):
    assert follow(nobel_us(protection, preemption=preemption), 60) > 50
