"""A whole drill, from a scenario to its result."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from gmplsd.daemon.experiments.drill.cases import Drill
from gmplsd.daemon.experiments.drill.result import DrillResult
from gmplsd.daemon.experiments.drill.tally import Tally
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.errors import InputError


def run_drill(
    scenario: Scenario,
    depth: int = 1,
    *,
    nodes: bool = False,
    loss: float = 0.0,
    source: str | None = None,
    interruptible: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> DrillResult:
    """Drill a scenario. The options are those of `gmplsd drill`; `source` names it in an error.

    The cases run in an `interruptible` block. If that swallows an exception, such as Ctrl-C's, the
    result is of the cases so far.
    """
    if not scenario.services.connections:
        raise InputError("there is nothing to drill: add `connections` or `demands`", source)
    drill = Drill(scenario, nodes, loss)
    tally = Tally(drill, depth)
    with interruptible():
        for case in drill.cases(depth):
            tally.add(case)
    return tally.result()
