"""Failure biasing: short cycles from rest to rest, each of which leads to a chosen set of faults.

Only the faults and repairs are chosen. The nodes signal as ever, the meter watches the light as
ever, and its counts are weighted by how often that state truly comes. docs/sampling.md has more.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.metering import patience
from gmplsd.daemon.experiments.driving import Halt, advance, drain
from gmplsd.daemon.experiments.records import record_of
from gmplsd.daemon.experiments.sampling.chain import FaultChain, failing_risks
from gmplsd.daemon.experiments.sampling.importance import SAMPLES, ImportanceSampler
from gmplsd.daemon.experiments.sampling.rest import NetworkAtRest
from gmplsd.daemon.scenario.actions import Cut
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.intervals import ENOUGH_EVENTS
from gmplsd.metrics.measurement.measurements import OutageSize
from gmplsd.metrics.measurement.weighting import WeightedBatches
from gmplsd.metrics.report.record import RunRecord
from gmplsd.topology.layout import Layout
from gmplsd.topology.routing.plugins import routed_by_plugin
from gmplsd.topology.services import Policy
from gmplsd.topology.timing import YEAR

MOST_LOAD = 1.0  # with more risks than this down on average, overlaps are not rare

_SPAN = YEAR  # the time that a batch stands for; any would do


def policies(scenario: Scenario) -> Iterator[Policy]:
    """The policy of every connection and flow of traffic."""
    services = scenario.services
    yield from (connection.policy for connection in services.connections)
    yield from (flow.policy for flow in services.traffic)


def obstacle(scenario: Scenario, layout: Layout) -> str | None:
    """Why failure biasing does not apply, if it does not."""
    network, failures = scenario.network, scenario.network.failures
    in_use, rest = list(policies(scenario)), _settling_time(scenario)
    load = sum((r.mttr + rest) / r.mttf for r in map(network.rates, failing_risks(network)))
    rerouting = any(each.connection.reroutes for each in layout.placements.values())
    by_plugin = routed_by_plugin(scenario.services.routing)
    reasons = {
        "the scenario has dynamic traffic": scenario.services.traffic,
        "the scenario has scripted events": scenario.events,
        "some connections are not revertive": not all(policy.revertive for policy in in_use),
        "repair times are not exponential": failures.repair.kind != "exponential",
        "faults repeat on links that are down": failures.repeat,
        "`blocked: clear` cuts repairs short": any(policy.blocked == "clear" for policy in in_use),
        "refreshes never let the network rest": scenario.signalling.always_refresh,
        "a plug-in picks the routes of rerouted connections": rerouting and by_plugin,
        "no connection was accepted": not layout.placements,
        "nothing fails at random": load == 0,
        "the network is seldom whole": load > MOST_LOAD,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _settling_time(scenario: Scenario) -> int:
    """How long a whole network takes to forget its last fault."""
    waits = (policy.wait_to_restore for policy in policies(scenario))
    return (
        max(waits, default=0)
        + scenario.services.routing.staleness(scenario.timing.flooding)
        + patience(scenario)
    )


class BiasedFailures:
    """A sampler of a scenario's faults, in independent batches."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        self._chain = FaultChain(scenario.network)
        self._importance = ImportanceSampler(scenario, layout, self._chain)
        self._settling_time = _settling_time(scenario)
        self._at_rest = NetworkAtRest(scenario, layout)

    def sample(self, seed: int, numbers: range, halt: Halt) -> RunRecord:
        """These batches. A halt drops the open one. The set-up is counted with batch 0 alone."""
        stream, tried = Random(f"{seed}/biasing"), set[int]()
        emulation = self._at_rest.emulation(seed, halt, counts_set_up=0 in numbers)
        started = emulation.now
        batches = WeightedBatches(emulation.meter, started, _SPAN)
        cycles = _Cycles(emulation, self._chain, batches, stream, halt)
        for number in numbers:
            states = list(self._importance.batch(number, stream))
            for down in states:
                history = self._chain.history(down, self._settling_time, stream)
                # The network enters a state as often as it leaves it.
                cycles.play(history, _SPAN * self._importance.weight(down) * self._chain.rate(down))
            if halt():
                break
            batches.end_batch(emulation.now)
            tried.update(*states)
        outage_sizes = {
            name: OutageSize(_SPAN * outage_size.down, _SPAN * outage_size.disruptions)
            for name, outage_size in self._importance.outage_sizes.items()
        }
        record = record_of(emulation, batches.close(emulation.now, outage_sizes))
        record.sampling.cycles = record.measurements.batches * SAMPLES
        record.emulated, record.tried = emulation.now - started, tried
        return record

    def has_tried(self, record: RunRecord, share: float) -> bool:
        """Whether all that could make up this share of a class's down time has been sampled."""
        importance = self._importance
        untried = np.ones(len(self._chain.risks), dtype=bool)
        untried[list(record.tried)] = False
        for name in set(record.class_of.values()):
            counters, batches = record.measurements.classes[name]
            service, down = batches[:, :2].sum(axis=0)
            matters = importance.exposure(name) * service > share * down
            matters |= importance.down_time_shares.get(name, 0.0) > share
            refusals_matter = importance.refusal_shares.get(name, 0.0) > share
            if (matters & untried).any() or (
                refusals_matter and counters.outcomes["exhausted"] < ENOUGH_EVENTS
            ):
                return False
        return True


class _Cycles:
    """The cycles on one emulation. Each plays a history, and weighs the visit to its last state.

    The signalling that follows a change counts with the state that has more risks down, since it
    is that state's harm being undone. So does the wait in a whole network, which is never drawn.
    """

    def __init__(
        self,
        emulation: Emulation,
        chain: FaultChain,
        batches: WeightedBatches,
        stream: Random,
        halt: Halt,
    ) -> None:
        self._faults, self._clock = emulation.faults, emulation.clock
        self._chain, self._batches, self._stream, self._halt = chain, batches, stream, halt
        self._down: dict[int, int] = {}  # the fault on each risk that is down

    def play(self, history: list[tuple[int, int]], weight: float) -> None:
        """One cycle. `weight` is how many visits to its state it stands for."""
        for step, (wait, risk) in enumerate(history, 1):
            if not advance(self._clock, self._clock.now + wait, self._halt):
                return
            if step == len(history) and risk not in self._down:
                self._weigh(weight)
            self._change(risk)
        if self._settles():
            self._weigh(weight)
            self._wait()
        if (risk := self._chain.next_change(self._down, self._stream)) in self._down:
            self._weigh(weight)
            self._change(risk)
            if self._settles() and not self._down:
                self._wait()
        self._weigh(0.0)
        self._repair_all()

    def _weigh(self, weight: float) -> None:
        self._batches.reweigh(self._clock.now, weight)

    def _change(self, risk: int) -> None:
        if risk in self._down:
            self._faults.end(self._down.pop(risk))
        else:
            self._down[risk] = self._faults.start(Cut((self._chain.risks[risk],)))

    def _settles(self) -> bool:
        """Emulate until all is quiet or, if that is sooner, until the next change is due."""
        clock = self._clock
        due = clock.now + round(self._stream.expovariate(self._chain.rate(self._down)))
        if drain(clock, due, self._halt) and clock.pending:
            clock.run_until(due)
        return not clock.pending

    def _wait(self) -> None:
        """The rest of a quiet wait is memoryless, so it can be its mean: that removes its noise."""
        self._clock.run_until(self._clock.now + round(1 / self._chain.rate(self._down)))

    def _repair_all(self) -> None:
        """Bring the network back to rest, one repair at a time."""
        clock = self._clock
        while drain(clock, clock.now + _SPAN, self._halt) and self._down:
            self._change(next(iter(self._down)))
