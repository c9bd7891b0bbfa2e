"""Each run of a sweep, set against the first point's run with the same seed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmplsd.daemon.experiments.sweep.draws import Likeness
from gmplsd.daemon.experiments.sweep.entries import FigureRow
from gmplsd.metrics.measurement.differences import Difference
from gmplsd.metrics.report.entries import ReportData
from gmplsd.metrics.report.samples import Samples


class Pair(NamedTuple):
    """One figure of one class in two runs. There is no difference unless both measured it."""

    ours: FigureRow
    first: FigureRow
    difference: Difference | None


class PairableRun:
    """What is kept of a run, to set it against another."""

    def __init__(self, report: ReportData, rows: Sequence[FigureRow], samples: Samples) -> None:
        self._rows = {(row.service_class, row.figure): row for row in rows}
        self._samples = samples
        self._biased = report.sampling.method == "failure-biasing"
        self._seconds = report.emulated_seconds

    def likeness(self, first: "PairableRun", planned: Likeness) -> Likeness:
        """How far the two shared their failures, given what their scenarios share."""
        if self._biased or first._biased:
            return Likeness("none", "failure biasing chooses each point's faults for it")
        if planned.overlap == "all" and not self._aligned(first):
            return Likeness("some", "the runs ended at different times")
        return planned

    def pairs(self, first: "PairableRun") -> Iterator[Pair]:
        """The figures that both have."""
        for (name, figure), ours in self._rows.items():
            if (theirs := first._rows.get((name, figure))) is None:
                continue
            difference = None
            if ours.measured is not None and theirs.measured is not None:
                difference = Difference(ours.measured - theirs.measured)
                a, b = (run._samples.get(name, {}).get(figure) for run in (self, first))
                if a and b:
                    difference = Difference.of(difference.value, a, b, self._aligned(first))
            yield Pair(ours, theirs, difference)

    def _aligned(self, first: "PairableRun") -> bool:
        return not (self._biased or first._biased) and self._seconds == first._seconds
