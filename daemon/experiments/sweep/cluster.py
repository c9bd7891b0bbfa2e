"""A sweep's tasks on a Dask cluster, whose scheduler gives those of a lost worker to another."""

import logging
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

from gmplsd.daemon.experiments.sweep.tasks import Outcome, Task, code_digest
from gmplsd.topology.errors import ArgumentError, InputError

IN_FLIGHT = 2_000  # enough for a large cluster, and few enough for the scheduler's memory


def run_on_cluster(
    tasks: Iterator[Task], address: str, warn: Callable[[str], None]
) -> Generator[Outcome, None, None]:
    """Each task's outcome, as it comes. Closing the generator cancels the rest."""
    with _quiet_client(), _connect(address) as client:
        from distributed import KilledWorker, as_completed

        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers; waiting for one")
        names: dict[object, str] = {}
        finished = as_completed(loop=client.loop)
        try:
            while True:
                for task in islice(tasks, IN_FLIGHT - len(names)):
                    future = client.submit(_perform, task, code_digest(), pure=False)
                    names[future.key] = task.name
                    finished.add(future)
                if not names:
                    return
                future = next(finished)
                name = names.pop(future.key)
                try:
                    outcome = future.result()
                except KilledWorker:
                    outcome = Outcome(name, error="every worker that ran it died")
                yield outcome
        except InputError as error:
            raise InputError(error.cause, error.file, error.place or address) from None
        except (CancelledError, OSError, RuntimeError) as error:
            cause = "the cluster failed; finished runs are kept, and the same command resumes"
            raise InputError(f"{cause} ({' '.join(str(error).split())})", place=address) from error


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Dask would log a traceback for a lost scheduler, which `run_on_cluster` reports in a line."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ArgumentError("install gmplsd[dask] to use it", place="`scheduler`") from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler: {error}", place=address) from None


def _perform(task: Task, code: str) -> Outcome:
    from distributed import get_worker

    worker = get_worker()
    if code != code_digest():
        raise InputError(f"the worker {worker.address} runs a different gmplsd; install this one")
    # Dask cannot stop a thread, so a run whose sweep has gone must stop itself.
    state = worker.state.tasks[worker.get_current_task()]
    return task.perform(abandoned=lambda: state.state == "cancelled")
