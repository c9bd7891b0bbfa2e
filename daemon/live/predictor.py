"""A process for each prediction: it gives its memory back, and cannot outlive the daemon for long.

It imports theory alone, since all that it loads is held twice while it runs.
"""

import asyncio
import os
import pickle
import sys

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.prediction import Forecast
from gmplsd.topology.layout import Layout


async def forecast_in_process(scenario: Scenario, layout: Layout) -> Forecast:
    """What `forecast` gives, from a process of low priority."""
    pipe = asyncio.subprocess.PIPE
    worker = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        start_new_session=True,  # Ctrl-C is for the daemon, which then ends this one
    )
    try:
        answer, errors = await worker.communicate(pickle.dumps((scenario, layout)))
    finally:
        if worker.returncode is None:
            worker.kill()
            await worker.wait()
    if worker.returncode:
        raise RuntimeError(f"status {worker.returncode}: {errors.decode(errors='replace')}")
    found: Forecast = pickle.loads(answer)
    return found


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    pickle.dump(forecast(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
