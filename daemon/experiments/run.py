"""A run: a scenario emulated in virtual time, for a duration or to a precision, and reported on."""

import itertools
import math
import sys
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.driving import drive
from gmplsd.daemon.experiments.pace import Pace, arrival_rate, fault_rate
from gmplsd.daemon.experiments.records import record_of, record_so_far, static_layout
from gmplsd.daemon.experiments.replications import Replications
from gmplsd.daemon.experiments.reporting import setting_of
from gmplsd.daemon.experiments.sampling import biasing
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.daemon.workers import LostWorkerError
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.formatting import duration, percent
from gmplsd.metrics.report.precision import precision_of
from gmplsd.metrics.report.record import RunRecord
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.samples import Samples, class_samples
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.names import counted
from gmplsd.topology.progress import Phase, phase
from gmplsd.topology.timing import SECOND

TIME_LIMIT = 600.0

USUAL_REPLICATIONS = 64
# A plain replication starts whole and empty. It is so long that this shifts a figure by about 0.1%,
LEAST_MEMORIES = 1_000
# and for its faults and arrivals to outweigh signalling the layout afresh.
LEAST_EVENTS = 100
LEAST_WARM_UPS = 20  # Each replication has its own.
# A long run has more replications, since progress and Ctrl-C see only those that have ended.
MOST_EVENTS = 2_000


class Progress(NamedTuple):
    """A run's progress so far. `done` runs from 0 to 1."""

    done: float
    emulated: int
    faults: int
    precision: float | None


def run(
    scenario: Scenario,
    *,
    precision: float | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> Json:
    """Emulate a scenario, and return the document of `gmplsd run --json`, with its options."""
    return Run(scenario, precision, time_limit, jobs).execute()


class Run:
    """One run. Making it provisions; then it can `emulate`, once, and `report`.

    It predicts while its workers emulate or, if it has none, when it is made.
    """

    def __init__(
        self,
        scenario: Scenario,
        precision: float | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
    ) -> None:
        self._started = time.monotonic()
        self._scenario = scenario
        self._jobs = jobs
        self._provisioner = provision(scenario)
        layout = self._provisioner.layout
        self._setting = setting_of(scenario, layout, Forecast())
        self._predicted = False
        self.notices: list[str] = []
        """Where the options could not be followed to the letter."""
        if precision is not None and not self._setting.scales.memory:
            self.notices.append(
                "No fault or request comes at random, so --precision has no effect."
            )
            precision = None
        self._target = precision
        self._time_limit = time_limit or (TIME_LIMIT if precision else math.inf)
        self._replications = self._split()
        self._outcome: Emulation | RunRecord = RunRecord()
        self._finished = False
        self._phase = Phase("Emulating")
        self._sampling_since = 0.0
        self._interrupted = False
        self._precision = math.inf
        self._tell: Callable[[Progress], None] = lambda _: None
        if not (self._replications and self._replications.jobs > 1):
            self._predict()

    @property
    def seeks_precision(self) -> bool:
        """Whether a precision, and not the scenario's duration, ends the run."""
        return self._target is not None

    def interrupt(self) -> None:
        """Make `emulate` return early. It is safe in a signal handler."""
        self._interrupted = True

    def execute(
        self,
        watch: Callable[[Emulation], None] | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Json:
        """`emulate`, and give the report as JSON data."""
        self.emulate(watch, progress)
        return self.report().to_dict()

    def emulate(
        self,
        watch: Callable[[Emulation], None] | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        """Run to the end. `watch` is given the emulation first, if there is only one."""
        self._tell = progress or self._tell
        self._sampling_since = time.monotonic()
        with phase("Emulating", total=1) as self._phase:
            if self._replications:
                self._outcome = self._replicated(self._replications)
            else:
                self._outcome = self._whole(watch)

    @phase("Reporting")
    def report(self) -> Report:
        """The report on what was emulated."""
        record = self._outcome
        if isinstance(record, Emulation):
            self._setting = setting_of(
                self._scenario, static_layout(record), self._setting.forecast
            )
            record = self._outcome = record_so_far(record)
        record = self._ended(record, self._finished)
        record.sampling.target_precision = self._target
        record.notes = [*self.notices, *self._conclude(record)]
        return assemble_report(self._setting, record, time.monotonic() - self._started)

    def samples(self) -> Samples:
        """After `report`, what is needed to compare its classes with those of another run."""
        assert isinstance(self._outcome, RunRecord)
        return class_samples(self._setting, self._outcome)

    def _predict(self) -> None:
        """Make the forecast, once. The time limit does not run meanwhile."""
        if not self._predicted:
            started, since = time.monotonic(), self._sampling_since
            found = forecast(self._scenario, self._setting.layout)
            self._setting, self._predicted = replace(self._setting, forecast=found), True
            self._sampling_since = since + time.monotonic() - started

    def _split(self) -> Replications | None:
        """The replications to run, unless the run is one unbroken emulation."""
        scenario, layout = self._scenario, self._setting.layout
        if self._target:
            reason = biasing.obstacle(scenario, layout)
            if reason is None:
                with phase("Choosing the faults to sample"):
                    sampler = biasing.BiasedFailures(scenario, layout)
                return Replications(scenario, layout, sampler, self._jobs or 1)
            self.notices.append(f"Sampling plainly, without failure biasing: {reason}.")
        if self._jobs is None:
            return None
        gap = _gap(scenario)
        memory, warm_up = self._setting.scales.memory, scenario.services.warm_up
        length = max(LEAST_MEMORIES * memory, LEAST_EVENTS * gap, LEAST_WARM_UPS * warm_up)
        wanted = max(USUAL_REPLICATIONS, scenario.duration / (MOST_EVENTS * gap))
        count = int(min(wanted, scenario.duration / length))
        if scenario.events:
            reason = "its events are scripted on one timeline"
        elif not all(policy.revertive for policy in biasing.policies(scenario)):
            reason = "connections that are not revertive never forget their past"
        elif self._target:
            return Replications(replace(scenario, duration=round(length)), layout, jobs=self._jobs)
        elif count < 2:
            reason = "it is too short to split"
        else:
            replication = replace(scenario, duration=scenario.duration // count)
            return Replications(replication, layout, jobs=self._jobs, count=count)
        self.notices.append(f"The run uses one process: {reason}.")
        return None

    def _whole(self, watch: Callable[[Emulation], None] | None) -> Emulation:
        """One unbroken emulation."""
        emulation = Emulation(self._scenario, self._provisioner)
        if watch:
            watch(emulation)
        pace, end = Pace(emulation), 0

        def halt() -> bool:
            pace.observe(end)
            self._report_progress(emulation.now, emulation.faults.injected)
            return self._halted()

        for end in self._checkpoints():
            if not drive(emulation.clock, end, halt):
                break
            classes_only = Measurements.of(emulation.meter, end, only=())
            if not self._target or self._precise(record_of(emulation, classes_only, states=False)):
                self._finished = True
                break
        return emulation

    def _checkpoints(self) -> Iterable[int]:
        """When to see whether the run is over: in emulated time, so that it repeats."""
        scenario = self._scenario
        if not self._target:
            return [scenario.duration]
        first = max(round(LEAST_EVENTS * _gap(scenario)), 10, *(at for at, _ in scenario.events))
        return (first * 11**step // 10**step for step in itertools.count())

    def _replicated(self, replications: Replications) -> RunRecord:
        total = RunRecord()
        total.sampling.pieces = 0
        total.sampling.method = "failure-biasing" if replications.biasing else "plain"
        with closing(self._records(replications)) as records:
            for record in records:
                if self._halted():  # so this one may be a stub, too short for its batches
                    if not total.sampling.pieces:
                        total.merge(record)
                    return total
                total.merge(record)
                if self._target and self._precise(total):
                    break
                self._report_progress(total.emulated, total.faults)
        self._finished = True
        return total

    def _records(self, replications: Replications) -> Generator[RunRecord, None, None]:
        """The replications in their order. Losing a worker costs time, and changes no result."""
        end, done = sys.maxsize if self._target else replications.count, 0
        try:
            with closing(replications.in_order(range(end), self._halted, self._predict)) as records:
                for record in records:
                    yield record
                    done += 1
        except LostWorkerError:
            if not self._interrupted:  # The signal may have reached the workers too.
                self.notices.append("A worker process died, so the run went on in one process.")
            yield from replace(replications, jobs=1).in_order(range(done, end), self._halted)

    def _halted(self) -> bool:
        return self._interrupted or time.monotonic() - self._sampling_since >= self._time_limit

    def _precise(self, record: RunRecord) -> bool:
        target, sampler = self._target or 0, self._replications and self._replications.biasing
        self._precision = precision_of(record, self._setting)
        if self._precision <= target and sampler and not sampler.has_tried(record, target / 2):
            self._precision = math.inf
        return self._precision <= target

    def _report_progress(self, emulated: int, faults: int) -> None:
        if self._target:
            # An interval narrows as the square root of the work.
            done = (self._target / max(self._precision, self._target)) ** 2
        else:
            done = emulated / max(1, self._scenario.duration)
        spent = (time.monotonic() - self._sampling_since) / self._time_limit
        known = self._precision if math.isfinite(self._precision) else None
        self._phase.done = min(1.0, max(done, spent))
        detail = f"{duration(emulated / SECOND)}, {counted(faults, 'fault')}"
        self._phase.detail = detail + ("" if known is None else f", ±{percent(known, 2)}")
        self._tell(Progress(self._phase.done, emulated, faults, known))

    def _ended(self, record: RunRecord, finished: bool) -> RunRecord:
        if finished:
            record.sampling.stopped = "precision" if self._target else "duration"
        else:
            record.sampling.stopped = "interrupted" if self._interrupted else "time-limit"
        return record

    def _conclude(self, record: RunRecord) -> Iterable[str]:
        """Set the precision that was reached, and say how to read the report."""
        if self._target:
            if not self._precise(record):
                yield f"The run stopped before it reached a precision of {percent(self._target)}."
            elif record.sampling.stopped == "time-limit":
                record.sampling.stopped = "precision"
                yield "The time limit and the precision came together, so the run may not repeat."
            record.sampling.precision = self._precision if math.isfinite(self._precision) else None
        if record.sampling.method == "failure-biasing":
            yield (
                "Faults were biased to overlap. Figures with intervals are weighted to undo that; "
                "counts are of what was injected."
            )


def _gap(scenario: Scenario) -> float:
    """The mean time between random faults and arrivals."""
    rate = fault_rate(scenario) + arrival_rate(scenario)
    return 1 / rate if rate else math.inf
