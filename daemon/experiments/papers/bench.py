"""The runner of an experiment's emulations: one seed, one size, and a count of what was run."""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TypeVar

from gmplsd.daemon.experiments.drill import DrillResult, run_drill
from gmplsd.daemon.experiments.papers.results import Point
from gmplsd.daemon.experiments.run import Run
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.entries import Figure
from gmplsd.metrics.report.result import Report
from gmplsd.topology.progress import Listener, Phase, listener, listening

T = TypeVar("T")


@dataclass
class Bench:
    """A runner of emulations. A quick one takes fewer points, from shorter and smaller runs."""

    seed: int = 1
    quick: bool = False
    jobs: int = 1
    runs: int = 0
    faults: int = 0
    misconnections: int = 0

    def choose(self, full: T, *, quick: T) -> T:
        """The setting for this runner's size."""
        return quick if self.quick else full

    def emulate(self, scenario: Scenario, precision: float | None = None) -> Report:
        """Run a scenario as `gmplsd run` would. Each run has a seed of its own."""
        scenario = replace(scenario, seed=1000 * self.seed + self.runs)
        # Splitting a plain run changes its draws, and so would a limit in real time.
        jobs = self.jobs if precision else None
        run = Run(scenario, precision, math.inf, jobs)
        with listening(_FixedScenario(listener(), self.quick)):
            run.emulate()
        report = run.report()
        self.runs += 1
        self.faults += report.faults
        self.misconnections += report.misconnections
        return report

    def drill(self, scenario: Scenario) -> DrillResult:
        """Drill a scenario as `gmplsd drill --depth 2` would."""
        result = run_drill(scenario, 2)
        self.runs += 1
        self.faults += sum(len(case.cut) for case in result.cases)
        self.misconnections += result.misconnections
        return result


class _FixedScenario(Listener):
    """A relay to a user who cannot edit the scenario, and so cannot take a long run's advice."""

    def __init__(self, user: Listener, quick: bool) -> None:
        self._user = user
        self._advice = "" if quick else " Use --quick for shorter runs."

    def watching(self, phase: Phase) -> AbstractContextManager[object]:
        return self._user.watching(phase)

    def notice(self, topic: str, text: str) -> None:
        # A long run's notice has its remedy as its topic, and as its last sentence.
        self._user.notice(topic, text.replace(f" {topic}.", self._advice))


def point_of(
    series: str, x: float | str, figure: Figure | None, paper: float | None = None
) -> Point:
    """A figure of a report, as a point. One that the report lacks leaves the paper's alone."""
    if figure is None:
        return Point(series, x, paper)
    measured = figure.measured, figure.low, figure.high
    return Point(series, x, paper, figure.predicted, *measured, figure.verdict)
