"""Controls for Python's cycle collector, so that it does not stall a large network.

A full collection visits every LSP of every node, which takes seconds with thousands of
connections. This acts on the whole process, so it is for our own and not for a host program's.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_LEAST_NEW = 50_000
_HIDDEN_FOR_EACH_NEW = 20
_YOUNG_FOR_EACH_OLDER = 2  # Few, so that a dead emulation does not wait long for its turn.


def collect_seldom() -> None:
    """Let many new objects gather before each collection, so that most die unvisited.

    Their number grows with the hidden ones, as do those that a scrape or a checkpoint makes.
    """
    new = max(_LEAST_NEW, gc.get_freeze_count() // _HIDDEN_FOR_EACH_NEW)
    gc.set_threshold(new, _YOUNG_FOR_EACH_OLDER, _YOUNG_FOR_EACH_OLDER)


@contextmanager
def long_lived() -> Iterator[None]:
    """Hide from the collector all that is built here. Reference counts still free it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def collect_long_lived() -> None:
    """Free the hidden cycles that are garbage by now, as those of an experiment that was reset."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
