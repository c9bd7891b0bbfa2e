"""How the benchmarks time things, and print the rows of the tables in docs/performance.md."""

import gc
import time
from collections.abc import Callable

from gmplsd.daemon.collector import collect_seldom

ROUNDS = 3


def cpu_seconds(work: Callable[[], object]) -> float:
    """This process's CPU time, which a busy machine changes less than wall time."""
    collect_seldom()  # as every command does
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def best_of(*sides: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """Each side's least time. They take turns, so that a slow spell falls on all of them."""
    times = [[side() for side in sides] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def row(case: str, ours: str, peer: str, ratio: float, target: str = "") -> None:
    """Print one row of Markdown."""
    print(f"| {case} | {ours} | {peer} | {ratio:.2f} | {target} |", flush=True)
