"""A process for each prediction, which gives its memory back when it ends.

It imports theory alone, since all that it loads is held twice while it runs.
"""

import os
import signal
import traceback
from collections.abc import Callable

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.workers import Worker
from gmplsd.metrics.prediction import Forecast
from gmplsd.topology.layout import Layout


async def forecast_in_process(scenario: Scenario, layout: Layout) -> Forecast:
    """What `forecast` gives, from a worker of low priority. Raises LostWorkerError."""
    worker = Worker(_forecast)
    try:
        worker.submit((scenario, layout))
        found = await in_background(worker.next_result)
    finally:
        worker.end()
    if isinstance(found, str):
        raise RuntimeError(found)
    return found


def _forecast(task: tuple[Scenario, Layout], _: Callable[[], bool]) -> Forecast | str:
    """The forecast, or else a traceback: the daemon's log is JSON, and shares our stderr."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # That is for the daemon, which then ends this.
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        return forecast(*task)
    except Exception:
        return traceback.format_exc()
