"""An integer program, built row by row and solved by HiGHS."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import accumulate
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from gmplsd.topology.halting import halting_point
from gmplsd.topology.progress import phase

REPORT_SECONDS = 0.25
FEW_VARIABLES = 100  # Such programs come in thousands, and a thread would cost more than each.

_Status = highspy.HighsModelStatus


class Solution(NamedTuple):
    """The best point found. `gap` is how far the optimum may lie below it, as a share of it."""

    values: list[int]
    gap: float


class Program:
    """A minimisation over non-negative integers. A variable is its column's number."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._limits: list[float] = []
        self._rows: list[Mapping[int, float]] = []
        self._lows: list[float] = []
        self._highs: list[float] = []

    def variable(self, cost: float = 0.0, limit: float = math.inf) -> int:
        """Add a variable between 0 and `limit`."""
        self._costs.append(cost)
        self._limits.append(limit)
        return len(self._costs) - 1

    def require(
        self, terms: Mapping[int, float], low: float = -math.inf, high: float = math.inf
    ) -> None:
        """Hold a weighted sum of variables between `low` and `high`."""
        self._rows.append(terms)
        self._lows.append(low)
        self._highs.append(high)

    def solve(
        self,
        seconds: float = math.inf,
        fallback: Mapping[int, int] | None = None,
        on_gap: Callable[[float], None] | None = None,
        floor: float = 0.0,
    ) -> Solution:
        """Search for at most `seconds`. Give a feasible `fallback`, unless all zeros is one.

        It is the answer if time runs out before HiGHS beats it. HiGHS is not told of it: given a
        poor first point, it takes longer to find a good one. `floor` is a known bound on the
        optimum, for the gap until HiGHS has a better one.
        """
        values = [(fallback or {}).get(column, 0) for column in range(len(self._costs))]
        if not values:
            return Solution([], 0.0)
        highs = self._load()
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", max(float(seconds), 0.0))
        if len(values) <= FEW_VARIABLES:
            highs.run()
        else:
            first = self._cost(values)
            _watch(highs, lambda best, bound: _gap(min(best, first), max(bound, floor)), on_gap)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise RuntimeError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            found = [round(value) for value in highs.getSolution().col_value]
            values = min(found, values, key=self._cost)
        if status == _Status.kOptimal:
            return Solution(values, 0.0)
        return Solution(values, _gap(self._cost(values), max(info.mip_dual_bound, floor)))

    def _cost(self, values: Iterable[int]) -> float:
        return sum(cost * value for cost, value in zip(self._costs, values, strict=True))

    def _load(self) -> highspy.Highs:
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        count = len(self._costs)
        columns = _indices(range(count))
        highs.addVars(count, np.zeros(count), _reals(self._limits))
        highs.changeColsCost(count, columns, _reals(self._costs))
        highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
        *starts, entries = accumulate(map(len, self._rows), initial=0)
        highs.addRows(
            len(self._rows),
            _reals(self._lows),
            _reals(self._highs),
            entries,
            _indices(starts),
            _indices(column for row in self._rows for column in row),
            _reals(weight for row in self._rows for weight in row.values()),
        )
        return highs


def _watch(
    highs: highspy.Highs,
    gap_of: Callable[[float, float], float],
    on_gap: Callable[[float], None] | None,
) -> None:
    """Solve in a thread, so that this one can report the gap and hear Ctrl-C.

    HiGHS may not look for an interruption for minutes, so after Ctrl-C nothing waits for it.
    """
    bounds, abandoned = (math.inf, -math.inf), False

    def check(event: highspy.HighsCallbackEvent) -> None:
        nonlocal bounds
        bounds = event.data_out.mip_primal_bound, event.data_out.mip_dual_bound
        event.interrupt(abandoned)

    highs.cbMipInterrupt.subscribe(check)
    pool = ThreadPoolExecutor(1)
    try:
        with phase("Solving") as solving:
            running = pool.submit(highs.run)
            while not wait([running], REPORT_SECONDS).done:
                halting_point()
                gap = gap_of(*bounds)
                solving.detail = f"within {gap:.2%} of the optimum"
                if on_gap:
                    on_gap(gap)
    finally:
        abandoned = True
        pool.shutdown(wait=False)


def _gap(best: float, bound: float) -> float:
    return max(best - bound, 0.0) / abs(best) if best else 0.0


def _indices(values: Iterable[int]) -> NDArray[np.int32]:
    return np.fromiter(values, np.int32)


def _reals(values: Iterable[float]) -> NDArray[np.float64]:
    return np.fromiter(values, np.float64)
