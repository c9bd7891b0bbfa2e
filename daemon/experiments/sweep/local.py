"""A sweep's tasks on workers of this machine. One that dies is replaced."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator

from gmplsd.daemon.experiments.sweep.tasks import Outcome, Task
from gmplsd.daemon.workers import Worker, collect

ATTEMPTS = 3


def run_locally(
    tasks: Iterator[Task], jobs: int, warn: Callable[[str], None]
) -> Generator[Outcome, None, None]:
    """Each task's outcome, as it comes. Closing the generator ends the workers."""
    busy: dict[Worker[Task, Outcome], Task] = {}
    idle: list[Worker[Task, Outcome]] = []
    again: deque[Task] = deque()
    losses: Counter[str] = Counter()
    try:
        while True:
            while len(busy) < jobs and (task := again.popleft() if again else next(tasks, None)):
                worker = idle.pop() if idle else Worker(Task.perform)
                busy[worker] = task
                worker.submit(task)
            if not busy:
                return
            collect(busy)
            for worker in [worker for worker in busy if worker.results or worker.lost]:
                task = busy.pop(worker)
                if worker.results:
                    idle.append(worker)
                    yield worker.results.popleft()
                    continue
                worker.end()
                losses[task.name] += 1
                if losses[task.name] < ATTEMPTS:
                    warn("a worker was lost; its run starts again")
                    again.append(task)
                else:
                    yield Outcome(task.name, error=f"{ATTEMPTS} workers died running it")
    finally:
        for worker in (*idle, *busy):
            worker.end()
